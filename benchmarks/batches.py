"""The batch methods beside `evaluate_batch` and `simulate`, and the memetic example.

python benchmarks/batches.py [rates] [memetic]
"""

import runpy
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import ijsp
from ijsp.operators import random_sequences

import harness
import listed
import records
from harness import SEVEN, in_turn, seconds, table, target

SCENARIOS, EVALUATIONS, SEEDS = 256, 2000, 20


def _best(*works: Callable[[], object], rounds: int = 41) -> np.ndarray:
    return in_turn(rounds, *(partial(seconds, work) for work in works)).min(axis=1)


def _shares(name: str) -> tuple[float, float, float, float]:
    evaluator = ijsp.Evaluator(shop := ijsp.load(name))
    rows = random_sequences(shop, 500_000 // shop.num_tasks, seed=0)
    costs, ends = _best(
        partial(evaluator.evaluate_batch, rows), partial(evaluator.completions_batch, rows)
    )
    simulate = partial(ijsp.simulate, evaluator.decode(rows[0]), 250 * SCENARIOS)
    one, triangular, many = _best(
        simulate,
        partial(simulate, distribution="triangular"),
        partial(evaluator.simulate_batch, rows[:250], SCENARIOS),
    )
    # With one evaluation, a row costs all but the search itself.
    improve = partial(evaluator.improve_batch, rows[: 10_000 // shop.num_tasks])
    idle, whole = _best(partial(improve, 1), partial(improve, EVALUATIONS), rounds=5)
    return costs / ends, one / many, one / triangular, idle / whole


def rates() -> None:
    header = (
        "completions_batch per evaluate_batch",
        "simulate_batch per simulate",
        "triangular per uniform",
        "improve_batch's overhead",
    )
    row, found = table("Rates on one core", "instance", *header), []
    with harness.one_core():
        for name in ijsp.SUITE:
            found.append(_shares(name))
            row(name, *(f"{share:.2f}×" for share in found[-1][:3]), f"{found[-1][3]:.1%}")
    ends, simulation, _, overhead = np.array(found).T
    target(ends.min() >= 0.75, "completions_batch at 75% of evaluate_batch's rate")
    target(simulation.min() >= 1, "simulate_batch at simulate's rate")
    target(overhead.max() <= 0.1, "improve_batch's overhead at most 10%")


def memetic() -> None:
    solve = runpy.run_path(str(harness.HERE.parent / "examples" / "memetic.py"))["memetic"]
    kept = records.read(harness.HERE / "records.csv")
    row, gaps = table(f"2 s, {SEEDS} seeds", "instance", "best known", "mean", "gap"), []
    for name in SEVEN:
        known = sum(map(float, kept[name][2:4])) / 2 if name in kept else listed.SUITE[name]
        found = [solve(ijsp.load(name), 2, seed) for seed in range(SEEDS)]
        mean = np.mean([schedule.tardiness.midpoint for schedule in found])
        gaps.append(mean / known - 1)
        row(name, known, f"{mean:.1f}", f"{gaps[-1]:+.1%}")
    target(max(gaps) <= 0.03, f"each within 3% (mean {np.mean(gaps):+.1%}, most {max(gaps):+.1%})")


if __name__ == "__main__":
    harness.main({part.__name__: part for part in (rates, memetic)}, sys.argv[1:])
