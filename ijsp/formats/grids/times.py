"""A table's dates, spans and numbers in other units, as numbers in the clock's unit."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ijsp._model import dates
from ijsp._model.arguments import as_float
from ijsp._model.clock import SECONDS, Clock, Role, are_all_midnights
from ijsp._model.decimals import snapped
from ijsp._model.types import Floats
from ijsp.formats.grids import cells
from ijsp.formats.grids.grid import Column
from ijsp.formats.grids.titles import ROLES, kind_of

_is_compact = re.compile(r"(19[89]\d|20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(?:\.0)?").fullmatch
#: Each date and span in text has a letter, a colon or a slash, or two marks between digits.
_MAY_HAVE_ONE = re.compile(r"[^\d\0.,\s-]|\d[.-]\d+[.-]\d")


class Wanted(NamedTuple):
    column: Column
    unit: str | None  # in its title
    place: Callable[[int], str]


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


def numbers(
    wanted: dict[str, Wanted], clock: Clock, separator: str, decimal: str | None, rough: bool
) -> dict[str, Floats]:
    """With NaN for empty cells. `cells.Numbers` describes the last arguments."""
    parts = {
        name: _split(column, clock, ROLES[kind], kind == "due", place)
        if (kind := kind_of(name)) in ROLES
        else (column, None)
        for name, (column, _, place) in wanted.items()
    }
    reader = cells.Numbers((rest for rest, _ in parts.values()), separator, decimal, rough)
    values = {}
    for name, (rest, times) in parts.items():
        plain, unit = reader.column(rest, wanted[name].place), wanted[name].unit
        if unit is not None and clock.unit is not None and unit != clock.unit:
            plain = snapped(plain * SECONDS[unit] / SECONDS[clock.unit])
        values[name] = plain if times is None else np.where(np.isnan(times), plain, times)
    return values


def _split(
    column: Column, clock: Clock, role: Role, is_due: bool, place: Callable[[int], str]
) -> tuple[Column, Floats | None]:
    """The column without its dates or spans, and their times with NaN for all other cells."""
    may_be_compact = clock.start is not None and role != "span"
    distinct = list(_distinct(column, may_be_compact))
    are_days, times = are_all_midnights(distinct), dict[object, float]()
    for cell in distinct:
        value = cell.strip().removeprefix("'") if isinstance(cell, str) else cell
        if may_be_compact and (match := _is_compact(str(value))):
            value = "-".join(match.groups())
        elif as_float(value) is not None or (isinstance(value, str) and value.isdigit()):
            continue
        if type(value) is dt.date and not are_days and not is_due:
            value = dt.datetime.combine(value, dt.time())  # as a workbook has midnight
        try:
            time = clock.time_of(value, role, are_days)
        except dates.DateError as error:
            raise type(error)(f"{place(column.cells().index(cell))}: {error}") from None
        if time is not None:
            times[cell] = time
    if not times:
        return column, None
    every = column.cells()
    rest = Column(["" if cell in times else cell for cell in every])
    return rest, np.array([times.get(cell, np.nan) for cell in every])
