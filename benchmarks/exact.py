"""The exact method with our parameters for CP-SAT and with its defaults, for 4 s each.

python benchmarks/exact.py
"""

import sys
from contextlib import nullcontext
from unittest import mock

import numpy as np

import ijsp
from ijsp.solver.exact import settings

import harness

SECONDS = 4


def with_decimals(name: str) -> ijsp.Instance:
    """The weighted instance, with four random decimal places on each duration."""
    shop, random = harness.load(name), np.random.default_rng(1)
    jobs = [[(m, round(time + random.random(), 4)) for m, time, _ in job] for job in shop.jobs]
    return ijsp.Instance(jobs, shop.due_dates, shop.weights, name=f"{name} with decimals")


def outcome(shop: ijsp.Instance, threads: int, tuned: bool) -> ijsp.Result:
    with nullcontext() if tuned else mock.patch.object(settings, "tune"):
        return ijsp.solve(shop, "exact", time_limit=SECONDS, threads=threads)


def compare() -> None:
    shops = [with_decimals("ft06"), with_decimals("la01")]
    shops += map(ijsp.load, ("i-ft06", "i-la01", "i-ft10", "i-la21", "i-la31"))
    header = "defaults, 1 thread", "ours", "defaults, 2 threads", "ours"
    row, held = harness.table("Lower bounds", "instance", "best found", *header), []
    for shop in shops:
        results = [outcome(shop, threads, tuned) for threads in (1, 2) for tuned in (False, True)]
        cells = (
            f"proven in {r.runtime:.1f} s" if r.status == "optimal" else f"{r.lower_bound:.0f}"
            for r in results
        )
        row(shop.name, f"{min(r.predicted for r in results):.0f}", *cells)
        held += [results[i + 1].lower_bound >= results[i].lower_bound for i in (0, 2)]
    harness.target(all(held), "no bound is below that of the defaults")


if __name__ == "__main__":
    harness.main({"compare": compare}, sys.argv[1:])
