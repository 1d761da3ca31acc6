"""Shops with precedences between jobs and with crews, on two threads.

python benchmarks/whole_shop.py [DATA] [assembly] [operators] [executed] [pyjobshop]
    [--seeds COUNT] [--seconds LIMIT] [--only PATTERN,PATTERN]

`--only` keeps the shops whose names match, as in `--only "YFJS0*,erp"`. The part `pyjobshop` needs
PyJobShop. The first two parts read the folder DATA:

    assembly/*.txt             the YFJS and DAFJS shops of Birgin et al.
    assembly/best-known.csv    `instance`, its makespan as `value`, and 1 in `proven` for an optimum
    operators/best-known.csv   the same for classic shops in which each task also holds one of so
                               many `operators`, and the total work over those as `work_bound`
"""

import argparse
import csv
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import ijsp
from ijsp import dispatching

import harness
from harness import table, target

ASSEMBLY_SECONDS, SECONDS = 5, 10
ERP = harness.HERE.parent / "examples" / "erp" / "shop.toml"
#: With the usual due factors of 1.4 to 1.7, even the best plans of these plants have late orders.
PLANT = {"load": 0.9, "weighted": True, "assemblies": 0.1, "crews": 0.7}
MACHINES = 10
#: No search has this seed, so none has seen these scenarios.
FRESH_SEED, SCENARIOS = 10**6, 1000


class Run(NamedTuple):
    """What the command line asks for."""

    data: Path | None
    seeds: int
    seconds: float | None  # instead of each part's own limit
    patterns: list[str]

    def wants(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.patterns)

    def listed(self, folder: str) -> list[dict[str, str]]:
        """The rows of that folder's table whose values are proven."""
        if self.data is None:
            raise SystemExit(f"the part {folder} needs the folder DATA")
        with (self.data / folder / "best-known.csv").open(newline="") as file:
            return [row for row in csv.DictReader(file) if row["proven"] == "1"]

    def solved(
        self, shop: ijsp.Instance, seconds: float, seed: int, **options: str
    ) -> ijsp.Schedule:
        limit = self.seconds or seconds
        schedule = ijsp.solve(shop, seed=seed, time_limit=limit, threads=2, **options).schedule
        schedule.check()
        return schedule


def _above_optima(
    run: Run,
    title: str,
    listed: list[dict[str, str]],
    shop_of: Callable[[dict[str, str]], ijsp.Instance],
    seconds: float,
    most: float,
) -> None:
    row, excess = table(title, "instance", "optimum", "each seed", "above"), []
    for entry in listed:
        if not run.wants(entry["instance"]):
            continue
        solve = partial(run.solved, shop_of(entry), seconds, criterion="makespan")
        ours = [solve(seed).makespan.midpoint for seed in range(run.seeds)]
        assert min(ours) >= float(entry["value"]), f"{entry['instance']} is below its optimum"
        excess.append(np.mean(ours) / float(entry["value"]) - 1)
        each = ", ".join(f"{value:g}" for value in ours)
        row(entry["instance"], entry["value"], each, f"{excess[-1]:.2%}")
    if excess:
        mean = np.mean(excess)
        shops = f"{len(excess)} of {len(listed)} shops"
        target(mean <= most, f"{shops} are {mean:.2%} above their optima; at most {most:.1%}")


def assembly(run: Run) -> None:
    def shop_of(entry: dict[str, str]) -> ijsp.Instance:
        return ijsp.read(run.data / "assembly" / f"{entry['instance']}.txt")

    title = "Makespans of assembly shops"
    _above_optima(run, title, run.listed("assembly"), shop_of, ASSEMBLY_SECONDS, 0.005)


def with_operators(entry: dict[str, str]) -> ijsp.Instance:
    jobs = ijsp.load(entry["instance"]).jobs
    crews = {"operators": int(entry["operators"])}
    return ijsp.Instance(jobs, crews=crews, task_crews=["operators"] * len(jobs))


def operators(run: Run) -> None:
    """Every fourth of the hard rows, whose optima exceed the bound of the work by over 2%."""
    hard = [
        entry
        for entry in run.listed("operators")
        if float(entry["value"]) > 1.02 * float(entry["work_bound"])
    ]
    # A shop is listed with several numbers of operators, so its name here has that number too.
    shops = {f"{entry['instance']}-{entry['operators']}": entry for entry in hard[::4]}
    named = [entry | {"instance": name} for name, entry in shops.items()]

    def shop_of(entry: dict[str, str]) -> ijsp.Instance:
        return with_operators(shops[entry["instance"]])

    _above_optima(run, "Makespans with operators", named, shop_of, SECONDS, 0.01)


def _executed_tardiness(schedule: ijsp.Schedule) -> float:
    return float(ijsp.simulate(schedule, SCENARIOS, FRESH_SEED, criterion="tardiness").costs.mean())


def _best_rule(shop: ijsp.Instance) -> tuple[float, str]:
    """The least mean executed tardiness of any named rule, and that rule."""
    outcomes = []
    for rule, eligible in product(dispatching.RULES, ("active", "non_delay")):
        schedule = dispatching.run(shop, rule, eligible)
        schedule.check()
        outcomes.append((_executed_tardiness(schedule), f"{rule}, {eligible}"))
    return min(outcomes)


def executed(run: Run) -> None:
    """The objective `expected` against the best dispatching rule, in the same fresh scenarios."""
    makers = {"erp": partial(ijsp.read, ERP)} | {
        f"plant-{orders}": partial(ijsp.generate, orders, MACHINES, **PLANT)
        for orders in (100, 1000)
    }
    header = "shop", "best rule", "its tardiness", "ijsp, each seed", "below"
    row, gains = table("Mean executed tardiness", *header), []
    for name in filter(run.wants, makers):
        shop = makers[name]()
        theirs, rule = _best_rule(shop)
        solve = partial(run.solved, shop, SECONDS, objective="expected", criterion="tardiness")
        ours = [_executed_tardiness(solve(seed)) for seed in range(run.seeds)]
        gains.append(1 - np.mean(ours) / theirs)
        each = ", ".join(f"{value:.1f}" for value in ours)
        row(name, rule, f"{theirs:.1f}", each, f"{gains[-1]:.1%}")
    if gains:
        target(min(gains) >= 0.25, f"the least gain is {min(gains):.1%}; at least 25%")


def crisp_plant(orders: int, seed: int) -> ijsp.Instance:
    """With each due date at its lower bound."""
    shop = ijsp.generate(orders, MACHINES, seed=seed, spread=0, **PLANT)
    names = "weights", "release_dates", "precedences", "crews", "task_crews"
    parts = {name: getattr(shop, name) for name in names}
    return ijsp.Instance(shop.jobs, shop.due_dates[:, 0], **parts)


def _replayed(shop: ijsp.Instance, starts: tuple[int, ...]) -> float:
    """The tardiness when the tasks are placed in the order of these starts.

    No task then starts later than given, so only idle time that served no purpose is lost.
    """
    schedule = ijsp.Schedule(shop, shop.task_jobs[np.argsort(starts, kind="stable")])
    schedule.check()
    assert (schedule.starts[:, 0] <= starts).all(), "PyJobShop's schedule breaks one of our rules"
    return schedule.tardiness.midpoint


def pyjobshop(run: Run) -> None:
    """Each solver's schedule is also timed by the other, which shows that the problems are one.

    The target is against PyJobShop's replayed schedule, which is never worse than its own.
    """
    import py_job_shop

    header = "shop", "seed", "PyJobShop", "replayed in ijsp", "ijsp", "timed by PyJobShop"
    row, are_met = table("Weighted tardiness of crisp plants", *header), []
    for orders, seed in product((20, 100), range(run.seeds)):
        if not run.wants(name := f"crisp-{orders}"):
            continue
        shop = crisp_plant(orders, seed)
        theirs = py_job_shop.solve_in_time(shop, "tardiness", run.seconds or SECONDS)
        replayed, cells = np.inf, ("no schedule", "")
        if np.isfinite(theirs.cost):
            replayed = _replayed(shop, theirs.starts)
            cells = f"{theirs.cost:g}" + " (optimal)" * theirs.is_optimal, f"{replayed:g}"
        schedule = run.solved(shop, SECONDS, seed, criterion="tardiness")
        ours = schedule.tardiness.midpoint
        confirmed = py_job_shop.solve(shop, "tardiness", SECONDS, schedule.starts[:, 0]).cost
        row(name, seed, *cells, f"{ours:g}", f"{confirmed:g}")
        assert confirmed == ours, "our schedule breaks one of PyJobShop's rules"
        are_met.append(ours <= 1.01 * replayed)
    if are_met:
        target(all(are_met), "never more than 1% worse than PyJobShop")


def main() -> None:
    parts = {part.__name__: part for part in (assembly, operators, executed, pyjobshop)}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("words", nargs="*", help="the folder DATA, and the parts to run")
    parser.add_argument("--seeds", type=int, default=2, help="runs of each shop (default: 2)")
    parser.add_argument("--seconds", type=float, help="another time limit for every run")
    parser.add_argument("--only", default="*", help="patterns for the shops' names, with commas")
    given = parser.parse_intermixed_args()
    data = Path(given.words.pop(0)) if given.words and given.words[0] not in parts else None
    if data is not None and not data.is_dir():
        parser.error(f"{data} is neither a folder nor one of {', '.join(parts)}")
    run = Run(data, given.seeds, given.seconds, given.only.split(","))
    harness.main({name: partial(part, run) for name, part in parts.items()}, given.words)


if __name__ == "__main__":
    main()
