"""What the exact method promises, whichever prover takes the shop."""

import _thread
import threading

import numpy as np
import pytest

import ijsp
from ijsp.solver.exact.cp_sat import proof

import oracle
import shops


def first_criterion(key, ranking):
    return float(key[0]) / (2 if ranking in ("mp", "yx") else 1)


@pytest.mark.parametrize("time_limit", [None, 20])
@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_it_agrees_with_brute_force(each_prover, poor_start, ranking, time_limit):
    for seed in range(15):
        shop = shops.rebuilt(shops.tiny_shop(seed), lambda times: times / 10)
        result = ijsp.solve(shop, "exact", ranking=ranking, time_limit=time_limit, threads=1)
        best = oracle.best_key(shop, ranking)
        assert (result.status, result.gap, oracle.key(result.schedule, ranking)) == (
            "optimal",
            0,
            best,
        )
        assert result.lower_bound == pytest.approx(first_criterion(best, ranking))


@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_cp_sats_relaxations_alone_give_valid_bounds(cp_sat, poor_start, monkeypatch, ranking):
    monkeypatch.setattr(proof, "MAX_PAIRS", -1)
    ratios = []
    for seed in range(15):
        shop = shops.tiny_shop(seed)
        optimum = first_criterion(oracle.best_key(shop, ranking), ranking)
        bound = ijsp.solve(shop, "exact", ranking=ranking, time_limit=20, threads=1).lower_bound
        ratios.append(bound / optimum if optimum else 1 + bound)
    assert 0.95 < np.mean(ratios) <= max(ratios) <= 1


def test_both_bounds_share_one_order(each_prover, poor_start):
    # Alone, the lower bound would put job 0 first (total 1 + 6) and the upper job 1 (5 + 14).
    shop = ijsp.Instance([[(0, 1, 9)], [(0, 5, 5)]], [0, 0])
    result = ijsp.solve(shop, "exact", time_limit=20)
    assert (result.status, result.lower_bound) == ("optimal", 15)


def test_interval_ft06_is_proven(each_prover):
    result = ijsp.solve(ijsp.load("i-ft06"), "exact")
    assert (result.status, result.lower_bound) == ("optimal", result.predicted)
    assert result.predicted > 0


def test_a_published_optimum(each_prover, poor_start):
    result = ijsp.solve(ijsp.load("ft06", due_factor=1.3, weighted=True), "exact", "crisp")
    assert (result.status, result.predicted) == ("optimal", 52)


def test_rounded_numbers_give_a_bound_but_no_proof(each_prover, poor_start):
    shop = ijsp.Instance([[(0, 1, np.pi), (1, 2)], [(1, np.e), (0, 1)], [(0, 2, 3)]], [1, 2, 3])
    result = ijsp.solve(shop, "exact")
    optimum = first_criterion(oracle.best_key(shop, "mp"), "mp")
    assert result.status == "converged"
    assert 0.9999 * optimum < result.lower_bound <= optimum


def test_a_time_limit_gives_a_bound_and_a_gap(each_prover):
    result = ijsp.solve(ijsp.load("i-la21"), "exact", time_limit=1)
    assert result.status == "time_limit"
    assert 0 <= result.lower_bound < 864.5  # the best known
    assert result.gap == pytest.approx(1 - result.lower_bound / result.predicted)


def test_ctrl_c_stops_the_proof(each_prover, poor_start):
    timer = threading.Timer(0.5, _thread.interrupt_main)
    timer.start()
    result = ijsp.solve(ijsp.load("i-la21"), "exact", time_limit=60)
    timer.join()
    assert result.status == "interrupted"
    assert result.lower_bound < result.predicted


@pytest.mark.parametrize("threads", [1, 2])
def test_decimal_durations_are_proven(each_prover, threads):
    shop, random = ijsp.load("ft06", due_factor=1.3, weighted=True), np.random.default_rng(1)
    jobs = [[(m, round(time + random.random(), 4)) for m, time, _ in job] for job in shop.jobs]
    shop = ijsp.Instance(jobs, shop.due_dates, shop.weights)
    assert ijsp.solve(shop, "exact", time_limit=60, threads=threads).status == "optimal"


@pytest.mark.parametrize("threads", [1, 2])
def test_large_coefficients_against_brute_force(each_prover, poor_start, threads):
    for seed in range(10):
        random = np.random.default_rng(seed)
        jobs = [
            [(m, int(random.integers(10**6, 10**7))) for m in random.permutation(2)]
            for _ in range(4)
        ]
        shop = ijsp.Instance(jobs, random.integers(0, 2 * 10**7, 4), random.integers(1, 10**5, 4))
        result = ijsp.solve(shop, "exact", time_limit=60, threads=threads)
        assert result.status == "optimal"
        assert oracle.key(result.schedule, "mp") == oracle.best_key(shop, "mp")


@pytest.mark.parametrize(
    ("seed", "jobs", "machines", "longest", "criterion"),
    [(350115, 5, 3, 10**5, "tardiness"), (916801, 6, 6, 10**7, "makespan")],
)
def test_cp_sat_lets_empty_tasks_share_a_moment_among_long_ones(
    request, poor_start, seed, jobs, machines, longest, criterion
):
    shop = shops.random_shop(seed, jobs, machines, longest)
    asked = {"ranking": "lex1", "criterion": criterion, "threads": 1}
    ours = ijsp.solve(shop, "exact", **asked)
    request.getfixturevalue("cp_sat")
    theirs = ijsp.solve(shop, "exact", **asked)
    assert (theirs.status, theirs.cost) == ("optimal", ours.cost)
