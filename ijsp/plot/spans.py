"""Stretches of time that a chart shows and a schedule does not list."""

import numpy as np

from ijsp._model.features import open_time
from ijsp._model.types import Floats, Integers
from ijsp.schedule import Schedule


def setups(schedule: Schedule) -> tuple[Integers, Floats]:
    """The tasks that follow a set-up, and for each bound its beginning and its end."""
    features, tasks = schedule.instance._features, schedule._tasks()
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
    for machine, periods in features.periods_by_machine().items():
        rows, closed = machines == machine, np.append(0, np.cumsum(np.diff(periods)))
        done = open_time(periods, begins[rows]) + times[rows]
        ends[rows] = done + closed[np.searchsorted(periods[:, 0] - closed[:-1], done)]
    return tasks[kept], np.stack([begins, np.maximum(begins, ends)], axis=-1)


def longest_open_parts(schedule: Schedule, spans: Floats) -> Floats:
    """Of a beginning and an end for each task: the longest part in which its machine is open."""
    parts = spans.copy()
    for machine, periods in schedule.instance._features.periods_by_machine().items():
        opened = np.concatenate([[-np.inf], periods.ravel(), [np.inf]]).reshape(-1, 2)
        for task in np.flatnonzero(schedule.machines == machine).tolist():
            cut = np.clip(opened, *spans[task])
            parts[task] = cut[np.diff(cut).argmax()]
    return parts
