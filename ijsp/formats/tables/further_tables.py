"""Finding the tables that go with a shop's tasks: in other sheets, and in other files."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, NamedTuple

from ijsp._model.arguments import shown
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike
from ijsp.errors import InputError, notify
from ijsp.formats.grids import delimited, frames, records, workbook
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import Vocabulary, kind_of, squeezed
from ijsp.formats.grids.workbook import Workbook
from ijsp.formats.tables import machine_tables, orders, table

VOCABULARIES = {**machine_tables.VOCABULARIES, "jobs": orders.VOCABULARY}
#: The names of sheets that say what they hold.
_SHEETS = {
    "setups": "setup|changeover",
    "downtime": "down|maint|closed|closure|outage|unavail|break|stop|holiday",
    "machines": "machine|workcent|resource|capacit",
    "jobs": "job|order",
}
#: Their periods may be the very opposite of downtime.
_OTHER_PERIODS = re.compile("avail|shift|open|hours|calend|plan|schedul")


class Table(NamedTuple):
    grid: Grid
    #: Puts the file or the sheet in front of an error.
    blaming: Callable[[], AbstractContextManager[None]]


@contextmanager
def _in_sheet(path: PathLike, name: str) -> Iterator[None]:
    with files.blaming(path), files.naming(f"sheet {shown(name)}"):
        yield


def _columns(found: Grid | None, vocabulary: Vocabulary) -> set[str]:
    header = [] if found is None else found.header
    return set(map(kind_of, [*vocabulary.known(header), *vocabulary.guesses(header)]))


def _kind(book: Workbook, name: str) -> str | None:
    """What a sheet holds, by its columns and then by its name."""
    of_tasks, of_jobs = (book.peek(name, each) for each in (table.VOCABULARY, orders.VOCABULARY))
    like_tasks = _columns(of_tasks, table.VOCABULARY)
    named = [kind for kind, pattern in _SHEETS.items() if re.search(pattern, squeezed(name))]
    if of_jobs and "job" in (present := _columns(of_jobs, orders.VOCABULARY)):
        if (
            "machine" not in like_tasks
            and len(present) > 1
            and ("jobs" in named or "due" in present)
        ):
            return "jobs"
        if "job" in orders.VOCABULARY.known(of_jobs.header):
            return None
    for kind in *named, *VOCABULARIES:
        vocabulary = VOCABULARIES[kind]
        present = _columns(book.peek(name, vocabulary), vocabulary)
        present |= {"duration", "machine"} if "setup" in present else set()
        present |= {"count"} if "hours" in present and kind in named else set()
        if kind in named[:1] and kind in ("setups", "downtime") and present >= set(vocabulary.keys):
            return kind
        is_doubtful = "job" in like_tasks or (
            kind == "downtime" and _OTHER_PERIODS.search(squeezed(name))
        )
        if (
            kind != "jobs"
            and present >= set(vocabulary.required)
            and (kind in named or not is_doubtful)
        ):
            return kind
    return None


def in_sheets(path: PathLike, book: Workbook, of_tasks: str) -> dict[str, Table]:
    """A sheet whose name does not say what it is read as gets a notice, as does one left out."""
    sheets: dict[str, str] = {}
    for name in book.names:
        kind = None if name == of_tasks else _kind(book, name)
        said = [each for each, pattern in _SHEETS.items() if re.search(pattern, squeezed(name))]
        if kind is None:
            if said and name != of_tasks:
                example = VOCABULARIES[said[0]].example
                notify(f"the sheet {shown(name)} is not used; a table of {said[0]} has {example}")
        elif sheets.setdefault(kind, name) != name:
            both = f"{shown(sheets[kind])} and {shown(name)}"
            raise InputError(f"the sheets {both} each hold a table of {kind}; join them in one")
        elif kind not in said:
            notify(f"the sheet {shown(name)} is read as the table of {kind}")
    return {
        kind: Table(book.table(name, VOCABULARIES[kind]), partial(_in_sheet, path, name))
        for kind, name in sheets.items()
    }


def in_files(sources: Mapping[str, Any], encoding: str | None) -> dict[str, Table]:
    """Each source is a path, a data frame or None."""
    tables = {}
    for kind, source in sources.items():
        if source is not None:
            blaming = partial(frames.blaming, source, f"the data frame of {kind}")
            with blaming():
                if frames.is_frame(source):
                    found = frames.to_grid(source, VOCABULARIES[kind])
                else:
                    found = _grid(files.read_bytes(source), kind, encoding)
            tables[kind] = Table(found, blaming)
    return tables


def _grid(content: bytes, kind: str, encoding: str | None) -> Grid:
    vocabulary = VOCABULARIES[kind]
    if workbook.is_workbook(content):
        book = Workbook(content)
        sheet = next((name for name in book.names if _kind(book, name) == kind), None)
        return book.table(sheet, vocabulary)
    text = files.decode(content, encoding)
    if documents.looks_like_json(text):
        found = records.to_grid(documents.parse_json(text), None, vocabulary)
    else:
        found = delimited.to_grid(text, vocabulary)
    if found is None:
        raise InputError(f"there is no header row; a table of {kind} has {vocabulary.example}")
    return found
