"""Tables with a header row, from and to delimited text."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ijsp._model.arguments import plain
from ijsp._model.instance_data import MAX_TASKS, check_size
from ijsp._storage.files import numbered_lines
from ijsp.errors import InputError

#: The header stands within this many lines of the top.
HEADER_LINES = 100
#: The column in which our own tables carry their format's version.
VERSION_COLUMN = "ijsp_format"
_SEPARATORS = ",;\t|"
_FORMULA = re.compile(r"'*\s*[-=+@\uff1d\uff0b\uff0d\uff20]|'*[\t\r\n]")
_SPECIAL = re.compile(r'[,;|"\t\r\n]')
_KEY_COLUMNS = {"job", "jobid", "jobname"}, {"machine", "machineid", "machinename"}


class Grid(NamedTuple):
    header: list[str]
    header_line: int
    rows: Iterator[tuple[int, Sequence[object]]]  # line numbers and cells; numbers are floats
    separator: str  # empty for a workbook

    @property
    def line_word(self) -> str:
        return "line" if self.separator else "row"


def squeezed(title: object) -> str:
    """A column's title without case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(title)).casefold())


def is_header(cells: Iterable[object]) -> bool:
    titles = set(map(squeezed, cells))
    return all(titles & names for names in _KEY_COLUMNS)


def from_text(text: str) -> Grid | None:
    """The table below the first line that names the columns job and machine, if there is one."""
    lines = numbered_lines(text)
    for number, titles in islice(lines, HEADER_LINES):
        for separator in _SEPARATORS if len(titles) < 100_000 else "":
            header = next(csv.reader([titles], delimiter=separator, skipinitialspace=True), [])
            if is_header(header):
                if text.count("\n") > MAX_TASKS:
                    check_size(sum(1 for _ in re.finditer(r"\w[^\n]*", text)) - HEADER_LINES)
                return Grid(header, number, _rows(lines, number, separator, len(header)), separator)
    return None


def _rows(
    lines: Iterator[tuple[int, str]], above: int, separator: str, width: int
) -> Iterator[tuple[int, Sequence[object]]]:
    # Blanks after a closing quote are harmless, but a strict reader would refuse them.
    quoted = re.compile(f'("(?:[^"]|"")*+") *+(?=[{separator}\n]|$)')
    texts = (
        quoted.sub(r"\1", text) if '" ' in text and len(text) < 10_000 else text
        for _, text in lines
    )
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    number, widths = above + 1, set()
    try:
        for cells in reader:
            if not cells or (cells[0].startswith("#") and not any(cells[1:2])):
                cells = []
            if any(cells):
                widths.add(len(cells))
                # An unquoted decimal comma shifts a row's cells, even if only into empty ones.
                if separator == "," and len(widths) > 1 and max(widths) > width:
                    raise InputError(
                        f"line {number} has {len(cells)} cells under a header of {width}, unlike "
                        "the lines above; put quotes around names and numbers that hold a comma"
                    )
                yield number, cells
            number = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: broken quotes or an oversized cell ({error})") from None


def unguarded(cell: str) -> str:
    """A name as it was before `line` put an apostrophe in front."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else plain(value) if isinstance(value, float) else str(value)
    text = "'" + value if _FORMULA.match(value) else value
    # Every separator is quoted, since a spreadsheet may split at any of them.
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text


def line(cells: Sequence[object]) -> str:
    """A line of CSV in which no text can act as a spreadsheet formula."""
    return ",".join(map(_cell, cells)) + "\n"


def render(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = line(header) + "".join(map(line, rows))
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    return text if text.isascii() else "\ufeff" + text
