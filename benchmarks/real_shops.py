"""Shops with alternatives, set-ups, waits and downtime, in 10 s with two threads.

python benchmarks/real_shops.py DATA [brandimarte] [others] [tardiness] [plants]
    [simpler_plants] [optima] [decoder]

docs/benchmarks/real-shops.md says what the folder DATA holds.
The plants and `optima` need PyJobShop.
"""

import csv
import sys
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import ijsp

import harness
from harness import table, target

SECONDS, SEEDS = 10, 2
FEATURES = {"alternatives": 3, "families": 5, "wait": 30, "downtime": 0.1}


def _solved(shop: ijsp.Instance, criterion: str, seeds: int = SEEDS) -> list[float]:
    solve = partial(ijsp.solve, shop, criterion=criterion, time_limit=SECONDS, threads=2)
    results = [solve(seed=seed) for seed in range(seeds)]
    for result in results:
        result.schedule.check()
    return [result.predicted for result in results]


def _above_listed(data: Path, criterion: str, prefixes: tuple[str, ...]) -> list[float]:
    """Prints a table; returns how far each mean is above the listed value."""
    with (data / "flexible" / "best-known.csv").open(newline="") as file:
        listed = [row for row in csv.DictReader(file) if row["criterion"] == criterion]
    row, excess = table(criterion, "instance", "listed", "each seed", "above"), []
    for entry in listed:
        if (name := entry["instance"]).startswith(prefixes):
            ours = _solved(ijsp.read(data / "flexible" / f"{name}.fjs"), criterion)
            excess.append(np.mean(ours) / float(entry["best_known"]) - 1)
            row(name, entry["best_known"], ", ".join(f"{v:g}" for v in ours), f"{excess[-1]:.2%}")
    return excess


def brandimarte(data: Path) -> None:
    mean = np.mean(_above_listed(data, "makespan", ("mk",)))
    target(mean <= 0.01, f"mk01 to mk15 are {mean:.2%} above the best known; at most 1%")


def others(data: Path) -> None:
    mean = np.mean(_above_listed(data, "makespan", ("dpp", "la")))
    target(mean <= 0.015, f"the other nine are {mean:.2%} above the best known; at most 1.5%")


def tardiness(data: Path) -> None:
    target(
        max(_above_listed(data, "tardiness", ("",))) <= 0, "each is at or below the listed value"
    )


def crisp(shop: ijsp.Instance) -> ijsp.Instance:
    """With each due date at its lower bound."""
    names = "weights", "release_dates", "families", "setup_times", "waits", "downtime"
    parts = {name: getattr(shop, name) for name in names}
    return ijsp.Instance(shop.jobs, shop.due_dates[:, 0], **parts)


def plant(orders: int, seed: int = 0, without: str = "") -> ijsp.Instance:
    mix = {name: value for name, value in FEATURES.items() if name != without}
    return crisp(ijsp.generate(orders, 10, seed=seed, load=0.7, spread=0, weighted=True, **mix))


def plants() -> None:
    import py_job_shop

    row, ratios = table("Weighted tardiness", "orders", "seed", "PyJobShop", "ijsp"), {}
    for orders, seed in product((20, 100, 500), range(SEEDS)):
        theirs = py_job_shop.solve_in_time(plant(orders, seed), "tardiness", SECONDS).cost
        (ours,) = _solved(plant(orders, seed), "tardiness", 1)
        ratios[orders, seed] = ours / theirs
        row(orders, seed, "no schedule" if np.isinf(theirs) else f"{theirs:g}", f"{ours:g}")
    target(max(ratios.values()) <= 1.01, "never more than 1% worse than PyJobShop")
    larger = max(ratio for (orders, _), ratio in ratios.items() if orders > 20)
    target(larger <= 0.75, "at least 25% lower with 100 and 500 orders")


def simpler_plants() -> None:
    """With a feature less, where PyJobShop is more likely to find a schedule."""
    import py_job_shop

    row = table("Weighted tardiness of 20 orders", "without", "seed", "PyJobShop", "ijsp")
    for without, seed in product(("families", "downtime"), range(SEEDS)):
        shop = plant(20, seed, without)
        theirs = py_job_shop.solve_in_time(shop, "tardiness", SECONDS).cost
        row(without, seed, f"{theirs:g}", f"{_solved(shop, 'tardiness', 1)[0]:g}")


def optima() -> None:
    """Of small shops with each mix of features in which both have the same rules."""
    import py_job_shop

    proven = equal = found = 0
    for seed, criterion in product(
        range(1, 32), ("tardiness", "makespan", "late_jobs", "flow_time")
    ):
        mix = {name: value for bit, (name, value) in enumerate(FEATURES.items()) if seed >> bit & 1}
        if "families" in mix and "downtime" in mix:
            continue
        shop = crisp(ijsp.generate(5, 4, seed=seed, due_factor=1.2, spread=0, weighted=True, **mix))
        theirs = py_job_shop.solve(shop, criterion, 60)
        ours = ijsp.solve(shop, "exact", criterion=criterion, time_limit=60)
        if theirs.is_optimal and ours.status == "optimal":
            proven, equal = proven + 1, equal + (theirs.cost == ours.predicted)
            found += theirs.cost == ijsp.solve(shop, criterion=criterion).predicted
    target(0 < proven == equal, f"{equal} of {proven} proven optima are equal; auto finds {found}")


def decoder() -> None:
    """Insertion, on the routes of the yardstick's shop with features added."""
    header = "shop", "features", "yardstick, ns per task", "ijsp, ns per alternative", "ratio"
    row, ratios = table("Decoding", *header), []
    mixes = [{name: value} for name, value in FEATURES.items()] + [FEATURES]
    for (jobs, machines), mix in product([(10, 10), (20, 15), (50, 15)], mixes):
        name, shop = f"random-{jobs}x{machines}", ijsp.generate(jobs, machines, **mix)
        ijsp.write(ijsp.generate(jobs, machines), harness.SCRATCH / f"{name}.txt")
        count = 1_000_000 // shop.num_tasks
        rows = np.random.default_rng(0).permuted(np.tile(shop.task_jobs, (count, 1)), axis=1)
        tried = sum(len(t) if isinstance(t, dict) else 1 for job in shop.jobs for t in job)
        evaluate = partial(ijsp.Evaluator(shop).evaluate_batch, rows)
        with harness.one_core():
            theirs, ours = harness.in_turn(
                25,
                lambda name=name, count=count: harness.yardstick("evaluate", name, count)["each"],
                partial(harness.seconds, evaluate),
            ).min(axis=1) * [1e9 / shop.num_tasks, 1e9 / count / tried]
        ratios.append(theirs / ours)
        row(name, ", ".join(mix), f"{theirs:.1f}", f"{ours:.1f}", f"{ratios[-1]:.2f}")
    target(min(ratios) >= 0.5, f"the least ratio is {min(ratios):.2f}; at least 0.5")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    on_files = {f.__name__: partial(f, Path(sys.argv[1])) for f in (brandimarte, others, tardiness)}
    harness.main(
        on_files | {f.__name__: f for f in (plants, simpler_plants, optima, decoder)}, sys.argv[2:]
    )
