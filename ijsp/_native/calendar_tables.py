"""The tables from which the kernels read when machines close; ext/simd/calendar.h has their use.

Each list of closed periods gets an index, in which a time is found in a few instructions. A weekly
pattern has no end, so only its first weeks are listed in that way. For later times the kernels
take two steps, by the list of one week and by the list of the exceptions. The listed weeks
include all overtime.
"""

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from ijsp._model.calendars import NO_PERIODS, Calendar
from ijsp._model.features import Features
from ijsp._model.types import Floats, Genes

#: An index has at least this many buckets per period, so that few buckets span a period's end.
_BUCKETS_PER_PERIOD = 8
#: The most weeks that are listed, and the most weekly periods in the lists of all calendars
#: together. A listed period takes up to 300 bytes. These two decide the speed, and no result.
_MOST_LISTED_WEEKS, _MOST_LISTED_PERIODS = 520, 100_000


class Index(NamedTuple):
    """The arrays of an `ijsp_calendar`."""

    periods: Floats  # between one that ends before all time and two that never end
    buckets: Genes
    scale: float
    shortcuts: Genes


@dataclass(frozen=True, eq=False)
class Listing:
    """A calendar's closed periods up to some time, by the real clock and by its own."""

    real: Index
    own: Index


# A search compiles one shop several times, with other due dates. The copies share their listings.
_listings: WeakValueDictionary[object, Listing] = WeakValueDictionary()


class Weeks(NamedTuple):
    """An `ijsp_weeks`. Each pair has a time by the real clock, and then by the machine's own."""

    listed_until: tuple[float, float]
    length: tuple[float, float]
    week: int  # these two are positions, as in `CalendarTables`
    exceptions: int  # -1 if there are none


class CalendarTables(NamedTuple):
    """In the kernels' array of calendars, listing i is at 2i (real) and at 2i + 1 (own)."""

    listings: list[Listing]
    weeks: dict[int, Weeks]  # by position, for the listings that hold only the first weeks
    of_mode: Genes  # a position, or -1 if the mode's machine never closes


def calendar_tables(features: Features, machines: Genes, horizon: float) -> CalendarTables:
    """Machines with equal calendars share their tables, which keeps those in the cache."""
    calendars, is_used = features.calendars(), np.bincount(machines) > 0
    sharing: dict[Calendar, list[int]] = {}
    if calendars:
        for machine in np.flatnonzero(is_used).tolist():
            if machine in calendars:
                sharing.setdefault(calendars[machine], []).append(machine)
    periods_per_week = sum(len(each.week.closed) for each in sharing if each.week is not None)
    most_weeks = min(_MOST_LISTED_WEEKS, _MOST_LISTED_PERIODS // max(periods_per_week, 1))

    positions: dict[Listing, int] = {}

    def position_of(calendar: Calendar, until: float) -> int:
        """Of the calendar's periods up to a time, or -1 if it has none."""
        if calendar.week is None and len(calendar.exceptions) == 0:
            return -1
        return positions.setdefault(_listing(calendar, until), 2 * len(positions))

    def position_of_exceptions(calendar: Calendar, until: float) -> int:
        """Of the list that leads from the regular week's clock to the machine's own."""
        if calendar.week is not None and len(calendar.week.overtime):
            return positions.setdefault(_after_overtime(calendar, until), 2 * len(positions))
        return position_of(Calendar(None, calendar.exceptions_in_weekly_time), np.inf)

    weeks: dict[int, Weeks] = {}
    of_machine = np.full(len(is_used), -1, np.int32)
    for calendar, owners in sharing.items():
        calendar, week = calendar.from_time_zero(), calendar.week
        if week is None:
            of_machine[owners] = position_of(calendar, np.inf)
            continue
        until = week.length * (min(horizon // week.length, most_weeks) + 1)
        if len(week.overtime):
            last_change = max(week.overtime[-1, 1], calendar.exceptions[:, 0].max(initial=0))
            until = max(until, week.length * (last_change // week.length + 2))
        position = of_machine[owners] = position_of(calendar, until)
        weeks[position] = Weeks(
            listed_until=(until, float(calendar.open_time(np.array(until)))),
            length=(week.length, week.open_length),
            week=position_of(Calendar(week.regular, NO_PERIODS), week.length),
            exceptions=position_of_exceptions(calendar, until),
        )
    return CalendarTables(list(positions), weeks, of_machine[machines])


def _after_overtime(calendar: Calendar, until: float) -> Listing:
    """The exceptions for times past `until`, by which all overtime is over and all have begun.

    From then on, the machine's own clock differs from the regular week's by a constant, once the
    last exception has ended. One period, with that difference behind it, says as much.
    """
    assert calendar.week is not None
    times = np.array([until, calendar.exceptions[:, 1].max(initial=until)])
    begin, end = calendar.week.regular.open_time(times)
    reading = float(calendar.open_time(np.array(until)))
    return Listing(
        real=_index(np.array([[begin, end]]), np.inf, 0, np.inf),
        own=_index(np.array([[begin - reading, reading]]), end - reading, 1, np.inf),
    )


def _listing(calendar: Calendar, until: float) -> Listing:
    week = calendar.week
    pattern = week and (week.length, week.closed.tobytes(), week.overtime.tobytes())
    key = pattern, calendar.exceptions.tobytes(), until
    if (listing := _listings.get(key)) is None:
        periods = calendar.periods(0, until)
        behind = np.append(0, np.cumsum(np.diff(periods)))
        stops = np.column_stack([behind[:-1], periods[:, 0] - behind[:-1]])
        listing = _listings[key] = Listing(
            real=_index(periods, until, 0, until),
            own=_index(stops, behind[-1], 1, until - behind[-1]),
        )
    return listing


def _index(periods: Floats, last_begin: float, onset: int, until: float) -> Index:
    """The index of a list that is complete up to the time `until`.

    `last_begin` is the `begin` of the two periods that follow the list, and `onset` the column
    with the time at which a period begins by this clock.
    """
    extent = periods[-1, 1] if until == np.inf else until
    # A power of two, so that finding a time's bucket rounds nothing.
    width = 2.0 ** int(np.frexp(extent / (_BUCKETS_PER_PERIOD * len(periods)))[1])
    edges = width * np.arange(extent // width + 3)
    buckets = 1 + np.searchsorted(periods[:, 1], edges, side="right")
    padded = np.vstack([[-np.inf, -np.inf], periods, [[last_begin, np.inf]] * 2])
    nearest = 1 + np.searchsorted(periods[:, 1], edges)
    has_shortcut = np.minimum(padded[nearest + 1, onset], until) >= edges + width
    shortcuts = np.where(has_shortcut, nearest * padded[0].nbytes, -1)
    return Index(padded, buckets.astype(np.int32), 1 / width, shortcuts.astype(np.int32))
