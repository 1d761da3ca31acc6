"""Correlated durations: a Gaussian copula."""

from statistics import NormalDist

import numpy as np
import pytest

import ijsp

import oracle
import shops

COUNT = 40_000


def three_point_shop():
    """A lopsided triangle, one with its peak at each end, and a symmetric one."""
    tasks = [(0, 2, 3, 12), (1, 0, 0, 1), (0, 5, 9, 9), (1, 1, 3)]
    return ijsp.Instance([tasks[:2], tasks[2:]], [(5, 9), (10, 20)])


def levels(shop, durations, distribution):
    """The value of each duration's distribution function."""
    (lower, upper), peak = shop.durations.T, shop.likely_durations
    if distribution == "uniform":
        return (durations - lower) / (upper - lower)
    with np.errstate(divide="ignore"):
        rising = (durations - lower) ** 2 / ((upper - lower) * (peak - lower))
        falling = (upper - durations) ** 2 / ((upper - lower) * (upper - peak))
    return np.where(durations < peak, rising, 1 - falling)


@pytest.mark.parametrize("correlation", [0.05, 0.3, 0.8, 1])
@pytest.mark.parametrize("distribution", ["uniform", "triangular"])
def test_the_distributions_stay_and_the_rank_correlation_is_the_copulas(distribution, correlation):
    shop = three_point_shop()
    options = {"distribution": distribution, "correlation": correlation}
    found = levels(shop, ijsp.sample_scenarios(shop, COUNT, **options)[0], distribution)
    # Kolmogorov and Smirnov's test at 0.1%.
    distance = np.abs(np.sort(found, axis=0) - (np.arange(COUNT)[:, None] + 0.5) / COUNT).max()
    assert distance < 1.95 / np.sqrt(COUNT)
    spearman = np.corrcoef(found.T)[np.triu_indices(4, 1)]
    assert spearman == pytest.approx(6 / np.pi * np.arcsin(correlation / 2), abs=0.018)


def test_each_draw_is_the_formula_of_the_independent_draw():
    shop, normal = ijsp.Instance([[(0, 0, 1)] * 3]), NormalDist()

    def variates(correlation):
        durations, _ = ijsp.sample_scenarios(shop, 3000, 7, correlation=correlation)
        return np.vectorize(normal.inv_cdf)(durations)

    common = variates(1)
    wanted = np.vectorize(normal.cdf)(0.6 * common + 0.8 * variates(0))
    found, _ = ijsp.sample_scenarios(shop, 3000, 7, correlation=0.36)
    # Far in a tail, a duration tells its common variate too roughly.
    assert np.abs(found - wanted)[np.abs(common) < 2].max() < 1e-6


def test_only_the_durations_change_and_a_task_has_one_level_on_all_its_machines():
    shop = ijsp.Instance([[{0: (1, 3), 1: (10, 14)}, (0, 2, 5)]], [(4, 9)], waits=[[(0, 3), 0]])
    plain, correlated = (ijsp.sample_scenarios(shop, 50, correlation=each) for each in (0, 0.5))
    assert (plain[0][:, :3] != correlated[0][:, :3]).all()
    np.testing.assert_array_equal(plain[0][:, 3:], correlated[0][:, 3:])
    np.testing.assert_array_equal(plain[1], correlated[1])
    assert (correlated[0][:, 1] - 10) / 4 == pytest.approx((correlated[0][:, 0] - 1) / 2)


@pytest.mark.parametrize("seed", range(4))
def test_all_methods_meet_the_same_scenarios(path, seed):
    options = {"distribution": ["uniform", "triangular"][seed % 2], "correlation": 0.4}
    whole = shops.whole_shop(seed)
    for shop in shops.random_shop(seed), whole, shops.under_way(whole, seed):
        plan = ijsp.Schedule(shop, shops.sequences(shop, 1, seed)[0])
        costs = ijsp.simulate(plan, 150, seed, threads=3, **options).costs
        batch = ijsp.Evaluator(shop, "append").simulate_batch(
            [plan.sequence], 70, seed, machines=plan.machines, **options
        )
        assert batch[0].tolist() == costs[:70].tolist()
        durations, due_dates = ijsp.sample_scenarios(shop, 150, seed, **options)
        for row in 0, 33, 149:
            wanted = oracle.scenario_cost(plan, "tardiness", durations[row], due_dates[row])
            assert costs[row] == pytest.approx(wanted, abs=1e-9)


def test_a_seed_gives_these_draws_on_every_system():
    options = {"distribution": "triangular", "correlation": 0.3}
    durations, _ = ijsp.sample_scenarios(three_point_shop(), 100, 1, **options)
    assert durations[[0, 99]].tolist() == [
        [3.4434004009633394, 0.2482753345365708, 7.22129441631289, 1.7342645570813615],
        [8.2666041782818, 0.09378005314234228, 8.110760088000582, 1.8682356648510896],
    ]
    assert [durations.min(), durations.max()] == [0.005432158391198594, 11.835833391943453]


@pytest.mark.parametrize("correlation", [-0.1, 1.5, np.nan, "high", None])
def test_a_bad_correlation(correlation):
    with pytest.raises(ijsp.InputError, match="correlation must be"):
        ijsp.sample_scenarios(shops.two_jobs(), 5, correlation=correlation)


def test_own_scenarios_take_no_correlation():
    shop = shops.two_jobs()
    own = ijsp.sample_scenarios(shop, 5)
    with pytest.raises(ijsp.InputError, match="correlation is for drawn scenarios"):
        ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), own, correlation=0.3)
