"""Tables from xlsx workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ijsp._model.arguments import shown
from ijsp.errors import InputError, require_extra
from ijsp.formats import grid, sheet_marks
from ijsp.formats.grid import Grid
from ijsp.formats.titles import Vocabulary

MAX_UNPACKED_BYTES = 2**30
MAX_CELLS = 30_000_000
_CELL = re.compile(rb"""[<:]c\s[^<>]{0,200}?\br=["']([A-Za-z]+)([0-9]{1,12})["'][^<>]*(?<!/)>""")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"this is not a readable xlsx workbook: {error}") from None


def _check_limits(content: bytes) -> None:
    """The reader fills a sheet's whole rectangle, so one far cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError("the workbook unpacks to more than the limit of 1 GiB")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("this archive is not an xlsx workbook; save the table as xlsx or CSV")
        for entry in archive.infolist():
            rows, columns, tail = 0, 0, b""
            with archive.open(entry) as part:
                while chunk := part.read(2**22):
                    cells = _CELL.findall(tail + chunk)
                    tail = chunk[-1000:]
                    rows = max([rows, *(int(row) for _, row in cells)])
                    columns = max(
                        [
                            columns,
                            *map(sheet_marks.column_number, {name.decode() for name, _ in cells}),
                        ]
                    )
                    if rows * columns > MAX_CELLS:
                        raise InputError(
                            f"a sheet spans more than the limit of {MAX_CELLS:,} cells; "
                            "copy the table alone to a new workbook"
                        )


def to_grid(content: bytes, sheet: str | None, vocabulary: Vocabulary) -> Grid:
    """The table on the named sheet, or on the only sheet that has one."""
    require_extra("excel", "python_calamine", "Reading a workbook")
    from python_calamine import CalamineWorkbook

    grids, sheets = {}, {}
    with _unpacking():
        _check_limits(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"there is no sheet {shown(sheet)} among {book.sheet_names}")
        for name in book.sheet_names if sheet is None else [sheet]:
            rows: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            if found := _find_header(rows, vocabulary):
                grids[name], sheets[name] = found, rows
        if not grids:
            raise InputError(
                f"no sheet holds a table, which needs one row per task, as in {vocabulary.example}"
            )
        name = grid.choose(grids, "sheets")
        merges = sheet_marks.apply(content, name, sheets[name])
    return grids[name]._replace(merges=merges)


def _find_header(rows: list[list[Any]], vocabulary: Vocabulary) -> Grid | None:
    scores = [grid.likeness(row, row, vocabulary) for row in rows[: grid.HEADER_LINES]]
    if not scores or not max(scores).header:
        return None
    line = scores.index(max(scores)) + 1

    def batches() -> Iterator[grid.Batch]:
        yield range(line + 1, len(rows) + 1), list(rows[line:])

    return Grid(list(map(str, rows[line - 1])), line, max(scores), batches(), "row")
