"""The work that lies ahead of each machine and each crew, whatever the schedule."""

from typing import NamedTuple

import numpy as np

from ijsp._model.features import NO_CREW, Features
from ijsp._model.instance_data import InstanceData
from ijsp._model.progress import time_left
from ijsp._model.types import Floats, Integers


class Loads(NamedTuple):
    """By machine or by crew. A load is a pair of bounds, without set-ups between families."""

    #: The number of unfinished tasks that can use the machine or the crew.
    tasks: Integers
    #: Of the tasks that cannot do without it.
    own: Floats
    #: With one nth of the duration of each alternative of a task that has n.
    total: Floats


class _Work(NamedTuple):
    """The modes of the unfinished tasks. A running task counts with the time that it has left."""

    modes: Integers
    tasks: Integers
    durations: Floats
    #: How many modes the task has.
    choices: Integers

    @classmethod
    def of(cls, data: InstanceData) -> "_Work":
        features, durations = data.features, data.durations.copy()
        choices = features.per_task(np.add, np.ones(len(durations), np.int64))
        first_modes = np.cumsum(choices) - choices
        for task, left in time_left(data).items():
            durations[first_modes[task]] = np.maximum(left, 0)
        modes, tasks = np.arange(len(durations)), features.per_mode(np.arange(len(choices)))
        if features.actuals is not None:
            modes = modes[~np.isfinite(features.actuals[tasks, 1])]
        return cls(modes, tasks[modes], durations[modes], choices[tasks[modes]])


def of_machines(data: InstanceData) -> Loads:
    return _loads(_Work.of(data), data.machines.astype(np.int64), data.num_machines)


def of_crews(data: InstanceData) -> Loads:
    """In the order of the features' `crew_names`."""
    crews, count = data.features.crews, len(data.features.crew_names)
    owners = np.full(len(data.machines), NO_CREW) if crews is None else crews.astype(np.int64)
    work = _Work.of(data)
    has_crew = owners[work.modes] != NO_CREW
    return _loads(_Work(*(column[has_crew] for column in work)), owners, count)


def _loads(work: _Work, owners: Integers, count: int) -> Loads:
    """`owners` has the machine or the crew of every mode."""
    owners = owners[work.modes]
    pairs, pair_of_mode, modes_of_pair = np.unique(
        work.tasks * count + owners, return_inverse=True, return_counts=True
    )
    is_needed = modes_of_pair[pair_of_mode] == work.choices

    def summed(weights: Floats) -> Floats:
        sums = [np.bincount(owners, weights * bound, count) for bound in work.durations.T]
        return np.column_stack(sums).astype(np.float64)

    tasks = np.bincount(pairs % max(count, 1), minlength=count)
    return Loads(tasks, summed(is_needed / work.choices), summed(1 / work.choices))


def least_open_times(data: InstanceData) -> Floats:
    """For how long each machine must be open to do the upper bound of its load.

    A vendor has no queue, so it needs only the time of its longest task.
    """
    work, machines = _Work.of(data), data.machines.astype(np.int64)
    longest = np.zeros(data.num_machines)
    np.maximum.at(longest, machines[work.modes], work.durations[:, 1])
    is_vendor = data.features.is_vendor(np.arange(data.num_machines))
    return np.where(is_vendor, longest, _loads(work, machines, data.num_machines).total[:, 1])


def crews_of_machines(data: InstanceData) -> dict[int, list[str]]:
    """The names of the crews that work on each machine that has any."""
    if data.features.crews is None:
        return {}
    crews: dict[int, list[str]] = {}
    pairs = zip(map(int, data.machines.tolist()), data.features.crews.tolist(), strict=True)
    for machine, crew in sorted(set(pairs)):
        if crew != NO_CREW:
            crews.setdefault(machine, []).append(data.features.crew_names[crew])
    return crews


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
