"""A planner's table: one row per task."""

import re
from collections.abc import Iterator

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.instance_data import MAX_MACHINES, InstanceData
from ijsp._model.types import Floats, Integers
from ijsp._storage import documents
from ijsp.errors import InputError, notify
from ijsp.formats import cells, grid
from ijsp.formats.columns import Columns, gather
from ijsp.formats.parsed import Options, Parsed
from ijsp.instance import Instance

_DURATION = "duration", "duration_min", "duration_max"
_DUE = "due", "due_min", "due_max"
_KNOWN = "job", "machine", "step", *_DURATION, *_DUE, "weight", "release"
_is_index = re.compile(r"0|[1-9][0-9]{0,8}").fullmatch


def parse(table: grid.Grid, options: Options) -> Parsed:
    columns = gather(table, _KNOWN, "instance")
    header = f"{table.line_word} {table.header_line}"
    duration_columns = _bound_columns(columns, _DURATION, header)
    if not duration_columns:
        raise InputError(f"{header}: add a column duration, or duration_min and duration_max")
    due_columns = _bound_columns(columns, _DUE, header) if options.needs_due_dates else ()
    optional = [name for name in ("step", "weight", "release") if name in columns.cells]
    numeric = {name: columns.cells[name] for name in (*duration_columns, *due_columns, *optional)}

    jobs, job_names = _number_jobs(cells.labels(columns.cells["job"], "job", columns.line))
    machine_labels = cells.labels(columns.cells["machine"], "machine", columns.line)
    machines, machine_names = _number_machines(machine_labels)
    numbers = cells.Numbers(numeric.values(), table.separator, options.decimal)
    values = {name: numbers.column(column, columns.place(name)) for name, column in numeric.items()}
    for name in [*duration_columns, *({"step"} & set(values))]:
        for row in np.flatnonzero(np.isnan(values[name]))[:1]:
            raise InputError(f"{columns.place(name)(row)}: the cell is empty; every task needs one")

    names = job_names or tuple(map(str, range(jobs.max() + 1)))
    order = _task_order(columns, jobs, values.get("step"), names)
    lengths = np.bincount(jobs)
    firsts = np.cumsum(lengths) - lengths
    per_job = _JobValues(columns, jobs, names, order[firsts])
    due_dates, undated = np.zeros((len(names), 2)), None if due_columns else "the table"
    if due_columns:
        due_dates = np.stack([per_job.read(name, values[name]) for name in due_columns], axis=1)
        for job in np.flatnonzero(np.isnan(due_dates).any(axis=1))[:1]:
            undated = per_job.place(job)
    data = InstanceData(
        lengths,
        machines[order],
        np.stack([values[name][order] for name in duration_columns], axis=1),
        due_dates,
        per_job.optional("weight", values.get("weight"), 1),
        per_job.optional("release", values.get("release"), 0),
        job_names=job_names,
        machine_names=machine_names,
    )

    def place(job: int, step: int | None) -> str:
        return per_job.place(job) if step is None else columns.line(order[firsts[job] + step])

    return Parsed(data, place, undated)


def _bound_columns(columns: Columns, names: tuple[str, str, str], header: str) -> tuple[str, ...]:
    """The columns of the lower and the upper bound, or none."""
    single, lower, upper = names
    present = [name for name in (lower, upper) if name in columns.cells]
    if len(present) == 1:
        raise InputError(f"{header}: {lower} and {upper} go together; for one value, use {single}")
    if present and single in columns.cells:
        notify(f"the column {single} is not used, since there are {lower} and {upper}")
    return tuple(present) or ((single, single) if single in columns.cells else ())


def _numbered(labels: list[str], names: list[str]) -> Integers:
    number = {name: index for index, name in enumerate(names)}
    return np.array([number[label] for label in labels])


def _number_jobs(labels: list[str]) -> tuple[Integers, tuple[str, ...] | None]:
    """Jobs come in order of appearance, unless they are numbered from 0 or from 1."""
    names = list(dict.fromkeys(labels))
    for first in 0, 1:
        counted = list(map(str, range(first, first + len(names))))
        if set(counted) == set(names):
            return _numbered(labels, counted), tuple(counted) if first else None
    return _numbered(labels, names), tuple(names)


def _number_machines(labels: list[str]) -> tuple[Integers, tuple[str, ...] | None]:
    """Numbers that begin at 0 are the machines' own. Anything else is a name."""
    names = list(dict.fromkeys(labels))
    if all(map(_is_index, names)):
        names.sort(key=int)
        if names[0] == "0" and int(names[-1]) < MAX_MACHINES:
            return np.array(list(map(int, labels))), None
    return _numbered(labels, names), tuple(names)


def _task_order(
    columns: Columns, jobs: Integers, steps: Floats | None, names: tuple[str, ...]
) -> Integers:
    """The rows, job by job: by step if there is such a column, else as they stand."""
    if steps is None:
        if np.count_nonzero(np.diff(jobs)) >= len(names):
            notify("a job's rows are apart and there is no column step, so tasks run in row order")
        return np.argsort(jobs, kind="stable")
    order = np.lexsort((steps, jobs))
    for index in np.flatnonzero((np.diff(jobs[order]) == 0) & (np.diff(steps[order]) == 0))[:1]:
        first, second = order[index : index + 2]
        raise InputError(
            f"{columns.line(second)}: job {shown(names[jobs[first]])} has step "
            f"{plain(steps[first])} on {columns.line(first)} too; give each task its own step"
        )
    return order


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

    def optional(self, column: str, values: Floats | None, default: float) -> Floats | None:
        if values is None:
            return None
        per_job = self.read(column, values)
        blank = np.flatnonzero(np.isnan(per_job))
        if len(blank):
            others = f" and {len(blank) - 1} more" if len(blank) > 1 else ""
            notify(
                f"{column} is empty for {self.place(blank[0])}{others}, and is taken as {default}"
            )
        per_job[blank] = default
        return per_job


def render(instance: Instance) -> str:
    optional = {"weight": (instance.weights, 1), "release": (instance.release_dates, 0)}
    extras = {name: values for name, (values, usual) in optional.items() if (values != usual).any()}
    per_job = np.column_stack([instance.due_dates, *extras.values()]).tolist()

    def rows() -> Iterator[list[object]]:
        for job, tasks in enumerate(instance.jobs):
            for step, (machine, *bounds) in enumerate(tasks):
                names = instance.job_name(job), step, instance.machine_name(machine)
                yield [*names, *bounds, *per_job[job], documents.VERSIONS["instance"]]

    header = "job", "step", "machine", *_DURATION[1:], *_DUE[1:], *extras, grid.VERSION_COLUMN
    return grid.render(header, rows())
