"""What a cell's number format says of its date, which python-calamine does not tell."""

import datetime as dt
import io
import re
import zipfile
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ijsp.formats.grids import sheet_marks

#: The formats that a workbook names by a number alone. Only their letters matter here.
_BUILT_IN = {22: "yh", **dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 46, 47], "h")}
#: Quoted and escaped text, colours and locales, and the marks of the day's half.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am/pm|a/p')
#: A cell that shows only a time is a duration if it holds fewer days than this, and else a date.
_MOST_DAYS = 3660


class _Format(NamedTuple):
    shows_date: bool
    shows_time: bool


def apply(content: bytes, sheet: str, rows: list[list[Any]]) -> None:
    """Gives back its time to each date at 00:00, and makes 26:30 a duration again.

    The reader makes a plain date of every midnight, and a date in 1900 of a time past 24 hours.
    """
    if not any(isinstance(cell, dt.date) for row in rows for cell in row):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        formats = _formats(archive)
        if not any(each.shows_time for each in formats.values()):
            return
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        with archive.open(sheet_marks.part_of(archive, book, sheet)) as part:
            for row, column, cell in sheet_marks.cells(part):
                format = formats.get(cell.get("s", "0"))
                is_read = row <= len(rows) and column <= len(rows[row - 1])
                if format and format.shows_time and is_read:
                    rows[row - 1][column - 1] = _with_time(rows[row - 1][column - 1], cell, format)


def _with_time(value: object, cell: ElementTree.Element, format: _Format) -> object:
    if not isinstance(value, dt.date):
        return value
    if not format.shows_date and cell.get("t", "n") == "n":
        days = float(cell.findtext("{*}v", "0"))
        if days < _MOST_DAYS:
            return dt.timedelta(milliseconds=round(days * 86_400_000))
    return value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())


def _formats(archive: zipfile.ZipFile) -> dict[str, _Format]:
    """By the number of a cell's style."""
    parts = {name.lower(): name for name in archive.namelist()}
    if "xl/styles.xml" not in parts:
        return {}
    styles = ElementTree.fromstring(archive.read(parts["xl/styles.xml"]))
    codes = dict(_BUILT_IN)
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(entry.attrib["numFmtId"])] = entry.get("formatCode", "")
    formats = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        letters = set(_LITERALS.sub("", codes.get(int(style.get("numFmtId", 0)), "").lower()))
        formats[str(number)] = _Format(bool(letters & {"d", "y"}), bool(letters & {"h", "s"}))
    return formats
