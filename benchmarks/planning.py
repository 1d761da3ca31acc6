"""What replanning gains over a dispatching rule, and what shifts cost in time and memory.

python benchmarks/planning.py [replanning] [shifts] [calendars]
"""

import heapq
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import dated_plant
import numpy as np

import ijsp
from ijsp._local_search.engine import local_search
from ijsp._local_search.timeline import in_open_time
from ijsp._native.compiled import compiled
from ijsp._native.settings import Goal, PerStage, Stage

import harness
from harness import table, target

SCENARIOS, PERIOD, SECONDS = 16, 480, 1
#: The rule's look-ahead in mean durations, and the waiting that it expects per unit of later work.
#: The best of these is the baseline.
RULE_SETTINGS = list(product((1, 2, 4, 8), (0, 0.5, 1, 2)))
#: The setting that places orders between two reviews. All below were chosen on other scenarios.
BETWEEN_REVIEWS = 4, 1
#: A plan cannot see the orders to come. It leaves room for them by aiming this share of each
#: order's work ahead of its due date.
BUFFER = 0.5
#: On the floor, the task that is planned first gains this much priority. The others lose 1 for so
#: many minutes by which they are planned later, up to the third number.
PLANNED_FIRST, LATER, MOST_LOST = 0.1, 90, 3
#: A plan goes stale, so those count this many times: just after a review, and just before the next.
TRUST = 1.5, 0.5
HOURS = "Mon-Fri 08:00-12:00,13:00-17:00"


class Floor:
    """One execution of a plant. A policy sees only the past, and the orders that are in."""

    def __init__(self, plant: ijsp.Instance, durations: np.ndarray) -> None:
        self.plant, self._durations, self.now = plant, durations.tolist(), 0.0
        self.starts: dict[int, float] = {}
        self.ends: dict[int, float] = {}
        self.queues: list[list[int]] = [[] for _ in range(plant.num_machines)]

    def run(self, choose: Callable[[int], int], review: Callable[[], object]) -> np.ndarray:
        """When each order ends. `choose` picks a machine's next task."""
        plant, busy = self.plant, set()
        events = [
            (r, "arrival", t)
            for r, t in zip(plant.release_dates, plant.first_tasks[:-1], strict=True)
        ]
        heapq.heapify(events := [*events, (0, "review", 0)])
        while len(self.ends) < plant.num_tasks:
            self.now, kind, task = heapq.heappop(events)
            if kind == "review":
                review()
                heapq.heappush(events, (self.now + PERIOD, "review", 0))
            if kind == "end":
                self.ends[task] = self.now
                busy.remove(plant.machines[task])
            if kind == "arrival" or (kind == "end" and (task := task + 1) not in plant.first_tasks):
                self.queues[plant.machines[task]].append(int(task))
            for machine, queue in enumerate(self.queues if events[0][0] > self.now else ()):
                if queue and machine not in busy:
                    queue.remove(task := choose(machine))
                    busy.add(machine)
                    self.starts[task] = self.now
                    heapq.heappush(events, (self.now + self._durations[task], "end", task))
        return np.array([self.ends[task] for task in plant.first_tasks[1:] - 1])


class Rule:
    """Apparent tardiness cost, on the midpoints."""

    def __init__(self, floor: Floor, look_ahead: float, waiting: float) -> None:
        plant, self._floor = floor.plant, floor
        work, jobs = plant.durations.mean(axis=1), plant.task_jobs
        later = np.cumsum(work)[plant.first_tasks[jobs + 1] - 1] - np.cumsum(work)
        self._latest = plant.due_dates.mean(axis=1)[jobs] - work - (1 + waiting) * later
        self._worth, self._scale = np.log(plant.weights[jobs] / work), look_ahead * work.mean()

    def priority(self, task: int) -> float:
        return self._worth[task] - max(self._latest[task] - self._floor.now, 0) / self._scale

    def choose(self, machine: int) -> int:
        return max(self._floor.queues[machine], key=self.priority)


class Planner:
    """Plans the open orders at each review. The rule places the orders that arrive in between."""

    def __init__(self, floor: Floor, rule: Rule) -> None:
        self._floor, self._rule, self._routes = floor, rule, floor.plant.jobs
        self._plan: ijsp.Schedule | None = None
        self._planned: dict[int, float] = {}

    def review(self, seconds: float = SECONDS) -> None:
        floor, plant, firsts = (
            self._floor,
            self._floor.plant,
            self._floor.plant.first_tasks.tolist(),
        )
        is_open = [last - 1 not in floor.ends for last in firsts[1:]]
        jobs = np.flatnonzero((plant.release_dates <= floor.now) & is_open)
        routes = [self._routes[job] for job in jobs]
        tasks = {
            firsts[job] + step: (number, step)
            for number, job in enumerate(jobs)
            for step in range(len(routes[number]))
        }
        actuals, left = {}, np.zeros((len(jobs), 1))
        for task, key in tasks.items():
            if task in floor.starts:
                actuals[key] = plant.machines[task], floor.starts[task], floor.ends.get(task)
            else:
                left[key[0]] += plant.durations[task, 0]
        due = np.round(plant.due_dates[jobs] - BUFFER * left)
        shop = ijsp.Instance(routes, due, plant.weights[jobs], job_names=map(str, jobs))
        shop = shop.in_progress(floor.now, actuals)
        self._plan = ijsp.solve(shop, time_limit=seconds, threads=2, warm_start=self._plan).schedule
        self._planned = dict(zip(tasks, self._plan.starts.mean(axis=1), strict=True))

    def choose(self, machine: int) -> int:
        queue, planned = self._floor.queues[machine], self._planned
        first = min((planned[task] for task in queue if task in planned), default=0)
        trust = np.interp(self._floor.now % PERIOD, (0, PERIOD), TRUST)

        def priority(task: int) -> float:
            if task not in planned:
                return self._rule.priority(task)
            lost = min((planned[task] - first) / LATER, MOST_LOST)
            return self._rule.priority(task) + trust * (PLANNED_FIRST - lost)

        return max(queue, key=priority)


class EagerPlanner(Planner):
    """Spends half of the same time at the reviews, and half as orders arrive. It needs no rule."""

    def review(self, seconds: float = SECONDS / 2) -> None:
        super().review(seconds)

    def choose(self, machine: int) -> int:
        queue, plant = self._floor.queues[machine], self._floor.plant
        if len(queue) > 1 and not self._planned.keys() >= set(queue):
            self.review(SECONDS / 2 * plant.release_dates.max() / (PERIOD * plant.num_jobs))
        return min(queue, key=lambda task: self._planned.get(task, 0))


def replanning() -> None:
    plant = harness.load("plant-400")
    durations, due_dates = ijsp.sample_scenarios(plant, SCENARIOS, seed=1)

    def executed(setting: tuple[float, float], kind: type[Planner] | None = None) -> np.ndarray:
        ends = []
        for scenario in durations:
            rule = Rule(floor := Floor(plant, scenario), *setting)
            planner = kind and kind(floor, rule)
            ends.append(
                floor.run(planner.choose, planner.review)
                if planner
                else floor.run(rule.choose, list)
            )
        return np.maximum(ends - due_dates, 0) @ plant.weights

    by_rule = {setting: executed(setting) for setting in RULE_SETTINGS}
    best = min(by_rule, key=lambda setting: by_rule[setting].mean())
    columns = [
        by_rule[best],
        *(executed(BETWEEN_REVIEWS, kind) for kind in (Planner, EagerPlanner)),
    ]
    row = table(
        "Executed tardiness", "scenario", f"the rule {best}", "at reviews", "also at arrivals"
    )
    for scenario, costs in [*enumerate(np.transpose(columns)), ("mean", np.mean(columns, axis=1))]:
        row(scenario, *(f"{cost:.0f}" for cost in costs))
    for name, costs in zip(("at reviews", "also at arrivals"), columns[1:], strict=True):
        gain = 1 - costs.mean() / columns[0].mean()
        error = np.std(columns[0] * (1 - gain) - costs, ddof=1) / SCENARIOS**0.5 / columns[0].mean()
        found = f"replanning {name} is {gain:.1%} below the rule (standard error {error:.1%})"
        target(gain >= 0.2, f"{found}; at least 20%")


def _moves_per_second(shop: ijsp.Instance) -> float:
    """In priced sweeps, which do most of a large shop's search and try a move at each task."""
    kernels, sweeps = in_open_time(compiled(shop)), 300
    search = local_search(kernels)
    rows = np.array([ijsp.solve(shop, max_evaluations=100).schedule.sequence], dtype=np.int32)
    works = np.array([PerStage(priced_sweeps=sweeps * search.unit_work(Stage.PRICED_SWEEPS))])
    seconds = harness.seconds(lambda: search.improve(Goal(), rows, works, 0, lambda: False))
    return sweeps * shop.num_tasks / seconds


def shifts() -> None:
    plant = harness.load("plant-1500")
    parts = plant.jobs, plant.due_dates, plant.weights, plant.release_dates
    dated = partial(ijsp.Instance, *parts, start="2027-01-04 08:00", unit="min")
    shops = {
        "none": plant,
        "the same for all machines": dated(hours=HOURS),
        "one machine with its own": dated(hours={"*": HOURS, 0: "Mon-Sat 06:00-22:00"}),
    }
    rates = harness.in_turn(9, *(partial(_moves_per_second, s) for s in shops.values())).max(axis=1)
    row = table("The plant of 1,500 orders", "shifts", "million moves per second", "share")
    for name, rate in zip(shops, rates, strict=True):
        row(name, f"{rate / 1e6:.1f}", f"{rate / rates[0]:.2f}")
    target(min(rates) >= rates[0] / 2, "with shifts, at least half the moves per second")


def _command(*words: object) -> tuple[str, float, float]:
    """The output of `ijsp solve`, its seconds, and its peak memory in MB (on Linux)."""
    began, output = time.perf_counter(), harness.SCRATCH / "output.txt"
    with output.open("w") as file:
        command = [sys.executable, "-m", "ijsp", "solve", *map(str, words), "--threads", "2"]
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL)
        _, _, usage = os.wait4(process.pid, 0)
    return output.read_text(), time.perf_counter() - began, usage.ru_maxrss / 1024


def calendars() -> None:
    """Whole commands, with their start, their reading and their simulation of 1,000 scenarios."""
    row = table("Shops with hours", "shop", "search, s", "command, s", "MB")
    for orders, limit in (5000, 1), (15_000, 2):
        folder = harness.SCRATCH / f"dated-{orders}"
        flags = dated_plant.write(orders, folder)
        output, seconds, memory = _command(*flags, "--time-limit", limit)
        runtime = float(re.search(r"evaluations in ([\d.]+) s", output)[1])
        name = f"{orders:,} orders, limit {limit} s"
        row(name, f"{runtime:.2f}", f"{seconds:.1f}", f"{memory:.0f}")
        target(runtime <= 1.1 * limit and memory < 400, f"{name}: the limit holds, in 400 MB")

    cases = Path(__file__).parents[1] / "tests" / "samples" / "cases"
    clock = "--start", "2027-01-04 08:00", "--unit", "h", "--hours", "Mon-Fri 8-17"
    row = table("Small shops with hours", "shop", "command, s", "MB")
    slowest = 0.0
    for name, file, *flags in (
        ("closed for ever", "two_tasks.csv", "--downtime", cases / "closed_for_ever.csv"),
        (
            "a release in 2207, with a chart",
            "far_release.csv",
            "--gantt",
            harness.SCRATCH / "g.png",
        ),
        ("six tasks, exact", "six_tasks.csv", "--method", "exact"),
    ):
        _, seconds, memory = _command(cases / file, *clock, *flags)
        row(name, f"{seconds:.1f}", f"{memory:.0f}")
        slowest = max(slowest, seconds)
    target(slowest < 2, "each small shop takes under 2 s")


if __name__ == "__main__":
    harness.main({"replanning": replanning, "shifts": shifts, "calendars": calendars}, sys.argv[1:])
