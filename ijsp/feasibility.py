"""Checking task times against an instance. No code here is shared with the decoders."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijsp._model import arguments
from ijsp._model.types import Floats, Integers
from ijsp.errors import InfeasibleError, InputError
from ijsp.instance import Instance

_BOUNDS = "lower", "upper"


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
    try:
        pairs = np.asarray(times, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be an array of numbers") from None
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
    """Checks times, given that each machine takes its tasks as `order` lists them."""
    horizon = instance.durations[:, 1].sum() + instance.release_dates.max()
    # Enough for floats, and for times that no decimal fits, but less than a real overlap.
    slack = 4 * np.finfo(np.float64).eps * max(horizon, np.abs(ends).max())

    def first(broken: NDArray[np.bool_]) -> list[list[int]]:
        """The first broken (row, bound) in a list, or an empty list."""
        return list(np.argwhere(broken)[:1].tolist())

    def name(task: int) -> str:
        return describe_task(instance, task)

    def at(times: Floats, task: int, bound: int) -> str:
        return arguments.plain(times[task, bound])

    for task, _ in first(starts[:, :1] > starts[:, 1:] + slack):
        raise InfeasibleError(f"{name(task)} has its earliest start after its latest start")
    for task, bound in first(np.abs(ends - starts - instance.durations) > slack):
        raise InfeasibleError(
            f"{name(task)} runs from {at(starts, task, bound)} to {at(ends, task, bound)} in the "
            f"{_BOUNDS[bound]} bound, but takes {at(instance.durations, task, bound)}"
        )
    releases = instance.release_dates[instance.task_jobs, None]
    for task, bound in first(starts < releases - slack):
        raise InfeasibleError(
            f"{name(task)} starts at {at(starts, task, bound)}, "
            f"before the job's release date {at(releases, task, 0)}"
        )

    in_jobs = np.arange(instance.num_tasks)
    on_machines = order[np.argsort(instance.machines[order], kind="stable")]
    for chain, owners in (in_jobs, instance.task_jobs), (on_machines, instance.machines):
        before, after = chain[:-1], chain[1:]
        linked = (owners[before] == owners[after])[:, None]
        for row, bound in first(linked & (starts[after] < ends[before] - slack)):
            machine = instance.machine_name(instance.machines[after[row]])
            where = f"on machine {machine}, " if chain is on_machines else ""
            raise InfeasibleError(
                f"{where}{name(after[row])} starts at {at(starts, after[row], bound)} in the "
                f"{_BOUNDS[bound]} bound, before {name(before[row])} ends at "
                f"{at(ends, before[row], bound)}"
            )
