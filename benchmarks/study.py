"""The default study's overhead and speed-up, and its findings beside the paper's.

python benchmarks/study.py [speed] [workers] [findings] [optima]
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from ijsp import study
from ijsp.study import runs

import harness
from harness import SCRATCH, seconds, target


def speed() -> None:
    inside = []

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            began = time.perf_counter()
            result = function(*arguments, **options)
            inside.append(time.perf_counter() - began)
            return result

        return call

    # The solves and simulations are timed within the study, so that both meet the same noise.
    originals = runs.solve, runs.simulate
    runs.solve, runs.simulate = map(timed, originals)
    one = seconds(lambda: study.run(output=SCRATCH / "one", report=False))
    runs.solve, runs.simulate = originals
    assert len(inside) == 2 * 1050
    print(f"\n1,050 runs: {one:.1f} s on one worker")
    target(
        one <= 1.15 * sum(inside),
        f"at most 1.15× the solves and simulations ({one / sum(inside):.3f})",
    )


def workers() -> None:
    """A tenth of the default study at a time, in turns: the machine's speed drifts over minutes."""
    folders = (SCRATCH / f"turn-{turn}" for turn in count())

    def measure(processes: int) -> float:
        return seconds(
            partial(study.run, output=next(folders), runs=3, workers=processes, report=False)
        )

    two, one = harness.in_turn(3, partial(measure, 2), partial(measure, 1))
    ratio = one.min() / two.min()
    target(ratio >= 1.7, f"two workers >= 1.7× ({ratio:.2f})")


def findings() -> None:
    tables = study.run(output=SCRATCH / "two", workers=2, report=False).tables()
    for name in "table3", "table4", "borda":
        print(f"\n{tables[name].title}\n\n{tables[name].to_markdown()}")

    def by_variant(title: str, label: str, rows: dict[str, np.ndarray]) -> None:
        row = harness.table(title, label, *study.VARIANTS)
        for name, values in rows.items():
            row(name, *(f"{value:.1f}" for value in values))

    executed = np.array([row[3] for row in tables["executed"].rows]).reshape(7, 5)
    by_variant(
        "Mean executed tardiness", "instance", dict(zip(harness.SEVEN, executed, strict=True))
    )

    wide = study.run(output=SCRATCH / "wide", runs=5, sensitivity=True, workers=2, report=False)
    epsilon = np.array([row[3:] for row in wide.tables()["sensitivity"].rows]).reshape(7, 9, 5)
    labels = [f"+{a}%, +{b}%" for a, b in runs.WIDENINGS]
    title = "Mean ε × 1000 over the seven, 5 runs each"
    by_variant(title, "durations, due dates", dict(zip(labels, epsilon.mean(axis=0), strict=True)))
    lower = (epsilon[:, -1] < epsilon[:, 0]).sum(axis=0).tolist()
    print(
        "\nInstances where the widest version has the lower ε:",
        dict(zip(study.VARIANTS, lower, strict=True)),
    )


def optima() -> None:
    """How near the GA comes to the optima of the four 10 × 10 shops."""
    done = study.run(harness.SEVEN[:4], output=SCRATCH / "optima", bounds=120, report=False)
    table = done.tables()["optima"]
    print(f"\n{table.title}\n\n{table.to_markdown()}")


if __name__ == "__main__":
    parts = speed, workers, findings, optima
    harness.main({part.__name__: part for part in parts}, sys.argv[1:])
