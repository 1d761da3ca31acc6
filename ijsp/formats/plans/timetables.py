"""Schedules as a row per task, with names and times: our own plans, and other solvers'."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from ijsp import feasibility
from ijsp._model.arguments import plain, shown
from ijsp._model.types import Floats, Integers
from ijsp._replanning.matching import Planned, carried_over
from ijsp.errors import InfeasibleError, InputError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Vocabulary
from ijsp.instance import Instance
from ijsp.schedule import BOUNDS, Schedule

#: In our plans of a shop with a start, the date by which the row's job is likely to be complete.
SAFE_DATE = "job_done_95"
VOCABULARY = Vocabulary(
    "schedule",
    (
        "job",
        "step",
        "machine",
        *BOUNDS,
        "position",
        "start",
        "end",
        "duration",
        "step_label",
        SAFE_DATE,
    ),
    required=("job", "machine", "start"),
    flag="--schedule-column",
    example='the header "job,machine,start,end" above the rows "A,Saw,0,3" and "A,Mill,3,5"',
    signature=("job", "step", "machine", *BOUNDS, "position"),
)
# Solvers that compute in floats are this far off, as a share of the mean duration.
_TOLERANCE = 1e-6
_last_number = re.compile(r"[^0-9]*([0-9]{1,9})").fullmatch


class Reading(NamedTuple):
    """A file's order of tasks, and the check of all else that it states."""

    schedule: Schedule
    verify: Callable[[], None] = lambda: None


class Rows(NamedTuple):
    jobs: Labels
    machines: Labels
    steps: Floats | None
    times: Floats  # a start and an end, or the four `BOUNDS`
    place: Callable[[int], str]
    positions: Floats | None = None
    labels: Labels | None = None  # of the steps


def rows_of(columns: Columns) -> Rows:
    is_ours = any(name in columns for name in BOUNDS) and "start" not in columns
    is_ours = is_ours or all(name in columns for name in BOUNDS)
    ending = "duration" if "duration" in columns and "end" not in columns else "end"
    needed = ("step", *BOUNDS) if is_ours else ("start", ending)
    columns.require(*needed)
    values = columns.numbers((*needed, "step", "position"))
    for name, numbers in values.items():
        for row in np.flatnonzero(~np.isfinite(numbers))[:1]:
            raise InputError(f"{columns.place(name)(row)}: a number is missing")
    times = np.column_stack([values[name] for name in needed if name != "step"])
    if not is_ours and ending == "duration":
        times[:, 1] += times[:, 0]
    names = columns.labels("job"), columns.labels("machine")
    columns.report()
    labels = columns.labels("step_label") if "step_label" in columns else None
    return Rows(*names, values.get("step"), times, columns.line, values.get("position"), labels)


def from_rows(instance: Instance, rows: Rows) -> Reading:
    return (from_plan if rows.times.shape[1] == len(BOUNDS) else _from_timetable)(instance, rows)


def adapted(instance: Instance, rows: Rows) -> Schedule:
    """The rows' order, for a shop that may have gained or lost tasks since."""
    is_ours = rows.times.shape[1] == len(BOUNDS)
    if not is_ours:
        with suppress(InfeasibleError):
            return _from_timetable(instance, rows).schedule
    job_names, machine_names = _names(instance)

    def names(found: Labels, known: list[str]) -> list[str]:
        """As the instance spells them."""
        own = [
            known[at] if at >= 0 else name
            for name, at in zip(found.names, _by_name(found, known), strict=True)
        ]
        return [own[code] for code in found.codes.tolist()]

    steps = [""] * len(rows.times) if rows.steps is None else list(map(plain, rows.steps.tolist()))
    steps = steps if rows.labels is None else names(rows.labels, [])
    plan = list(
        map(Planned, names(rows.jobs, job_names), steps, names(rows.machines, machine_names))
    )
    starts, ends = (half.sum(axis=1) for half in np.hsplit(rows.times, 2))
    order = np.lexsort((starts if rows.positions is None else rows.positions, ends, starts))
    return carried_over(instance, map(plan.__getitem__, order.tolist()))


def _tolerance(instance: Instance) -> float:
    """Dates are kept to the millisecond."""
    return 0 if instance.start is None else timedelta(milliseconds=2) / instance._clock.step


def _by_name(found: Labels, names: Sequence[str]) -> Integers:
    """The index of each label's name, or -1. A table shows names without blanks at the ends."""
    indices = {name: index for index, name in enumerate(names)}
    if not all(name in indices for name in found.names):
        indices = {cells.label(name): index for index, name in enumerate(names)} | indices
    return np.array([indices.get(name, -1) for name in found.names], dtype=np.int64)


def _by_name_or_number(found: Labels, names: Sequence[str], used: list[int], what: str) -> Integers:
    """Other solvers may say "Job 2" or "M1", and may count from 1 or drop the names."""

    def numbers(labels: Sequence[str]) -> list[int]:
        return [int(match[1]) if (match := _last_number(label)) else -2 for label in labels]

    indices, theirs = _by_name(found, names), numbers(found.names)
    if indices.min() >= 0 or min(theirs) < 0 or len(set(theirs)) < len(theirs):
        return indices
    for ours in numbers([names[index] for index in used]), used:
        for shift in 0, 1, -1:
            if sorted(theirs) == sorted(number + shift for number in ours):
                index_of = dict(zip(ours, used, strict=True))
                matched = [index_of[number - shift] for number in theirs]
                example = f"{shown(found.names[0])} is {what} {names[matched[0]]}"
                notify(f"the schedule's {what}s are matched by their numbers, so {example}")
                return np.array(matched)
    return indices


def _of_rows(rows: Rows, found: Labels, indices: Integers, what: str) -> Integers:
    for code in np.flatnonzero(indices < 0)[:1]:
        raise InfeasibleError(
            f"{rows.place(found.first_row(code))}: the instance has no {what} "
            f"{shown(found.names[code])}"
        )
    return indices[found.codes]


def _names(instance: Instance) -> tuple[list[str], list[str]]:
    jobs = map(instance.job_name, range(instance.num_jobs))
    return list(jobs), list(map(instance.machine_name, range(instance.num_machines)))


def job_numbers(instance: Instance, jobs: Labels) -> Integers:
    """The job of each row of a plan that fits the instance."""
    return _by_name(jobs, _names(instance)[0])[jobs.codes]


def from_plan(instance: Instance, rows: Rows) -> Reading:
    """Our own rows, which name each task by its job and its step from 0."""
    assert rows.steps is not None
    job_names, machine_names = _names(instance)
    jobs = _of_rows(rows, rows.jobs, _by_name(rows.jobs, job_names), "job")
    steps, lengths = rows.steps, np.diff(instance.first_tasks)
    for row in np.flatnonzero((steps < 0) | (steps % 1 != 0) | (steps >= lengths[jobs]))[:1]:
        raise InfeasibleError(
            f"{rows.place(row)}: job {job_names[jobs[row]]} has no step {plain(steps[row])}"
        )
    tasks = instance.first_tasks[jobs] + steps.astype(np.int64)
    machines = _by_name(rows.machines, machine_names)[rows.machines.codes]
    _check_machines(instance, rows, tasks, machines)
    row_of = _row_of_each_task(instance, rows, tasks)
    (starts, ends), tolerance = np.hsplit(rows.times[row_of], 2), _tolerance(instance)
    # Times can tie, and the rows may have been sorted in a spreadsheet.
    positions = row_of if rows.positions is None else rows.positions[row_of]
    order = np.lexsort((positions, ends.sum(axis=1), starts.sum(axis=1)))
    schedule = _schedule(instance, rows, row_of, order, machines[row_of])

    def verify() -> None:
        feasibility.check_in_order(instance, starts, ends, order, schedule.machines, tolerance)
        _note_waiting(schedule, ends - tolerance)

    return Reading(schedule, verify)


def _from_timetable(instance: Instance, rows: Rows) -> Reading:
    """One start and end per task."""
    job_names, machine_names = _names(instance)
    used = list(range(instance.num_jobs)), np.unique(instance._options.machines).tolist()
    jobs, machines = (
        _of_rows(rows, found, _by_name_or_number(found, names, indices, what), what)
        for found, names, indices, what in (
            (rows.jobs, job_names, used[0], "job"),
            (rows.machines, machine_names, used[1], "machine"),
        )
    )
    tasks = (_by_visit if instance._alternatives is None else _by_turn)(
        instance, rows, jobs, machines
    )
    row_of = _row_of_each_task(instance, rows, tasks)
    _check_machines(instance, rows, tasks, machines)
    starts, ends = rows.times[row_of].T
    order = np.argsort(starts + ends, kind="stable")
    schedule = _schedule(instance, rows, row_of, order, machines[row_of])

    def verify() -> None:
        tolerance = _TOLERANCE * instance.durations.mean() + _tolerance(instance)
        feasibility.check_execution(instance, starts, ends, order, schedule.machines, tolerance)
        _note_waiting(schedule, ends[:, None] - tolerance)

    return Reading(schedule, verify)


def _check_machines(instance: Instance, rows: Rows, tasks: Integers, machines: Integers) -> None:
    owners, own = (
        instance._features.per_option(np.arange(instance.num_tasks)),
        instance._options.machines,
    )
    count = instance.num_machines + 1  # an unknown machine is -1
    for row in np.flatnonzero(~np.isin(tasks * count + machines, owners * count + own))[:1]:
        allowed = " or ".join(map(instance.machine_name, own[owners == tasks[row]].tolist()))
        raise InfeasibleError(
            f"{rows.place(row)}: {feasibility.describe_task(instance, tasks[row])} needs machine "
            f"{allowed}, not {rows.machines.names[rows.machines.codes[row]]}"
        )


def _by_turn(instance: Instance, rows: Rows, jobs: Integers, machines: Integers) -> Integers:
    """Each row's task where machines are chosen: a job's rows are its tasks, by step or by time."""
    lengths, counts = np.diff(instance.first_tasks), np.bincount(jobs, minlength=instance.num_jobs)
    for job in np.flatnonzero(counts != lengths)[:1].tolist():
        raise InfeasibleError(
            f"job {instance.job_name(job)} has {lengths[job]} tasks but {counts[job]} rows"
        )
    in_turn = np.lexsort((rows.times.sum(axis=1) if rows.steps is None else rows.steps, jobs))
    return np.argsort(in_turn)


def _by_visit(instance: Instance, rows: Rows, jobs: Integers, machines: Integers) -> Integers:
    """Each row's task. Its job and machine name it, and its turn if those repeat."""
    job_names, machine_names = _names(instance)
    visits = instance.task_jobs.astype(np.int64) * instance.num_machines + instance.machines
    by_visit = np.argsort(visits, kind="stable")
    stated = jobs * instance.num_machines + machines
    in_turn = np.lexsort((rows.times.sum(axis=1) if rows.steps is None else rows.steps, stated))
    visits, stated = visits[by_visit], stated[in_turn]
    turns = np.arange(len(stated)) - np.searchsorted(stated, stated)
    found = np.searchsorted(visits, stated) + turns
    for at in np.flatnonzero(found >= np.searchsorted(visits, stated, side="right"))[:1]:
        row = in_turn[at]
        raise InfeasibleError(
            f"{rows.place(row)}: job {job_names[jobs[row]]} has no {'further ' * bool(turns[at])}"
            f"task on machine {machine_names[machines[row]]}"
        )
    tasks = np.empty_like(in_turn)
    tasks[in_turn] = by_visit[found]
    return tasks


def _row_of_each_task(instance: Instance, rows: Rows, tasks: Integers) -> Integers:
    counts = np.bincount(tasks, minlength=instance.num_tasks)
    for task in np.flatnonzero(counts > 1)[:1]:
        where = rows.place(np.flatnonzero(tasks == task)[1])
        raise InfeasibleError(
            f"{where}: {feasibility.describe_task(instance, task)} is listed twice"
        )
    for task in np.flatnonzero(counts == 0)[:1]:
        raise InfeasibleError(f"{feasibility.describe_task(instance, task)} is missing")
    row_of = np.empty_like(tasks)
    row_of[tasks] = np.arange(len(tasks))
    return row_of


def _schedule(
    instance: Instance, rows: Rows, row_of: Integers, order: Integers, machines: Integers
) -> Schedule:
    """The schedule of the tasks in order of time, which counts for more than their positions."""
    if rows.positions is not None:
        queues = order[np.argsort(machines[order], kind="stable")]
        if (actuals := instance._features.actuals) is not None:  # bookings have no order to choose
            queues = queues[np.isnan(actuals[queues, 0])]
        is_next = np.diff(machines[queues]) == 0
        for at in np.flatnonzero(is_next & (np.diff(rows.positions[row_of[queues]]) < 0))[:1]:
            first, second = map(rows.place, row_of[queues[at : at + 2]])
            notify(
                f"the column position puts {second} before {first} on their machine, but the "
                "times say otherwise; the times count"
            )
    return Schedule(instance, instance.task_jobs[order], machines=machines)


def _note_waiting(schedule: Schedule, ends: Floats) -> None:
    needed = schedule.ends[:, -ends.shape[1] :]
    if (ends > needed + 1e-9 * np.abs(needed)).any():
        notify("the file's tasks wait longer than they must; the results are for no such waiting")
