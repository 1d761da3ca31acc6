"""Gathering an instance's content from Python objects."""

from collections.abc import Iterable, Mapping, Set
from itertools import chain
from typing import Any

import numpy as np

from ijsp._model.arguments import as_float, as_floats, refuse_clock_values, shown
from ijsp._model.clock import NEEDS_START
from ijsp._model.dates import is_date
from ijsp._model.features import Features
from ijsp._model.instance_data import (
    InstanceData,
    check_name,
    check_size,
    no_due_dates,
    numbered_location,
)
from ijsp._model.types import Floats
from ijsp.errors import InputError


def listed(items: Any, what: str) -> list[Any]:
    if type(items) is list:
        return items
    if isinstance(items, np.ndarray):
        refuse_clock_values(what, items)
        items = items.tolist()
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {shown(items)}")
    return list(items)


def numbers(items: Any, sizes: tuple[int, ...]) -> list[float] | None:
    """The numbers of a short list, or None if it is anything else."""
    if not isinstance(items, tuple | list | np.ndarray) or getattr(items, "ndim", 1) != 1:
        return None
    found: list[Any] = [as_float(item) for item in items] if len(items) in sizes else [None]
    return None if None in found else found


def gather_tasks(jobs: Any) -> InstanceData:
    """A shop without due dates, from lists of tasks."""
    routes, count = [], 0
    for job, tasks in enumerate(listed(jobs, "jobs")):
        routes.append(listed(tasks, f"job {job}"))
        check_size(count := count + len(routes[-1]))
    table, features = _uniform(list(chain.from_iterable(routes)), [2, 3, 4]), Features()
    if table is None:
        table, counts = _mixed_tasks(routes)
        features = Features(np.cumsum([0, *counts], dtype=np.int32))
    return InstanceData(
        np.array(list(map(len, routes)), dtype=np.int64),
        table[:, 0],
        table[:, [1, -1]],
        no_due_dates(len(routes)),
        peaks=table[:, 2] if table.shape[1] == 4 else None,
        features=features,
    )


def _uniform(rows: list[Any], sizes: list[int]) -> Floats | None:
    """All at once, if the rows are plain lists of numbers that share one of these sizes."""
    if set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) in [{n} for n in sizes]:
        table = as_floats(list(chain.from_iterable(rows))).reshape(len(rows), -1)
        return None if np.isnan(table).any() else table
    return None


def _alternatives(task: Any) -> list[Any]:
    if isinstance(task, Mapping):
        return list(task.items())
    is_nested = isinstance(task, tuple | list) and all(isinstance(a, tuple | list) for a in task)
    return list(task) if is_nested else [task]


def _mode(mode: Any, location: str) -> tuple[float, float, float, float]:
    """Its machine, its lower bound, its peak or NaN, and its upper bound."""
    found = numbers(mode, (2, 3, 4))
    if found is None and isinstance(mode, tuple | list) and len(mode) == 2:
        bounds = numbers(mode[1], (2, 3))
        found = bounds and numbers((mode[0], *bounds), (3, 4))
    if not found or (len(found) == 4 and np.isnan(found[2])):
        raise InputError(
            f"{location}: a task is (machine, duration), (machine, lower, upper) or (machine, "
            f"lower, likely, upper) in numbers, not {shown(mode)}"
        )
    return found[0], found[1], found[2] if len(found) == 4 else np.nan, found[-1]


def _mixed_tasks(routes: list[list[Any]]) -> tuple[Floats, list[int]]:
    """A row for each mode, and how many each task has."""
    rows, counts = [], []
    for job, tasks in enumerate(routes):
        for step, task in enumerate(tasks):
            modes, location = _alternatives(task), numbered_location(job, step)
            rows += [_mode(mode, location) for mode in modes]
            counts.append(len(modes))
    return np.array(rows, dtype=np.float64).reshape(-1, 4), counts


def per_job(values: Any, what: str, num_jobs: int) -> list[Any]:
    entries = listed(values, what)
    if len(entries) != num_jobs:
        raise InputError(f"{what} has {len(entries)} entries for {num_jobs} jobs")
    return entries


def gather_due_dates(due_dates: Any, num_jobs: int) -> Floats:
    if due_dates is None:
        return no_due_dates(num_jobs)
    entries, rows = per_job(due_dates, "due_dates", num_jobs), []
    if (table := _uniform(entries, [2])) is not None:
        return table
    for job, due in enumerate(entries):
        pair = [np.inf] * 2 if due is None else numbers(due, (2,))
        rows.append(pair or numbers((due, due), (2,)))
        if rows[-1] is None:
            raise InputError(
                f"job {job}: a due date is a number or (lower, upper), not {shown(due)}"
                + f"; {NEEDS_START}" * is_date(due)
            )
        if as_float(due) == np.inf:
            raise InputError(
                f"job {job}: the due date inf is not a finite number; None stands for no due date"
            )
    return np.array(rows, dtype=np.float64).reshape(-1, 2)


def gather_numbers(values: Any, what: str, num_jobs: int) -> Floats | None:
    if values is None:
        return None
    entries = per_job(values, what, num_jobs)
    for job, value in enumerate(entries):
        if as_float(value) is None:
            raise InputError(
                f"job {job}: {what} must hold numbers, not {shown(value)}"
                + f"; {NEEDS_START}" * is_date(value)
            )
    return as_floats(entries)


def gather_names(names: Any, what: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    return tuple(check_name(name, f"{what}[{i}]") for i, name in enumerate(listed(names, what)))
