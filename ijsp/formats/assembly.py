"""Making one instance of a file's tasks, the further tables and the clock."""

import datetime as dt
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ijsp._model import arguments, feature_objects, progress, reach, shifts
from ijsp._model.clock import WORKDAY, spelt
from ijsp._model.instance_data import InstanceData, check, dated
from ijsp._model.overtime import with_overtime
from ijsp.errors import InputError, notify
from ijsp.formats import inventory
from ijsp.formats.grids import frames
from ijsp.formats.grids.columns import Columns
from ijsp.formats.parsed import Options, Parsed
from ijsp.formats.tables import actuals, machine_tables, orders
from ijsp.formats.tables.further_tables import Table
from ijsp.formats.tables.naming import Naming
from ijsp.instance import Instance

#: A longer time without any release gets a notice.
_FAR_YEARS = 5


class Additions(NamedTuple):
    """The arguments of `read` that apply to a shop from any source."""

    tables: Mapping[str, Table]
    naming: Naming
    hours: Any = None
    holidays: Any = None
    now: Any = None
    due_factors: tuple[float, float] | None = None
    spread: float | None = None
    overtime: Any = None


def assembled(source: Any, parsed: Parsed, options: Options, more: Additions) -> Instance:
    """Errors in `parsed` are put down to `source`."""
    more.naming.check_tables(more.tables)
    instance = _assembled(source, parsed, options, more)
    _note_far_release(instance)
    _note_release_after_due(instance)
    return instance


def _assembled(source: Any, parsed: Parsed, options: Options, more: Additions) -> Instance:
    with frames.blaming(source):
        clock = parsed.data.clock.agreeing(options.clock)
        inventory.current().unit = clock.complete().unit
        if clock.work_unit == WORKDAY and parsed.data.clock.work_unit != WORKDAY:
            raise InputError(shifts.WORKDAYS_NEED_TABLE)
        parsed = parsed._replace(data=parsed.data._replace(clock=clock))
    if "jobs" in more.tables:
        grid = more.tables["jobs"].grid
        vocabulary = more.naming.placed(grid.header).vocabulary("jobs")
        with more.tables["jobs"].blaming():
            parsed = orders.joined(parsed, Columns(grid, vocabulary, clock), options)
    with frames.blaming(source):
        instance = _dated(parsed, more.due_factors)
        instance = instance if more.spread is None else instance.with_spread(more.spread)
    others = parsed.now, more.hours, more.holidays, more.overtime, more.now
    adds_nothing = not more.tables and not parsed.begun and all(each is None for each in others)
    if adds_nothing and clock.work_unit != WORKDAY:
        return instance

    plant = machine_tables.Plant(instance._data._replace(clock=clock), options.decimal)
    for kind in "machines", "setups", "downtime":
        if kind in more.tables:
            with more.tables[kind].blaming():
                plant.add(more.tables[kind].grid, more.naming.vocabulary(kind))
    data = plant.data
    clock = shifts.with_hours(
        data.clock, more.hours, lambda key: feature_objects.machine_number(data, key, "hours")
    )
    clock = with_overtime(
        clock,
        more.overtime,
        lambda key: plant.named.get(key) or [feature_objects.machine_number(data, key, "overtime")],
    )
    data = data._replace(clock=shifts.with_holidays(clock, more.holidays))
    data = shifts.in_open_time(data, clock.work_unit)
    now = parsed.now if more.now is None else progress.time_now(clock, more.now)
    with frames.blaming(source):
        if now is not None or parsed.begun:
            check(data, parsed.place)
            data = actuals.applied(data, parsed.begun, plant.named, now)
        try:
            return Instance._from_data(data, parsed.place)
        except reach.ClosedForEverError as error:
            if error.machine not in plant.last_closures:
                raise
            fault = f"{plant.last_closures[error.machine][1]}: {error}"
    with more.tables["downtime"].blaming():
        raise InputError(fault)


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
        instance = Instance._from_data(undated, parsed.place).with_due_factor(*factors)
        if dated(data.due_dates).any() and not _has_placeholders(data):
            notify("--due-factor replaces the due dates that the file has")
        return instance
    instance = Instance._from_data(data, parsed.place)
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
    jobs = data.features.per_option(np.arange(len(due)).repeat(data.job_lengths))
    owners = data.machines.astype(np.int64), jobs
    work = max(np.bincount(owner, upper).max() for owner in owners)
    release = 0 if data.release_dates is None else data.release_dates.max()
    return bool(due[0, 0] > 5 * work + release)
