"""Stretches of time that a chart shows and a schedule does not list."""

import numpy as np

from ijsp._model import progress
from ijsp._model.calendars import Calendar
from ijsp._model.types import Floats, Integers
from ijsp.instance import Instance
from ijsp.schedule import Schedule

#: In a chart of more weeks than this, nights and weekends are too narrow to be drawn.
MOST_WEEKS = 104


def closed_periods(instance: Instance, first: float, last: float) -> dict[int, Floats]:
    """For each machine that closes, the periods that a chart between two times shows."""
    closed = {}
    for machine, calendar in instance._features.calendars().items():
        if calendar.week is not None and last - first > MOST_WEEKS * calendar.week.length:
            calendar = Calendar(None, calendar.exceptions)
        closed[machine] = calendar.periods(first, last)
    return closed


def setups(schedule: Schedule) -> tuple[Integers, Floats]:
    """The tasks that follow a set-up, and for each bound its beginning and its end."""
    features = schedule.instance._features
    tasks = progress.in_turn(features, schedule._tasks())
    tasks = tasks[np.argsort(schedule.machines[tasks], kind="stable")]
    machines = schedule.machines[tasks]
    is_first = np.diff(machines, prepend=-1) != 0
    before = np.where(is_first, -1, np.roll(tasks, 1))
    times = features.setups_between(machines, before, tasks)
    kept = times.any(axis=1)
    if features.actuals is not None:
        kept &= np.isnan(features.actuals[tasks, 0])
    free = np.where(is_first[:, None], 0, schedule.ends[before])
    begins = np.maximum(free[kept], schedule.instance.now or 0)
    times, machines = times[kept], machines[kept]
    ends = begins + times
    for machine, calendar in features.calendars().items():
        rows = machines == machine
        ends[rows] = calendar.time_when_open_for(calendar.open_time(begins[rows]) + times[rows])
    return tasks[kept], np.stack([begins, np.maximum(begins, ends)], axis=-1)


def longest_open_parts(instance: Instance, machines: Integers, spans: Floats) -> Floats:
    """Of a beginning and an end for some tasks: the longest part in which its machine is open."""
    parts = spans.copy()
    closed = closed_periods(instance, spans.min(), spans.max()) if len(spans) else {}
    for machine, periods in closed.items():
        opened = np.concatenate([[-np.inf], periods.ravel(), [np.inf]]).reshape(-1, 2)
        for task in np.flatnonzero(machines == machine).tolist():
            cut = np.clip(opened, *spans[task])
            parts[task] = cut[np.diff(cut).argmax()]
    return parts
