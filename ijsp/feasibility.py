"""Checking task times against an instance. No code here is shared with the decoders."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijsp._model import arguments
from ijsp._model.arguments import plain
from ijsp._model.types import Floats, Integers
from ijsp.errors import InfeasibleError, InputError
from ijsp.instance import Instance

_BOUNDS = " in the lower bound", " in the upper bound"


def check_times(instance: Instance, starts: ArrayLike, ends: ArrayLike) -> None:
    """Raises `InfeasibleError` for the first constraint that the times break.

    Parameters
    ----------
    starts, ends
        A (lower, upper) pair per task, with the tasks numbered job by job.

    Notes
    -----
    The constraints are durations, release dates, the order within each job, and one task at
    a time on each machine in one order for both bounds. Idle time is allowed.
    """
    arguments.instance_of("instance", instance, Instance)
    start, end = _pairs(instance, starts, "starts"), _pairs(instance, ends, "ends")
    order = np.lexsort((end.sum(axis=1), start.sum(axis=1)))
    check_in_order(instance, start, end, order)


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


def check_in_order(instance: Instance, starts: Floats, ends: Floats, order: Integers) -> None:
    """Checks times in both bounds, given that each machine takes its tasks as `order` has them."""
    slack = _slack(instance, ends)
    for task, _ in _first(starts[:, :1] > starts[:, 1:] + slack):
        name = describe_task(instance, task)
        raise InfeasibleError(f"{name} has its earliest start after its latest start")
    for task, bound in _first(np.abs(ends - starts - instance.durations) > slack):
        raise InfeasibleError(
            f"{describe_task(instance, task)} runs from {plain(starts[task, bound])} to "
            f"{plain(ends[task, bound])}{_BOUNDS[bound]}, but takes "
            f"{plain(instance.durations[task, bound])}"
        )
    _check_turns(instance, starts, ends, order, slack, _BOUNDS)


def check_execution(
    instance: Instance, starts: Floats, ends: Floats, order: Integers, tolerance: float
) -> None:
    """Checks one time per start and end, where each duration may be any of its interval."""
    slack = tolerance + _slack(instance, ends)
    taken, (shortest, longest) = ends - starts, instance.durations.T
    for task in np.flatnonzero((taken < shortest - slack) | (taken > longest + slack))[:1]:
        allowed = " to ".join(dict.fromkeys(map(plain, instance.durations[task])))
        raise InfeasibleError(
            f"{describe_task(instance, task)} runs from {plain(starts[task])} to "
            f"{plain(ends[task])}, but takes {allowed}"
        )
    _check_turns(instance, starts[:, None], ends[:, None], order, slack, [""])


def _slack(instance: Instance, ends: Floats) -> float:
    """Enough for floats, and for times that no decimal fits, but less than a real overlap."""
    horizon = instance.durations[:, 1].sum() + instance.release_dates.max()
    return float(4 * np.finfo(np.float64).eps * max(horizon, np.abs(ends).max()))


def _first(broken: NDArray[np.bool_]) -> list[list[int]]:
    """The first broken (row, bound) in a list, or an empty list."""
    return list(np.argwhere(broken)[:1].tolist())


def _check_turns(
    instance: Instance,
    starts: Floats,
    ends: Floats,
    order: Integers,
    slack: float,
    bounds: Sequence[str],
) -> None:
    """Checks that no task starts before its release, or before the one ahead of it ends."""
    name = partial(describe_task, instance)
    releases = instance.release_dates[instance.task_jobs, None]
    for task, bound in _first(starts < releases - slack):
        raise InfeasibleError(
            f"{name(task)} starts at {plain(starts[task, bound])}, "
            f"before the job's release date {plain(releases[task, 0])}"
        )
    in_jobs = np.arange(instance.num_tasks)
    on_machines = order[np.argsort(instance.machines[order], kind="stable")]
    for chain, owners in (in_jobs, instance.task_jobs), (on_machines, instance.machines):
        before, after = chain[:-1], chain[1:]
        linked = (owners[before] == owners[after])[:, None]
        for row, bound in _first(linked & (starts[after] < ends[before] - slack)):
            machine = instance.machine_name(instance.machines[after[row]])
            where = f"on machine {machine}, " if chain is on_machines else ""
            raise InfeasibleError(
                f"{where}{name(after[row])} starts at {plain(starts[after[row], bound])}"
                f"{bounds[bound]}, before {name(before[row])} ends at "
                f"{plain(ends[before[row], bound])}"
            )
