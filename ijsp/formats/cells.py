"""What a table's cells mean: numbers in the spelling of any country, and names."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ijsp._model.arguments import as_float, plain, shown
from ijsp._model.instance_data import check_name
from ijsp._model.types import Floats
from ijsp.errors import InputError, notify
from ijsp.formats.grid import unguarded

_CLOCK = re.compile(
    r"\d:\d\d|^\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b(?!\1)|^\d{1,2}[- ][^\W\d]{3,}[- ]\d"
)
# "1.250" is one and a quarter in London, and over a thousand in Berlin.
_AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def _spelling(decimal: str) -> re.Pattern[str]:
    group = "[ '\u2019" + {".": ",", ",": "."}[decimal] + "]"
    whole = rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[0-9]*"
    return re.compile(rf"([-+]?)({whole})(?:[{decimal}]([0-9]*))?([eE][-+]?[0-9]+)?")


_SPELLINGS = {decimal: _spelling(decimal) for decimal in ".,"}


def _tidy(cell: str) -> str:
    return " ".join(cell.replace("−", "-").replace("\u200b", "").split()).removeprefix("'")


def _readings(text: str) -> dict[str, float]:
    """The number that the text is under each decimal mark that fits it."""
    readings = {}
    for decimal, spelling in _SPELLINGS.items():
        if (match := spelling.fullmatch(text)) and (match[2] or match[3]):
            sign, whole, fraction, exponent = match.groups("")
            readings[decimal] = float(f"{sign}{re.sub(r'[^0-9]', '', whole)}.{fraction}{exponent}")
    return readings


class Numbers:
    """Reads the numeric columns of one table, whose cells together show its decimal mark."""

    def __init__(
        self, columns: Iterable[Sequence[object]], separator: str, decimal: str | None
    ) -> None:
        texts = {cell for column in columns for cell in set(column) if isinstance(cell, str)}
        self._readings = {text: _readings(_tidy(text)) for text in texts}
        marks = {next(iter(found)) for found in self._readings.values() if len(found) == 1}
        self._forced = decimal is not None
        self._decimal = decimal or (marks.pop() if len(marks) == 1 else None)
        # Where commas separate cells, a point is the decimal mark unless a cell shows otherwise.
        self._point_by_default = separator == "," and not marks

    def column(self, cells: Sequence[object], place: Callable[[int], str]) -> Floats:
        """The values of a column, with NaN for its empty cells."""
        known: dict[object, float] = {}
        values = []
        for row, cell in enumerate(cells):
            if cell not in known or isinstance(cell, bool):
                try:
                    known[cell] = self._value(cell)
                except InputError as error:
                    raise InputError(f"{place(row)}: {error}") from None
            values.append(known[cell])
        return np.array(values, dtype=np.float64)

    def _value(self, cell: object) -> float:
        if (number := as_float(cell)) is not None:
            return number
        text = _tidy(str(cell))
        readings = self._readings[cell] if isinstance(cell, str) else {}
        if not text:
            return math.nan
        if not readings:
            if isinstance(
                cell, datetime.date | datetime.time | datetime.timedelta
            ) or _CLOCK.search(text):
                raise InputError(
                    f"{shown(text)} is a calendar date or a clock time; give all times as plain "
                    "numbers in one unit, such as hours from the start"
                )
            raise InputError(f"{shown(text)} is not a number; leave out units and other text")
        if self._decimal in readings:
            if (match := _AMBIGUOUS.fullmatch(text)) and match[1] != self._decimal:
                notify(f"{match[1]!r} is read as a thousands separator in this table")
            return readings[self._decimal]
        if self._forced:
            raise InputError(f"{shown(text)} does not have the decimal mark {self._decimal!r}")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._point_by_default and "." in text:
            return readings["."]
        raise InputError(
            f"{shown(text)} could be {' or '.join(map(plain, readings.values()))}; "
            "name the decimal mark with --decimal . or --decimal ,"
        )


def label(cell: object) -> str:
    """The name in a cell. A workbook stores the name 7 as the number 7.0."""
    if isinstance(cell, float):
        return plain(cell)
    return unguarded(unicodedata.normalize("NFC", str(cell)).strip().strip("\u200b"))


def labels(cells: Sequence[object], what: str, place: Callable[[int], str]) -> list[str]:
    """The names in a column. Two spellings of what may be one name are refused."""
    names: dict[object, str] = {}
    spellings: dict[str, tuple[str, int]] = {}
    for row, cell in enumerate(cells):
        if cell in names:
            continue
        name = names[cell] = check_name(label(cell), f"{place(row)}: the {what}")
        if not name:
            raise InputError(f"{place(row)}: the {what} is missing; fill it in on every row")
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        key = re.sub(r"^0*([0-9]+?)(?:[.,]0)?$", r"\1", key)
        other, other_row = spellings.setdefault(key, (name, row))
        if other != name:
            raise InputError(
                f"{place(row)}: the {what} {shown(name)} is all but the same as {shown(other)} on "
                f"{place(other_row)}; spell them alike, or make them clearly different"
            )
    return [names[cell] for cell in cells]
