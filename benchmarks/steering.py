"""How little a steady plan moves after one new order, and how well a promised date holds.

python benchmarks/steering.py [erp-expected] [erp-interval] [plant]
"""

import shutil
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import ijsp
from ijsp._model.choices import ObjectiveName
from ijsp._replanning.moves import Moves

import harness
from harness import table, target

ERP = Path(__file__).parents[1] / "examples" / "erp"
#: Rows for the table of orders, from the part on.
ERP_ORDERS = [
    "P-1012,40,Customer A,2027-03-01,2027-03-05,1,",
    "P-1003,60,Customer A,2027-03-01,2027-03-08,1,",
    "P-1001,30,Customer A,2027-03-01,2027-03-04,1,",
]
#: Of the first plan, which is to be well searched, and of each new one. A promise has its default.
FIRST_EVALUATIONS, EVALUATIONS = 8_000_000, 1_000_000
TOLERANCE, MOST_MOVED, MOST_SECONDS, FRESH_SCENARIOS = 0.03, 0.15, 5, 20_000


def erp_shop(order: int | None = None) -> ijsp.Instance:
    folder = shutil.copytree(ERP, harness.SCRATCH / "erp", dirs_exist_ok=True)
    if order is not None:
        with (folder / "orders.csv").open("a") as orders:
            orders.write(f"Rush,{ERP_ORDERS[order]}\n")
    with warnings.catch_warnings(action="ignore", category=ijsp.errors.Notice):
        return ijsp.read(folder / "shop.toml")


def plant(order: int | None = None) -> ijsp.Instance:
    """The new order repeats one of the first jobs, with the highest weight."""
    shop = ijsp.generate(80, 6, seed=1, spread=0.2, weighted=True, load=0.9, alternatives=2)
    jobs = [*range(shop.num_jobs), *([] if order is None else [order])]
    weights = shop.weights[jobs]
    weights[shop.num_jobs :] = shop.weights.max()
    names = [*map(str, range(shop.num_jobs)), "Rush"][: len(jobs)]
    routes = [shop.jobs[job] for job in jobs]
    dates = shop.due_dates[jobs], weights, shop.release_dates[jobs]
    return ijsp.Instance(routes, *dates, job_names=names)


def steering(title: str, make: Callable[..., ijsp.Instance], objective: ObjectiveName) -> None:
    solve = partial(ijsp.solve, objective=objective, max_evaluations=EVALUATIONS)
    plan = solve(make(), max_evaluations=FIRST_EVALUATIONS).schedule
    row = table(
        f"{title}, objective {objective}, {plan.instance.num_tasks} tasks",
        *("order", "moved, best plan", "moved, steady", "cost above the best"),
        *("promised time", "moved, promise", "holds in", "seconds"),
    )
    actuals = plan.instance._features.actuals
    waiting = plan.instance.num_tasks if actuals is None else np.isnan(actuals[:, 0]).sum()
    figures = []
    for order in range(len(ERP_ORDERS)):
        shop = make(order)
        steady = solve(shop, warm_start=plan, steady=TOLERANCE)
        best = min(steady.history, key=lambda progress: progress.value)
        best_plan = ijsp.Schedule(shop, best.sequence, machines=best.machines)
        costs = [
            ijsp.simulate(each, FRESH_SCENARIOS, seed=1).mean
            if objective == "expected"
            else each.cost().midpoint
            for each in (steady.schedule, best_plan)
        ]
        began = time.perf_counter()
        answer = ijsp.planning.promise(shop, "Rush", warm_start=plan)
        seconds = time.perf_counter() - began
        ends = ijsp.simulate(answer.schedule, FRESH_SCENARIOS, seed=1)._completions()[:, -1]
        moved, excess = steady.moved / waiting, costs[0] / costs[1] - 1
        holds = (ends <= answer.time).mean()
        figures.append((moved, excess, holds, seconds))
        row(
            *(order + 1, f"{Moves(steady.warm_start).of(best_plan).sum() / waiting:.1%}"),
            *(f"{moved:.1%}", f"{excess:.1%}", f"{answer.time:.0f}"),
            *(f"{answer.moved / waiting:.1%}", f"{holds:.1%}", f"{seconds:.1f}"),
        )
    moved, excess, holds, seconds = np.transpose(figures)
    target(moved.max() <= MOST_MOVED, f"a steady plan moves at most {MOST_MOVED:.0%} of the tasks")
    target(excess.max() <= TOLERANCE, f"it costs at most {TOLERANCE:.0%} more than the best found")
    target(holds.min() >= 0.93 and holds.max() <= 0.97, "95% dates hold in 93 to 97%")
    target(seconds.max() <= MOST_SECONDS, f"a promise takes at most {MOST_SECONDS} s")


if __name__ == "__main__":
    harness.main(
        {
            "erp-expected": partial(steering, "The ERP shop", erp_shop, "expected"),
            "erp-interval": partial(steering, "The ERP shop", erp_shop, "interval"),
            "plant": partial(steering, "A generated plant", plant, "interval"),
        },
        sys.argv[1:],
    )
