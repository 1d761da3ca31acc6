"""Frozen tasks and jobs that go first, against brute force and values worked out by hand."""

import datetime as dt

import numpy as np
import pytest
from steering import frozen_in, keeps_frozen, plans_of, random_plan, tiny

import ijsp
from ijsp._model.choices import CRITERIA
from ijsp._replanning import freezing
from ijsp._replanning.remainder import Remainder
from ijsp.errors import Notice

import oracle
import shops

KINDS = range(15)


def middle_span(plan):
    return float(np.median(np.maximum(plan.starts[:, 0] - (plan.instance.now or 0), 0))) + 0.5


@pytest.mark.parametrize("seed", range(29))
def test_the_remainder_costs_what_the_whole_shop_does(seed):
    shop = shops.whole_shop(seed, 7, 4) if seed % 3 else shops.real_shop(seed, 7, 4)
    shop = shops.under_way(shop, seed) if seed % 2 else shop
    old = random_plan(shop, seed)
    is_frozen = freezing.frozen_tasks(old, middle_span(old))
    remainder = Remainder.of(shop, old._genes, is_frozen)
    rows = np.array(shops.sequences(remainder, 10), np.int32)
    is_exact = shop.downtime is None or shop._modes.durations.all()
    for row, genes in zip(rows, remainder.in_whole(rows), strict=True):
        part, whole = ijsp.Schedule(remainder, row), ijsp.Schedule._of_genes(shop, genes)
        assert keeps_frozen(whole, old, is_frozen)
        for name in CRITERIA:
            ours = np.array(part.cost(name))
            true = oracle.cost(shop, whole.sequence, name, False, whole.machines)
            assert (ours == true).all() if is_exact else (ours <= true).all()
        if is_exact:
            assert part.fuzzy_cost() == whole.fuzzy_cost()


@pytest.mark.parametrize("method", ["auto", "exact", "ga"])
@pytest.mark.parametrize("seed", KINDS)
def test_frozen_and_first_together_reach_the_optimum(seed, method):
    shop, criterion = tiny(seed), CRITERIA[seed % 5]
    old, job = random_plan(shop, seed), seed % shop.num_jobs
    span = middle_span(old) / 2 if seed % 4 else None
    first = [job] if seed % 4 != 1 else []
    is_frozen = frozen_in(old, span or 0)

    def key(plan):
        return *(plan.job_completions[j].sum() for j in first), plan.cost(criterion).midpoint

    best = min(key(plan) for plan in plans_of(shop) if keeps_frozen(plan, old, is_frozen))
    budget = {"threads": 1} | ({} if method == "exact" else {"max_evaluations": 20_000})
    result = ijsp.solve(
        shop, method, criterion=criterion, warm_start=old, freeze=span, first=first, **budget
    )
    result.schedule.check()
    assert keeps_frozen(result.schedule, old, is_frozen)
    # The GA cannot choose machines, so it may miss the optimum.
    if method != "ga" or result.status == "optimal":
        assert key(result.schedule) == best
    if method != "ga":
        assert result.lower_bound <= best[-1]
    if method == "exact":
        assert (result.status, result.gap) == ("optimal", 0)
    for progress in result.history:
        plan = ijsp.Schedule(shop, progress.sequence, machines=progress.machines)
        assert keeps_frozen(plan, old, is_frozen)
        assert progress.cost == plan.cost(criterion)
        assert (progress.lower_bound or 0) <= best[-1]


@pytest.mark.parametrize("ranking", ["mp", "lex1", "lex2"])
@pytest.mark.parametrize("seed", range(3))
def test_several_jobs_go_first_in_their_order_and_then_comes_last(seed, ranking):
    shop = shops.random_shop(seed, jobs=4, machines=2)

    def key(plan):
        costs = *plan.job_completions[[2, 0]], plan.cost("tardiness"), plan.cost("flow_time")
        return [oracle.KEYS[ranking](*cost) for cost in costs]

    result = ijsp.solve(shop, "exact", ranking=ranking, first=[2, 0], then="flow_time", threads=1)
    assert result.status == "optimal"
    assert key(result.schedule) == min(map(key, plans_of(shop)))


@pytest.mark.parametrize("objective", ["crisp", "fuzzy", "expected", "cvar", "own scenarios"])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_every_objective_keeps_the_frozen_tasks_and_rushes_the_job(seed, objective):
    shop = [shops.random_shop, shops.real_shop, shops.whole_shop][seed](seed, 7, 4)
    old = random_plan(shop, seed)
    span, job = middle_span(old) / 2, int(old.sequence[-1])
    asked = {"warm_start": old, "freeze": span, "max_evaluations": 10_000, "threads": 1}
    if objective == "own scenarios":
        objective, asked["scenarios"] = "expected", ijsp.sample_scenarios(shop, 64)
    held = ijsp.solve(shop, objective=objective, **asked)
    rushed = ijsp.solve(shop, objective=objective, first=job, **asked)
    for result in held, rushed:
        assert keeps_frozen(result.schedule, old, frozen_in(old, span))
    assert held.cost.midpoint < old.cost().midpoint
    ends = [plan.job_completions[job].sum() for plan in (rushed.schedule, held.schedule, old)]
    assert ends[0] <= ends[1]
    assert ends[0] < ends[2]


def test_a_jobs_components_go_first_with_it_and_others_fill_its_gaps():
    shop = ijsp.Instance(
        [[(0, 5)], [(1, 2)], [(0, 3)], [(1, 4)]],
        due_dates=[5, 2, 99, 99],
        job_names=["urgent", "short", "part", "Rush"],
        precedences=[(("part", 0), ("Rush", 0))],
    )
    plan = ijsp.solve(shop, first="Rush", max_evaluations=2000).schedule
    assert plan.job_completions[:, 0].tolist() == [8, 2, 3, 7]


def three_orders(**clock):
    names = ["a", "b", "c"]
    return ijsp.Instance([[(0, 2)]] * 3, [99, 98, 2], job_names=names, **clock)


@pytest.mark.parametrize(
    ("freeze", "position"), [(0, 0), (2, 1), (2.1, 2), ("2:06", 2), (dt.timedelta(hours=2), 1)]
)
def test_a_task_is_frozen_if_it_starts_less_than_the_span_from_now(freeze, position):
    shop = three_orders(start="2027-01-04 08:00", unit="h")
    result = ijsp.solve(shop, warm_start=[0, 1, 2], freeze=freeze, max_evaluations=2000)
    assert result.schedule.sequence.tolist().index(2) == position


@pytest.mark.parametrize(("start", "now"), [("08:00", 3), ("07:00", 4)])
def test_the_old_plans_own_times_decide_when_the_floor_is_behind(start, now):
    morning = ijsp.Schedule(three_orders(start="2027-01-04 08:00", unit="h"), [0, 1, 2])
    noon = three_orders(start=f"2027-01-04 {start}", unit="h").in_progress(now, {})
    result = ijsp.solve(noon, warm_start=morning, freeze=0.5, max_evaluations=2000)
    assert result.schedule.sequence.tolist() == [0, 1, 2]


def test_a_task_that_now_waits_for_a_new_component_is_not_frozen():
    old = ijsp.Schedule(three_orders(), [0, 1, 2])
    shop = ijsp.Instance(
        [[(0, 2)]] * 3 + [[(1, 50)]],
        [99, 98, 2, 99],
        job_names=["a", "b", "c", "part"],
        precedences=[(("part", 0), ("a", 0))],
    )
    with pytest.warns(Notice, match="not frozen: task 0 of job a;"):
        result = ijsp.solve(shop, warm_start=old, freeze=3, max_evaluations=2000)
    assert result.schedule.machine_orders[0] == (1, 2, 0)


def test_a_task_that_has_lost_its_machine_is_not_frozen():
    old = ijsp.Schedule(three_orders(), [0, 1, 2])
    jobs = [[{1: 2, 2: 2}], [(0, 2)], [(1, 2)]]
    shop = ijsp.Instance(jobs, [99, 98, 2], job_names=["a", "b", "c"])
    with pytest.warns(Notice, match="not frozen: task 0 of job a;"):
        assert ijsp.solve(shop, warm_start=old, freeze=3, max_evaluations=2000).cost.upper == 0


def test_no_proof_is_claimed_where_the_remainder_is_only_a_relaxation():
    # The frozen job 0 takes no time, and is released while the machine is closed. Job 2 can follow
    # it at the time 5, but the remainder has the machine free from the time 1 on.
    jobs = [[(0, 0)], [(0, 3)], [(0, 0)]]
    shop = ijsp.Instance(jobs, [99, 99, 0], None, [5, 0, 0], downtime={0: [(1, 8)]})
    result = ijsp.solve(shop, "exact", warm_start=[0, 1, 2], freeze=5.5, threads=1)
    assert (result.cost.upper, result.lower_bound, result.status) == (5, 1, "converged")


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"freeze": 4, "warm_start": None}, "freeze .* needs a warm start"),
        ({"steady": 0.1, "warm_start": None}, "steady .* needs a warm start"),
        ({"freeze": -1}, "freeze must be"),
        ({"freeze": "soon"}, "freeze must be"),
        ({"freeze": dt.timedelta(hours=1)}, "the shop has no dates"),
        ({"steady": float("nan")}, "steady must be"),
        ({"first": ["aa"]}, "first: the shop has no job 'aa'; did you mean 'a'"),
        ({"first": 3}, "first: there is no job 3"),
        ({"first": [True]}, "first takes a job's name or number"),
    ],
)
def test_wrong_steering_is_refused(asked, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.solve(three_orders(), **{"warm_start": [0, 1, 2]} | asked)
