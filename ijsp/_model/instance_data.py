"""The raw content of an instance: its arrays, and checking them."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ijsp._model import precedences
from ijsp._model.arguments import as_float, plain, shown
from ijsp._model.clock import Clock
from ijsp._model.features import MAX_ALTERNATIVES, Features
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Genes, Integers
from ijsp.errors import InputError

MAX_TASKS = 2_000_000
MAX_MACHINES = 1_000_000
# Products and quotients of a few such numbers stay far from the limits of a float.
LARGEST, SMALLEST = 1e30, 1e-30
#: A message names at most this many tasks of a cycle.
_MOST_IN_CYCLE = 40

#: Names where a job's value (step None) or a task stands in the input.
Location: TypeAlias = Callable[[int, int | None], str]
#: Columns of a table that mean nothing to us, such as the customer: each title with its texts.
CarriedColumns: TypeAlias = tuple[tuple[str, tuple[str, ...]], ...]


class InstanceData(NamedTuple):
    """Arrays of the right shapes, whose values are yet to be checked."""

    job_lengths: Integers
    machines: Floats | Integers  # these two and the peaks are per mode; see `Features`
    durations: Floats
    due_dates: Floats  # both bounds are infinite for a job that has none
    weights: Floats | None = None
    release_dates: Floats | None = None
    name: str = ""
    job_names: tuple[str, ...] | None = None
    machine_names: tuple[str, ...] | None = None
    peaks: Floats | None = None  # the likeliest durations, with NaN where a task has none
    features: Features = Features()
    clock: Clock = Clock()
    step_names: tuple[str, ...] | None = None  # per task
    job_columns: CarriedColumns = ()  # with a text per job
    task_columns: CarriedColumns = ()  # with a text per task

    @property
    def num_machines(self) -> int:
        return len(self.machine_names or ()) or int(self.machines.max()) + 1

    @property
    def task_jobs(self) -> Integers:
        return np.arange(len(self.job_lengths)).repeat(self.job_lengths)


class Modes(NamedTuple):
    """Each task on each of its machines."""

    machines: Genes
    durations: Floats


#: The name by which pickles of the releases 1.2 and 1.3 refer to `Modes`.
Options = Modes


class CheckedInstance(Protocol):
    """What the layers below `Instance` know of it."""

    first_tasks: Genes
    machines: Genes
    durations: Floats
    due_dates: Floats
    weights: Floats
    release_dates: Floats
    _peaks: Floats | None
    _features: Features

    @property
    def _data(self) -> InstanceData: ...
    @property
    def _modes(self) -> Modes: ...
    @property
    def num_jobs(self) -> int: ...
    @property
    def num_tasks(self) -> int: ...
    def job_name(self, job: int) -> str: ...
    def machine_name(self, machine: int) -> str: ...


def numbered_location(job: int, step: int | None) -> str:
    return f"job {job}" if step is None else f"job {job}, task {step}"


def named_task(data: InstanceData, task: int) -> str:
    ends = np.cumsum(data.job_lengths)
    job = int(np.searchsorted(ends, task, side="right"))
    step = f"task {task - ends[job] + data.job_lengths[job]}"
    step = f"step {data.step_names[task]}" if data.step_names else step
    return f"{step} of job {data.job_names[job] if data.job_names else job}"


def task_finder(data: InstanceData) -> Callable[[Any, str], int]:
    """A function that gives the number of a (job, task of the job), or names its location."""
    names = {name: job for job, name in enumerate(data.job_names or ())}
    firsts, lengths = np.cumsum(data.job_lengths) - data.job_lengths, data.job_lengths

    def task_of(key: Any, location: str) -> int:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"{location}: a key is (job, task of the job)")
        job = as_float(names.get(key[0], key[0]) if isinstance(key[0], str) else key[0])
        step = as_float(key[1])
        if not _is_index(job, len(lengths)) or not _is_index(step, lengths[int(job or 0)]):
            raise InputError(
                f"{location}: there is no such task; jobs and their tasks count from 0"
            )
        return int(firsts[int(job or 0)] + (step or 0))

    return task_of


def _is_index(number: float | None, count: int) -> bool:
    return number is not None and 0 <= number < count and number.is_integer()


def check_size(num_tasks: int) -> None:
    if num_tasks > MAX_TASKS:
        raise InputError(f"the instance has more than the limit of {MAX_TASKS:,} tasks")


def no_due_dates(num_jobs: int) -> Floats:
    return np.full((num_jobs, 2), np.inf)


def dated(due_dates: Floats) -> NDArray[np.bool_]:
    """Whether each job has a due date."""
    return np.asarray((due_dates != np.inf).any(axis=1))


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


def check_values(
    values: Floats, what: str, location: Callable[[int], str], may_be_negative: bool = False
) -> None:
    """Refuses the first row that is no valid number, or no valid pair of bounds."""
    table = values[:, None] if values.ndim == 1 else values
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
            raise InputError(f"{location(row)}: the {what} {text} {cause}")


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


def _check_alternatives(
    data: InstanceData, counts: Integers, location: Callable[[int], str]
) -> None:
    if (task := first_true(counts == 0)) is not None:
        raise InputError(f"{location(task)}: the list of alternatives is empty; name a machine")
    if (task := first_true(counts > MAX_ALTERNATIVES)) is not None:
        raise InputError(f"{location(task)} has more than the limit of {MAX_ALTERNATIVES} machines")
    pairs = np.sort(np.arange(len(counts)).repeat(counts) * MAX_MACHINES + data.machines)
    if (at := first_true(np.diff(pairs) == 0)) is not None:
        task, machine = divmod(int(pairs[at]), MAX_MACHINES)
        names = data.machine_names or ()
        name = shown(names[machine]) if machine < len(names) else machine
        raise InputError(f"{location(task)}: machine {name} is listed twice for one task")


def check(data: InstanceData, location: Location) -> None:
    """Raises `InputError` for the first fault in the data."""
    lengths, machines = data.job_lengths, data.machines
    if len(lengths) == 0:
        raise InputError("an instance needs at least one job")
    if lengths.min() == 0:
        raise InputError(f"{location(int(lengths.argmin()), None)} has no tasks")
    check_size(len(machines))
    firsts = data.features.first_modes

    def of_job(job: int) -> str:
        return location(job, None)

    def of_task(task: int) -> str:
        ends = np.cumsum(lengths)
        job = int(np.searchsorted(ends, task, side="right"))
        return location(job, int(task - ends[job] + lengths[job]))

    def of_mode(mode: int) -> str:
        if firsts is None:
            return of_task(mode)
        task = int(np.searchsorted(firsts, mode, side="right")) - 1
        is_alone = firsts[task + 1] - firsts[task] == 1
        return of_task(task) + f", alternative {mode - firsts[task]}" * (not is_alone)

    valid = (machines >= 0) & (machines < MAX_MACHINES) & (machines == np.floor(machines))
    if not valid.all():
        task = int(valid.argmin())
        raise InputError(
            f"{of_mode(task)}: the machine must be a whole number from 0 to "
            f"{MAX_MACHINES - 1}, not {shown(machines[task])}"
        )
    if firsts is not None:
        _check_alternatives(data, np.diff(firsts), of_task)
    check_values(data.durations, "duration", of_mode)
    if data.features.waits is not None:
        check_values(data.features.waits, "wait", of_task)
    if data.peaks is not None:
        mode = first_true(outside(data.peaks, data.durations))
        if mode is not None:
            raise InputError(
                f"{of_mode(mode)}: the likeliest duration {plain(data.peaks[mode])} is not "
                f"within [{', '.join(map(plain, data.durations[mode]))}]"
            )
    due_dates = np.where(dated(data.due_dates)[:, None], data.due_dates, 0)
    check_values(due_dates, "due date", of_job, may_be_negative=True)
    for values, what in (data.weights, "weight"), (data.release_dates, "release date"):
        if values is not None:
            check_values(values, what, of_job)
    _check_names(data.job_names, "job", len(lengths), len(lengths))
    _check_names(data.machine_names, "machine", int(machines.max()) + 1, MAX_MACHINES)
    check_links(data)


def check_links(data: InstanceData) -> None:
    """The part of `check` that refuses a cycle of precedences, and set-ups at a vendor."""
    _check_precedences(data)
    _check_vendors(data)


def _check_precedences(data: InstanceData) -> None:
    if data.features.precedences is None:
        return
    cycle = precedences.find_cycle(data.features.precedences, data.task_jobs)
    if not cycle:
        return
    members = [named_task(data, task) for task in cycle[:_MOST_IN_CYCLE]]
    if len(cycle) > _MOST_IN_CYCLE:
        members.append(f"{len(cycle) - _MOST_IN_CYCLE} more")
    raise InputError(
        "the precedences make a cycle, in which each task must end before the next one starts: "
        f"{', '.join(members)}, and then {members[0]} again; remove one of them"
    )


def _check_vendors(data: InstanceData) -> None:
    keys, times = data.features.setup_keys, data.features.setup_times
    if keys is None or times is None:
        return
    vendors = keys[data.features.is_vendor(keys[:, 0]) & times.any(axis=1), 0]
    if len(vendors):
        name = shown(data.machine_names[vendors[0]]) if data.machine_names else vendors[0]
        raise InputError(
            f"machine {name} is a vendor, so its tasks have no order and no set-ups between them; "
            "add such a time to the durations instead"
        )
