"""What the schedule of each objective really costs: 5 s each, then 100,000 fresh scenarios.

python benchmarks/objectives.py
"""

import sys

import numpy as np

import ijsp

import harness

GOALS = {
    "crisp": {"objective": "crisp"},
    "mp": {"ranking": "mp"},
    "lex2": {"ranking": "lex2"},
    "expected": {"objective": "expected"},
    "cvar": {"objective": "cvar"},
}


def compare() -> None:
    def measures(name: str, goal: dict[str, str]) -> tuple[float, float]:
        schedule = ijsp.solve(ijsp.load(name), time_limit=5, threads=2, **goal).schedule
        runs = ijsp.simulate(schedule, 100_000, seed=12345)
        return runs.mean, runs.cvar(0.1)

    found = np.array([[measures(name, goal) for goal in GOALS.values()] for name in harness.SEVEN])
    for index, (objective, title) in enumerate(
        [("expected", "Mean"), ("cvar", "Mean of the worst 10%")]
    ):
        values, row = (
            found[:, :, index],
            harness.table(f"{title} of the executed tardiness", "instance", *GOALS),
        )
        for name, cells in [
            *zip(harness.SEVEN, values, strict=True),
            ("mean", values.mean(axis=0)),
        ]:
            row(name, *(f"{value:.1f}" for value in cells))
        ours, others = values[:, list(GOALS).index(objective)], values[:, :3]
        worst = (ours / others.min(axis=1)).max() - 1
        holds = worst <= 0.01 and ours.mean() < others.mean(axis=0).min()
        harness.target(
            holds,
            f"{objective} within 1% of the best other on each ({worst:+.1%}), and best on average",
        )


if __name__ == "__main__":
    harness.main({"compare": compare}, sys.argv[1:])
