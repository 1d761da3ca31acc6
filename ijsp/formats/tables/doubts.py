"""Notices about a table that reads well, but may not mean what we take it to mean."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.clock import NEEDS_START
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import VERSION_COLUMN, squeezed
from ijsp.formats.tables.routes import PREDECESSOR


class _Doubt(NamedTuple):
    """A kind of column that probably changes the answer."""

    titles: str
    assumed: str
    remedy: str
    name: str | None = None  # our column that it could be
    condition: str = ""


_DOUBTS = (
    _Doubt(
        f"{PREDECESSOR.pattern}|successor|^next",
        "a task waits only for the one before it in its own job",
        "number each job's tasks in a column step; links between jobs cannot be expressed",
    ),
    _Doubt(
        "seq|step|routing",
        "each job's tasks are all done, in the order of their rows",
        "for another order or for alternatives, number the tasks in a column step",
        "step",
        "if it orders them",
    ),
    _Doubt(
        "releas|arriv|ready|availab|earliest",
        "every job can start at time 0",
        "give each job's first possible start as a number or a date in a column release",
        "release",
        "if it holds each job's first possible start",
    ),
    _Doubt(
        "prio|urgen|importan|penalt",
        "all jobs count alike",
        "give each job a number in a column weight, the higher the more important",
        "weight",
        "if a higher number is more important",
    ),
    _Doubt(
        "quantit|qty|pieces|pcs|lotsize|batchsize|^units$|^amount$",
        "each duration is taken as that of the whole task",
        "if the durations are per piece, multiply them by it",
    ),
    _Doubt(
        "setup|changeover",
        "it adds nothing to the durations",
        "give all of a task's set-up time as a number in a column setup",
    ),
    _Doubt(
        "^move|transport|transfer|travel|^wait|^queue|^lag",
        "no job is held up by it",
        "give all the time after a task for which its job must wait in a column wait",
        "wait",
        "if a job must wait that long after the task even when the next machine is free",
    ),
)
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_SUM = re.compile("(?:grand |sub-?)?total:?", re.IGNORECASE)


def explain_unused(columns: Columns) -> list[int]:
    """Gives each doubtful unused column its own notice, and returns those columns."""
    found = []
    for index in columns.unused():
        title, meant = squeezed(columns.header[index]), columns.misfits.get(index, ("", ""))[0]
        for doubt in _DOUBTS:
            settled = doubt.name and (
                doubt.name in columns or doubt.name in columns.vocabulary.chosen
            )
            if (meant == doubt.name or re.search(doubt.titles, title)) and not settled:
                if not columns.is_empty(index):
                    found.append((index, doubt))
                break
    for index, doubt in sorted(found):
        reason, remedy = "", doubt.remedy
        if doubt.name is not None and doubt.name in columns.vocabulary.names:
            try:
                columns.check_fit(doubt.name, index)
                flag = columns.vocabulary.advice(doubt.name, columns.header[index])
                remedy = f"{doubt.condition}, use it with {flag}"
            except InputError as error:
                reason = f" ({str(error).partition(';')[0]})"
        title = shown(columns.header[index])
        notify(f"the column {title} is not used{reason}, so {doubt.assumed}; {remedy}")
    return [index for index, _ in found]


def question_alternatives(columns: Columns, tasks: Integers) -> None:
    """Rows of one job and step are one task. If their words differ, they may be two."""
    if tasks.max() + 1 == len(tasks):
        return
    first_rows = np.unique(tasks, return_index=True)[1][tasks]
    for index in columns.unused():
        try:
            names, codes = columns.labels_at(index)
        except InputError:  # a fault in an unused column does not matter
            continue
        has_words = np.array([bool(re.search(r"[^\W\d]", name)) for name in names])[codes]
        differs = (codes != codes[first_rows]) & has_words & has_words[first_rows]
        if differs.any():
            row = int(differs.argmax())
            both = (
                f"{shown(names[codes[r]])} on {columns.line(r)}" for r in (first_rows[row], row)
            )
            others = len(np.unique(tasks[differs])) - 1
            notify(
                f"{' and '.join(both)} have the same job and step, so only one of them is done"
                + f" (and so on for {others} more steps)" * bool(others)
                + "; if both are to be done, give each its own step"
            )
            return


def question_values(columns: Columns, values: dict[str, Floats]) -> None:
    """Notices for values that often stand for something else, unless we wrote the table."""
    if VERSION_COLUMN in columns:
        return
    longest = values["duration_max" if "duration_max" in values else "duration"]
    for row in np.flatnonzero(longest == 0)[:1]:
        notify(
            f"{columns.line(row)}: a task of duration 0 still waits until its machine is free; "
            "a machine that the job skips needs no row"
        )
    for name in "job", "machine":
        found = columns.labels(name)
        for row in found.rows_with(_SUM.fullmatch)[:1]:
            text = shown(found.names[found.codes[row]])
            notify(
                f"{columns.line(row)}: {text} is taken as the name of one {name}; if the row "
                "only sums up others, leave it out"
            )
    question_dates(columns, values)


def question_dates(columns: Columns, values: dict[str, Floats]) -> None:
    for name in "due", "due_min", "release":
        given = values.get(name, np.empty(0))
        given = given[(given > 0) & np.isfinite(given)]
        year, month, day = given // 10_000, given // 100 % 100, given % 100
        is_date = (abs(year - 2040) <= 60) & (abs(month - 6.5) < 6) & (abs(day - 16) <= 15)
        if len(given) and is_date.all() and columns.clock.start is None:
            notify(
                f"the column {shown(columns.title(name))} holds numbers that look like dates, such "
                f"as {plain(given[0])}, but they are read as plain times; {NEEDS_START}"
            )
        today = np.nan if columns.clock.start is None else (columns.clock.start - _DAY_ZERO).days
        if len(given) and (abs(given - today) < 400).all() and _holds_plain_numbers(columns, name):
            notify(
                f"the column {shown(columns.title(name))} holds numbers that look like a "
                f"spreadsheet's days, such as {plain(given[0])}, but they are read as plain times; "
                "if they are dates, format them as dates"
            )


def _holds_plain_numbers(columns: Columns, name: str) -> bool:
    return all(re.fullmatch(r"\d{0,6}(?:[.,]\d*)?", text) for text in columns.labels(name).names)
