"""Reading and writing schedules."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ijsp import feasibility
from ijsp._model import arguments
from ijsp._model.types import Floats
from ijsp._storage import documents, files
from ijsp._storage.documents import number
from ijsp._storage.files import PathLike, format_for
from ijsp.errors import InfeasibleError, InputError, notify
from ijsp.formats import cells, foreign_schedules, grid, workbook
from ijsp.formats.columns import gather
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.schedule import Schedule

SUFFIXES = {".json": "json", ".csv": "csv"}
_TIMES = "earliest_start", "latest_start", "earliest_end", "latest_end"
_COLUMNS = "job", "step", "machine", *_TIMES, "position"
_DISAGREEMENT = '"sequence" and "machine_orders" are different schedules'
_MEMBERS = "instance", "tardiness", "makespan", "machine_orders", "tasks"


def _task_rows(schedule: Schedule) -> Iterator[list[Any]]:
    """A row of `_COLUMNS` per task, in the order of the sequence."""
    instance, tasks = schedule.instance, schedule._tasks()
    times = np.hstack([schedule.starts, schedule.ends])[tasks].tolist()
    steps = (tasks - instance.first_tasks[schedule.sequence]).tolist()
    machines = instance.machines[tasks].tolist()
    for i, job in enumerate(schedule.sequence.tolist()):
        yield [instance.job_name(job), steps[i], instance.machine_name(machines[i]), *times[i], i]


def write_schedule(schedule: Schedule, path: PathLike, format: str | None = None) -> None:
    """Saves a schedule with the times of its tasks, atomically.

    Parameters
    ----------
    format
        json or csv. By default the suffix tells.
    """
    arguments.instance_of("schedule", schedule, Schedule)
    rows = _task_rows(schedule)
    if format_for(path, format, SUFFIXES) == "csv":
        versioned = ([*row, documents.VERSIONS["schedule"]] for row in rows)
        text = grid.render([*_COLUMNS, grid.VERSION_COLUMN], versioned)
    else:
        tasks = [
            {"job": job, "step": step, "machine": machine}
            | {"start": list(map(number, times[:2])), "end": list(map(number, times[2:]))}
            for job, step, machine, *times, _ in rows
        ]
        content = {
            "instance": schedule.instance.name,
            "tardiness": list(map(number, schedule.tardiness)),
            "makespan": list(map(number, schedule.makespan)),
            "sequence": schedule.sequence.tolist(),
            "machine_orders": schedule.machine_orders,
            "tasks": tasks,
        }
        text = documents.render("schedule", content)
    files.write_atomically(path, text)


def read_schedule(path: PathLike, instance: Instance, *, verify: bool = True) -> Schedule:
    """The schedule in a file: our JSON or CSV, a sequence, or machine orders.

    A schedule that breaks a constraint raises `InfeasibleError`.

    Parameters
    ----------
    verify
        Whether times and a tardiness in the file must hold for the instance. Without it only
        the order is taken, as for running a plan on changed durations.
    """
    arguments.instance_of("instance", instance, Instance)
    with files.blaming(path):
        content = files.read_bytes(path)
        if workbook.is_workbook(content):
            return _from_grid(instance, workbook.to_grid(content, None), verify)
        text = files.decode(content)
        if documents.looks_like_json(text):
            return _from_json(instance, documents.parse_json(text), verify)
        if table := grid.from_text(text):
            return _from_grid(instance, table, verify)
        return foreign_schedules.from_text(instance, text)


def _from_json(instance: Instance, document: Any, verify: bool) -> Schedule:
    if not isinstance(document, dict):
        return foreign_schedules.from_lists(instance, document)
    is_ours = "format" in document
    if is_ours:
        document = documents.unwrap(document, "schedule")
        documents.members(document, "the schedule", ["sequence"], _MEMBERS)
    given = [document[key] for key in ("sequence", "machine_orders") if key in document]
    if not given:
        raise InputError('the JSON has neither "sequence" nor "machine_orders"')
    schedule = foreign_schedules.from_lists(instance, given[0])
    # Machine numbers depend on the format that the instance was read from; "tasks" has names.
    compare = len(given) == 2 and not (is_ours and "tasks" in document)
    if compare and schedule != foreign_schedules.from_lists(instance, given[1]):
        raise InfeasibleError(_DISAGREEMENT)
    if is_ours and "tasks" in document:
        _compare_orders(schedule, document.get("machine_orders"))
        timed = _from_rows(instance, *_json_rows(document["tasks"]), verify)
        if timed != schedule:
            raise InfeasibleError('"sequence" and "tasks" are different schedules')
    if is_ours and verify and "tardiness" in document:
        stated = Interval(*_pair(document["tardiness"], '"tardiness"'))
        if not all(map(math.isclose, stated, schedule.tardiness)):
            raise InfeasibleError(
                f"the file states the tardiness {stated}, but on this instance it is "
                f"{schedule.tardiness}"
            )
    return schedule


def _compare_orders(schedule: Schedule, stated: Any) -> None:
    """Compares the orders whichever way the machines are numbered."""
    ours = Counter(str(list(order)) for order in schedule.machine_orders if order)
    if isinstance(stated, list) and Counter(map(str, filter(None, stated))) != ours:
        raise InfeasibleError(_DISAGREEMENT)


def _pair(value: Any, what: str) -> list[float]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{what} must be a pair of numbers, not {arguments.shown(value)}")
    return [arguments.real(what, bound) for bound in value]


def _json_rows(tasks: Any) -> tuple[list[tuple[str, str, float, str]], Floats]:
    if not isinstance(tasks, list):
        raise InputError('"tasks" must be a list')
    rows, times = [], []
    for index, task in enumerate(tasks):
        where = f"tasks[{index}]"
        documents.members(task, where, ["job", "step", "machine", "start", "end"])
        step = arguments.real(f"{where}: step", task["step"])
        rows.append((where, str(task["job"]), step, str(task["machine"])))
        times.append(_pair(task["start"], f"{where}: start") + _pair(task["end"], f"{where}: end"))
    return rows, np.array(times)


def _from_grid(instance: Instance, table: grid.Grid, verify: bool) -> Schedule:
    columns = gather(table, _COLUMNS, "schedule")
    if missing := [name for name in _COLUMNS if name not in columns.cells]:
        raise InputError(f"a table of a schedule also needs the columns {', '.join(missing)}")
    numeric = {name: columns.cells[name] for name in ("step", "position", *_TIMES)}
    numbers = cells.Numbers(numeric.values(), table.separator, None)
    values = np.column_stack(
        [numbers.column(c, columns.place(name)) for name, c in numeric.items()]
    )
    for row, column in np.argwhere(~np.isfinite(values))[:1]:
        raise InputError(f"{columns.place(list(numeric)[column])(row)}: a number is missing")
    # The rows may have been sorted in a spreadsheet, and times alone can tie.
    order = np.argsort(values[:, 1], kind="stable")
    jobs, machines = (list(map(cells.label, columns.cells[name])) for name in ("job", "machine"))
    rows = [(columns.line(row), jobs[row], values[row, 0], machines[row]) for row in order]
    return _from_rows(instance, rows, values[order, 2:], verify)


def _from_rows(
    instance: Instance, rows: list[tuple[str, str, float, str]], times: Floats, verify: bool
) -> Schedule:
    """The schedule of (place, job, step, machine) rows in order of execution."""
    # Names are matched as a table shows them, too, which is without blanks at the ends.
    names = [instance.job_name(job) for job in range(instance.num_jobs)]
    jobs = {spell(name): job for spell in (cells.label, str) for job, name in enumerate(names)}
    first_tasks, tasks = instance.first_tasks.tolist(), {}
    for where, name, step, machine in rows:
        if name not in jobs:
            raise InfeasibleError(f"{where}: the instance has no job {arguments.shown(name)}")
        task = first_tasks[jobs[name]] + int(step)
        if step < 0 or step != int(step) or task >= first_tasks[jobs[name] + 1]:
            raise InfeasibleError(f"{where}: job {name} has no step {arguments.plain(step)}")
        needed = instance.machine_name(instance.machines[task])
        if task in tasks or machine not in (needed, cells.label(needed)):
            fault = "is listed twice" if task in tasks else f"needs machine {needed}, not {machine}"
            raise InfeasibleError(f"{where}: {feasibility.describe_task(instance, task)} {fault}")
        tasks[task] = where
    for task in (task for task in range(instance.num_tasks) if task not in tasks):
        raise InfeasibleError(f"{feasibility.describe_task(instance, task)} is missing")

    order = np.array(list(tasks))
    starts, ends = np.hsplit(times[np.argsort(order)], 2)
    # Times that were edited count for more than the order of the rows.
    order = order[np.lexsort((ends[order].sum(axis=1), starts[order].sum(axis=1)))]
    if verify:
        feasibility.check_in_order(instance, starts, ends, order)
    schedule = Schedule(instance, instance.task_jobs[order])
    if verify and not np.allclose(ends, schedule.ends, rtol=1e-9, atol=0):
        notify("the file's tasks wait longer than they must; the results are for no such waiting")
    return schedule
