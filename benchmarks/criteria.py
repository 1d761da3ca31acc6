"""The criteria other than the tardiness: the evaluator's rate, and the search against CP-SAT.

python benchmarks/criteria.py [rates] [search] [baseline]

`baseline` measures CP-SAT's values in listed.py again, which takes 13 minutes.
"""

import sys
from functools import partial

import numpy as np

import ijsp
from ijsp.operators import random_sequences

import cp_sat
import harness
import listed
from harness import in_turn, seconds, table, target

SEEDS = 3


def rates() -> None:
    row = table(
        "evaluate_batch's rate, as a share of the tardiness's", "instance", *ijsp.CRITERIA[1:]
    )
    shares = []
    for name in ijsp.SUITE:
        shop = ijsp.load(name)
        rows = random_sequences(shop, 500_000 // shop.num_tasks, seed=0)
        batches = (ijsp.Evaluator(shop, criterion=each).evaluate_batch for each in ijsp.CRITERIA)
        with harness.one_core():
            turns = in_turn(41, *(partial(seconds, partial(batch, rows)) for batch in batches))
        shares.append(turns[0].min() / turns[1:].min(axis=1))
        row(name, *(f"{share:.0%}" for share in shares[-1]))
    target(np.min(shares) >= 0.9, f"each at least 90% ({np.min(shares):.0%})")


def search() -> None:
    header = (title for criterion in listed.CP_SAT for title in (criterion, "CP-SAT"))
    row, held = table(f"2 s, the mean of {SEEDS} seeds", "instance", *header), []
    for index, name in enumerate(ijsp.SUITE):
        cells = []
        for criterion, values in listed.CP_SAT.items():
            solve = partial(
                ijsp.solve, ijsp.load(name), criterion=criterion, time_limit=2, threads=2
            )
            ours = np.mean([solve(seed=seed).cost.midpoint for seed in range(SEEDS)])
            held.append(ours <= 1.01 * values[index])
            cells += [f"{ours:.1f}", values[index]]
        row(name, *cells)
    target(all(held), "never worse than CP-SAT in 20 s by over 1%")


def baseline() -> None:
    row = table("CP-SAT, 20 s", "instance", *listed.CP_SAT)
    for name in ijsp.SUITE:
        row(name, *(cp_sat.midpoint(ijsp.load(name), each, 20) for each in listed.CP_SAT))


if __name__ == "__main__":
    harness.main({part.__name__: part for part in (rates, search, baseline)}, sys.argv[1:])
