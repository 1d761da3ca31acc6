"""Reading and writing instances in every format."""

import warnings
from itertools import islice

import numpy as np

from ijsp._model import arguments, rules
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike, format_for
from ijsp.errors import InputError, Notice, notify
from ijsp.formats import authors, grid, instance_json, matrices, number_lines, table, workbook
from ijsp.formats.parsed import Options, Parsed
from ijsp.instance import Instance

_TABLES = "csv", "tsv"
_MATRICES = "jsplib", "taillard", "twt"
READ_FORMATS = "json", *_TABLES, "xlsx", "authors", *_MATRICES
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
) -> Instance:
    """The instance in a file. What its owner should know is warned of with `Notice`.

    Parameters
    ----------
    format
        json, csv, tsv, xlsx, authors, jsplib, taillard or twt. By default the content tells.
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
    """
    options = Options(
        None if format is None else arguments.choice("format", format, READ_FORMATS),
        None if name is None else arguments.instance_of("name", name, str),
        None if decimal is None else arguments.choice("decimal", decimal, (".", ",")),
        needs_due_dates=due_factor is None,
    )
    factors = None if due_factor is None else rules.due_factors(due_factor)
    with files.blaming(path):
        data, place, undated = _parse(files.read_bytes(path), options, encoding)
        if factors:
            data = data._replace(due_dates=np.zeros_like(data.due_dates))
        elif undated:
            raise InputError(
                f"{undated} has no due date; add due dates, or have them made from each job's "
                "total duration with --due-factor 1.4 1.7 (in Python, due_factor=(1.4, 1.7))"
            )
        stem = "".join(c if c.isprintable() else "?" for c in files.as_path(path).stem)
        instance = Instance._from_data(data._replace(name=data.name or stem), place)
        if factors:
            instance = instance.with_due_factor(*factors)
        elif _has_placeholders(instance):
            notify(
                f"every job is due at {arguments.plain(instance.due_dates[0, 0])}, which looks "
                "like a placeholder; --due-factor 1.4 1.7 replaces the due dates"
            )
        return instance if spread is None else instance.with_spread(spread)


def _has_placeholders(instance: Instance) -> bool:
    """Whether all jobs share one crisp due date, far past the work of any job or machine."""
    if instance.num_jobs < 3 or np.ptp(instance.due_dates) > 0:
        return False
    upper = instance.durations[:, 1]
    work = max(np.bincount(owner, upper).max() for owner in (instance.machines, instance.task_jobs))
    return bool(instance.due_dates[0, 0] > 5 * work + instance.release_dates.max())


def _parse(content: bytes, options: Options, encoding: str | None = None) -> Parsed:
    if options.format == "xlsx" or (options.format is None and workbook.is_workbook(content)):
        return table.parse(workbook.to_grid(content, options.name), options)
    text = files.decode(content, encoding)
    format = options.format or _detect(text)
    if format in _MATRICES:
        return matrices.parse(text, options)
    if options.name is not None:
        raise InputError("the file holds one instance, so there is none to choose with --name")
    if format in _TABLES:
        found = grid.from_text(text)
        if found is None:
            raise InputError("there is no header row with the columns job and machine")
        return table.parse(found, options)
    return instance_json.parse(text) if format == "json" else authors.parse(text)


def _detect(text: str) -> str:
    """The format, except that any one of the matrix layouts stands for all three."""
    if not text or text.isspace():
        raise InputError("the file is empty")
    if documents.looks_like_json(text):
        return "json"
    if grid.from_text(text):
        return "csv"
    lines = list(islice(number_lines.data_lines(text), 1))
    counts = lines[0].tokens if lines else []
    if matrices.is_collection(text) or (len(counts) in (2, 6) and counts[1].isdigit()):
        return "jsplib"
    if len(counts) == 1 and counts[0].isdigit():
        return "authors"
    where = f" at line {lines[0].number}" if lines else ""
    raise InputError(
        f"the format is not recognised{where}; a table needs a header row with the columns job, "
        "machine and duration, and a benchmark file begins with its numbers of jobs and machines"
    )


def render(instance: Instance, format: str) -> str:
    """The text of an instance. It is refused unless it reads back as the same shop."""
    text = WRITERS[arguments.choice("the format to write", format, WRITERS)](instance)
    if format == "csv":
        try:
            with warnings.catch_warnings(action="ignore", category=Notice):
                parsed = _parse(text.encode(), Options(format))
            same = _labels(Instance._from_data(parsed.data)) == _labels(instance)
        except InputError:
            same = False
        if not same:
            raise InputError(
                "CSV cannot hold this instance's names: those of idle machines, names that "
                "differ only in case or spacing, or job numbers out of order; write JSON instead"
            )
    return text


def _labels(instance: Instance) -> tuple[list[str], list[str], int]:
    """The jobs' names, each task's machine's name, and how many idle machines have a name."""
    machines = instance.machines.tolist()
    idle = len(instance.machine_names or ()) and instance.num_machines - len(set(machines))
    jobs = list(map(instance.job_name, range(instance.num_jobs)))
    return jobs, list(map(instance.machine_name, machines)), idle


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
