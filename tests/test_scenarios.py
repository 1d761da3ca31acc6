"""Scenarios that users bring, and the triangular distribution."""

import pickle
from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import ijsp

import oracle
import shops

each_criterion = pytest.mark.parametrize("criterion", ijsp.CRITERIA)
THREE_POINTS = ijsp.Instance([[(0, 2, 3, 10)], [(1, 3, 5), (2, 0.5, 0.5, 1.5)]], [5, 8])


def lognormal(shop, count, seed=0):
    random = np.random.default_rng(seed)
    factors = random.lognormal(0, 0.6, (count, shop.num_tasks))
    due_dates = shop.due_dates.mean(axis=1) + random.normal(0, 3, (count, shop.num_jobs))
    return shop.durations.mean(axis=1) * factors, due_dates


@each_criterion
@pytest.mark.parametrize("count", [1, 32, 77])
def test_own_scenarios_are_executed_as_the_oracle_does(path, criterion, count):
    shop = shops.partly_dated(shops.rebuilt(shops.random_shop(6, 7), lambda times: times * 2.5))
    evaluator, rows = ijsp.Evaluator(shop, criterion=criterion), shops.sequences(shop, 3)
    own = lognormal(shop, count)
    for row, costs in zip(rows, evaluator.simulate_batch(rows, own), strict=True):
        schedule = evaluator.decode(row)
        assert costs == pytest.approx(oracle.executed(shop, schedule.sequence, criterion, *own))
        runs = ijsp.simulate(schedule, own, criterion=criterion)
        tardiness = oracle.execute(shop, schedule.sequence, *own)
        assert runs.costs.tolist() == costs.tolist()
        assert runs.late_probabilities.tolist() == (tardiness > 0).mean(axis=0).tolist()
        assert runs.tardiness == pytest.approx(tardiness @ shop.weights)


@given(shops.with_sequence(shops.instances()))
def test_stored_scenarios_on_routes_of_any_length_that_revisit_machines(case):
    shop, sequence = case
    own = lognormal(shop, 3)
    costs = ijsp.Evaluator(shop, decoder="append").simulate_batch([sequence], own)[0]
    assert costs == pytest.approx(oracle.executed(shop, sequence, "tardiness", *own), abs=1e-9)


def test_sampled_scenarios_can_be_handed_back():
    schedule = ijsp.Schedule(ijsp.load("i-ft06"), ijsp.load("i-ft06").task_jobs)
    own = ijsp.sample_scenarios(schedule.instance, 60_000, seed=2)
    found, wanted = ijsp.simulate(schedule, own, threads=2), ijsp.simulate(schedule, 60_000, seed=2)
    assert found.costs == pytest.approx(wanted.costs, rel=1e-14)
    assert found.late_probabilities.tolist() == wanted.late_probabilities.tolist()


def test_own_values_may_leave_the_intervals_and_decimals_stay_exact():
    schedule = ijsp.Schedule(ijsp.Instance([[(0, 0.1), (1, 0.1)]], [0.3]), [0, 0])
    own = [[0.1, 0.2], [0, 0], [40, 2], [9, 9]], [[0.3], [-1], [2], [np.inf]]
    assert ijsp.simulate(schedule, own).costs.tolist() == [0, 1, 40, 0]
    assert ijsp.simulate(schedule, own, criterion="late_jobs").costs.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize("tick", [0.1, 0.3, 1, 7])
def test_whole_blocks_of_own_scenarios_are_exact_and_checked(path, tick):
    """Vector kernels take blocks of 32 scenarios, and scalar code takes the rest."""
    shop = ijsp.Instance([[(0, tick), (1, tick)]], [tick])
    schedule, counts = ijsp.Schedule(shop, [0, 0]), np.arange(70.0)[:, None]
    own = np.hstack([counts, 2 * counts]) * tick, 3 * counts * tick
    assert not ijsp.simulate(schedule, own, criterion="late_jobs").costs.any()
    own[0][3], own[1][4:7, 0] = (-0.0, 1e25), (-tick, np.inf, -1e25)
    assert ijsp.simulate(schedule, own).costs[3:7] == pytest.approx([1e25, 13 * tick, 0, 1e25])
    for scenario, wrong in enumerate([np.nan, -np.inf, 1e31, -1e31] * 17):
        for table, what in enumerate(["task 0: the duration", "job 0: the due date"]):
            spoilt = [each.copy() for each in own]
            spoilt[table][scenario, 0] = wrong
            with pytest.raises(ijsp.InputError, match=f"scenario {scenario}, {what}"):
                ijsp.simulate(schedule, spoilt)


@pytest.mark.parametrize("seed", range(16))
def test_all_paths_agree_on_own_scenarios_of_any_shop(seed):
    def outcome(path):
        with shops.on_path(path):
            shop = shops.real_shop(seed, scale=10)
            shop = shops.under_way(shop, seed) if seed % 3 == 0 else shop
            schedule = ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
            own = ijsp.sample_scenarios(shop, 70, seed)
            runs = ijsp.simulate(schedule, own, criterion="flow_time")
            wanted = [
                oracle.scenario_cost(schedule, "tardiness", *row) for row in zip(*own, strict=True)
            ]
            assert runs.tardiness == pytest.approx(wanted)
            arrays = runs.costs, runs.late_probabilities, runs.completion_quantile(0.7)
            return [array.tolist() for array in (*arrays, runs.tardiness)]

    assert all(outcome(path) == outcome("scalar") for path in shops.PATHS)


def test_only_the_first_scenarios_count_for_completions(monkeypatch):
    monkeypatch.setattr("ijsp.simulation._MOST_COMPLETIONS", 2 * 40)
    monkeypatch.setattr("ijsp._native.stores._VALUES", 1)  # a call for each block
    schedule = ijsp.Schedule(shops.two_jobs(), [0, 0, 1, 1])
    own = ijsp.sample_scenarios(schedule.instance, 100)
    wanted = oracle.completions(schedule.instance, schedule.sequence, own[0][:40]).max(axis=0)
    for scenarios in own, 100:
        assert ijsp.simulate(schedule, scenarios).completion_quantile(1) == pytest.approx(wanted)


def test_a_simulation_does_not_follow_later_changes_of_the_arrays():
    schedule = ijsp.Schedule(shops.two_jobs(), [0, 0, 1, 1])
    own = lognormal(schedule.instance, 5)
    runs, wanted = ijsp.simulate(schedule, own, criterion="makespan"), ijsp.simulate(schedule, own)
    latest = oracle.completions(schedule.instance, schedule.sequence, own[0]).max(axis=0)
    own[0][:] = 0
    for each in runs, pickle.loads(pickle.dumps(runs)):
        assert each.tardiness.tolist() == wanted.costs.tolist()
        assert each.completion_quantile(1) == pytest.approx(latest)


GOOD = np.ones((3, 4)), np.ones((3, 2))


def changed(array, value):
    array = array.copy()
    array[2, 1] = value
    return array


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ((changed(GOOD[0], np.nan), GOOD[1]), "scenario 2, task 1: the duration nan is not a fin"),
        ((changed(GOOD[0], -1), GOOD[1]), "scenario 2, task 1: the duration -1 is negative"),
        ((changed(GOOD[0], np.inf), GOOD[1]), "task 1: the duration inf"),
        ((GOOD[0], changed(GOOD[1], np.nan)), "scenario 2, job 1: the due date nan"),
        ((GOOD[0], changed(GOOD[1], -1e31)), "job 1: the due date -1e.31 is beyond"),
        ((GOOD[0].T, GOOD[1]), r"durations must have shape \(scenarios, 4\).* not \(4, 3\)"),
        ((GOOD[0], GOOD[1][0]), r"due dates must have shape \(scenarios, 2\)"),
        ((GOOD[0], GOOD[1][:2]), "3 rows of durations but 2 of due dates"),
        ((GOOD[0][:0], GOOD[1][:0]), "at least one row"),
        ((GOOD[0].astype("m8[h]"), GOOD[1]), "time span"),
        ((GOOD[0] + 1j, GOOD[1]), "real numbers"),
        ((np.ma.masked_equal(GOOD[0], 1), GOOD[1]), "masked"),
        (GOOD[0], "a count, or two arrays"),
        (GOOD[:1], "a count, or two arrays"),
    ],
)
def test_wrong_scenarios_are_refused_with_their_location(scenarios, message):
    shop = shops.two_jobs()
    calls = (
        lambda: ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), scenarios),
        lambda: ijsp.Evaluator(shop).simulate_batch([shop.task_jobs], scenarios),
        lambda: ijsp.solve(shop, objective="cvar", scenarios=scenarios),
    )
    for call in calls:
        with pytest.raises(ijsp.InputError, match=message):
            call()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenarios": GOOD}, "scenarios belongs to the objectives expected and cvar"),
        ({"distribution": "triangular"}, "distribution belongs to"),
        ({"objective": "cvar", "distribution": "normal"}, "one of uniform, triangular"),
        ({"objective": "cvar", "scenarios": GOOD, "distribution": "triangular"}, "given as arrays"),
        ({"objective": "cvar", "scenarios": (GOOD[0][:1], GOOD[1][:1])}, "at least two rows"),
    ],
)
def test_scenarios_that_would_have_no_effect_are_refused(options, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.solve(shops.two_jobs(), **options)


@each_criterion
@pytest.mark.parametrize("objective", ["expected", "cvar"])
def test_the_search_follows_own_scenarios_against_the_intervals(criterion, objective):
    def measure(schedule):
        runs = ijsp.simulate(schedule, own, criterion=criterion)
        return runs.mean if objective == "expected" else runs.cvar()

    for seed in range(4):
        shop = shops.partly_dated(shops.tiny_shop(seed), seed)
        durations, due_dates = lognormal(shop, 6000, seed)
        own = 3 * durations[:, ::-1], due_dates + 20
        result = ijsp.solve(
            shop, objective=objective, criterion=criterion, scenarios=own, threads=1
        )
        best = min(measure(ijsp.Schedule(shop, each)) for each in oracle.all_schedules(shop))
        assert measure(result.schedule) == pytest.approx(best, rel=0.03, abs=0.02)
        assert result.predicted == pytest.approx(best, rel=0.25, abs=0.1)
        assert result.history[-1].value == pytest.approx(best, rel=0.25, abs=0.1)
        assert result.status != "optimal"


def test_the_prediction_comes_from_scenarios_that_the_search_never_saw():
    """The costs are powers of two, so a sum of them tells which scenarios it has."""
    own = 2.0 ** np.arange(8)[:, None], np.zeros((8, 1))
    result = ijsp.solve(ijsp.Instance([[(0, 1)]], [9]), objective="expected", scenarios=own)
    seen, unseen = round(6 * result.history[-1].value), round(2 * result.predicted)
    assert (seen.bit_count(), unseen.bit_count(), seen | unseen) == (6, 2, 255)


def test_the_size_of_the_searchs_sample_can_be_set():
    """One scenario of a Latin hypercube is that of the midpoints."""
    shop = ijsp.load("i-ft06")
    result = ijsp.solve(shop, objective="expected", scenarios=1, max_evaluations=3000)
    at_midpoints = ijsp.Schedule(shop.crisp(), result.schedule.sequence).tardiness
    assert result.history[-1].value == at_midpoints.lower


def test_triangular_draws_have_that_distribution():
    durations, due_dates = ijsp.sample_scenarios(THREE_POINTS, 50_000, distribution="triangular")
    for values, (lower, peak, upper) in zip(
        durations.T, [(2, 3, 10), (3, 4, 5), (0.5, 0.5, 1.5)], strict=True
    ):
        wanted = stats.triang((peak - lower) / (upper - lower), lower, upper - lower)
        assert stats.kstest(values, wanted.cdf).pvalue > 0.01
        assert lower < values.min() < values.max() < upper
    assert abs(np.corrcoef(durations.T)[0, 1]) < 0.02
    assert (due_dates == [5, 8]).all()


@each_criterion
def test_triangular_lanes_execute_those_draws(path, criterion):
    shop = shops.random_shop(8, 9)
    jobs = [[(m, low, low + (up - low) / 3, up) for m, low, up in job] for job in shop.jobs]
    shop = ijsp.Instance(jobs, shop.due_dates, shop.weights, shop.release_dates)
    schedule, options = ijsp.Schedule(shop, shop.task_jobs), {"distribution": "triangular"}
    own = ijsp.sample_scenarios(shop, 99, 4, **options)
    found = ijsp.simulate(schedule, 99, 4, criterion=criterion, **options).costs
    assert found == pytest.approx(oracle.executed(shop, schedule.sequence, criterion, *own), 1e-13)


def test_the_likeliest_value_changes_nothing_by_default():
    plain = ijsp.Instance(THREE_POINTS.jobs, THREE_POINTS.due_dates)
    assert plain != THREE_POINTS == pickle.loads(pickle.dumps(THREE_POINTS))
    costs = (ijsp.simulate(ijsp.Schedule(s, s.task_jobs)).costs for s in (plain, THREE_POINTS))
    assert np.array_equal(*costs)
    assert plain.likely_durations.tolist() == [6, 4, 1]
    assert THREE_POINTS.widened(0.5).likely_durations.tolist() == [3, 4, 0.5]
    assert THREE_POINTS.crisp() == plain.crisp()
    assert ijsp.Instance([[(0, 0.1, 0.2, 0.3)]]) == ijsp.Instance([[(0, 0.1, 0.3)]])


@pytest.mark.parametrize("task", [(0, 2, 1, 3), (0, 2, 4, 3), (0, 2, np.nan, 3), (0, (2, 9, 3))])
def test_a_likeliest_value_outside_its_interval_is_refused(task):
    with pytest.raises(ijsp.InputError, match="job 0, task 1: "):
        ijsp.Instance([[(0, 1), task]])


def test_the_search_follows_the_distribution():
    """A is the shorter job by its likeliest duration, and the longer by its midpoint."""
    shop = ijsp.Instance([[(0, 1, 1, 10)], [(0, 5)]])
    for distribution, first, mean in ("uniform", 1, 15.5), ("triangular", 0, 13):
        result = ijsp.solve(
            shop, objective="expected", criterion="flow_time", distribution=distribution
        )
        assert result.schedule.sequence[0] == first
        assert (result.predicted, result.history[-1].value) == pytest.approx((mean, mean), 0.01)


@pytest.mark.parametrize(
    ("objective", "count", "notice"),
    [
        ("expected", 2, "the only one of your 2 that the search does not see"),
        ("expected", 4, "the only one of your 4"),
        ("expected", 5, None),
        ("cvar", 40, "the worst of the 10 of your 40"),
        ("cvar", 41, None),
    ],
)
def test_a_prediction_from_a_single_scenario_gets_a_notice(objective, count, notice):
    shop = ijsp.Instance([[(0, 1, 9)]], [0])
    own = ijsp.sample_scenarios(shop, count)
    with pytest.warns(ijsp.Notice, match=notice) if notice else nullcontext():
        result = ijsp.solve(shop, objective=objective, scenarios=own, max_evaluations=10)
    assert (result.predicted in own[0]) == (notice is not None)
