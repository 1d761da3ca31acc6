"""The general engine: every stage on every kind of shop, against the oracle and brute force."""

from functools import cache
from itertools import pairwise, permutations

import numpy as np
import pytest

import ijsp
from ijsp._local_search.engine import is_flow_line
from ijsp._native import assignments, breeding
from ijsp._native.compiled import compiled
from ijsp._native.settings import Stage

import oracle
import rules
import shops
from searching import Stepper

STAGES = [
    ("tardiness", Stage.PRICED_SWEEPS),
    ("tardiness", Stage.ANNEALING),
    ("makespan", Stage.JOB_INSERTION),
    ("makespan", Stage.ANNEALING),
    ("makespan", Stage.TABU_SEARCH),
    ("max_tardiness", Stage.ANNEALING),
    ("max_tardiness", Stage.TABU_SEARCH),
]


def pinned_start(shop, seed=0):
    rows = shops.sequences(shop, 1, seed).astype(np.int32)
    compiled(shop).pin(rows)
    return rows[0]


def true_cost(shop, genes, criterion="tardiness"):
    plan = ijsp.Schedule._of_genes(shop, genes)
    return sum(oracle.cost(shop, plan.sequence, criterion, False, plan.machines))


@pytest.mark.parametrize(("criterion", "stage"), STAGES)
def test_no_step_loses_on_any_mix_of_features(criterion, stage):
    """The shops have empty tasks, revisits and work in progress, where moves meet cycles."""
    gains = []
    for seed in range(48):
        shop = shops.real_shop(seed, 7, 3, 4) if seed < 40 else shops.choppy_shop(seed)
        shop = shops.under_way(shop, seed) if seed % 3 == 0 else shop
        chain = Stepper(shop, pinned_start(shop, seed), criterion)
        for turn in range(3):
            before = true_cost(shop, chain.current, criterion)
            gains.append(before - true_cost(shop, chain.step(stage, 20, turn), criterion))
    assert min(gains) >= 0
    assert np.mean(np.array(gains[::3]) > 0) > 0.5


@pytest.mark.parametrize("seed", range(32))
def test_the_graph_times_a_schedule_as_the_oracle_does(seed):
    shop = shops.real_shop(seed, 7, 3, 4) if seed < 16 else shops.choppy_shop(seed)
    chain = Stepper(shop, pinned_start(shop, seed))
    for stage in Stage.PRICED_SWEEPS, Stage.ANNEALING:
        best = chain.step(stage, 20, seed)
        cost = chain.search.costs(chain.goal._replace(bound_weights=(1, 1)), best[None])
        assert chain.kernels.ticks.cost_unit.value(cost)[0] == true_cost(shop, best)


@pytest.mark.parametrize(("criterion", "stage"), [*STAGES[:2], *STAGES[3:]])
def test_no_step_loses_with_precedences_crews_and_vendors(criterion, stage):
    gains = []
    for seed in range(32):
        shop = shops.whole_shop(seed, 7, 3)
        shop = shops.under_way(shop, seed) if seed % 3 == 0 else shop
        chain = Stepper(shop, pinned_start(shop, seed), criterion)
        before, best = true_cost(shop, chain.current, criterion), chain.step(stage, 20, seed)
        gains.append(before - true_cost(shop, best, criterion))
        if criterion == "tardiness":
            cost = chain.search.costs(chain.goal._replace(bound_weights=(1, 1)), best[None])
            assert chain.kernels.ticks.cost_unit.value(cost)[0] == true_cost(shop, best)
    assert min(gains) >= 0
    assert np.mean(np.array(gains) > 0) > 0.5


@pytest.mark.parametrize(("criterion", "stage"), [*STAGES[:2], *STAGES[3:5]])
def test_each_stage_reorders_a_crew_whose_tasks_share_no_machine(criterion, stage):
    """Two members do 3 + 3 beside 2 + 2 + 2 by the time 6. From this start they need 7."""
    jobs = [[(machine, time)] for machine, time in enumerate([3, 3, 2, 2, 2])]
    shop = ijsp.Instance(jobs, [6] * 5, crews={"c": 2}, task_crews=["c"] * 5)
    chain = Stepper(shop, range(5), criterion)
    assert ijsp.Schedule(shop, chain.current).makespan.upper == 7
    bests = [chain.step(stage, 200, seed) for seed in range(10)]
    assert min(ijsp.Schedule(shop, best).makespan.upper for best in bests) == 6


@pytest.mark.parametrize("stage", [Stage.PRICED_SWEEPS, Stage.ANNEALING])
def test_each_stage_improves_a_large_plant_that_is_short_of_people(stage):
    shop = ijsp.generate(150, 10, load=0.8, weighted=True, assemblies=0.1, crews=0.6).crisp()
    chain = Stepper(shop, ijsp.dispatching.run(shop, "atc", "non_delay").sequence)
    before = chain.kernels.costs(chain.current[None]).sum()
    for turn in range(3):
        chain.step(stage, 100, turn, turn / 3, (turn + 1) / 3)
    assert chain.kernels.costs(chain.current[None]).sum() < 0.9 * before


def test_windows_improve_a_plant_with_every_feature():
    features = {"alternatives": 3, "families": 4, "wait": 20, "downtime": 0.1}
    shop = ijsp.generate(150, 8, load=0.8, weighted=True, **features)
    chain = Stepper(shop, ijsp.solve(shop, max_evaluations=2000).schedule._genes)
    before = chain.kernels.costs(chain.current[None]).sum()
    for turn in range(3):
        chain.step(Stage.ANNEALING, 100, turn, turn / 3, (turn + 1) / 3)
    assert chain.kernels.costs(chain.current[None]).sum() < 0.98 * before


def one_machine(seed, jobs, families):
    """With long set-ups that break the triangle inequality, and a first set-up for each family."""
    rng, names = np.random.default_rng(seed), [f"F{family}" for family in range(families)]
    pairs = [*permutations(names, 2), *((None, name) for name in names)]
    return ijsp.Instance(
        [[(0, time)] for time in rng.integers(1, 20, jobs).tolist()],
        rng.integers(0, 300, jobs),
        rng.integers(1, 9, jobs),
        families=[names[job % families] for job in range(jobs)],
        setup_times={0: {pair: int(rng.integers(1, 90)) for pair in pairs}},
    )


def least_makespan(shop):
    """Held and Karp's recursion over the set of jobs that are left."""
    setups, families = shop.setup_times[0], [job[0] for job in shop.families]

    @cache
    def rest(family, left):
        totals = (setups[family, families[j]][0] + rest(families[j], left - {j}) for j in left)
        return min(totals, default=0)

    return rest(None, frozenset(range(shop.num_jobs))) + shop.durations[:, 0].sum()


@pytest.mark.parametrize("seed", range(4))
def test_the_makespan_of_one_machine_is_the_shortest_tour(seed):
    shop = one_machine(seed, 11, 11)
    found = ijsp.solve(shop, criterion="makespan", max_evaluations=200_000)
    assert found.cost.lower == least_makespan(shop)


def test_a_family_that_is_split_is_joined():
    """No swap of neighbours gains here, and nor does moving any single task."""
    shop = ijsp.Instance(
        [[(0, 1)]] * 40,
        [141] * 40,
        families=list("a" * 10 + "b" * 10 + "a" * 10 + "b" * 10),
        setup_times={0: {("a", "b"): 100, ("b", "a"): 100}},
    )
    assert true_cost(shop, shop.task_jobs) > 0
    assert true_cost(shop, Stepper(shop, shop.task_jobs).step(Stage.ANNEALING, 20)) == 0


@pytest.mark.parametrize("criterion", ["makespan", "max_tardiness"])
@pytest.mark.parametrize("seed", range(6))
def test_job_insertion_finds_the_best_permutation(criterion, seed):
    families = {"families": 3} if seed % 2 else {}
    shop = ijsp.generate(6, 4, seed=seed, stages=4, due_factor=1.1, **families)
    orders = np.repeat(list(permutations(range(6))), 4, axis=1)
    least = ijsp.Evaluator(shop, "append", criterion=criterion).evaluate_batch(orders).sum(1).min()
    best = Stepper(shop, shop.task_jobs, criterion).step(Stage.JOB_INSERTION, 2000, seed)
    assert true_cost(shop, best, criterion) == least


def test_a_short_search_of_a_long_flow_line_beats_neh():
    shop = ijsp.generate(60, 15, seed=1, stages=15, spread=0)
    neh = ijsp.Schedule(shop, rules.nawaz_enscore_ham(shop).sequence).makespan
    assert ijsp.solve(shop, criterion="makespan", max_evaluations=20_000).cost.upper < neh.upper


@pytest.mark.parametrize(
    ("routes", "expected"),
    [
        ([[0, 1, 2], [0, 2]], True),
        ([[{0: 1, 1: 1}, 2], [1, 2]], True),
        ([[0, 1], [1, 0]], False),
        ([[0, 1, 0]], False),
        ([[0], [1]], False),
    ],
)
def test_what_counts_as_a_flow_line(routes, expected):
    jobs = [[task if isinstance(task, dict) else (task, 1) for task in job] for job in routes]
    assert is_flow_line(compiled(ijsp.Instance(jobs))) is expected


def cost_with_precedences(shop, precedences, sequence, criterion):
    """By appending, for a crisp shop. None if the sequence has a task before a predecessor."""
    ends, machine_ends, next_tasks = {}, {}, shop.first_tasks.tolist()
    for job in sequence:
        task = next_tasks[job]
        next_tasks[job] += 1
        earlier = [a for a, b in precedences if b == task]
        earlier += [task - 1] if task > shop.first_tasks[job] else []
        if not set(earlier) <= set(ends):
            return None
        start = max([machine_ends.get(shop.machines[task], 0), *map(ends.get, earlier)])
        ends[task] = machine_ends[shop.machines[task]] = start + shop.durations[task, 0]
    completions = np.array([ends[last - 1] for last in shop.first_tasks[1:]])
    tardiness = np.maximum(completions - shop.due_dates[:, 0], 0).sum()
    return completions.max() if criterion == "makespan" else tardiness


@pytest.mark.parametrize(
    ("criterion", "stage"), [each for each in STAGES[:5] if each[1] != Stage.JOB_INSERTION]
)
def test_a_task_may_have_several_predecessors(criterion, stage):
    """Jobs 0 and 1 are components of job 3, and job 2 is tied to both of those."""
    hits, sequences = 0, set(permutations([0, 0, 1, 1, 2, 2, 3, 3]))
    precedences = [(1, 6), (3, 6), (0, 5), (4, 7)]
    for seed in range(6):
        rng = np.random.default_rng(seed)
        jobs = [
            [(int(m), int(rng.integers(1, 20))) for m in rng.permutation(3)[:2]] for _ in "abcd"
        ]
        keys = [(divmod(earlier, 2), divmod(later, 2)) for earlier, later in precedences]
        shop = ijsp.Instance(jobs, rng.integers(5, 40, 4), precedences=keys)
        costs = {
            each: cost_with_precedences(shop, precedences, each, criterion) for each in sequences
        }
        feasible = {each: cost for each, cost in costs.items() if cost is not None}
        worst = max(sorted(feasible), key=feasible.get)
        chain = Stepper(shop, worst, criterion)
        chain.goal = chain.goal._replace(incumbent=(feasible[worst],) * 2)
        found = [feasible[tuple(chain.step(stage, 200, turn))] for turn in range(5)]
        assert tuple(chain.current) in feasible
        assert found[0] < feasible[worst]
        hits += min(found) == min(feasible.values())
    assert hits >= 5


def test_a_child_keeps_all_but_one_stretch_of_its_parent():
    shop = shops.real_shop(1, 12, 4, 4)
    rows = np.array([pinned_start(shop, seed) for seed in range(2)])
    parents = np.repeat([0, 1], 50).astype(np.int32)
    children = breeding.cross_stretches(compiled(shop).with_modes(), rows, parents, seed=1)

    def tasks_with_genes(row):
        tasks = np.argsort(np.argsort(assignments.jobs_of(row), kind="stable"))
        return list(zip(tasks.tolist(), row.tolist(), strict=True))

    own, mates = map(tasks_with_genes, rows)
    assert len({tuple(child) for child in children[:50].tolist()}) > 25
    for child in map(tasks_with_genes, children[:50]):
        changed = [i for i, entry in enumerate(child) if entry != own[i]]
        stretch = child[changed[0] : changed[-1] + 1] if changed else []
        assert all(a < b for a, b in pairwise(map(mates.index, stretch)))


def test_ctrl_c_between_two_steps_is_not_lost():
    shop = ijsp.load("i-ta41")
    chain = Stepper(shop, shop.task_jobs, "makespan")

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        chain.search.improve(
            chain.goal, chain.current[None], np.array([[0, 0, 0, 1e12]]), 0, interrupt
        )
