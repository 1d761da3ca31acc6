"""The fuzzy cost and its objective, against the oracle and brute force."""

import json
from fractions import Fraction
from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest

import ijsp

import oracle
import shops


def with_peaks(shop, seed):
    """The shop with a likeliest duration at some tenth of each interval, and those durations."""
    rng = np.random.default_rng(seed)

    def triangle(lower, upper):
        return lower, round(lower + (upper - lower) * rng.integers(11) / 10, 6), upper

    jobs = [
        [{machine: triangle(*bounds) for machine, bounds in shops.choices(task)} for task in job]
        for job in shop.jobs
    ]
    names = "machine_names", "families", "setup_times", "waits", "downtime"
    parts = {name: getattr(shop, name) for name in names}
    due_dates = [due if np.isfinite(due).all() else None for due in shop.due_dates]
    peaked = ijsp.Instance(jobs, due_dates, shop.weights, shop.release_dates, **parts)
    return peaked, [times[1] for job in jobs for task in job for times in task.values()]


def by_oracle(shop, peaks, sequence, machines, criterion):
    """b is the cost of one scenario, in which all but the durations are at their midpoints."""
    extremes, due_dates = shops.extremes(shop)
    values = [*peaks, *extremes.mean(axis=0)[len(peaks) :].round(7)]
    plan = SimpleNamespace(instance=shop, sequence=np.array(sequence), machines=np.array(machines))
    a, c = oracle.cost(shop, sequence, criterion, False, machines)
    return a, oracle.scenario_cost(plan, criterion, values, due_dates.mean(axis=0).round(7)), c


def expected_values(shop, peaks, sequence, machines, criteria):
    costs = (by_oracle(shop, peaks, sequence, machines, criterion) for criterion in criteria)
    return [sum(map(Fraction, map(repr, (a, b, b, c)))) / 4 for a, b, c in costs]


def tiny(seed):
    """The paper's shop, and each combination of features."""
    return with_peaks(shops.tiny_real_shop(seed) if seed % 3 else shops.tiny_shop(seed), seed)


def test_a_worked_example():
    # Job 0 ends at (3, 4, 9) + 2, and job 1 at max((3, 4, 9), (4, 6, 6)) + 1.
    shop = ijsp.Instance([[(0, 3, 4, 9), (2, 2)], [(1, 4, 6, 6), (0, 1)]], [(3, 7), 6])
    schedule = ijsp.Schedule(shop, [0, 0, 1, 1])
    assert schedule.fuzzy_cost("makespan") == (5, 7, 11)
    assert schedule.fuzzy_cost() == (0 + 0, (6 - 5) + (7 - 6), (11 - 3) + (10 - 6))
    with pytest.raises(ijsp.InputError, match="criterion must be one of"):
        schedule.fuzzy_cost("span")


def test_a_shop_with_shifts():
    # Of 8 hours a day, 7.5 end on the first day, 8.25 on the second, and 17 on the third.
    shop = ijsp.Instance(
        [[(0, 7.5, 8.25, 17)]], start="2027-01-04 08:00", unit="h", hours="Mon-Fri 08:00-16:00"
    )
    assert ijsp.solve(shop, objective="fuzzy").schedule.fuzzy_cost() == (7.5, 24.25, 49)


def test_a_midpoint_may_be_smaller_than_any_valid_number():
    schedule = ijsp.Schedule(ijsp.Instance([[(0, 0, 1e-30)]], [(-1e-30, 2e-30)]), [0])
    assert schedule.fuzzy_cost() == pytest.approx((0, 0, 2e-30), abs=1e-40)


@pytest.mark.parametrize("seed", range(40))
def test_the_cost_on_every_kind_of_shop(seed):
    scale, criterion = (1, 10)[seed % 2], ijsp.CRITERIA[seed % 5]
    shop = shops.real_shop(seed, scale=scale) if seed < 32 else shops.random_shop(seed)
    if seed >= 32:
        shop = shops.partly_dated(shop, seed)
    shop, peaks = with_peaks(shops.with_first_setups(shop, seed, scale) if seed < 8 else shop, seed)
    for row in shops.sequences(shop, 3, seed):
        plan = ijsp.Schedule(shop, row)
        wanted = by_oracle(shop, peaks, plan.sequence, plan.machines, criterion)
        assert plan.fuzzy_cost(criterion) == wanted


@pytest.mark.parametrize("seed", range(16))
def test_work_in_progress(seed):
    shop = shops.under_way(with_peaks(shops.real_shop(seed), seed)[0], seed)
    peaks = shop.crisp()._modes.durations[:, 0] if shop._peaks is None else shop._peaks
    criterion = ijsp.CRITERIA[seed % 5]
    result = ijsp.solve(shop, objective="fuzzy", criterion=criterion, max_evaluations=300)
    plan = result.schedule
    a, b, c = by_oracle(shop, peaks, plan.sequence, plan.machines, criterion)
    assert plan.fuzzy_cost(criterion) == (a, b, c)
    assert result.history[-1].value == pytest.approx((a + 2 * b + c) / 4, rel=1e-12)


@pytest.mark.parametrize("seed", range(45))
def test_the_search_finds_the_optimum(seed):
    (shop, peaks), criteria = tiny(seed), [ijsp.CRITERIA[seed % 5]]
    if seed >= 35:
        criteria = list(permutations(ijsp.CRITERIA, 2))[2 * seed % 20]
    best = min(expected_values(shop, peaks, *plan, criteria) for plan in oracle.all_plans(shop))
    goals = dict(zip(["criterion", "then"], criteria, strict=False))
    result = ijsp.solve(shop, objective="fuzzy", max_evaluations=30_000, threads=1, **goals)
    plan = result.schedule
    assert expected_values(shop, peaks, plan.sequence, plan.machines, criteria) == best
    assert [result.predicted, result.history[-1].value] == pytest.approx([best[0]] * 2, rel=1e-12)
    assert result.lower_bound <= result.predicted
    assert result.gap == 0 or result.status != "optimal"


def test_the_likeliest_values_decide_between_equal_intervals():
    # One machine, and no due date is met, so shorter jobs go first. Only the peaks differ.
    for peaks, order in [((2, 8), (0, 1)), ((8, 2), (1, 0))]:
        shop = ijsp.Instance([[(0, 1, peak, 9)] for peak in peaks], [0, 0])
        start = list(reversed(order))
        result = ijsp.solve(shop, objective="fuzzy", warm_start=start, max_evaluations=500)
        assert result.schedule.machine_orders == (order,)
        assert (result.schedule.fuzzy_cost(), result.predicted) == ((3, 12, 27), 13.5)


def test_bounds_that_meet_prove_nothing_without_the_likeliest_cost():
    # Every order is on time at the lower bounds, and one job is late at the upper.
    shop = ijsp.Instance([[(0, 1, 1, 4)], [(0, 1, 3, 3)]], [3, 7])
    assert ijsp.Schedule(shop, [0, 1]).fuzzy_cost("late_jobs") == (0, 0, 1)
    assert ijsp.Schedule(shop, [1, 0]).fuzzy_cost("late_jobs") == (0, 1, 1)
    result = ijsp.solve(shop, objective="fuzzy", criterion="late_jobs", warm_start=[1, 0])
    assert (result.predicted, result.status, result.lower_bound) == (0.25, "optimal", 0.25)


def test_threads_do_not_change_the_answer():
    shop = with_peaks(ijsp.load("i-ft10"), 0)[0]
    one, two = (
        ijsp.solve(shop, objective="fuzzy", max_evaluations=20_000, threads=threads).schedule
        for threads in (1, 2)
    )
    assert one == two


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ga"}, "method ga cannot minimise the objective fuzzy"),
        ({"method": "exact"}, "method exact cannot minimise the objective fuzzy"),
        ({"ranking": "lex2"}, "objective fuzzy is a number"),
        ({"scenarios": 10}, "scenarios belongs to the objectives expected and cvar"),
    ],
)
def test_what_does_not_go_with_it(options, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.solve(shops.two_jobs(), objective="fuzzy", **options)


def test_the_command_line(cli, tmp_path):
    path, plan = tmp_path / "shop.json", tmp_path / "plan.json"
    ijsp.write(ijsp.Instance([[(0, 1, 8, 9)], [(0, 1, 2, 9)]], [0, 0]), path)
    summary = cli("solve", path, "--objective", "fuzzy", "--output", plan)[1]
    assert "(3, 12, 27), expected value 13.5" in summary
    assert json.loads(cli("check", path, plan, "--json")[1])["fuzzy_cost"] == [3, 12, 27]
