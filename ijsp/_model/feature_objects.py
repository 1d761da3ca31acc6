"""Families, set-ups, waits and downtime: from Python objects, and back to them."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from ijsp._model.arguments import as_float, plain, shown
from ijsp._model.clock import NEEDS_START, Clock
from ijsp._model.dates import is_date
from ijsp._model.features import FIRST_SETUP, Features
from ijsp._model.gathering import listed, numbers, per_job
from ijsp._model.instance_data import InstanceData, check_name, check_values, numbered_location
from ijsp._model.types import Floats, Genes
from ijsp.errors import InputError

Pair: TypeAlias = tuple[float, float]


class Tables:
    """Takes set-ups and closed periods one at a time, and names the location of a faulty one."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._families = {name: number for number, name in enumerate(features.family_names)}
        self._setups: dict[tuple[int, int, int], tuple[Pair, str]] = {}
        self._periods: list[tuple[int, Pair, str]] = []

    def add_setup(
        self, machine: int, families: tuple[str | None, str], time: Pair, location: str
    ) -> None:
        """The earlier family is None for the set-up before the machine's first task."""
        earlier = FIRST_SETUP if families[0] is None else self._family(families[0], location)
        key = machine, earlier, self._family(families[1], location)
        if key not in self._setups:
            self._setups[key] = time, location
        elif self._setups[key][0] != time:
            raise InputError(
                f"{location}: this set-up has another time in {self._setups[key][1]}; keep one"
            )

    def _family(self, name: str, location: str) -> int:
        if name not in self._families:
            known = ", ".join(map(shown, list(self._families)[:12]))
            hint = f"the families are {known}" if known else "the shop has no families"
            raise InputError(f"{location}: no task has the family {shown(name)}; {hint}")
        return self._families[name]

    def add_period(self, machine: int, period: Pair, location: str) -> None:
        if period[1] < period[0]:
            begin, end = map(plain, period)
            raise InputError(f"{location}: the period ends at {end}, before it starts at {begin}")
        self._periods.append((machine, period, location))

    def add_those_of(self, features: Features, heirs: Callable[[int], list[int]]) -> None:
        """Gives the set-ups and the periods of each machine to its heirs."""
        for machine, first, second, time in setups(features):
            for heir in heirs(machine):
                self.add_setup(heir, (first, second), time, "the instance's own set-ups")
        for machine, periods in features.periods_by_machine().items():
            self._periods += [
                (heir, each, "") for heir in heirs(machine) for each in pairs(periods)
            ]

    def features(self) -> Features:
        features = self._features
        if self._setups:
            times, locations = zip(*self._setups.values(), strict=True)
            features = features._replace(
                setup_keys=np.array(list(self._setups), np.int32), setup_times=np.array(times)
            )
            check_values(np.array(times), "set-up time", locations.__getitem__)
        if self._periods:
            machines, periods, locations = zip(*self._periods, strict=True)
            features = features._replace(
                closed_machines=np.array(machines, np.int32), closed_periods=np.array(periods)
            )
            check_values(np.array(periods), "period", locations.__getitem__, may_be_negative=True)
        return features


def interval(value: Any, what: str, location: str) -> Pair:
    bounds = numbers(value, (2,)) or numbers((value, value), (2,))
    if bounds is None:
        raise InputError(f"{location}: a {what} is a number or (lower, upper), not {shown(value)}")
    return bounds[0], bounds[1]


def period(value: Any, location: str) -> Pair:
    if (bounds := numbers(value, (2,))) is None:
        has_dates = isinstance(value, tuple | list) and any(map(is_date, value))
        remedy = f"; {NEEDS_START}" * has_dates
        raise InputError(f"{location}: a period is (start, end), not {shown(value)}{remedy}")
    return bounds[0], bounds[1]


def family_name(value: Any, location: str) -> str:
    """A whole number stands for its digits."""
    number = as_float(value)
    name = plain(number) if number is not None and number.is_integer() else value
    if not check_name(name, f"{location}: a family").strip():
        raise InputError(f"{location}: a family has an empty name; None stands for no family")
    return str(name)


def setup_families(earlier: Any, later: Any, location: str) -> tuple[str | None, str]:
    """The names of a set-up's two families. The earlier is None for a machine's first set-up."""
    if later is None:
        raise InputError(
            f"{location}: the later family is missing; only the earlier one may be left out, for "
            "the set-up before a machine's first task"
        )
    return None if earlier is None else family_name(earlier, location), family_name(later, location)


def machine_number(data: InstanceData, key: Any, location: str) -> int:
    """Of a machine that is given by its name or its number."""
    if isinstance(key, str) and key in (names := data.machine_names or ()):
        return names.index(key)
    number, count = as_float(key), data.num_machines
    if number is None or not number.is_integer() or not 0 <= number < count:
        raise InputError(
            f"{location}: there is no machine {shown(key)}; machines count from 0 to {count - 1}"
        )
    return int(number)


def per_task(values: Any, what: str, data: InstanceData) -> list[tuple[Any, str]]:
    """Each task's value and location. A job has a list of values, or one for all its tasks."""
    found = []
    for job, entry in enumerate(per_job(values, what, len(data.job_lengths))):
        length = int(data.job_lengths[job])
        is_one = entry is None or isinstance(entry, str) or as_float(entry) is not None
        entries = [entry] * length if is_one else listed(entry, f"{what} of job {job}")
        if len(entries) != length:
            raise InputError(f"job {job}: {what} has {len(entries)} entries for {length} tasks")
        found += [(value, numbered_location(job, step)) for step, value in enumerate(entries)]
    return found


def of_tasks(data: InstanceData, families: Any, waits: Any) -> Features:
    """The data's features, with these families and waits."""
    features = data.features
    if families is not None:
        known: dict[str, int] = {}
        codes = [
            -1 if value is None else known.setdefault(family_name(value, location), len(known))
            for value, location in per_task(families, "families", data)
        ]
        features = features._replace(family_names=tuple(known), families=np.array(codes, np.int32))
    if waits is not None:
        pairs = [
            interval(0 if value is None else value, "wait", location)
            for value, location in per_task(waits, "waits", data)
        ]
        features = features._replace(waits=np.array(pairs).reshape(-1, 2))
    return features


def _items(mapping: Any, what: str, key: str) -> list[tuple[Any, Any]]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise InputError(f"{what} must be a dict with {key} as keys, not {shown(mapping)}")
    return list((mapping or {}).items())


def _in_times(clock: Clock, periods: Any, where: str) -> tuple[list[Any], list[Any]]:
    """The periods twice: with a date as its day's beginning, and as its end."""
    is_dated = isinstance(periods, np.ndarray) and clock.start is not None
    periods = list(periods) if is_dated else listed(periods, where)
    return clock.converted(periods, "beginning", where), clock.converted(periods, "end", where)


def of_machines(data: InstanceData, setup_times: Any, downtime: Any) -> Features:
    """The features of checked data, with these set-ups and closed periods."""
    tables = Tables(data.features)
    for key, times in _items(setup_times, "setup_times", "machines"):
        machine, where = machine_number(data, key, "setup_times"), f"setup_times[{shown(key)}]"
        for pair, time in _items(times, where, "pairs of families"):
            location = f"{where}[{shown(pair)}]"
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"{location}: a key is (the earlier family, the later family)")
            names = setup_families(pair[0], pair[1], location)
            tables.add_setup(machine, names, interval(time, "set-up time", location), location)
    for key, periods in _items(downtime, "downtime", "machines"):
        machine, where = machine_number(data, key, "downtime"), f"downtime[{shown(key)}]"
        begins, ends = _in_times(data.clock, periods, where)
        for index, values in enumerate(zip(begins, ends, strict=True)):
            location = f"{where}[{index}]"
            tables.add_period(
                machine, (period(values[0], location)[0], period(values[1], location)[1]), location
            )
    return tables.features()


def by_job(values: list[Any], first_tasks: Genes) -> tuple[tuple[Any, ...], ...]:
    return tuple(tuple(values[first:last]) for first, last in pairwise(first_tasks.tolist()))


def pairs(table: Floats) -> list[Pair]:
    return list(zip(*table.T.tolist(), strict=True))


def task_families(features: Features) -> list[str | None] | None:
    names = *features.family_names, None
    return None if features.families is None else [names[i] for i in features.families.tolist()]


def setups(features: Features) -> list[tuple[int, str | None, str, Pair]]:
    """The machine, the two families and the time of each."""
    if features.setup_keys is None or features.setup_times is None:
        return []
    names, rows = features.family_names, features.setup_keys.tolist()
    timed = zip(rows, pairs(features.setup_times), strict=True)
    return [
        (machine, None if earlier == FIRST_SETUP else names[earlier], names[later], time)
        for (machine, earlier, later), time in timed
    ]
