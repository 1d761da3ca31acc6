"""A crisp shop in PyJobShop, which `pip install pyjobshop` brings.

Its rules are ours, but for one: its set-ups go on while a machine is closed. On a shop with both,
that can only lower its costs.
"""

import math
import multiprocessing
from itertools import permutations
from typing import NamedTuple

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


def _model(shop: ijsp.Instance) -> Model:
    """For whole numbers, and no wait after a job's last task."""
    model, closed, users = Model(), shop.downtime or {}, {}
    machines = [
        model.add_machine([(int(a), int(b)) for a, b in closed.get(machine, ())])
        for machine in range(shop.num_machines)
    ]
    waits, families = shop.waits, shop.families
    for number, route in enumerate(shop.jobs):
        values = shop.weights[number], shop.release_dates[number], shop.due_dates[number, 0]
        weight, release, due = map(int, values)
        job = model.add_job(weight, release, due_date=due)
        tasks = [model.add_task(job, allow_breaks=bool(closed)) for _ in route]
        for step, (task, own) in enumerate(zip(tasks, route, strict=True)):
            for machine, times in (own if isinstance(own, dict) else {own[0]: own[1:]}).items():
                model.add_mode(task, machines[machine], int(times[0]))
                users.setdefault(machine, []).append((task, families and families[number][step]))
            if step:
                delay = int(waits[number][step - 1][0]) if waits else 0
                model.add_end_before_start(tasks[step - 1], task, delay)
    for machine, times in (shop.setup_times or {}).items():
        for (first, before), (second, after) in permutations(users.get(machine, ()), 2):
            if time := times.get((before, after)):
                model.add_setup_time(machines[machine], first, second, int(time[0]))
    return model


def solve(shop: ijsp.Instance, criterion: str, seconds: float) -> Outcome:
    model = _model(shop)
    model.set_objective(**{_OBJECTIVES[criterion]: 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=2)
    return Outcome(result.objective, result.status == SolveStatus.OPTIMAL)


def solve_in_time(shop: ijsp.Instance, criterion: str, seconds: float) -> Outcome:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(solve, (shop, criterion, seconds)).get(seconds + BUILDING)
        except multiprocessing.TimeoutError:
            return Outcome()
