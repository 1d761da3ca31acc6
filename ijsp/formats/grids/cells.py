"""What a table's cells mean: numbers in the spelling of any country, and names."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ijsp._model import dates
from ijsp._model.arguments import as_float, plain, shown
from ijsp._model.instance_data import check_name
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids.delimited import unguarded
from ijsp.formats.grids.grid import ERROR_VALUE, Column, Unreadable

# "1.250" is one and a quarter in London, and over a thousand in Berlin.
_AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_NUMBER_AS_NAME = re.compile(r"0*([0-9]+?)(?:[.,]0)?")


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


def _bare(column: Column, mark: str) -> str | None:
    """The column's text if it has only digits, minus signs and that decimal mark."""
    text = column.text()
    if text is None or not text.isascii():
        return None
    return None if text.encode().translate(None, b"0123456789-\0" + mark.encode()) else text


def _telling(column: Column) -> Iterable[str]:
    """Cells that show all that the column shows of its decimal mark."""
    for mark in "", ".", ",":
        if (text := _bare(column, mark)) is not None:
            marked = re.finditer(rf"(?<![^\0])[^\0{mark}]*+[{mark}][^\0]*", text) if mark else ()
            return next(([cell[0]] for cell in marked if not _AMBIGUOUS.fullmatch(cell[0])), [])
    return {cell for cell in column.cells() if isinstance(cell, str)}


class Numbers:
    """Reads the numeric columns of one table, whose cells together show its decimal mark.

    A `rough` reader takes any reading of a number in silence. It serves to try out a column.
    """

    def __init__(
        self, columns: Iterable[Column], separator: str, decimal: str | None, rough: bool = False
    ) -> None:
        self._readings = cache(lambda text: _readings(_tidy(text)))
        readings = (self._readings(text) for column in columns for text in _telling(column))
        marks = {next(iter(found)) for found in readings if len(found) == 1}
        self._forced, self._rough = decimal is not None, rough
        self._decimal = decimal or (next(iter(marks)) if len(marks) == 1 else None)
        # Where commas separate cells, a point is the decimal mark unless a cell shows otherwise.
        self._point_by_default = separator == "," and not marks

    def column(self, column: Column, location: Callable[[int], str]) -> Floats:
        """The values of a column, with NaN for its empty cells."""
        if column.is_void:
            return np.empty(0)
        with suppress(ValueError, OverflowError):
            return self._all_at_once(column)
        known: dict[object, float] = {}
        values = []
        for row, cell in enumerate(column.cells()):
            if cell not in known or isinstance(cell, bool):
                try:
                    known[cell] = self._value(cell)
                except InputError as error:
                    raise InputError(f"{location(row)}: {error}") from None
            values.append(known[cell])
        return np.array(values, dtype=np.float64)

    def _all_at_once(self, column: Column) -> Floats:
        """Raises `ValueError` unless every cell is empty or a plain number."""
        mark = self._decimal or ("." if self._point_by_default else "")
        if (text := _bare(column, mark)) is not None:
            line = f",{text.replace(',', '.')},".replace("\0", ",")
            if ",," in line:
                line = line.replace(",,", ",nan,").replace(",,", ",nan,")
            # Integers parse faster, but older NumPy turns one that overflows into another number.
            is_long = b"0" * 19 in line.encode().translate(_ZEROED)
            kind = np.float64 if is_long or "." in line or "n" in line else np.int64
            return np.loadtxt([line[1:-1]], kind, delimiter=",", ndmin=1).astype(np.float64)
        if not set(map(type, cells := column.cells())) <= {float, int}:
            raise ValueError
        return np.array(cells, dtype=np.float64)

    def _value(self, cell: object) -> float:
        if (number := as_float(cell)) is not None:
            return number
        _check_readable(cell)
        text = _tidy(str(cell))
        readings = self._readings(cell) if isinstance(cell, str) else {}
        if not text:
            return math.nan
        if not readings:
            if dates.is_date(cell) or dates.span(cell) is not None:
                raise InputError(f"{shown(text)} is a date or a time, which does not fit here")
            raise InputError(
                f"{shown(text)} is not a number; give all times as plain numbers in one unit"
            )
        if self._rough:
            return readings.get(self._decimal or ".", next(iter(readings.values())))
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


def _check_readable(cell: object) -> None:
    if isinstance(cell, Unreadable):
        raise InputError(cell.fault)
    if isinstance(cell, str) and ERROR_VALUE.fullmatch(cell.strip()):
        raise InputError(f"the cell holds the error {cell.strip()}; repair its formula")


class Labels(NamedTuple):
    """A column of names: each one in order of appearance, and each row's index among them."""

    names: list[str]
    codes: Integers

    @classmethod
    def of(cls, names: Sequence[Any]) -> "Labels":
        codes: dict[Any, int] = defaultdict(count().__next__)
        found = np.fromiter(map(codes.__getitem__, names), np.int64, len(names))
        return cls(list(codes), found)

    def first_row(self, code: int) -> int:
        return int((self.codes == code).argmax())

    def among(self, names: Sequence[str]) -> Integers:
        """Each row's index among other names."""
        number = {name: index for index, name in enumerate(names)}
        return np.array([number[name] for name in self.names])[self.codes]

    def rows_with(self, wanted: Callable[[str], object]) -> Integers:
        return np.flatnonzero(np.array([bool(wanted(name)) for name in self.names])[self.codes])


def labels(column: Column, location: Callable[[int], str]) -> Labels:
    cells = Labels.of(column.cells())
    for code, cell in enumerate(cells.names):
        try:
            _check_readable(cell)
        except InputError as error:
            raise InputError(f"{location(cells.first_row(code))}: {error}") from None
    names = Labels.of(list(map(label, cells.names)))
    return Labels(names.names, names.codes[cells.codes])


def folded(name: str) -> str:
    """A name without what a slip may change: its case, its spacing and a number's zeros."""
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return match[1] if (match := _NUMBER_AS_NAME.fullmatch(text)) else text


def check_names(found: Labels, what: str, location: Callable[[int], str]) -> None:
    """Refuses an empty name, and two spellings of what may be one name."""
    spellings: dict[str, int] = {}
    for code, name in enumerate(found.names):
        try:
            if not check_name(name, f"the {what}"):
                raise InputError(f"the {what} is missing; fill it in on every row")
            if (other := spellings.setdefault(folded(name), code)) != code:
                raise InputError(
                    f"the {what} {shown(name)} is all but the same as {shown(found.names[other])} "
                    f"on {location(found.first_row(other))}; spell them alike if they are one "
                    f"{what}, and else make them clearly different"
                )
        except InputError as error:
            raise InputError(f"{location(found.first_row(code))}: {error}") from None
