"""The features that a generated shop should have; its alternatives, set-ups, waits and downtime."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ijsp._model import arguments
from ijsp._model.features import MAX_ALTERNATIVES, Features
from ijsp._model.instance_data import InstanceData, check_size
from ijsp._model.random_whole_shop import MOST_ASSEMBLIES, Teams
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError

#: A task takes up to this many times as long on another machine as on its first.
_SLOWEST = 1.5
_USUAL_SETUP_RANGE = 5, 30
#: In a shop of intervals, set-ups and waits vary by this share each way.
_HALF_WIDTH = 0.15
#: Each machine closes once in every stretch of this length.
_DAY = 480
#: They do so up to this many times the end that the releases and the work suggest.
_REACH = 2


class Wanted(NamedTuple):
    """The arguments of `generate` that add features."""

    alternatives: int
    families: int
    setup_range: tuple[int, int] | None
    wait: int
    downtime: float
    stages: int | None
    assemblies: float
    crews: float | None

    def checked(self, num_machines: int) -> "Wanted":
        alternatives = arguments.whole("alternatives", self.alternatives, 1, MAX_ALTERNATIVES)
        families = arguments.whole("families", self.families, 0, 1000)
        setup_range, stages = self.setup_range, self.stages
        if setup_range is not None:
            setup_range = _checked_range(setup_range)
            if families < 2:
                raise InputError("setup_range needs at least 2 families")
        if stages is not None:
            fewest = math.ceil(num_machines / MAX_ALTERNATIVES)
            stages = arguments.whole("stages", stages, fewest, num_machines)
            if alternatives > 1:
                raise InputError(
                    "stages and alternatives exclude each other: on a flow line, a task's "
                    "alternatives are the machines of its stage"
                )
        return Wanted(
            alternatives,
            families,
            setup_range,
            arguments.whole("wait", self.wait, 0, 10**9),
            arguments.real("downtime", self.downtime, 0, 0.9),
            stages,
            arguments.real("assemblies", self.assemblies, 0, MOST_ASSEMBLIES),
            None if self.crews is None else arguments.real("crews", self.crews, 0.01, 1),
        )

    def stage_of_machine(self, num_machines: int) -> Integers:
        """In a job shop, each machine counts as a stage of its own."""
        return np.arange(num_machines) * (self.stages or num_machines) // num_machines

    def capacity(self, num_machines: int) -> float:
        """The work per unit of time at which the bottleneck never rests.

        The bottleneck is a stage with the fewest machines, or else the busiest crew.
        """
        num_stages = self.stages or num_machines
        of_machines = num_stages * (num_machines // num_stages)
        if self.crews is None:
            return of_machines
        stages = self.stage_of_machine(num_machines)
        shares = 1 / (num_stages * np.bincount(stages)[stages])
        return min(of_machines, Teams.of(num_machines, self.crews).capacity(shares))


def _checked_range(setup_range: Any) -> tuple[int, int]:
    try:
        shortest, longest = setup_range
    except (TypeError, ValueError):
        raise InputError(
            f"setup_range must be a pair (shortest, longest), not {arguments.shown(setup_range)}"
        ) from None
    shortest = arguments.whole("the shortest set-up", shortest, 0, 10**9)
    return shortest, arguments.whole("the longest set-up", longest, shortest, 10**9)


def added(
    data: InstanceData,
    num_machines: int,
    wanted: Wanted,
    with_intervals: bool,
    draw: Callable[[int], Floats],
) -> InstanceData:
    """The shop with the wanted features, but for the assemblies, which need its due dates.

    On a flow line, `data.machines` holds each task's stage. `draw` gives so many random numbers
    from 0 to 1.
    """
    data = _without_crews(data, num_machines, wanted, with_intervals, draw)
    return data if wanted.crews is None else Teams.of(num_machines, wanted.crews).at_work(data)


def _without_crews(
    data: InstanceData,
    num_machines: int,
    wanted: Wanted,
    with_intervals: bool,
    draw: Callable[[int], Floats],
) -> InstanceData:
    def whole(low: int, high: int, count: int) -> Integers:
        return low + ((high - low + 1) * draw(count)).astype(np.int64)

    def intervals(times: Integers) -> Floats:
        half = np.rint(times * _HALF_WIDTH * with_intervals)
        return np.column_stack([times - half, times + half])

    if wanted.stages is None:
        # The few orders of a small plant may leave its last machines out.
        num_machines = data.num_machines
    num_stages = wanted.stages or num_machines
    stage_of_machine = wanted.stage_of_machine(num_machines)
    tasks, features = len(data.machines), Features()
    if wanted.families:
        count = min(wanted.families, len(data.job_lengths))
        check_size(num_machines * count * count)
        families = np.argsort(draw(len(data.job_lengths)), kind="stable") % count
        keys = np.indices((num_machines, count, count), np.int32).reshape(3, -1).T
        by_stage = whole(*(wanted.setup_range or _USUAL_SETUP_RANGE), num_stages * count * count)
        by_machine = by_stage.reshape(num_stages, -1)[stage_of_machine]
        times = intervals(by_machine.ravel() * (keys[:, 1] != keys[:, 2]))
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
        capacity = wanted.capacity(num_machines)
        end = max(upper.sum() / capacity, release + np.add.reduceat(upper, firsts).max())
        days = int(_REACH * end / (_DAY - length)) + 1
        check_size(days * num_machines)
        begins = np.tile(_DAY * np.arange(days), num_machines)
        begins += whole(0, _DAY - length, len(begins))
        features = features._replace(
            closed_machines=np.arange(num_machines, dtype=np.int32).repeat(days),
            closed_periods=np.column_stack([begins, begins + length]).astype(np.float64),
        )
    if num_stages < num_machines:
        return _on_parallel_machines(data._replace(features=features), stage_of_machine)
    if (most := min(wanted.alternatives, num_machines)) == 1:
        return data._replace(features=features)

    check_size(tasks * most)
    counts = whole(1, most, tasks)
    is_mode = np.arange(most) < counts[:, None]
    # Steps of at least 1, which add up to less than one round of the machines.
    steps = np.sort(whole(0, num_machines - most, tasks * (most - 1)).reshape(tasks, -1), axis=1)
    steps = np.column_stack([np.zeros(tasks, np.int64), steps + np.arange(1, most)])
    slowness = 1 + (_SLOWEST - 1) * draw(tasks * most).reshape(tasks, most) * (steps > 0)
    return data._replace(
        machines=((data.machines[:, None] + steps) % num_machines)[is_mode],
        durations=np.rint(data.durations[:, None] * slowness[:, :, None])[is_mode],
        features=features._replace(first_modes=np.append(0, np.cumsum(counts)).astype(np.int32)),
    )


def _on_parallel_machines(data: InstanceData, stage_of_machine: Integers) -> InstanceData:
    """Lets each task use all the machines of its stage, for the same duration on each."""
    stage_sizes = np.bincount(stage_of_machine)
    first_machines = np.cumsum(stage_sizes) - stage_sizes
    stages = data.machines.astype(np.int64)
    counts = stage_sizes[stages]
    check_size(int(counts.sum()))
    first_modes = np.append(0, np.cumsum(counts))
    within_stage = np.arange(first_modes[-1]) - first_modes[:-1].repeat(counts)
    return data._replace(
        machines=first_machines[stages].repeat(counts) + within_stage,
        durations=data.durations.repeat(counts, axis=0),
        features=data.features._replace(first_modes=first_modes.astype(np.int32)),
    )
