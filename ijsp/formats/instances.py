"""Reading and writing instances in every format."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ijsp._model import arguments, rules
from ijsp._model.instance_data import InstanceData, dated
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike, format_for
from ijsp.errors import InputError, Notice, notify
from ijsp.formats import (
    authors,
    delimited,
    further_tables,
    instance_json,
    job_shop_lib,
    machine_tables,
    matrices,
    number_lines,
    records,
    sections,
    table,
    workbook,
)
from ijsp.formats.grid import Grid, Header
from ijsp.formats.parsed import Options, Parsed
from ijsp.instance import Instance

_TABLES = "csv", "tsv"
_MATRICES = "jsplib", "taillard", "twt", "fjsplib"
READ_FORMATS = "json", *_TABLES, "xlsx", "authors", *_MATRICES, "sections"
WRITERS = {"json": instance_json.render, "csv": table.render, "authors": authors.render}
_SUFFIXES = {".json": "json", ".csv": "csv", ".txt": "authors"}


def read(
    path: PathLike,
    format: str | None = None,
    *,
    name: str | None = None,
    due_factor: rules.DueFactor | None = None,
    spread: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    machines: PathLike | None = None,
    setups: PathLike | None = None,
    downtime: PathLike | None = None,
) -> Instance:
    """The instance in a file. What its owner should know is warned of with `Notice`.

    Parameters
    ----------
    path
        A file, or ``"-"`` for standard input.
    format
        json, csv, tsv, xlsx, authors, jsplib, taillard, twt, fjsplib or sections. By default the
        content tells.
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
        A table's titles for our columns, as in ``{"job": "Pedido"}``. None leaves one out.
    machines, setups, downtime
        Files with further tables: machine and count; machine, from, to and duration; machine,
        start and end. A workbook may have them as sheets instead.
    """
    options = Options(
        None if format is None else arguments.choice("format", format, READ_FORMATS),
        None if name is None else arguments.instance_of("name", name, str),
        None if decimal is None else arguments.choice("decimal", decimal, (".", ",")),
        needs_due_dates=due_factor is None,
        columns=table.VOCABULARY.choosing(columns).chosen,
    )
    factors = None if due_factor is None else rules.due_factors(due_factor)
    with files.blaming(path):
        parsed, sheets = _open(path, options, encoding)
        data = parsed.data._replace(name=parsed.data.name or files.stem(path))
        if factors:
            undated = data._replace(due_dates=np.zeros_like(data.due_dates))
            instance = Instance._from_data(undated, parsed.place).with_due_factor(*factors)
            if dated(data.due_dates).any() and not _has_placeholders(data):
                notify("--due-factor replaces the due dates that the file has")
        else:
            instance = Instance._from_data(data, parsed.place)
            if _has_placeholders(data):
                notify(
                    f"every job is due at {arguments.plain(instance.due_dates[0, 0])}, which looks "
                    "like a placeholder; --due-factor 1.4 1.7 replaces the due dates, and "
                    "--criterion makespan needs none"
                )
        instance = instance if spread is None else instance.with_spread(spread)
    paths = {"machines": machines, "setups": setups, "downtime": downtime}
    tables = sheets | further_tables.in_files(paths, encoding)
    return machine_tables.applied(instance, tables, decimal, parsed.unit)


def _has_placeholders(data: InstanceData) -> bool:
    """Whether all jobs share one crisp due date, far past the work of any job or machine."""
    due, upper = data.due_dates, data.durations[:, 1]
    if len(due) < 3 or np.isinf(due[0, 0]) or (due != due[0, 0]).any():
        return False
    jobs = data.features.per_option(np.arange(len(due)).repeat(data.job_lengths))
    owners = data.machines.astype(np.int64), jobs
    work = max(np.bincount(owner, upper).max() for owner in owners)
    release = 0 if data.release_dates is None else data.release_dates.max()
    return bool(due[0, 0] > 5 * work + release)


def _open(
    path: PathLike, options: Options, encoding: str | None
) -> tuple[Parsed, dict[str, machine_tables.Table]]:
    """A file's shop, and the further tables in its other sheets."""
    content, vocabulary = files.read_bytes(path), table.VOCABULARY.choosing(options.columns)
    if options.format == "xlsx" or (options.format is None and workbook.is_workbook(content)):
        book = workbook.Workbook(content)
        sheet = book.choose(options.name, vocabulary)
        parsed = table.parse(book.table(sheet, vocabulary), options)
        return parsed, further_tables.in_sheets(path, book, sheet)
    text = files.decode(content, encoding)
    del content
    return _parse(text, options), {}


def _parse(text: str, options: Options) -> Parsed:
    vocabulary = table.VOCABULARY.choosing(options.columns)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if options.format == "json" or (options.format is None and documents.looks_like_json(text)):
        return _parse_json(documents.parse_json(text), options)
    found = delimited.to_grid(text, vocabulary) if options.format in (None, *_TABLES) else None
    format = options.format or ("csv" if options.columns else _detect(text, found))
    if format in _MATRICES:
        _check_no_columns(options)
        return matrices.parse(text, options)
    _check_no_name(options)
    if format not in _TABLES:
        _check_no_columns(options)
        return authors.parse(text) if format == "authors" else sections.parse(text)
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
    if found and found.likeness.header > Header.WORDS:
        return "csv"
    first = next(number_lines.data_lines(text), None)
    counts = first.tokens if first else []
    # Numbers below as many titles are a table's first row, unless the titles are Taillard's.
    is_row = (
        found and 2 < len(counts) == found.likeness.titles and "nb of" not in text[:500].lower()
    )
    has_counts = len(counts) in (2, 3, 6) and counts[1].isdigit()
    if matrices.is_collection(text) or (has_counts and not is_row):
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
                "differ only in case or spacing, or job numbers out of order; write JSON instead"
            )
    return text


def _labels(instance: Instance) -> tuple[object, ...]:
    """The names of the jobs and of each task's machines and family, and the idle machines'."""
    machines = instance._options.machines.tolist()
    idle = len(instance.machine_names or ()) and instance.num_machines - len(set(machines))
    jobs = list(map(instance.job_name, range(instance.num_jobs)))
    return jobs, list(map(instance.machine_name, machines)), instance.families, idle


def write(instance: Instance, path: PathLike, format: str | None = None) -> None:
    """Saves an instance, atomically. Data that the format cannot hold raises `InputError`.

    Parameters
    ----------
    format
        json, csv or authors. By default the suffix tells: .json, .csv or .txt.
    """
    arguments.instance_of("instance", instance, Instance)
    format = format_for(path, format, _SUFFIXES)
    with files.blaming(path):
        text = render(instance, format)
    files.write_atomically(path, text)
