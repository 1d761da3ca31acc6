"""What the schedule of each objective really costs, and how well its dates hold.

python benchmarks/objectives.py [compare] [dates] [floor]

The budgets are in evaluations, so only the part `floor` depends on the machine.
"""

import sys
import warnings
from functools import cache
from itertools import product

import numpy as np

import ijsp

import harness

LARGE = "plant-100", "plant-400", "erp"
NAMES = "i-ft10", "i-orb01", "i-la21", "i-la24", *LARGE
GOALS = {
    "expected": {"objective": "expected"},
    "cvar": {"objective": "cvar"},
    "crisp": {"objective": "crisp"},
    "mp": {"ranking": "mp"},
    "lex2": {"ranking": "lex2"},
}
EXECUTIONS = {
    "fixed": {},
    "floor": {"execution": "floor"},
    "fixed, correlation 0.3": {"correlation": 0.3},
}
EVALUATIONS, SEEDS, SCENARIOS = 400_000, range(3), 2000
#: No search has seen the scenarios of this seed.
FRESH = 12345


@cache
def load(name: str) -> ijsp.Instance:
    if name != "erp":
        return harness.load(name)
    with warnings.catch_warnings(action="ignore", category=ijsp.Notice):
        return ijsp.read(harness.HERE.parent / "examples" / "erp" / "shop.toml")


@cache
def plan(name: str, goal: str, seed: int) -> ijsp.Schedule:
    budget = {"max_evaluations": EVALUATIONS, "threads": 1}
    return ijsp.solve(load(name), seed=seed, **budget, **GOALS[goal]).schedule


def costs(name: str, goal: str, seed: int) -> list[tuple[float, float]]:
    """Under each execution: the mean tardiness, and the mean of its worst 10%."""
    schedule = plan(name, goal, seed)
    runs = (ijsp.simulate(schedule, SCENARIOS, FRESH, **how) for how in EXECUTIONS.values())
    return [(each.mean, each.cvar(0.1)) for each in runs]


def compare() -> None:
    found = [[[costs(name, goal, seed) for seed in SEEDS] for goal in GOALS] for name in NAMES]
    values = np.mean(found, axis=2)  # by shop, goal, execution and measure

    for measure, title, names, executions in (
        (0, "The mean executed tardiness", NAMES, ["fixed", "floor"]),
        (1, "The mean of its worst 10%", LARGE, ["fixed", "fixed, correlation 0.3"]),
    ):
        row = harness.table(title, "shop", "execution", *GOALS)
        for name, execution in product(names, executions):
            cells = values[NAMES.index(name), :, list(EXECUTIONS).index(execution), measure]
            row(name, execution, *(f"{value:,.0f}" for value in cells))

    # The geometric mean gives each shop the same say, whatever the size of its costs.
    excess = np.exp(np.log(values / values[:, :1]).mean(axis=0)) - 1
    row = harness.table("Against expected, over all shops", "execution", "cost", *list(GOALS)[1:])
    for index, execution in enumerate(EXECUTIONS):
        for measure, title in enumerate(["mean", "worst 10%"]):
            row(execution, title, *(f"{share:+.1%}" for share in excess[1:, index, measure]))
    harness.target(excess[1:, 0, 0].min() > 0, "in fixed orders, expected has the lowest mean")


def dates() -> None:
    """How often the 95% dates of one simulation hold in fresh scenarios of another."""
    schedule = plan("erp", "expected", 0)
    truths = [
        {"execution": execution, "correlation": correlation}
        for execution in ("fixed", "floor")
        for correlation in (0, 0.1, 0.3, 0.6)
    ]
    row = harness.table(
        "The share of the ERP shop's 95% dates that hold, by what the dates assume",
        *("execution", "correlation", "fixed, independent", "that execution, independent", "both"),
    )
    matched = []
    for truth in truths:
        # Only this private method has each job's completion in each scenario.
        ends = ijsp.simulate(schedule, SCENARIOS, FRESH, **truth)._completions()
        shares = [
            (ends <= ijsp.simulate(schedule, **assumed).completion_quantile(0.95)).mean()
            for assumed in ({}, {"execution": truth["execution"]}, truth)
        ]
        row(*truth.values(), *(f"{share:.0%}" for share in shares))
        matched.append(shares[-1])
    harness.target(
        min(matched) >= 0.93 and max(matched) <= 0.97,
        "dates hold in 93 to 97% of the scenarios that they assume",
    )


def floor() -> None:
    schedule = plan("erp", "expected", 0)
    row = harness.table("1,000 scenarios of the ERP shop, best of 5", "execution", "threads", "ms")
    seconds = {}
    for execution, threads in ("fixed", 1), ("floor", 1), ("floor", 2):

        def run(execution: str = execution, threads: int = threads) -> None:
            ijsp.simulate(schedule, 1000, threads=threads, execution=execution)

        seconds[execution, threads] = min(harness.seconds(run) for _ in range(5))
        row(execution, threads, f"{1000 * seconds[execution, threads]:.0f}")
    harness.target(seconds["floor", 1] < 1, "1,000 scenarios on the floor take under a second")


if __name__ == "__main__":
    harness.main({"compare": compare, "dates": dates, "floor": floor}, sys.argv[1:])
