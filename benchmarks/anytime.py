"""Quality against time for the default search, the paper's GA and CP-SAT, each on two threads.

python benchmarks/anytime.py    draws docs/benchmarks/quality-against-time.png

The search has a run for each limit, and one long run whose history shows what Ctrl-C would keep.
"""

import math
import sys
import time
from pathlib import Path

import numpy as np
from ijsp.solver.exact.constraint_model import Model
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from ortools.sat.python import cp_model

import ijsp
from ijsp._model.criteria import TARDINESS
from ijsp.plot import canvas
from ijsp.solver.exact.whole_shop import WholeShop

import harness

NAMES = "i-ta21", "plant-100"
LIMITS = 0.1, 0.3, 1, 3, 10, 60
PICTURE = Path(__file__).parents[1] / "docs" / "benchmarks" / "quality-against-time.png"

Curve = list[tuple[float, float]]


def history(shop: ijsp.Instance, **options: object) -> tuple[Curve, float]:
    result = ijsp.solve(shop, time_limit=LIMITS[-1], threads=2, **options)
    return [(entry.runtime, entry.value) for entry in result.history], result.predicted


def cp_sat(shop: ijsp.Instance) -> Curve:
    """The direct model with no hint. Building it does not count."""
    model, solver, curve = (
        Model(WholeShop.of(shop, [TARDINESS]), lambda: True),
        cp_model.CpSolver(),
        [],
    )

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            value = ijsp.Schedule(shop, model.sequence(self.value)).tardiness.midpoint
            curve.append((time.perf_counter() - began, value))

    model.model.minimize(sum(model.costs[0]))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, LIMITS[-1]
    began = time.perf_counter()
    solver.solve(model.model, Recorder())
    return curve


def best_by(curve: Curve, seconds: float) -> float:
    return min((value for at, value in curve if at <= seconds), default=math.inf)


def compare(name: str, ax: Axes) -> None:
    shop = harness.load(name)
    stopped, last = history(shop)
    limited = [
        np.mean([ijsp.solve(shop, seed=s, time_limit=limit, threads=2).predicted for s in range(3)])
        for limit in LIMITS[:-1]
    ] + [last]
    curves = {
        "auto, stopped early": (stopped, canvas.SKY),
        "the paper's GA": (history(shop, method="ga")[0], canvas.ORANGE),
        "CP-SAT": (cp_sat(shop), canvas.PURPLE),
    }
    row = harness.table(name, "seconds", "auto with that limit", *curves)
    for limit, value in zip(LIMITS, limited, strict=True):
        row(limit, f"{value:.0f}", *(f"{best_by(c, limit):.0f}" for c, _ in curves.values()))
    loss = max(best_by(stopped, at) / value - 1 for at, value in zip(LIMITS, limited, strict=True))
    harness.target(loss <= 0.1, f"stopping early loses at most 10% ({loss:+.1%})")

    ax.plot(LIMITS, limited, "o-", color=canvas.BLUE, label="auto, with that limit", zorder=3)
    moments = np.geomspace(LIMITS[0], LIMITS[-1], 400)
    for label, (curve, colour) in curves.items():
        ax.plot(moments, [best_by(curve, at) for at in moments], color=colour, label=label)
    # CP-SAT's first schedules are a hundred times as late, and would flatten the other curves.
    ax.set(xscale="log", yscale="log", xlabel="seconds", ylim=(0.85 * last, 8 * last))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    ax.yaxis.set_minor_locator(NullLocator())
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    ax.set_title(f"{name}: {shop.num_jobs} jobs, {shop.num_tasks} tasks", loc="left")
    ax.grid(color="#e4e4e4")


def draw() -> None:
    figure = canvas.new_figure((9, 3.8))
    axes = figure.subplots(1, len(NAMES))
    for name, ax in zip(NAMES, axes, strict=True):
        compare(name, canvas.prepared(ax))
    axes[0].set_ylabel("midpoint of the tardiness")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    canvas.save(figure, PICTURE)


if __name__ == "__main__":
    harness.main({"draw": draw}, sys.argv[1:])
