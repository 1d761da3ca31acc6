"""The cells of a table that hold dates, or hours and minutes."""

import datetime as dt
import re
from collections.abc import Callable, Iterable

import numpy as np

from ijsp._model import dates
from ijsp._model.arguments import as_float
from ijsp._model.clock import Clock, Role, are_all_midnights
from ijsp._model.types import Floats
from ijsp.formats.grid import Column

_is_compact = re.compile(r"(19[89]\d|20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(?:\.0)?").fullmatch
#: Each date and span in text has a letter, a colon or a slash, or two marks between digits.
_MAY_HAVE_ONE = re.compile(r"[^\d\0.,\s-]|\d[.-]\d+[.-]\d")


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


def split(
    column: Column, clock: Clock, role: Role, is_due: bool, place: Callable[[int], str]
) -> tuple[Column, Floats | None]:
    """The column without its dates or spans, and their times with NaN for all other cells."""
    may_be_compact = clock.start is not None and role != "span"
    cells = list(_distinct(column, may_be_compact))
    are_days, times = are_all_midnights(cells), dict[object, float]()
    for cell in cells:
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
