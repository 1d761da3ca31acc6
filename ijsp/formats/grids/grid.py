"""A table as any file holds it: a header somewhere near the top, and rows of cells below."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.instance_data import check_size
from ijsp._model.types import Integers
from ijsp.errors import InputError
from ijsp.formats.grids.titles import GUESSED_ON_DEMAND, VERSION_COLUMN, Vocabulary, kind_of

#: The header stands within this many lines of the top.
HEADER_LINES = 100
#: What a spreadsheet shows, and exports, in the place of a value.
ERROR_VALUE = re.compile(r"#(?:N/A|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?)")
#: A field that can take the place of a required one.
_SERVES_AS = {"part": "job", "per_piece": "duration"}
_NUMERIC = re.compile(r"\s*[-+]?[\d.,]+\s*")

Row: TypeAlias = Sequence[Any]
#: Some rows, and the number of each one's line.
Batch: TypeAlias = tuple[Sequence[int], list[Row]]


class SeveralTablesError(InputError):
    """A file has more than one table that could be the wanted one."""


class Unreadable(NamedTuple):
    """Stands for a cell without a usable value. It is a fault only in a column that is used."""

    fault: str


class Header(IntEnum):
    """How sure it is that a row is the header."""

    NO = 0
    WORDS = 1
    GUESSED = 2  # each required column has a likely title
    KNOWN = 3  # the vocabulary's keys have our titles, or the user's


class Likeness(NamedTuple):
    header: Header
    columns: int = 0  # how many of ours it may hold
    titles: int = 0


class Merge(NamedTuple):
    """Cells of one column that a workbook shows as one."""

    column: int
    first_line: int
    last_line: int


class Grid(NamedTuple):
    header: list[str]
    header_line: int
    likeness: Likeness
    batches: Iterator[Batch]
    line_word: str = "line"
    separator: str = ""  # of delimited text
    merges: Sequence[Merge] = ()
    #: The same cells by a faster way, where each line below the header is one full row.
    whole_columns: Callable[[], list["Column"] | None] = lambda: None


class Column:
    """A column's cells. Text is kept joined, which takes a tenth of the memory."""

    def __init__(self, cells: Row = ()) -> None:
        self._parts: list[str | Row] = []
        self.extend(cells)

    @classmethod
    def joined(cls, text: str) -> "Column":
        column = cls()
        column._parts.append(text)
        return column

    def extend(self, cells: Row) -> None:
        try:
            text = "\0".join(cells)
        except TypeError:
            self._parts.append(cells)
        else:
            if cells:
                self._parts.append(text if text.count("\0") < len(cells) else cells)

    @property
    def is_void(self) -> bool:
        return not self._parts

    def text(self) -> str | None:
        """The cells between NUL characters, if all of them are text."""
        texts = [part for part in self._parts if isinstance(part, str)]
        return "\0".join(texts) if len(texts) == len(self._parts) else None

    def cells(self) -> list[Any]:
        parts = (part.split("\0") if isinstance(part, str) else part for part in self._parts)
        return list(chain.from_iterable(parts))


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def likeness(row: Row, below: Row, vocabulary: Vocabulary) -> Likeness:
    """How much a row looks like the header, given the next row that is not empty."""
    header = list(map(str, row))
    known = {name for name, matches in vocabulary.known(header).items() if matches}
    if vocabulary.chosen.get("part") and "part" in known and "machine" in vocabulary.keys:
        known.add("job")  # routings have a part where tasks have a job
    if set(vocabulary.keys) <= known:
        return Likeness(Header.KNOWN)
    titles = [title for title in header if title.strip()]
    # On a day when nothing has begun, the actuals are a header alone.
    lacks_rows = len(below) < min(len(titles), 3) and (below or vocabulary.table != "actuals")
    if len(titles) < 2 or lacks_rows or all(map(_NUMERIC.fullmatch, titles)):
        return Likeness(Header.NO)
    found = set(map(kind_of, known | vocabulary.guesses(header).keys()))
    served = found | {_SERVES_AS[name] for name in found & _SERVES_AS.keys()}
    found = served - ({*_SERVES_AS, *GUESSED_ON_DEMAND} - set(vocabulary.keys))
    if served >= set(vocabulary.required) - set(vocabulary.omitted):
        return Likeness(Header.GUESSED, len(found), len(titles))
    if not found and any(map(_NUMERIC.fullmatch, titles)):
        return Likeness(Header.NO)
    return Likeness(Header.WORDS, len(found), len(titles))


def choose(grids: Mapping[str, Grid], what: str) -> str:
    """The name of the one table among a file's several that is the most like ours."""
    ours = [name for name, grid in grids.items() if VERSION_COLUMN in grid.header]
    if len(ours) == 1:
        return ours[0]
    best = max(grids, key=lambda name: grids[name].likeness)
    level = grids[best].likeness.header
    rivals = [name for name, grid in grids.items() if grid.likeness.header == level]
    if level > Header.WORDS and len(rivals) > 1:
        listed = ", ".join(map(shown, rivals))
        raise SeveralTablesError(f"the {what} {listed} each hold a table; choose one with --name")
    return best


@contextmanager
def choosing_by(remedy: str) -> Iterator[None]:
    """Gives `choose` another remedy, for a file that --name does not apply to."""
    try:
        yield
    except SeveralTablesError as error:
        raise InputError(f"{str(error).rpartition('; ')[0]}; {remedy}") from None


def _is_comment(row: Row) -> bool:
    """A row that starts with # is data if it can hold a task, or what is left of one."""
    first = str(row[0])
    if not first.startswith("#") or ERROR_VALUE.match(first):
        return False
    rest = [str(cell).strip() for cell in row[1:]]
    is_prose = first.startswith("# ") and not any(rest[:1]) and not re.search(r"\d", "".join(rest))
    return is_prose or not any(rest)


def _all_hold_tasks(firsts: Column, header: Row) -> bool:
    """Whether the first cells alone rule out empty rows, comments and repeated headers."""
    if (text := firsts.text()) is None:
        return False
    text = f"\0{text}\0"
    return f"\0{header[0]}\0" not in text and not re.search(r"\0[\s#\0]", text)


def _without_tasks(rows: list[Row], header: Row) -> set[int]:
    if _all_hold_tasks(Column([row[0] if row else "" for row in rows]), header):
        return set()
    return {
        index
        for index, row in enumerate(rows)
        if row == header or all(map(is_blank, row)) or _is_comment(row)
    }


def body(grid: Grid) -> tuple[list[Column], Integers]:
    """The columns, and each row's line. Empty rows, comments and repeated headers are left out."""
    header, width = grid.header, len(grid.header)
    if (columns := grid.whole_columns()) and _all_hold_tasks(columns[0], header):
        count = str(columns[0].text()).count("\0") + 1
        return columns, grid.header_line + 1 + np.arange(count)
    columns = [Column() for _ in header]
    lines: list[Integers] = [np.empty(0, dtype=np.int64)]
    widths: set[int] = set()
    count = 0
    for numbers, rows in grid.batches:
        skipped = _without_tasks(rows, header)
        if skipped:
            numbers = [number for index, number in enumerate(numbers) if index not in skipped]
            rows = [row for index, row in enumerate(rows) if index not in skipped]
        if rows and set(map(len, rows)) | widths != {width}:
            rows = list(_evened(grid, zip(numbers, rows, strict=True), widths))
        elif rows:
            widths.add(width)
        for column, cells in zip(columns, zip(*rows, strict=True), strict=False):
            column.extend(cells)
        lines.append(np.array(numbers, dtype=np.int64))
        count += len(rows)

        check_size(count)
    return columns, np.concatenate(lines)


def _evened(grid: Grid, rows: Iterable[tuple[int, Row]], widths: set[int]) -> Iterator[Row]:
    """The rows at the header's width. `widths` gathers those that they had."""
    width = len(grid.header)
    for number, row in rows:
        widths.add(len(row))
        # An unquoted decimal comma shifts a row's cells, even if only into empty ones.
        if grid.separator == "," and len(widths) > 1 and max(widths) > width:
            raise InputError(
                f"line {number} has {len(row)} cells under a header of {width}, unlike "
                "the lines above; put quotes around names and numbers that hold a comma"
            )
        if not all(map(is_blank, row[width:])):
            raise InputError(
                f"{grid.line_word} {number} has more cells than the header has columns; put "
                f"quotes around names and numbers that hold a {grid.separator!r}"
            )
        yield [*row[:width], *[""] * (width - len(row))]
