"""A planner's table: one row per task, or per alternative of a task."""

import numpy as np

from ijsp._model import feature_objects, rules
from ijsp._model.arguments import plain, shown
from ijsp._model.clock import Clock, spelt
from ijsp._model.features import Features
from ijsp._model.instance_data import InstanceData, check_name, check_values, outside
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify
from ijsp.formats import bulk
from ijsp.formats.grids import cells, delimited, times
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import VERSION_COLUMN, Vocabulary, with_bounds
from ijsp.formats.parsed import Options, Parsed
from ijsp.formats.tables import actuals, doubts, machine_lists, routes, shared_values
from ijsp.instance import Instance

#: Our own tables keep their clock in these, on every row.
_CLOCK = "ijsp_start", "ijsp_unit", "ijsp_now"
VOCABULARY = Vocabulary(
    "instance",
    (
        *("job", "machine", "step", *with_bounds("duration", "due"), "weight", "release"),
        *("family", *with_bounds("wait", "setup"), *actuals.FIELDS),
        *("predecessor", *_CLOCK),
    ),
    required=("job", "machine", "duration"),
    flag="--column",
    example='the header "job,machine,duration,due" above the rows "A,Saw,3,8" and "A,Mill,2,8"',
    stand_ins={"machine": "0"},
)


def parse(table: Grid, options: Options) -> Parsed:
    columns = Columns(table, VOCABULARY.choosing(options.columns), options.clock)
    now = _own_clock(columns)
    columns.require("duration")
    duration_columns, waits, setups = map(columns.bounds, ("duration", "wait", "setup"))
    columns.clock = times.with_work_unit(columns.clock, columns.found[duration_columns[0]].unit)
    due_columns = columns.bounds("due") if options.needs_due_dates else ()
    cells.check_names(columns.labels("job"), "job", columns.line)
    jobs, job_names = _number_jobs(columns.labels("job"))
    numeric = *duration_columns, *due_columns, *waits, *setups, "step", "weight", "release"
    steps = routes.lettered_steps(columns)
    values = (
        columns.numbers([name for name in numeric if name not in steps], options.decimal) | steps
    )
    for name in [*duration_columns, *({"step"} & set(values))]:
        for row in np.flatnonzero(np.isnan(values[name]))[:1]:
            raise InputError(f"{columns.place(name)(row)}: the cell is empty; every task needs one")

    names = job_names or tuple(map(str, range(jobs.max() + 1)))
    order, tasks = routes.find(columns, jobs, values.get("step"))
    rows, machines, machine_names = choices = machine_lists.read(columns, order)
    first_options = np.searchsorted(tasks[rows], np.arange(tasks.max() + 2)).astype(np.int32)
    _check_repeats(columns, rows, tasks[rows], machines, machine_names)
    task_rows = rows[first_options[:-1]]
    lengths = np.bincount(jobs[task_rows])
    firsts = np.cumsum(lengths) - lengths
    per_job = shared_values.JobValues(columns, jobs, names, task_rows[firsts])
    due_dates = (
        per_job.due_dates(due_columns, values) if options.needs_due_dates else per_job.old_dates()
    )
    durations = np.stack([values[name] for name in duration_columns], axis=1)
    peaks = _peaks(columns, durations, options.decimal) if "duration_min" in values else None
    check_values(durations, "duration", columns.line)
    if setups:
        added = np.nan_to_num(_extra_times(columns, setups, values, "set-up time"))
        durations = rules.added(durations, added)
        peaks = None if peaks is None else rules.added(peaks, added.mean(axis=1))
    features = _families(columns, tasks)._replace(first_options=first_options)
    if waits:
        stated = zip(waits, _extra_times(columns, waits, values, "wait").T, strict=True)
        bounds = [shared_values.of_tasks(columns, tasks, *column) for column in stated]
        features = features._replace(waits=np.nan_to_num(np.stack(bounds, axis=1)))
    data = InstanceData(
        lengths,
        machines,
        durations[rows],
        due_dates,
        per_job.optional("weight", values.get("weight"), 1),
        per_job.optional("release", values.get("release"), 0),
        job_names=job_names,
        machine_names=machine_names,
        peaks=None if peaks is None else np.clip(peaks, *durations.T)[rows],
        features=features,
        clock=columns.clock,
        step_names=_step_names(columns, task_rows, firsts.repeat(lengths)),
    )

    def place(job: int, step: int | None) -> str:
        return per_job.place(job) if step is None else columns.line(task_rows[firsts[job] + step])

    if options.needs_due_dates and not options.has_orders and VERSION_COLUMN not in columns:
        per_job.question_open_dates(due_dates)
    doubts.question_values(columns, values)
    doubts.question_alternatives(columns, tasks)
    columns.report(doubts.explain_unused(columns))
    return Parsed(data, place, actuals.read(columns, tasks, choices, options.decimal), now)


def _own_clock(columns: Columns) -> float | None:
    """Gives the columns the start and the unit that they state, and returns their time now."""
    stated: dict[str, str] = {}
    for name in filter(columns.__contains__, _CLOCK):
        if len(texts := set(columns.labels(name).names) - {""}) > 1:
            raise InputError(f"the column {name} must have the same value on every row")
        stated |= {name: texts.pop()} if texts else {}
    own = Clock.of(stated.get(_CLOCK[0]), stated.get(_CLOCK[1]))
    columns.clock = own.agreeing(columns.clock)
    return float(np.nanmax(columns.numbers(_CLOCK[2:])[_CLOCK[2]])) if _CLOCK[2] in stated else None


def _step_names(columns: Columns, task_rows: Integers, firsts: Integers) -> tuple[str, ...] | None:
    """None if they are our own numbers."""
    if "step" not in columns:
        return None
    names, codes = columns.labels("step")
    numbers = np.array(
        [int(name) if name.isdecimal() and name == str(int(name)) else -1 for name in names]
    )
    if (numbers[codes[task_rows]] == np.arange(len(task_rows)) - firsts).all():
        return None
    return tuple(np.array(names, dtype=object)[codes[task_rows]])


def _check_repeats(
    columns: Columns,
    rows: Integers,
    tasks: Integers,
    machines: Integers,
    names: tuple[str, ...] | None,
) -> None:
    """Refuses rows of one task on one machine, which are likely to be two tasks."""
    if tasks[-1] + 1 == len(tasks):
        return
    order = np.lexsort((machines, tasks))
    is_repeat = (np.diff(tasks[order]) == 0) & (np.diff(machines[order]) == 0)
    for at in np.flatnonzero(is_repeat & (np.diff(rows[order]) != 0))[:1]:
        (first, second), machine = rows[order[at : at + 2]], machines[order[at]]
        raise InputError(
            f"{columns.line(second)}: this job and step stand on {columns.line(first)} too, with "
            f"the same machine {shown(names[machine] if names else machine)}; if both tasks are "
            "to be done, give each its own step"
        )


def _extra_times(
    columns: Columns, names: tuple[str, ...], values: dict[str, Floats], what: str
) -> Floats:
    """A checked pair for each row, which is NaN where the row has none."""
    bounds = np.stack([values[name] for name in names], axis=1)
    empty = np.isnan(bounds)
    for row in np.flatnonzero(empty[:, 0] != empty[:, 1])[:1]:
        raise InputError(f"{columns.line(row)} has only one of {' and '.join(names)}; give both")
    check_values(np.where(empty, 0, bounds), what, columns.line)
    return bounds


def _families(columns: Columns, tasks: Integers) -> Features:
    if "family" not in columns:
        return Features()
    found = columns.labels("family")
    names = [name for name in found.names if name]
    for code, name in enumerate(found.names):
        if not name.isprintable():
            check_name(name, f"{columns.line(found.first_row(code))}: the family")
    codes = found.among([*names, ""]).astype(np.float64)
    codes[codes == len(names)] = np.nan
    codes = shared_values.of_tasks(columns, tasks, "family", codes, lambda c: shown(names[int(c)]))
    return Features(
        family_names=tuple(names), families=np.nan_to_num(codes, nan=-1).astype(np.int32)
    )


def _peaks(columns: Columns, durations: Floats, decimal: str | None) -> Floats | None:
    """Beside its two bounds, a duration is the likeliest one, if the whole column can be that."""
    if "duration" not in columns:
        return None
    try:
        peaks = columns.numbers(with_bounds("duration"), decimal)["duration"]
        for row in np.flatnonzero(outside(peaks, durations))[:1]:
            raise InputError(f"{columns.line(row)}: {plain(peaks[row])} is not between the bounds")
    except InputError as error:
        title, reason = shown(columns.title("duration")), str(error).partition(";")[0]
        notify(f"the column {title} is not used as the likeliest duration ({reason})")
        columns.dismiss("duration")
        return None
    return peaks


def _number_jobs(found: Labels) -> tuple[Integers, tuple[str, ...] | None]:
    """Jobs come in order of appearance, unless they are numbered from 0 or from 1."""
    for first in 0, 1:
        counted = list(map(str, range(first, first + len(found.names))))
        if set(counted) == set(found.names):
            return found.among(counted), tuple(counted) if first else None
    return found.codes, tuple(found.names)


def render(instance: Instance) -> str:
    features, per_option = instance._features, instance._features.per_option
    if lost := {"set-up times", "downtime"}.intersection(features.present) | {
        "hours" for _ in (*instance._clock.hours, *instance._clock.overtime)
    }:
        raise InputError(
            f"one CSV table cannot hold {' or '.join(sorted(lost))}; write JSON instead"
        )
    jobs, names = per_option(instance.task_jobs), bulk.Names.of(instance, delimited.cell)
    durations = "duration_min", *["duration"] * (instance._peaks is not None), "duration_max"
    columns = {
        "job": names.jobs[jobs],
        "step": per_option(np.arange(instance.num_tasks)) - instance.first_tasks[jobs],
        "machine": names.machines[instance._options.machines],
        **dict(zip(durations, bulk.duration_columns(instance), strict=True)),
        "due_min": instance.due_dates[jobs, 0],
        "due_max": instance.due_dates[jobs, 1],
    }
    for name, values, usual in (
        ("weight", instance.weights, 1),
        ("release", instance.release_dates, 0),
    ):
        if (values != usual).any():
            columns[name] = values[jobs]
    if families := feature_objects.task_families(features):
        columns["family"] = per_option(np.array(list(map(delimited.cell, families)), dtype=object))
    if instance._step_names:
        columns["step"] = per_option(
            np.array(list(map(delimited.cell, instance._step_names)), dtype=object)
        )
    if features.actuals is not None:
        columns |= zip(
            actuals.TIMES,
            per_option(np.nan_to_num(features.actuals, nan=np.inf, posinf=np.inf)).T,
            strict=True,
        )
    start = instance.start and spelt(instance.dates([0]))[0]
    for name, value in zip(_CLOCK, (start, instance.unit, instance.now), strict=True):
        if value is not None:
            columns[name] = np.full(len(jobs), value)
    if features.waits is not None:
        columns["wait_min"], columns["wait_max"] = per_option(features.waits).T
    template = "%s," * len(columns) + f"{bulk.version(instance)}\n"
    return delimited.with_header(
        [*columns, VERSION_COLUMN], bulk.filled(template, *columns.values())
    )
