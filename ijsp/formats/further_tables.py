"""Finding the tables that go with a shop's tasks: in other sheets, and in other files."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from ijsp._model.arguments import shown
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike
from ijsp.errors import InputError, notify
from ijsp.formats import delimited, records, table, workbook
from ijsp.formats.grid import Grid
from ijsp.formats.machine_tables import VOCABULARIES, Table
from ijsp.formats.titles import Vocabulary, kind_of, squeezed
from ijsp.formats.workbook import Workbook

#: The names of sheets that say what they hold.
_SHEETS = {
    "setups": "setup|changeover",
    "downtime": "down|maint|closed|closure|outage|unavail|break|stop|holiday",
    "machines": "machine|workcent|resource|capacit",
}
#: Their periods may be the very opposite of downtime.
_OTHER_PERIODS = re.compile("avail|shift|open|hours|calend|plan|schedul")


@contextmanager
def _in_sheet(path: PathLike, name: str) -> Iterator[None]:
    with files.blaming(path):
        try:
            yield
        except InputError as error:
            raise InputError(f"sheet {shown(name)}: {error}") from None


def _columns(found: Grid | None, vocabulary: Vocabulary) -> set[str]:
    header = [] if found is None else found.header
    return set(map(kind_of, [*vocabulary.known(header), *vocabulary.guesses(header)]))


def _kind(book: Workbook, name: str) -> str | None:
    """What a sheet holds, by its columns and then by its name."""
    of_tasks = book.peek(name, table.VOCABULARY)
    if of_tasks and "job" in table.VOCABULARY.known(of_tasks.header):
        return None
    named = [kind for kind, pattern in _SHEETS.items() if re.search(pattern, squeezed(name))]
    for kind in *named, *VOCABULARIES:
        vocabulary = VOCABULARIES[kind]
        present = _columns(book.peek(name, vocabulary), vocabulary)
        present |= {"duration", "machine"} if "setup" in present else set()
        if kind in named[:1] and kind != "machines" and present >= set(vocabulary.keys):
            return kind
        is_doubtful = "job" in _columns(of_tasks, table.VOCABULARY) or (
            kind == "downtime" and _OTHER_PERIODS.search(squeezed(name))
        )
        if present >= set(vocabulary.required) and (kind in named or not is_doubtful):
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


def in_files(paths: Mapping[str, PathLike | None], encoding: str | None) -> dict[str, Table]:
    tables = {}
    for kind, path in paths.items():
        if path is not None:
            with files.blaming(path):
                found = _grid(files.read_bytes(path), kind, encoding)
            tables[kind] = Table(found, partial(files.blaming, path))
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
