"""A planner's table: one row per task."""

import re
from contextlib import suppress

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.instance_data import MAX_MACHINES, InstanceData, dated, outside
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify
from ijsp.formats import bulk, cells, delimited, doubts, routes
from ijsp.formats.cells import Labels
from ijsp.formats.columns import Columns
from ijsp.formats.grid import Grid
from ijsp.formats.parsed import Options, Parsed
from ijsp.formats.titles import VERSION_COLUMN, Vocabulary
from ijsp.instance import Instance

_DURATION = "duration", "duration_min", "duration_max"
_DUE = "due", "due_min", "due_max"
VOCABULARY = Vocabulary(
    "instance",
    ("job", "machine", "step", *_DURATION, *_DUE, "weight", "release"),
    required=("job", "machine", "duration"),
    flag="--column",
    example='the header "job,machine,duration,due" above the rows "A,Saw,3,8" and "A,Mill,2,8"',
)
_is_index = re.compile(r"0|[1-9][0-9]{0,8}").fullmatch


def parse(table: Grid, options: Options) -> Parsed:
    columns = Columns(table, VOCABULARY.choosing(options.columns))
    columns.require("duration")
    duration_columns = _bound_columns(columns, _DURATION)
    due_columns = _bound_columns(columns, _DUE) if options.needs_due_dates else ()
    for name in "job", "machine":
        cells.check_names(columns.labels(name), name, columns.line)
    jobs, job_names = _number_jobs(columns.labels("job"))
    machines, machine_names = _number_machines(columns.labels("machine"))
    numeric = *duration_columns, *due_columns, "step", "weight", "release"
    values = columns.numbers(numeric, options.decimal)
    for name in [*duration_columns, *({"step"} & set(values))]:
        for row in np.flatnonzero(np.isnan(values[name]))[:1]:
            raise InputError(f"{columns.place(name)(row)}: the cell is empty; every task needs one")

    names = job_names or tuple(map(str, range(jobs.max() + 1)))
    order, links = routes.find(columns, jobs, values.get("step"))
    lengths = np.bincount(jobs)
    firsts = np.cumsum(lengths) - lengths
    per_job = _JobValues(columns, jobs, names, order[firsts])
    due_dates = (
        per_job.due_dates(due_columns, values) if options.needs_due_dates else per_job.old_dates()
    )
    durations = np.stack([values[name] for name in duration_columns], axis=1)
    peaks = _peaks(columns, durations, options.decimal) if "duration_min" in values else None
    data = InstanceData(
        lengths,
        machines[order],
        durations[order],
        due_dates,
        per_job.optional("weight", values.get("weight"), 1),
        per_job.optional("release", values.get("release"), 0),
        job_names=job_names,
        machine_names=machine_names,
        peaks=None if peaks is None else peaks[order],
    )

    def place(job: int, step: int | None) -> str:
        return per_job.place(job) if step is None else columns.line(order[firsts[job] + step])

    if options.needs_due_dates and VERSION_COLUMN not in columns:
        per_job.question_open_dates(due_dates)
    doubts.question_values(columns, values)
    columns.report([*links, *doubts.explain_unused(columns, links)])
    return Parsed(data, place)


def _bound_columns(columns: Columns, names: tuple[str, str, str]) -> tuple[str, ...]:
    """The columns of the lower and the upper bound, or none."""
    single, lower, upper = names
    present = [name for name in (lower, upper) if name in columns]
    if len(present) < 2 and single not in columns:
        for index, (name, reason) in columns.misfits.items():
            if name in names:
                title = shown(columns.header[index])
                raise InputError(f"the column {title} cannot serve as {name}: {reason}")
    if len(present) == 1:
        raise InputError(
            f"{columns.where}: {lower} and {upper} go together; if the column is the only "
            f"value, use {VOCABULARY.advice(single, columns.title(present[0]))}"
        )
    if present and single in columns and names != _DURATION:
        notify(f"the column {single} is not used, since there are {lower} and {upper}")
    return tuple(present) or ((single, single) if single in columns else ())


def _peaks(columns: Columns, durations: Floats, decimal: str | None) -> Floats | None:
    """Beside its two bounds, a duration is the likeliest one, if the whole column can be that."""
    if "duration" not in columns:
        return None
    try:
        peaks = columns.numbers(_DURATION, decimal)["duration"]
        for row in np.flatnonzero(outside(peaks, durations))[:1]:
            raise InputError(f"{columns.line(row)}: {plain(peaks[row])} is not between the bounds")
    except InputError as error:
        title, reason = shown(columns.title("duration")), str(error).partition(";")[0]
        notify(f"the column {title} is not used as the likeliest duration ({reason})")
        return None
    return peaks


def _renumbered(found: Labels, names: list[str]) -> Integers:
    number = {name: index for index, name in enumerate(names)}
    return np.array([number[name] for name in found.names])[found.codes]


def _number_jobs(found: Labels) -> tuple[Integers, tuple[str, ...] | None]:
    """Jobs come in order of appearance, unless they are numbered from 0 or from 1."""
    for first in 0, 1:
        counted = list(map(str, range(first, first + len(found.names))))
        if set(counted) == set(found.names):
            return _renumbered(found, counted), tuple(counted) if first else None
    return found.codes, tuple(found.names)


def _number_machines(found: Labels) -> tuple[Integers, tuple[str, ...] | None]:
    """Numbers that begin at 0 are the machines' own. Anything else is a name."""
    names = found.names
    if all(map(_is_index, names)):
        names = sorted(names, key=int)
        if names[0] == "0" and int(names[-1]) < MAX_MACHINES:
            return np.array(list(map(int, found.names)))[found.codes], None
    return _renumbered(found, names), tuple(names)


class _JobValues:
    """Values that belong to a job, and may stand on any of its rows."""

    def __init__(
        self, columns: Columns, jobs: Integers, names: tuple[str, ...], first_rows: Integers
    ) -> None:
        self._columns, self._jobs, self._names, self._first_rows = columns, jobs, names, first_rows

    def place(self, job: int) -> str:
        return f"job {shown(self._names[job])} ({self._columns.line(self._first_rows[job])})"

    def read(self, column: str, values: Floats) -> Floats:
        """A value per job, or NaN where none of its rows has one."""
        rows = np.flatnonzero(~np.isnan(values))
        jobs, first = np.unique(self._jobs[rows], return_index=True)
        source = np.full(len(self._names), -1)
        source[jobs] = rows[first]
        for row in rows[values[rows] != values[source[self._jobs[rows]]]][:1]:
            job = self._jobs[row]
            raise InputError(
                f"{self._columns.line(row)}: job {shown(self._names[job])} has {column} "
                f"{plain(values[row])} here but {plain(values[source[job]])} on "
                f"{self._columns.line(source[job])}; a job has only one, so make them agree"
            )
        return np.where(source >= 0, values[source], np.nan)

    def due_dates(self, names: tuple[str, ...], values: dict[str, Floats]) -> Floats:
        none = [np.full(len(self._names), np.nan)] * 2
        bounds = np.stack([self.read(name, values[name]) for name in names] or none, axis=1)
        empty = np.isnan(bounds)
        for job in np.flatnonzero(empty[:, 0] != empty[:, 1])[:1]:
            raise InputError(f"{self.place(job)} has only one of {' and '.join(names)}; give both")
        for job in np.flatnonzero(np.isinf(bounds).any(axis=1))[:1]:
            raise InputError(f"{self.place(job)}: the due date is not a finite number")
        return np.where(empty, np.inf, bounds)

    def question_open_dates(self, due_dates: Floats) -> None:
        """A due date may be missing by mistake, or stand under a title that we do not know."""
        undated, columns = np.flatnonzero(~dated(due_dates)), self._columns
        if 0 < len(undated) < len(due_dates):
            notify(f"there is no due date for {self._listed(undated)}; such a job is never late")
        elif len(undated) and (spare := columns.listed(columns.unused())):
            notify(
                f"the table has no due dates, so no job is ever late; if one of {spare} holds "
                f"them, name it with {VOCABULARY.advice('due')}"
            )

    def _listed(self, jobs: Integers) -> str:
        return self.place(jobs[0]) + f" and {len(jobs) - 1} more" * (len(jobs) > 1)

    def old_dates(self) -> Floats:
        """Due dates that are about to be replaced, so that no fault in them matters."""
        columns, count = self._columns, len(self._names)
        names = tuple(name for name in _DUE if name in columns)
        if not any(name in _DUE for name, _ in columns.misfits.values()):
            with suppress(InputError):
                values = columns.numbers(names, rough=True)
                return self.due_dates(names and (names * 2)[-2:], values)
        return np.zeros((count, 2))

    def optional(self, column: str, values: Floats | None, default: float) -> Floats | None:
        if values is None:
            return None
        per_job = self.read(column, values)
        blank = np.flatnonzero(np.isnan(per_job))
        if len(blank):
            notify(f"{column} is empty for {self._listed(blank)}, and is taken as {default}")
        per_job[blank] = default
        return per_job


def render(instance: Instance) -> str:
    optional = {"weight": (instance.weights, 1), "release": (instance.release_dates, 0)}
    extras = {name: values for name, (values, usual) in optional.items() if (values != usual).any()}
    jobs, names = instance.task_jobs, bulk.Names.of(instance, delimited.cell)
    columns = [
        names.jobs[jobs],
        np.arange(instance.num_tasks) - instance.first_tasks[jobs],
        names.machines[instance.machines],
        *bulk.duration_columns(instance),
        *(values[jobs] for values in (*instance.due_dates.T, *extras.values())),
    ]
    template = "%s," * len(columns) + f"{bulk.version(instance)}\n"
    durations = "duration_min", *["duration"] * (instance._peaks is not None), "duration_max"
    header = "job", "step", "machine", *durations, *_DUE[1:], *extras, VERSION_COLUMN
    return delimited.with_header(header, bulk.filled(template, *columns))
