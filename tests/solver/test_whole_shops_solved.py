"""The methods on shops with precedences, crews and vendors, against brute force."""

import numpy as np
import pytest
from ortools.sat.python import cp_model

import ijsp
from ijsp._model import criteria
from ijsp.solver.exact.cp_sat.constraint_model import Model
from ijsp.solver.exact.whole_shop import WholeShop

import oracle
import shops


def tiny_shop(seed):
    shop = shops.tiny_whole_shop(seed, crisp=seed % 9 < 2, scale=(1, 10)[seed % 13 < 3])
    return shops.under_way(shop, seed) if seed % 8 in (3, 6) else shop


def goal(seed):
    """A ranking, and one criterion or two."""
    names = np.roll(ijsp.CRITERIA, seed // 2)[: 1 + (seed % 6 == 5)].tolist()
    return ijsp.RANKINGS[seed // 3 % 4], *names


def solved(shop, method, limit, ranking, criterion, then=None):
    return ijsp.solve(
        shop, method, "interval", ranking, 0, limit, 1, criterion=criterion, then=then
    )


@pytest.mark.no_sanitizers
@pytest.mark.parametrize("seed", range(14))
def test_exact_proves_the_optimum_of_brute_force(poor_start, seed):
    shop = tiny_shop(seed)
    result = solved(shop, "exact", (None, 60)[seed // 7 % 2], *goal(seed))
    assert oracle.key(result.schedule, *goal(seed)) == oracle.best_key(shop, *goal(seed))
    assert (result.status, result.gap) == ("optimal", 0)
    result.schedule.check()


@pytest.mark.no_sanitizers
@pytest.mark.parametrize("seed", [*range(10), 52, 87, 112, 140, 156])
def test_auto_equals_brute_force(seed):
    shop = tiny_shop(seed)
    schedule = solved(shop, "auto", None, *goal(seed)).schedule
    assert oracle.key(schedule, *goal(seed)) == oracle.best_key(shop, *goal(seed))


@pytest.mark.parametrize("seed", [0, 2, 3, 6, 7, 14, 16, 27, 30, 35])
def test_the_hint_of_any_schedule_is_a_solution_of_the_model(seed):
    shop = shops.whole_shop(seed, 5, 3)
    shop = shops.under_way(shop, seed) if seed % 2 else shop
    whole = WholeShop.of(shop, [criteria.TARDINESS])
    for columns in whole, whole.combined((0, 1)):
        model, solver = Model(columns, lambda: True), cp_model.CpSolver()
        model.hint(ijsp.Schedule(shop, shops.sequences(shop, 1)[0])._genes)
        assert len(model.model.proto.solution_hint.vars) >= len(model.model.proto.variables) - 1
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False  # or Ctrl-C would kill the later tests
        assert solver.solve(model.model) == cp_model.OPTIMAL


def one_crew(jobs, size, **parts):
    return ijsp.Instance(jobs, crews={"c": size}, task_crews=["c"] * len(jobs), **parts)


def test_the_bounds_cannot_each_serve_in_their_own_order(poor_start):
    # Alone, the lower bound would begin with job 0 and cost 1 + 4, and the upper 3 + 10.
    result = ijsp.solve(one_crew([[(0, 1, 7)], [(1, 3)]], 1), "exact", criterion="flow_time")
    assert (result.status, result.cost.midpoint, result.lower_bound) == ("optimal", 10, 10)


def test_a_task_of_no_duration_waits_for_a_member(poor_start):
    jobs = [[(0, 4)], [(1, 0)], [(2, 0)]]
    shop = one_crew(jobs, 1, due_dates=[4, 1, 1], release_dates=[0, 1, 1])
    result = ijsp.solve(shop, "exact")
    assert (result.status, tuple(result.cost)) == ("optimal", (1, 1))


def test_the_instance_of_midpoints_is_no_bound_for_a_crew_of_two():
    # The last job takes the first member to be free: at 0 and at 4, but at 3 for the midpoints.
    shop = one_crew([[(0, 0, 8)], [(1, 2, 4)], [(2, 1)]], 2)
    plan, of_midpoints = (ijsp.Schedule(each, [0, 1, 2]) for each in (shop, shop.crisp()))
    assert of_midpoints.cost("flow_time").lower > plan.cost("flow_time").midpoint
    assert not WholeShop.of(shop, [criteria.chosen("flow_time", shop.due_dates)]).is_convex
