"""The default search against textbook rules, on many shapes of shop and under every criterion.

python benchmarks/shapes.py [SHAPE ...] [CRITERION ...]

The search has two threads and no limit. It is compared with the best of all rules that apply to
the shape, whichever criterion they were made for. The rules are in tests/rules.py.
"""

import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import permutations, product
from statistics import fmean

import ijsp

import harness
from harness import table, target

sys.path.append(str(harness.HERE.parent / "tests"))
import rules

#: Per task, its duration on each of its machines.
Route = list[dict[int, int]]

MOST_LOSS = 0.01
#: ATCS runs with every pair of these, and its best schedule counts.
LOOK_AHEADS, SETUP_LOOK_AHEADS = (0.5, 1, 3, 8), (0.05, 0.2, 0.6)
#: Due dates are uniform between these shares of an estimate of the makespan without set-ups.
DUE_SHARES = 0.3, 0.9
#: An interval reaches up to this share of its midpoint each way.
HALF_WIDTH = 0.15


def line(stages: int, parallel: int, rng: random.Random) -> Route:
    """Every job passes the same stages, each of which has so many identical machines."""
    return [
        dict.fromkeys(range(stage * parallel, (stage + 1) * parallel), rng.randint(1, 99))
        for stage in range(stages)
    ]


def bottleneck(rng: random.Random) -> Route:
    """A job shop whose machine 0 has four times the work of each other one."""
    longest = 120, 30, 30, 30, 30
    return [{machine: rng.randint(1, longest[machine])} for machine in rng.sample(range(5), 5)]


def re_entrant(rng: random.Random) -> Route:
    """Every job passes the same four machines three times, as wafers do."""
    return [{machine: rng.randint(1, 99)} for _ in range(3) for machine in range(4)]


def uneven(rng: random.Random) -> Route:
    """A job shop with 2 to 8 tasks a job, whose durations are log-uniform from 1 to 5,000."""
    machines = rng.sample(range(8), rng.randint(2, 8))
    return [{machine: round(5000 ** rng.random())} for machine in machines]


@dataclass(frozen=True)
class Shape:
    route: Callable[[random.Random], Route]
    jobs: int
    #: In the version with set-ups: the number of families, and the mean set-up as a multiple of
    #: the mean duration.
    families: int
    setup_ratio: float
    has_intervals: bool = False
    has_weights: bool = True
    has_release_dates: bool = False


SHAPES = {
    # Without weights, EDD, SPT and Moore-Hodgson are optimal here, each for its criterion.
    "one-machine": Shape(partial(line, 1, 1), 80, 80, 0.5, has_weights=False),
    "one-machine-arrivals": Shape(
        partial(line, 1, 1), 300, 10, 3, has_intervals=True, has_release_dates=True
    ),
    "parallel": Shape(partial(line, 1, 6), 40, 8, 2),
    "parallel-large": Shape(partial(line, 1, 4), 500, 12, 3, has_intervals=True),
    "flow-line": Shape(partial(line, 8, 1), 30, 30, 0.5, has_intervals=True),
    "flow-line-large": Shape(partial(line, 10, 1), 100, 8, 2),
    "parallel-line": Shape(partial(line, 3, 2), 50, 6, 2, has_intervals=True),
    "bottleneck": Shape(bottleneck, 40, 5, 4, has_intervals=True),
    "re-entrant": Shape(re_entrant, 20, 4, 1),
    "uneven": Shape(uneven, 40, 6, 0.5, has_weights=False),
}
NAMES = [name + suffix for name in SHAPES for suffix in ("", "-setups")]


def build(name: str) -> ijsp.Instance:
    """The name is the seed. A shape has the same routes with and without set-ups."""
    shape_name = name.removesuffix("-setups")
    shape, rng = SHAPES[shape_name], random.Random(shape_name)

    def bounds(midpoint: int) -> tuple[int, int]:
        half = round(midpoint * rng.uniform(0, HALF_WIDTH)) if shape.has_intervals else 0
        return midpoint - half, midpoint + half

    routes = [shape.route(rng) for _ in range(shape.jobs)]
    jobs = [[dict.fromkeys(task, bounds(min(task.values()))) for task in r] for r in routes]
    weights = [rng.randint(1, 10) if shape.has_weights else 1 for _ in routes]
    job_work = [sum(min(task.values()) for task in route) for route in routes]
    loads: Counter[int] = Counter()
    for route in routes:
        for task in route:
            loads.update({machine: duration / len(task) for machine, duration in task.items()})
    makespan = max(loads.values()) + fmean(job_work)

    features = {}
    if name != shape_name:
        mean_setup = shape.setup_ratio * sum(job_work) / sum(map(len, routes))
        families = [f"F{family}" for family in range(shape.families)]
        features["families"] = [families[job % shape.families] for job in range(shape.jobs)]
        features["setup_times"] = {
            machine: {
                pair: bounds(round(mean_setup * rng.uniform(0.2, 1.8)))
                for pair in permutations(families, 2)
            }
            for machine in loads
        }

    release_dates, due_dates = [], []
    for work in job_work:
        due_date = max(work, round(makespan * rng.uniform(*DUE_SHARES)))
        release_dates.append(rng.randint(0, due_date - work) if shape.has_release_dates else 0)
        due_dates.append((due_date, due_date + work // 4) if shape.has_intervals else due_date)
    return ijsp.Instance(jobs, due_dates, weights, release_dates, name=name, **features)


def rule_plans(shop: ijsp.Instance) -> Iterator[tuple[str, rules.Plan]]:
    """The name and the plan of each rule that applies."""
    yield "EDD", rules.earliest_due_date(shop)
    yield "WSPT", rules.weighted_shortest_processing_time(shop)
    yield "LPT", rules.longest_processing_time(shop)
    if shop.setup_times:
        yield "least set-up", rules.least_setup(shop)
        for look_aheads in product(LOOK_AHEADS, SETUP_LOOK_AHEADS):
            yield "ATCS", rules.apparent_tardiness_cost(shop, *look_aheads)
    else:
        for look_ahead in LOOK_AHEADS:
            yield "ATC", rules.apparent_tardiness_cost(shop, look_ahead)
    if machines := rules.Shop(shop).flow_shop_machines():
        yield "NEH", rules.nawaz_enscore_ham(shop)
        if len(machines) == 1:
            yield "Moore-Hodgson", rules.moore_hodgson(shop)


def compare(names: list[str], criteria: list[str]) -> None:
    header = "shape", "tasks", "criterion", "best rule", "its cost", "auto", "against it", "seconds"
    row, losses = table("Midpoints, without a limit", *header), []
    for name in names:
        shop = build(name)
        schedules = [
            (rule, ijsp.Schedule(shop, plan.sequence, machines=plan.machines))
            for rule, plan in rule_plans(shop)
        ]
        for criterion in criteria:
            theirs, rule = min((found.cost(criterion).midpoint, rule) for rule, found in schedules)
            result = ijsp.solve(shop, criterion=criterion, threads=2)
            result.schedule.check()
            ours = result.cost.midpoint
            if ours > (1 + MOST_LOSS) * theirs:
                losses.append(f"{name} {criterion}")
            excess = f"{ours / theirs - 1:+.1%}" if theirs else ""
            costs = f"{theirs:.10g}", f"{ours:.10g}", excess
            row(name, shop.num_tasks, criterion, rule, *costs, f"{result.runtime:.1f}")
    lost = f" (lost: {', '.join(losses)})" if losses else ""
    target(not losses, f"auto loses to no rule by over {MOST_LOSS:.0%}{lost}")


if __name__ == "__main__":
    words = sys.argv[1:]
    if not set(words) <= {*NAMES, *ijsp.CRITERIA}:
        raise SystemExit(
            f"the shapes are: {', '.join(NAMES)}\nthe criteria are: {', '.join(ijsp.CRITERIA)}"
        )
    names = [word for word in words if word in NAMES] or NAMES
    criteria = [word for word in words if word in ijsp.CRITERIA] or list(ijsp.CRITERIA)
    harness.main({"shapes": partial(compare, names, criteria)}, [])
