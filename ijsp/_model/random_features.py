"""Random alternatives, set-ups, waits and downtime for a generated shop."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ijsp._model import arguments
from ijsp._model.features import MAX_ALTERNATIVES, Features
from ijsp._model.instance_data import InstanceData, check_size
from ijsp._model.types import Floats, Integers

#: A task takes up to this many times as long on another machine as on its first.
_SLOWEST = 1.5
_SETUP_TIMES = 5, 30
#: In a shop of intervals, set-ups and waits vary by this share each way.
_HALF_WIDTH = 0.15
#: Each machine closes once in every stretch of this length.
_DAY = 480
#: They do so up to this many times the end that the releases and the work suggest.
_REACH = 2


class Wanted(NamedTuple):
    alternatives: int
    families: int
    wait: int
    downtime: float

    def checked(self) -> "Wanted":
        return Wanted(
            arguments.whole("alternatives", self.alternatives, 1, MAX_ALTERNATIVES),
            arguments.whole("families", self.families, 0, 1000),
            arguments.whole("wait", self.wait, 0, 10**9),
            arguments.real("downtime", self.downtime, 0, 0.9),
        )


def added(
    data: InstanceData, wanted: Wanted, with_intervals: bool, draw: Callable[[int], Floats]
) -> InstanceData:
    """`draw` gives so many random numbers from 0 to 1."""

    def whole(low: int, high: int, count: int) -> Integers:
        return low + ((high - low + 1) * draw(count)).astype(np.int64)

    def intervals(times: Integers) -> Floats:
        half = np.rint(times * _HALF_WIDTH * with_intervals)
        return np.column_stack([times - half, times + half])

    tasks, num_machines, features = len(data.machines), data.num_machines, Features()
    if wanted.families:
        count = min(wanted.families, len(data.job_lengths))
        check_size(num_machines * count * count)
        families = np.argsort(draw(len(data.job_lengths)), kind="stable") % count
        keys = np.indices((num_machines, count, count), np.int32).reshape(3, -1).T
        times = intervals(whole(*_SETUP_TIMES, len(keys)) * (keys[:, 1] != keys[:, 2]))
        names = tuple(f"F{family + 1}" for family in range(count))
        features = Features(
            None, names, families.repeat(data.job_lengths).astype(np.int32), keys, times
        )
    if wanted.wait:
        waits = intervals(whole(0, wanted.wait, tasks))
        waits[np.cumsum(data.job_lengths) - 1] = 0
        features = features._replace(waits=waits)
    if length := round(wanted.downtime * _DAY):
        upper, firsts = data.durations[:, 1], np.cumsum(data.job_lengths) - data.job_lengths
        release = 0 if data.release_dates is None else data.release_dates.max()
        end = max(upper.sum() / num_machines, release + np.add.reduceat(upper, firsts).max())
        days = int(_REACH * end / (_DAY - length)) + 1
        check_size(days * num_machines)
        begins = np.tile(_DAY * np.arange(days), num_machines)
        begins += whole(0, _DAY - length, len(begins))
        features = features._replace(
            closed_machines=np.arange(num_machines, dtype=np.int32).repeat(days),
            closed_periods=np.column_stack([begins, begins + length]).astype(np.float64),
        )
    if (most := min(wanted.alternatives, num_machines)) == 1:
        return data._replace(features=features)

    check_size(tasks * most)
    counts = whole(1, most, tasks)
    is_option = np.arange(most) < counts[:, None]
    # Steps of at least 1, which add up to less than one round of the machines.
    steps = np.sort(whole(0, num_machines - most, tasks * (most - 1)).reshape(tasks, -1), axis=1)
    steps = np.column_stack([np.zeros(tasks, np.int64), steps + np.arange(1, most)])
    slowness = 1 + (_SLOWEST - 1) * draw(tasks * most).reshape(tasks, most) * (steps > 0)
    return data._replace(
        machines=((data.machines[:, None] + steps) % num_machines)[is_option],
        durations=np.rint(data.durations[:, None] * slowness[:, :, None])[is_option],
        features=features._replace(first_options=np.append(0, np.cumsum(counts)).astype(np.int32)),
    )
