"""Shops whose durations are triangles: fuzzy makespans, and plans beside a learned policy's.

python benchmarks/triangles.py DATA [fuzzy] [proofs] [stochastic] [replay]

docs/benchmarks/uncertainty.md says what the folder DATA holds. All budgets are counted in work, so
the figures do not depend on the machine. A better fuzzy schedule than the one in fuzzy-records.csv
replaces it.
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

RECORDS = harness.HERE / "fuzzy-records.csv"
SMALL = "S6.1", "S6.2", "S6.3", "S6.4", "S10.1", "S10.2", "FT10_F"
FUZZY = *SMALL, "Lei01", "LA21_F", "LA29_F", "ABZ7_F", "Ta21_F"
FUZZY_EVALUATIONS, SEEDS = 2_000_000, 5
STOCHASTIC_EVALUATIONS = 150_000
#: In CP-SAT's deterministic time.
PROOF_WORK = 10


def _rows(path: Path) -> dict[str, dict[str, str]]:
    with path.open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def _fuzzy_shop(data: Path, name: str) -> ijsp.Instance:
    with warnings.catch_warnings(action="ignore", category=ijsp.Notice):  # of placeholder dates
        return ijsp.read(data / "fuzzy" / f"{name}.txt")


def _expected(a: float, b: float, c: float) -> float:
    return (a + 2 * b + c) / 4


def _recorded() -> dict[str, tuple[list[float], list[int]]]:
    """Each instance's triangle and sequence."""
    return {
        name: ([float(row[value]) for value in "abc"], list(map(int, row["sequence"].split())))
        for name, row in _rows(RECORDS).items()
    }


def _keep(name: str, schedule: ijsp.Schedule) -> None:
    kept, triangle = _recorded(), schedule.fuzzy_cost("makespan")
    if name not in kept or _expected(*triangle) < _expected(*kept[name][0]):
        kept[name] = list(triangle), schedule.sequence.tolist()
        rows = [
            [each, *(f"{value:.10g}" for value in values), " ".join(map(str, sequence))]
            for each, (values, sequence) in kept.items()
        ]
        records.write(RECORDS, ("instance", "a", "b", "c", "sequence"), rows)


def fuzzy(data: Path) -> None:
    crisp = _rows(data / "makespan" / "crisp-best-known.csv")
    header = "size", "best (a, b, c)", "best", "mean", "crisp bound", "best above it"
    row = table(f"Fuzzy makespan, {SEEDS} × {FUZZY_EVALUATIONS:,} evaluations", "instance", *header)
    for name in FUZZY:
        shop = _fuzzy_shop(data, name)
        solve = partial(ijsp.solve, shop, objective="fuzzy", criterion="makespan", threads=1)
        results = [solve(seed=seed, max_evaluations=FUZZY_EVALUATIONS) for seed in range(SEEDS)]
        best = min(results, key=lambda result: result.predicted)
        best.schedule.check()
        _keep(name, best.schedule)
        beside_bound = "", ""
        if name.endswith("_F"):
            # The triangles are symmetric around the crisp durations, so (a + c) / 2 >= b >= bound.
            bound = float(crisp[name.removesuffix("_F").lower()]["lower_bound"])
            beside_bound = f"{bound:g}", f"{best.predicted / bound - 1:.1%}"
        row(
            name,
            f"{shop.num_jobs}×{shop.num_machines}",
            "({:g}, {:g}, {:g})".format(*best.schedule.fuzzy_cost("makespan")),
            f"{best.predicted:.2f}",
            f"{np.mean([result.predicted for result in results]):.2f}",
            *beside_bound,
        )


def proofs(data: Path) -> None:
    row, kept, agree = table("CP-SAT's proofs", "instance", "record", "optimum"), _recorded(), []
    for name in SMALL:
        record = _expected(*kept[name][0])
        optimum = cp_sat.fuzzy_optimum(_fuzzy_shop(data, name), record, PROOF_WORK)
        row(name, record, "not proven" if optimum is None else optimum)
        agree.append(optimum == record)
    target(all(agree), f"the records of the {len(SMALL)} small shops are optimal")


def replay(data: Path) -> None:
    held = [
        ijsp.Schedule(_fuzzy_shop(data, name), sequence).fuzzy_cost("makespan") == tuple(triangle)
        for name, (triangle, sequence) in _recorded().items()
    ]
    target(all(held), f"the {len(held)} records have the fuzzy makespans that they state")


def _realised_makespans(path: Path) -> dict[str, float]:
    """Of a plan for each objective, which knows only the triangles; and with hindsight."""
    with np.load(path) as arrays:
        machines = arrays["affectations"]
        realised, least, greatest, likeliest = np.moveaxis(arrays["durations"], -1, 0)
    shop = ijsp.Instance(np.stack([machines, least, likeliest, greatest], axis=-1).tolist())
    at_peaks = ijsp.Instance(np.stack([machines, likeliest], axis=-1).tolist())
    as_realised = ijsp.Instance(np.stack([machines, realised], axis=-1).tolist())
    solve = partial(ijsp.solve, max_evaluations=STOCHASTIC_EVALUATIONS, threads=1)
    results = {
        "ijsp, `expected`": solve(shop, objective="expected", distribution="triangular"),
        "ijsp, `fuzzy`": solve(shop, objective="fuzzy"),
        "ijsp on the likeliest durations": solve(at_peaks),
        "ijsp on the realised durations": solve(as_realised),
    }
    return {
        plan: ijsp.Schedule(as_realised, result.schedule.sequence).makespan.lower
        for plan, result in results.items()
    }


def stochastic(data: Path) -> None:
    listed = _rows(data / "stochastic" / "best-known.csv")
    ours = [_realised_makespans(data / "stochastic" / f"{name}.npz") for name in listed]
    makespans = {plan: np.array([shop[plan] for shop in ours]) for plan in ours[0]}
    theirs = {
        "their learned policy": "value",
        "their OR-Tools on the likeliest durations": "or_tools_modes",
        "their OR-Tools on the realised durations": "or_tools_clairvoyant",
    }
    for plan, column in theirs.items():
        makespans[plan] = np.array([float(row[column]) for row in listed.values()])

    header = "mean", "less the policy's", "shorter", "longer"
    row = table(f"Realised makespans of {len(listed)} shops", "plan", *header)
    policy = makespans["their learned policy"]
    for plan, values in makespans.items():
        differences = values - policy
        error = differences.std(ddof=1) / np.sqrt(len(differences))
        counts = (differences < 0).sum(), (differences > 0).sum()
        row(plan, f"{values.mean():.1f}", f"{differences.mean():+.1f} ± {error:.1f}", *counts)
    target(makespans["ijsp, `expected`"].mean() < policy.mean(), "`expected` ahead of the policy")

    # Their table is undocumented. Equal optima show that its rows and our columns are read right.
    optima = makespans["their OR-Tools on the realised durations"]
    found = makespans["ijsp on the realised durations"]
    target(
        (found >= optima).all() and (found == optima).mean() > 0.5,
        f"with hindsight, never below their optimum, and equal to it on {(found == optima).sum()}",
    )


if __name__ == "__main__":
    if len(sys.argv) < 2 or not Path(sys.argv[1], "fuzzy").is_dir():
        raise SystemExit(__doc__)
    parts = fuzzy, proofs, stochastic, replay
    harness.main({part.__name__: partial(part, Path(sys.argv[1])) for part in parts}, sys.argv[2:])
