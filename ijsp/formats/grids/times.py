"""A table's dates, spans and numbers in other units, as numbers in the clock's unit."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ijsp._model import dates
from ijsp._model.arguments import as_float
from ijsp._model.clock import SECONDS, WORKDAY, Clock, Role, are_all_midnights
from ijsp._model.decimals import snapped
from ijsp._model.types import Floats
from ijsp.errors import InputError
from ijsp.formats.grids import cells
from ijsp.formats.grids.grid import Column
from ijsp.formats.grids.titles import ROLES, kind_of

_is_compact = re.compile(r"(19[89]\d|20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(?:\.0)?").fullmatch
#: Each date and span in text has a letter, a colon or a slash, or two marks between digits.
_MAY_HAVE_ONE = re.compile(r"[^\d\0.,\s-]|\d[.-] ?\d+[.-] ?\d")
#: The kinds of column that hold work on a machine.
WORK = "duration", "setup", "per_piece", "remaining"
_MIXED = (
    "only the columns duration, setup and per_piece of the tasks can mix workdays with other "
    "units; any other work is in workdays only if all of those are"
)


class Wanted(NamedTuple):
    column: Column
    unit: str | None  # in its title
    location: Callable[[int], str]
    #: Whether its reader keeps work in workdays apart from other work.
    may_mix: bool = False


def _distinct(column: Column, with_numbers: bool) -> Iterable[object]:
    text = column.text()
    if text is not None and not with_numbers and not _MAY_HAVE_ONE.search(text):
        return ()
    return dict.fromkeys(column.cells())


def settled(clock: Clock, columns: Iterable[Column]) -> Clock:
    """With the order of day and month that any of these columns shows."""
    if clock.start is None:
        return clock
    return clock.among(cell for column in columns for cell in _distinct(column, False))


def with_work_unit(clock: Clock, stated_unit: str | None, is_mixed: bool) -> Clock:
    """With the unit of a table's durations, given the one in their title.

    Where workdays are mixed with other work, they are not the unit of any further column.
    """
    if clock.unit == WORKDAY or (stated_unit == WORKDAY and not is_mixed):
        return clock.counting_workdays()
    stated_unit = None if stated_unit == WORKDAY else stated_unit
    return clock._replace(work_unit=clock.work_unit or stated_unit or clock.unit)


def is_in_workdays(stated_unit: str | None, clock: Clock) -> bool:
    """Of a column of work, given the unit in its title."""
    return stated_unit == WORKDAY or (clock.work_unit == WORKDAY and stated_unit in (None, "d"))


def numbers(
    wanted: dict[str, Wanted], clock: Clock, separator: str, decimal: str | None, rough: bool
) -> dict[str, Floats]:
    """With NaN for empty cells. `cells.Numbers` describes the last arguments."""
    parts = {
        name: split(each, clock, ROLES[kind_of(name)])
        if kind_of(name) in ROLES
        else (each.column, None)
        for name, each in wanted.items()
    }
    reader = cells.Numbers((rest for rest, _ in parts.values()), separator, decimal, rough)
    values = {}
    for name, (rest, times) in parts.items():
        plain, unit = reader.column(rest, wanted[name].location), wanted[name].unit
        if kind_of(name) in ROLES and WORKDAY in (unit, clock.work_unit) and not rough:
            unit = _unit_among_workdays(name, wanted[name], clock, plain, times)
        if unit is not None and clock.unit is not None and unit != clock.unit:
            plain = snapped(plain * SECONDS[unit] / SECONDS[clock.unit])
        values[name] = plain if times is None else np.where(np.isnan(times), plain, times)
    return values


def _unit_among_workdays(
    name: str, wanted: Wanted, clock: Clock, plain: Floats, times: Floats | None
) -> str | None:
    """The unit of a column's plain numbers, where it or the durations are in workdays.

    Only work on a machine can be in workdays. Only the parts of a task's time may mix units.
    """

    def refuse(values: Floats | None, cause: str) -> None:
        if values is not None and (is_stated := np.nan_to_num(values) != 0).any():
            raise InputError(f"{wanted.location(int(is_stated.argmax()))}: {cause}")

    if kind_of(name) not in WORK:
        if wanted.unit in (None, WORKDAY):
            remedy = "give a date, or a unit such as (h) or (d) in the column's title"
            refuse(plain, f"only work on a machine can be counted in workdays; {remedy}")
        return wanted.unit
    if wanted.may_mix and not is_in_workdays(wanted.unit, clock):
        return wanted.unit
    is_alike = clock.work_unit == WORKDAY and is_in_workdays(wanted.unit, clock)
    if not wanted.may_mix and not is_alike:
        refuse(plain, _MIXED)
        refuse(times, _MIXED)
    refuse(times, "a column in workdays holds plain numbers, and no hours and minutes")
    return WORKDAY


def split(wanted: Wanted, clock: Clock, role: Role) -> tuple[Column, Floats | None]:
    """The column without its dates or spans, and their times with NaN for all other cells."""
    column, may_be_compact = wanted.column, clock.start is not None and role != "span"
    distinct = list(_distinct(column, may_be_compact))
    are_days, times = are_all_midnights(distinct), dict[object, float]()
    for cell in distinct:
        value = cell.strip().removeprefix("'") if isinstance(cell, str) else cell
        if may_be_compact and (match := _is_compact(str(value))):
            value = "-".join(match.groups())
        elif as_float(value) is not None or (isinstance(value, str) and value.isdigit()):
            continue
        try:
            if role == "span":
                time = clock.length_of(value, wanted.unit)
            else:
                time = clock.time_of(value, role, are_days)
        except dates.DateError as error:
            raise type(error)(f"{wanted.location(column.cells().index(cell))}: {error}") from None
        if time is not None:
            times[cell] = time
    if not times:
        return column, None
    every = column.cells()
    rest = Column(["" if cell in times else cell for cell in every])
    return rest, np.array([times.get(cell, np.nan) for cell in every])
