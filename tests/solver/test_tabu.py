"""The tabu search and the bounds that stop it, against the oracle."""

from itertools import combinations

import numpy as np
import pytest

import ijsp
from ijsp._local_search.deadlines import deadlines
from ijsp._model import criteria
from ijsp._native import bounds
from ijsp._native.compiled import compiled
from ijsp._native.settings import Stage

import oracle
import shops
from searching import Stepper


def walk(shop, criterion, row, kept=None):
    """The best sequences of longer and longer searches, each of which repeats the one before."""
    for iterations in 0, 1, 2, 4, 7, 12, 30, 130, 1000:
        yield Stepper(shop, row, criterion, kept).step(Stage.TABU_SEARCH, iterations, seed=1)


@pytest.mark.parametrize("criterion", ["makespan", "max_tardiness"])
@pytest.mark.parametrize("seed", range(20))
def test_the_best_never_gets_worse(criterion, seed):
    """The shops have empty tasks and revisits, which is where a move could close a cycle."""
    shop = shops.random_shop(seed, 12, 1 + seed % 4, longest=3 + seed, most_tasks=6)
    start = shops.sequences(shop, 1)[0].astype(np.int32)
    first = sum(oracle.cost(shop, start, criterion, False))
    costs = [sum(oracle.cost(shop, row, criterion, False)) for row in walk(shop, criterion, start)]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] == first
    assert costs[-1] < first or first == sum(
        bounds.lower_bound(compiled(shop, criteria.BY_NAME[criterion]))
    )


@pytest.mark.parametrize("first", ["tardiness", "max_tardiness", "late_jobs", "flow_time"])
def test_deadlines_keep_both_bounds_of_the_first_criterion(first):
    shop = ijsp.load("i-la01", weighted=True)
    start = shops.sequences(shop, 1)[0].astype(np.int32)
    before, makespan = (oracle.cost(shop, start, name, False) for name in (first, "makespan"))
    kept = deadlines(compiled(shop, criteria.BY_NAME[first]), start)
    *_, best = walk(shop, "makespan", start, kept)
    assert np.less_equal(oracle.cost(shop, best, first, False), before).all()
    assert np.less(oracle.cost(shop, best, "makespan", False), makespan).all()


@pytest.mark.parametrize("criterion", ijsp.CRITERIA)
def test_no_schedule_is_below_the_lower_bound(criterion):
    for seed in range(25):
        shop = shops.partly_dated(shops.tiny_shop(seed), seed)
        kernels = compiled(shop, criteria.BY_NAME[criterion])
        costs = [oracle.cost(shop, each, criterion, False) for each in oracle.all_schedules(shop)]
        assert (
            kernels.ticks.cost_unit.value(np.array(bounds.lower_bound(kernels))) <= np.min(costs, 0)
        ).all()


@pytest.mark.parametrize("seed", range(20))
def test_a_machines_bound_is_that_of_its_worst_set_of_tasks(seed):
    """Carlier's formula: the least head, all the work, and the least tail."""
    tasks = np.random.default_rng(seed).integers(0, 20, (7, 3)).tolist()
    jobs = [[(0, work), (1 + job, tail)] for job, (_, work, tail) in enumerate(tasks)]
    shop = ijsp.Instance(jobs, release_dates=[head for head, _, _ in tasks])
    sets = (np.array(chosen).T for size in range(1, 8) for chosen in combinations(tasks, size))
    wanted = max(heads.min() + works.sum() + tails.min() for heads, works, tails in sets)
    kernels = compiled(shop, criteria.MAKESPAN)
    assert kernels.ticks.cost_unit.value(np.array(bounds.lower_bound(kernels))).tolist() == [
        wanted,
        wanted,
    ]


@pytest.mark.parametrize("seed", range(10))
def test_on_one_machine_the_weighted_bound_is_the_optimum(seed):
    work, due, weights = np.random.default_rng(seed).integers(1, [20, 40, 9], (5, 3)).T
    shop = ijsp.Instance([[(0, time)] for time in work], due, weights)
    result = ijsp.solve(shop, criterion="max_tardiness")
    assert result.status == "optimal"
    assert 2 * result.lower_bound == oracle.best_key(shop, "mp", "max_tardiness")[0]
