"""The work that lies ahead of each machine, whatever the schedule."""

from typing import NamedTuple

import numpy as np

from ijsp._model.features import Features
from ijsp._model.instance_data import InstanceData
from ijsp._model.progress import time_left
from ijsp._model.types import Floats, Integers


class Loads(NamedTuple):
    """By machine. A load is a lower and an upper bound, without set-ups between families."""

    #: The number of unfinished tasks that can use the machine.
    tasks: Integers
    #: Of the tasks that have no other machine.
    own: Floats
    #: With one nth of the duration of each task that has n machines.
    total: Floats


def of_machines(data: InstanceData) -> Loads:
    """A running task counts with the time that it has left."""
    features, work = data.features, data.durations.copy()
    choices = features.per_task(np.add, np.ones(len(work), np.int64))
    first_options = np.cumsum(choices) - choices
    for task, left in time_left(data).items():
        work[first_options[task]] = np.maximum(left, 0)
    is_ahead = np.ones(len(work), bool)
    if features.actuals is not None:
        is_ahead = features.per_option(~np.isfinite(features.actuals[:, 1]))
    machines, work = data.machines[is_ahead].astype(np.int64), work[is_ahead]
    shares = 1 / features.per_option(choices)[is_ahead]

    def summed(weights: Floats) -> Floats:
        sums = [np.bincount(machines, weights * bound, data.num_machines) for bound in work.T]
        return np.column_stack(sums).astype(np.float64)

    counts = np.bincount(machines, minlength=data.num_machines)
    return Loads(counts, summed(np.where(shares == 1, 1.0, 0.0)), summed(shares))


def busy_until(features: Features, work: Floats) -> Floats:
    """When each machine ends its `work`, if it begins now and pauses only while it is closed.

    The features must have their calendars.
    """
    now = np.zeros(1) if features.now is None else features.now[0, :1]
    ends = now + work
    for machine, calendar in features.calendars().items():
        if work[machine] > 0:
            # A little less, so that rounding cannot move the end of a shift to the next one.
            reading = calendar.open_time(now) + work[machine]
            ends[machine] = calendar.time_when_open_for(reading - 1e-12 * np.abs(reading))[0]
    return ends
