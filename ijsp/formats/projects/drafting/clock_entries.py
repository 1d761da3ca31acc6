"""The part of a draft above its tables: the start, the unit, the hours and the spread."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from ijsp._model import dates
from ijsp.errors import InputError
from ijsp.formats.grids.titles import ROLES, kind_of
from ijsp.formats.projects.drafting.entries import Entry, proposal
from ijsp.formats.projects.drafting.roles import Role
from ijsp.formats.projects.drafting.table_entries import stated_unit

_ACTUAL_TIMES = "actual_start", "actual_end"
_POINTS_IN_TIME = [name for name, role in ROLES.items() if role != "span"]


def of_shop(roles: Mapping[str, Role], today: dt.date) -> Iterator[Entry]:
    names = {name for role in roles.values() for name in role.fields}
    found_dates = list(filter(dates.is_date, _values(roles, _POINTS_IN_TIME)))
    day_first, is_order_open = _order_of_day_and_month(found_dates)
    has_own_clock = "ijsp_unit" in roles["tasks"].table.header
    is_dated = bool(found_dates) or "hours" in names

    past = _moments(_values(roles, _ACTUAL_TIMES), day_first, ends_day=True)
    releases = _moments(_values(roles, ["release"]), day_first)
    start = max(past, default=min(releases, default=dt.datetime.combine(today, dt.time())))
    if is_dated and not has_own_clock:
        source = "last booking" if past else "first release" if releases else "day of this draft"
        question = f"When does the plan start? The proposal is the {source}."
        yield proposal("start", _spelt(start), question)
    has_past = "actuals" in roles or _values(roles, [*_ACTUAL_TIMES, "remaining"])
    if has_past and "ijsp_now" not in roles["tasks"].table.header:
        now = _spelt(start) if is_dated else _latest_number(_values(roles, _ACTUAL_TIMES))
        yield proposal("now", now, "When was the work in progress exported?")
    if is_order_open:
        yield proposal("day_first", True, "Is 1/4/2027 in April (true) or in January (false)?")
    if not has_own_clock:
        yield from _unit(roles, is_dated)
    if is_dated and "hours" not in names:
        question = "When do the machines work? Without hours, they work around the clock."
        yield proposal("hours", "Mon-Fri 08:00-16:00", question)
    if is_dated:
        question = "Are there days on which the whole shop is closed?"
        yield proposal("holidays", [f"{start.year}-12-25..{start.year}-12-26"], question)
    if "duration_min" not in roles["tasks"].fields:
        question = (
            "How much shorter and longer than planned can a task be? The proposal is 15% less and "
            "30% more. Without a spread, every duration counts as certain, and so does every date."
        )
        yield proposal("spread", [0.15, 0.3], question)
    if any(role.table.has_code_page for role in roles.values()):
        question = "A table is not UTF-8. Is this its code page? If not, names will look wrong."
        yield Entry("encoding", "cp1252", "a guess", question)


def _values(roles: Mapping[str, Role], names: Collection[str]) -> list[Any]:
    fields = (item for role in roles.values() for item in role.fields.items())
    return [value for name, own in fields if kind_of(name) in names for value in own.column.values]


def _order_of_day_and_month(found: list[Any]) -> tuple[bool, bool]:
    """Whether the day comes first, and whether the dates leave that open although it matters."""
    with suppress(dates.DateError):
        if (shown := dates.day_comes_first(found)) is not None:
            return shown, False
    return True, len(_moments(found, None)) < len(_moments(found, True))


def _moments(
    values: list[Any], day_first: bool | None, ends_day: bool = False
) -> list[dt.datetime]:
    """Of the values that are valid dates. The reader will name the others."""
    moments = []
    for value in filter(dates.is_date, values):
        with suppress(InputError, OverflowError):
            when, has_time = dates.moment(value, day_first)
            is_whole_day = ends_day and not has_time
            moments.append(when.replace(tzinfo=None) + dt.timedelta(days=is_whole_day))
    return moments


def _spelt(when: dt.datetime) -> str:
    return when.isoformat(" ", "seconds" if when.second else "minutes")


def _latest_number(values: list[Any]) -> float:
    numbers = [0.0]
    for value in values:
        with suppress(ValueError, TypeError):
            numbers.append(float(str(value).replace(",", ".")))
    return max(numbers)


def _unit(roles: Mapping[str, Role], is_dated: bool) -> Iterator[Entry]:
    """The shop's unit is a guess where no number depends on it, and a question elsewhere."""
    units, bare, has_spans = [], [], False
    for kind, (table, fields, _) in roles.items():
        for name, field in fields.items():
            if kind_of(name) not in ROLES:
                continue
            values = [value for value in field.column.values if not dates.is_date(value)]
            numbers = [v for v in values if ":" not in str(v) and not isinstance(v, dt.timedelta)]
            has_spans = has_spans or len(numbers) < len(values)
            if unit := stated_unit(kind, name, field, table.header):
                units.append(unit)
            elif numbers:
                bare.append(field.column.title)
    if not (is_dated or has_spans or len(set(units)) > 1):
        return
    if bare:
        question = (
            f"In which unit are the numbers under {', '.join(bare)}: s, min, h, d or workday?"
        )
        yield proposal("unit", units[0] if units else "h", question)
    else:
        yield Entry("unit", "h", "a guess; it is the unit of the results")
