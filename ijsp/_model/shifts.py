"""Weekly working hours and holidays, and the calendars that they come to."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.calendars import NO_PERIODS, Calendar, Week, union
from ijsp._model.clock import NEEDS_START, OTHERS, Clock
from ijsp._model.features import Features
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
    merged = union(np.clip([*shifts, *np.subtract(shifts, _WEEK)], 0, _WEEK))
    if len(merged) == 0:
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


def _weeks(data: InstanceData) -> dict[int, Week]:
    """The pattern of each machine whose hours ever close it."""
    clock, own = data.clock, dict(data.clock.hours)
    if clock.start is None or not own:
        return {}
    sharing: dict[tuple[tuple[int, int], ...], list[int]] = {}
    for machine in range(data.num_machines):
        if (text := own.get(machine, own.get(OTHERS))) is not None:
            sharing.setdefault(weekly(text), []).append(machine)
    monday = dt.datetime.combine(clock.start - dt.timedelta(clock.start.weekday()), dt.time())
    since, unit = (clock.start - monday).total_seconds(), clock.step.total_seconds()
    weeks: dict[int, Week] = {}
    for shifts, machines in sharing.items():
        # From the end of each shift to the beginning of the next, which may be next week's first.
        minutes = union(np.append(np.ravel(shifts)[1:], shifts[0][0] + _WEEK).reshape(-1, 2))
        if len(minutes):
            closed = (60 * minutes - since) / unit
            week = Week(np.array(machines, np.int32), -since / unit, 60 * _WEEK / unit, closed)
            weeks |= dict.fromkeys(machines, week)
    return weeks


def _holidays(clock: Clock) -> Floats:
    if clock.start is None or not clock.holidays:
        return NO_PERIODS
    begins = [dt.datetime.combine(day, dt.time()) - clock.start for day in clock.holidays]
    days = [[(begin + dt.timedelta(days=i)) / clock.step for i in (0, 1)] for begin in begins]
    return union(np.array(days))


def with_calendars(data: InstanceData) -> Features:
    """The data's features, with its hours as weekly patterns and its holidays as exceptions."""
    features, weeks, holidays = data.features, _weeks(data), _holidays(data.clock)
    if not weeks and len(holidays) == 0:
        return features
    if len(holidays) * data.num_machines > _MOST_PERIODS:
        raise InputError(f"the machines close more often than the limit of {_MOST_PERIODS:,} times")
    downtime, calendars = features.periods_by_machine(), {}
    for machine in range(data.num_machines):
        week, exceptions = weeks.get(machine), holidays
        if machine in downtime:
            exceptions = union(np.vstack([downtime[machine], holidays]))
        if week is not None and len(exceptions):
            # An exception that touches a weekly period is made to overlap it. No rounding can then
            # open the machine for an instant between the two.
            middles = week.middle_of_period(exceptions)
            exceptions = union(np.where(np.isnan(middles), exceptions, middles))
        calendars[machine] = Calendar(week, exceptions)
    return features.with_calendars(calendars)
