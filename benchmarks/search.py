"""The default search against listed values and CP-SAT, with two threads.

python benchmarks/search.py [seven] [larger] [cpsat] [weighted] [limits]

A schedule that beats a listed value and the record so far is saved in records.csv.
"""

import csv
import sys
from functools import partial

import numpy as np
from ortools.sat.python import cp_model

import ijsp
from ijsp.solver.exact.constraint_model import Model, WholeShop

import harness
from harness import SEVEN, table, target
from listed import PROVEN, REFERENCE, WEIGHTED

RECORDS = harness.HERE / "records.csv"


def keep_record(schedule: ijsp.Schedule, listed: float) -> None:
    with RECORDS.open(newline="") as file:
        header, *rows = csv.reader(file)
    records, name = {row[0]: row for row in rows}, schedule.instance.name
    best = (float(records[name][2]) + float(records[name][3])) / 2 if name in records else listed
    if schedule.tardiness.midpoint < best:
        values = (f"{value:.10g}" for value in (listed, *schedule.tardiness))
        records[name] = [name, *values, " ".join(map(str, schedule.sequence))]
        with RECORDS.open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *sorted(records.values())])


def midpoints(shop: ijsp.Instance, limit: float, seeds: int, listed: float) -> np.ndarray:
    schedules = [
        ijsp.solve(shop, seed=seed, time_limit=limit, threads=2).schedule for seed in range(seeds)
    ]
    for schedule in schedules:
        schedule.check()
        keep_record(schedule, listed)
    return np.array([schedule.tardiness.midpoint for schedule in schedules])


def against_reference(names: tuple[str, ...], limit: float, seeds: int) -> list[float]:
    row = table(f"{limit} s, {seeds} seeds", "instance", "reference", "best", "mean", "mean gap")
    gaps = []
    for name in names:
        found = midpoints(ijsp.load(name), limit, seeds, REFERENCE[name])
        gaps.append(found.mean() / REFERENCE[name] - 1)
        row(name, REFERENCE[name], found.min(), f"{found.mean():.1f}", f"{gaps[-1]:+.1%}")
    return gaps


def seven() -> None:
    gap = np.mean(against_reference(SEVEN, 2, 5))
    target(gap <= 0.01, f"mean gap <= 1% ({gap:+.2%})")


def larger() -> None:
    target(max(against_reference(ijsp.SUITE[7:], 20, 2)) <= 0, "each at or below its reference")


def cp_sat_midpoint(shop: ijsp.Instance) -> float | None:
    """The direct model with no hint. Building it does not count against its 20 seconds."""
    model, solver = Model(WholeShop.of(shop), lambda: True), cp_model.CpSolver()
    model.model.minimize(sum(model.costs))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, 20
    if solver.solve(model.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return ijsp.Schedule(shop, model.sequence(solver.value)).tardiness.midpoint


def cpsat() -> None:
    row, changes = (
        table("Against CP-SAT", "instance", "ours, 1 s, 3 seeds", "CP-SAT, 20 s", "difference"),
        [],
    )
    for name in ijsp.SUITE:
        ours, theirs = (
            midpoints(ijsp.load(name), 1, 3, REFERENCE[name]).mean(),
            cp_sat_midpoint(ijsp.load(name)),
        )
        changes += [ours / theirs - 1] if theirs else []
        row(name, f"{ours:.1f}", theirs or "no schedule", f"{changes[-1]:+.1%}" if theirs else "")
    summary = f"worst {max(changes):+.1%}, mean {np.mean(changes):+.1%}"
    target(
        max(changes) <= 0.01 and np.mean(changes) <= -0.15,
        f"none worse by 1%, 15% lower on average ({summary})",
    )


def weighted() -> None:
    row, gaps = (
        table("Weighted tardiness, 10 s, one seed", "instance", "best known", "ours", "gap"),
        {},
    )
    for name, listed in WEIGHTED.items():
        (found,) = midpoints(ijsp.load(name, due_factor=1.3, weighted=True), 10, 1, listed)
        gaps[name] = found / listed - 1
        row(name, listed, f"{found:.0f}", f"{gaps[name]:+.1%}")
    mean, reached = np.mean(list(gaps.values())), sum(gaps[name] == 0 for name in PROVEN)
    target(
        reached == 10 and mean <= 0.01, f"all 10 optima ({reached}), mean gap <= 1% ({mean:+.2%})"
    )


def limits() -> None:
    row, held = table("Time limits at 1,000 × 20", "objective", "limit, s", "taken, s"), []
    for objective in "interval", "crisp", "cvar":
        for limit in 0.05, 0.5, 2:
            solve = partial(ijsp.solve, objective=objective, time_limit=limit, threads=2)
            took = harness.seconds(partial(solve, ijsp.generate(1000, 20)))
            held.append(abs(took - limit) <= max(0.05, 0.05 * limit))
            row(objective, limit, f"{took:.3f}")
    target(all(held), "a limit holds to within 5% or 50 ms")
    runtime = ijsp.solve(ijsp.load("i-ft10"), threads=2).runtime
    print(f"\nWithout a limit, i-ft10 takes {runtime:.2f} s.")


if __name__ == "__main__":
    harness.main(
        {part.__name__: part for part in (seven, larger, cpsat, weighted, limits)}, sys.argv[1:]
    )
