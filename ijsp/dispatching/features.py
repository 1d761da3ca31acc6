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
    end first. Times are in the instance's unit. One without LOWER or UPPER is a midpoint.
    Predecessors in other jobs count once they are appended.
    """

    DURATION_LOWER = 0
    DURATION_UPPER = 1
    #: When the task would start, after any wait for a member of its crew.
    START_LOWER = 2
    START_UPPER = 3
    #: The task's duration, plus the job's later waits and tasks, each on its fastest machine.
    WORK_LEFT_LOWER = 4
    WORK_LEFT_UPPER = 5
    #: The due date, minus the job's completion if none of its later tasks had to queue.
    SLACK_LOWER = 6
    SLACK_UPPER = 7
    #: A job without a due date gets one that no schedule misses, and no other job's exceeds.
    DUE_DATE = 8
    #: When the task would end if its job had never waited for a machine.
    FLOW_DUE_DATE = 9
    #: When the job, and the task's predecessors in other jobs, are ready for the task.
    READY = 10
    #: From the end of the machine's last task until the start, with any set-up and downtime.
    IDLE = 11
    #: The set-up that the machine needs for the task.
    SETUP = 12
    #: The durations of the tasks that the machine has yet to get, this one included. A task with k
    #: alternatives counts 1 / k on each.
    MACHINE_WORK_LEFT = 13
    #: The job's tasks that are not yet appended, this one included.
    TASKS_LEFT = 14
    #: The job's weight.
    WEIGHT = 15
    #: The number of the task's machine.
    MACHINE = 16


def facts_of(instance: Instance, criterion: Criterion = TARDINESS) -> ShopFacts:
    """The instance as the kernels describe it. The criterion matters only for rewards."""
    shop = compiled(instance)
    due_dates, is_dated = shop.ticks.due_dates, np.isfinite(instance.due_dates)
    if not is_dated.all():
        due_dates = np.where(is_dated, due_dates, due_dates[is_dated].max(initial=shop.horizon))
    return ShopFacts(compiled(instance, criterion).with_modes(), due_dates, instance.weights)
