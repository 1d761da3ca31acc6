"""Plans of a shop with crews or vendors, whose times do not give the order of placing.

A task can start earlier than another of its crew or its vendor in one bound, and later in the
other. The times may therefore allow several orders, and the positions say which one was planned.
"""

import warnings

import numpy as np

from ijsp import feasibility
from ijsp._model.types import Integers
from ijsp.errors import InfeasibleError, Notice, notify
from ijsp.formats.plans import timetables
from ijsp.formats.plans.foreign_schedules import queues
from ijsp.formats.plans.timetables import Reading, Rows
from ijsp.instance import Instance
from ijsp.schedule import BOUNDS, Schedule


def _applies(instance: Instance, rows: Rows) -> bool:
    features = instance._features
    has_overlaps = features.crews is not None or features.vendors is not None
    return has_overlaps and rows.times.shape[1] == len(BOUNDS)


def from_rows(instance: Instance, rows: Rows) -> Reading:
    """As `timetables.from_rows`, with the order in which the crews serve."""
    if _applies(instance, rows):
        return _from_plan(instance, rows)
    if instance._features.crews is not None:
        return _from_timetable(instance, rows)
    return timetables.from_rows(instance, rows)


def _from_timetable(instance: Instance, rows: Rows) -> Reading:
    """With one start per task, a crew delays no task if it serves in the order of the starts."""
    by_midpoints = timetables.from_rows(instance, rows)
    ranks = np.argsort(np.lexsort(rows.times.T[::-1])).astype(np.float64)
    ranked = rows._replace(times=np.column_stack([ranks, ranks]), positions=None)
    schedule = timetables.from_rows(instance, ranked).schedule
    if queues(schedule) != queues(by_midpoints.schedule):  # rounding has moved an empty task
        return by_midpoints

    def verify() -> None:
        with warnings.catch_warnings(action="ignore", category=Notice):  # of the other order
            by_midpoints.verify()
        # The file's k-th end is compared with the schedule's k-th end.
        ends = np.sort(rows.times[:, 1])[np.argsort(np.argsort(schedule.ends[:, 1]))]
        tolerance = timetables._TOLERANCE * instance.durations.mean()
        tolerance += timetables._tolerance(instance)
        timetables._note_waiting(schedule, ends[:, None] - tolerance)

    return Reading(schedule, verify)


def _from_plan(instance: Instance, rows: Rows) -> Reading:
    """In the order of the positions, if the times allow it."""
    # This reading also refuses rows that do not match the tasks one to one.
    machines = timetables.from_rows(instance, rows._replace(positions=None)).schedule.machines
    assert rows.steps is not None
    tasks = instance.first_tasks[timetables.job_numbers(instance, rows.jobs)] + rows.steps
    row_of = np.argsort(tasks)
    (starts, ends), tolerance = np.hsplit(rows.times[row_of], 2), timetables._tolerance(instance)
    positions = row_of if rows.positions is None else rows.positions[row_of]

    def reading(order: Integers) -> Reading:
        schedule = Schedule(instance, instance.task_jobs[order], machines=machines)

        def verify() -> None:
            feasibility.check_in_order(instance, starts, ends, order, machines, tolerance)
            timetables._note_waiting(schedule, ends - tolerance)

        return Reading(schedule, verify)

    def is_feasible(order: Integers) -> bool:
        try:
            feasibility.check_in_order(instance, starts, ends, order, machines, tolerance)
        except InfeasibleError:
            return False
        return True

    by_position = np.argsort(positions, kind="stable")
    planned = reading(by_position)
    if is_feasible(by_position):
        return planned
    by_times = feasibility.placing_order(instance, starts, ends, machines, positions, tolerance)
    timed = reading(by_times)
    # Times that fit no order are those of other durations, or of other crews.
    if not is_feasible(by_times) and queues(planned.schedule) == queues(timed.schedule):
        return planned
    if rows.positions is not None:
        notify("the order of the column position does not fit the times; the times count")
    return timed


def adapted(instance: Instance, rows: Rows) -> Schedule:
    """As `timetables.adapted`, in the order of the positions."""
    if _applies(instance, rows):
        # With all times equal, only the positions or else the order of the rows are left.
        rows = rows._replace(times=np.zeros_like(rows.times))
    return timetables.adapted(instance, rows)
