"""Tables from and to delimited text."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice

from ijsp._model.arguments import plain
from ijsp._storage import files
from ijsp.errors import InputError
from ijsp.formats.grid import HEADER_LINES, Batch, Grid, Header, Likeness, Row, likeness
from ijsp.formats.titles import Vocabulary

_SEPARATORS = ",;\t|"
_BATCH_ROWS = 500  # few enough to stay in the processor's cache
_FORMULA = re.compile(r"'*\s*[-=+@\uff1d\uff0b\uff0d\uff20]|'*[\t\r\n]")
_SPECIAL = re.compile(r'[,;|"\t\r\n]')


def to_grid(text: str, vocabulary: Vocabulary) -> Grid | None:
    """The table below the line that looks the most like a header, if any does."""
    top = islice(files.numbered_lines(text), HEADER_LINES + 1)
    lines = [(number, line) for number, line in top if line.strip() and len(line) < 100_000]
    best, found = Likeness(Header.NO), None
    for (number, line), (_, below) in zip(lines, [*lines[1:], (0, "")], strict=False):
        if best.header is Header.KNOWN or not re.search(r"[^\W\d]", line):
            continue
        for separator in filter(line.__contains__, _SEPARATORS):
            header = _split(line, separator)
            score = likeness(header, _split(below, separator), vocabulary)
            if score > best:
                batches = _batches(text, number, separator)
                best, found = score, Grid(header, number, score, batches, "line", separator)
    return found


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _batches(text: str, above: int, separator: str) -> Iterator[Batch]:
    lines: Iterator[str] = islice(files.lines(text), above, None)
    if '" ' in text:  # blanks after a closing quote are harmless, but a strict reader refuses them
        quoted = re.compile(f'("(?:[^"]|"")*+") *+(?=[{separator}\n]|$)')
        lines = (quoted.sub(r"\1", line) if len(line) < 10_000 else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        first = above + reader.line_num + 1
        rows: list[Row] = []
        try:
            rows.extend(islice(reader, _BATCH_ROWS))
        except csv.Error as error:
            number = _first_lines(first, rows)[-1]
            raise InputError(
                f"line {number}: broken quotes or an oversized cell ({error})"
            ) from None
        if not rows:
            return
        after = above + reader.line_num + 1
        one_each = after - first == len(rows)
        yield range(first, after) if one_each else _first_lines(first, rows)[:-1], rows


def _first_lines(first: int, rows: list[Row]) -> list[int]:
    """Where each row begins, and the one after them, when cells hold line ends."""
    return list(accumulate((1 + "".join(row).count("\n") for row in rows), initial=first))


def unguarded(text: str) -> str:
    """A name as it was before `cell` put an apostrophe in front."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def cell(value: object) -> str:
    """A cell of CSV that cannot act as a spreadsheet formula."""
    if not isinstance(value, str):
        return "" if value is None else plain(value) if isinstance(value, float) else str(value)
    text = "'" + value if _FORMULA.match(value) else value
    # Every separator is quoted, since a spreadsheet may split at any of them.
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text


def line(cells: Sequence[object]) -> str:
    return ",".join(map(cell, cells)) + "\n"


def with_header(header: Sequence[str], lines: Iterable[str]) -> str:
    text = "".join([line(header), *lines])
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def render(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return with_header(header, map(line, rows))
