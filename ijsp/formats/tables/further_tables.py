"""Finding the tables that go with a shop's tasks: in other sheets, and in other files."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, NamedTuple

from ijsp._model.arguments import shown
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike
from ijsp.errors import InputError, notify
from ijsp.formats import inventory
from ijsp.formats.grids import delimited, frames, grid, records, workbook
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import Vocabulary, kind_of, squeezed
from ijsp.formats.grids.workbook import Workbook
from ijsp.formats.tables import actuals, table, work_centres
from ijsp.formats.tables.naming import FURTHER_TABLES, Naming

#: The names of sheets that say what they hold.
_SHEETS = {
    "setups": "setup|changeover",
    "downtime": "down|maint|closed|closure|outage|unavail|break|stop|holiday",
    "machines": "machine|workcent|resource|capacit",
    "jobs": "job|order",
    "actuals": "actual|wip|progress|booking|confirmation",
    "crews": "crew|team|labou?r|staff|operator|people",
}
#: Their periods may be the very opposite of downtime.
_OTHER_PERIODS = re.compile("avail|shift|open|hours|calend|plan|schedul")
_KEYS = {"job", "machine"}


class Sheet(NamedTuple):
    """A table's source, where a project file names the sheet as well as the workbook."""

    path: PathLike
    name: str

    @contextmanager
    def blaming(self) -> Iterator[None]:
        with files.blaming(self.path), files.naming(f"sheet {shown(self.name)}"):
            yield


class Table(NamedTuple):
    grid: Grid
    #: Puts the file or the sheet in front of an error.
    blaming: Callable[[], AbstractContextManager[None]]
    #: The sheet that was named as its source, if any.
    sheet: Sheet | None = None


def _kinds_by_name(sheet: str) -> list[str]:
    return [kind for kind, pattern in _SHEETS.items() if re.search(pattern, squeezed(sheet))]


def _fields(book: Workbook, sheet: str, vocabulary: Vocabulary) -> set[str]:
    """Those that the sheet has a title for. None, if it lacks a title that the user has named."""
    found = book.peek(sheet, vocabulary)
    if found is None or not all((known := vocabulary.known(found.header)).values()):
        return set()
    return set(map(kind_of, [*known, *vocabulary.guesses(found.header), *vocabulary.omitted]))


def _kind(book: Workbook, sheet: str, naming: Naming) -> str | None:
    """What a sheet holds, by its columns and then by its name."""
    by_name = _kinds_by_name(sheet)
    of_tasks = _fields(book, sheet, table.VOCABULARY)
    of_tasks |= _fields(book, sheet, naming.vocabulary("tasks"))
    if as_orders := book.peek(sheet, naming.vocabulary("jobs")):
        naming = naming.placed(as_orders.header)
    fields = {kind: _fields(book, sheet, naming.vocabulary(kind)) for kind in FURTHER_TABLES}
    by_title = [kind for kind in fields if fields[kind] and any(naming.by_table[kind].values())]
    expected = [*by_name, *by_title]
    # Their titles are common ones, so these two are known only by a name or by the user's titles.
    has_work = not of_tasks.isdisjoint(["duration", "per_piece"])
    is_booked = "job" in fields["actuals"] and not fields["actuals"].isdisjoint(actuals.FIELDS)
    has_steps = not fields["actuals"].isdisjoint(["step", "actual_machine"])
    if "actuals" in expected and is_booked and has_steps and not has_work:
        return "actuals"
    if "crews" in expected and fields["crews"] >= {"crew", "count"} and not of_tasks & _KEYS:
        return "crews"
    if "job" in fields["jobs"]:
        has_values = "due" in fields["jobs"] or ("jobs" in expected and len(fields["jobs"]) > 1)
        if has_values and "machine" not in of_tasks:
            return "jobs"
        found = book.peek(sheet, table.VOCABULARY)
        if found and "job" in table.VOCABULARY.known(found.header):
            return None
    for kind in *expected, *FURTHER_TABLES:
        vocabulary, present = FURTHER_TABLES[kind], fields[kind]
        if kind in ("jobs", "crews", "actuals"):
            continue
        if kind in by_name[:1] and kind != "machines" and present >= set(vocabulary.keys):
            return kind  # a missing column is then an error in that sheet
        if "setup" in present or (kind == "setups" and kind in by_title and "duration" in present):
            present = present | {"duration", "machine"}
        if not present.isdisjoint(work_centres.DETAILS) and kind in expected:
            present = present | {"count"}
        may_be_open = kind == "downtime" and (by_name or _OTHER_PERIODS.search(squeezed(sheet)))
        is_doubtful = "job" in of_tasks or may_be_open
        if present >= set(vocabulary.required) and (kind in expected or not is_doubtful):
            return kind
    return None


def sheet_of_tasks(book: Workbook, name: str | None, naming: Naming) -> str:
    """A sheet of actuals has jobs and machines too, but is no rival."""
    may_be_actuals = [
        sheet
        for sheet in book.names
        if "actuals" in _kinds_by_name(sheet) or naming.by_table["actuals"]
    ]
    passed_over = [sheet for sheet in may_be_actuals if _kind(book, sheet, naming) == "actuals"]
    return book.choose(name, naming.vocabulary("tasks"), passed_over)


def in_sheets(
    path: PathLike, book: Workbook, of_tasks: str, naming: Naming, in_files: Mapping[str, Table]
) -> dict[str, Table]:
    """The tables in the other visible sheets, but for the kinds that are `in_files`."""
    named = [given.sheet for given in in_files.values() if given.sheet is not None]
    taken = {sheet.name for sheet in named if files.is_same_file(sheet.path, path)}
    sheets: dict[str, str] = {}
    for sheet in _filled_sheets(book, "tasks", taken):
        if sheet == of_tasks:
            continue
        kind = None if sheet in book.hidden else _kind(book, sheet, naming)
        if kind is None:
            notify(f"the sheet {shown(sheet)} is not used{_why_unused(book, sheet)}")
        elif kind in in_files:
            notify(f"--{kind} takes the place of the sheet {shown(sheet)}")
        elif sheets.setdefault(kind, sheet) != sheet:
            both = f"{shown(sheets[kind])} and {shown(sheet)}"
            raise InputError(f"the sheets {both} each hold a table of {kind}; join them in one")
        elif kind not in _kinds_by_name(sheet):
            notify(f"the sheet {shown(sheet)} is read as the table of {kind}")
    inventory.current().sheets |= {"tasks": of_tasks, **sheets}
    return {
        kind: Table(book.table(sheet, naming.vocabulary(kind)), Sheet(path, sheet).blaming)
        for kind, sheet in sheets.items()
    }


def _filled_sheets(book: Workbook, kind: str, taken: Collection[str] = ()) -> list[str]:
    """Also notes them in the inventory, under the kind of table that the workbook is given for."""
    sheets = [sheet for sheet in book.names if sheet not in taken and not book.is_empty(sheet)]
    inventory.current().workbooks[kind] = sheets
    return sheets


def _why_unused(book: Workbook, sheet: str) -> str:
    """The rest of the sentence "the sheet is not used"."""
    if sheet in book.hidden:
        return ", since it is hidden"
    periods = FURTHER_TABLES["downtime"]
    if _fields(book, sheet, periods) >= set(periods.required):
        return (
            "; if its periods are those in which a machine is closed, name the sheet Downtime, "
            "and give working hours with --hours"
        )
    if kinds := _kinds_by_name(sheet):
        vocabulary = FURTHER_TABLES[kinds[0]]
        return (
            f"; a table of {kinds[0]} has {vocabulary.example}, and "
            f"{vocabulary.advice('FIELD')} names other titles"
        )
    return ""


def in_files(sources: Mapping[str, Any], naming: Naming, encoding: str | None) -> dict[str, Table]:
    """Each source is a path, a `Sheet`, a data frame or None."""
    tables = {}
    books: dict[PathLike, Workbook] = {}
    for kind, source in sources.items():
        if isinstance(source, Sheet):
            with files.blaming(source.path):
                if source.path not in books:
                    books[source.path] = _book_with(source)
                found = books[source.path].table(source.name, naming.vocabulary(kind))
            tables[kind] = Table(found, source.blaming, source)
            inventory.current().sheets[kind] = source.name
        elif source is not None:
            blaming = partial(frames.blaming, source, f"the data frame of {kind}")
            with blaming():
                if frames.is_frame(source):
                    found = frames.to_grid(source, naming.vocabulary(kind))
                else:
                    found = _grid(files.read_bytes(source), kind, naming, encoding)
            tables[kind] = Table(found, blaming)
    return tables


def _book_with(sheet: Sheet) -> Workbook:
    content = files.read_bytes(sheet.path)
    if not workbook.is_workbook(content):
        raise InputError(f"this is no workbook, so it has no sheet {shown(sheet.name)}")
    return Workbook(content)


def _grid(content: bytes, kind: str, naming: Naming, encoding: str | None) -> Grid:
    vocabulary = naming.vocabulary(kind)
    if workbook.is_workbook(content):
        book = Workbook(content)
        sheet = inventory.current().sheets[kind] = _sheet_of(book, kind, naming)
        return book.table(sheet, vocabulary)
    text = files.decode(content, encoding)
    if documents.looks_like_json(text):
        document = documents.parse_json(text)
        key = kind if isinstance(document, dict) and kind in document else None
        with grid.choosing_by(f"give the right list the key {kind}"):
            found = records.to_grid(document, key, vocabulary)
    else:
        found = delimited.to_grid(text, vocabulary)
    if found is None:
        raise InputError(f"there is no header row; a table of {kind} has {vocabulary.example}")
    return found


def _sheet_of(book: Workbook, kind: str, naming: Naming) -> str:
    """In a workbook that was given for this one kind of table."""
    visible = [sheet for sheet in _filled_sheets(book, kind) if sheet not in book.hidden]
    fitting = [sheet for sheet in visible if _kind(book, sheet, naming) == kind]
    if len(fitting) > 1:
        others = ", ".join(map(shown, fitting[1:]))
        notify(f"the table of {kind} is the sheet {shown(fitting[0])}, and not {others}")
    if fitting:
        return fitting[0]
    named = next((sheet for sheet in visible if squeezed(sheet) == kind), None)
    with grid.choosing_by(f"give the right sheet the name {kind.title()}"):
        return book.choose(named, naming.vocabulary(kind))
