"""What the page shows of a plan, as values for JSON. ``assets/plan.js`` reads them.

A table is a dict of columns. Its rows refer to those of other tables by their numbers.
"""

import datetime as dt
from typing import Any, TypeAlias

import numpy as np

from ijsp._model import carried_titles, criteria, progress
from ijsp._model.features import NO_CREW
from ijsp._model.scenarios import Drawn
from ijsp._reporting.assumptions import Assumptions
from ijsp._reporting.orders import AT_RISK, carried_by_jobs, finished_jobs
from ijsp._reporting.spans import closed_periods, setups
from ijsp._reporting.targets import target_times
from ijsp.instance import Instance
from ijsp.page.scale import Scale, numbers
from ijsp.planning.explanation import Explanation, explain
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation

Content: TypeAlias = dict[str, Any]

_MOST_UNCERTAIN_TASKS = 12


def of_page(instance: Instance, plans: list[Content]) -> Content:
    return {
        "title": instance.name or "Plan",
        "year": None if instance.start is None else instance.start.year,
        "unit": instance.unit,
        "safeLevel": SAFE_LEVEL,
        "plans": plans,
    }


def of_plan(schedule: Schedule, simulation: Simulation) -> Content:
    instance, explanation = schedule.instance, _explained(schedule, simulation)
    scale, criterion = Scale(instance), criteria.BY_NAME[simulation.criterion]
    begin = min(instance.release_dates.min(), schedule.starts.min())
    order_columns = carried_by_jobs(instance)
    _, task_columns = carried_titles.retitled(instance._job_columns, instance._task_columns)
    return {
        "begin": scale.times(begin),
        "now": None if instance.now is None else scale.times(instance.now),
        "assumptions": _assumptions(simulation, explanation),
        "cost": _cost_words(instance, criterion) | {"mean": simulation.mean},
        "chargedOrder": _charged_order(criterion),
        "orders": _orders(simulation, explanation),
        "components": _components(instance),
        "tasks": _tasks(explanation),
        "turns": progress.in_turn(instance._features, schedule._tasks()).tolist(),
        "orderColumns": list(order_columns.items()),
        "taskColumns": [column for column in task_columns if column[0] not in order_columns],
        **_resources(explanation, begin),
        "uncertainTasks": _uncertain_tasks(explanation),
    }


def _explained(schedule: Schedule, simulation: Simulation) -> Explanation:
    """In the simulation's scenarios. It does not keep the user's own, so drawn ones stand in."""
    drawn = simulation._drawn or Drawn(1000, 0, is_triangular=False)
    return explain(
        schedule,
        drawn.size,
        drawn.seed,
        criterion=simulation.criterion,
        distribution="triangular" if drawn.is_triangular else "uniform",
        correlation=drawn.correlation,
        execution=simulation.execution,
    )


def _assumptions(simulation: Simulation, explanation: Explanation) -> list[str]:
    sentences = [f"Risks and dates are based on {Assumptions.of(simulation).in_words()}."]
    if simulation._drawn is None:
        drawn = Assumptions(*(getattr(explanation, name) for name in Assumptions._fields))
        sentences.append(f"Reasons and loads are based on {drawn.in_words()}.")
    sentences.append(
        "A task's target, earliest and latest times hold if the planned sequence is kept, and "
        "all durations are in the middle, at the bottom or at the top of their ranges."
    )
    sentences.append("Breakdowns, scrap and new orders are not allowed for.")
    return sentences


def _cost_words(instance: Instance, criterion: criteria.Criterion) -> Content:
    is_weighted = criterion.is_weighted and (instance.weights != 1).any()
    has_unit = instance.unit is not None and not criterion.counts_jobs
    return {
        "title": f"weighted {criterion.title}" if is_weighted else criterion.title,
        "unit": f"\N{NO-BREAK SPACE}{instance.unit}" if has_unit else "",
    }


def _charged_order(criterion: criteria.Criterion) -> str:
    """An order whose critical path counts in `explain`, as it stands in a sentence."""
    if criterion.date == "due":
        return "the worst order" if criterion.is_min_max else "a late order"
    return "the last order" if criterion.is_min_max else "an order"


def _orders(simulation: Simulation, explanation: Explanation) -> Content:
    instance = explanation.schedule.instance
    scale, jobs = Scale(instance), range(instance.num_jobs)
    parts = [explanation.parts(job) for job in jobs]
    lengths = iter(scale.lengths([part.time for own in parts for part in own]))
    return {
        "name": list(map(instance.job_name, jobs)),
        "weight": instance.weights.tolist(),
        "dueFrom": scale.times(instance.due_dates[:, 0]),
        "dueUntil": scale.times(instance.due_dates[:, 1]),
        "risk": simulation.late_probabilities.tolist(),
        "isAtRisk": (simulation.late_probabilities > AT_RISK).tolist(),
        "isFinished": finished_jobs(explanation.schedule).tolist(),
        "likelyEnd": scale.times(simulation.completion_quantile(0.5)),
        "safeEnd": scale.times(simulation.completion_quantile(SAFE_LEVEL)),
        "since": scale.times(explanation.since),
        "parts": [[part._asdict() | {"time": next(lengths)} for part in own] for own in parts],
    }


def _components(instance: Instance) -> list[tuple[int, int]]:
    """Pairs of a job and of another job that needs it."""
    return sorted({(first[0], second[0]) for first, second in instance.precedences or ()})


def _tasks(explanation: Explanation) -> Content:
    """Each timing is a start and an end, and so is the set-up before the task in that timing."""
    schedule = explanation.schedule
    instance, scale = schedule.instance, Scale(schedule.instance)
    steps = np.arange(instance.num_tasks) - instance.first_tasks[instance.task_jobs]
    actuals = instance._features.actuals
    actual_ends = np.full(instance.num_tasks, np.nan) if actuals is None else actuals[:, 1]
    columns = {
        "order": instance.task_jobs.tolist(),
        "step": list(instance._step_names or map(str, steps.tolist())),
        "machine": schedule.machines.tolist(),
        "crew": [None if crew == NO_CREW else crew for crew in explanation._crews.tolist()],
        "isRunning": np.isinf(actual_ends).tolist(),
        "isFinished": np.isfinite(actual_ends).tolist(),
        "target": scale.times(target_times(schedule)),
        "earliest": scale.times(np.column_stack([schedule.starts[:, 0], schedule.ends[:, 0]])),
        "latest": scale.times(np.column_stack([schedule.starts[:, 1], schedule.ends[:, 1]])),
    }
    if instance._features.setup_times is not None:
        middle = Schedule._of_genes(instance.crisp(), schedule._genes)
        columns["targetSetup"] = _setups(middle, 0)
        columns["earliestSetup"] = _setups(schedule, 0)
        columns["latestSetup"] = _setups(schedule, 1)
    return columns


def _setups(schedule: Schedule, bound: int) -> list[Any]:
    """For each task, the beginning and the end of the set-up before it, or None."""
    tasks, spans = setups(schedule)
    found = dict(zip(tasks.tolist(), Scale(schedule.instance).times(spans[:, bound]), strict=True))
    return list(map(found.get, range(schedule.instance.num_tasks)))


def _resources(explanation: Explanation, begin: float) -> Content:
    """The machines, the crews, and the calendars. Machines that close alike share a calendar."""
    schedule, table = explanation.schedule, explanation.resources()
    instance, scale = schedule.instance, Scale(schedule.instance)
    columns = {
        "name": table["name"],
        "busy": scale.lengths(table["busy"]),
        "waiting": scale.lengths(table["waiting"]),
        "lateWaiting": scale.lengths(table["late_waiting"]),
        "load": numbers(table["load"]),
        "holdsUp": numbers(table["holds_up"]),
    }
    count = instance.num_machines
    machines = {title: column[:count] for title, column in columns.items()}
    crews = {title: column[count:] for title, column in columns.items()}
    if instance.machine_names is None:
        machines["name"] = [f"Machine {machine}" for machine in range(count)]

    # The chart's window may reach beyond the plan.
    week = 0 if instance.start is None else dt.timedelta(weeks=1) / instance._clock.step
    margin = max(0.1 * (schedule.makespan.upper - begin), week)
    closed = closed_periods(instance, begin - margin, schedule.makespan.upper + margin)
    calendars = {periods.tobytes(): periods for periods in closed.values()}
    positions = {key: position for position, key in enumerate(calendars)}
    machines["calendar"] = [
        positions[closed[machine].tobytes()] if machine in closed else None
        for machine in range(count)
    ]
    machines["isVendor"] = instance._features.is_vendor(np.arange(count)).tolist()
    return {
        "machines": machines,
        "crews": crews | {"size": list((instance.crews or {}).values())},
        "calendars": list(map(scale.times, calendars.values())),
    }


def _uncertain_tasks(explanation: Explanation) -> Content:
    table = {
        title: column[:_MOST_UNCERTAIN_TASKS]
        for title, column in explanation.uncertain_tasks().items()
    }
    instance = explanation.schedule.instance
    jobs = {instance.job_name(job): job for job in range(instance.num_jobs)}
    first_tasks = instance.first_tasks[[jobs[name] for name in table["job"]]]
    return {
        "task": (first_tasks + table["step"]).tolist(),
        "lower": Scale(instance).lengths(table["lower"]),
        "upper": Scale(instance).lengths(table["upper"]),
    }
