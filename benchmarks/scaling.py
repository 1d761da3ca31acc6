"""How reading and decoding grow with the number of tasks, on 20 machines.

python benchmarks/scaling.py [growth] [plants]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import ijsp

import harness

SIZES = 2000, 20_000, 200_000
ORDERS = 400, 4000, 40_000


def works(tasks: int) -> dict[str, Callable[[], object]]:
    shop, found = ijsp.generate(tasks // 20, 20), {}
    for suffix, name in ("json", "JSON"), ("csv", "CSV"), ("txt", "the authors' layout"):
        ijsp.write(shop, path := harness.SCRATCH / f"{tasks}.{suffix}")
        assert ijsp.read(path).durations.tolist() == shop.durations.tolist()
        found[f"read {name}"] = partial(ijsp.read, path)
    sequence = ijsp.operators.random_sequences(shop, 1, seed=0)[0]
    for decoder in "append", "insertion":
        found[f"{decoder} decoding"] = partial(ijsp.Evaluator(shop, decoder).evaluate, sequence)
    return found


def growth() -> None:
    by_size, exponents = [works(tasks) for tasks in SIZES], {}
    row = harness.table("Milliseconds", "work", *(f"{size:,} tasks" for size in SIZES), "exponent")
    for name in by_size[0]:
        times = [min(harness.seconds(each[name]) for _ in range(3)) for each in by_size]
        exponents[name] = np.log(times[-1] / times[0]) / np.log(SIZES[-1] / SIZES[0])
        row(name, *(f"{1000 * time:.4g}" for time in times), f"{exponents[name]:.2f}")
    del exponents["insertion decoding"]
    harness.target(
        max(exponents.values()) <= 1.25, "reading and appending are linear, but for caches"
    )


def plants() -> None:
    """Insertion decoding of a schedule's own sequence, which is what a search mostly does."""
    header = "load", *(f"{orders:,} orders" for orders in ORDERS), "largest step"
    row, steps = harness.table("Milliseconds of insertion decoding", *header), []
    for load in 0.7, 0.9, 1.0, 1.2:
        calls = []
        for orders in ORDERS:
            shop = ijsp.generate(orders, 15, load=load, due_factor=(1.8, 3.5), weighted=True)
            own = ijsp.solve(shop, max_evaluations=1).schedule.sequence
            calls.append(partial(harness.seconds, partial(ijsp.Evaluator(shop).evaluate, own)))
        times = harness.in_turn(25, *calls).min(axis=1)
        steps.append((times[1:] / times[:-1]).max())
        row(load, *(f"{1000 * time:.3g}" for time in times), f"{steps[-1]:.1f}×")
    harness.target(max(steps) <= 15, "at most 15 times the time for ten times the orders")


if __name__ == "__main__":
    harness.main({"growth": growth, "plants": plants}, sys.argv[1:])
