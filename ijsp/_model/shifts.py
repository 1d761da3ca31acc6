"""Weekly working hours and holidays, and the closed periods that they come to."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.clock import NEEDS_START, OTHERS, Clock
from ijsp._model.features import Features, merged_periods
from ijsp._model.gathering import listed
from ijsp._model.instance_data import InstanceData
from ijsp._model.types import Floats
from ijsp.errors import InputError

_DAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_DAY, _WEEK = 1440, 7 * 1440  # in minutes
_DASH = r"\s*(?:[-–]|to)\s*"
_TIME = r"(\d{1,2})(?:[:.]([0-5]\d))?\s*([ap]m)?"
_PART = re.compile(rf"[\s,;]*(?:24/7|{_TIME}{_DASH}{_TIME}|([a-z]+)(?:{_DASH}([a-z]+))?:?)[\s,;]*")
_EXAMPLE = '"Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00"'
#: Shifts are laid out for this many times the most work, and for a year more. That is for
#: scenarios outside the intervals.
_SPARE, _SPARE_WEEKS = 3, 53
_MOST_PERIODS = 20_000_000


@lru_cache(256)
def weekly(hours: str) -> tuple[tuple[int, int], ...]:
    """The open periods in minutes from Monday. A shift may cross midnight."""

    def fault(cause: str) -> InputError:
        return InputError(f"the hours {shown(hours)} {cause}; write them as in {_EXAMPLE}")

    text, at, shifts = hours.lower(), 0, list[tuple[int, int]]()
    days, are_new = list[int](), False
    while at < len(text):
        if (match := _PART.match(text, at)) is None:
            raise fault(f"cannot be read from {shown(hours[at:])} on")
        at, (*times, first, last) = match.end(), match.groups()
        if first is not None:
            if None in (named := _days(first, last)):
                raise fault(f"have no day of the week in {shown(match[0].strip(' ,;'))}")
            days, are_new = days * are_new + [day for day in named if day is not None], True
            continue
        begin, end = (_minute(*times[:3]), _minute(*times[3:])) if times[0] else (0, _DAY)
        if max(begin, end) > _DAY:
            raise fault("have a time past 24:00")
        end += _DAY * (end <= begin)
        shifts += [(_DAY * day + begin, _DAY * day + end) for day in days or range(7)]
        are_new = False
    if are_new or not shifts:
        raise fault("lack the times of a day")
    periods = np.clip([*shifts, *np.subtract(shifts, _WEEK)], 0, _WEEK)
    _, merged = merged_periods(np.zeros(len(periods), np.int32), periods)
    if merged is None:
        raise fault("leave no time to work")
    return tuple((int(begin), int(end)) for begin, end in merged)


def _days(first: str, last: str | None) -> list[int | None]:
    if (first, last) == ("daily", None):
        return list(range(7))
    a, b = (
        next((i for i, day in enumerate(_DAYS) if len(word) > 1 and day.startswith(word)), None)
        for word in (first, last or first)
    )
    return [None] if a is None or b is None else [(a + i) % 7 for i in range((b - a) % 7 + 1)]


def _minute(hour: str, minute: str | None, half: str | None) -> int:
    return 60 * (int(hour) % 12 + 12 * (half == "pm") if half else int(hour)) + int(minute or 0)


def with_hours(clock: Clock, hours: Any, machine_of: Callable[[Any], int]) -> Clock:
    """Adds one text for all machines, or a dict by machine in which "*" stands for the others."""
    if hours is None:
        return clock
    if clock.start is None:
        raise InputError(f"working hours are tied to the calendar, and {NEEDS_START}")
    own = dict(clock.hours)
    for key, text in hours.items() if isinstance(hours, Mapping) else [("*", hours)]:
        if not isinstance(text, str):
            raise InputError(f"hours must be text such as {_EXAMPLE}, not {shown(text)}")
        weekly(text := " ".join(text.split()))
        own[OTHERS if key == "*" else machine_of(key)] = text
    return clock._replace(hours=tuple(sorted(own.items())))


def with_holidays(clock: Clock, holidays: Any) -> Clock:
    """Adds a list of days. Text may hold several between commas, and ranges such as A..B."""
    if holidays is None:
        return clock
    if clock.start is None:
        raise InputError(f"holidays are dates, and {NEEDS_START}")
    is_one = isinstance(holidays, str | dt.date | np.datetime64)
    is_array = isinstance(holidays, np.ndarray | set | frozenset)
    entries = [holidays] if is_one else list(holidays) if is_array else listed(holidays, "holidays")
    ranges = [
        part.split("..", 1) if isinstance(part, str) else [part]
        for entry in entries
        for part in (
            re.split(r"[;\n]|,(?!\s*\d{4}\s*(?:$|[,;]|\.\.))", entry)
            if isinstance(entry, str)
            else [entry]
        )
        if not isinstance(part, str) or part.strip()
    ]
    reader, days = clock.among(end for ends in ranges for end in ends), set(clock.holidays)
    for ends in ranges:
        first, last = (reader.moment(ends[i], "a holiday").when.date() for i in (0, -1))
        if not 0 <= (length := (last - first).days) <= 3660:
            raise InputError(f"the holidays from {first} to {last} must take 1 day to 10 years")
        days |= {first + dt.timedelta(days=day) for day in range(length + 1)}
    return clock._replace(holidays=tuple(sorted(days)))


def _weeks(data: InstanceData) -> dict[int, tuple[tuple[int, int], ...]]:
    """The open periods of each machine that has hours."""
    own = dict(data.clock.hours)
    texts = {m: own.get(m, own.get(OTHERS)) for m in range(data.num_machines if own else 0)}
    return {machine: weekly(text) for machine, text in texts.items() if text is not None}


def _joined(features: Features, more: list[tuple[int, Floats]]) -> Features:
    parts = [*features.periods_by_machine().items(), *more]
    if sum(len(periods) for _, periods in parts) > _MOST_PERIODS:
        raise InputError(f"the machines close more often than the limit of {_MOST_PERIODS:,} times")
    machines = np.repeat([m for m, _ in parts], [len(periods) for _, periods in parts])
    owners, periods = merged_periods(machines.astype(np.int32), np.vstack([p for _, p in parts]))
    return features._replace(closed_machines=owners, closed_periods=periods)


def _with_holidays(data: InstanceData) -> Features:
    clock = data.clock
    if clock.start is None or not clock.holidays:
        return data.features
    begins = [dt.datetime.combine(day, dt.time()) - clock.start for day in clock.holidays]
    days = np.array(
        [[(begin + dt.timedelta(days=i)) / clock.step for i in (0, 1)] for begin in begins]
    )
    return _joined(data.features, [(machine, days) for machine in range(data.num_machines)])


def reach(data: InstanceData, spare: float = 1) -> float:
    """A time by which any schedule of a shop with hours ends, with that many times its work."""
    features, minutes = _with_holidays(data), data.clock.step / dt.timedelta(minutes=1)
    releases = np.zeros(1) if data.release_dates is None else data.release_dates
    opening = features._replace(closed_periods=None).opening(releases)
    work, is_open = spare * features.most_work(data.durations), list[Any]()
    for periods in set(_weeks(data).values()):
        is_open.append(np.searchsorted(np.ravel(periods), np.arange(_WEEK), side="right") % 2)
    common, least = np.min(is_open, axis=0).sum(), np.sum(is_open, axis=1).min()
    closed = np.empty((0, 2)) if features.closed_periods is None else features.closed_periods
    closed = np.unique(closed[closed[:, 1] > opening], axis=0)
    end, counted = opening, -1
    # Other downtime takes at most its own length from the open time, once the plan can get there.
    while counted < (counted := int((closed[:, 0] < end).sum())):
        needed = (work + np.diff(closed[:counted]).sum()) * minutes
        # The hours that all machines share would do, and so would a wait for each task.
        weeks = needed / least + (int(data.job_lengths.sum()) + counted) * (1 - least / _WEEK)
        weeks = min(weeks, needed / common if common else np.inf)
        end = opening + (weeks + 1) * _WEEK / minutes
    return float(end)


def laid_until(data: InstanceData) -> float:
    return reach(data, _SPARE) + dt.timedelta(weeks=_SPARE_WEEKS) / data.clock.step


def laid_out(data: InstanceData) -> Features:
    """The data's features, with its holidays and all other time outside its hours as downtime."""
    features, weeks, clock = _with_holidays(data), _weeks(data), data.clock
    if clock.start is None or not weeks:
        return features
    monday = dt.datetime.combine(clock.start - dt.timedelta(clock.start.weekday()), dt.time())
    since, unit = (clock.start - monday).total_seconds(), clock.step.total_seconds()
    first = 0 if features.actuals is None else min(0, np.nanmin(features.actuals, initial=0))
    a, b = ((time * unit + since) // (60 * _WEEK) for time in (first, laid_until(data)))
    if (b - a) * sum(map(len, weeks.values())) > _MOST_PERIODS:
        raise InputError(
            f"a plan could take {b - a:.3g} weeks, which is more than the limit of "
            f"{_MOST_PERIODS:,} shifts of all machines; are the times in the unit {clock.unit}?"
        )
    mondays, closed = _WEEK * np.arange(a, b + 1), {}
    for periods in set(weeks.values()):
        gaps = np.array([0, *np.ravel(periods), _WEEK]).reshape(-1, 2)
        closed[periods] = (60 * (mondays[:, None, None] + gaps).reshape(-1, 2) - since) / unit
    return _joined(features, [(machine, closed[periods]) for machine, periods in weeks.items()])
