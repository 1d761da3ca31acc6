"""Checking task times against an instance. Only the calendars are shared with the decoders."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijsp._model import arguments, progress
from ijsp._model.arguments import plain
from ijsp._model.types import Floats, Integers
from ijsp._native.marks import options_on
from ijsp.errors import InfeasibleError, InputError
from ijsp.instance import Instance

_BOUNDS = " in the lower bound", " in the upper bound"


def check_times(
    instance: Instance, starts: ArrayLike, ends: ArrayLike, *, machines: ArrayLike | None = None
) -> None:
    """Raises `InfeasibleError` for the first constraint that the times break.

    Parameters
    ----------
    starts, ends
        A (lower, upper) pair per task, with the tasks numbered job by job.
    machines
        The machine of each task. It is needed only if tasks have alternatives.

    Notes
    -----
    The constraints are durations, release dates, the order and the waits within each job, and one
    task or set-up at a time on each machine, in one order for both bounds. Work counts only while
    its machine is open. Idle time is allowed.
    """
    arguments.instance_of("instance", instance, Instance)
    start, end = _pairs(instance, starts, "starts"), _pairs(instance, ends, "ends")
    order = np.lexsort((end.sum(axis=1), start.sum(axis=1)))
    if machines is None and instance._alternatives is not None:
        raise InputError("the shop has alternative machines; give each task's as machines=")
    if np.ndim(chosen := instance.machines if machines is None else machines) != 1:
        raise InputError("machines must be a list with the machine of each task")
    options = options_on(instance, chosen)
    check_in_order(instance, start, end, order, instance._options.machines[options])


def _pairs(instance: Instance, times: ArrayLike, what: str) -> Floats:
    pairs = arguments.floats(what, times)
    if pairs.shape != (instance.num_tasks, 2):
        raise InputError(f"{what} must have shape ({instance.num_tasks}, 2), not {pairs.shape}")
    if not np.isfinite(pairs).all():
        task = int(np.isfinite(pairs).all(axis=1).argmin())
        raise InputError(f"{what}: the time of {describe_task(instance, task)} is not finite")
    return pairs


def describe_task(instance: Instance, task: int) -> str:
    job = int(instance.task_jobs[task])
    return f"task {task - instance.first_tasks[job]} of job {instance.job_name(job)}"


def _open_time(instance: Instance, machines: Integers, begins: Floats, ends: Floats) -> Floats:
    """For each row, how long its machine is open from `begins` to `ends`."""
    taken = ends - begins
    for machine, calendar in instance._features.calendars().items():
        rows = machines == machine
        taken[rows] = calendar.open_time(ends[rows]) - calendar.open_time(begins[rows])
    return taken


def _durations(instance: Instance, machines: Integers) -> Floats:
    """A finished task has taken what it has, and a running one at least its time until now."""
    durations = instance.durations
    if instance._alternatives is not None:
        durations = instance._alternatives.durations[options_on(instance, machines)]
    if (actuals := instance._features.actuals) is None:
        return durations
    times = np.nan_to_num(actuals, posinf=instance.now)
    spent = _open_time(instance, machines, times[:, :1], times[:, 1:])
    return np.where(np.isfinite(actuals[:, 1:]), spent, np.maximum(durations, spent))


def _has_begun(instance: Instance) -> NDArray[np.bool_]:
    """A column with a row per task."""
    actuals = instance._features.actuals
    return np.zeros((instance.num_tasks, 1), bool) if actuals is None else ~np.isnan(actuals[:, :1])


def _check_actuals(instance: Instance, starts: Floats, ends: Floats, slack: float) -> None:
    if (actuals := instance._features.actuals) is None or (now := instance.now) is None:
        return
    for times, actual, verb in (starts, actuals[:, :1], "starts"), (ends, actuals[:, 1:], "ends"):
        for task, bound in _first(
            np.where(np.isfinite(actual), np.abs(times - actual) > slack, times < now - slack)
        ):
            fact = actual[task, 0]
            cause = (
                f"but its actual time is {plain(fact)}"
                if np.isfinite(fact)
                else f"before now, {plain(now)}"
            )
            raise InfeasibleError(
                f"{describe_task(instance, task)} {verb} at {plain(times[task, bound])}, {cause}"
            )


def _of_open_time(instance: Instance, machine: int) -> str:
    return " of its machine's open time" * (machine in instance._features.calendars())


def check_in_order(
    instance: Instance,
    starts: Floats,
    ends: Floats,
    order: Integers,
    machines: Integers,
    tolerance: float = 0,
) -> None:
    """Checks times in both bounds, given that each machine takes its tasks as `order` has them."""
    slack = tolerance + _slack(instance, ends)
    _check_actuals(instance, starts, ends, slack)
    durations = _durations(instance, machines)
    for task, _ in _first(starts[:, :1] > starts[:, 1:] + slack):
        name = describe_task(instance, task)
        raise InfeasibleError(f"{name} has its earliest start after its latest start")
    taken = _open_time(instance, machines, starts, ends)
    for task, bound in _first((np.abs(taken - durations) > slack) | (ends < starts - slack)):
        raise InfeasibleError(
            f"{describe_task(instance, task)} runs from {plain(starts[task, bound])} to "
            f"{plain(ends[task, bound])}{_BOUNDS[bound]}, but takes "
            f"{plain(durations[task, bound])}{_of_open_time(instance, machines[task])}"
        )
    _check_turns(instance, starts, ends, order, machines, slack, _BOUNDS)


def check_execution(
    instance: Instance,
    starts: Floats,
    ends: Floats,
    order: Integers,
    machines: Integers,
    tolerance: float,
) -> None:
    """Checks one time per start and end, where each duration may be any of its interval."""
    slack, durations = tolerance + _slack(instance, ends), _durations(instance, machines)
    _check_actuals(instance, starts[:, None], ends[:, None], slack)
    taken, (shortest, longest) = _open_time(instance, machines, starts, ends), durations.T
    is_wrong = (taken < shortest - slack) | (taken > longest + slack) | (ends < starts - slack)
    for task in np.flatnonzero(is_wrong)[:1]:
        allowed = " to ".join(dict.fromkeys(map(plain, durations[task])))
        raise InfeasibleError(
            f"{describe_task(instance, task)} runs from {plain(starts[task])} to "
            f"{plain(ends[task])}, but takes {allowed}{_of_open_time(instance, machines[task])}"
        )
    _check_turns(instance, starts[:, None], ends[:, None], order, machines, slack, [""])


def _slack(instance: Instance, ends: Floats) -> float:
    """Enough for floats, and for times that no decimal fits, but less than a real overlap."""
    features = instance._features
    horizon = features.horizon(instance._options.durations, instance.release_dates)
    # The rounding of each closed period that a task spans adds to the error of its length.
    periods, longest = 0, instance._options.durations.max()
    for calendar in set(features.calendars().values()):
        stretch = 1 if calendar.week is None else calendar.week.length / calendar.week.open_length
        periods = max(periods, calendar.most_periods(longest * stretch))
    return float((4 + 2 * periods) * np.finfo(np.float64).eps * max(horizon, np.abs(ends).max()))


def _first(broken: NDArray[np.bool_]) -> list[list[int]]:
    """The first broken (row, bound) in a list, or an empty list."""
    return list(np.argwhere(broken)[:1].tolist())


def _check_turns(
    instance: Instance,
    starts: Floats,
    ends: Floats,
    order: Integers,
    machines: Integers,
    slack: float,
    bounds: Sequence[str],
) -> None:
    """Checks that no task starts before its release, or before the one ahead of it ends."""
    name = partial(describe_task, instance)
    releases = instance.release_dates[instance.task_jobs, None]
    is_planned = ~_has_begun(instance)
    is_unreleased = is_planned[instance.first_tasks[instance.task_jobs]]
    for task, bound in _first(is_unreleased & (starts < releases - slack)):
        raise InfeasibleError(
            f"{name(task)} starts at {plain(starts[task, bound])}, "
            f"before the job's release date {plain(releases[task, 0])}"
        )
    in_jobs = np.arange(instance.num_tasks)
    order = progress.in_turn(instance._features, order)
    on_machines = order[np.argsort(machines[order], kind="stable")]
    for chain, owners in (in_jobs, instance.task_jobs), (on_machines, machines):
        before, after = chain[:-1], chain[1:]
        linked = (owners[before] == owners[after])[:, None]
        # The past is a fact, even where its bookings overlap.
        linked = linked & is_planned[after]
        for row, bound in _first(linked & (starts[after] < ends[before] - slack)):
            machine = instance.machine_name(machines[after[row]])
            where = f"on machine {machine}, " if chain is on_machines else ""
            raise InfeasibleError(
                f"{where}{name(after[row])} starts at {plain(starts[after[row], bound])}"
                f"{bounds[bound]}, before {name(before[row])} ends at "
                f"{plain(ends[before[row], bound])}"
            )
        if chain is in_jobs and instance._features.waits is not None:
            what, needed = "its job must wait", instance._features.waits[before]
            between = starts[after] - ends[before]
        elif chain is on_machines and instance._features.setup_times is not None:
            what = "the set-up takes"
            needed = instance._features.setups_between(machines[after], before, after)
            free = np.maximum(ends[before], instance.now or 0)
            between = _open_time(instance, machines[after], free, starts[after])
        else:
            continue
        for row, bound in _first(linked & (between < needed[:, : len(bounds)] - slack)):
            raise InfeasibleError(
                f"{name(after[row])} starts at {plain(starts[after[row], bound])}{bounds[bound]}, "
                f"but {what} {plain(needed[row, bound])} after {name(before[row])} ends at "
                f"{plain(ends[before[row], bound])}"
            )
    if instance._features.has_first_setups:
        firsts = on_machines[np.diff(machines[on_machines], prepend=-1) != 0]
        _check_first_setups(
            instance, starts, firsts[is_planned[firsts, 0]], machines, slack, bounds
        )


def _check_first_setups(
    instance: Instance,
    starts: Floats,
    tasks: Integers,
    machines: Integers,
    slack: float,
    bounds: Sequence[str],
) -> None:
    """Checks that these tasks, each the first on its machine, leave time for their set-ups."""
    now, starts, machines = instance.now or 0, starts[tasks], machines[tasks]
    needed = instance._features.setups_between(machines, np.full(len(tasks), -1), tasks)
    available = _open_time(instance, machines, np.full_like(starts, now), starts)
    for row, bound in _first(available < needed[:, : len(bounds)] - slack):
        raise InfeasibleError(
            f"{describe_task(instance, tasks[row])} starts at {plain(starts[row, bound])}"
            f"{bounds[bound]}, but the first set-up of machine "
            f"{instance.machine_name(machines[row])} takes {plain(needed[row, bound])} from "
            f"{plain(now)} on"
        )
