"""Work in progress: what has been done by the time `now`, and what is running."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ijsp._model import feature_objects
from ijsp._model.arguments import as_float, plain, real, shown
from ijsp._model.clock import Clock, spelt
from ijsp._model.instance_data import LARGEST, InstanceData, check_values, named_task
from ijsp.errors import InputError


class Actual(NamedTuple):
    machine: int
    start: float
    end: float  # infinite while it runs
    place: str


def time_now(clock: Clock, now: Any) -> float:
    """Of a number or a date."""
    number = as_float(now)
    if number is None:
        number = clock.time_of(
            now if clock.start is None else clock.moment(now, "now").when, "beginning"
        )
    if number is not None and number < 0:
        raise InputError(f"now, {shown(now)}, is before the start of the shop's time")
    time = real("now", now if number is None else number, 0, LARGEST)
    check_values(np.array([time]), "time", lambda _: "now")
    return time


def of_objects(data: InstanceData, actuals: Any) -> dict[int, Actual]:
    """By task, from a dict of (job, task of the job) and (machine, start, end or None)."""
    if not isinstance(actuals, Mapping):
        raise InputError(f"actuals must be a dict with (job, task) as keys, not {shown(actuals)}")
    names = {name: job for job, name in enumerate(data.job_names or ())}
    firsts, lengths = np.cumsum(data.job_lengths) - data.job_lengths, data.job_lengths
    found: dict[int, Actual] = {}
    for key, value in actuals.items():
        place = f"actuals[{shown(key)}]"
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"{place}: a key is (job, task of the job)")
        job, step = as_float(names.get(key[0], key[0])), as_float(key[1])
        if job not in range(len(lengths)) or step not in range(lengths[int(job or 0)]):
            raise InputError(f"{place}: there is no such task; jobs and their tasks count from 0")
        if not isinstance(value, tuple | list) or len(value) != 3:
            raise InputError(f"{place} must be (machine, start, end or None), not {shown(value)}")
        start, end = (data.clock.converted(time, "beginning", place) for time in value[1:])
        for time in start, end:
            data.clock.time_of(time, "beginning")  # refuses a date if there is no start
        found[int(firsts[int(job or 0)] + (step or 0))] = Actual(
            feature_objects.machine_number(data, value[0], place),
            real(f"{place}: the start", start),
            np.inf if end is None else real(f"{place}: the end", end),
            place,
        )
    return found


def of_data(data: InstanceData) -> dict[int, Actual]:
    """Those that it has already."""
    features = data.features
    if features.actuals is None:
        return {}
    machines = features.per_task(np.minimum, data.machines)
    return {
        task: Actual(
            int(machines[task]), start, end, f"the earlier actuals of {named_task(data, task)}"
        )
        for task, (start, end) in enumerate(features.actuals.tolist())
        if start == start
    }


def applied(data: InstanceData, now: float, actuals: dict[int, Actual]) -> InstanceData:
    """The data with these actuals beside its own. A task that has begun keeps only its machine."""
    actuals, features = of_data(data) | actuals, data.features
    count = int(data.job_lengths.sum())
    times, chosen = np.full((count, 2), np.nan), np.full(count, -1)
    for task, actual in actuals.items():
        times[task], chosen[task] = (actual.start, actual.end), actual.machine
    places = [actual.place for actual in actuals.values()]
    stated = np.nan_to_num(times[list(actuals)], posinf=0).reshape(-1, 1)
    check_values(stated, "actual time", lambda at: places[at // 2], may_be_negative=True)
    kept = (features.per_option(chosen) < 0) | (features.per_option(chosen) == data.machines)
    counts = features.per_task(np.add, kept.astype(np.int64))
    for task in np.flatnonzero(counts == 0)[:1].tolist():
        name = data.machine_names[chosen[task]] if data.machine_names else chosen[task]
        raise InputError(
            f"{actuals[task].place}: {named_task(data, task)} cannot use machine {name}"
        )

    def when(time: float) -> str:
        return (
            plain(time)
            if data.clock.start is None
            else str(spelt(data.clock.dates(np.array([time])))[0])
        )

    _check_turns(data, now, actuals, when)
    return data._replace(
        machines=data.machines[kept],
        durations=data.durations[kept],
        peaks=None if data.peaks is None else data.peaks[kept],
        machine_names=_enough_names(data, int(data.machines[kept].max())),
        features=features._replace(
            first_options=np.append(0, np.cumsum(counts)).astype(np.int32),
            now=np.full((1, 2), now),
            actuals=times,
        ),
    )


def _enough_names(data: InstanceData, last_used: int) -> tuple[str, ...] | None:
    """A machine must not vanish because its only tasks have begun on others."""
    if data.machine_names or last_used + 1 == data.num_machines:
        return data.machine_names
    return tuple(map(str, range(data.num_machines)))


def _check_turns(
    data: InstanceData, now: float, actuals: dict[int, Actual], when: Callable[[float], str]
) -> None:
    def check_pair(first: Actual, second: Actual, where: str) -> None:
        if first.end > second.start:
            state = "is still running" if first.end == np.inf else f"ends at {when(first.end)}"
            raise InputError(
                f"{second.place}: the task starts at {when(second.start)}, but {where} "
                f"({first.place}) {state}"
            )

    firsts = set((np.cumsum(data.job_lengths) - data.job_lengths).tolist())
    for task, actual in sorted(actuals.items()):
        _, start, end, place = actual
        if end < start:
            raise InputError(
                f"{place}: the task ends at {when(end)}, before it starts at {when(start)}"
            )
        if (latest := start if end == np.inf else end) > now:
            raise InputError(f"{place}: the actual time {when(latest)} is after now, {when(now)}")
        if task not in firsts:
            if task - 1 not in actuals:
                raise InputError(
                    f"{place}: the task has begun, but {named_task(data, task - 1)} before it has "
                    "no actual times"
                )
            check_pair(actuals[task - 1], actual, "the one before it in its job")
    for first, second in pairwise(sorted(actuals.values())):
        if first.machine == second.machine:
            check_pair(first, second, "another on its machine")
