"""Every method on shops with alternatives, set-ups, waits and downtime, against brute force."""

from itertools import product

import numpy as np
import pytest

import ijsp

import oracle
import shops


@pytest.mark.no_sanitizers
@pytest.mark.parametrize("seed", range(80))
def test_auto_and_exact_equal_brute_force(poor_start, seed):
    shop = shops.tiny_real_shop(seed, crisp=seed % 7 == 0, scale=(1, 10)[seed % 3 == 0])
    criterion, ranking = ijsp.CRITERIA[seed % 5], ijsp.RANKINGS[seed // 5 % 4]
    best = oracle.best_key(shop, ranking, criterion)
    for method, limit in ("auto", None), ("exact", None), ("exact", 60):
        result = ijsp.solve(shop, method, "interval", ranking, 0, limit, 1, criterion=criterion)
        assert oracle.key(result.schedule, ranking, criterion) == best, method
        assert result.status == "optimal" or method == "auto"
        result.schedule.check()


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", [3, 6, 9, 12, 16, 32])
def test_a_second_criterion(method, seed):
    shop, (first, then) = shops.tiny_real_shop(seed), np.roll(ijsp.CRITERIA, seed)[:2].tolist()
    result = ijsp.solve(shop, method, "interval", "lex2", criterion=first, then=then)
    assert oracle.key(result.schedule, "lex2", first, then) == oracle.best_key(
        shop, "lex2", first, then
    )


@pytest.mark.parametrize("criterion", ijsp.CRITERIA)
@pytest.mark.parametrize(
    ("jobs", "of_ga", "of_auto"),
    [pytest.param(12, 20_000, 10**6, marks=pytest.mark.no_sanitizers), (150, 1600, 16_000)],
)
def test_larger_shops_get_valid_schedules_that_beat_the_ga(criterion, jobs, of_ga, of_auto):
    features = {"alternatives": 3, "families": 4, "wait": 20, "downtime": 0.1}
    totals = {"ga": 0, "auto": 0}
    for seed, (method, work) in product(range(4), [("ga", of_ga), ("auto", of_auto)]):
        shop = ijsp.generate(jobs, 6, seed=seed, load=0.8, **features)
        result = ijsp.solve(shop, method, criterion=criterion, max_evaluations=work)
        schedule, last = result.schedule, result.history[-1]
        schedule.check()
        wanted = oracle.cost(shop, schedule.sequence, criterion, False, schedule.machines)
        assert result.cost == wanted
        assert ijsp.Schedule(shop, last.sequence, machines=last.machines) == schedule
        totals[method] += result.predicted
    assert totals["auto"] < totals["ga"]


def test_the_threads_do_not_matter_and_a_warm_start_keeps_its_machines():
    shop = shops.real_shop(16, 12, 4, 4)
    one, two = (ijsp.solve(shop, threads=n, max_evaluations=50_000).schedule for n in (1, 2))
    assert one == two
    for method in "auto", "ga":
        again = ijsp.solve(shop, method, warm_start=one, max_evaluations=1)
        assert again.predicted <= one.tardiness.midpoint


@pytest.mark.parametrize("objective", ["expected", "cvar", "crisp"])
@pytest.mark.parametrize("seed", [1, 6, 8, 16, 32])
def test_the_other_objectives_come_near_the_best_of_all_schedules(objective, seed):
    shop = shops.tiny_real_shop(seed)

    def measure(sequence, machines):
        if objective == "crisp":
            return ijsp.Schedule(shop.crisp(), sequence, machines=machines).tardiness.lower
        runs = ijsp.simulate(ijsp.Schedule(shop, sequence, machines=machines), 2000)
        return runs.mean if objective == "expected" else runs.cvar()

    schedule = ijsp.solve(shop, objective=objective).schedule
    best = min(measure(*plan) for plan in oracle.all_plans(shop))
    assert measure(schedule.sequence, schedule.machines) <= 1.03 * best


def test_given_scenarios_decide_the_machine():
    shop = ijsp.Instance([[{0: 1, 1: 2}]])
    scenarios = np.tile([9.0, 2.0], (8, 1)), np.full((8, 1), np.inf)
    result = ijsp.solve(shop, objective="expected", scenarios=scenarios)
    assert (result.schedule.machines.tolist(), result.predicted) == ([1], 2)
