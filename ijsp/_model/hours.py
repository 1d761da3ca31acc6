"""The one reading of a weekly pattern of hours, and its one plain spelling.

A text is a list of clauses. A clause has days, and the parts of each of those days:
``Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00``. Times are whole minutes.
"""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np

from ijsp._model import dates
from ijsp._model.arguments import shown
from ijsp._model.calendars import union
from ijsp.errors import InputError, notify

DAY, WEEK = 1440, 7 * 1440
EXAMPLE = '"Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00"'
_HALF_DAY = DAY // 2
_DASH = r"\s*(?:[-–]|to)\s*"
_TIMES = rf"(?P<begin>{dates.HOUR_AND_MINUTE}){_DASH}(?P<end>{dates.HOUR_AND_MINUTE})"
_DAYS = rf"(?P<first>[a-z]+)(?:{_DASH}(?P<last>[a-z]+))?:?"
_TOKEN = re.compile(rf"[\s,;]*(?:24/7|{_TIMES}|{_DAYS})[\s,;]*")
_PARTS_AT_END = re.compile(
    rf"(?:[ ,]+{dates.HOUR_AND_MINUTE}{_DASH}{dates.HOUR_AND_MINUTE}){{1,12}}$", re.IGNORECASE
)
#: An hour from 1 to 12 without a leading zero, "h", "am" or "pm" may be in either half of the day.
_fits_either_half = re.compile(r"(?:[1-9]|1[0-2])(?:[:.]\d\d)?").fullmatch

Period: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Hours:
    """Two patterns are equal if they are open at the same times."""

    #: The open periods in minutes from Monday's beginning, in order and cut at the week's end.
    periods: tuple[Period, ...]
    #: The number of days on which a shift begins.
    working_days: int = field(compare=False)
    #: The text as it was given, if `as_stored` reads it as this pattern too; else empty.
    stored_text: str = field(compare=False)

    @property
    def weekly_minutes(self) -> int:
        return sum(end - begin for begin, end in self.periods)

    def __str__(self) -> str:
        """A text that `weekly` and every released version read as this pattern."""
        if self.weekly_minutes == WEEK:
            return "24/7"
        clauses = []
        parts = _parts_by_day(self.periods)
        for own, group in groupby(range(7), parts.__getitem__):
            days = [_day_name(day) for day in group]
            if own:
                names = days[0] if len(days) == 1 else f"{days[0]}-{days[-1]}"
                clauses.append(f"{names} {_spelt(own)}")
        return "; ".join(clauses)


class _Part(NamedTuple):
    """Two times of day. The end is on the next day if it is not after the beginning."""

    begin_text: str
    end_text: str
    begin: int
    end: int

    @property
    def period(self) -> Period:
        return self.begin, self.end + (DAY if self.end <= self.begin else 0)


class _Clause(NamedTuple):
    days: list[int]
    parts: list[_Part]


class _TwoReadingsError(Exception):
    """Its message names both readings."""


@lru_cache(256)
def weekly(text: str) -> Hours:
    """Refuses a text that has two readings."""
    shifts: dict[int, list[Period]] = {}
    try:
        for clause in _clauses(text):
            periods = _in_succession(clause)
            for day in clause.days:
                earlier = shifts.get(day, [])
                if earlier and periods[0][1] <= earlier[0][0]:  # as in Mon 8-12; Mon 1-5
                    _check_half_of_day(clause.parts[0], earlier[-1][1])
                shifts[day] = _combined(day, earlier, periods)
    except _TwoReadingsError as readings:
        raise InputError(f"the hours {shown(text)} have two readings: {readings}") from None
    hours = _hours(text, shifts)
    return hours if hours == _all_added(text) else replace(hours, stored_text="")


def as_stored(text: str) -> Hours:
    """By the rule of instance files up to version 2, with a notice where `weekly` differs."""
    hours = _all_added(text)
    try:
        is_read_alike = weekly(text) == hours
    except InputError:
        is_read_alike = False
    if not is_read_alike:
        notify(
            f'the stored hours {shown(text)} keep the meaning that they were saved with, "{hours}"'
            "; that text is no longer read so, and --hours replaces it"
        )
    return hours


def split_day(text: str) -> tuple[str, list[Period]] | None:
    """Of a text such as 2027-03-06 08:00-12:00: the date, and the minutes from its beginning."""
    if (match := _PARTS_AT_END.search(text)) is None:
        return None
    # Read as a Monday's, the parts follow each other as they do on any day.
    try:
        parts = _clauses(match[0])[0].parts
        return text[: match.start()], _in_succession(_Clause([0], parts))
    except _TwoReadingsError as readings:
        raise InputError(f"the hours {shown(text)} have two readings: {readings}") from None


def _all_added(text: str) -> Hours:
    """Each part adds to each day of its clause, and no time is questioned."""
    shifts: dict[int, list[Period]] = {}
    for days, parts in _clauses(text):
        for day in days:
            shifts.setdefault(day, []).extend(part.period for part in parts)
    return _hours(text, shifts)


def _fault(text: str, cause: str) -> InputError:
    return InputError(f"the hours {shown(text)} {cause}; write them as in {EXAMPLE}")


def _clauses(text: str) -> list[_Clause]:
    """Times before the first name of a day hold on all days."""
    clauses: list[_Clause] = []
    lowered, at = text.lower(), 0
    while at < len(lowered):
        if (token := _TOKEN.match(lowered, at)) is None:
            raise _fault(text, f"cannot be read from {shown(text[at:])} on")
        at = token.end()
        if token["first"]:
            if not clauses or clauses[-1].parts:
                clauses.append(_Clause([], []))
            clauses[-1].days.extend(_days(text, token))
        else:
            if not clauses:
                clauses.append(_Clause(list(range(7)), []))
            begin, end = token["begin"] or "00:00", token["end"] or "24:00"
            clauses[-1].parts.append(_Part(begin, end, _minute(text, begin), _minute(text, end)))
    if not clauses or not clauses[-1].parts:
        raise _fault(text, "lack the times of a day")
    return clauses


def _days(text: str, token: re.Match[str]) -> list[int]:
    if (token["first"], token["last"]) == ("daily", None):
        return list(range(7))
    try:
        first = dates.index_of_name(token["first"], dates.WEEKDAYS)
        last = dates.index_of_name(token["last"] or token["first"], dates.WEEKDAYS)
    except ValueError:
        raise _fault(text, f"have no day of the week in {shown(token[0].strip(' ,;'))}") from None
    return [(first + later) % 7 for later in range((last - first) % 7 + 1)]


def _minute(text: str, time_text: str) -> int:
    if (time := dates.time_of_day(time_text)) is None:
        raise _fault(text, f"have {shown(time_text)}, which is past 24:00 or no time of day")
    return time // dt.timedelta(minutes=1)


def _in_succession(clause: _Clause) -> list[Period]:
    """The parts in minutes from their day's beginning. A part follows the part before it."""
    periods: list[Period] = []
    for part in clause.parts:
        previous_end = periods[-1][1] if periods else 0
        _check_half_of_day(part, previous_end)
        begin, end = part.period
        fits_next_day = periods and previous_end <= begin + DAY and end <= periods[0][0]
        # If the clause names all seven days, both readings give the same week.
        if fits_next_day and previous_end < DAY and len(set(clause.days)) < 7:
            raise _TwoReadingsError(
                f"{_spelt([part.period])} may come before {_spelt(periods[-1:])} or on the day "
                "after it; write each day's times in order, under the day on which they begin"
            )
        periods.append((begin + DAY, end + DAY) if fits_next_day else (begin, end))
    return periods


def _check_half_of_day(part: _Part, previous_end: int) -> None:
    """Refuses a part that would be a usual shift if read on a clock of 12 hours, such as 8-5."""
    begin, end = part.begin, part.end
    if _fits_either_half(part.begin_text):
        is_before_previous = begin < previous_end <= begin + _HALF_DAY < DAY
        ends_in_same_half = "p" in part.end_text and begin + _HALF_DAY < end
        if is_before_previous or ends_in_same_half:
            begin += _HALF_DAY
    shows_24_hours = part.begin >= _HALF_DAY + 60 and "p" not in part.begin_text
    if _fits_either_half(part.end_text) and not shows_24_hours and end <= begin < end + _HALF_DAY:
        end += _HALF_DAY
    if (begin, end) != (part.begin, part.end):
        raise _TwoReadingsError(
            f"{part.begin_text}-{part.end_text} may be {_spelt([(begin, end)])} or "
            f"{_spelt([part.period])}; write both times with am or pm, or as on a 24-hour clock"
        )


def _combined(day: int, earlier: list[Period], later: list[Period]) -> list[Period]:
    """A later clause adds to a day. If it would add nothing, it replaces the day's hours."""
    both = _merged([*earlier, *later])
    if both == _merged(earlier):
        return later
    if any(max(a[0], b[0]) < min(a[1], b[1]) for a in earlier for b in later):
        raise _TwoReadingsError(
            f"{_day_name(day)} may be {_spelt(_merged(later))} or {_spelt(both)}; "
            "name that day only once"
        )
    return both


def _hours(text: str, shifts: dict[int, list[Period]]) -> Hours:
    periods = [
        (max(DAY * day + begin - earlier, 0), min(DAY * day + end - earlier, WEEK))
        for day, own in shifts.items()
        for begin, end in own
        for earlier in (0, WEEK)  # Sunday's night ends on Monday
    ]
    if not (merged := _merged(periods)):
        raise _fault(text, "leave no time to work")
    return Hours(tuple(merged), len(shifts), text)


def _merged(periods: Iterable[Period]) -> list[Period]:
    merged = union(np.array(list(periods), np.float64).reshape(-1, 2))
    return [(int(begin), int(end)) for begin, end in merged]


def _parts_by_day(periods: tuple[Period, ...]) -> list[list[Period]]:
    """A night stays one part of the day on which it begins. Longer periods are cut at midnight."""
    joined = list(periods)
    if joined[0][0] == 0 and joined[-1][1] == WEEK:
        joined = [*joined[1:-1], (joined[-1][0], WEEK + joined[0][1])]
    parts: list[list[Period]] = [[] for _ in range(7)]
    for begin, end in joined:
        # 12:00-10:00 would also read as from noon to 22:00. A leading zero, as in 06:00, is clear.
        is_clear = begin % DAY >= _HALF_DAY + 60 or end % DAY < 600
        if end - begin < DAY and is_clear:
            parts[begin // DAY].append((begin % DAY, begin % DAY + end - begin))
            continue
        for midnight in range(begin - begin % DAY, end, DAY):
            parts[midnight // DAY % 7].append((max(begin - midnight, 0), min(end - midnight, DAY)))
    return [sorted(own) for own in parts]


def _day_name(day: int) -> str:
    return dates.WEEKDAYS[day][:3].title()


def _spelt(periods: Iterable[Period]) -> str:
    def time(minute: int) -> str:
        return "{:02}:{:02}".format(*divmod(minute, 60))

    return ",".join(f"{time(begin % DAY)}-{time((end - 1) % DAY + 1)}" for begin, end in periods)
