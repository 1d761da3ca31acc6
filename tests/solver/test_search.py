import csv

import pytest
from hypothesis import given, settings

import ijsp

import oracle
import shops


@settings(max_examples=25)
@given(shops.instances())
def test_every_shape_and_objective(shop):
    for objective in "interval", "crisp", "expected", "cvar":
        result = ijsp.solve(shop, objective=objective, max_evaluations=300)
        result.schedule.check()
        assert result.schedule.tardiness == oracle.tardiness(shop, result.schedule.sequence, False)
        assert result.predicted in result.schedule.tardiness


@pytest.mark.no_sanitizers
@pytest.mark.parametrize(
    ("name", "optimum"), [("la01", 2299), ("la02", 1762), ("la16", 1169), ("la20", 805)]
)
def test_published_optima_of_weighted_tardiness(name, optimum):
    shop = ijsp.load(name, due_factor=1.3, weighted=True)
    assert ijsp.solve(shop).schedule.tardiness == (optimum, optimum)


@pytest.mark.parametrize("objective", ["interval", "expected"])
def test_zero_tardiness_ends_the_search(objective):
    result = ijsp.solve(ijsp.load("i-la16", due_factor=2.1), objective=objective, time_limit=20)
    assert (result.status, result.schedule.tardiness) == ("optimal", (0, 0))
    assert result.evaluations < 10**6


def test_a_schedule_in_which_no_tardy_job_waits_is_optimal():
    result = ijsp.solve(ijsp.Instance([[(0, 3, 4)], [(0, 5)]], [1, 20]), time_limit=20)
    assert (result.status, result.schedule.tardiness) == ("optimal", (2, 3))


@pytest.mark.parametrize("objective", ["expected", "cvar"])
def test_sampled_objectives_against_brute_force(objective):
    def measure(schedule):
        runs = ijsp.simulate(schedule, 20_000, seed=9)
        return runs.mean if objective == "expected" else runs.cvar()

    for seed in range(8):
        shop = shops.tiny_shop(seed)
        best = min(
            measure(ijsp.Schedule(shop, sequence)) for sequence in oracle.all_schedules(shop)
        )
        result = ijsp.solve(shop, objective=objective)
        assert measure(result.schedule) <= 1.01 * best
        assert result.predicted == pytest.approx(best, rel=0.03, abs=0.05)


def test_expected_and_cvar_choose_differently():
    # Running job 0 first is usually harmless but sometimes costly; job 1 first always costs 2.
    shop = ijsp.Instance([[(0, 0, 10)], [(0, 1)], [(1, 1)]], [(-9, -9), 7, 9], [2, 2, 1])
    assert ijsp.solve(shop, objective="expected").schedule.machine_orders[0] == (0, 1)
    assert ijsp.solve(shop, objective="cvar").schedule.machine_orders[0] == (1, 0)


def test_the_records_replay(root):
    with (root / "benchmarks" / "records.csv").open() as file:
        records = list(csv.DictReader(file))
    assert records
    for record in records:
        options = (
            {"due_factor": 1.3, "weighted": True} if record["instance"].startswith("la") else {}
        )
        shop, sequence = (
            ijsp.load(record["instance"], **options),
            map(int, record["sequence"].split()),
        )
        lower, upper = oracle.tardiness(shop, sequence, insertion=False)
        assert (lower, upper) == (float(record["lower"]), float(record["upper"]))
        assert (lower + upper) / 2 <= float(record["listed"])


def test_a_warm_start_is_mended_before_any_round(monkeypatch):
    """The new job comes last in the warm start, and costs nothing only at the very front."""
    monkeypatch.setattr("ijsp.solver.search.budget.Budget.rounds", lambda budget: [])
    monkeypatch.setattr("ijsp.solver.search.algorithm.RuleTuner", lambda search: None)
    jobs = [[(0, 2), (1, 2)] for _ in range(31)]
    shop = ijsp.Instance(jobs, [100] * 30 + [4])
    start = ijsp.Schedule(shop, shop.task_jobs)
    assert start.tardiness.upper == 60
    assert ijsp.solve(shop, warm_start=start, max_evaluations=200_000).cost.upper == 0
