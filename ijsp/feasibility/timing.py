"""The times that are being checked, and the facts of an instance that all the checks read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.arguments import plain
from ijsp._model.types import Floats, Integers
from ijsp.instance import Instance

BOTH_BOUNDS = " in the lower bound", " in the upper bound"
ONE_EXECUTION = ("",)


class Timing(NamedTuple):
    """A machine per task, and its start and end in a column per bound."""

    instance: Instance
    starts: Floats
    ends: Floats
    machines: Integers
    slack: float  # by how much a time may be off
    bounds: Sequence[str]  # how a message names each column

    def start_of(self, task: int, bound: int) -> str:
        start = plain(self.starts[task, bound])
        return f"{describe_task(self.instance, task)} starts at {start}{self.bounds[bound]}"

    def end_of(self, task: int, bound: int) -> str:
        return f"{describe_task(self.instance, task)} ends at {plain(self.ends[task, bound])}"


def describe_task(instance: Instance, task: int) -> str:
    job = int(instance.task_jobs[task])
    return f"task {task - instance.first_tasks[job]} of job {instance.job_name(job)}"


def open_time(instance: Instance, machines: Integers, begins: Floats, ends: Floats) -> Floats:
    """For each row, how long its machine is open from `begins` to `ends`."""
    taken = ends - begins
    for machine, calendar in instance._features.calendars().items():
        rows = machines == machine
        taken[rows] = calendar.open_time(ends[rows]) - calendar.open_time(begins[rows])
    return taken


def is_planned(instance: Instance) -> NDArray[np.bool_]:
    """For each task, whether it has yet to begin."""
    actuals = instance._features.actuals
    return np.ones(instance.num_tasks, bool) if actuals is None else np.isnan(actuals[:, 0])


def successions(instance: Instance) -> Integers:
    """Rows of a task and one that must follow it: the next of its job, or one of another job."""
    earlier = np.flatnonzero(np.diff(instance.task_jobs) == 0)
    in_jobs, between_jobs = np.column_stack([earlier, earlier + 1]), instance._features.precedences
    return in_jobs if between_jobs is None else np.vstack([in_jobs, between_jobs])


def rounding_error(instance: Instance, ends: Floats) -> float:
    """Enough for floats, and for times that no decimal fits, but less than a real overlap."""
    features = instance._features
    horizon = features.horizon(instance._modes.durations, instance.release_dates)
    # The rounding of each closed period that a task spans adds to the error of its length.
    periods, longest = 0, instance._modes.durations.max()
    for calendar in set(features.calendars().values()):
        stretch = 1 if calendar.week is None else calendar.week.length / calendar.week.open_length
        periods = max(periods, calendar.most_periods(longest * stretch))
    return float((4 + 2 * periods) * np.finfo(np.float64).eps * max(horizon, np.abs(ends).max()))
