"""Dates and time spans in any of their forms, on the wall clock."""

import datetime as dt
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ijsp._model.arguments import shown
from ijsp.errors import InputError, notify

_DAY_AND_MONTH = re.compile(r"(?<![\d./:-])(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d{2})(?![\d./])")
_YEAR_FIRST = re.compile(r"(?<![\d.])\d{4}([./-])\d{1,2}\1\d{1,2}(?!\d)|^\d{8}(?:$|[T ]\d)")
_MONTH_NAME = re.compile(
    r"(?=.*\d).*(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE
)
_TIME_OF_DAY = re.compile(r"\d:\d\d|\dT\d|\d\s*[ap]\.?m\b", re.IGNORECASE)
_SPAN = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")
_ORDER_FLAGS = "add --day-first or --month-first (in Python, day_first=)"


class DateError(InputError):
    """A value is a date, but not one that can be used."""


class Moment(NamedTuple):
    when: dt.datetime
    #: None for the midnight of a type that has no dates without a time.
    has_time: bool | None


def is_date(value: object) -> bool:
    """Whether a value is meant as one, though perhaps not a valid one."""
    if not isinstance(value, str):
        return isinstance(value, dt.date | np.datetime64)
    patterns = _YEAR_FIRST.search, _DAY_AND_MONTH.search, _MONTH_NAME.match
    return len(value) < 80 and any(found(value.strip()) for found in patterns)


def is_missing(value: object) -> bool:
    """Whether it is the NaT of NumPy or of pandas."""
    return isinstance(value, dt.date | np.datetime64 | np.timedelta64) and bool(value != value)


def day_comes_first(values: Iterable[object]) -> bool | None:
    """What dates such as 25/1/2027 show of the others, if anything."""
    shows: dict[bool, str] = {}
    for text in values:
        if isinstance(text, str) and (match := _DAY_AND_MONTH.search(text[:80])):
            first, second = int(match[1]), int(match[3])
            if min(first, second) <= 12 < max(first, second):
                shows.setdefault(first > 12, text)
    if len(shows) == 2:
        raise DateError(
            f"{shown(shows[True])} has the day first, but {shown(shows[False])} the month; "
            "write all dates alike"
        )
    return next(iter(shows), None)


def moment(value: object, day_first: bool | None) -> Moment:
    """Of a value that `is_date`."""
    if isinstance(value, str):
        found = _parsed(" ".join(value.split()), day_first)
    elif isinstance(value, np.datetime64):
        if not isinstance(when := value.astype("datetime64[us]").item(), dt.datetime):
            raise DateError(f"{shown(value)} is not in the years 1 to 9999")
        is_day = np.datetime_data(value.dtype)[0] in ("Y", "M", "W", "D")
        found = Moment(when, False if is_day else when.time() != dt.time() or None)
    elif isinstance(value, dt.datetime):
        when = dt.datetime.combine(value.date(), value.timetz())  # not a subclass
        found = Moment(when, type(value) is dt.datetime or when.time() != dt.time() or None)
    else:
        assert isinstance(value, dt.date)
        found = Moment(dt.datetime.combine(value, dt.time()), False)
    if found.when.tzinfo is not None:
        notify("time zones are left out: each date is taken as its own wall clock shows it")
    return found._replace(when=found.when.replace(tzinfo=None))


def _parsed(text: str, day_first: bool | None) -> Moment:
    has_time = bool(_TIME_OF_DAY.search(text))
    with suppress(ValueError):
        return Moment(dt.datetime.fromisoformat(text), len(text) > len("2027-01-04"))
    if (midnight := re.sub(r"(?<=[ T])24:00(?::00)?$", "00:00", text)) != text:
        return Moment(_parsed(midnight, day_first).when + dt.timedelta(days=1), True)
    spelt = text
    if match := _DAY_AND_MONTH.search(text):
        spelt = f"{text[: match.start()]}{_in_iso(match, day_first)} {text[match.end() :]}"
    from dateutil import parser  # would slow `import ijsp`

    # What the text does not state comes from the default, so two of them show what is missing.
    defaults = dt.datetime(2000, 1, 1), dt.datetime(2004, 3, 3)
    try:
        with warnings.catch_warnings(action="ignore", category=parser.UnknownTimezoneWarning):
            first, second = (parser.parse(spelt, default=default) for default in defaults)
    except (ValueError, OverflowError):
        raise DateError(f"{shown(text)} is not a valid date, such as 2027-01-04 14:30") from None
    if first != second:
        raise DateError(f"the date {shown(text)} needs a day, a month and a year")
    return Moment(first, has_time)


def _in_iso(match: re.Match[str], day_first: bool | None) -> str:
    """Dates with points have the day first wherever they are written."""
    first, mark, second, year = match.groups()
    if len(year) == 2 and mark == "-":
        raise DateError(f"{shown(match.string)} may begin or end with its year; write it in full")
    if day_first is None:
        day_first = day_comes_first([match.string])
    if day_first is None and mark != "." and int(first) != int(second):
        raise DateError(
            f"{shown(match.string)} may have the day or the month first; {_ORDER_FLAGS}"
        )
    day, month = (second, first) if day_first is False else (first, second)
    if int(month) > 12:
        raise DateError(f"{shown(match.string)} has no month {month}")
    return f"{year if len(year) == 4 else '20' + year}-{month:0>2}-{day:0>2}"


def span(value: object) -> dt.timedelta | None:
    """Of a time span, or of hours and minutes such as 1:30. None for anything else."""
    if isinstance(value, dt.timedelta):
        return dt.timedelta(value.days, value.seconds, value.microseconds)
    if isinstance(value, dt.time):  # as a workbook has 1:30
        return dt.datetime.combine(dt.date.min, value.replace(tzinfo=None)) - dt.datetime.min
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in ("Y", "M"):
        found = value.astype("timedelta64[us]").item()
        return found if isinstance(found, dt.timedelta) else None
    if isinstance(value, str) and (match := _SPAN.fullmatch(value.strip())):
        days, hours, minutes, seconds = map(float, match.groups("0"))
        return dt.timedelta(days, seconds, minutes=minutes, hours=hours)
    return None
