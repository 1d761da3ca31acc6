"""What a rule or an agent sees of each job."""

from enum import IntEnum

import numpy as np

from ijsp._model.criteria import TARDINESS, Criterion
from ijsp._native.compiled import compiled
from ijsp._native.features import ShopFacts
from ijsp.instance import Instance


class Feature(IntEnum):
    """The columns of an array of features, as in ``features[..., Feature.WORK_LEFT_UPPER]``.

    A row describes a job's next task as if it were appended now, on the machine on which it would
    end first. Times are in the shop's unit. A time without LOWER or UPPER in its name is a
    midpoint. Predecessors in other jobs count once they are appended.

    Attributes
    ----------
    DURATION_LOWER
        The task's lower duration.
    DURATION_UPPER
        The task's upper duration.
    START_LOWER
        The task's earliest start, after any wait for a member of its crew.
    START_UPPER
        The task's latest start, likewise.
    WORK_LEFT_LOWER
        The lower bound of the task's duration plus the job's later waits and tasks, each task on
        its fastest machine.
    WORK_LEFT_UPPER
        The upper bound of the same sum.
    SLACK_LOWER
        The lower bound of the due date minus the job's completion, if none of the job's later tasks
        had to queue.
    SLACK_UPPER
        The upper bound of the same difference.
    DUE_DATE
        The job's due date. A job without a due date gets one that no schedule misses, and that no
        other job's due date exceeds.
    FLOW_DUE_DATE
        When the task would end if its job had never waited for a machine.
    READY
        When the job, and the task's predecessors in other jobs, are ready for the task.
    IDLE
        The time from the end of the machine's last task until the start, with any set-up and
        downtime.
    SETUP
        The set-up that the machine needs for the task.
    MACHINE_WORK_LEFT
        The durations of the tasks that the machine has yet to get, this task included. A task with
        k alternatives counts 1 / k on each machine.
    TASKS_LEFT
        The number of the job's tasks that are not yet appended, this task included.
    WEIGHT
        The job's weight.
    MACHINE
        The number of the task's machine.
    """

    DURATION_LOWER = 0
    DURATION_UPPER = 1
    START_LOWER = 2
    START_UPPER = 3
    WORK_LEFT_LOWER = 4
    WORK_LEFT_UPPER = 5
    SLACK_LOWER = 6
    SLACK_UPPER = 7
    DUE_DATE = 8
    FLOW_DUE_DATE = 9
    READY = 10
    IDLE = 11
    SETUP = 12
    MACHINE_WORK_LEFT = 13
    TASKS_LEFT = 14
    WEIGHT = 15
    MACHINE = 16


def facts_of(instance: Instance, criterion: Criterion = TARDINESS) -> ShopFacts:
    """The instance as the kernels describe it. The criterion matters only for rewards."""
    shop = compiled(instance)
    due_dates, is_dated = shop.ticks.due_dates, np.isfinite(instance.due_dates)
    if not is_dated.all():
        due_dates = np.where(is_dated, due_dates, due_dates[is_dated].max(initial=shop.horizon))
    return ShopFacts(compiled(instance, criterion).with_modes(), due_dates, instance.weights)
