"""A grid's cells, gathered under the names of the columns that a reader knows."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from ijsp._model.arguments import shown
from ijsp._model.instance_data import check_size
from ijsp._storage import documents
from ijsp.errors import InputError, notify
from ijsp.formats.cells import label
from ijsp.formats.grid import VERSION_COLUMN, Grid, squeezed

_SYNONYMS = {
    "job": ("jobid", "jobname"),
    "machine": ("machineid", "machinename"),
    "duration_min": ("minduration", "durationlower"),
    "duration_max": ("maxduration", "durationupper"),
    "due": ("duedate",),
    "due_min": ("mindue", "duedatemin", "duelower"),
    "due_max": ("maxdue", "duedatemax", "dueupper"),
    "release": ("releasedate",),
}
_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_UNIT_NAMES = {
    "h": "hour",
    "hr": "hour",
    "min": "minute",
    "s": "second",
    "sec": "second",
    "d": "day",
}


class Columns(NamedTuple):
    cells: dict[str, list[object]]
    lines: list[int]
    line_word: str

    def line(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def place(self, column: str) -> Callable[[int], str]:
        return lambda row: f"{self.line(row)}, column {column}"


def _match_titles(grid: Grid, known: Collection[str]) -> dict[str, int]:
    """Where each known column stands. A unit in brackets may follow its title."""
    names = {
        spelling: name for name in known for spelling in (squeezed(name), *_SYNONYMS.get(name, ()))
    }
    where = f"{grid.line_word} {grid.header_line}"
    found: dict[str, int] = {}
    units: dict[str, str] = {}
    titles = [squeezed(title) for title in grid.header]
    for index, title in enumerate(grid.header):
        name = names.get(titles[index])
        # In "Duration (min)", min means minutes unless there is a "Duration (max)" too.
        alone = titles[index].endswith("min") and titles[index][:-3] + "max" not in titles
        if (name is None or alone) and (match := _UNIT.fullmatch(title[:200])):
            name = names.get(squeezed(match[1]))
            if name and name.startswith(("duration", "due", "release")):
                unit = squeezed(match[2])
                unit = unit.removesuffix("s") or unit
                units[_UNIT_NAMES.get(unit, unit)] = title
            elif name:
                name = None  # such as "Weight (kg)", which is no priority
        if name in found:
            raise InputError(f"{where}: two columns stand for {name}; remove or rename one")
        if name:
            found[name] = index
    if len(units) > 1:
        listed = " and ".join(map(shown, units.values()))
        raise InputError(f"{where}: {listed} differ in their unit; give all times in one unit")
    return found


def gather(grid: Grid, known: Collection[str], kind: str) -> Columns:
    """The rows that are not empty. Columns that are not known are named in a notice."""
    found = _match_titles(grid, [*known, VERSION_COLUMN])
    columns = Columns({name: [] for name in found}, [], grid.line_word)
    targets = [(index, columns.cells[name].append) for name, index in found.items()]
    width = len(grid.header)
    untitled = [index for index, title in enumerate(grid.header) if not title.strip()]
    unused = [title.strip() for i, title in enumerate(grid.header) if i not in found.values()]
    for number, cells in grid.rows:
        if cells == grid.header or not any(str(cell).strip() for cell in cells):
            continue
        if len(cells) < width:
            cells = [*cells, *[""] * (width - len(cells))]
        if len(cells) > width and any(str(cell).strip() for cell in cells[width:]):
            raise InputError(
                f"{grid.line_word} {number} has more cells than the header has columns; put "
                f"quotes around names and numbers that hold a {grid.separator!r}"
            )
        for index in [index for index in untitled if str(cells[index]).strip()]:
            untitled.remove(index)
            unused.append(f"column {index + 1}, which has no title")
        for index, append in targets:
            append(cells[index])
        columns.lines.append(number)
        check_size(len(columns.lines))
    if not columns.lines:
        raise InputError(
            f"there are no rows below the header on {grid.line_word} {grid.header_line}"
        )
    for version in set(map(label, columns.cells.pop(VERSION_COLUMN, []))) - {""}:
        number_text = re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?", version)
        documents.check_version(int(number_text[1]) if number_text else version, kind)
    if any(unused):
        notify(f"columns that are not used: {', '.join(filter(None, unused))}")
    return columns
