"""Reading and writing schedules in every format."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ijsp._model import arguments
from ijsp._model.choices import ScheduleFormat
from ijsp._model.clock import Clock, spelt, to_minutes_up
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike, format_for
from ijsp.errors import InputError
from ijsp.formats import bulk
from ijsp.formats.grids import delimited, frames, records, workbook
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.grid import Grid, Header, choosing_by
from ijsp.formats.grids.titles import VERSION_COLUMN, Vocabulary
from ijsp.formats.plans import (
    foreign_schedules,
    plan_rows,
    plan_workbook,
    schedule_json,
    timetables,
)
from ijsp.formats.plans.timetables import Reading
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation, simulated

SUFFIXES: dict[str, ScheduleFormat] = {
    ".json": "json",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".html": "html",
}


def check_possible(path: PathLike) -> None:
    """Raises now what a wrong suffix or a missing extra would raise after a long search."""
    format = format_for(path, None, SUFFIXES)
    if format == "xlsx":
        plan_workbook.check_possible()
    if format == "html":
        from ijsp.page import document

        document.check_possible()


def write_schedule(
    schedule: Schedule,
    path: PathLike,
    format: ScheduleFormat | None = None,
    *,
    simulation: Simulation | None = None,
) -> None:
    """Saves a schedule with the times of its tasks, atomically.

    Parameters
    ----------
    schedule
        The plan to save.
    path
        The file to write.
    format
        The file's layout. By default the suffix tells. ``"xlsx"`` needs the extra ``excel``.
        ``"html"`` needs the extra ``page``, and is a page to look at and to print, which
        `read_schedule` cannot read back.
    simulation
        A simulation of this schedule, for the jobs' risks in a workbook, on a page or in a plan
        with dates. By default it is ``simulate(schedule)``.

    Examples
    --------
    >>> shop = ijsp.load("i-ft06")
    >>> schedule = ijsp.dispatching.run(shop)
    >>> ijsp.write_schedule(schedule, "plan.csv")
    >>> ijsp.read_schedule("plan.csv", shop) == schedule
    True
    """
    arguments.instance_of("schedule", schedule, Schedule)
    format = format_for(path, format, SUFFIXES)
    files.write_atomically(path, _rendered(schedule, format, simulation))


def _rendered(
    schedule: Schedule, format: ScheduleFormat, simulation: Simulation | None
) -> str | bytes:
    if format == "html":
        from ijsp.page import document  # only here, since it loads the solver

        return document.of_plan(schedule, simulated(schedule, simulation))
    if format == "xlsx":
        return plan_workbook.render(schedule, simulated(schedule, simulation))
    dates = None
    if schedule.instance.start is not None:
        safe = simulated(schedule, simulation).completion_quantile(SAFE_LEVEL)
        dates = spelt(to_minutes_up(schedule.instance.dates(safe))).tolist()
    return (_as_csv if format == "csv" else schedule_json.render)(schedule, dates)


def _as_csv(schedule: Schedule, safe_dates: list[str] | None) -> str:
    columns = bulk.task_columns(schedule, delimited.cell)
    if safe_dates is not None:
        columns[plan_rows.SAFE_DATE] = np.array(safe_dates)[schedule.sequence]
    columns[VERSION_COLUMN] = np.full(
        len(schedule.sequence), bulk.schedule_version(schedule.instance)
    )
    for title, texts in schedule._carried_columns().items():
        columns[title] = bulk.spelt_out(texts, delimited.cell)
    template = ",".join(["%s"] * len(columns)) + "\n"
    return delimited.with_header(list(columns), bulk.filled(template, *columns.values()))


def read_schedule(
    path: PathLike | Any,
    instance: Instance,
    *,
    verify: bool = True,
    columns: Mapping[str, str | None] | None = None,
    adapt: bool = False,
    day_first: bool | None = None,
) -> Schedule:
    """The schedule in a file or a data frame: ours, a timetable, a sequence, or machine orders.

    Parameters
    ----------
    path
        A file, ``"-"`` for standard input, or a data frame of pandas or Polars.
    instance
        The shop that the schedule is for.
    verify
        Whether the times and a tardiness in the file must hold for the instance. With False only
        the order is taken, as for running a plan on changed durations.
    columns
        A timetable's titles for our columns, as in ``{"start": "Inicio"}``.
    adapt
        Whether the shop may have gained or lost tasks, as for the `warm_start` of `solve`. Only the
        order is taken then, and the tasks' earliest starts for the `freeze` of `solve`.
    day_first
        Whether 1/4/2027 is in April, for a table in which no date shows it.

    Raises
    ------
    InfeasibleError
        If the schedule breaks a constraint.
    """
    arguments.instance_of("instance", instance, Instance)
    reading = examine(path, instance, columns, day_first, adapt)
    if verify and not adapt:
        with frames.blaming(path):
            reading.verify()
    return reading.schedule


def examine(
    source: Any,
    instance: Instance,
    columns: Mapping[str, str | None] | None,
    day_first: bool | None,
    adapts: bool = False,
) -> Reading:
    """A file's schedule, before the times that it states are verified."""
    vocabulary = plan_rows.VOCABULARY.choosing(columns)
    clock = instance._clock.agreeing(Clock.of(None, None, day_first))
    with frames.blaming(source), choosing_by("save the plan's table in a file of its own"):
        found = _parse(source, instance, vocabulary, adapts)
        if not isinstance(found, Grid):
            return found
        rows = plan_rows.rows_of(Columns(found, vocabulary, clock))
        return (
            Reading(timetables.adapted(instance, rows))
            if adapts
            else timetables.from_rows(instance, rows)
        )


def _parse(source: Any, instance: Instance, vocabulary: Vocabulary, adapts: bool) -> Grid | Reading:
    if frames.is_frame(source):
        return frames.to_grid(source, vocabulary)
    content = files.read_bytes(source)
    if workbook.is_workbook(content):
        return workbook.Workbook(content).table(None, vocabulary)
    text = files.decode(content)
    del content
    if text.lstrip()[:14].lower() == "<!doctype html":
        raise InputError("a page cannot be read back; save the plan as .json, .csv or .xlsx too")
    if not documents.looks_like_json(text):
        table = delimited.to_grid(text, vocabulary)
        if table and _is_table(table, instance):
            return table
        return Reading(foreign_schedules.from_text(instance, text))
    document = schedule_json.load(text)
    del text
    members = document if isinstance(document, dict) else {}
    if "format" in members:
        return schedule_json.parse(instance, document, adapts)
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
