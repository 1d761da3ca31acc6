import math
import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import ijsp

import oracle
import shops

UNIT_SHOP = ijsp.Instance([[(0, 0, 1)] * 5] * 8, [(0, 1)] * 8)


def unit_draws(scenarios, seed):
    return np.hstack(ijsp.sample_scenarios(UNIT_SHOP, scenarios, seed))


@given(shops.with_sequence(shops.instances()))
def test_execution_follows_the_oracle_inside_the_interval(case):
    shop, sequence = case
    schedule = ijsp.Schedule(shop, sequence)
    runs = ijsp.simulate(schedule, 37, seed=3)
    per_job = oracle.execute(shop, sequence, *ijsp.sample_scenarios(shop, 37, seed=3))
    np.testing.assert_allclose(runs.tardiness, per_job @ shop.weights, rtol=1e-12, atol=1e-12)
    np.testing.assert_array_equal(runs.late_probabilities, (per_job > 1e-13).mean(axis=0))
    assert all(value in schedule.tardiness for value in runs.tardiness)
    assert (
        ijsp.Schedule(shop.crisp(), sequence).tardiness.lower <= schedule.tardiness.midpoint + 1e-12
    )


@pytest.mark.parametrize("scenarios", [1, 7, 8, 9, 15, 16, 17, 31, 32, 33, 1000])
def test_every_path_gives_the_same_bits(scenarios):
    results = set()
    for path in shops.PATHS:
        with shops.on_path(path):
            shop = shops.random_shop(1, jobs=9).widened(0.2, 0.1)
            runs = ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), scenarios, seed=2**64 - 1)
        results.add((runs.tardiness.tobytes(), runs.late_probabilities.tobytes()))
    assert len(results) == 1


@pytest.mark.parametrize("features", [{}, {"families": 3, "wait": 5, "downtime": 0.2}])
def test_a_scenario_does_not_depend_on_threads_or_on_the_count(features):
    shop = ijsp.generate(100, 20, **features) if features else ijsp.load("i-ta71")
    schedule = ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
    many, threaded = (ijsp.simulate(schedule, 9001, threads=threads) for threads in (1, 3))
    np.testing.assert_array_equal(many.tardiness, threaded.tardiness)
    np.testing.assert_array_equal(many.late_probabilities, threaded.late_probabilities)
    np.testing.assert_array_equal(many.tardiness[:50], ijsp.simulate(schedule, 50).tardiness)


def test_draws_are_uniform():
    draws = unit_draws(20_000, 0)
    p_values = [stats.kstest(column, "uniform").pvalue for column in draws.T]
    assert stats.kstest(p_values, "uniform").pvalue > 0.001
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001


@pytest.mark.no_sanitizers
@pytest.mark.parametrize("across", ["tasks", "scenarios", "seeds"])
def test_draws_are_independent(across):
    draws = unit_draws(20_000, 0)
    if across == "tasks":
        pairs = [(draws[:, i], draws[:, j]) for i in range(48) for j in range(i)]
    elif across == "scenarios":
        pairs = [(column[lag:], column[:-lag]) for column in draws.T for lag in (1, 2, 16, 32)]
    else:
        pairs = [
            pair
            for seed in (1, 2, 2**32)
            for pair in zip(draws.T, unit_draws(20_000, seed).T, strict=True)
        ]
    cells = (np.bincount((a * 8).astype(int) * 8 + (b * 8).astype(int)) for a, b in pairs)
    p_values = [stats.chisquare(counts).pvalue for counts in cells]
    assert min(p_values) > 0.001 / len(p_values)
    assert stats.kstest(p_values, "uniform").pvalue > 0.001


def test_the_distribution_agrees_with_numpy():
    shop, rng = ijsp.load("i-ft10"), np.random.default_rng(0)
    schedule = ijsp.solve(shop, "ga").schedule
    drawn = (
        rng.uniform(*pairs.T, (40_000, len(pairs))) for pairs in (shop.durations, shop.due_dates)
    )
    per_job = oracle.execute(shop, schedule.sequence, *drawn)
    runs = ijsp.simulate(schedule, 40_000)
    assert stats.ks_2samp(runs.tardiness, per_job.sum(axis=1)).pvalue > 0.001
    np.testing.assert_allclose(runs.late_probabilities, (per_job > 0).mean(axis=0), atol=0.015)
    assert runs.mean >= ijsp.Schedule(shop.crisp(), schedule.sequence).tardiness.lower


def test_statistics_of_a_uniform_tardiness():
    # Uniform on [0, 4] and predicted as 2: the mean excess is 1/2, so epsilon is 1/4.
    runs = ijsp.simulate(ijsp.Schedule(ijsp.Instance([[(0, 1, 5)]], [1]), [0]), 200_000)
    found = [runs.epsilon, runs.mean, runs.quantile(0.9), runs.cvar(0.1), *runs.quantile([0.25])]
    assert found == pytest.approx([0.25, 2, 3.6, 3.8, 1], abs=0.01)
    assert pickle.loads(pickle.dumps(runs)).epsilon == runs.epsilon


def test_the_two_sided_epsilon_counts_gains_as_errors_too():
    runs = ijsp.Simulation(np.array([1.0, 10, 4, 2]), 4, np.zeros(1))
    assert (runs.epsilon, runs.two_sided_epsilon) == (6 / 4 / 4, (3 + 6 + 0 + 2) / 4 / 4)


def test_cvar_counts_a_part_of_the_scenario_at_its_edge():
    runs = ijsp.Simulation(np.array([1.0, 10, 4, 2]), 1, np.zeros(1))
    assert (runs.cvar(0.375), runs.cvar(0.01), runs.cvar(1)) == ((10 + 4 / 2) / 1.5, 10, 4.25)


def test_epsilon_where_nothing_is_predicted():
    on_time = ijsp.Schedule(ijsp.Instance([[(0, 0.1), (0, 0.2)]], [0.3]), [0, 0])
    assert ijsp.simulate(on_time).epsilon == ijsp.simulate(on_time).two_sided_epsilon == 0
    at_risk = ijsp.Schedule(ijsp.Instance([[(0, 1, 3)]], [2]), [0])
    runs = ijsp.simulate(at_risk, predicted=0)
    assert runs.epsilon == runs.two_sided_epsilon == math.inf


@pytest.mark.parametrize(("short", "excess"), [((1, 1), 2), ((3, 3, 3, 3), 12)])
def test_rounding_does_not_carry_a_cost_out_of_the_interval(short, excess):
    # Added up in doubles, the short tasks would give 0 and 16.
    shop = ijsp.Instance([[(0, time) for time in (2**53, *short)]], [0])
    runs = ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), 40)
    assert set(runs.tardiness.tolist()) == {2**53 + excess}


def test_little_memory_beyond_the_result():
    schedule = ijsp.Schedule(shops.two_jobs(), [0, 0, 1, 1])
    tracemalloc.start()
    runs = ijsp.simulate(schedule, 2_000_000)
    assert runs.epsilon > 0 < runs.mean
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * runs.tardiness.nbytes


@pytest.mark.parametrize(
    "wrong",
    [{"scenarios": 0}, {"scenarios": 1.5}, {"seed": -1}, {"threads": 0}, {"predicted": math.nan}],
)
def test_bad_arguments(wrong):
    with pytest.raises(ijsp.InputError, match=next(iter(wrong))):
        ijsp.simulate(ijsp.Schedule(shops.two_jobs(), [0, 0, 1, 1]), **wrong)
