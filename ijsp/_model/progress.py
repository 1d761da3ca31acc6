"""Work in progress: what has been done by the time `now`, and what is running.

An instance keeps a start and an end for each task that is finished or running. The rest of what
is known goes into the durations: a task's remaining time, and the work done on a paused task.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model import feature_objects, precedences, shifts
from ijsp._model.arguments import as_float, plain, real, shown
from ijsp._model.clock import Clock, spelt
from ijsp._model.features import NO_CREW, Features
from ijsp._model.gathering import listed
from ijsp._model.instance_data import LARGEST, InstanceData, check_values, named_task, task_finder
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify

#: A notice names at most this many tasks or pairs of tasks.
_MOST_NAMED = 5


class WorkLeft(NamedTuple):
    """Shares of a task's lower bound, of its upper bound, and of its likeliest duration."""

    shares: tuple[float, ...]
    #: Whether more than that is left if the time since the task's start says so.
    is_least: bool


class Actual(NamedTuple):
    machine: int
    start: float
    end: float  # infinite while it runs, and if the time of its pause is not known
    location: str
    remaining: float | None = None  # of a task that is running or paused, if it is known
    is_paused: bool = False
    #: In the place of `remaining`, what the quantity done says of the work that is left.
    left: WorkLeft | None = None

    @property
    def is_running(self) -> bool:
        return self.end == np.inf and not self.is_paused


def time_now(clock: Clock, now: Any) -> float:
    """Of a number or a date."""
    number = as_float(now)
    if number is None:
        number = clock.time_of(
            now if clock.start is None else clock.moment(now, "now").when, "beginning"
        )
    if number is not None and number < 0:
        raise InputError(f"now, {shown(now)}, is before the start of the shop's time")
    time = real("now", now if number is None else number, 0, LARGEST)
    check_values(np.array([time]), "time", lambda _: "now")
    return time


def _by_task(values: Any, what: str) -> Mapping[Any, Any]:
    if not isinstance(values, Mapping):
        raise InputError(f"{what} must be a dict with (job, task) as keys, not {shown(values)}")
    return values


def of_objects(
    data: InstanceData, actuals: Any, remaining: Any = None, paused: Any = None
) -> dict[int, Actual]:
    """By task: the data's own actuals, and the arguments of `Instance.in_progress`."""
    found, task_of = of_data(data), task_finder(data)
    for key, value in _by_task(actuals, "actuals").items():
        task = task_of(key, location := f"actuals[{shown(key)}]")
        if not isinstance(value, tuple | list) or len(value) != 3:
            raise InputError(
                f"{location} must be (machine, start, end or None), not {shown(value)}"
            )
        start, end = (data.clock.converted(time, "beginning", location) for time in value[1:])
        for time in start, end:
            data.clock.time_of(time, "beginning")  # refuses a date if there is no start
        found[task] = Actual(
            feature_objects.machine_number(data, value[0], location),
            real(f"{location}: the start", end if start is None else start),
            np.inf if end is None else real(f"{location}: the end", end),
            location,
        )
    paused = list(paused) if isinstance(paused, set | frozenset) else paused
    if paused is not None:
        for key in listed(paused, "paused"):
            if (task := task_of(key, location := f"paused: {shown(key)}")) not in found:
                raise InputError(
                    f"{location}: the task has no actuals; give its machine and its start"
                )
            found[task] = found[task]._replace(is_paused=True)
    if remaining is not None:
        for key, time in _by_task(remaining, "remaining").items():
            task = task_of(key, location := f"remaining[{shown(key)}]")
            if task not in found or not (found[task].is_running or found[task].is_paused):
                raise InputError(f"{location}: the task is neither running nor paused")
            left = real(location, data.clock.converted(time, "span", location), 0, LARGEST)
            found[task] = found[task]._replace(remaining=left)
    return found


def of_data(data: InstanceData) -> dict[int, Actual]:
    """Those that it has already."""
    features = data.features
    if features.actuals is None:
        return {}
    machines = features.per_task(np.minimum, data.machines)
    return {
        task: Actual(
            int(machines[task]), start, end, f"the earlier actuals of {named_task(data, task)}"
        )
        for task, (start, end) in enumerate(features.actuals.tolist())
        if start == start
    }


def applied(data: InstanceData, now: float, actuals: dict[int, Actual]) -> InstanceData:
    """The data with these actuals beside its own. A task that has begun keeps only its machine."""
    actuals, features = of_data(data) | actuals, data.features
    count = int(data.job_lengths.sum())
    times, chosen = np.full((count, 2), np.nan), np.full(count, -1)
    for task, actual in actuals.items():
        times[task], chosen[task] = (actual.start, actual.end), actual.machine
    locations = [actual.location for actual in actuals.values()]
    stated = np.nan_to_num(times[list(actuals)], posinf=0).reshape(-1, 1)
    check_values(stated, "actual time", lambda at: locations[at // 2], may_be_negative=True)
    kept = (features.per_mode(chosen) < 0) | (features.per_mode(chosen) == data.machines)
    counts = features.per_task(np.add, kept.astype(np.int64))
    if (stranded := first_true(counts == 0)) is not None:
        name = data.machine_names[chosen[stranded]] if data.machine_names else chosen[stranded]
        raise InputError(
            f"{actuals[stranded].location}: {named_task(data, stranded)} cannot use machine {name}"
        )
    _check_times(data, now, actuals)
    times[[task for task, actual in actuals.items() if actual.is_paused]] = np.nan
    data = data._replace(
        machines=data.machines[kept],
        durations=data.durations[kept],
        peaks=None if data.peaks is None else data.peaks[kept],
        machine_names=_enough_names(data, int(data.machines[kept].max())),
        features=features._replace(
            first_modes=np.append(0, np.cumsum(counts)).astype(np.int32),
            now=np.full((1, 2), now),
            actuals=times,
            crews=None if features.crews is None else features.crews[kept],
        ),
    )
    return _with_work_left(data, now, actuals)


def _enough_names(data: InstanceData, last_used: int) -> tuple[str, ...] | None:
    """A machine must not vanish because its only tasks have begun on others."""
    if data.machine_names or last_used + 1 == data.num_machines:
        return data.machine_names
    return tuple(map(str, range(data.num_machines)))


def _first_tasks(data: InstanceData) -> set[int]:
    return set((np.cumsum(data.job_lengths) - data.job_lengths).tolist())


def _mode_of(data: InstanceData, task: int) -> int:
    """The only mode of a task that has begun."""
    firsts = data.features.first_modes
    return task if firsts is None else int(firsts[task])


def _open_time_counter(data: InstanceData) -> Callable[[int, float, float], float]:
    """A function that gives a machine's open time from one time to another."""
    stated = data._replace(features=data.features.normalised())
    calendars = shifts.with_calendars(stated).calendars()

    def open_time(machine: int, begin: float, end: float) -> float:
        times = np.array([begin, end], np.float64)
        if machine in calendars:
            times = calendars[machine].open_time(times)
        return float(data.clock.rounded(np.diff(times))[0])

    return open_time


def _vendors(data: InstanceData) -> set[int]:
    return set() if data.features.vendors is None else set(data.features.vendors.tolist())


def _pause_time(data: InstanceData, task: int, actuals: dict[int, Actual], now: float) -> float:
    """If it is not stated, work on a paused task stopped when its machine began another."""
    paused = actuals[task]
    if paused.end < np.inf:
        return paused.end
    if paused.machine in _vendors(data):
        return now
    later_starts = [
        other.start
        for other in actuals.values()
        if other.machine == paused.machine and paused.start < other.start < other.end
    ]
    return min([now, *later_starts])


def _with_work_left(data: InstanceData, now: float, actuals: dict[int, Actual]) -> InstanceData:
    """Puts into the durations what is left of paused tasks, and all stated work that is left."""
    changed = {
        task: actual
        for task, actual in actuals.items()
        if actual.is_paused or actual.remaining is not None or actual.left is not None
    }
    if not changed:
        return data
    open_time, firsts = _open_time_counter(data), _first_tasks(data)
    peaks = np.full(len(data.durations), np.nan) if data.peaks is None else data.peaks
    work = np.column_stack([data.durations, peaks])
    waits = None if data.features.waits is None else data.features.waits.copy()
    for task, actual in changed.items():
        mode = _mode_of(data, task)
        until = _pause_time(data, task, actuals, now) if actual.is_paused else now
        done = open_time(actual.machine, actual.start, until)
        left = np.maximum(work[mode] - done, 0)
        if actual.remaining is not None:
            check_values(
                np.array([actual.remaining]), "remaining time", [actual.location].__getitem__
            )
            left = np.full(3, actual.remaining)
        elif actual.left is not None:
            by_quantity = work[mode] * actual.left.shares
            left = np.maximum(left, by_quantity) if actual.left.is_least else by_quantity
        # A running task's duration counts from its start.
        work[mode] = data.clock.rounded(left if actual.is_paused else done + left)
        if waits is not None and actual.is_paused and task not in firsts:
            waits[task - 1] = 0  # that wait ended when the task began
    links = data.features.precedences
    if links is not None:  # nor does a paused task wait for other jobs again
        paused = [task for task, actual in changed.items() if actual.is_paused]
        links = links[~np.isin(links[:, 1], paused)]
    return data._replace(
        durations=work[:, :2],
        peaks=None if data.peaks is None else work[:, 2],
        features=data.features._replace(waits=waits, precedences=links),
    )


def time_left(data: InstanceData) -> dict[int, Floats]:
    """For each running task, the bounds of its duration less its open time so far.

    A bound that has passed is negative.
    """
    now, times = data.features.now, data.features.actuals
    if now is None or times is None or not np.isinf(times).any():
        return {}
    open_time, left = _open_time_counter(data), {}
    for task in np.flatnonzero(np.isinf(times[:, 1])).tolist():
        mode = _mode_of(data, task)
        done = open_time(int(data.machines[mode]), times[task, 0], now[0, 0])
        left[task] = data.clock.rounded(data.durations[mode] - done)
    return left


def in_turn(features: Features, tasks: Integers) -> Integers:
    """A schedule's tasks, with those that have begun first and in the order of their ends.

    Where bookings overlap, a machine's last one is the last to end, and not the last to start.
    """
    if features.actuals is None:
        return tasks
    return tasks[np.argsort(features.actuals[tasks, 1], kind="stable")]


def without(data: InstanceData, is_dropped: NDArray[np.bool_]) -> InstanceData:
    """Data that has no actuals, less some tasks and less each job that then has none."""
    features, is_kept = data.features, ~is_dropped
    if not is_kept.any():
        raise InputError("all tasks are cancelled or done, so there is nothing to plan")
    firsts = np.cumsum(data.job_lengths) - data.job_lengths
    lengths = np.add.reduceat(is_kept.astype(np.int64), firsts)
    jobs, modes = lengths > 0, features.per_mode(is_kept)
    counts = features.per_task(np.add, np.ones(len(modes), np.int64))[is_kept]
    # The jobs and the steps that stay keep the numbers by which their table knows them.
    job_names, step_names = data.job_names, data.step_names
    if job_names is None and not jobs.all():
        job_names = tuple(map(str, range(len(jobs))))
    if step_names is None and (lengths < data.job_lengths)[jobs].any():
        step_names = tuple(map(str, np.arange(len(is_kept)) - firsts.repeat(data.job_lengths)))

    def part(values: Any, mask: NDArray[np.bool_]) -> Any:
        if isinstance(values, tuple):
            return tuple(np.array(values, object)[mask])
        return None if values is None else values[mask]

    return data._replace(
        job_lengths=lengths[jobs],
        machines=data.machines[modes],
        durations=data.durations[modes],
        peaks=part(data.peaks, modes),
        due_dates=data.due_dates[jobs],
        weights=part(data.weights, jobs),
        release_dates=part(data.release_dates, jobs),
        job_names=part(job_names, jobs),
        machine_names=_enough_names(data, int(data.machines[modes].max())),
        step_names=part(step_names, is_kept),
        job_columns=tuple((title, part(texts, jobs)) for title, texts in data.job_columns),
        task_columns=tuple((title, part(texts, is_kept)) for title, texts in data.task_columns),
        features=features._replace(
            first_modes=np.append(0, np.cumsum(counts)).astype(np.int32),
            families=part(features.families, is_kept),
            waits=part(features.waits, is_kept),
            precedences=precedences.among_kept(features.precedences, data.task_jobs, is_kept),
            crews=part(features.crews, modes),
        ).without_unused_families(),
    )


def _check_times(data: InstanceData, now: float, actuals: dict[int, Actual]) -> None:
    """Refuses what leaves the state at `now` in doubt. An overlap in the past does not."""

    def when(time: float) -> str:
        if data.clock.start is None:
            return plain(time)
        return str(spelt(data.clock.dates(np.array([time])))[0])

    firsts, vendors, running = _first_tasks(data), _vendors(data), dict[int, Actual]()
    in_other_jobs: dict[int, list[int]] = {}  # each task's predecessors
    if data.features.precedences is not None:
        for earlier, later in data.features.precedences.tolist():
            in_other_jobs.setdefault(later, []).append(earlier)
    for task, actual in sorted(actuals.items()):
        start, end, location = actual.start, actual.end, actual.location
        if end < start:
            raise InputError(
                f"{location}: the task ends at {when(end)}, before it starts at {when(start)}"
            )
        if (latest := start if end == np.inf else end) > now:
            raise InputError(
                f"{location}: the actual time {when(latest)} is after now, {when(now)}"
            )
        in_job = [] if task in firsts else [task - 1]
        for earlier in (*in_job, *in_other_jobs.get(task, ())):
            if (before := actuals.get(earlier)) is None:
                raise InputError(
                    f"{location}: the task has begun, but {named_task(data, earlier)} before it "
                    "has no actual times; if that one is finished, give it an end or the status "
                    "done"
                )
            if before.is_running or before.is_paused:
                state = "paused" if before.is_paused else "still running"
                which = (
                    "the one before it in its job"
                    if earlier in in_job
                    else f"{named_task(data, earlier)} before it"
                )
                raise InputError(
                    f"{location}: the task starts at {when(start)}, but {which} "
                    f"({before.location}) is {state}; give that one an end or the status done"
                )
        holds_machine = actual.is_running and actual.machine not in vendors
        if holds_machine and (other := running.setdefault(actual.machine, actual)) != actual:
            raise InputError(
                f"{location}: the task starts at {when(start)}, but another on its machine "
                f"({other.location}) is still running; give one an end, or the status done or "
                "paused"
            )


def question(data: InstanceData, actuals: dict[int, Actual]) -> None:
    """Notices of what had to be assumed, for data to which these actuals have been `applied`."""
    if overlaps := _overlaps(data, actuals):
        notify(f"bookings overlap in the past, and are kept as they are: {some(overlaps)}")
    _question_crews(data)
    overdue = [
        f"{named_task(data, task)} ({actuals[task].location})"
        for task, left in time_left(data).items()
        if left[1] < 0 and task in actuals
    ]
    if overdue:
        notify(
            f"running past the longest duration, and so taken to end now: {some(overdue)}; give "
            "the time still needed in a column remaining (in Python, remaining=)"
        )
    paused = [
        f"{named_task(data, task)} ({actual.location}) has "
        + " to ".join(dict.fromkeys(f"{t:.6g}" for t in data.durations[_mode_of(data, task)]))
        + (f" {data.clock.unit} left" if data.clock.unit else " left")
        for task, actual in actuals.items()
        if actual.is_paused and actual.end == np.inf and actual.remaining is None
        if actual.left is None or actual.left.is_least
    ]
    if paused:
        notify(
            "a paused task counts as worked on until its machine began another, or until now: "
            f"{some(paused)}; a column remaining (in Python, remaining=) overrides that"
        )


def _question_crews(data: InstanceData) -> None:
    features = data.features
    if features.crews is None or features.crew_sizes is None or features.actuals is None:
        return
    held = features.crews[features.per_mode(np.isinf(features.actuals[:, 1]))]
    counts = np.bincount(held[held != NO_CREW], minlength=len(features.crew_names))
    overdrawn = [
        f"{shown(name)} has {size} for {count} tasks"
        for name, size, count in zip(features.crew_names, features.crew_sizes, counts, strict=True)
        if count > size
    ]
    if overdrawn:
        notify(
            f"more tasks are running than their crew has members: {some(overdrawn)}; they all go "
            "on, and the crew begins no other task until fewer are running than it has members"
        )


def some(entries: list[str]) -> str:
    """The first few entries of a list, for a notice."""
    more = len(entries) - _MOST_NAMED
    return ", ".join(entries[:_MOST_NAMED]) + (f", and {more} more" if more > 0 else "")


def _overlaps(data: InstanceData, actuals: dict[int, Actual]) -> list[str]:
    firsts, overlaps = _first_tasks(data), []
    for task, actual in sorted(actuals.items()):
        before = None if task in firsts else actuals.get(task - 1)
        if before is not None and before.end > actual.start:
            overlaps.append(f"{before.location} and {actual.location} in one job")
    last_to_end: dict[int, Actual] = {}
    vendors = _vendors(data)
    for actual in sorted(actuals.values(), key=lambda actual: actual.start):
        if actual.is_paused or actual.start == actual.end or actual.machine in vendors:
            continue
        before = last_to_end.get(actual.machine)
        if before is not None and before.end > actual.start:
            overlaps.append(f"{before.location} and {actual.location} on one machine")
        if before is None or actual.end > before.end:
            last_to_end[actual.machine] = actual
    return overlaps
