"""The checks as a whole, and the rules of each task alone: its actual times and its duration."""

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments
from ijsp._model.arguments import plain
from ijsp._model.masks import first_true_cell
from ijsp._model.types import Floats, Integers
from ijsp._native.assignments import modes_on
from ijsp.errors import InfeasibleError, InputError
from ijsp.feasibility import crews, turns
from ijsp.feasibility.placing import placing_order
from ijsp.feasibility.timing import (
    BOTH_BOUNDS,
    ONE_EXECUTION,
    Timing,
    describe_task,
    open_time,
    rounding_error,
)
from ijsp.instance import Instance


def check_times(
    instance: Instance, starts: ArrayLike, ends: ArrayLike, *, machines: ArrayLike | None = None
) -> None:
    """Verifies the times of all tasks, from any source, against the shop's constraints.

    Parameters
    ----------
    instance
        The shop.
    starts
        The earliest and the latest start of each task in the shop's unit, with shape (tasks, 2).
        Tasks are numbered job by job.
    ends
        The earliest and the latest end of each task, with the same shape.
    machines
        The machine of each task, with shape (tasks,). It is needed only if tasks have alternatives.

    Raises
    ------
    InfeasibleError
        For the first constraint that the times break.

    Notes
    -----
    The constraints are durations, release dates, the order within each job and the precedences with
    their waits, one task or set-up at a time on each machine but a vendor, and a free member for
    each task of a crew. Machines and crews take their tasks in one order for both bounds. Work
    counts only while its machine is open. Idle time is allowed.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 3, 5)], [(0, 2)]])
    >>> ijsp.check_times(shop, starts=[(0, 0), (3, 5)], ends=[(3, 5), (5, 7)])
    """
    arguments.instance_of("instance", instance, Instance)
    start, end = _pairs(instance, starts, "starts"), _pairs(instance, ends, "ends")
    if machines is None and instance._alternatives is not None:
        raise InputError("the shop has alternative machines; give each task's as machines=")
    if np.ndim(given := instance.machines if machines is None else machines) != 1:
        raise InputError("machines must be a list with the machine of each task")
    chosen = instance._modes.machines[modes_on(instance, given)]
    check_in_order(instance, start, end, placing_order(instance, start, end, chosen), chosen)


def _pairs(instance: Instance, times: ArrayLike, what: str) -> Floats:
    pairs = arguments.floats(what, times)
    if pairs.shape != (instance.num_tasks, 2):
        raise InputError(f"{what} must have shape ({instance.num_tasks}, 2), not {pairs.shape}")
    if not np.isfinite(pairs).all():
        task = int(np.isfinite(pairs).all(axis=1).argmin())
        raise InputError(f"{what}: the time of {describe_task(instance, task)} is not finite")
    return pairs


def check_in_order(
    instance: Instance,
    starts: Floats,
    ends: Floats,
    order: Integers,
    machines: Integers,
    tolerance: float = 0,
) -> None:
    """Checks times in both bounds, given that machines and crews take the tasks in that order."""
    slack = tolerance + rounding_error(instance, ends)
    timing = Timing(instance, starts, ends, machines, slack, BOTH_BOUNDS)
    _check_actuals(timing)
    if fault := first_true_cell(starts[:, :1] > starts[:, 1:] + slack):
        name = describe_task(instance, fault[0])
        raise InfeasibleError(f"{name} has its earliest start after its latest start")
    durations = _durations(instance, machines)
    _check_durations(timing, durations, durations)
    _check_turns(timing, order)
    crews.check_serving(timing, order)


def check_execution(
    instance: Instance,
    starts: Floats,
    ends: Floats,
    order: Integers,
    machines: Integers,
    tolerance: float,
) -> None:
    """Checks one time per start and end, where each duration may be any of its interval.

    The machines take the tasks in that order. The crews may serve them in any order.
    """
    slack = tolerance + rounding_error(instance, ends)
    timing = Timing(instance, starts[:, None], ends[:, None], machines, slack, ONE_EXECUTION)
    _check_actuals(timing)
    _check_durations(timing, *np.hsplit(_durations(instance, machines), 2))
    _check_turns(timing, order)


def _check_turns(timing: Timing, order: Integers) -> None:
    turns.check_releases(timing)
    turns.check_predecessors(timing)
    turns.check_machines(timing, order)
    crews.check_headcounts(timing)


def _check_actuals(timing: Timing) -> None:
    instance, slack = timing.instance, timing.slack
    if (actuals := instance._features.actuals) is None or (now := instance.now) is None:
        return
    for times, actual, verb in (
        (timing.starts, actuals[:, :1], "starts"),
        (timing.ends, actuals[:, 1:], "ends"),
    ):
        is_known = np.isfinite(actual)
        is_wrong = np.where(is_known, np.abs(times - actual) > slack, times < now - slack)
        if fault := first_true_cell(is_wrong):
            task, bound = fault
            cause = (
                f"but its actual time is {plain(actual[task, 0])}"
                if is_known[task, 0]
                else f"before now, {plain(now)}"
            )
            raise InfeasibleError(
                f"{describe_task(instance, task)} {verb} at {plain(times[task, bound])}, {cause}"
            )


def _durations(instance: Instance, machines: Integers) -> Floats:
    """A finished task has taken what it has, and a running one at least its time until now."""
    durations = instance.durations
    if instance._alternatives is not None:
        durations = instance._alternatives.durations[modes_on(instance, machines)]
    if (actuals := instance._features.actuals) is None:
        return durations
    times = np.nan_to_num(actuals, posinf=instance.now)
    spent = open_time(instance, machines, times[:, :1], times[:, 1:])
    return np.where(np.isfinite(actuals[:, 1:]), spent, np.maximum(durations, spent))


def _check_durations(timing: Timing, shortest: Floats, longest: Floats) -> None:
    """The two limits of a task's open time have the same shape as its times."""
    instance, starts, ends, machines, slack, bounds = timing
    taken = open_time(instance, machines, starts, ends)
    is_wrong = (shortest - taken > slack) | (taken - longest > slack) | (ends < starts - slack)
    if fault := first_true_cell(is_wrong):
        task, bound = fault
        allowed = " to ".join(dict.fromkeys(map(plain, (shortest[fault], longest[fault]))))
        if machines[task] in instance._features.calendars():
            allowed += " of its machine's open time"
        raise InfeasibleError(
            f"{describe_task(instance, task)} runs from {plain(starts[fault])} to "
            f"{plain(ends[fault])}{bounds[bound]}, but takes {allowed}"
        )
