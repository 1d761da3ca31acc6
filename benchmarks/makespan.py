"""The makespan against the authors' results, the best known values and CP-SAT, with two threads.

python benchmarks/makespan.py DATA [quick] [short] [long] [crisp] [industrial] [replay]

docs/benchmarks/makespan.md says what the folder DATA holds. A schedule that beats the authors' best
and the record so far is saved in makespan-records.csv.
"""

import csv
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import ijsp

import cp_sat
import harness
import records
from harness import table, target

RECORDS = harness.HERE / "makespan-records.csv"
INDUSTRIAL = {"bel00": 766329, "bel04": 408633, "bel12": 388715}


def _rows(data: Path, name: str) -> list[dict[str, str]]:
    with (data / "makespan" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def _authors(data: Path) -> dict[str, tuple[ijsp.Instance, float]]:
    """Each of their shops, with its best known midpoint."""
    with warnings.catch_warnings(action="ignore", category=ijsp.Notice):  # of placeholder dates
        return {
            row["instance"]: (
                ijsp.read(data / "makespan" / row["file"]),
                float(row["best_midpoint"]),
            )
            for row in _rows(data, "best-known.csv")
        }


def _published(data: Path, method: str, name: str) -> tuple[float, float]:
    """The mean midpoint and seconds."""
    rows = _rows(data, "results.csv")
    row = next(row for row in rows if (row["method"], row["instance"]) == (method, name))
    return float(row["mean"]), float(row["seconds"])


def _solved(shop: ijsp.Instance, seconds: float, seeds: int) -> list[ijsp.Result]:
    solve = partial(ijsp.solve, shop, criterion="makespan", time_limit=seconds, threads=2)
    results = [solve(seed=seed) for seed in range(seeds)]
    for result in results:
        result.schedule.check()
    return results


def _beside(data: Path, method: str, seconds: float, seeds: int) -> np.ndarray:
    """Prints a table; returns rows of the best known, their mean, our mean and our best."""
    header = "instance", "best known", method, "its seconds", "our mean", "our best"
    row, found = table(f"{seconds} s, {seeds} seeds", *header), []
    for name, (shop, known) in _authors(data).items():
        results, (theirs, took) = _solved(shop, seconds, seeds), _published(data, method, name)
        for result in results:
            records.keep(RECORDS, name, result, known)
        ours = [result.cost.midpoint for result in results]
        found.append((known, theirs, np.mean(ours), min(ours)))
        row(name, known, f"{theirs:.1f}", f"{took:.1f}", f"{np.mean(ours):.1f}", min(ours))
    known, theirs, mean, best = columns = np.array(found).T
    gaps = [f"{(values / known - 1).mean():+.2%}" for values in (theirs, mean, best)]
    row("mean gap", "", gaps[0], "", *gaps[1:])
    return columns


def quick(data: Path) -> None:
    _, theirs, mean, _ = _beside(data, "ESABC", 1, 5)
    target((mean < theirs).all(), "below ESABC's mean on every file")


def short(data: Path) -> None:
    known, _, mean, _ = _beside(data, "TS-N2", 5, 3)
    target((mean / known - 1).mean() <= 0.01, "mean gap <= 1.0%")


def long(data: Path) -> None:
    known, _, _, best = _beside(data, "TS-N2", 60, 1)
    target((best <= known).sum() >= 12, f"at or below the best known on 12 ({sum(best <= known)})")


def crisp(data: Path) -> None:
    listed = {
        row["instance"]: float(row["best_known"]) for row in _rows(data, "crisp-best-known.csv")
    }
    row, gaps = table("10 s", "instance", "best known", "our mean of 3 seeds", "CP-SAT"), []
    for name in (f"ta{number:02}" for number in range(1, 47, 5)):
        shop = ijsp.Instance(ijsp.load(name).jobs)
        ours = np.mean([result.cost.midpoint for result in _solved(shop, 10, 3)])
        theirs = cp_sat.midpoint(shop, "makespan", 10)
        gaps.append(np.divide([ours, theirs], listed[name]) - 1)
        row(name, f"{listed[name]:.0f}", f"{ours:.1f}", f"{theirs:.0f}")
    our_gap, their_gap = np.mean(gaps, axis=0)
    row("mean gap", "", f"{our_gap:+.2%}", f"{their_gap:+.2%}")
    target(our_gap <= 0.015 and our_gap < their_gap, "mean gap <= 1.5%, and below CP-SAT's")


def industrial(data: Path) -> None:
    row, held = table("10 s, 3 seeds", "instance", "optimum", "worst", "most seconds"), []
    for name, optimum in INDUSTRIAL.items():
        results = _solved(ijsp.read(data / "industrial" / f"{name}.txt"), 10, 3)
        worst = max(result.cost.upper for result in results)
        held.append(worst == optimum)
        row(name, optimum, f"{worst:.0f}", f"{max(result.runtime for result in results):.3f}")
    target(all(held), "the proven optima")


def replay(data: Path) -> None:
    shops, held = _authors(data), []
    for name, _, lower, upper, sequence in records.read(RECORDS).values():
        schedule = ijsp.Schedule(shops[name][0], list(map(int, sequence.split())))
        schedule.check()
        held.append(schedule.makespan == (float(lower), float(upper)))
    target(all(held), f"the {len(held)} records have the makespans that they state")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not Path(sys.argv[1], "makespan").is_dir():
        raise SystemExit(__doc__)
    parts = quick, short, long, crisp, industrial, replay
    harness.main({part.__name__: partial(part, Path(sys.argv[1])) for part in parts}, sys.argv[2:])
