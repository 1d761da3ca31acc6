"""A crisp shop in PyJobShop, which `pip install pyjobshop` brings.

Its rules are ours, but for one: its set-ups go on while a machine is closed. On a shop with both,
that can only lower its costs. A crew is a renewable resource, and a precedence is an
end-before-start constraint.
"""

import math
import multiprocessing
from itertools import permutations
from typing import NamedTuple

import numpy as np
from pyjobshop import Model, SolveStatus

import ijsp

#: Its time limit does not cover building the model. That may take this many seconds more.
BUILDING = 120
_OBJECTIVES = {
    "tardiness": "weight_total_tardiness",
    "makespan": "weight_makespan",
    "late_jobs": "weight_tardy_jobs",
    "flow_time": "weight_total_flow_time",
}


class Outcome(NamedTuple):
    cost: float = math.inf  # if it finds no schedule
    is_optimal: bool = False
    starts: tuple[int, ...] = ()  # per task


def _model(shop: ijsp.Instance, starts: np.ndarray | None = None) -> Model:
    """For whole numbers, no vendors, and no wait after a job's last task. `starts` fixes those."""
    model, closed, users = Model(), shop.downtime or {}, {}
    machines = [
        model.add_machine([(int(a), int(b)) for a, b in closed.get(machine, ())])
        for machine in range(shop.num_machines)
    ]
    crews = {name: model.add_renewable(size) for name, size in (shop.crews or {}).items()}
    waits, families, task_crews = shop.waits, shop.families, shop.task_crews
    by_key = {}

    def add_precedence(earlier: tuple[int, int], later: tuple[int, int]) -> None:
        delay = int(waits[earlier[0]][earlier[1]][0]) if waits else 0
        model.add_end_before_start(by_key[earlier], by_key[later], delay)

    for number, route in enumerate(shop.jobs):
        values = shop.weights[number], shop.release_dates[number], shop.due_dates[number, 0]
        weight, release, due = map(int, values)
        job = model.add_job(weight, release, due_date=due)
        for step, own in enumerate(route):
            window = {}
            if starts is not None:
                start = int(starts[shop.first_tasks[number] + step])
                window = {"earliest_start": start, "latest_start": start}
            task = by_key[number, step] = model.add_task(job, allow_breaks=bool(closed), **window)
            needed = task_crews and task_crews[number][step]
            for machine, times in (own if isinstance(own, dict) else {own[0]: own[1:]}).items():
                crew = needed.get(machine) if isinstance(needed, dict) else needed
                if crew is None:
                    model.add_mode(task, machines[machine], int(times[0]))
                else:
                    model.add_mode(task, [machines[machine], crews[crew]], int(times[0]), [0, 1])
                users.setdefault(machine, []).append((task, families and families[number][step]))
            if step:
                add_precedence((number, step - 1), (number, step))
    for earlier, later in shop.precedences or ():
        add_precedence(earlier, later)
    for machine, times in (shop.setup_times or {}).items():
        for (first, before), (second, after) in permutations(users.get(machine, ()), 2):
            if time := times.get((before, after)):
                model.add_setup_time(machines[machine], first, second, int(time[0]))
    return model


def solve(
    shop: ijsp.Instance, criterion: str, seconds: float, starts: np.ndarray | None = None
) -> Outcome:
    """With `starts`, it only checks that schedule, and gives its cost."""
    model = _model(shop, starts)
    model.set_objective(**{_OBJECTIVES[criterion]: 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=2)
    found = tuple(task.start for task in result.best.tasks)
    return Outcome(result.objective, result.status == SolveStatus.OPTIMAL, found)


def solve_in_time(shop: ijsp.Instance, criterion: str, seconds: float) -> Outcome:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(solve, (shop, criterion, seconds)).get(seconds + BUILDING)
        except multiprocessing.TimeoutError:
            return Outcome()
