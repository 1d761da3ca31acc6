"""Values of a job or a task that may stand on any of its rows in a table."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.instance_data import dated
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import with_bounds

_DUE = with_bounds("due")


def agreed(
    columns: Columns,
    owners: Integers,
    values: Floats,
    conflict: Callable[[int, float, float, str], str],
) -> Floats:
    """A value for each owner, or NaN where none of its rows has one.

    `conflict` words the fault from the owner, two of its values, and the line of the second.
    """
    rows = np.flatnonzero(~np.isnan(values))
    filled, first = np.unique(owners[rows], return_index=True)
    source = np.full(owners.max() + 1, -1)
    source[filled] = rows[first]
    if (at := first_true(values[rows] != values[source[owners[rows]]])) is not None:
        row = rows[at]
        other = source[owners[row]]
        fault = conflict(owners[row], values[row], values[other], columns.line(other))
        raise InputError(f"{columns.line(row)}: {fault} has only one, so make them agree")
    return np.where(source >= 0, values[source], np.nan)


def check_filled(columns: Columns, name: str, values: Floats) -> None:
    if (is_empty := np.isnan(values)).any():
        location = columns.location(name)(int(is_empty.argmax()))
        raise InputError(f"{location}: the cell is empty; every {columns.vocabulary.row} needs one")


def of_tasks(
    columns: Columns,
    tasks: Integers,
    column: str,
    values: Floats,
    spell: Callable[[float], str] = plain,
) -> Floats:
    def conflict(_: int, value: float, other: float, line: str) -> str:
        return f"the task has {column} {spell(value)} here but {spell(other)} on {line}; a task"

    return agreed(columns, tasks, values, conflict)


class JobValues:
    def __init__(
        self, columns: Columns, jobs: Integers, names: tuple[str, ...], first_rows: Integers
    ) -> None:
        self._columns, self._names, self._first_rows = columns, names, first_rows
        self.jobs = jobs  # of each row

    def location(self, job: int) -> str:
        owner, line = self._columns.vocabulary.keys[0], self._columns.line(self._first_rows[job])
        return f"{owner} {shown(self._names[job])} ({line})"

    def read(self, column: str, values: Floats) -> Floats:
        def conflict(job: int, value: float, other: float, line: str) -> str:
            return (
                f"job {shown(self._names[job])} has {column} {plain(value)} here but "
                f"{plain(other)} on {line}; a job"
            )

        return agreed(self._columns, self.jobs, values, conflict)

    def due_dates(self, names: tuple[str, ...], values: dict[str, Floats]) -> Floats:
        none = [np.full(len(self._names), np.nan)] * 2
        bounds = np.stack([self.read(name, values[name]) for name in names] or none, axis=1)
        empty = np.isnan(bounds)
        if (job := first_true(empty[:, 0] != empty[:, 1])) is not None:
            raise InputError(
                f"{self.location(job)} has only one of {' and '.join(names)}; give both"
            )
        if (job := first_true(np.asarray(np.isinf(bounds).any(axis=1)))) is not None:
            raise InputError(f"{self.location(job)}: the due date is not a finite number")
        return np.where(empty, np.inf, bounds)

    def question_open_dates(self, due_dates: Floats) -> None:
        """A due date may be missing by mistake, or stand under a title that we do not know."""
        undated, columns = np.flatnonzero(~dated(due_dates)), self._columns
        if 0 < len(undated) < len(due_dates):
            notify(f"there is no due date for {self._listed(undated)}; such a job is never late")
        elif len(undated) and (spare := columns.listed(columns.unused())):
            notify(
                f"the table has no due dates, so no job is ever late; if one of {spare} holds "
                f"them, name it with {columns.vocabulary.advice('due')}"
            )

    def _listed(self, jobs: Integers) -> str:
        return self.location(jobs[0]) + f" and {len(jobs) - 1} more" * (len(jobs) > 1)

    def old_dates(self) -> Floats:
        """Due dates that are about to be replaced, so that no fault in them matters."""
        columns, count = self._columns, len(self._names)
        names = tuple(name for name in _DUE if name in columns)
        dates = np.zeros((count, 2))
        if not any(name in _DUE for name, _ in columns.misfits.values()):
            with suppress(InputError):
                values = columns.numbers(names, rough=True)
                dates = self.due_dates(names and (names * 2)[-2:], values)
        for name in names:
            columns.dismiss(name)
        return dates

    def optional(self, column: str, values: Floats | None, default: float) -> Floats | None:
        if values is None:
            return None
        per_job = self.read(column, values)
        blank = np.flatnonzero(np.isnan(per_job))
        if len(blank):
            notify(f"{column} is empty for {self._listed(blank)}, and is taken as {default}")
        per_job[blank] = default
        return per_job
