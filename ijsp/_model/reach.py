"""Refusing a shop with dates whose work cannot end at any date."""

import datetime as dt

import numpy as np

from ijsp._model import precedences
from ijsp._model.clock import spelt
from ijsp._model.features import Features
from ijsp._model.instance_data import InstanceData, named_task
from ijsp._model.types import Floats
from ijsp.errors import InputError

#: Over this many weeks, the minutes of a weekly pattern still have thousands of ticks.
_MOST_WEEKS = 10_000_000
#: Planning systems write a date in this year for a period that has no end.
_FOR_EVER = dt.datetime(9999, 1, 1)
#: Work fits if it exceeds the open time by no more than this share, which rounding can cause.
_TOLERANCE = 1e-9


class ClosedForEverError(InputError):
    """A machine closes for ever before its work can be done."""

    machine: int


def check(data: InstanceData, features: Features) -> None:
    """`features` are the data's, with its hours and holidays."""
    if data.clock.start is None or features.closed_periods is None:
        return
    releases = np.zeros(len(data.job_lengths)) if data.release_dates is None else data.release_dates
    _check_closures(data, features, releases, (_FOR_EVER - data.clock.start) / data.clock.step)
    if features.weeks:
        first = 0 if features.actuals is None else np.nanmin(features.actuals, initial=0)
        weeks = (features.horizon(data.durations, releases) - first) / features.weeks[0].length
        if weeks > _MOST_WEEKS:
            raise InputError(
                f"a plan could take {weeks:.3g} weeks, which is more than the limit of "
                f"{_MOST_WEEKS:,}; are the times in the unit {data.clock.unit}?"
            )


def _check_closures(
    data: InstanceData, features: Features, releases: Floats, for_ever: float
) -> None:
    """Checks that each task, and each machine's own load, fits before the machines close for ever.

    Both are necessary conditions. They take the upper durations, and leave out the set-ups.
    """
    closings = {
        machine: periods[periods[:, 1] >= for_ever][0, 0]
        for machine, periods in data.features.periods_by_machine().items()
        if periods[-1, 1] >= for_ever
    }
    if not closings:
        return
    num_tasks, calendars = int(data.job_lengths.sum()), features.calendars()
    actuals = np.full((num_tasks, 2), np.nan) if features.actuals is None else features.actuals
    now = 0 if features.now is None else features.now[0, 0]
    is_planned, work = np.isnan(actuals[:, 0]), data.durations[:, 1]
    starts = features.per_mode(_earliest_starts(data, np.maximum(releases, now), actuals, now))
    has_no_choice = features.per_task(np.add, np.ones(len(work))) == 1

    def refusal(machine: int, what: str) -> ClosedForEverError:
        name = data.machine_names[machine] if data.machine_names else machine
        date = spelt(data.clock.dates(np.array([closings[machine]])), "m")[0]
        error = ClosedForEverError(
            f"machine {name} is closed for ever from {date} on, so {what} cannot be finished; "
            "give the period an end, or the work another machine"
        )
        error.machine = machine
        return error

    def fits(machine: int, starts: Floats, work: Floats) -> Floats:
        open_time = calendars[machine].open_time
        left = np.maximum(open_time(np.array(closings[machine])) - open_time(starts), 0)
        return np.asarray(work * (1 - _TOLERANCE) <= left)

    is_possible = np.ones(len(work), bool)
    for machine in closings:
        modes = data.machines == machine
        is_possible[modes] = fits(machine, starts[modes], work[modes])
    is_stranded = ~features.per_task(np.logical_or, is_possible) & ~np.isfinite(actuals[:, 1])
    if is_stranded.any():
        task = int(is_stranded.argmax())
        mode = task if features.first_modes is None else features.first_modes[task]
        raise refusal(int(data.machines[mode]), named_task(data, task))
    for machine in closings:
        if features.is_vendor(np.array(machine)):
            continue
        own = (data.machines == machine) & features.per_mode(is_planned & has_no_choice)
        if not fits(machine, np.array(now), work[own].sum()):
            raise refusal(machine, f"its {own.sum()} tasks")


def _earliest_starts(data: InstanceData, releases: Floats, actuals: Floats, now: float) -> Floats:
    """Of each task in the upper bound, if its job never waited for a machine."""
    is_planned = np.isnan(actuals[:, 0])
    first_tasks = np.cumsum(data.job_lengths) - data.job_lengths
    times = data.features.least_times(data.durations)[:, 1] * is_planned
    earlier = np.cumsum(times) - times
    ready = np.where(is_planned[first_tasks], releases, now)
    heads = earlier + (ready - earlier[first_tasks]).repeat(data.job_lengths)
    heads = precedences.heads(data.features.precedences, data.task_jobs, heads, times)
    return np.where(is_planned, heads, actuals[:, 0])
