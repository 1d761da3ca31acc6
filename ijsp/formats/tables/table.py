"""A planner's table: one row per task, or per alternative of a task."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.clock import Clock
from ijsp._model.features import Features
from ijsp._model.instance_data import InstanceData, check_name
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError
from ijsp.formats.grids import cells
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import VERSION_COLUMN, Vocabulary, with_bounds
from ijsp.formats.parsed import Options, Parsed
from ijsp.formats.tables import (
    actuals,
    carried,
    crews,
    doubts,
    machine_lists,
    parents,
    priorities,
    routes,
    shared_values,
    task_times,
)

#: Our own tables keep their clock in these, on every row.
CLOCK_COLUMNS = "ijsp_start", "ijsp_unit", "ijsp_now"
#: The fields that a part's routing cannot have, since they differ from order to order.
_OF_ORDERS = "job", *with_bounds("due"), "weight", "release", "quantity", "parent", *actuals.FIELDS
#: Their usual titles occur in routings too, such as Item, Lot size and Parent.
_AMBIGUOUS = "job", "quantity", "parent"
VOCABULARY = Vocabulary(
    "instance",
    (
        *("job", "part", "machine", "step", *with_bounds("duration", "due"), "weight", "release"),
        *("family", *with_bounds("wait", "setup", "per_piece"), "quantity", "parent", "crew"),
        *(*actuals.FIELDS, "predecessor", *CLOCK_COLUMNS),
    ),
    required=("job", "machine", "duration"),
    flag="--column",
    example='the header "job,machine,duration,due" above the rows "A,Saw,3,8" and "A,Mill,2,8"',
    stand_ins={"machine": "0"},
)


def _holds_routings(header: Sequence[str], vocabulary: Vocabulary, options: Options) -> bool:
    """Whether the rows belong to parts, and not to jobs."""
    known = vocabulary.known(header)
    found = {
        name: {match.column for match in matches}
        for name, matches in (vocabulary.guesses(header) | known).items()
    }
    jobs, parts, steps = (found.get(name, set()) for name in ("job", "part", "step"))
    has_jobs = bool(known.get("job") or jobs - parts - steps)
    if vocabulary.chosen.get("part"):
        return not has_jobs or not parts  # a named title that is missing is then refused
    has_values_of_jobs = any(found.get(name) for name in _OF_ORDERS if name not in _AMBIGUOUS)
    are_parts_ordered = "part" in options.beside.get("jobs", ())
    return bool(parts) and are_parts_ordered and not has_jobs and not has_values_of_jobs


def _vocabulary(header: Sequence[str], options: Options) -> Vocabulary:
    """That of a table of tasks by job, or that of routings by part."""
    vocabulary = VOCABULARY.choosing(options.columns)
    if not _holds_routings(header, vocabulary, options):
        return vocabulary.without("part")
    for name in _OF_ORDERS[1:]:
        if vocabulary.chosen.get(name):
            table = "actuals" if name in actuals.FIELDS else "jobs"
            raise InputError(
                f"the rows are routings by part, which have no {name}; give that in the table of "
                f"{table}, and name its column there as {table}.{name}"
            )
    return replace(
        vocabulary.without(*_OF_ORDERS),
        keys=("part", "machine"),
        required=("part", "machine", "duration"),
        example='the header "part,machine,duration" above the rows "Pin,Saw,3" and "Pin,Mill,2"',
    )


def parse(table: Grid, options: Options) -> Parsed:
    """In a table of routings, each part stands as one job until the orders are joined."""
    columns = Columns(table, _vocabulary(table.header, options), options.clock)
    owner = columns.vocabulary.keys[0]
    now = _own_clock(columns)
    work_columns = task_times.find_columns(columns)
    waits = columns.bounds("wait")
    due_columns = columns.bounds("due") if options.needs_due_dates else ()
    cells.check_names(columns.labels(owner), owner, columns.line)
    jobs, job_names = _number_jobs(columns.labels(owner))
    _settle_quantities(columns, options)
    steps = routes.lettered_steps(columns)
    mapped = steps | priorities.weights(columns, options)
    numeric = [name for names in work_columns.values() for name in names]
    numeric += [*due_columns, *waits, "step", "weight", "release", "quantity"]
    values = columns.numbers([name for name in numeric if name not in mapped], options.decimal)
    values |= mapped
    if "step" in values:
        shared_values.check_filled(columns, "step", values["step"])

    names = job_names or tuple(map(str, range(jobs.max() + 1)))
    work = task_times.read(columns, work_columns, values, options.decimal)
    order, tasks = routes.find(columns, jobs, values.get("step"))
    rows, machines, machine_names = choices = machine_lists.read(columns, order)
    first_modes = np.searchsorted(tasks[rows], np.arange(tasks.max() + 2)).astype(np.int32)
    _check_repeats(columns, rows, tasks[rows], machines, machine_names)
    task_rows = rows[first_modes[:-1]]
    lengths = np.bincount(jobs[task_rows])
    firsts = np.cumsum(lengths) - lengths
    per_job = shared_values.JobValues(columns, jobs, names, task_rows[firsts])
    due_dates = (
        per_job.due_dates(due_columns, values) if options.needs_due_dates else per_job.old_dates()
    )
    if "quantity" in values:
        work = work._replace(quantities=task_times.quantities(columns, values, tasks, per_job))
    work = work.of_modes(rows)
    features = _families(columns, tasks)._replace(first_modes=first_modes)
    if waits:
        features = features._replace(waits=_waits(columns, waits, values, tasks))
    features, crew_locations = crews.of_tasks(columns, features, rows, "crews" in options.beside)
    data = InstanceData(
        lengths,
        machines,
        np.zeros((len(rows), 2)),  # until the work is summed up
        due_dates,
        per_job.optional("weight", values.get("weight"), 1),
        per_job.optional("release", values.get("release"), 0),
        job_names=job_names,
        machine_names=machine_names,
        features=features,
        clock=columns.clock,
        step_names=_step_names(columns, task_rows, firsts.repeat(lengths)),
    )
    data = parents.linked(work.summed(data), columns, jobs, names)
    data = data._replace(task_columns=carried.read(columns, tasks))

    def location(job: int, step: int | None) -> str:
        return (
            per_job.location(job) if step is None else columns.line(task_rows[firsts[job] + step])
        )

    if options.needs_due_dates and "jobs" not in options.beside and VERSION_COLUMN not in columns:
        per_job.question_open_dates(due_dates)
    doubts.question_values(columns, values)
    doubts.question_alternatives(columns, tasks)
    columns.report(doubts.explain_unused(columns, options))
    begun = actuals.read(columns, tasks, choices, options.decimal)
    return Parsed(
        data, location, begun, now, work, owner == "part", crew_locations, "weight" in mapped
    )


def _settle_quantities(columns: Columns, options: Options) -> None:
    """Quantities count only beside times per piece, or beside quantities that are done."""
    has_per_piece = task_times.has_per_piece(columns)
    if has_per_piece and any(name in columns for name in actuals.FIELDS):
        columns.guess("quantity_done", partial(columns.check_fit, "quantity_done"))
    is_counted = "quantity_done" in columns or "quantity_done" in options.beside.get("actuals", ())
    if not has_per_piece and not is_counted:
        columns.release("quantity")
    elif "quantity" not in options.beside.get("jobs", ()):
        columns.guess("quantity", partial(columns.check_fit, "quantity"))
    if has_per_piece and "quantity" not in options.beside.get("jobs", ()):
        task_times.require_quantity(columns)


def _waits(
    columns: Columns, names: tuple[str, ...], values: dict[str, Floats], tasks: Integers
) -> Floats:
    stated = zip(names, task_times.optional_bounds(columns, names, values, "wait").T, strict=True)
    bounds = [shared_values.of_tasks(columns, tasks, *column) for column in stated]
    return np.nan_to_num(np.stack(bounds, axis=1))


def _own_clock(columns: Columns) -> float | None:
    """Gives the columns the start and the unit that they state, and returns their time now."""
    stated: dict[str, str] = {}
    for name in filter(columns.__contains__, CLOCK_COLUMNS):
        if len(texts := set(columns.labels(name).names) - {""}) > 1:
            raise InputError(f"the column {name} must have the same value on every row")
        stated |= {name: texts.pop()} if texts else {}
    own = Clock.of(stated.get(CLOCK_COLUMNS[0]), stated.get(CLOCK_COLUMNS[1]))
    columns.clock = own.agreeing(columns.clock)
    return (
        float(np.nanmax(columns.numbers(CLOCK_COLUMNS[2:])[CLOCK_COLUMNS[2]]))
        if CLOCK_COLUMNS[2] in stated
        else None
    )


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
    if (at := first_true(is_repeat & (np.diff(rows[order]) != 0))) is not None:
        (first, second), machine = rows[order[at : at + 2]], machines[order[at]]
        raise InputError(
            f"{columns.line(second)}: this {columns.vocabulary.keys[0]} and step stand on "
            f"{columns.line(first)} too, with "
            f"the same machine {shown(names[machine] if names else machine)}; if both tasks are "
            "to be done, give each its own step"
        )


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


def _number_jobs(found: Labels) -> tuple[Integers, tuple[str, ...] | None]:
    """Jobs come in order of appearance, unless they are numbered from 0 or from 1."""
    for first in 0, 1:
        counted = list(map(str, range(first, first + len(found.names))))
        if set(counted) == set(found.names):
            return found.among(counted), tuple(counted) if first else None
    return found.codes, tuple(found.names)
