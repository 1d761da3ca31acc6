"""The default search against listed values, with two threads.

python benchmarks/search.py [plants] [seven] [larger] [weighted] [records] [limits]

A schedule that beats a listed value and the record so far is saved in records.csv.
"""

import subprocess
import sys
from collections.abc import Mapping
from functools import partial

import numpy as np

import ijsp

import harness
import listed
import records as kept
from harness import SEVEN, table, target

RECORDS = harness.HERE / "records.csv"
SEEDS = 3


def gaps(values: Mapping[str, float], limit: float, seeds: int = SEEDS) -> np.ndarray:
    """Prints a table, and returns each instance's mean gap to its value."""
    row = table(f"{limit} s, {seeds} seeds", "instance", "listed", "best", "mean", "mean gap")
    result = []
    for name, value in values.items():
        shop, found = harness.load(name), []
        for seed in range(seeds):
            solved = ijsp.solve(shop, seed=seed, time_limit=limit, threads=2)
            solved.schedule.check()
            found.append(solved.cost.midpoint)
            if name not in listed.PLANTS:
                kept.keep(RECORDS, name, solved, value)
        result.append(np.mean(found) / value - 1)
        row(name, value, min(found), f"{np.mean(found):.1f}", f"{result[-1]:+.1%}")
    return np.array(result)


def plants() -> None:
    for limit, column, most in (0.1, 0, 0), (1, 1, 0.1), (10, 2, 0.05):
        worst = gaps({name: row[column] for name, row in listed.PLANTS.items()}, limit).max()
        target(worst <= most, f"each plant at most {most:.0%} above (worst {worst:+.1%})")


def seven() -> None:
    gap = gaps({name: listed.SUITE[name] for name in SEVEN}, 1, seeds=5).mean()
    target(gap <= 0.005, f"mean gap <= 0.5% ({gap:+.2%})")


def larger() -> None:
    values = {name: listed.SUITE[name] for name in ijsp.SUITE[7:]}
    gap = gaps(values, 2).mean()
    target(gap <= 0.04, f"mean gap <= 4% ({gap:+.2%})")
    worst = gaps(values, 20).max()
    target(worst <= 0, f"each at or below its value (worst {worst:+.2%})")


def _weighted(first: int, last: int) -> dict[str, float]:
    return dict(list(listed.WEIGHTED.items())[first - 1 : last])


def weighted() -> None:
    gap = gaps(_weighted(21, 40), 10).mean()
    target(gap <= 0.01, f"mean gap <= 1% ({gap:+.2%})")


def records() -> None:
    below = (gaps(_weighted(21, 40), 60, seeds=1) < 0).sum()
    target(below >= 5, f"below the lowest listed value on five ({below})")


def limits() -> None:
    row, held = table("Time limits at 1,000 × 20", "objective", "limit, s", "taken, s"), []
    for objective in "interval", "crisp", "cvar":
        for limit in 0.05, 0.5, 2:
            solve = partial(ijsp.solve, objective=objective, time_limit=limit, threads=2)
            took = harness.seconds(partial(solve, ijsp.generate(1000, 20)))
            held.append(abs(took - limit) <= max(0.05, 0.05 * limit))
            row(objective, limit, f"{took:.3f}")
    target(all(held), "a limit holds to within 5% or 50 ms")

    row = table("Without a limit", "instance", "seconds")
    for name in "i-ft10", "i-ta41", "plant-1500":
        row(name, f"{ijsp.solve(harness.load(name), threads=2).runtime:.1f}")

    for objective in "interval", "cvar":
        code = f"""
import ijsp, resource
ijsp.solve(ijsp.generate(10_000, 20), objective={objective!r}, time_limit=5, threads=2)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""
        peak = float(subprocess.check_output([sys.executable, "-c", code], cwd=harness.SCRATCH))
        target(peak < 500, f"{objective} on 200,000 tasks in under 500 MB ({peak:.0f} MB)")


if __name__ == "__main__":
    parts = plants, seven, larger, weighted, records, limits
    harness.main({part.__name__: part for part in parts}, sys.argv[1:])
