"""The raw content of an instance: gathering it from Python objects, and checking it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from itertools import chain
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ijsp._model.arguments import as_float, as_floats, plain, refuse_clock_values, shown
from ijsp._model.types import Floats, Genes, Integers
from ijsp.errors import InputError

MAX_TASKS = 2_000_000
MAX_MACHINES = 1_000_000
# Products and quotients of a few such numbers stay far from the limits of a float.
LARGEST, SMALLEST = 1e30, 1e-30

#: Names where a job's value (step None) or a task stands in the input.
Place: TypeAlias = Callable[[int, int | None], str]


class InstanceData(NamedTuple):
    """Arrays of the right shapes, whose values are yet to be checked."""

    job_lengths: Integers
    machines: Floats | Integers
    durations: Floats
    due_dates: Floats  # both bounds are infinite for a job that has none
    weights: Floats | None = None
    release_dates: Floats | None = None
    name: str = ""
    job_names: tuple[str, ...] | None = None
    machine_names: tuple[str, ...] | None = None
    peaks: Floats | None = None  # the likeliest durations, with NaN where a task has none


class CheckedInstance(Protocol):
    """What the layers below `Instance` know of it."""

    first_tasks: Genes
    machines: Genes
    durations: Floats
    due_dates: Floats
    weights: Floats
    release_dates: Floats
    _peaks: Floats | None

    @property
    def num_jobs(self) -> int: ...
    @property
    def num_tasks(self) -> int: ...
    def job_name(self, job: int) -> str: ...


def numbered_place(job: int, step: int | None) -> str:
    return f"job {job}" if step is None else f"job {job}, task {step}"


def check_size(num_tasks: int) -> None:
    if num_tasks > MAX_TASKS:
        raise InputError(f"the instance has more than the limit of {MAX_TASKS:,} tasks")


def _listed(items: Any, what: str) -> list[Any]:
    if type(items) is list:
        return items
    if isinstance(items, np.ndarray):
        refuse_clock_values(what, items)
        items = items.tolist()
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {shown(items)}")
    return list(items)


def _numbers(items: Any, sizes: tuple[int, ...]) -> list[float] | None:
    """The numbers of a short list, or None if it is anything else."""
    if not isinstance(items, tuple | list | np.ndarray) or getattr(items, "ndim", 1) != 1:
        return None
    numbers: list[Any] = [as_float(item) for item in items] if len(items) in sizes else [None]
    return None if None in numbers else numbers


def gather_tasks(jobs: Any) -> tuple[Integers, Floats, Floats, Floats | None]:
    """Job lengths, machines, durations and peaks from lists of task tuples."""
    routes, count = [], 0
    for job, tasks in enumerate(_listed(jobs, "jobs")):
        routes.append(_listed(tasks, f"job {job}"))
        check_size(count := count + len(routes[-1]))
    table = _uniform(list(chain.from_iterable(routes)), [2, 3, 4])
    if table is None:
        table = _mixed_tasks(routes)
    lengths = np.array(list(map(len, routes)), dtype=np.int64)
    return lengths, table[:, 0], table[:, [1, -1]], table[:, 2] if table.shape[1] == 4 else None


def _uniform(rows: list[Any], sizes: list[int]) -> Floats | None:
    """All at once, if the rows are plain lists of numbers that share one of these sizes."""
    if set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) in [{n} for n in sizes]:
        table = as_floats(list(chain.from_iterable(rows))).reshape(len(rows), -1)
        return None if np.isnan(table).any() else table
    return None


def _mixed_tasks(routes: list[list[Any]]) -> Floats:
    rows: list[tuple[float, float, float, float]] = []
    for job, tasks in enumerate(routes):
        for step, task in enumerate(tasks):
            numbers = _numbers(task, (2, 3, 4))
            if numbers is None and isinstance(task, tuple | list) and len(task) == 2:
                bounds = _numbers(task[1], (2, 3))
                numbers = bounds and _numbers((task[0], *bounds), (3, 4))
            if not numbers or (len(numbers) == 4 and np.isnan(numbers[2])):
                raise InputError(
                    f"{numbered_place(job, step)}: a task is (machine, duration), (machine, lower, "
                    f"upper) or (machine, lower, likely, upper) in numbers, not {shown(task)}"
                )
            peak = numbers[2] if len(numbers) == 4 else np.nan
            rows.append((numbers[0], numbers[1], peak, numbers[-1]))
    return np.array(rows, dtype=np.float64).reshape(-1, 4)


def _per_job(values: Any, what: str, num_jobs: int) -> list[Any]:
    listed = _listed(values, what)
    if len(listed) != num_jobs:
        raise InputError(f"{what} has {len(listed)} entries for {num_jobs} jobs")
    return listed


def no_due_dates(num_jobs: int) -> Floats:
    return np.full((num_jobs, 2), np.inf)


def dated(due_dates: Floats) -> NDArray[np.bool_]:
    """Whether each job has a due date."""
    return np.asarray((due_dates != np.inf).any(axis=1))


def gather_due_dates(due_dates: Any, num_jobs: int) -> Floats:
    if due_dates is None:
        return no_due_dates(num_jobs)
    listed, rows = _per_job(due_dates, "due_dates", num_jobs), []
    if (table := _uniform(listed, [2])) is not None:
        return table
    for job, due in enumerate(listed):
        pair = [np.inf] * 2 if due is None else _numbers(due, (2,))
        rows.append(pair or _numbers((due, due), (2,)))
        if rows[-1] is None:
            raise InputError(
                f"job {job}: a due date is a number or (lower, upper), not {shown(due)}"
            )
        if as_float(due) == np.inf:
            raise InputError(
                f"job {job}: the due date inf is not a finite number; None stands for no due date"
            )
    return np.array(rows, dtype=np.float64).reshape(-1, 2)


def gather_numbers(values: Any, what: str, num_jobs: int) -> Floats | None:
    if values is None:
        return None
    listed = _per_job(values, what, num_jobs)
    for job, value in enumerate(listed):
        if as_float(value) is None:
            raise InputError(f"job {job}: {what} must hold numbers, not {shown(value)}")
    return as_floats(listed)


def gather_names(names: Any, what: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    return tuple(check_name(name, f"{what}[{i}]") for i, name in enumerate(_listed(names, what)))


def check_name(name: object, what: str) -> str:
    """Text that every output can hold: no control characters but tabs and line ends."""
    if not isinstance(name, str):
        raise InputError(f"{what} must be text, not {shown(name)}")
    if not name.isprintable() and any(
        (code < 32 and code not in b"\t\n\r") or 127 <= code < 160 or 0xD800 <= code < 0xE000
        for code in map(ord, name)
    ):
        raise InputError(f"{what} holds a control character: {shown(name)}")
    return str(name)


def _check_values(
    values: Floats, what: str, place: Callable[[int], str], may_be_negative: bool = False
) -> None:
    """Refuses the first row that is no valid number, or no valid pair of bounds."""
    table = values.reshape(len(values), -1)
    size = np.abs(table)
    faults: list[tuple[NDArray[np.bool_], str]] = [
        (~np.isfinite(table), "is not a finite number"),
        ((table < 0) & (not may_be_negative), "is negative"),
        (size > LARGEST, f"is beyond the limit of {LARGEST:g}"),
        ((size < SMALLEST) & (size > 0), f"is nearer to 0 than the limit of {SMALLEST:g}"),
        (table[:, :1] > table[:, -1:], "has its lower bound above its upper bound"),
    ]
    for faulty, cause in faults:
        if faulty.any():
            row = int(faulty.any(axis=1).argmax())
            bounds = list(dict.fromkeys(map(plain, table[row])))
            text = bounds[0] if len(bounds) == 1 else f"[{', '.join(bounds)}]"
            raise InputError(f"{place(row)}: the {what} {text} {cause}")


def _check_names(names: tuple[str, ...] | None, what: str, least: int, most: int) -> None:
    if names is None:
        return
    if not least <= len(names) <= most:
        raise InputError(f"{what}_names has {len(names)} entries for {least} {what}s")
    for name, count in Counter(names).items():
        if not name.strip():
            raise InputError(f"{what} {names.index(name)} has an empty name")
        if count > 1:
            raise InputError(f"{count} {what}s have the name {shown(name)}")


def outside(peaks: Floats, durations: Floats) -> NDArray[np.bool_]:
    return np.asarray((peaks < durations[:, 0]) | (peaks > durations[:, 1]))


def check(data: InstanceData, place: Place) -> None:
    """Raises `InputError` for the first fault in the data."""
    lengths, machines = data.job_lengths, data.machines
    if len(lengths) == 0:
        raise InputError("an instance needs at least one job")
    if lengths.min() == 0:
        raise InputError(f"{place(int(lengths.argmin()), None)} has no tasks")
    check_size(len(machines))

    def of_job(job: int) -> str:
        return place(job, None)

    def of_task(task: int) -> str:
        ends = np.cumsum(lengths)
        job = int(np.searchsorted(ends, task, side="right"))
        return place(job, int(task - ends[job] + lengths[job]))

    valid = (machines >= 0) & (machines < MAX_MACHINES) & (machines == np.floor(machines))
    if not valid.all():
        task = int(valid.argmin())
        raise InputError(
            f"{of_task(task)}: the machine must be a whole number from 0 to "
            f"{MAX_MACHINES - 1}, not {shown(machines[task])}"
        )
    _check_values(data.durations, "duration", of_task)
    if data.peaks is not None:
        for task in np.flatnonzero(outside(data.peaks, data.durations))[:1].tolist():
            raise InputError(
                f"{of_task(task)}: the likeliest duration {plain(data.peaks[task])} is not "
                f"within [{', '.join(map(plain, data.durations[task]))}]"
            )
    due_dates = np.where(dated(data.due_dates)[:, None], data.due_dates, 0)
    _check_values(due_dates, "due date", of_job, may_be_negative=True)
    for values, what in (data.weights, "weight"), (data.release_dates, "release date"):
        if values is not None:
            _check_values(values, what, of_job)
    _check_names(data.job_names, "job", len(lengths), len(lengths))
    _check_names(data.machine_names, "machine", int(machines.max()) + 1, MAX_MACHINES)
