"""Notices about a table that reads well, but may not mean what we take it to mean."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.clock import NEEDS_START
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids import totals
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import VERSION_COLUMN, kind_of, squeezed
from ijsp.formats.parsed import Options
from ijsp.formats.tables.routes import PREDECESSOR


class _Doubt(NamedTuple):
    """A kind of column that probably changes the answer."""

    titles: str
    assumed: str
    remedy: str
    name: str | None = None  # our column that it could be
    condition: str = ""
    tables: tuple[str, ...] = ("tasks", "jobs")


_DOUBTS = (
    _Doubt(
        "parent|nextassembly|nexthigher",
        "no job waits for its components",
        "name the job that each job goes into in a column parent",
        "parent",
        "if it names the job that a job goes into",
    ),
    _Doubt(
        f"{PREDECESSOR.pattern}|successor|^next",
        "a task waits only for the one before it in its own job",
        "number each job's tasks in a column step, and name the job that a job goes into in a "
        "column parent",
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
        "per(?:piece|pc|unit|part)|(?:piece|unit)time",
        "no duration depends on a quantity",
        "give the time for one piece as a number in a column per_piece",
        "per_piece",
        "if each piece adds that time to the duration",
        ("tasks",),
    ),
    _Doubt(
        "(?:quantit|qty|pieces).*(?:done|complet|good)|(?:done|complet|good).*(?:quantit|qty)",
        "the time since its start tells what is left of a running task",
        "give the pieces that a task has finished in a column quantity_done",
        "quantity_done",
        "if it counts the pieces that a task has finished",
        ("tasks", "actuals"),
    ),
    _Doubt(
        "quantit|qty|pieces|pcs|lotsize|batchsize|^units$|^amount$",
        "each duration is taken as that of the whole task",
        "if the durations are per piece, name their column with --column per_piece=TITLE",
        "quantity",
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
    _Doubt(
        "duration|leadtime|leaddays|outside|fixedtime",
        "a task takes only its set-up and its time per piece",
        "give a time that does not depend on the quantity as a number in a column duration",
        "duration",
        "if that time adds to them",
        ("tasks",),
    ),
    _Doubt(
        "crew|team|labou?rgroup|operatorgroup",
        "no task waits for people",
        "give the size of each crew in a table of crews, with --crews",
        "crew",
        "if it names a crew",
        ("tasks", "machines"),
    ),
    _Doubt(
        "machines|count$|capacity",
        "each work centre is one machine",
        "give the number of machines, or the word unlimited, in a column count",
        "count",
        "if it is the number of machines",
        ("machines",),
    ),
    _Doubt(
        "shift|calendar|workinghours|openinghours",
        "it closes no machine",
        "give weekly hours such as Mon-Fri 08:00-16:00 in a column hours",
        "hours",
        "if it holds weekly hours such as Mon-Fri 08:00-16:00",
        ("machines",),
    ),
    _Doubt(
        "efficien|speed",
        "all machines take the durations as they stand",
        "give a percentage or a factor in a column efficiency",
        "efficiency",
        "if it is a percentage or a factor by which a machine is faster",
        ("machines",),
    ),
)
_DAY_ZERO = datetime.datetime(1899, 12, 30)


def explain_unused(columns: Columns, options: Options, has_per_piece: bool = False) -> list[int]:
    """Gives each doubtful unused column its own notice, and returns those columns."""
    found, settled = [], {*map(kind_of, columns.found), *columns.vocabulary.chosen}
    if has_per_piece or "per_piece" in settled:
        settled.add("quantity")
    else:
        settled.add("duration")
        if columns.vocabulary.chosen.get("quantity"):  # a name alone multiplies nothing
            settled.remove("quantity")
    if "part" in columns.vocabulary.keys:  # routings leave these to the orders
        settled |= {"parent", "release", "weight", "quantity_done"}
    for index in columns.unused():
        title, meant = squeezed(columns.header[index]), columns.misfits.get(index, ("", ""))[0]
        for doubt in _DOUBTS:
            is_open = columns.vocabulary.table in doubt.tables and doubt.name not in settled
            if is_open and (meant == doubt.name or re.search(doubt.titles, title)):
                if not columns.is_empty(index):
                    found.append((index, doubt))
                break
    for index, doubt in sorted(found):
        reason, remedy = _advice(columns, index, doubt, options)
        title = shown(columns.header[index])
        notify(f"the column {title} is not used{reason}, so {doubt.assumed}; {remedy}")
    return [index for index, _ in found]


def _advice(columns: Columns, index: int, doubt: _Doubt, options: Options) -> tuple[str, str]:
    """Why the column does not fit, if it does not, and the remedy."""
    name = doubt.name
    lacks_crews = name == "crew" and "crews" not in options.beside
    if name is None or name not in columns.vocabulary.names or not doubt.condition or lacks_crews:
        return "", doubt.remedy
    flag = columns.vocabulary.advice(name, columns.header[index])
    reason, remedy = "", f"{doubt.condition}, use it with {flag}"
    try:
        if name not in ("parent", "crew", "hours"):
            columns.check_fit(name, index)
        elif index in columns.misfits:
            raise InputError(columns.misfits[index][1])
    except InputError as error:
        reason, remedy = f" ({str(error).partition(';')[0]})", doubt.remedy
    if name == "weight":
        remedy += ", or give each priority its weight with --priorities (in Python, priorities=)"
    return reason, remedy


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
                f"{' and '.join(both)} have the same {columns.vocabulary.keys[0]} and step, so "
                "only one of them is done"
                + f" (and so on for {others} more steps)" * bool(others)
                + "; if both are to be done, give each its own step"
            )
            return


def question_values(columns: Columns, values: dict[str, Floats]) -> None:
    """Notices for values that often stand for something else, unless we wrote the table."""
    if VERSION_COLUMN in columns:
        return
    kinds = (
        ("duration", "setup", "per_piece") if "per_piece" in map(kind_of, values) else ("duration",)
    )
    longest = np.nansum([own for name, own in values.items() if kind_of(name) in kinds], axis=0)
    if (row := first_true(longest == 0)) is not None:
        notify(
            f"{columns.line(row)}: a task of duration 0 still waits until its machine is free; "
            "a machine that the job skips needs no row"
        )
    for name in columns.vocabulary.keys:
        found = columns.labels(name)
        suspect_rows = found.rows_with(totals.is_bare_word)
        if len(suspect_rows) > 0:
            row = int(suspect_rows[0])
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
