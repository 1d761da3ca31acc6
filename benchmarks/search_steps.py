"""The steps of someone else's search: write-back, and the costs of a schedule's neighbours.

python benchmarks/search_steps.py [write_back] [neighbours]
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import ijsp
from ijsp.operators import random_sequences

import harness
from harness import in_turn, table, target

FROM_20_BY_20 = "i-ta21", "i-ta41", "i-ta51", "i-ta71"
WITH_FEATURES = "plant-400"
SCHEDULES = 8


def _cpu_seconds(work: Callable[[], object]) -> float:
    began = time.thread_time()
    work()
    return time.thread_time() - began


def _best(*works: Callable[[], object]) -> np.ndarray:
    return in_turn(41, *(partial(_cpu_seconds, work) for work in works)).min(axis=1)


def write_back() -> None:
    row = table("Thousands per second", "instance", "evaluate_batch", "decode_batch", "share")
    shares = {}
    for name in *ijsp.SUITE, WITH_FEATURES:
        evaluator = ijsp.Evaluator(shop := harness.load(name))
        rows = random_sequences(shop, 500_000 // shop.num_tasks, seed=0)
        times = _best(
            partial(evaluator.evaluate_batch, rows), partial(evaluator.decode_batch, rows)
        )
        shares[name] = times[0] / times[1]
        row(name, *(f"{len(rows) / each / 1e3:.0f}" for each in times), f"{shares[name]:.2f}")
    least = min(shares[name] for name in ijsp.SUITE)
    target(least >= 0.6, f"decode_batch >= 0.6 of evaluate_batch on the suite (least {least:.2f})")


def _neighbour_times(name: str, criterion: str) -> tuple[float, float, float]:
    """The neighbours of a schedule, and the seconds for one by `neighbours` and by appending.

    The schedules are those of a short local search. Appending gets its sequences ready-made, in one
    batch per schedule, whereas the time of `neighbours` includes finding the critical paths.
    """
    shop = harness.load(name)
    evaluator = ijsp.Evaluator(shop, "append", criterion=criterion)
    sequences, _ = evaluator.improve_batch(random_sequences(shop, SCHEDULES, seed=0), 300)
    batches = []
    for sequence in sequences:
        machines = evaluator.decode(sequence).machines
        swaps, costs = evaluator.neighbours(sequence)
        batches.append(np.array([evaluator.swapped(sequence, swap) for swap in swaps]))
        assert (evaluator.evaluate_batch(batches[-1], machines=machines) == costs).all()
    count = sum(map(len, batches))
    ours, appending = _best(
        lambda: [evaluator.neighbours(sequence) for sequence in sequences],
        lambda: [evaluator.evaluate_batch(batch) for batch in batches],
    )
    return count / SCHEDULES, ours / count, appending / count


def neighbours() -> None:
    header = "instance", "criterion", "neighbours", "ns each", "by appending", "ratio"
    row, ratios = table("A neighbour's exact cost", *header), {}
    for name in "i-ft10", *FROM_20_BY_20, "i-ta21-seconds", WITH_FEATURES:
        for criterion in "tardiness", "makespan":
            count, ours, appending = _neighbour_times(name, criterion)
            ratios[name, criterion] = appending / ours
            times = (f"{each * 1e9:.0f}" for each in (ours, appending))
            row(name, criterion, f"{count:.0f}", *times, f"{appending / ours:.1f}×")
    for criterion in "tardiness", "makespan":
        least = min(ratios[name, criterion] for name in FROM_20_BY_20)
        target(least >= 3, f"{criterion}: 3 times as fast from 20×20 on (least {least:.1f})")


if __name__ == "__main__":
    with harness.one_core():
        harness.main({part.__name__: part for part in (write_back, neighbours)}, sys.argv[1:])
