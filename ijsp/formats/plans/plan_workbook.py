"""A schedule as a workbook for the shop floor: tasks, the machines' queues, jobs and notes."""

import io
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.clock import Dates, to_minutes_up
from ijsp._model.types import Floats
from ijsp._reporting import orders, wording
from ijsp._reporting.assumptions import OF_BOUNDS, Assumptions
from ijsp._reporting.targets import TARGETS, target_times
from ijsp.errors import InputError, require_extra
from ijsp.formats.grids.titles import VERSION_COLUMN
from ijsp.instance import Instance
from ijsp.schedule import BOUNDS, Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation

_MOST_ROWS = 2**20 - 1
_WIDEST = 40
#: The height of a note's three lines. LibreOffice does not fit a row to its wrapped text.
_NOTE_POINTS = 48


class _DueDates(NamedTuple):
    """A column in which some dates are whole days, and show no time of day."""

    dates: Dates
    is_day: NDArray[np.bool_]


def check_possible(num_tasks: int = 0) -> None:
    require_extra("excel", "xlsxwriter", "Writing a workbook")
    if num_tasks > _MOST_ROWS:
        raise InputError(f"a sheet holds at most {_MOST_ROWS:,} tasks; write CSV instead")


def render(schedule: Schedule, simulation: Simulation) -> bytes:
    check_possible(schedule.instance.num_tasks)
    import xlsxwriter

    carried = schedule._carried_columns()
    tasks = _tasks(schedule) | carried
    sheets = {
        "Tasks": tasks | {VERSION_COLUMN: np.full(len(schedule.sequence), 2)},
        "Queues": _queues(schedule, tasks, carried),
        "Jobs": _jobs(schedule, simulation),
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, columns in sheets.items():
            _fill(book, book.add_worksheet(name), columns)
        _fill_notes(book, book.add_worksheet("Notes"), _notes(schedule.instance, simulation))
    return content.getvalue()


def _shown(instance: Instance, times: Floats) -> Any:
    return times if instance.start is None else instance.dates(times)


def _tasks(schedule: Schedule) -> dict[str, Any]:
    """The columns of the CSV file, with the targets ahead of the bounds."""
    columns = list(schedule._own_columns().items())
    targets = _shown(schedule.instance, target_times(schedule)[schedule._tasks()])
    position = [title for title, _ in columns].index(BOUNDS[0])
    return dict([*columns[:position], *zip(TARGETS, targets.T, strict=True), *columns[position:]])


def _queues(schedule: Schedule, tasks: dict[str, Any], carried: Iterable[str]) -> dict[str, Any]:
    """What each machine has yet to do or to finish."""
    order, actuals = schedule._tasks(), schedule.instance._features.actuals
    rows = np.argsort(schedule.machines[order], kind="stable")
    if actuals is not None:
        rows = rows[~np.isfinite(actuals[order[rows], 1])]
    machines = schedule.machines[order[rows]]

    def picked(name: str) -> Any:
        own = tasks[name]
        return [own[row] for row in rows.tolist()] if isinstance(own, list) else own[rows]

    turns = 1 + np.arange(len(rows)) - np.searchsorted(machines, machines)
    rest = "job", "step_label" if "step_label" in tasks else "step", *TARGETS, *BOUNDS, *carried
    return {"machine": picked("machine"), "turn": turns} | {name: picked(name) for name in rest}


def _jobs(schedule: Schedule, simulation: Simulation) -> dict[str, Any]:
    instance = schedule.instance
    safe = _shown(instance, simulation.completion_quantile(SAFE_LEVEL))
    unit = f" ({instance.unit})" * bool(instance.unit)
    due = _shown(instance, instance.due_dates).T
    if instance.start is not None:
        due = [_DueDates(*wording.due_days(bound)) for bound in due]
    return {
        "job": list(map(instance.job_name, range(instance.num_jobs))),
        "weight": instance.weights,
        **dict(zip(("due_min", "due_max"), due, strict=True)),
        **dict(zip(BOUNDS[2:], _shown(instance, schedule.job_completions).T, strict=True)),
        "done_95": safe if instance.start is None else to_minutes_up(safe),
        "late_probability": simulation.late_probabilities,
        f"tardiness_min{unit}": schedule.job_tardiness[:, 0],
        f"tardiness_max{unit}": schedule.job_tardiness[:, 1],
        **orders.carried_by_jobs(instance),
    }


def _notes(instance: Instance, simulation: Simulation) -> dict[str, str]:
    """What the columns mean, for a reader who has only the workbook."""
    notes = {
        ", ".join(TARGETS): (
            "The times to work to: those of the plan if every duration is in the middle of its "
            "range. They can all be kept at once. They hold no reserve, so promise done_95."
        ),
        ", ".join(BOUNDS): f"The best and the worst case. Based on {OF_BOUNDS}.",
        "done_95, late_probability": (
            f"When the job is complete in {SAFE_LEVEL:.0%} of the scenarios, and in what share of "
            f"them it is late. Based on {Assumptions.of(simulation).in_words()}."
        ),
    }
    if instance.start is not None:
        notes["due_min, due_max"] = "A due date without a time of day lasts until that day ends."
    return notes


def _fill_notes(book: Any, sheet: Any, notes: Mapping[str, str]) -> None:
    wrapped = {"text_wrap": True, "valign": "top"}
    sheet.set_column(0, 0, 28, book.add_format(wrapped | {"bold": True}))
    sheet.set_column(1, 1, 90, book.add_format(wrapped))
    for row, note in enumerate(notes.items()):
        sheet.write_row(row, 0, note)
        sheet.set_row(row, _NOTE_POINTS)
    _fit_to_paper(sheet)


def _fit_to_paper(sheet: Any) -> None:
    """All columns stand on one page's width."""
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _fill(book: Any, sheet: Any, columns: Mapping[str, Any]) -> None:
    """Lists are names, which stay text whatever they look like."""
    bold = book.add_format({"bold": True})
    date, day, share, rounded, number = (
        book.add_format({"num_format": code, "align": "left"})  # as the titles are
        for code in ("yyyy-mm-dd hh:mm", "yyyy-mm-dd", "0.0%", "0.0#", "General")
    )
    for column, (title, values) in enumerate(columns.items()):
        sheet.write_string(0, column, title, bold)
        is_day = None
        if isinstance(values, _DueDates):
            values, is_day = values
        if isinstance(values, list):
            write, style, width = sheet.write_string, None, max(map(len, values), default=0)
        elif values.dtype.kind == "M":
            write, style, width = sheet.write_datetime, date, len("2027-01-04 08:00")
        else:
            styles = {"late": share, "tardiness": rounded}
            write, style, width = sheet.write_number, styles.get(title.split("_")[0], number), 0
        for row, value in enumerate(values if isinstance(values, list) else values.tolist()):
            if value is not None and value != np.inf:
                write(row + 1, column, value, day if is_day is not None and is_day[row] else style)
        sheet.set_column(column, column, min(max(width, len(title) + 2) + 2, _WIDEST))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(values), len(columns) - 1)
    sheet.repeat_rows(0)
    _fit_to_paper(sheet)
