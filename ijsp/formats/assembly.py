"""Making one instance of a file's tasks, the further tables and the clock."""

import datetime as dt
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ijsp._model import arguments, feature_objects, progress, reach, rules, shifts
from ijsp._model.clock import WORKDAY, Clock, spelt
from ijsp._model.instance_data import InstanceData, check, dated
from ijsp._model.overtime import with_overtime
from ijsp._model.work import Work
from ijsp.errors import InputError, notify
from ijsp.formats import inventory
from ijsp.formats.grids import frames
from ijsp.formats.grids.columns import Columns
from ijsp.formats.parsed import Options, Parsed
from ijsp.formats.tables import (
    actuals,
    bookings,
    crews,
    machine_tables,
    orders,
    priorities,
    task_times,
    work_centres,
)
from ijsp.formats.tables.further_tables import Table
from ijsp.formats.tables.naming import Naming
from ijsp.formats.tables.plant import Plant
from ijsp.instance import Instance

#: A longer time without any release gets a notice.
_FAR_YEARS = 5
#: In the order of reading, since the work centres bring machines that the others may name.
_ABOUT_MACHINES = {
    "machines": work_centres.add,
    "setups": machine_tables.add_setups,
    "downtime": machine_tables.add_downtime,
}


class Additions(NamedTuple):
    """The arguments of `read` that apply to a shop from any source."""

    tables: Mapping[str, Table]
    naming: Naming
    hours: Any = None
    holidays: Any = None
    now: Any = None
    due_factors: tuple[float, float] | None = None
    spread: rules.Spread | None = None
    overtime: Any = None


def assembled(source: Any, parsed: Parsed, options: Options, more: Additions) -> Instance:
    """Errors in `parsed` are put down to `source`."""
    more.naming.check_tables(more.tables)
    instance = _assembled(source, parsed, options, more)
    _note_far_release(instance)
    _note_release_after_due(instance)
    return instance


def _assembled(source: Any, parsed: Parsed, options: Options, more: Additions) -> Instance:
    options = beside(options, more.tables, more.naming)
    with frames.blaming(source):
        clock = parsed.data.clock.agreeing(options.clock)
        inventory.current().unit = clock.complete().unit
        if clock.work_unit == WORKDAY and parsed.data.clock.work_unit != WORKDAY:
            raise InputError(shifts.WORKDAYS_NEED_TABLE)
        parsed = parsed._replace(data=parsed.data._replace(clock=clock))
    parsed = _with_orders(source, parsed, options, more)
    parsed = _with_crews(source, parsed, options, more)
    with frames.blaming(source):
        instance = _dated(parsed, more.due_factors)
        instance = instance if more.spread is None else instance.with_spread(more.spread)
    others = parsed.now, more.hours, more.holidays, more.overtime, more.now
    adds_nothing = not more.tables and not parsed.begun and all(each is None for each in others)
    if adds_nothing and not (parsed.work and parsed.work.in_workdays):
        return instance

    work = parsed.work or Work.of(parsed.data)
    plant = Plant(instance._data._replace(clock=clock), work, options)
    for kind, add in _ABOUT_MACHINES.items():
        if kind in more.tables:
            with more.tables[kind].blaming():
                grid, vocabulary = more.tables[kind].grid, more.naming.vocabulary(kind)
                add(plant, Columns(grid, vocabulary, plant.data.clock, may_be_empty=True))
    data = _with_working_hours(plant, more)
    data = shifts.with_setups_in_open_time(data, clock.work_unit)
    data = plant.work.on_machines(data, plant.efficiencies)
    if parsed.is_by_part:
        data = data._replace(features=data.features.without_unused_families())
    if "crews" in more.tables and data.features.crews is None:
        notify("no task needs a crew; name the crews in a column crew of the machines or the tasks")
    data = _in_progress(source, data, parsed, plant, more)
    with frames.blaming(source):
        try:
            return Instance._from_data(data, parsed.location)
        except reach.ClosedForEverError as error:
            if error.machine not in plant.last_closures:
                raise
            fault = f"{plant.last_closures[error.machine][1]}: {error}"
    with more.tables["downtime"].blaming():
        raise InputError(fault)


def beside(options: Options, tables: Mapping[str, Table], naming: Naming) -> Options:
    """The options, with the fields that each further table has a title for."""
    naming = naming.placed(tables["jobs"].grid.header if "jobs" in tables else None)
    fields = {kind: naming.vocabulary(kind).fields(own.grid.header) for kind, own in tables.items()}
    return options._replace(beside=fields)


def _with_orders(source: Any, parsed: Parsed, options: Options, more: Additions) -> Parsed:
    has_own_quantities = parsed.work is not None and parsed.work.quantities is not None
    if "jobs" in more.tables:
        grid = more.tables["jobs"].grid
        vocabulary = more.naming.placed(grid.header).vocabulary("jobs")
        with more.tables["jobs"].blaming():
            parsed = orders.joined(parsed, Columns(grid, vocabulary, parsed.data.clock), options)
    with frames.blaming(source):
        if parsed.is_by_part and "jobs" not in more.tables:
            raise InputError(
                "the rows are routings by part, so the jobs must come from a table of orders; "
                "give one with --jobs (in Python, jobs=)"
            )
        if "quantity" not in options.beside.get("jobs", ()) or has_own_quantities:
            task_times.check_quantities(parsed, parsed.location)
    priorities.check_used(parsed, options)
    return parsed


def _with_crews(source: Any, parsed: Parsed, options: Options, more: Additions) -> Parsed:
    if "crews" not in more.tables:
        return parsed
    table = more.tables["crews"]
    with table.blaming():
        columns = Columns(table.grid, more.naming.vocabulary("crews"), Clock())
        sizes = crews.sizes(columns, options.decimal)
    with frames.blaming(source):
        features = crews.with_sizes(parsed.data.features, sizes, parsed.crew_locations)
    return parsed._replace(data=parsed.data._replace(features=features))


def _in_progress(
    source: Any, data: InstanceData, parsed: Parsed, plant: Plant, more: Additions
) -> InstanceData:
    """The shop without what is cancelled, and with what has been done."""
    now = parsed.now if more.now is None else progress.time_now(data.clock, more.now)
    table = more.tables.get("actuals")
    if now is None and table is None and not parsed.begun and not parsed.closed_orders:
        return data
    with frames.blaming(source):
        check(data, parsed.location)
    with frames.blaming(source) if table is None else table.blaming():
        if table is not None:
            vocabulary = more.naming.of_actuals(table.grid.header)
            columns = Columns(table.grid, vocabulary, data.clock, may_be_empty=True)
            parsed = parsed._replace(begun=bookings.read(columns, parsed, plant))
        begun = [*parsed.begun, *orders.dropped_tasks(parsed)]
        return actuals.applied(data, plant.work, begun, plant.named, now)


def _with_working_hours(plant: Plant, more: Additions) -> InstanceData:
    data = plant.data

    def machines_of(key: Any) -> list[int]:
        if key in plant.idle:
            return []
        return plant.named.get(key) or [feature_objects.machine_number(data, key, "overtime")]

    clock = shifts.with_hours(
        data.clock, more.hours, lambda key: feature_objects.machine_number(data, key, "hours")
    )
    clock = with_overtime(clock, more.overtime, machines_of)
    return data._replace(clock=shifts.with_holidays(clock, more.holidays))


def _note_far_release(instance: Instance) -> None:
    """A release that comes years after all earlier ones is probably mistyped."""
    if instance.start is None:
        return
    now = instance.now or 0
    order = np.argsort(instance.release_dates, kind="stable")
    gaps = np.diff(np.maximum(instance.release_dates[order], now), prepend=now)
    years = gaps / (dt.timedelta(days=365.25) / instance._clock.step)
    if years.max() > _FAR_YEARS:
        job = int(order[years.argmax()])
        date = spelt(instance.dates(instance.release_dates[[job]]), "m")[0]
        notify(
            f"job {instance.job_name(job)} is released on {date}, after {years.max():.0f} years "
            "without a release; is that date right?"
        )


def _note_release_after_due(instance: Instance) -> None:
    """Such dates have often had their day and month exchanged."""
    releases = instance.release_dates
    jobs = np.flatnonzero((releases > 0) & (releases > instance.due_dates[:, 1]))
    if instance.start is not None and len(jobs):
        date = spelt(instance.dates(releases[jobs[:1]]), "m")[0]
        more = f", as for {len(jobs) - 1} more jobs" if len(jobs) > 1 else ""
        notify(
            f"job {instance.job_name(jobs[0])} is released on {date}, which is after its due "
            f"date{more}; are both dates right?"
        )


def _dated(parsed: Parsed, factors: tuple[float, float] | None) -> Instance:
    data = parsed.data
    if factors:
        undated = data._replace(due_dates=np.zeros_like(data.due_dates))
        instance = Instance._from_data(undated, parsed.location).with_due_factor(*factors)
        if dated(data.due_dates).any() and not _has_placeholders(data):
            notify("--due-factor replaces the due dates that the file has")
        return instance
    instance = Instance._from_data(data, parsed.location)
    if _has_placeholders(data) and instance.start is None:
        notify(
            f"every job is due at {arguments.plain(instance.due_dates[0, 0])}, which looks "
            "like a placeholder; --due-factor 1.4 1.7 replaces the due dates, and "
            "--criterion makespan needs none"
        )
    return instance


def _has_placeholders(data: InstanceData) -> bool:
    """Whether all jobs share one crisp due date, far past the work of any job or machine."""
    due, upper = data.due_dates, data.durations[:, 1]
    if len(due) < 3 or np.isinf(due[0, 0]) or (due != due[0, 0]).any():
        return False
    jobs = data.features.per_mode(data.task_jobs)
    owners = data.machines.astype(np.int64), jobs
    work = max(np.bincount(owner, upper).max() for owner in owners)
    release = 0 if data.release_dates is None else data.release_dates.max()
    return bool(due[0, 0] > 5 * work + release)
