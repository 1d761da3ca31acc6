"""What the schedule of each objective really costs: 2 s each, then 100,000 fresh scenarios.

python benchmarks/objectives.py
"""

import sys

import numpy as np

import ijsp

import harness
import listed

NAMES = *harness.SEVEN, *listed.PLANTS
GOALS = {
    "crisp": {"objective": "crisp"},
    "mp": {"ranking": "mp"},
    "lex2": {"ranking": "lex2"},
    "expected": {"objective": "expected"},
    "cvar": {"objective": "cvar"},
}


def compare() -> None:
    def measures(name: str, goal: dict[str, str]) -> tuple[float, float]:
        schedule = ijsp.solve(harness.load(name), time_limit=2, threads=2, **goal).schedule
        runs = ijsp.simulate(schedule, 100_000, seed=12345, threads=2)
        return runs.mean, runs.cvar(0.1)

    found = np.array([[measures(name, goal) for goal in GOALS.values()] for name in NAMES])
    for index, (objective, title) in enumerate(
        [("expected", "Mean"), ("cvar", "Mean of the worst 10%")]
    ):
        values, row = (
            found[:, :, index],
            harness.table(f"{title} of the executed tardiness", "instance", *GOALS),
        )
        for name, cells in zip(NAMES, values, strict=True):
            row(name, *(f"{value:.1f}" for value in cells))
        shares = values[:, [list(GOALS).index(objective)]] / values[:, :3]
        worst = shares[:, 1:].max() - 1
        holds = worst <= 0.01 and shares.mean(axis=0).max() < 1
        harness.target(
            holds,
            f"{objective} within 1% of each interval plan ({worst:+.1%}), and ahead of those and "
            f"of crisp on average ({shares.mean(axis=0).max() - 1:+.1%})",
        )


if __name__ == "__main__":
    harness.main({"compare": compare}, sys.argv[1:])
