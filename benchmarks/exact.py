"""Proofs and bounds: our prover against its trial, against CP-SAT, and on shops that it cannot end.

python benchmarks/exact.py [trial] [tens] [weighted] [fifteens] [larger] [criteria] [settings]
python benchmarks/exact.py long
python benchmarks/exact.py makespan FILE

`long` takes half an hour, and runs only if it is named. FILE is the authors' interval version of
ft10, which docs/benchmarks/makespan.md locates; without it, that row is left out.
"""

import json
import subprocess
import sys
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean
from unittest import mock

import numpy as np

import ijsp
from ijsp._model.criteria import TARDINESS
from ijsp._native.trees import Tree
from ijsp.solver.exact import method
from ijsp.solver.exact.cp_sat import settings as cp_sat_settings
from ijsp.solver.exact.prover import questions
from ijsp.solver.exact.whole_shop import WholeShop

import cp_sat
import harness
import listed
import records

TENS, FIFTEENS = ijsp.SUITE[:4], ijsp.SUITE[4:7]
#: The optima of weighted la16 to la20 at each due factor, from the source of `listed.WEIGHTED`.
WEIGHTED_OPTIMA = {
    1.3: (1169, 899, 929, 948, 805),
    1.5: (166, 260, 34, 21, 0),
    1.6: (0, 65, 0, 0, 0),
}


def _outcome(result: ijsp.Result) -> str:
    if result.status == "optimal":
        return f"proven in {result.runtime:.2f} s"
    return f"{result.lower_bound:.10g} of {result.predicted:.10g}"


def _trial_seconds(program: Path, name: str) -> float:
    shop, path = ijsp.load(name), harness.SCRATCH / "trial.txt"
    lines = [[shop.num_jobs, shop.num_machines]]
    for job, due, weight in zip(shop.jobs, shop.due_dates, shop.weights, strict=True):
        lines.append([*due, weight, *np.ravel(job)])
    path.write_text("\n".join(" ".join(str(int(number)) for number in line) for line in lines))
    cutoff = round(2 * listed.SUITE[name])
    report = json.loads(subprocess.check_output([program, path, str(cutoff), "600"]))
    assert report["proven"] and report["midpoint"] == listed.SUITE[name]
    return float(report["seconds"])


def _refute(name: str) -> None:
    """Shows on one thread that no schedule is better than the best known."""
    shop = WholeShop.of(ijsp.load(name), [TARDINESS])
    tree = Tree(questions.tables(shop, [questions.Sum(0, (1, 1))]), 2**26)
    tree.restart()
    assert shop.costs[0].scale == 1
    assert tree.explore([round(2 * listed.SUITE[name])], 2**62) == "exhausted"


def trial() -> None:
    program, source = harness.SCRATCH / "trial", harness.HERE / "trials" / "proof.cpp"
    flags = "-O2", "-mavx2", "-fno-strict-aliasing"
    subprocess.run(["g++", *flags, "-o", program, source], check=True)
    row = harness.table("Seconds on one thread, given the optimum", "", "trial", "ours", "ratio")
    ratios = []
    for name in TENS:
        measures = (
            partial(_trial_seconds, program, name),
            partial(harness.seconds, partial(_refute, name)),
        )
        with harness.one_core():
            theirs, ours = harness.in_turn(2 if "orb" in name else 5, *measures).min(axis=1)
        ratios.append(theirs / ours)
        row(name, f"{theirs:.1f}", f"{ours:.2f}", f"{ratios[-1]:.1f}")
    ratio = geometric_mean(ratios)
    harness.target(ratio >= 4, f"4 times as fast as the trial, as a geometric mean ({ratio:.1f})")


def tens() -> None:
    row = harness.table("Through solve, two threads, three seeds", "", "optimum", "seconds")
    slowest = 0.0
    for name in TENS:
        results = [ijsp.solve(ijsp.load(name), "exact", seed=seed, threads=2) for seed in range(3)]
        assert {(r.status, r.predicted) for r in results} == {("optimal", listed.SUITE[name])}
        row(name, listed.SUITE[name], ", ".join(f"{r.runtime:.1f}" for r in results))
        slowest = max(slowest, *(r.runtime for r in results))
    harness.target(slowest <= 10, "each is proven in at most 10 s")


def weighted() -> None:
    names = [f"la{number}" for number in range(16, 21)]
    row, slowest = harness.table("Seconds through solve, two threads", "factor", *names), 0.0
    for factor, optima in WEIGHTED_OPTIMA.items():
        shops = (ijsp.load(name, due_factor=factor, weighted=True) for name in names)
        results = [ijsp.solve(shop, "exact", threads=2) for shop in shops]
        assert [(r.status, r.predicted) for r in results] == [("optimal", each) for each in optima]
        row(factor, *(f"{r.runtime:.2f}" for r in results))
        slowest = max(slowest, *(r.runtime for r in results))
    harness.target(slowest <= 1, "each published optimum is proven in at most 1 s")


def _bounds(names: Sequence[str], seconds: float) -> list[float]:
    """Prints the bounds on two threads, and returns each as a share of the best known value."""
    row = harness.table(f"Bounds in {seconds} s", "", "best known", "bound", "share", "status")
    shares = []
    for name in names:
        result = ijsp.solve(ijsp.load(name), "exact", time_limit=seconds, threads=2)
        known = records.best_known(harness.HERE / "records.csv", name, listed.SUITE[name])
        best = min(known, result.predicted)
        assert result.lower_bound is not None and result.lower_bound <= best
        shares.append(result.lower_bound / best)
        row(name, f"{best:g}", f"{result.lower_bound:g}", f"{shares[-1]:.0%}", result.status)
    return shares


def fifteens() -> None:
    share = mean(_bounds(FIFTEENS, 60))
    harness.target(share >= 0.6, f"a bound of 60% of the best known on average ({share:.1%})")


def long() -> None:
    _bounds(FIFTEENS, 600)


def larger() -> None:
    _bounds(ijsp.SUITE[7:], 10)


def makespan(authors_file: str | None) -> None:
    shops = [ijsp.load(f"la{number}") for number in range(16, 21)]
    if authors_file is not None:
        with warnings.catch_warnings(action="ignore", category=ijsp.Notice):  # of placeholder dates
            shops.append(ijsp.read(authors_file))
    row = harness.table("Seconds to prove the makespan, two threads", "", "plain CP-SAT", "ours")
    held = []
    for shop in shops:
        values = set()

        def plain(shop: ijsp.Instance = shop, values: set[float] = values) -> None:
            values.add(cp_sat.midpoint(shop, "makespan", 120))

        def exact(shop: ijsp.Instance = shop, values: set[float] = values) -> None:
            values.add(ijsp.solve(shop, "exact", criterion="makespan", threads=2).predicted)

        measures = (partial(harness.seconds, work) for work in (plain, exact))
        turns = 3 if shop.name.startswith("la") else 1
        theirs, ours = harness.in_turn(turns, *measures).min(axis=1)
        assert len(values) == 1
        row(shop.name, f"{theirs:.2f}", f"{ours:.2f}")
        held.append(ours <= theirs)
    harness.target(all(held), "no slower than a plain CP-SAT model")


def _only(prover: str) -> AbstractContextManager[object]:
    """Makes the exact method use one prover, whatever it would choose."""
    if prover == "ours":
        return mock.patch.object(method, "_MOST_MIN_MAX_TASKS", np.inf)
    return mock.patch.object(questions, "is_covered", return_value=False)


def criteria() -> None:
    """What the choice of the prover rests on. The shops are generated, 10 × 10 to 20 × 5."""
    row = harness.table("In 3 s on two threads", "criterion", "shop", "ours", "CP-SAT")
    for criterion in ijsp.CRITERIA[1:]:
        for jobs, machines in (10, 10), (12, 12), (15, 10), (20, 5):
            shop, cells = ijsp.generate(jobs, machines, seed=1, due_factor=(1.3, 1.5)), []
            for prover in "ours", "CP-SAT":
                with _only(prover):
                    result = ijsp.solve(shop, "exact", criterion=criterion, time_limit=3, threads=2)
                cells.append(_outcome(result))
            row(criterion, f"{jobs} × {machines}", *cells)


def settings() -> None:
    """Our parameters for CP-SAT against its defaults, on shops with waits and alternatives."""
    header = "defaults, 1 thread", "ours", "defaults, 2 threads", "ours"
    row = harness.table("CP-SAT in 3 s", "criterion", "shop", *header)
    for criterion in "tardiness", "makespan":
        for jobs, machines, alternatives in (6, 6, 2), (10, 10, 1):
            shop = ijsp.generate(
                jobs, machines, seed=1, due_factor=(1.1, 1.3), wait=5, alternatives=alternatives
            )
            cells = []
            for threads, is_tuned in (1, False), (1, True), (2, False), (2, True):
                with nullcontext() if is_tuned else mock.patch.object(cp_sat_settings, "tune"):
                    result = ijsp.solve(
                        shop, "exact", criterion=criterion, time_limit=3, threads=threads
                    )
                cells.append(_outcome(result))
            row(criterion, f"{jobs} × {machines}", *cells)


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if not Path(word).is_file()]
    file = next((word for word in sys.argv[1:] if Path(word).is_file()), None)
    usual = trial, tens, weighted, fifteens, larger, criteria, settings
    parts = {part.__name__: part for part in usual} | {"makespan": partial(makespan, file)}
    harness.main(parts | ({"long": long} if "long" in words else {}), words)
