"""What python-calamine does not tell of a sheet: errors, uncalculated formulas, merged cells."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from ijsp.errors import InputError
from ijsp.formats.grids.grid import Merge, Unreadable

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_MARKED = re.compile(rb"""[<:]f[\s>/]|mergeCell|\st\s*=\s*["']e["']""")
_MOST_ROWS = 2**20


def column_number(letters: str) -> int:
    """The number of a column, with 1 for A."""
    return sum(
        (ord(letter) & 31) * 26**position for position, letter in enumerate(letters[::-1][:8])
    )


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def _position(address: str) -> tuple[int, int]:
    """The row and the column, from 1."""
    match = _ADDRESS.fullmatch(address)
    if match is None:
        raise ValueError(f"there is no cell {address[:20]}")
    return int(match[2]), column_number(match[1])


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def part_of(archive: zipfile.ZipFile, book: ElementTree.Element, sheet: str) -> str:
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    parts = {name.lower(): name for name in archive.namelist()}
    inside = posixpath.normpath(posixpath.join("/xl", target))[1:]
    return parts.get(inside.lower()) or parts[target.lower()]


def _has_marks(part: IO[bytes]) -> bool:
    tail = b""
    while chunk := part.read(2**22):
        if _MARKED.search(tail + chunk):
            return True
        tail = chunk[-100:]
    return False


def _fault(cell: ElementTree.Element, never_calculated: bool) -> str | None:
    parts = {_name(child): child.text or "" for child in cell}
    if cell.get("t") == "e":
        return f"holds the error {parts.get('v', '')[:20]}; repair its formula"
    if "f" not in parts or "is" in parts:
        return None
    # A formula may give empty text. Programs that cannot calculate store no value, or 0.
    is_empty = not parts.get("v") and not (cell.get("t") == "str" and "v" in parts)
    if is_empty or (never_calculated and parts["v"] == "0"):
        return (
            "holds a formula that was never calculated; open the workbook in a spreadsheet "
            "program, recalculate it and save it"
        )
    return None


def cells(part: IO[bytes]) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each cell with its row and column from 1, and each merged range with its first cell's."""
    row = 0
    for _, element in ElementTree.iterparse(part):
        if _name(element) == "row":
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                address = cell.get("r")
                row, column = _position(address) if address else (row, column + 1)
                yield row, column, cell
            element.clear()
        elif _name(element) == "mergeCell":
            yield *_position(element.attrib["ref"].partition(":")[0]), element


def _marks(part: IO[bytes], never_calculated: bool) -> Iterator[Merge | tuple[int, int, str]]:
    for row, column, cell in cells(part):
        if _name(cell) == "mergeCell":
            yield Merge(column - 1, row, _position(cell.attrib["ref"].rpartition(":")[2])[0])
        elif fault := _fault(cell, never_calculated):
            yield row, column, fault


def apply(content: bytes, sheet: str, rows: list[list[Any]]) -> list[Merge]:
    """Puts an `Unreadable` in each cell that has no value, and returns the merged cells."""
    merges = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        name = part_of(archive, book, sheet)
        with archive.open(name) as part:
            if not _has_marks(part):
                return []
        settings = book.iterfind("{*}calcPr")
        never_calculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings)
        with archive.open(name) as part:
            for mark in _marks(part, never_calculated):
                if isinstance(mark, Merge):
                    merges.append(mark)
                    continue
                row, column, fault = mark
                if row > _MOST_ROWS:
                    raise InputError(f"this is not a readable xlsx workbook: it has a row {row}")
                if column <= len(rows[0]):  # else it lies right of all titles
                    rows.extend([] for _ in range(row - len(rows)))
                    cells = rows[row - 1]
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = Unreadable(f"the cell {_letters(column)}{row} {fault}")
    return merges
