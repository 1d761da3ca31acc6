"""The order of each job's tasks in a table: by steps, by predecessors, or as the rows stand."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Match, squeezed

PREDECESSOR = re.compile(
    r"^(?:prec|pred|prev|after)(?:op|task|step|id|no)*s?$|predecess|preced|previous|depend|prereq"
)
_LETTERED = re.compile(r"([^\W\d]+[ _.-]*)([0-9]{1,9})").fullmatch
#: What a cell holds if it names no other task or job.
NOTHING = "", "-", "none", "null", "nan", "n/a", "na", "-1", "0"


class Links(NamedTuple):
    column: int
    before: Integers  # each row's predecessor, or -1


class Routes(NamedTuple):
    rows: Integers  # job by job
    tasks: Integers  # of each row of the table. Rows of one job and step are one task's.


def lettered_steps(columns: Columns) -> dict[str, Floats]:
    """The numbers in steps such as OP10 and OP20, if the column has such."""
    if "step" not in columns:
        return {}
    names, codes = columns.labels("step")
    matches = [match for name in names if (match := _LETTERED(name))]
    if len(matches) < len(names) or len({match[1] for match in matches}) > 1:
        return {}
    return {"step": np.array([float(match[2]) for match in matches])[codes]}


def find(columns: Columns, jobs: Integers, steps: Floats | None) -> Routes:
    links = _links(columns, jobs)
    rows: Integers
    if steps is not None:
        rows = np.lexsort((steps, jobs))
    elif links is not None:
        rows = _by_links(columns, jobs, links)
    else:
        if np.count_nonzero(np.diff(jobs)) > jobs.max():
            notify("a job's rows are apart and there is no column step, so tasks run in row order")
        rows = np.argsort(jobs, kind="stable")
    tasks = np.empty_like(rows)
    tasks[rows] = np.arange(len(rows)) if steps is None else _tasks(jobs[rows], steps[rows])
    if links is None:
        return Routes(rows, tasks)
    is_too_early = (links.before >= 0) & (tasks[links.before] >= tasks)
    if (row := first_true(is_too_early)) is not None:
        raise InputError(
            f"{columns.line(row)}: by the column {shown(columns.header[links.column])} this task "
            f"follows that on {columns.line(links.before[row])}, but the job's other rows or its "
            "steps put it earlier; make them agree"
        )
    return Routes(rows, tasks)


def _tasks(jobs: Integers, steps: Floats) -> Integers:
    return np.append(0, np.cumsum((jobs[1:] != jobs[:-1]) | (steps[1:] != steps[:-1])))


def _by_links(columns: Columns, jobs: Integers, links: Links) -> Integers:
    """Each task comes as far into its job as it has predecessors behind it."""
    depths, before = (links.before >= 0).astype(np.int64), links.before
    for _ in range(len(jobs).bit_length()):  # each round doubles the reach
        linked = before >= 0
        depths = depths + np.where(linked, depths[before], 0)
        before = np.where(linked, before[before], -1)
    rows = np.lexsort((depths, jobs))
    tied = ((np.diff(jobs[rows]) == 0) & (np.diff(depths[rows]) == 0)).any()
    notify(
        f"tasks follow the predecessors in the column {shown(columns.header[links.column])}"
        + "; those that it leaves free run one after the other, in row order" * bool(tied)
    )
    return rows


def _links(columns: Columns, jobs: Integers) -> Links | None:
    """A column of predecessors, if each one names a task of its own job in some other column."""
    is_named = "predecessor" in columns.vocabulary.chosen
    named = columns.found.pop("predecessor", None)
    unused = columns.unused()
    if is_named:
        candidates = [] if named is None else [named.column]
    else:
        candidates = [i for i in unused if PREDECESSOR.search(squeezed(columns.header[i]))]
    steps, machines = (
        [columns.found[name].column] if name in columns else [] for name in ("step", "machine")
    )
    for index in candidates:
        for key in (key for key in (*steps, *unused, *machines) if key != index):
            with suppress(InputError, KeyError):
                links = Links(index, _resolved(columns, jobs, index, key))
                columns.found["predecessor"] = Match(index)
                return links
    if is_named and named is not None:
        raise InputError(
            f"the column {shown(columns.header[named.column])} cannot serve as predecessor: its "
            "cells must name other tasks of their own job, by step, by machine or by another column"
        )
    return None


def _resolved(columns: Columns, jobs: Integers, index: int, key: int) -> Integers:
    """Each row's predecessor. Raises `KeyError` unless the column `key` identifies them all."""

    def tasks(column: int) -> list[tuple[int, str]]:
        names, codes = columns.labels_at(column)
        names = [name.removesuffix(".0") for name in names]
        return list(zip(jobs.tolist(), map(names.__getitem__, codes.tolist()), strict=True))

    rows = {task: row for row, task in enumerate(tasks(key))}
    before = np.array(
        [rows.get(task, -1) if task[1].lower() in NOTHING else rows[task] for task in tasks(index)]
    )
    if len(rows) < len(jobs) or before.max() < 0 or (before == np.arange(len(jobs))).any():
        raise KeyError(key)
    return before
