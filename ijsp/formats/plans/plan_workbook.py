"""A schedule as a workbook for the shop floor: the tasks, each machine's queue, and the jobs."""

import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ijsp._model import carried_titles
from ijsp._model.clock import to_minutes_up
from ijsp._model.feature_objects import by_job
from ijsp._model.types import Floats
from ijsp.errors import InputError, require_extra
from ijsp.formats.grids.titles import VERSION_COLUMN
from ijsp.instance import Instance
from ijsp.schedule import BOUNDS, Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation

_MOST_ROWS = 2**20 - 1
_WIDEST = 40


def check_possible(num_tasks: int = 0) -> None:
    require_extra("excel", "xlsxwriter", "Writing a workbook")
    if num_tasks > _MOST_ROWS:
        raise InputError(f"a sheet holds at most {_MOST_ROWS:,} tasks; write CSV instead")


def render(schedule: Schedule, simulation: Simulation) -> bytes:
    check_possible(schedule.instance.num_tasks)
    import xlsxwriter

    carried = schedule._carried_columns()
    tasks = schedule.columns() | carried
    sheets = {
        "Tasks": tasks | {VERSION_COLUMN: np.full(len(schedule.sequence), 2)},
        "Queues": _queues(schedule, tasks, carried),
        "Jobs": _jobs(schedule, simulation),
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, columns in sheets.items():
            _fill(book, book.add_worksheet(name), columns)
    return content.getvalue()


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
    rest = "job", "step_label" if "step_label" in tasks else "step", *BOUNDS, *carried
    return {"machine": picked("machine"), "turn": turns} | {name: picked(name) for name in rest}


def _jobs(schedule: Schedule, simulation: Simulation) -> dict[str, Any]:
    instance = schedule.instance

    def shown(times: Floats) -> Any:
        return times if instance.start is None else instance.dates(times)

    safe, unit = (
        shown(simulation.completion_quantile(SAFE_LEVEL)),
        f" ({instance.unit})" * bool(instance.unit),
    )
    return {
        "job": list(map(instance.job_name, range(instance.num_jobs))),
        "weight": instance.weights,
        **dict(zip(("due_min", "due_max"), shown(instance.due_dates).T, strict=True)),
        **dict(zip(BOUNDS[2:], shown(schedule.job_completions).T, strict=True)),
        "done_95": safe if instance.start is None else to_minutes_up(safe),
        "late_probability": simulation.late_probabilities,
        f"tardiness_min{unit}": schedule.job_tardiness[:, 0],
        f"tardiness_max{unit}": schedule.job_tardiness[:, 1],
        **_carried_by_jobs(instance),
    }


def _carried_by_jobs(instance: Instance) -> dict[str, list[str]]:
    """Also those of the tasks' columns in which each job has one text, such as its customer."""
    of_jobs, of_tasks = carried_titles.retitled(instance._job_columns, instance._task_columns)
    columns = {title: list(texts) for title, texts in of_jobs}
    for title, texts in of_tasks:
        stated = [set(own) - {""} for own in by_job(list(texts), instance.first_tasks)]
        if max(map(len, stated)) == 1:
            columns[title] = ["".join(own) for own in stated]
    return columns


def _fill(book: Any, sheet: Any, columns: Mapping[str, Any]) -> None:
    """Lists are names, which stay text whatever they look like."""
    bold, date, share = map(
        book.add_format,
        ({"bold": True}, {"num_format": "yyyy-mm-dd hh:mm"}, {"num_format": "0.0%"}),
    )
    for column, (title, values) in enumerate(columns.items()):
        sheet.write_string(0, column, title, bold)
        if isinstance(values, list):
            write, style, width = sheet.write_string, None, max(map(len, values), default=0)
        elif values.dtype.kind == "M":
            write, style, width = sheet.write_datetime, date, len("2027-01-04 08:00")
        else:
            write, style, width = sheet.write_number, share if "probability" in title else None, 0
        for row, value in enumerate(values if isinstance(values, list) else values.tolist(), 1):
            if value is not None and value != np.inf:
                write(row, column, value, style)
        sheet.set_column(column, column, min(max(width, len(title) + 2) + 2, _WIDEST))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(values), len(columns) - 1)
