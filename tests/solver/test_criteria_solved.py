"""Each criterion, and each pair of them, in every method."""

from itertools import permutations

import numpy as np
import pytest

import ijsp

import oracle
import shops

OTHERS = ijsp.CRITERIA[1:]
PAIRS = list(permutations(ijsp.CRITERIA, 2))


def tiny(seed):
    return shops.partly_dated(shops.tiny_shop(seed), seed) if seed % 2 else shops.tiny_shop(seed)


@pytest.mark.parametrize("method", ["auto", "ga", "exact"])
@pytest.mark.parametrize("criterion", OTHERS)
@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_tiny_shops_reach_the_optimum(method, criterion, ranking):
    for seed in range(8):
        shop = tiny(seed)
        result = ijsp.solve(shop, method, ranking=ranking, criterion=criterion, threads=1)
        best = oracle.best_key(shop, ranking, criterion)
        assert oracle.key(result.schedule, ranking, criterion) == best
        assert result.cost == result.history[-1].cost
        assert result.schedule.tardiness == result.history[-1].tardiness
        if method != "ga":
            value = best[0] / (2 if ranking in ("mp", "yx") else 1)
            assert result.lower_bound <= value
            assert result.status != "optimal" or (result.lower_bound, result.gap) == (value, 0)
        assert method != "exact" or result.status == "optimal"


@pytest.mark.parametrize("method", ["auto", "ga", "exact"])
@pytest.mark.parametrize(("first", "then"), PAIRS)
def test_tiny_shops_reach_the_optimum_of_two_criteria(method, first, then):
    for seed, ranking in enumerate(ijsp.RANKINGS, PAIRS.index((first, then))):
        shop = tiny(seed)
        result = ijsp.solve(shop, method, ranking=ranking, criterion=first, then=then, threads=1)
        wanted = oracle.best_key(shop, ranking, first, then)
        assert oracle.key(result.schedule, ranking, first, then) == wanted
        assert (result.criterion, result.cost) == (first, result.schedule.cost(first))


@pytest.mark.parametrize("criterion", OTHERS)
def test_a_prover_finds_the_optimum_without_the_search(each_prover, poor_start, criterion):
    """With a time limit, so that the relaxations' bounds must hold too."""
    for seed in range(16):
        shop, ranking = tiny(seed), ijsp.RANKINGS[seed % 4]
        shop = shop.crisp() if seed % 5 == 0 else shop
        then = [name for name in ijsp.CRITERIA if name != criterion][seed // 4]
        result = ijsp.solve(
            shop, "exact", "interval", ranking, 0, 60, 1, criterion=criterion, then=then
        )
        wanted = oracle.best_key(shop, ranking, criterion, then)
        assert oracle.key(result.schedule, ranking, criterion, then) == wanted
        assert result.status == "optimal"


@pytest.mark.parametrize("criterion", ijsp.CRITERIA)
@pytest.mark.parametrize("objective", ["expected", "cvar"])
def test_sampled_objectives_match_brute_force(criterion, objective):
    def measure(schedule):
        runs = ijsp.simulate(schedule, 20_000, seed=9, criterion=criterion)
        return runs.mean if objective == "expected" else runs.cvar()

    for seed in range(4):
        shop = tiny(seed)
        result = ijsp.solve(shop, objective=objective, criterion=criterion, threads=1)
        best = min(measure(ijsp.Schedule(shop, each)) for each in oracle.all_schedules(shop))
        assert measure(result.schedule) == pytest.approx(best, rel=0.02, abs=0.02)
        assert result.predicted == pytest.approx(measure(result.schedule), rel=0.03, abs=0.05)
        assert result.history[-1].value == pytest.approx(result.predicted, rel=0.05, abs=0.1)


@pytest.mark.parametrize("criterion", OTHERS)
def test_the_crisp_objective_predicts_the_cost_at_the_midpoints(criterion):
    shop = tiny(3)
    result = ijsp.solve(shop, objective="crisp", criterion=criterion, threads=1)
    assert 2 * result.predicted == oracle.best_key(shop.crisp(), "mp", criterion)[0]


@pytest.mark.parametrize(("name", "optimum"), [("ft10", 930), ("la21", 1046), ("orb01", 1059)])
def test_published_optimal_makespans(name, optimum):
    result = ijsp.solve(ijsp.Instance(ijsp.load(name).jobs))
    result.schedule.check()
    assert result.cost == (optimum, optimum)
    assert result.gap == (optimum - result.lower_bound) / optimum > 0


@pytest.mark.parametrize(("name", "optimum"), [("la01", 666), ("la31", 1784), ("ta71", 5464)])
def test_the_search_stops_at_a_machines_load(name, optimum):
    result = ijsp.solve(ijsp.load(name), criterion="makespan", time_limit=600)
    assert (result.status, result.lower_bound, result.gap) == ("optimal", optimum, 0)
    assert result.cost == (optimum, optimum)


def test_the_makespan_among_the_schedules_without_a_late_job():
    result = ijsp.solve(ijsp.load("ft10", due_factor=4), then="makespan")
    assert (result.cost, result.schedule.makespan) == ((0, 0), (930, 930))
    assert (result.status, result.gap) == ("converged", 0)  # 930 is not proven


@pytest.mark.parametrize("method", ["auto", "ga"])
@pytest.mark.parametrize(
    ("first", "then"),
    [("late_jobs", "makespan"), ("late_jobs", "tardiness"), ("makespan", "flow_time")],
)
def test_a_second_criterion_gains_without_a_loss_in_the_first(method, first, then):
    shop = ijsp.load("i-la01")
    alone, both = (ijsp.solve(shop, method, criterion=first, then=each) for each in (None, then))
    assert both.cost.midpoint <= alone.cost.midpoint
    assert both.schedule.cost(then).midpoint < alone.schedule.cost(then).midpoint
    values = [progress.value for progress in both.history]
    assert values == sorted(values, reverse=True)


def test_two_criteria_share_one_budget():
    result = ijsp.solve(ijsp.load("i-ft10"), then="makespan", max_evaluations=40_000)
    assert result.status == "evaluation_limit"
    assert 40_000 <= result.evaluations < 44_000


def test_a_stop_ends_both_criteria():
    result = ijsp.solve(ijsp.load("i-ft10"), then="makespan", callback=lambda _: True)
    assert (result.status, len(result.history)) == ("stopped", 1)


def test_the_second_criterion_must_be_another():
    with pytest.raises(ijsp.InputError, match="then must differ"):
        ijsp.solve(ijsp.Instance([[(0, 1)]]), then="makespan")


@pytest.mark.parametrize("criterion", OTHERS)
def test_a_seed_gives_one_schedule_on_any_threads_and_path(criterion):
    found = []
    for threads, path in enumerate([*shops.PATHS, "scalar"], 1):
        with shops.on_path(path):
            shop = shops.rebuilt(ijsp.load("i-la21"))
            options = {"criterion": criterion, "then": "tardiness", "max_evaluations": 60_000}
            found.append(ijsp.solve(shop, threads=threads, **options).schedule.sequence.tolist())
    assert found == [found[0]] * len(found)


@pytest.mark.parametrize("criterion", OTHERS)
@pytest.mark.parametrize("objective", ["interval", "expected"])
def test_the_origin_of_time_does_not_matter(criterion, objective):
    shop, origin, found = ijsp.load("i-la01"), 1_800_000_000, []
    for shift in 0, origin:
        moved = ijsp.Instance(shop.jobs, shop.due_dates + shift, None, np.full(10, shift))
        result = ijsp.solve(moved, objective=objective, criterion=criterion, max_evaluations=10**5)
        found.append(result.predicted - shift * (criterion == "makespan"))
    assert found[1] == pytest.approx(found[0], rel=0.02)


def test_a_long_pause_between_releases_still_counts_for_the_makespan():
    jobs = [*ijsp.load("ft06").jobs, *ijsp.load("ft06").jobs]
    shop = ijsp.Instance(jobs, release_dates=[0] * 6 + [10**6] * 6)
    assert ijsp.solve(shop).cost == (10**6 + 55, 10**6 + 55)


@pytest.mark.parametrize("criterion", ["tardiness", "late_jobs", "flow_time"])
def test_a_job_of_no_duration_does_not_wait_for_a_far_release(criterion):
    shop = ijsp.Instance([[(1, 0), (0, 0)], [(0, 0)]], [1, None], release_dates=[0, 10**6])
    result = ijsp.solve(shop, criterion=criterion, warm_start=[1, 0, 0])
    assert (result.cost, result.status) == ((0, 0), "optimal")
