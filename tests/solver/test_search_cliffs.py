"""Quality must not fall off where a number or a size is unusual. Budgets are counted in work."""

import numpy as np
import pytest

import ijsp
from ijsp.solver.search import budget

import oracle
import rules
import shops

pytestmark = pytest.mark.slow


def midpoint(shop, sequence):
    return ijsp.Schedule(shop, sequence).tardiness.midpoint


def found(shop, evaluations, **options):
    return ijsp.solve(shop, max_evaluations=evaluations, **options)


def changed(shop, jobs=(), due_dates=(), weights=None, release_dates=None, shift=0):
    """The shop with further jobs, or with other weights, or later."""
    releases = [*shop.release_dates + shift, *(release_dates or [shift] * len(jobs))]
    weights = [*(shop.weights if weights is None else weights), *[1] * len(jobs)]
    return ijsp.Instance(
        [*shop.jobs, *jobs], [*shop.due_dates + shift, *due_dates], weights, releases
    )


@pytest.mark.parametrize("name", ["i-la23", "i-ta42"])
@pytest.mark.parametrize("rate", [0.2, 5])
def test_a_time_limit_plans_as_well_as_its_work(monkeypatch, name, rate):
    """The clock runs on the work done, as on a machine far slower or faster than the usual one."""
    shop, evaluations = ijsp.load(name), 150_000
    by_work = np.mean([found(shop, evaluations, seed=seed).predicted for seed in range(3)])
    seconds = shop.num_tasks / (rate * budget.USUAL_RATE)
    monkeypatch.setattr(budget.Run, "elapsed", lambda run: run.evaluations * seconds)
    by_time = [
        ijsp.solve(shop, seed=seed, time_limit=evaluations * seconds, threads=1).predicted
        for seed in range(3)
    ]
    assert np.mean(by_time) <= 1.08 * by_work


@pytest.mark.parametrize(
    "shop", [ijsp.load("i-la33"), ijsp.load("i-ta52"), ijsp.generate(200, 10, load=0.95)], ids=repr
)
@pytest.mark.parametrize("evaluations", [20_000, 70_000])
def test_stopping_a_long_search_early_loses_little(shop, evaluations):
    stopped = found(shop, 10**9, callback=lambda progress: progress.evaluations >= evaluations)
    assert stopped.status == "stopped"
    by_then = min(entry.value for entry in stopped.history if entry.evaluations <= evaluations)
    assert by_then <= 1.1 * found(shop, evaluations).predicted


def test_progress_counts_all_work_so_far():
    result = found(ijsp.load("i-ta42"), 150_000)
    counts = [0, *(progress.evaluations for progress in result.history)]
    assert counts[-1] == result.evaluations
    assert 0 < np.diff(counts).min() <= np.diff(counts).max() < result.evaluations / 3


@pytest.mark.parametrize("weight", [1e4, 1e9])
def test_one_heavy_job_does_not_spoil_the_rest(weight):
    shop = ijsp.load("i-la23", due_factor=(1.5, 1.8))
    mild, heavy = (changed(shop, weights=[w] + [1] * 14) for w in (100, weight))
    for_mild = [found(mild, 400_000, seed=seed).schedule.sequence for seed in range(3)]
    for_heavy = [found(heavy, 400_000, seed=seed).predicted for seed in range(3)]
    assert np.mean(for_heavy) <= 1.05 * np.mean([midpoint(heavy, plan) for plan in for_mild])


@pytest.mark.parametrize(
    "extra",
    [
        {"jobs": [[(10, 100_000)]], "due_dates": [200_000]},
        {"jobs": [[(0, 0), (10, 10**7)]], "due_dates": [10**12]},
        {"jobs": [[(0, 50)]], "due_dates": [2 * 10**9], "release_dates": [1.8e9]},
    ],
    ids=["long", "longer", "released far later"],
)
def test_an_irrelevant_job_changes_nothing(extra):
    assert found(changed(ijsp.load("i-ft10"), **extra), 1_000_000).predicted <= 1.02 * 536


@pytest.mark.parametrize("objective", ["interval", "expected", "cvar"])
def test_the_origin_of_time_changes_nothing(objective):
    shop = ijsp.generate(12, 6, load=1.5)
    early, late = (found(changed(shop, shift=s), 30_000, objective=objective) for s in (0, 1.8e9))
    assert late.schedule.machine_orders == early.schedule.machine_orders
    assert late.history[-1].value == pytest.approx(early.history[-1].value)


def test_an_early_job_does_not_blur_the_times_of_much_later_ones():
    shop = ijsp.load("i-ft10")
    later = changed(shop, [[(0, 5)]], [10], release_dates=[0], shift=1.8e9)
    plain, moved = (found(each, 1_000_000, objective="expected") for each in (shop, later))
    assert moved.predicted <= 1.05 * plain.predicted


@pytest.mark.parametrize(("jobs", "machines"), [(64, 5), (128, 5), (4400, 20)])
def test_one_more_job_changes_little(jobs, machines):
    """At the first two sizes, jobs with intervals and then crisp ones stop fitting one window."""
    larger = ijsp.generate(jobs + 1, machines, spread=0 if jobs == 128 else None)
    smaller = ijsp.Instance(larger.jobs[:-1], larger.due_dates[:-1])
    results = [found(shop, 30_000_000 // shop.num_tasks) for shop in (smaller, larger)]
    assert results[1].predicted / (jobs + 1) ** 2 <= 1.03 * results[0].predicted / jobs**2
    filled = ijsp.Evaluator(larger).evaluate(results[1].schedule.sequence)
    assert filled.midpoint >= 0.98 * results[1].predicted


@pytest.mark.parametrize(
    "shop",
    [
        ijsp.generate(400, 10, seed=1, load=0.95, due_factor=(1.8, 3.5), weighted=True),
        ijsp.generate(1500, 20, seed=2, load=0.8, due_factor=(1.2, 2)),
        ijsp.generate(1500, 8, seed=3, load=0.9, due_factor=(4, 9), weighted=True),
        ijsp.generate(1000, 1, seed=4, load=1, due_factor=(2, 30), weighted=True),
        ijsp.generate(300, 20, seed=5, weighted=True),
        ijsp.generate(60, 10, seed=6, due_factor=(5, 6), spread=0),
    ],
    ids=repr,
)
def test_a_tenth_of_a_second_s_work_beats_a_textbook_rule(shop):
    rule = min(midpoint(shop, rules.apparent_tardiness_cost(shop, k).sequence) for k in (1, 3, 8))
    assert found(shop, 10_000_000 // shop.num_tasks).predicted <= rule


@pytest.mark.parametrize("objective", ["expected", "cvar"])
@pytest.mark.parametrize(
    "shop", [ijsp.load("i-la17"), ijsp.generate(150, 10, load=0.9, due_factor=(2, 3))], ids=repr
)
def test_sampled_objectives_run_better_than_the_interval_plan(shop, objective):
    def executed(**options):
        runs = ijsp.simulate(found(shop, 100_000_000 // shop.num_tasks, **options).schedule, 5000)
        return runs.mean if objective == "expected" else runs.cvar()

    assert executed(objective=objective) <= executed()


def test_a_tiny_budget_on_a_tiny_shop_is_spent_on_searching():
    for seed in range(15):
        shop = shops.tiny_shop(seed)
        result = ijsp.solve(shop, max_evaluations=5000)
        assert oracle.key(result.schedule, "mp") == oracle.best_key(shop, "mp")
        assert result.evaluations < 6000
