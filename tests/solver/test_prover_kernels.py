"""The branch and bound and the slot prices, each by itself against brute force."""

import math
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import ijsp
from ijsp._model import criteria
from ijsp._native.proof_tables import Rule
from ijsp._native.trees import Tree
from ijsp.solver.exact.prover import questions, relaxation
from ijsp.solver.exact.prover.questions import Sum
from ijsp.solver.exact.whole_shop import WholeShop

import oracle
import shops

NO_CUTOFF = 2**62
BOTH = Sum(0, (1, 1))


def whole(shop, criterion="tardiness"):
    return WholeShop.of(shop, [criteria.BY_NAME[criterion]])


def with_equal_weights(shop):
    return ijsp.Instance(shop.jobs, shop.due_dates, None, shop.release_dates)


@cache
def crowded(seed):
    """A shop of five jobs on two machines, and all its schedules. Every second has empty tasks."""
    while True:
        shop = shops.random_shop(seed, 5, 2, zeros=seed % 2 == 0, most_tasks=2)
        loads = np.bincount(shop.machines).tolist()
        if 20 < math.prod(map(math.factorial, loads)) <= 720:
            return shop, np.array(list(oracle.all_schedules(shop)))
        seed += 1000


def sums(shop, integers, sequences):
    """Each sequence's lower + upper cost by the decoder, in the units of a `WholeShop`."""
    (cost,) = integers.costs
    pairs = ijsp.Evaluator(shop, "append", criterion=cost.criterion.name).evaluate_batch(sequences)
    unit = ijsp._native.compiled.compiled(shop, cost.criterion).ticks.cost_unit
    return np.rint(unit.ticks(pairs.sum(axis=1)) - cost.offsets.sum()).astype(np.int64)


def search(tables, cutoff=NO_CUTOFF, orders=(), most_passes=10**6):
    """Each schedule that the tree finds, with its cost, and the passes that it took."""
    tree, found = Tree(tables, 2**22), []
    tree.restart(orders)
    while tree.explore([cutoff], most_passes - tree.passes) == "schedule":
        cutoff = tree.cost
        found.append((cutoff, tables.sequence(tree.starts).tolist()))
    return found, tree.passes


@pytest.mark.parametrize("criterion", ijsp.CRITERIA)
def test_without_any_schedule_it_finds_the_optimum(path, criterion):
    for seed in range(30):
        shop, sequences = crowded(seed)
        shop = shops.partly_dated(shop, seed) if seed % 3 == 0 else shop
        shop = with_equal_weights(shop) if criterion == "max_tardiness" else shop
        integers = whole(shop, criterion)
        found, _ = search(questions.tables(integers, [BOTH]))
        costs, own = zip(*found, strict=True)
        assert costs[-1] == sums(shop, integers, sequences).min()
        assert (sums(shop, integers, np.array(own)) <= costs).all()


@pytest.mark.parametrize("rule", [Rule(0), *Rule, ~Rule(0)])
def test_no_rule_exceeds_the_optimum_of_a_node(path, rule):
    """With a cutoff just above a node's optimum, a bound that is too high finds no schedule."""
    passes = {rule: 0, Rule(0): 0}
    for seed in range(40):
        shop, sequences = crowded(seed)
        integers, random = whole(shop), np.random.default_rng(seed)
        tables, costs = questions.tables(integers, [BOTH]), sums(shop, integers, sequences)
        positions = np.argsort(sequences, axis=1, kind="stable")[:, tables.rank]  # of each task
        pairs = [
            (a, b)
            for a, b in combinations(range(shop.num_tasks), 2)
            if tables.machine[a] == tables.machine[b]
        ]
        for depth in range(5):
            model = positions[random.integers(len(positions))]
            chosen = random.permutation(pairs)[:depth].tolist()
            orders = [(a, b) if model[a] < model[b] else (b, a) for a, b in chosen]
            is_below = np.all([positions[:, a] < positions[:, b] for a, b in orders], axis=0)
            optimum = int(costs[is_below].min())
            for rules in passes:
                found, count = search(tables._replace(rules=rules), optimum + 1, orders)
                passes[rules] += count
                # Tasks that take no time can keep an order in their times but not in a sequence.
                assert found[-1][0] == optimum or (seed % 2 == 0 and found[-1][0] < optimum)
    assert passes[rule] < passes[Rule(0)] or not rule  # so the rule has pruned


@pytest.mark.parametrize("criterion", ["tardiness", "late_jobs", "makespan"])
@pytest.mark.parametrize(
    ("jobs", "machines"),
    [(6, 6), (9, 4), (17, 3), pytest.param(40, 2, marks=pytest.mark.no_sanitizers)],
)
def test_every_path_and_width_takes_the_same_steps(criterion, jobs, machines):
    shop = shops.random_shop(jobs, jobs, machines, longest=30)
    tables = questions.tables(whole(shop, criterion), [BOTH])
    assert tables.bits == 16
    outcomes = []
    for path in shops.PATHS:
        for horizon in tables.horizon, 2**14, 2**29:

            class Widened(type(tables)):
                bits = tables._replace(horizon=horizon).bits

            with shops.on_path(path):
                outcomes.append(search(Widened(*tables), most_passes=1500))
    assert outcomes[0][0]
    assert all(outcome == outcomes[0] for outcome in outcomes)


@pytest.mark.parametrize("span", [2**14 - 1, 2**14, 2**15, 2**24, 2**29 - 1, 2**31, 2**40])
@pytest.mark.parametrize("heaviest", [1, 31, 2**15 - 1, 2**15])
def test_nothing_overflows_at_the_ends_of_a_width(span, heaviest):
    if span * heaviest > 2**46:
        heaviest = 2**46 // span
    for seed in range(6):
        random = np.random.default_rng(seed)
        uppers = np.diff([0, *np.sort(random.integers(1, span, 7)), span]).reshape(4, 2)
        jobs = [
            [(m, random.integers(up + 1), up) for m, up in zip(route, job, strict=True)]
            for job, route in zip(uppers, random.permuted([[0, 1]] * 4, axis=1), strict=True)
        ]
        shop = ijsp.Instance(jobs, random.integers(0, span // 3, 4), [heaviest, 1, 1, heaviest])
        integers, sequences = whole(shop), np.array(list(oracle.all_schedules(shop)))
        found, _ = search(questions.tables(integers, [BOTH]))
        assert integers.exact
        assert found[-1][0] == sums(shop, integers, sequences).min()


def test_a_cycle_of_short_tasks_ends_at_once_however_long_the_horizon():
    shop = ijsp.Instance([[(0, 1), (1, 1)], [(1, 1), (0, 1)], [(2, 2**40)]], [None, None, 0])
    tables = questions.tables(whole(shop), [BOTH])
    assert tables.rank.tolist() == [0, 3, 1, 2, 4]
    assert search(tables, orders=[(1, 0), (2, 3)]) == ([], 1)


def test_a_full_stack_is_reported():
    tree = Tree(questions.tables(whole(ijsp.load("i-ft06")), [BOTH]), most_bytes=2000)
    tree.restart()
    assert tree.explore([NO_CUTOFF], 1000) == "too_deep"


def test_a_node_goes_on_in_another_tree():
    tables = questions.tables(whole(ijsp.load("i-ft06")), [BOTH])
    giver, taker = Tree(tables, 2**20), Tree(tables, 2**20)
    giver.restart()
    giver.explore([60], 3)
    costs = []
    while giver.open_nodes:
        taker.take_node(giver.give_node())
        while taker.explore([min(costs, default=60)], 10**6) == "schedule":
            costs.append(taker.cost)
    assert min(costs) == search(tables)[0][-1][0] == 27


@pytest.mark.parametrize("criterion", ["tardiness", "late_jobs", "flow_time"])
@pytest.mark.parametrize("scale", [1, 1001])
def test_slot_prices_never_exceed_the_optimum(criterion, scale):
    """At the larger scale a slot has many ticks, and times are rounded to it."""
    shares = []
    for seed in range(25):
        shop, sequences = crowded(seed)
        shop = shops.rebuilt(shop, lambda times: times * scale + (scale > 1) * (times % 7) * 100)
        integers = whole(shop, criterion)
        optimum = sums(shop, integers, sequences).min()
        prices = relaxation.Relaxation(integers, BOTH, shop.task_jobs, 1e9)
        while not prices.is_settled():
            prices.climb(10**9)
        shares.append(prices.bound / optimum if optimum else 1 + prices.bound)
    assert 0.85 < np.mean(shares) <= max(shares) <= 1


def test_more_sums_than_a_tree_has_room_for_are_refused():
    shop, _ = crowded(1)
    three = [criteria.BY_NAME[name] for name in ("tardiness", "makespan", "flow_time")]
    assert questions.is_covered(shop, three[:2])
    assert not questions.is_covered(shop, three)
    limits = [Sum(position, shares) for position in range(3) for shares in ((1, 1), (0, 1))]
    integers = WholeShop.of(shop, three)
    assert Tree(questions.tables(integers, limits[2:]), 2**20).open_nodes == 0
    with pytest.raises(ValueError, match="1 to 4 limits"):
        Tree(questions.tables(integers, limits[1:]), 2**20)
