"""`simulate` of one plan in 10,000 scenarios of the user's own, against a NumPy loop over tasks.

python benchmarks/own_scenarios.py
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import ijsp
from ijsp.operators import random_sequences

import harness
from harness import in_turn, table, target

SCENARIOS = 10_000
NAMES = "i-ft10", "i-la21", "i-la31", "i-ta71"


def _loop(
    schedule: ijsp.Schedule, criterion: str, durations: np.ndarray, due_dates: np.ndarray
) -> np.ndarray:
    """`durations` has a row per task. The loop allocates nothing, and checks nothing."""
    shop = schedule.instance
    job_ends = np.zeros((shop.num_jobs, SCENARIOS))
    machine_ends = np.zeros((shop.num_machines, SCENARIOS))
    next_tasks, machines = shop.first_tasks.tolist(), shop.machines.tolist()
    for job in schedule.sequence.tolist():
        task, ends = next_tasks[job], job_ends[job]
        np.maximum(ends, machine_ends[machines[task]], out=ends)
        ends += durations[task]
        machine_ends[machines[task]] = ends
        next_tasks[job] += 1
    if criterion == "makespan":
        return job_ends.max(axis=0)
    return shop.weights @ np.maximum(job_ends - due_dates.T, 0)


def _cpu_seconds(work: Callable[[], object]) -> float:
    began = time.thread_time()
    work()
    return time.thread_time() - began


def _best_seconds(name: str, criterion: str) -> tuple[float, float]:
    """Of NumPy, with the better of two layouts, and of ijsp."""
    shop, random = ijsp.load(name), np.random.default_rng(0)
    schedule = ijsp.Evaluator(shop).decode(random_sequences(shop, 1, seed=0)[0])
    durations = shop.likely_durations * random.lognormal(0, 0.2, (SCENARIOS, shop.num_tasks))
    due_dates = random.uniform(*shop.due_dates.T, (SCENARIOS, shop.num_jobs))
    works = (
        lambda: _loop(schedule, criterion, durations.T, due_dates),
        lambda: _loop(schedule, criterion, np.ascontiguousarray(durations.T), due_dates),
        lambda: ijsp.simulate(schedule, (durations, due_dates), criterion=criterion).costs,
    )
    np.testing.assert_allclose(works[2](), works[0](), rtol=1e-12)
    rounds = max(4000 // shop.num_tasks, 3)
    *theirs, ours = in_turn(rounds, *(partial(_cpu_seconds, work) for work in works)).min(axis=1)
    return min(theirs), ours


def rates() -> None:
    header = "tasks", "criterion", "NumPy, ms", "simulate, ms", "ratio"
    row, ratios = table(f"One plan in {SCENARIOS:,} own scenarios", "instance", *header), []
    with harness.one_core():
        for name in NAMES:
            for criterion in "tardiness", "makespan":
                theirs, ours = _best_seconds(name, criterion)
                ratios.append(theirs / ours)
                times = f"{1000 * theirs:.2f}", f"{1000 * ours:.2f}"
                row(name, ijsp.load(name).num_tasks, criterion, *times, f"{ratios[-1]:.1f}×")
    mean = statistics.geometric_mean(ratios)
    figures = f"least {min(ratios):.1f}, geometric mean {mean:.1f}"
    target(min(ratios) >= 3, f"3 times NumPy's rate on every shop ({figures})")


if __name__ == "__main__":
    harness.main({"rates": rates}, sys.argv[1:])
