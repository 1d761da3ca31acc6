"""The search's kernels, each against the oracle."""

import numpy as np
import pytest

import ijsp
from ijsp._local_search import engine
from ijsp._local_search.timeline import Timeline
from ijsp._native import breeding, risk
from ijsp._native.compiled import compiled
from ijsp._native.priorities import dispatch
from ijsp._native.settings import Stage
from ijsp.solver.search.dispatching import Rule

import oracle
import shops
from searching import Stepper


def cost(shop, sequence):
    return sum(oracle.exact_tardiness(shop, sequence, insertion=False))


def lane_shop(seed, jobs, kind):
    """Weights and times that lanes hold without rounding; wide ones need 32 bits."""
    shop = shops.random_shop(seed, jobs, longest=999 if kind == "wide" else 9)
    tasks = [[(m, up if kind == "crisp" else low, up) for m, low, up in job] for job in shop.jobs]
    due = np.abs(shop.due_dates[:, 1:] - [0 if kind == "crisp" else 2, 0])
    late = [[(3, 1)]], [[40_000 * (kind == "wide")] * 2], [1], [40_000 * (kind == "wide")]
    parts = tasks, np.sort(due).tolist(), shop.weights.tolist(), shop.release_dates.tolist()
    return ijsp.Instance(*(part + extra for part, extra in zip(parts, late, strict=True)))


@pytest.mark.parametrize("kind", ["narrow", "crisp", "wide"])
@pytest.mark.parametrize("jobs", [1, 5, 12, 20, 30, 60])
def test_exact_swaps_are_the_same_on_every_path_and_never_lose(jobs, kind):
    shop, results = lane_shop(jobs, jobs, kind), []
    starts = shops.sequences(shop, 6).astype(np.int32)
    for path in shops.PATHS:
        with shops.on_path(path):
            chains = [Stepper(shop, start) for start in starts]
            for chain in chains:
                chain.step(Stage.ANNEALING, 36, seed=1)
            results.append([chain.current.tolist() for chain in chains])
    assert results == [results[-1]] * len(results)
    gains = [cost(shop, old) - cost(shop, new) for old, new in zip(starts, results[0], strict=True)]
    assert min(gains) >= 0
    assert max(gains) > 0 or jobs == 1


@pytest.mark.parametrize("kind", ["narrow", "crisp", "wide"])
def test_exact_swaps_know_the_cost_of_every_shift(path, kind):
    """A longer step repeats a shorter one and shifts more jobs, so it ends no worse."""
    for seed in range(6):
        shop, costs = lane_shop(seed, 9, kind), []
        for annealings in range(1, 20):
            chain = Stepper(shop, shop.task_jobs)
            chain.goal = chain.goal._replace(typical_weight=16)  # so hot that many swaps lose
            chain.step(Stage.ANNEALING, 12 * annealings + 0.01, seed)
            costs.append(cost(shop, chain.current))
        assert costs == sorted(costs, reverse=True)
        assert costs[-1] < cost(shop, shop.task_jobs)


@pytest.mark.parametrize("kind", ["narrow", "crisp", "wide"])
@pytest.mark.parametrize("lanes", [4, 10, 128])
def test_windows_improve_a_shop_that_no_one_window_holds(monkeypatch, lanes, kind):
    monkeypatch.setattr(engine, "MOST_LANES", lanes)
    shop, results = lane_shop(lanes, 140, kind), []
    start = ijsp.Schedule(shop, shop.task_jobs).sequence
    for path in shops.PATHS:
        with shops.on_path(path):
            chain = Stepper(shop, start)
            chain.step(Stage.ANNEALING, 24, seed=1)
            results.append(chain.current.tolist())
    assert results == [results[-1]] * len(results)
    assert sorted(results[0]) == shop.task_jobs.tolist()
    assert cost(shop, results[0]) < cost(shop, start) or lanes == 4


def test_prices_sort_one_machine_by_weighted_duration():
    """Smith's rule is optimal when all jobs are late."""
    durations, weights = np.array([7, 3, 9, 4, 8, 5]), np.array([1, 2, 4, 1, 3, 5])
    shop = ijsp.Instance([[(0, p)] for p in durations], [-99] * 6, weights)
    best = Stepper(shop, shop.task_jobs).step(Stage.PRICED_SWEEPS, 200)
    assert best.tolist() == np.argsort(durations / weights).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_prices_return_the_best_that_they_met(seed):
    """The stage is so long that its temperature is the same in all of these sweeps."""
    shop, costs = shops.random_shop(seed, 25, 4), []
    for sweeps in range(1, 15):
        chain = Stepper(shop, shop.task_jobs)
        chain.goal = chain.goal._replace(typical_weight=10)
        costs.append(cost(shop, chain.step(Stage.PRICED_SWEEPS, 2**60, seed, 0, sweeps / 2**60)))
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < cost(shop, shop.task_jobs)


def dispatched(shop, rule):
    genes = np.empty(shop.num_tasks, dtype=np.int32)
    by_release = np.argsort(shop.release_dates, kind="stable").astype(np.int32)
    dispatch(compiled(shop).with_modes(), rule, 5, by_release, genes)
    return genes


@pytest.mark.parametrize("jobs", [1, 8, 150])
def test_dispatching_leaves_no_machine_idle_while_a_task_waits(jobs):
    shop = shops.random_shop(jobs, jobs)
    starts, ends = (
        times[:, 1] for times in oracle.task_times(shop, dispatched(shop, Rule(pessimism=1)), False)
    )
    ready = np.roll(ends, 1)
    ready[shop.first_tasks[:-1]] = shop.release_dates
    for task, machine in enumerate(shop.machines):
        overlap = np.minimum(ends, starts[task]) - np.maximum(starts, ready[task])
        assert overlap.clip(0)[shop.machines == machine].sum() == starts[task] - ready[task]


def test_a_long_queue_is_served_by_priority():
    weights = np.random.default_rng(0).permutation(300) + 1
    shop = ijsp.Instance([[(0, 1)]] * 300, [0] * 300, weights)
    assert weights[dispatched(shop, Rule())].tolist() == list(range(300, 0, -1))


@pytest.mark.parametrize("tail", [1, 0.5, 0.1, 0.001])
def test_the_measure_on_a_stored_sample(path, tail):
    shop = shops.random_shop(3, jobs=7)
    durations, due_dates = (np.round(drawn) for drawn in ijsp.sample_scenarios(shop, 192))
    sample = np.hstack([durations, due_dates]).astype(np.float32).reshape(3, 64, -1)
    rows = shops.sequences(shop, 4).astype(np.int32)
    measured = risk.measure(
        compiled(shop).shop, sample.swapaxes(1, 2).copy(), sample[..., 0].size, tail, rows
    )
    values = [oracle.execute(shop, row, durations, due_dates) @ shop.weights for row in rows]
    assert measured == pytest.approx(
        [ijsp.Simulation(v, 1, np.zeros(7)).cvar(tail) for v in values]
    )


def test_mutations_keep_each_job_s_count():
    shop = shops.random_shop(2, 9)
    starts = shops.sequences(shop, 200).astype(np.int32)
    shifted, overtaken = starts.copy(), starts.copy()
    breeding.shift_jobs(shifted, 1, 0.9, seed=1)
    breeding.move_tasks(compiled(shop).with_modes(), overtaken, seed=1)
    for rows in shifted, overtaken:
        assert (np.sort(rows) == shop.task_jobs).all()
        assert (rows != starts).any(axis=1).mean() > 0.6


def test_the_timeline_cuts_out_what_no_work_can_fill():
    shop = ijsp.Instance(
        [[(0, 2, 3)], [(0, 4)], [(0, 1)]],
        [(1001, 5000), 1003, (8995, 9001)],
        None,
        [1000, 1002, 9000],
    )
    ticks = compiled(shop).ticks
    timeline = Timeline(compiled(shop))
    assert timeline.release_dates.tolist() == [0, 2, 10]
    assert timeline.due_dates(ticks.due_dates).tolist() == [[1, 9], [3, 3], [5, 11]]


def test_prices_improve_on_dispatching_where_tasks_can_change_machines():
    plant = ijsp.generate(300, 10, load=0.95, weighted=True, alternatives=3)
    start = ijsp.solve(plant, max_evaluations=300).schedule._genes
    best = Stepper(plant, start).step(Stage.PRICED_SWEEPS, 1000)
    before, after = compiled(plant).costs(np.array([start, best])).sum(axis=1)
    assert after < 0.85 * before
