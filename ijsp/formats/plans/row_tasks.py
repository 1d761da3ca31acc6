"""Which task of a shop each row of a plan stands for."""

import re
from collections.abc import Sequence

import numpy as np

from ijsp import feasibility
from ijsp._model.arguments import plain, shown
from ijsp._model.masks import first_true
from ijsp._model.types import Integers
from ijsp._replanning.matching import Planned
from ijsp.errors import InfeasibleError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.cells import Labels
from ijsp.formats.plans.plan_rows import Rows
from ijsp.instance import Instance

_last_number = re.compile(r"[^0-9]*([0-9]{1,9})").fullmatch


def matched(instance: Instance, rows: Rows) -> tuple[Integers, Integers]:
    """Each task's row and its machine. The rows must match the tasks one to one."""
    return (_of_plan if rows.are_ours else _of_timetable)(instance, rows)


def as_planned(instance: Instance, rows: Rows) -> list[Planned]:
    """Each row as a task of an earlier plan, which the shop need not have any more."""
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
    jobs, machines = names(rows.jobs, job_names), names(rows.machines, machine_names)
    return list(map(Planned, jobs, steps, machines, rows.times[:, 0].tolist()))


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
    if (code := first_true(indices < 0)) is not None:
        raise InfeasibleError(
            f"{rows.location(found.first_row(code))}: the instance has no {what} "
            f"{shown(found.names[code])}"
        )
    return indices[found.codes]


def _names(instance: Instance) -> tuple[list[str], list[str]]:
    jobs = map(instance.job_name, range(instance.num_jobs))
    return list(jobs), list(map(instance.machine_name, range(instance.num_machines)))


def job_numbers(instance: Instance, jobs: Labels) -> Integers:
    """The job of each row of a plan that fits the instance."""
    return _by_name(jobs, _names(instance)[0])[jobs.codes]


def _of_plan(instance: Instance, rows: Rows) -> tuple[Integers, Integers]:
    """Our own rows, which name each task by its job and its step from 0."""
    assert rows.steps is not None
    job_names, machine_names = _names(instance)
    jobs = _of_rows(rows, rows.jobs, _by_name(rows.jobs, job_names), "job")
    steps, lengths = rows.steps, np.diff(instance.first_tasks)
    is_unknown = (steps < 0) | (steps % 1 != 0) | (steps >= lengths[jobs])
    if (row := first_true(is_unknown)) is not None:
        raise InfeasibleError(
            f"{rows.location(row)}: job {job_names[jobs[row]]} has no step {plain(steps[row])}"
        )
    tasks = instance.first_tasks[jobs] + steps.astype(np.int64)
    machines = _by_name(rows.machines, machine_names)[rows.machines.codes]
    _check_machines(instance, rows, tasks, machines)
    row_of = _row_of_each_task(instance, rows, tasks)
    return row_of, machines[row_of]


def _of_timetable(instance: Instance, rows: Rows) -> tuple[Integers, Integers]:
    """One start and end per task."""
    job_names, machine_names = _names(instance)
    used = list(range(instance.num_jobs)), np.unique(instance._modes.machines).tolist()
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
    return row_of, machines[row_of]


def _check_machines(instance: Instance, rows: Rows, tasks: Integers, machines: Integers) -> None:
    owners, own = (
        instance._features.per_mode(np.arange(instance.num_tasks)),
        instance._modes.machines,
    )
    count = instance.num_machines + 1  # an unknown machine is -1
    is_allowed = np.isin(tasks * count + machines, owners * count + own)
    if (row := first_true(~is_allowed)) is not None:
        allowed = " or ".join(map(instance.machine_name, own[owners == tasks[row]].tolist()))
        raise InfeasibleError(
            f"{rows.location(row)}: {feasibility.describe_task(instance, tasks[row])} needs "
            f"machine {allowed}, not {rows.machines.names[rows.machines.codes[row]]}"
        )


def _by_turn(instance: Instance, rows: Rows, jobs: Integers, machines: Integers) -> Integers:
    """Each row's task where machines are chosen: a job's rows are its tasks, by step or by time."""
    lengths, counts = np.diff(instance.first_tasks), np.bincount(jobs, minlength=instance.num_jobs)
    if (job := first_true(counts != lengths)) is not None:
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
    if (at := first_true(found >= np.searchsorted(visits, stated, side="right"))) is not None:
        row = in_turn[at]
        raise InfeasibleError(
            f"{rows.location(row)}: job {job_names[jobs[row]]} has no "
            f"{'further ' * bool(turns[at])}task on machine {machine_names[machines[row]]}"
        )
    tasks = np.empty_like(in_turn)
    tasks[in_turn] = by_visit[found]
    return tasks


def _row_of_each_task(instance: Instance, rows: Rows, tasks: Integers) -> Integers:
    counts = np.bincount(tasks, minlength=instance.num_tasks)
    if (task := first_true(counts > 1)) is not None:
        where = rows.location(np.flatnonzero(tasks == task)[1])
        raise InfeasibleError(
            f"{where}: {feasibility.describe_task(instance, task)} is listed twice"
        )
    if (task := first_true(counts == 0)) is not None:
        raise InfeasibleError(f"{feasibility.describe_task(instance, task)} is missing")
    row_of = np.empty_like(tasks)
    row_of[tasks] = np.arange(len(tasks))
    return row_of
