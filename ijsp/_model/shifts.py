"""Weekly working hours, holidays and overtime, and the calendars that they come to."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.calendars import NO_PERIODS, Calendar, Week, difference, union
from ijsp._model.clock import EVERY_MACHINE, NEEDS_START, OTHERS, SECONDS, WORKDAY, Clock, spelt
from ijsp._model.features import Features
from ijsp._model.gathering import listed
from ijsp._model.hours import DAY, EXAMPLE, WEEK, Hours, Period, weekly
from ijsp._model.instance_data import InstanceData
from ijsp._model.types import Floats
from ijsp.errors import InputError, notify

WORKDAYS_NEED_TABLE = (
    "the unit workday is for the durations in a table of tasks; use s, min, h, d or week"
)
_MOST_PERIODS = 20_000_000
#: The kernels list a calendar with overtime up to its last change, so that must not be far.
_MOST_YEARS_WITH_OVERTIME = 30


def with_hours(
    clock: Clock,
    hours: Any,
    machine_of: Callable[[Any], int],
    read: Callable[[str], Hours] = weekly,
) -> Clock:
    """Adds one text for all machines, or a dict by machine in which "*" stands for the others."""
    if hours is None:
        return clock
    if clock.start is None:
        raise InputError(f"working hours are tied to the calendar, and {NEEDS_START}")
    own = dict(clock.hours)
    for key, text in hours.items() if isinstance(hours, Mapping) else [("*", hours)]:
        if not isinstance(text, str):
            raise InputError(f"hours must be text such as {EXAMPLE}, not {shown(text)}")
        own[OTHERS if key == "*" else machine_of(key)] = read(" ".join(text.split()))
    return clock._replace(hours=tuple(sorted(own.items())))


def hours_by_machine(data: InstanceData) -> list[Hours | None]:
    """None for a machine that has no weekly hours."""
    own = dict(data.clock.hours)
    return [own.get(machine, own.get(OTHERS)) for machine in range(data.num_machines)]


def spelt_hours(data: InstanceData) -> dict[str, list[int]]:
    """Each weekly pattern in plain form with its total, and the machines that have it.

    The result is empty if no machine has hours.
    """
    sharing: dict[Hours, list[int]] = {}
    for machine, hours in enumerate(hours_by_machine(data) if data.clock.hours else ()):
        sharing.setdefault(hours or weekly("24/7"), []).append(machine)
    return {
        f"{hours} ({plain(round(hours.weekly_minutes / 60, 2))} h a week)": machines
        for hours, machines in sharing.items()
    }


def workday_shares(data: InstanceData) -> Floats:
    """Each machine's workday as a share of 24 hours: its weekly hours over its working days."""
    if not data.clock.hours:
        raise InputError("the unit workday needs working hours; add --hours (in Python, hours=)")
    return np.array(
        [
            1 if hours is None else hours.weekly_minutes / (hours.working_days * DAY)
            for hours in hours_by_machine(data)
        ]
    )


def with_setups_in_open_time(data: InstanceData, work_unit: str | None) -> InstanceData:
    """With its machine's own workday in each set-up between families, if those are in workdays.

    Days and weeks have 24 hours each, which gets a notice if the machines work fewer.
    """
    if work_unit in ("d", "week") and data.clock.hours and workday_shares(data).min() < 1:
        notify(
            f"a duration of 1 {work_unit} is {SECONDS[work_unit] // 3600} hours of work, nights "
            "and weekends apart; for durations in working days, use --unit workday"
        )
    keys, times = data.features.setup_keys, data.features.setup_times
    if work_unit != WORKDAY or keys is None or times is None:
        return data
    times = data.clock.rounded(times * workday_shares(data)[keys[:, :1]])
    return data._replace(features=data.features._replace(setup_times=times))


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


def _overtime(data: InstanceData) -> list[Floats]:
    """The periods of each machine. Machines without their own share one array."""
    clock, stated = data.clock, dict[int, list[list[float]]]()
    for machine, *ends in clock.overtime:
        assert clock.start is not None
        stated.setdefault(machine, []).append([(end - clock.start) / clock.step for end in ends])
    common = union(np.reshape(stated.pop(EVERY_MACHINE, NO_PERIODS), (-1, 2)))
    periods = [common] * data.num_machines
    for machine, own in stated.items():
        periods[machine] = union(np.vstack([common, own]))
    return periods


def _weeks(data: InstanceData, overtime: list[Floats]) -> dict[int, Week]:
    """The pattern of each machine whose hours ever close it."""
    clock = data.clock
    if clock.start is None or not clock.hours:
        return {}
    sharing: dict[tuple[tuple[Period, ...], bytes], list[int]] = {}
    for machine, hours in enumerate(hours_by_machine(data)):
        if hours is not None:
            sharing.setdefault((hours.periods, overtime[machine].tobytes()), []).append(machine)
    monday = dt.datetime.combine(clock.start - dt.timedelta(clock.start.weekday()), dt.time())
    since, unit = (clock.start - monday).total_seconds(), clock.step.total_seconds()
    weeks: dict[int, Week] = {}
    for (shifts, _), machines in sharing.items():
        # From the end of each shift to the beginning of the next, which may be next week's first.
        minutes = union(np.append(np.ravel(shifts)[1:], shifts[0][0] + WEEK).reshape(-1, 2))
        if len(minutes):
            closed = (60 * minutes - since) / unit
            week = Week(np.array(machines, np.int32), -since / unit, 60 * WEEK / unit, closed)
            weeks |= dict.fromkeys(machines, week._replace(overtime=overtime[machines[0]]))
    return weeks


def _holidays(clock: Clock) -> Floats:
    if clock.start is None or not clock.holidays:
        return NO_PERIODS
    begins = [dt.datetime.combine(day, dt.time()) - clock.start for day in clock.holidays]
    days = [[(begin + dt.timedelta(days=i)) / clock.step for i in (0, 1)] for begin in begins]
    return union(np.array(days))


def with_calendars(data: InstanceData) -> Features:
    """The data's features, with its hours as weekly patterns and its holidays as exceptions."""
    features, clock = data.features, data.clock
    if not clock.hours and not clock.holidays:
        if clock.overtime:
            raise InputError(
                "overtime needs working hours or holidays, to which it is an exception"
            )
        return features
    overtime = _overtime(data)
    weeks, holidays = _weeks(data, overtime), _holidays(clock)
    if not weeks and len(holidays) == 0:
        return features
    if len(holidays) * data.num_machines > _MOST_PERIODS:
        raise InputError(f"the machines close more often than the limit of {_MOST_PERIODS:,} times")
    downtime, calendars = features.periods_by_machine(), {}
    for machine in range(data.num_machines):
        week, exceptions = weeks.get(machine), difference(holidays, overtime[machine])
        if machine in downtime:
            exceptions = union(np.vstack([downtime[machine], exceptions]))
        if week is not None and len(exceptions):
            # An exception that touches a weekly period is made to overlap it. No rounding can then
            # open the machine for an instant between the two.
            middles = week.middle_of_period(exceptions)
            exceptions = union(np.where(np.isnan(middles), exceptions, middles))
        if week is not None and len(week.overtime):
            _check_near(clock, np.append(week.overtime, exceptions[:, 0]).max())
        calendars[machine] = Calendar(week, exceptions)
    return features.with_calendars(calendars)


def _check_near(clock: Clock, last_change: float) -> None:
    if last_change > _MOST_YEARS_WITH_OVERTIME * dt.timedelta(days=365.25) / clock.step:
        date = spelt(clock.dates(np.array([last_change])), "m")[0]
        raise InputError(
            f"on a machine with overtime, that must end, and all holidays and downtime must begin, "
            f"within {_MOST_YEARS_WITH_OVERTIME} years of the start; {date} is later"
        )
