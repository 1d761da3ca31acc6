"""Our own prover through `solve`: against CP-SAT and published optima, and its share of `auto`."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

import ijsp
from ijsp.solver.exact.prover import forest, questions

import oracle
import shops

SIZES = (4, 4), (5, 3), (5, 5), (6, 4), (6, 6)


@pytest.mark.no_sanitizers
@pytest.mark.parametrize("criterion", ijsp.CRITERIA)
@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_it_agrees_with_cp_sat(poor_start, monkeypatch, criterion, ranking):
    for seed, (jobs, machines) in enumerate(SIZES, 10 * ijsp.RANKINGS.index(ranking)):
        shop = shops.random_shop(seed, jobs, machines, longest=12)
        if (jobs, machines) == (6, 6) and criterion != "flow_time":
            shop = ijsp.generate(6, 6, seed=seed, due_factor=(1.4, 1.7), weighted=True)
        if criterion == "max_tardiness":
            shop = ijsp.Instance(shop.jobs, shop.due_dates, None, shop.release_dates)
        asked = {"ranking": ranking, "criterion": criterion, "threads": 1 + seed % 2}
        ours = ijsp.solve(shop, "exact", **asked)
        with monkeypatch.context() as patch:
            patch.setattr(questions, "is_covered", lambda instance, criteria: False)
            theirs = ijsp.solve(shop, "exact", **asked | {"threads": 2})
        assert ours.status == theirs.status == "optimal"
        assert oracle.key(ours.schedule, ranking, criterion) == oracle.key(
            theirs.schedule, ranking, criterion
        )


@pytest.mark.no_sanitizers
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("name", "factor", "optimum"),
    [("la01", 1.3, 2299), ("la16", 1.5, 166), ("la17", 1.3, 899), ("la19", 1.5, 21)],
)
def test_published_optima_from_a_poor_schedule(poor_start, threads, name, factor, optimum):
    result = ijsp.solve(ijsp.load(name, due_factor=factor, weighted=True), "exact", threads=threads)
    assert (result.status, result.lower_bound, result.cost) == ("optimal", optimum, (optimum,) * 2)


@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_the_callback_sees_the_bound_rise_to_the_optimum(ranking):
    seen = []
    shop = ijsp.generate(8, 8, seed=3, due_factor=1.1)
    result = ijsp.solve(shop, "exact", ranking=ranking, callback=seen.append)
    bounds = [progress.lower_bound for progress in seen]
    assert all(before <= after for before, after in pairwise(bounds))
    assert len(set(bounds)) > 3
    assert (result.status, bounds[-1], result.gap) == ("optimal", result.lower_bound, 0)


def test_the_callback_can_stop_at_a_bound():
    result = ijsp.solve(ijsp.load("i-la21"), "exact", callback=lambda now: now.lower_bound > 200)
    assert result.status == "stopped"
    assert 200 < result.lower_bound < 864.5  # the best known


def test_a_full_stack_gives_a_bound_but_no_proof(monkeypatch):
    monkeypatch.setattr(forest, "STACK_BYTES", 1)
    result = ijsp.solve(ijsp.generate(6, 6, seed=1, due_factor=1.1), "exact")
    assert result.status == "converged"
    assert 0 < result.lower_bound < result.predicted


@pytest.mark.no_sanitizers
def test_a_shop_too_large_for_a_tree_gets_a_bound_in_time():
    result = ijsp.solve(ijsp.generate(400, 5, seed=1), "exact", time_limit=0.5)
    assert result.status == "time_limit"
    assert 0 <= result.lower_bound < result.predicted


def test_it_needs_no_extra():
    code = """
import sys, ijsp
sys.modules["ortools"] = None
print(ijsp.solve(ijsp.load("i-ft06"), "exact").status)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "optimal\n"


def test_auto_proves_the_workshop(root):
    result = ijsp.solve(ijsp.read(root / "examples" / "workshop.csv"))
    assert (result.status, result.gap, result.predicted) == ("optimal", 0, 9.25)


@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_autos_proofs_agree_with_brute_force(ranking):
    for seed in range(100, 115):
        shop = shops.tiny_shop(seed)
        result = ijsp.solve(shop, ranking=ranking)
        assert result.status == "optimal"
        assert oracle.key(result.schedule, ranking) == oracle.best_key(shop, ranking)


@pytest.mark.no_sanitizers
def test_autos_bound_depends_on_neither_threads_nor_path():
    outcomes = set()
    for path in shops.PATHS:
        for threads in 1, 2:
            with shops.on_path(path):
                result = ijsp.solve(ijsp.load("i-ft10"), threads=threads, max_evaluations=200_000)
            outcomes.add((result.lower_bound, result.evaluations, *result.schedule.sequence))
    assert len(outcomes) == 1
    assert 100 < result.lower_bound < 536  # the optimum; the bound without a search is 42


def test_rounded_numbers_never_get_the_status_optimal():
    random = np.random.default_rng(0)
    jobs = [[(m, random.random()) for m in random.permutation(3)] for _ in range(4)]
    result = ijsp.solve(ijsp.Instance(jobs, [1] * 4))
    assert result.status == "converged"
    assert 0 < result.gap < 1e-4


def test_a_cost_beyond_the_precision_of_floats_gets_no_proof(poor_start):
    shop = ijsp.Instance([[(0, 70)], [(0, 51)], [(0, 3)]], [-(2.0**52), 0, 0], [200, 1, 1])
    assert ijsp.solve(shop, "exact").status == "converged"
