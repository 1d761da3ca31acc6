"""Tables from and to delimited text."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, islice

import numpy as np

from ijsp._model.arguments import plain
from ijsp._model.instance_data import MAX_TASKS
from ijsp._storage import files
from ijsp.errors import InputError
from ijsp.formats.grids.grid import (
    HEADER_LINES,
    Batch,
    Column,
    Grid,
    Header,
    Likeness,
    Row,
    likeness,
)
from ijsp.formats.grids.titles import Vocabulary

_SEPARATORS = ",;\t|"
_BATCH_ROWS = 500  # few enough to stay in the processor's cache
_WIDEST_PLAIN = 40  # each column takes a pass over the text
_FORMULA = re.compile(r"'*\s*[-=+@\uff1d\uff0b\uff0d\uff20]|'*[\t\r\n]")
_SPECIAL = re.compile(r'[,;|"\t\r\n]')


def to_grid(text: str, vocabulary: Vocabulary) -> Grid | None:
    """The table below the line that looks the most like a header, if any does."""
    top = islice(files.numbered_lines(text), HEADER_LINES + 1)
    lines = [(number, line) for number, line in top if line.strip() and len(line) < 40_000]
    best, found = Likeness(Header.NO), None
    for index, (number, line) in enumerate(lines):
        if best.header is Header.KNOWN or not re.search(r"[^\W\d]", line):
            continue
        for separator in filter(line.__contains__, _SEPARATORS):
            header = _first_row([line], separator)
            # A quoted cell in the next row may go on for some lines.
            below = _first_row([each for _, each in lines[index + 1 : index + 4]], separator)
            score = likeness(header, below, vocabulary)
            if score > best:
                batches = _batches(text, number, separator)
                whole = partial(_whole_columns, text, number, separator, len(header))
                best = score
                found = Grid(header, number, score, batches, "line", separator, (), whole)
    return found


def _first_row(lines: list[str], separator: str) -> list[str]:
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True), [])


def _whole_columns(text: str, above: int, separator: str, width: int) -> list[Column] | None:
    """Sorts the bytes into columns, if no cell is quoted and every line has the header's width."""
    start = sum(map(len, islice(files.lines(text), above)))
    content = (text[start:].rstrip("\n") + "\n").encode(errors="surrogatepass")
    count, mark = content.count(b"\n"), separator.encode()
    is_plain = b'"' not in content and mark + b" " not in content and width <= _WIDEST_PLAIN
    if not is_plain or count > MAX_TASKS or content.count(mark) != count * (width - 1):
        return None
    codes = np.frombuffer(content.translate(bytes.maketrans(mark + b"\n", b"\0\0")), np.uint8)
    ends = np.flatnonzero(codes == 0)
    if (np.frombuffer(content, np.uint8)[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    owners = np.tile(np.arange(width, dtype=np.uint8), count).repeat(np.diff(ends, prepend=-1))
    texts = (codes[owners == column][:-1].tobytes() for column in range(width))
    return [Column.joined(text.decode(errors="surrogatepass")) for text in texts]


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
