"""What ties a shop's times to the calendar: a start, a unit and the working hours."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ijsp._model import dates
from ijsp._model.arguments import shown
from ijsp._model.choices import UNIT_NAMES
from ijsp._model.dates import DateError, Moment
from ijsp._model.hours import Hours
from ijsp._model.types import Floats
from ijsp.errors import InputError, notify

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "week": 604_800}
#: A machine's open time on a day of work. It counts as 24 hours until the machines are known.
WORKDAY = "workday"
SECONDS[WORKDAY] = SECONDS["d"]
UNITS = {
    spelling: spellings[0]
    for spellings in (
        ("s", "second", "seconds", "secs", "sec"),
        ("min", "minute", "minutes", "mins"),
        ("h", "hour", "hours", "hrs", "hr"),
        ("d", "day", "days"),
        ("week", "weeks"),
        (WORKDAY, "workdays", "workingday", "workingdays"),
    )
    for spelling in spellings
}
#: In `Clock.hours`, the machines that have none of their own.
OTHERS = -1
EVERY_MACHINE = -1
NEEDS_START = (
    'dates need a start and a unit, as in --start "2027-01-04 08:00" --unit h (in Python, start= '
    "and unit=)"
)
NEEDS_UNIT = "name the unit of the times with --unit min, h or d (in Python, unit=)"
_LAST_DATE = np.datetime64("9999-12-31", "ms")

#: A span of time, or a date that without a time of day stands for the day's beginning or its end.
#: A release is a beginning that counts as time 0 if it is earlier.
Role: TypeAlias = Literal["span", "beginning", "release", "end"]
Dates: TypeAlias = NDArray[np.datetime64]


class Overtime(NamedTuple):
    """A period in which a machine is open in spite of its hours and the holidays."""

    machine: int  # or `EVERY_MACHINE`
    begin: dt.datetime
    end: dt.datetime


class Clock(NamedTuple):
    start: dt.datetime | None = None
    unit: str | None = None
    hours: tuple[tuple[int, Hours], ...] = ()  # by machine
    holidays: tuple[dt.date, ...] = ()
    overtime: tuple[Overtime, ...] = ()  # in order
    # The rest serves only to read values, and is no part of a shop's content.
    day_first: bool | None = None
    zone: dt.tzinfo | None = None  # of the start
    #: The unit in which a table gives its durations.
    work_unit: str | None = None

    @classmethod
    def of(cls, start: object, unit: object, day_first: object = None) -> "Clock":
        """From arguments. The unit may still be missing."""
        if unit is not None and (not isinstance(unit, str) or unit.lower() not in UNITS):
            raise InputError(f"unit must be one of {', '.join(UNIT_NAMES)}, not {shown(unit)}")
        if day_first not in (None, True, False):
            raise InputError(f"day_first must be True, False or None, not {shown(day_first)}")
        order = None if day_first is None else bool(day_first)
        clock = cls(None, None if unit is None else UNITS[unit.lower()], day_first=order)
        if clock.unit == WORKDAY:
            clock = clock.counting_workdays()
        if start is None:
            return clock
        when = clock.moment(start, "start").when
        return clock._replace(start=when.replace(tzinfo=None), zone=when.tzinfo)

    def counting_workdays(self) -> "Clock":
        """Workdays differ by machine, so a shop that is given in them is kept in hours."""
        unit = "h" if self.unit == WORKDAY else self.unit
        return self._replace(unit=unit, work_unit=WORKDAY)

    @property
    def content(self) -> tuple[object, ...]:
        return self.start, self.unit, self.hours, self.holidays, self.overtime

    def agreeing(self, given: "Clock") -> "Clock":
        """A file's own clock, or the given one where it has none. Its numbers depend on it."""
        for name in "start", "unit":
            own, other = getattr(self, name), getattr(given, name)
            if own is not None and other is not None and own != other:
                raise InputError(
                    f"the file has its own {name}, {own}, which is not {other}; leave out --{name}"
                )
        return self._replace(
            start=self.start or given.start,
            unit=self.unit or given.unit,
            day_first=given.day_first,
            zone=given.zone,
            work_unit=self.work_unit or given.work_unit,
        )

    def complete(self) -> "Clock":
        if self.start is not None and self.unit not in SECONDS:
            raise InputError(f"a start needs a unit; {NEEDS_UNIT}")
        return self._replace(day_first=None, work_unit=None)

    def moment(self, value: object, what: str) -> Moment:
        if not dates.is_date(value) or dates.is_missing(value):
            raise InputError(f"{what} must be a date, such as 2027-01-04 08:00, not {shown(value)}")
        try:
            return dates.moment(value, self.day_first)
        except DateError as error:
            raise DateError(f"{what}: {error}") from None

    @property
    def step(self) -> dt.timedelta:
        """One unit of time."""
        if self.unit not in SECONDS:
            raise DateError(NEEDS_UNIT)
        return dt.timedelta(seconds=SECONDS[self.unit])

    def rounded(self, times: Floats) -> Floats:
        """Without the noise that arithmetic leaves: to the millisecond, or else to nine places."""
        if self.start is None:
            return np.round(times, 9)
        per_unit = 1000 * self.step.total_seconds()
        return np.rint(times * per_unit) / per_unit

    def among(self, values: Iterable[object]) -> "Clock":
        """With the order of day and month that these values show, unless it is given."""
        is_open = self.day_first is None
        return self._replace(day_first=dates.day_comes_first(values)) if is_open else self

    def length_of(self, value: object, stated_unit: str | None = None) -> float | None:
        """Of a span, under a title that may state a unit. None if the value is not one."""
        length = dates.span(value, stated_unit)
        if length is not None and self.unit not in SECONDS:
            raise DateError(f"{shown(str(value))} is hours and minutes; {NEEDS_UNIT}")
        return None if length is None else length / self.step

    def time_of(self, value: object, role: Role, midnight_is_date: bool = True) -> float | None:
        """Of a date or a span, as the role asks for. None if the value is not one."""
        if role == "span":
            return self.length_of(value)
        if not dates.is_date(value):
            return None
        if self.start is None:
            raise DateError(f"{shown(str(value))} is a date, and {NEEDS_START}")
        when, has_time = dates.moment(value, self.day_first)
        if has_time is None and role == "end" and not midnight_is_date:
            notify("among dates with a time of day, midnight is taken as a day's beginning")
        is_day = has_time is False or (has_time is None and midnight_is_date)
        when = when.replace(tzinfo=None) if is_day else self.on_wall_clock(when)
        time = (when - self.start + dt.timedelta(days=is_day and role == "end")) / self.step
        return max(time, 0) if role == "release" else time

    def on_wall_clock(self, when: dt.datetime) -> dt.datetime:
        """A date with a time zone is converted to the start's zone, if the start has one."""
        if when.tzinfo is None:
            return when
        if self.zone is None:
            notify(dates.ZONES_LEFT_OUT + "; to have them converted, give the start its offset")
            return when.replace(tzinfo=None)
        try:
            return when.astimezone(self.zone).replace(tzinfo=None)
        except OverflowError:
            raise DateError(f"{when} is not in the years 1 to 9999 in the start's zone") from None

    def converted(self, values: Any, role: Role, what: str) -> Any:
        """Lists and dicts of any depth, with numbers in the place of their dates or spans."""
        if self.unit is None or (self.start is None and role != "span"):
            return values
        leaves: list[object] = []
        values = _mapped(values, lambda leaf: leaves.append(leaf) or leaf)  # type: ignore[func-returns-value]

        def number(leaf: object) -> object:
            if dates.is_missing(leaf):
                return None
            length = None if isinstance(leaf, str) else clock.time_of(leaf, "span")
            time = clock.time_of(leaf, role, are_days) if length is None else length
            return leaf if time is None else time

        try:
            clock, are_days = self.among(leaves), are_all_midnights(leaves)
            return _mapped(values, number)
        except DateError as error:
            raise DateError(f"{what}: {error}") from None

    def dates(self, times: Floats) -> Dates:
        """To the millisecond, with NaT for times that are not finite."""
        assert self.start is not None
        start, is_finite = np.datetime64(self.start, "ms"), np.isfinite(times)
        lengths = np.rint(np.where(is_finite, times, 0) * (1000 * self.step.total_seconds()))
        years_1_to_9999 = (np.array([np.datetime64("0001-01-01"), _LAST_DATE]) - start).astype(
            float
        )
        found = start + np.clip(lengths, *years_1_to_9999).astype("timedelta64[ms]")
        return np.where(is_finite, found, np.datetime64("NaT", "ms"))


def are_all_midnights(values: Iterable[object]) -> bool:
    """Whether no date has a time of day. NumPy and pandas then stand for days by midnights."""
    typed = (v for v in values if isinstance(v, dt.datetime | np.datetime64))
    return all(dates.is_missing(v) or dates.moment(v, None).when.time() == dt.time() for v in typed)


def to_minutes_up(found: Dates) -> Dates:
    """So that a date which is to hold still does."""
    return (found + np.timedelta64(59_999, "ms")).astype("datetime64[m]")


def spelt(found: Dates, unit: Literal["m"] | None = None) -> NDArray[np.str_]:
    """As 2027-01-04 08:00. Without a unit, the seconds and their parts follow if any has them."""
    known = found[~np.isnat(found)]
    exact: Any = unit or next(
        u for u in ("m", "s", "ms") if (known.astype(f"M8[{u}]") == known).all()
    )
    texts = np.datetime_as_string(found, exact)
    return np.where(np.isnat(found), "", np.char.replace(texts, "T", " "))


def _mapped(values: Any, change: Any) -> Any:
    if isinstance(values, Mapping):
        return {key: _mapped(value, change) for key, value in values.items()}
    if isinstance(values, np.ndarray) and (values.dtype.kind in "iuf" or values.ndim == 0):
        return values
    is_list = (
        isinstance(values, Sequence | np.ndarray)
        or hasattr(values, "to_list")
        or hasattr(values, "__next__")
    )
    if is_list and not isinstance(values, str | bytes):
        return [_mapped(value, change) for value in dates.column_values(values)]
    return change(values)
