"""What a Gantt chart has room for: which times, which tasks and which jobs."""

import datetime as dt
from typing import TypeAlias

import numpy as np

from ijsp._model import arguments
from ijsp._model.clock import Role
from ijsp._model.criteria import Criterion
from ijsp._model.dates import DateError
from ijsp._model.instance_data import dated
from ijsp._model.types import Floats, Integers
from ijsp._native.compiled import compiled
from ijsp._reporting.spans import setups
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.schedule import Schedule

Moment: TypeAlias = float | str | dt.date | np.datetime64
Window: TypeAlias = tuple[Moment, Moment]

# Beyond these, single tasks and jobs cannot be told apart.
_MOST_TASKS, _MOST_JOBS = 3000, 150
_COSTLIEST_JOBS = 25


def window_times(
    instance: Instance, window: object, day_first: bool | None = None
) -> tuple[float, float]:
    """In the shop's times. A last date without a time of day lasts until that day ends."""
    if not isinstance(window, tuple | list) or len(window) != 2:
        raise InputError(f"window must be a first and a last time, not {arguments.shown(window)}")
    clock = instance._clock._replace(day_first=day_first)

    def time_of(value: object, role: Role) -> float:
        time = clock.time_of(value, role)
        if time is None and isinstance(value, str):
            raise DateError(f"{arguments.shown(value)} is neither a date nor a number")
        return arguments.real("an end of window", value) if time is None else time

    try:
        clock = clock.among(window)
        first, last = time_of(window[0], "beginning"), time_of(window[1], "end")
    except DateError as error:
        raise DateError(f"window: {error}") from None
    if first >= last:
        ends = " to ".join(map(arguments.shown, window))
        raise InputError(f"window must end after it begins, but runs from {ends}")
    return first, last


class View:
    """The part of a schedule that a chart shows.

    Attributes
    ----------
    left, right
        The ends of the axis.
    tasks
        Those that lie between the ends, in either bound.
    is_dense
        Whether a machine's row shows its load, for lack of room for the tasks.
    jobs
        Those that have a row.
    has_costliest_jobs
        Whether cheaper jobs had to be left out.
    due_limits
        The due dates that are drawn lie between these.
    """

    def __init__(self, schedule: Schedule, criterion: Criterion, window: Window | None) -> None:
        instance = schedule.instance
        self.has_window = window is not None
        self.tasks: Integers = np.arange(instance.num_tasks)
        self.jobs: Integers = np.arange(instance.num_jobs)
        if window is not None:
            self.left, self.right = self.due_limits = window_times(instance, window)
            spans = np.column_stack([schedule.starts[:, 0], schedule.ends[:, 1]])
            self.tasks = np.flatnonzero(self._overlaps(spans))
            self.jobs = np.flatnonzero(
                self._overlaps(schedule.job_completions) | self._overlaps(instance.due_dates)
            )
        self.is_dense = len(self.tasks) > _MOST_TASKS or (
            not self.has_window and len(self.jobs) > _MOST_JOBS
        )
        has_few_rows = self.is_dense or self.has_window
        self.has_costliest_jobs = has_few_rows and len(self.jobs) > _COSTLIEST_JOBS
        if self.has_costliest_jobs:
            self.jobs = _costliest(schedule, criterion, self.jobs)
        if window is None:
            self._fit_to(schedule)

    def _overlaps(self, spans: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
        """What ends just as the window begins belongs to the time before, as a due date does."""
        return np.asarray((spans[:, 1] > self.left) & (spans[:, 0] <= self.right))

    def _fit_to(self, schedule: Schedule) -> None:
        """A due date far from the schedule would squeeze it, so the axis stops short of that."""
        instance = schedule.instance
        first = float(min(instance.release_dates.min(), schedule.starts.min()))
        if instance._features.has_first_setups:
            first = float(setups(schedule)[1].min(initial=first))
        span = schedule.makespan.upper - first or 1
        self.due_limits = first - 0.25 * span, first + 1.5 * span
        stated = instance.due_dates[self.jobs]
        due = np.clip(stated[dated(stated)], *self.due_limits)
        self.left = min(first, due.min(initial=np.inf) - 0.01 * span)
        self.right = due.max(initial=first + span) + 0.01 * span


def _costliest(schedule: Schedule, criterion: Criterion, jobs: Integers) -> Integers:
    """Of jobs that cost the same, those come first that have the least time to spare."""
    shop = compiled(schedule.instance, criterion)
    lateness = (shop.completions(schedule._genes) - shop.ticks.due_dates[:, ::-1])[jobs]
    costs = shop.ticks.weights[jobs] * np.maximum(lateness, 0).sum(axis=1)
    return np.sort(jobs[np.lexsort((-lateness[:, 1], -costs))[:_COSTLIEST_JOBS]])
