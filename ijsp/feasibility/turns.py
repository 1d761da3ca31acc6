"""Checking that each task waits for its release, its predecessors and its machine.

The past is a fact, even where its bookings overlap. So these rules bind only tasks yet to begin.
"""

import numpy as np

from ijsp._model import progress
from ijsp._model.arguments import plain
from ijsp._model.masks import first_true_cell
from ijsp._model.types import Integers
from ijsp.errors import InfeasibleError
from ijsp.feasibility.timing import (
    Timing,
    describe_task,
    is_planned,
    open_time,
    successions,
)


def check_releases(timing: Timing) -> None:
    instance = timing.instance
    releases = instance.release_dates[instance.task_jobs, None]
    is_unreleased = is_planned(instance)[instance.first_tasks[instance.task_jobs], None]
    if fault := first_true_cell(is_unreleased & (timing.starts < releases - timing.slack)):
        task, bound = fault
        raise InfeasibleError(
            f"{describe_task(instance, task)} starts at {plain(timing.starts[task, bound])}, "
            f"before the job's release date {plain(releases[task, 0])}"
        )


def check_predecessors(timing: Timing) -> None:
    """Checks the order within each job and the precedences between jobs, with their waits."""
    instance, jobs = timing.instance, timing.instance.task_jobs
    pairs, planned = successions(instance), is_planned(instance)
    before, after = pairs[planned[pairs[:, 1]]].T
    between = timing.starts[after] - timing.ends[before]
    if fault := first_true_cell(between < -timing.slack):
        row, bound = fault
        whose = "" if jobs[before[row]] == jobs[after[row]] else "its predecessor "
        raise InfeasibleError(
            f"{timing.start_of(after[row], bound)}, before {whose}"
            f"{timing.end_of(before[row], bound)}"
        )
    if (waits := instance._features.waits) is None:
        return
    # A wait has ended once its job's next task has begun, whatever its bounds say.
    is_over = np.append(~planned[1:] & (np.diff(jobs) == 0), False)
    needed = np.where(is_over[before, None], 0, waits[before, : len(timing.bounds)])
    if fault := first_true_cell(between < needed - timing.slack):
        row, bound = fault
        who = "its job" if jobs[before[row]] == jobs[after[row]] else "it"
        raise InfeasibleError(
            f"{timing.start_of(after[row], bound)}, but {who} must wait "
            f"{plain(needed[row, bound])} after {timing.end_of(before[row], bound)}"
        )


def check_machines(timing: Timing, order: Integers) -> None:
    """Checks that each machine but a vendor does one task or set-up at a time, in that order."""
    instance, machines, features = timing.instance, timing.machines, timing.instance._features
    order = progress.in_turn(features, order)
    order = order[~features.is_vendor(machines[order])]
    queues = order[np.argsort(machines[order], kind="stable")]
    is_first = np.diff(machines[queues], prepend=-1) != 0
    planned = is_planned(instance)[queues]
    before, after = np.roll(queues, 1)[planned & ~is_first], queues[planned & ~is_first]
    if fault := first_true_cell(timing.starts[after] < timing.ends[before] - timing.slack):
        row, bound = fault
        raise InfeasibleError(
            f"on machine {instance.machine_name(machines[after[row]])}, "
            f"{timing.start_of(after[row], bound)}, before {timing.end_of(before[row], bound)}"
        )
    if features.setup_times is not None:
        _check_setups(timing, before, after)
    if features.has_first_setups:
        _check_first_setups(timing, queues[planned & is_first])


def _check_setups(timing: Timing, before: Integers, after: Integers) -> None:
    """Checks the time between these pairs of tasks, which are neighbours on their machines."""
    instance, machines = timing.instance, timing.machines[after]
    needed = instance._features.setups_between(machines, before, after)[:, : len(timing.bounds)]
    free = np.maximum(timing.ends[before], instance.now or 0)
    available = open_time(instance, machines, free, timing.starts[after])
    if fault := first_true_cell(available < needed - timing.slack):
        row, bound = fault
        raise InfeasibleError(
            f"{timing.start_of(after[row], bound)}, but the set-up takes "
            f"{plain(needed[row, bound])} after {timing.end_of(before[row], bound)}"
        )


def _check_first_setups(timing: Timing, tasks: Integers) -> None:
    """Checks that these tasks, each the first on its machine, leave time for their set-ups."""
    instance, starts, machines = timing.instance, timing.starts[tasks], timing.machines[tasks]
    now = instance.now or 0
    needed = instance._features.setups_between(machines, np.full(len(tasks), -1), tasks)
    available = open_time(instance, machines, np.full_like(starts, now), starts)
    if fault := first_true_cell(available < needed[:, : len(timing.bounds)] - timing.slack):
        row, bound = fault
        raise InfeasibleError(
            f"{timing.start_of(tasks[row], bound)}, but the first set-up of machine "
            f"{instance.machine_name(machines[row])} takes {plain(needed[row, bound])} from "
            f"{plain(now)} on"
        )
