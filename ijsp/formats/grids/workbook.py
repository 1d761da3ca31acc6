"""Tables from xlsx workbooks."""

import inspect
import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from ijsp._model.arguments import shown
from ijsp.errors import InputError, require_extra
from ijsp.formats.grids import cell_formats, grid, sheet_marks
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import Vocabulary

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MAX_UNPACKED_BYTES = 2**30
MAX_CELLS = 30_000_000
_CELL = re.compile(rb"""[<:]c\s[^<>]{0,200}?\br=["']([A-Za-z]+)([0-9]{1,12})["'][^<>]*(?<!/)>""")


class _HeaderRow(NamedTuple):
    line: int  # from 1
    likeness: grid.Likeness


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


class Workbook:
    """Reads each sheet when it is first asked for."""

    def __init__(self, content: bytes) -> None:
        require_extra("excel", "python_calamine", "Reading a workbook")
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        with _unpacking():
            _check_limits(content)
            self._content, self._book = content, CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names: list[str] = self._book.sheet_names
        self.hidden = {
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.visible != SheetVisibleEnum.Visible
        }
        self._rows: dict[str, list[list[Any]]] = {}
        #: For each sheet, what each vocabulary found in it. A vocabulary cannot be hashed.
        self._headers: dict[str, list[tuple[Vocabulary, _HeaderRow]]] = {}

    def _load(self, name: str) -> "CalamineSheet":
        """A sheet's values, without the list of merged cells, which `sheet_marks` reads."""
        load = self._book.get_sheet_by_name
        if "load_merged_cells" in inspect.signature(load).parameters:  # since python-calamine 0.12
            return load(name, load_merged_cells=False)
        return load(name)

    def is_empty(self, name: str) -> bool:
        with _unpacking():
            return not self._load(name).height

    def peek(self, name: str, vocabulary: Vocabulary) -> Grid | None:
        """A sheet's table, if it has a header. Only that is reliable."""
        if name not in self._rows:
            with _unpacking():
                self._rows[name] = self._load(name).to_python(skip_empty_area=False)
        rows, (line, likeness) = self._rows[name], self._header(name, vocabulary)
        if not likeness.header:
            return None

        def batches() -> Iterator[grid.Batch]:
            yield range(line + 1, len(rows) + 1), list(rows[line:])

        return Grid(list(map(str, rows[line - 1])), line, likeness, batches(), "row")

    def _header(self, name: str, vocabulary: Vocabulary) -> _HeaderRow:
        known = self._headers.setdefault(name, [])
        for earlier, header in known:
            if earlier == vocabulary:
                return header
        header = _find_header(self._rows[name], vocabulary)
        known.append((vocabulary, header))
        return header

    def choose(
        self, sheet: str | None, vocabulary: Vocabulary, passed_over: Collection[str] = ()
    ) -> str:
        """The named sheet, or the only one that has such a table. A hidden one comes last."""
        if sheet is not None and sheet not in self.names:
            raise InputError(f"there is no sheet {shown(sheet)} among {self.names}")
        names = [n for n in self.names if n not in passed_over] if sheet is None else [sheet]
        grids = {name: found for name in names if (found := self.peek(name, vocabulary))}
        if not grids:
            raise InputError(
                f"no sheet holds a table, which needs one row per {vocabulary.row}, as in "
                f"{vocabulary.example}"
            )
        visible = {name: found for name, found in grids.items() if name not in self.hidden}
        if any(found.likeness.header > grid.Header.WORDS for found in visible.values()):
            grids = visible
        return grid.choose(grids, "sheets")

    def table(self, sheet: str | None, vocabulary: Vocabulary) -> Grid:
        found = self.peek(name := self.choose(sheet, vocabulary), vocabulary)
        assert found is not None
        del self._headers[name]  # the next steps change cells
        with _unpacking():
            cell_formats.apply(self._content, name, self._rows[name])
            return found._replace(merges=sheet_marks.apply(self._content, name, self._rows[name]))


def _find_header(rows: list[list[Any]], vocabulary: Vocabulary) -> _HeaderRow:
    """The first of the rows that look the most like a header."""
    best = _HeaderRow(0, grid.Likeness(grid.Header.NO))
    for line, row in enumerate(rows[: grid.HEADER_LINES], 1):
        likeness = grid.likeness(row, row, vocabulary)
        if likeness > best.likeness:
            best = _HeaderRow(line, likeness)
        if likeness.header == grid.Header.KNOWN:  # no row can look more like it
            break
    return best
