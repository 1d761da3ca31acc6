"""The tables that a folder holds, before it is known what they are about."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ijsp._model.arguments import as_float, plain
from ijsp._storage import files
from ijsp.errors import InputError, MissingExtraError, Notice
from ijsp.formats.grids import delimited, grid, workbook
from ijsp.formats.grids.grid import Grid, Unreadable
from ijsp.formats.grids.titles import squeezed
from ijsp.formats.tables.table import VOCABULARY
from ijsp.schedule import BOUNDS

SUFFIXES = ".csv", ".tsv", ".txt", ".xlsx", ".xlsm"


class FoundColumn(NamedTuple):
    title: str
    #: The different values of its cells, in order of appearance and without the empty ones.
    values: list[Any]

    @property
    def texts(self) -> list[str]:
        """A workbook's 3.0 and a text file's 3 are the same."""
        return [
            str(value).strip() if (number := as_float(value)) is None else plain(number)
            for value in self.values
        ]


class FoundTable(NamedTuple):
    file: Path
    sheet: str | None
    columns: list[FoundColumn]
    num_rows: int
    #: Whether the file is text that is not UTF-8, so that its code page had to be guessed.
    has_code_page: bool = False

    @property
    def name(self) -> str:
        return self.file.name if self.sheet is None else f"{self.file.name}, sheet {self.sheet}"

    @property
    def header(self) -> list[str]:
        return [column.title for column in self.columns]


class Survey(NamedTuple):
    tables: list[FoundTable]
    #: The reason for each file or sheet that gave no table.
    passed_over: dict[str, str]


def of_folder(folder: Path) -> Survey:
    """Leaves out subfolders, hidden files and the lock files of Excel."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    except OSError as error:
        raise InputError(f"cannot be listed: {error.strerror}") from None
    survey = Survey([], {})
    for path in paths:
        if not path.is_file() or path.name.startswith((".", "~$")):
            continue
        try:
            tables = list(_tables(path, survey.passed_over))
        except (InputError, MissingExtraError) as error:
            survey.passed_over[path.name] = str(error)
            continue
        if any(set(BOUNDS) <= set(table.header) for table in tables):
            survey.passed_over[path.name] = "it is a plan"
        else:
            survey.tables.extend(tables)
    return survey


def _tables(path: Path, passed_over: dict[str, str]) -> Iterator[FoundTable]:
    """The vocabulary of the tasks finds any table's header, since it has most of the fields."""
    content = files.read_bytes(path)
    if not workbook.is_workbook(content):
        with warnings.catch_warnings(record=True, action="always", category=Notice) as notices:
            text = files.decode(content)
        if (found := delimited.to_grid(text, VOCABULARY)) is None:
            raise InputError("it has no header row with two titles or more")
        yield _table(path, None, found)._replace(has_code_page=bool(notices))
        return
    book = workbook.Workbook(content)
    for sheet in book.names:
        if sheet in book.hidden or book.is_empty(sheet):
            continue
        if book.peek(sheet, VOCABULARY):
            yield _table(path, sheet, book.table(sheet, VOCABULARY))
        else:
            passed_over[f"{path.name}, sheet {sheet}"] = "it has no header row"


def _table(path: Path, sheet: str | None, found: Grid) -> FoundTable:
    cells, lines = grid.body(found)
    columns = [
        FoundColumn(title.strip(), list(filter(_is_value, dict.fromkeys(column.cells()))))
        for title, column in zip(found.header, cells, strict=True)
        if squeezed(title)
    ]
    return FoundTable(path, sheet, columns, len(lines))


def _is_value(cell: object) -> bool:
    return not grid.is_blank(cell) and not isinstance(cell, Unreadable)
