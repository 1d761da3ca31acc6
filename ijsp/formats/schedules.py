"""Reading and writing schedules in every format."""

from collections.abc import Mapping

import numpy as np

from ijsp._model import arguments
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike, format_for
from ijsp.formats import (
    bulk,
    delimited,
    foreign_schedules,
    records,
    schedule_json,
    timetables,
    workbook,
)
from ijsp.formats.columns import Columns
from ijsp.formats.grid import Grid, Header
from ijsp.formats.timetables import Reading
from ijsp.formats.titles import VERSION_COLUMN, Vocabulary
from ijsp.instance import Instance
from ijsp.schedule import Schedule

SUFFIXES = {".json": "json", ".csv": "csv"}


def write_schedule(schedule: Schedule, path: PathLike, format: str | None = None) -> None:
    """Saves a schedule with the times of its tasks, atomically.

    Parameters
    ----------
    format
        json or csv. By default the suffix tells.
    """
    arguments.instance_of("schedule", schedule, Schedule)
    render = _as_csv if format_for(path, format, SUFFIXES) == "csv" else schedule_json.render
    files.write_atomically(path, render(schedule))


def _as_csv(schedule: Schedule) -> str:
    names = bulk.Names.of(schedule.instance, delimited.cell)
    columns = *bulk.task_columns(schedule, names), np.arange(len(schedule.sequence))
    template = "%s," * len(columns) + f"{documents.VERSIONS['schedule']}\n"
    header = "job", "step", "machine", *timetables.BOUNDS, "position", VERSION_COLUMN
    return delimited.with_header(header, bulk.filled(template, *columns))


def read_schedule(
    path: PathLike,
    instance: Instance,
    *,
    verify: bool = True,
    columns: Mapping[str, str | None] | None = None,
) -> Schedule:
    """The schedule in a file: our JSON or CSV, a timetable, a sequence, or machine orders.

    A schedule that breaks a constraint raises `InfeasibleError`.

    Parameters
    ----------
    verify
        Whether times and a tardiness in the file must hold for the instance. Without it only
        the order is taken, as for running a plan on changed durations.
    columns
        A timetable's titles for our columns, as in ``{"start": "Inicio"}``.
    """
    reading = examine(path, arguments.instance_of("instance", instance, Instance), columns)
    if verify:
        with files.blaming(path):
            reading.verify()
    return reading.schedule


def examine(
    path: PathLike, instance: Instance, columns: Mapping[str, str | None] | None
) -> Reading:
    """A file's schedule, before the times that it states are verified."""
    vocabulary = timetables.VOCABULARY.choosing(columns)
    with files.blaming(path):
        found = _parse(files.read_bytes(path), instance, vocabulary)
        if isinstance(found, Grid):
            return timetables.from_table(instance, Columns(found, vocabulary))
        return found


def _parse(content: bytes, instance: Instance, vocabulary: Vocabulary) -> Grid | Reading:
    if workbook.is_workbook(content):
        return workbook.Workbook(content).table(None, vocabulary)
    text = files.decode(content)
    del content
    if not documents.looks_like_json(text):
        table = delimited.to_grid(text, vocabulary)
        if table and _is_table(table, instance):
            return table
        return Reading(foreign_schedules.from_text(instance, text))
    document = schedule_json.load(text)
    del text
    members = document if isinstance(document, dict) else {}
    if "format" in members:
        return schedule_json.parse(instance, document)
    is_order = not members.keys().isdisjoint(foreign_schedules.KEYS)
    if not is_order and (table := records.to_grid(document, None, vocabulary)):
        return table
    if isinstance(document, dict):
        return Reading(foreign_schedules.from_members(instance, document))
    return Reading(foreign_schedules.from_lists(instance, document))


def _is_table(table: Grid, instance: Instance) -> bool:
    """Lines of job names, and comments above job numbers, look like a header too."""
    titles = [title.strip() for title in table.header]
    is_prose = titles[0].startswith("#") or ":" in titles[0]
    has_jobs = not set(titles).isdisjoint(instance.job_names or ())
    return table.likeness.header > Header.WORDS or not (is_prose or has_jobs)
