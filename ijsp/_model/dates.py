"""The one reading of a date, of a time of day and of a duration, in each of their forms.

A text must have one of the shapes below from its first character to its last. No general parser
sees it, since those skip or reinterpret what they do not know.
"""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ijsp._model.arguments import shown
from ijsp.errors import InputError, notify

WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTH_NAME = r"(?<![a-z])(?P<month>(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d{2})(?![\d:]|\.\d)"
_GAP = r"[ ,./-]{0,2}"
#: The shape in which the day and the month can be taken for each other.
_DAY_AND_MONTH = re.compile(
    r"(?<![\d./:-])(?P<day>\d{1,2})(?P<mark>[./-]) ?(?P<month>\d{1,2})(?P=mark) ?"
    rf"{_YEAR}(?!/\d)"
)
_DATE_SHAPES = (
    re.compile(r"(?<![\d.])(?P<year>\d{4})([./-]) ?(?P<month>\d{1,2})\2 ?(?P<day>\d{1,2})(?!\d)"),
    re.compile(r"^(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=$|(?:t|,? )\d)"),
    _DAY_AND_MONTH,
    re.compile(rf"(?<![\d:])(?P<year>\d{{4}}){_GAP}{_MONTH_NAME}{_GAP}{_DAY}(?![\d:])"),
    re.compile(rf"(?<![\d:.]){_DAY}(?: of)?{_GAP}{_MONTH_NAME}{_GAP}{_YEAR}"),
    re.compile(rf"{_MONTH_NAME}{_GAP}{_DAY}[ ,./-]{{1,2}}{_YEAR}"),
)
#: As C's `ctime` writes it: Mon Jan 4 14:30:00 2027.
_YEAR_AFTER_TIME = re.compile(r"(?<=[a-z] )(\d{1,2}) (\d\d:\d\d\S*(?: [a-z]+)?) (\d{4})$")
_WEEKDAY = re.compile(r"\(?\b((?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)\b[.)]?")

#: 14, 14:30, 14.30, 14h30, 14h and 2:30 pm, in lower case. It has no groups.
HOUR_AND_MINUTE = r"\d{1,2}(?:[:.h][0-5]\d|h)?(?: ?[ap]\.?m\.?)?"
_TIME_OF_DAY = re.compile(
    r"(?P<hour>\d{1,2})(?:(?P<mark>[:.h]?)(?P<minute>[0-5]\d)"
    r"(?:(?P=mark)(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,12}))?)?|h)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
)
_ZONE = re.compile(
    r" ?(?:(?:utc|gmt)? ?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?"
    r"|(?P<utc>z|utc|gmt)|(?<= )(?P<name>[a-z]{2,4}t))$"
)
_SPAN = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?")
_ORDER_FLAGS = "add --day-first or --month-first (in Python, day_first=)"
ZONES_LEFT_OUT = "time zones are left out: each date is taken as its own wall clock shows it"


class DateError(InputError):
    """A value is a date, but not one that can be used."""


class Moment(NamedTuple):
    when: dt.datetime  # with its time zone, if it has one
    #: None for the midnight of a type that has no dates without a time.
    has_time: bool | None


class _Timestamp(dt.datetime):
    """A value from a column of Polars. As in NumPy and pandas, its midnight may stand for a day."""


def column_values(column: Any) -> list[Any]:
    """The values of a list, an array or a series, so that dates read alike from all of them."""
    values = list(column.to_list() if hasattr(column, "to_list") else column)
    if str(getattr(column, "dtype", "")).startswith("Datetime("):
        return [value and _Timestamp.combine(value.date(), value.timetz()) for value in values]
    return values


def is_date(value: object) -> bool:
    """Whether a value is meant as one, though perhaps not a valid one."""
    if not isinstance(value, str):
        return isinstance(value, dt.date | np.datetime64)
    if len(value) >= 80:
        return False
    text = value.strip().lower()
    has_month_name = re.search(_MONTH_NAME, text) and re.search(r"\d", text)
    return bool(has_month_name or _find_date(text))


def is_missing(value: object) -> bool:
    """Whether it is the NaT of NumPy or of pandas."""
    return isinstance(value, dt.date | np.datetime64 | np.timedelta64) and bool(value != value)


def day_comes_first(values: Iterable[object]) -> bool | None:
    """What dates such as 25/1/2027 show of the others, if anything."""
    shows: dict[bool, str] = {}
    for text in values:
        if isinstance(text, str) and (match := _find_date(text[:80])):
            if match.re is not _DAY_AND_MONTH:
                continue
            first, second = int(match["day"]), int(match["month"])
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
        return _of_text(" ".join(value.split()), day_first)
    if isinstance(value, np.datetime64):
        if not isinstance(when := value.astype("datetime64[us]").item(), dt.datetime):
            raise DateError(f"{shown(value)} is not in the years 1 to 9999")
        is_day = np.datetime_data(value.dtype)[0] in ("Y", "M", "W", "D")
        return Moment(when, False if is_day else when.time() != dt.time() or None)
    if isinstance(value, dt.datetime):
        when = dt.datetime.combine(value.date(), value.timetz())  # not a subclass
        return Moment(when, type(value) is dt.datetime or when.time() != dt.time() or None)
    assert isinstance(value, dt.date)
    return Moment(dt.datetime.combine(value, dt.time()), False)


def _find_date(text: str) -> re.Match[str] | None:
    for shape in _DATE_SHAPES:
        if match := shape.search(text):
            return match
    return None


def _of_text(text: str, day_first: bool | None) -> Moment:
    """A date, and before or after it at most a weekday, a time of day and a time zone."""
    lowered = _YEAR_AFTER_TIME.sub(r"\1 \3 \2", text.lower())
    match = _find_date(lowered)
    # A bare number ahead of the date is no hour, but a sign that the shape fits by chance.
    if match is None or re.fullmatch(r"\D*\d+\W*", lowered[: match.start()]):
        raise DateError(f"the date {shown(text)} needs a day, a month and a year")
    day = _day(match, text, day_first)
    rest = f"{lowered[: match.start()]} {lowered[match.end() :]}"
    if weekday := _WEEKDAY.search(rest):
        if not WEEKDAYS[day.weekday()].startswith(weekday[1]):
            raise DateError(f"{shown(text)}: {day.date()} is a {WEEKDAYS[day.weekday()].title()}")
        rest = rest.replace(weekday[0], "", 1)
    rest = re.sub(r"^(?:[ ,]|\.(?!\d))*(?:t|at |- )?", "", rest).rstrip(" ,")
    if not rest:
        return Moment(day, False)
    time_text, zone = _split_zone(rest)
    if (time := time_of_day(time_text)) is None:
        raise DateError(f"{shown(text)} has no valid time of day, such as 14:30 or 2:30 PM")
    try:
        return Moment((day + time).replace(tzinfo=zone), True)
    except OverflowError:
        raise DateError(f"{shown(text)} is past the year 9999; leave out the time") from None


def _day(match: re.Match[str], text: str, day_first: bool | None) -> dt.datetime:
    """A year of two digits is one from 2000 to 2099."""
    year, month, day = match["year"], match["month"], match["day"]
    if match.re is _DAY_AND_MONTH:
        day, month = _day_and_month(match, text, day_first)
    try:
        number = int(month) if month.isdecimal() else index_of_name(month, _MONTHS) + 1
        return dt.datetime(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
    except ValueError:
        raise DateError(f"{shown(text)} is not a valid date, such as 2027-01-04 14:30") from None


def _day_and_month(match: re.Match[str], text: str, day_first: bool | None) -> tuple[str, str]:
    """Dates with points have the day first wherever they are written."""
    first, mark, second, year = match.groups()
    if len(year) == 2 and mark == "-":
        raise DateError(f"{shown(text)} may begin or end with its year; write it in full")
    if day_first is None:
        day_first = day_comes_first([text])
    if day_first is None and mark != "." and int(first) != int(second):
        one, other = (
            f"{int(day)} {_MONTHS[int(month) - 1].title()}" if 1 <= int(month) <= 12 else "no date"
            for day, month in ((first, second), (second, first))
        )
        raise DateError(
            f"{shown(text)} may have the day or the month first, and so be {one} or {other}; "
            f"{_ORDER_FLAGS}"
        )
    day, month = (second, first) if day_first is False else (first, second)
    if int(month) > 12:
        raise DateError(f"{shown(text)} has no month {month}")
    return day, month


def index_of_name(word: str, names: Sequence[str]) -> int:
    """Of the name that begins with a word of two letters or more. Else raises `ValueError`."""
    return [len(word) > 1 and name.startswith(word) for name in names].index(True)


def _split_zone(text: str) -> tuple[str, dt.tzinfo | None]:
    """A zone's abbreviation gives no offset, since many stand for several zones."""
    if (match := _ZONE.search(text)) is None:
        return text, None
    time_text = text[: match.start()]
    if match["name"]:
        notify(ZONES_LEFT_OUT)
        return time_text, None
    offset = dt.timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
    return time_text, dt.timezone(-offset if match["sign"] == "-" else offset)


def time_of_day(text: str) -> dt.timedelta | None:
    """The time since midnight, up to 24:00, of a text in lower case. None if it is not one."""
    if (match := _TIME_OF_DAY.fullmatch(text)) is None:
        return None
    hour, half = int(match["hour"]), match["half"]
    if hour > 12 and half == "a":
        return None
    if hour <= 12 and half:
        hour = hour % 12 + (12 if half == "p" else 0)
    seconds = float(f"{match['second'] or 0}.{match['fraction'] or 0}")
    time = dt.timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=seconds)
    return time if time <= dt.timedelta(days=1) else None


def span(value: object, unit: str | None = None) -> dt.timedelta | None:
    """Of a time span, or of a text such as 1:30. None for anything else.

    Two numbers are hours and minutes, unless the `unit` that a column's title states is minutes
    or seconds. They are then minutes and seconds.
    """
    if isinstance(value, dt.timedelta):
        return dt.timedelta(value.days, value.seconds, value.microseconds)
    if isinstance(value, dt.time):  # as a workbook has 1:30
        return dt.datetime.combine(dt.date.min, value.replace(tzinfo=None)) - dt.datetime.min
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in ("Y", "M"):
        found = value.astype("timedelta64[us]").item()
        return found if isinstance(found, dt.timedelta) else None
    if isinstance(value, str) and (match := _SPAN.fullmatch(value.strip())):
        days, first, second, third = map(float, match.groups("0"))
        if unit in ("min", "s") and match[1] is None and match[4] is None:
            return dt.timedelta(minutes=first, seconds=second)
        return dt.timedelta(days, hours=first, minutes=second, seconds=third)
    return None
