"""Reading and writing instances in every format."""

import warnings
from collections.abc import Mapping
from typing import Any

from ijsp._model import arguments, rules
from ijsp._model.choices import (
    DECIMAL_MARKS,
    MATRIX_FORMATS,
    READ_FORMATS,
    TABLE_FORMATS,
    DecimalMark,
    ReadFormat,
    UnitName,
    WriteFormat,
)
from ijsp._model.clock import Clock
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike, format_for
from ijsp.errors import InputError, Notice
from ijsp.formats import instance_json, unused_columns
from ijsp.formats.assembly import Additions, assembled, beside
from ijsp.formats.grids import delimited, frames, records, workbook
from ijsp.formats.grids.grid import Grid, Header
from ijsp.formats.layouts import (
    authors,
    cicirello,
    flow_shop,
    job_shop_lib,
    matrices,
    number_lines,
    sections,
    task_graph,
)
from ijsp.formats.parsed import Options, Parsed
from ijsp.formats.projects.overriding import taking_project_files
from ijsp.formats.tables import further_tables, own_table, table
from ijsp.formats.tables.further_tables import Table
from ijsp.formats.tables.naming import Naming
from ijsp.formats.tables.priorities import weights_by_cell
from ijsp.instance import Instance

WRITERS = {"json": instance_json.render, "csv": own_table.render, "authors": authors.render}
_LAYOUTS = {
    "authors": authors.parse,
    "sections": sections.parse,
    "cicirello": cicirello.parse,
    "assembly": task_graph.parse,
}
_SUFFIXES: dict[str, WriteFormat] = {".json": "json", ".csv": "csv", ".txt": "authors"}


@taking_project_files
def read(
    path: PathLike | Any,
    format: ReadFormat | None = None,
    *,
    name: str | None = None,
    due_factor: rules.DueFactor | None = None,
    spread: rules.Spread | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    columns: Mapping[str, str | None] | None = None,
    jobs: PathLike | Any = None,
    machines: PathLike | Any = None,
    setups: PathLike | Any = None,
    downtime: PathLike | Any = None,
    crews: PathLike | Any = None,
    actuals: PathLike | Any = None,
    priorities: Mapping[Any, float] | None = None,
    start: Any = None,
    unit: UnitName | None = None,
    day_first: bool | None = None,
    hours: str | Mapping[Any, str] | None = None,
    holidays: Any = None,
    overtime: Any = None,
    now: Any = None,
) -> Instance:
    """The instance in a file or a data frame.

    docs/formats.md describes the formats and the columns of each table. A further table is a file
    or a data frame, and a workbook may have the further tables as sheets instead.

    Parameters
    ----------
    path
        A file, ``"-"`` for standard input, or a data frame of pandas or Polars. A project file,
        whose name ends in .toml, also gives each argument below that is left out.
    format
        The file's layout. By default the content tells.
    name
        The instance in a collection such as OR-Library's, or the sheet in a workbook.
    due_factor
        Supplies or replaces the due dates; see `Instance.with_due_factor`.
    spread
        Gives crisp durations intervals; see `Instance.with_spread`.
    encoding
        The code page of a text file that is neither UTF-8 nor marked as UTF-16 or UTF-32.
    decimal
        ``"."`` or ``","``, for a table whose numbers do not show which it uses.
    columns
        The title of a field's column, as in ``{"job": "Pedido", "setups.duration": "Tiempo:min"}``.
        The table is tasks unless it stands before the field, and a unit may follow the title. None
        says that there is no such column.
    jobs
        A further table of orders, with the columns job and due.
    machines
        A further table of work centres, with the columns machine and count.
    setups
        A further table of set-ups, with the columns machine, from, to and duration.
    downtime
        A further table of closed periods, with the columns machine, start and end.
    crews
        A further table of crews, with the columns crew and count.
    actuals
        A further table of work in progress, with the job, the step, and what has happened to that
        task.
    priorities
        The weight for each priority, as in ``{1: 4, 2: 2, "low": 1}``. The priorities are the cells
        of the column weight, or else of a column with a title such as Priority.
    start
        The date of time 0, as in `Instance`.
    unit
        The unit of all plain numbers: ``"s"``, ``"min"``, ``"h"``, ``"d"``, ``"week"`` or
        ``"workday"``. A title such as "duration (min)" gives the unit too.
    day_first
        Whether 1/4/2027 is in April, for a table in which no date shows it.
    hours
        The weekly working hours, as in `Instance`.
    holidays
        The dates on which all machines are closed.
    overtime
        Periods in which machines are open in spite of their hours, as in `Instance`.
    now
        The time or date at which the columns actual_start and actual_end hold; see
        `Instance.in_progress`.

    Warns
    -----
    Notice
        For input that was accepted, but in a way that its owner should know of.

    Examples
    --------
    >>> from pathlib import Path
    >>> rows = ["job,machine,duration,due", "Axle,Saw,1.5,6", "Axle,Lathe,4,6"]
    >>> _ = Path("shop.csv").write_text("\\n".join(rows))
    >>> ijsp.read("shop.csv").machine_names
    ('Saw', 'Lathe')
    """
    options = Options(
        None if format is None else arguments.choice("format", format, READ_FORMATS),
        None if name is None else arguments.instance_of("name", name, str),
        None if decimal is None else arguments.choice("decimal", decimal, DECIMAL_MARKS),
        needs_due_dates=due_factor is None,
        clock=Clock.of(start, unit, day_first),
        priorities=None if priorities is None else weights_by_cell(priorities),
    )
    factors = None if due_factor is None else rules.due_factors(due_factor)
    sources = {"jobs": jobs, "machines": machines, "setups": setups, "downtime": downtime}
    sources |= {"crews": crews, "actuals": actuals}
    naming = Naming.of(columns)
    tables = further_tables.in_files(sources, naming, encoding)
    with unused_columns.in_one_notice():
        with frames.blaming(path):
            parsed, tables = _open(path, options, naming, encoding, tables)
        if not parsed.data.name and not frames.is_frame(path):
            parsed = parsed._replace(data=parsed.data._replace(name=files.stem(path)))
        return assembled(
            path,
            parsed,
            options,
            Additions(tables, naming, hours, holidays, now, factors, spread, overtime),
        )


def _open(
    source: Any, options: Options, naming: Naming, encoding: str | None, tables: dict[str, Table]
) -> tuple[Parsed, dict[str, Table]]:
    """A source's shop, and the further tables with those in its other sheets."""
    vocabulary = naming.vocabulary("tasks")

    def from_grid(found: Grid, tables: dict[str, Table]) -> tuple[Parsed, dict[str, Table]]:
        return table.parse(found, _beside(options, naming, tables)), tables

    if frames.is_frame(source):
        return from_grid(frames.to_grid(source, vocabulary), tables)
    content = files.read_bytes(source)
    if options.format == "xlsx" or (options.format is None and workbook.is_workbook(content)):
        book = workbook.Workbook(content)
        sheet = further_tables.sheet_of_tasks(book, options.name, naming)
        found = book.table(sheet, vocabulary)
        if found.likeness.header > Header.WORDS:
            tables = further_tables.in_sheets(source, book, sheet, naming, tables) | tables
        return from_grid(found, tables)
    text = files.decode(content, encoding)
    del content
    return _parse(text, _beside(options, naming, tables)), tables


def _beside(options: Options, naming: Naming, tables: dict[str, Table]) -> Options:
    """The options for the tasks, without the titles of a job's values that the orders have."""
    orders_header = tables["jobs"].grid.header if "jobs" in tables else None
    columns = naming.placed(orders_header).by_table["tasks"]
    return beside(options, tables, naming)._replace(columns=columns)


def _parse(text: str, options: Options) -> Parsed:
    vocabulary = table.VOCABULARY.choosing(options.columns)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if options.format == "json" or (options.format is None and documents.looks_like_json(text)):
        return _parse_json(documents.parse_json(text), options)
    found = (
        delimited.to_grid(text, vocabulary) if options.format in (None, *TABLE_FORMATS) else None
    )
    format = options.format or ("csv" if options.columns else _detect(text, found))
    if format in MATRIX_FORMATS:
        _check_no_columns(options)
        return matrices.parse(text, options)
    _check_no_name(options)
    if format not in TABLE_FORMATS:
        _check_no_columns(options)
        return _LAYOUTS[format](text)
    if found is None:
        raise InputError(f"there is no header row; a table has one, as in {vocabulary.example}")
    return table.parse(found, options)


def _parse_json(document: Any, options: Options) -> Parsed:
    lent = job_shop_lib.find(document)
    if lent is None and not instance_json.is_meant(document):
        vocabulary = table.VOCABULARY.choosing(options.columns)
        if found := records.to_grid(document, options.name, vocabulary):
            return table.parse(found, options)
        raise InputError(
            'the JSON holds no instance: neither "format": "ijsp-instance", nor a list of records '
            'with a job, a machine and a duration, nor the "duration_matrix" of job-shop-lib'
        )
    _check_no_name(options)
    _check_no_columns(options)
    return instance_json.parse(document) if lent is None else job_shop_lib.parse(lent)


def _check_no_name(options: Options) -> None:
    if options.name is not None:
        raise InputError("the file holds one instance, so there is none to choose with --name")


def _check_no_columns(options: Options) -> None:
    if options.columns:
        raise InputError("the file is not a table, so there is no column to name with --column")


def _detect(text: str, found: Grid | None) -> str:
    """The format of text, except that any one of the matrix layouts stands for them all."""
    if cicirello.fits(text):
        return "cicirello"
    if found and found.likeness.header > Header.WORDS:
        return "csv"
    first = next(number_lines.data_lines(text), None)
    counts = first.tokens if first else []
    # Numbers below as many titles are a table's first row, unless the titles are Taillard's.
    is_row = (
        found and 2 < len(counts) == found.likeness.titles and "nb of" not in text[:500].lower()
    )
    if task_graph.fits(text):
        return "assembly"
    has_counts = len(counts) in (2, 3, 6) and counts[1].isdigit()
    if matrices.is_collection(text) or flow_shop.fits(text) or (has_counts and not is_row):
        return "jsplib"
    if len(counts) == 1 and counts[0].isdigit():
        return "authors"
    if found:
        return "csv"
    raise InputError(
        f"the format is not recognised{f' at line {first.number}' if first else ''}; a table needs "
        "a header row with the columns job, machine and duration, and a benchmark file begins "
        "with its numbers of jobs and machines"
    )


def render(instance: Instance, format: str) -> str:
    """The text of an instance. It is refused unless it reads back as the same shop."""
    text = WRITERS[arguments.choice("the format to write", format, WRITERS)](instance)
    if format == "csv":
        try:
            with warnings.catch_warnings(action="ignore", category=Notice):
                parsed = _parse(files.decode(text.encode()), Options(format))
            same = _labels(Instance._from_data(parsed.data)) == _labels(instance)
        except InputError:
            same = False
        if not same:
            raise InputError(
                "CSV cannot hold this instance's names: those of idle machines, names that "
                "differ only in case or spacing, or job numbers or steps out of order; "
                "write JSON instead"
            )
    return text


def _labels(instance: Instance) -> tuple[object, ...]:
    """The names of the jobs and of each task's machines and family, and the idle machines'."""
    machines = instance._modes.machines.tolist()
    idle = len(instance.machine_names or ()) and instance.num_machines - len(set(machines))
    jobs = list(map(instance.job_name, range(instance.num_jobs)))
    return (
        jobs,
        list(map(instance.machine_name, machines)),
        instance.families,
        instance._step_names,
        idle,
    )


def write(instance: Instance, path: PathLike, format: WriteFormat | None = None) -> None:
    """Saves an instance, atomically. Data that the format cannot hold raises `InputError`.

    Parameters
    ----------
    instance
        The shop to save.
    path
        The file to write.
    format
        The file's layout. By default the suffix tells: .json, .csv, or .txt for ``"authors"``.

    Examples
    --------
    >>> shop = ijsp.load("i-ft06")
    >>> ijsp.write(shop, "shop.json")
    >>> ijsp.read("shop.json") == shop
    True
    """
    arguments.instance_of("instance", instance, Instance)
    format = format_for(path, format, _SUFFIXES)
    with files.blaming(path):
        text = render(instance, format)
    files.write_atomically(path, text)
