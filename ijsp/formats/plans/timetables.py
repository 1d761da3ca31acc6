"""The schedule that a table of times stands for: our own plans, and other solvers'."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from ijsp import feasibility
from ijsp._model.types import Floats, Integers
from ijsp._replanning import matching
from ijsp.errors import InfeasibleError, notify
from ijsp.formats.plans import row_tasks
from ijsp.formats.plans.foreign_schedules import queues
from ijsp.formats.plans.plan_rows import Rows
from ijsp.instance import Instance
from ijsp.schedule import Schedule

# Solvers that compute in floats are this far off, as a share of the mean duration.
_TOLERANCE = 1e-6


class Reading(NamedTuple):
    """A file's order of tasks, and the check of all else that it states."""

    schedule: Schedule
    verify: Callable[[], None] = lambda: None


def from_rows(instance: Instance, rows: Rows) -> Reading:
    """The rows must match the shop's tasks one to one."""
    read = _from_plan if rows.are_ours else _from_timetable
    return read(instance, rows, *row_tasks.matched(instance, rows))


def adapted(instance: Instance, rows: Rows) -> Schedule:
    """The rows' order, for a shop that may have gained or lost tasks since.

    The schedule remembers the rows' earliest starts, by which tasks are frozen. A file's dates
    were read on today's clock, so they hold whatever the earlier shop's start and unit were.
    """
    if not rows.are_ours:
        with suppress(InfeasibleError):
            row_of, machines = row_tasks.matched(instance, rows)
            schedule = _from_timetable(instance, rows, row_of, machines).schedule
            matching.remember_starts(schedule, rows.times[row_of, 0])
            return schedule
    positions = np.arange(len(rows.times)) if rows.positions is None else rows.positions
    starts, ends = np.hsplit(rows.times, 2)
    order = _by_times(starts, ends, positions)
    if rows.are_ours and _times_hide_order(instance):
        order = np.argsort(positions, kind="stable")
    plan = row_tasks.as_planned(instance, rows)
    return matching.carried_over(instance, map(plan.__getitem__, order.tolist()))


def _times_hide_order(instance: Instance) -> bool:
    """Whether a plan's intervals may allow several orders of placing.

    A task can start earlier than another of its crew or its vendor in one bound, and later in the
    other. Only the positions then say which order was planned.
    """
    return instance._features.crews is not None or instance._features.vendors is not None


def _by_times(starts: Floats, ends: Floats, positions: Floats | Integers) -> Integers:
    """Times can tie, and the rows may have been sorted in a spreadsheet."""
    return np.lexsort((positions, ends.sum(axis=1), starts.sum(axis=1)))


def _tolerance(instance: Instance) -> float:
    """Dates are kept to the millisecond."""
    return 0 if instance.start is None else timedelta(milliseconds=2) / instance._clock.step


def _from_plan(instance: Instance, rows: Rows, row_of: Integers, machines: Integers) -> Reading:
    """Our own rows, with an interval for each start and each end."""
    (starts, ends), tolerance = np.hsplit(rows.times[row_of], 2), _tolerance(instance)
    positions = row_of if rows.positions is None else rows.positions[row_of]
    if _times_hide_order(instance):
        order = _order_of_placing(instance, rows, starts, ends, machines, positions)
    else:
        order = _by_times(starts, ends, positions)
        _note_positions(instance, rows, row_of, order, machines)
    schedule = _schedule(instance, order, machines)

    def verify() -> None:
        feasibility.check_in_order(instance, starts, ends, order, schedule.machines, tolerance)
        _note_waiting(schedule, ends - tolerance)

    return Reading(schedule, verify)


def _order_of_placing(
    instance: Instance,
    rows: Rows,
    starts: Floats,
    ends: Floats,
    machines: Integers,
    positions: Floats | Integers,
) -> Integers:
    """That of the positions, if the times allow it. The arrays are per task."""
    by_position, tolerance = np.argsort(positions, kind="stable"), _tolerance(instance)
    planned = _schedule(instance, by_position, machines)

    def is_feasible(order: Integers) -> bool:
        try:
            feasibility.check_in_order(instance, starts, ends, order, planned.machines, tolerance)
        except InfeasibleError:
            return False
        return True

    if is_feasible(by_position):
        return by_position
    timed = feasibility.placing_order(
        instance, starts, ends, planned.machines, positions, tolerance
    )
    # Times that fit no order are those of other durations, or of other crews.
    if not is_feasible(timed) and queues(planned) == queues(_schedule(instance, timed, machines)):
        return by_position
    if rows.positions is not None:
        notify("the order of the column position does not fit the times; the times count")
    return timed


def _from_timetable(
    instance: Instance, rows: Rows, row_of: Integers, machines: Integers
) -> Reading:
    """One start and one end per task."""
    starts, ends = rows.times[row_of].T
    order = np.argsort(starts + ends, kind="stable")
    _note_positions(instance, rows, row_of, order, machines)
    schedule, compared_ends = _schedule(instance, order, machines), ends
    if instance._features.crews is not None:
        # A crew delays no task if it serves in the order of the starts.
        by_starts = _schedule(instance, np.lexsort((row_of, ends, starts)), machines)
        if queues(by_starts) == queues(schedule):  # or else rounding has moved an empty task
            schedule = by_starts
            # The file's k-th end is compared with the schedule's k-th end.
            compared_ends = np.sort(ends)[np.argsort(np.argsort(schedule.ends[:, 1]))]

    def verify() -> None:
        tolerance = _TOLERANCE * instance.durations.mean() + _tolerance(instance)
        feasibility.check_execution(instance, starts, ends, order, schedule.machines, tolerance)
        _note_waiting(schedule, compared_ends[:, None] - tolerance)

    return Reading(schedule, verify)


def _schedule(instance: Instance, order: Integers, machines: Integers) -> Schedule:
    return Schedule(instance, instance.task_jobs[order], machines=machines)


def _note_positions(
    instance: Instance, rows: Rows, row_of: Integers, order: Integers, machines: Integers
) -> None:
    """Says so if the positions contradict the tasks' order in time, which counts for more."""
    if rows.positions is None:
        return
    queued = order[np.argsort(machines[order], kind="stable")]
    if (actuals := instance._features.actuals) is not None:  # bookings have no order to choose
        queued = queued[np.isnan(actuals[queued, 0])]
    is_swapped = (np.diff(machines[queued]) == 0) & (np.diff(rows.positions[row_of[queued]]) < 0)
    if is_swapped.any():
        at = int(is_swapped.argmax())
        first, second = map(rows.location, row_of[queued[at : at + 2]])
        notify(
            f"the column position puts {second} before {first} on their machine, but the "
            "times say otherwise; the times count"
        )


def _note_waiting(schedule: Schedule, ends: Floats) -> None:
    needed = schedule.ends[:, -ends.shape[1] :]
    if (ends > needed + 1e-9 * np.abs(needed)).any():
        notify("the file's tasks wait longer than they must; the results are for no such waiting")
