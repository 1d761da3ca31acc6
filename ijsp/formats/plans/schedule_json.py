"""Schedules as versioned JSON."""

import io
import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from ijsp._model import arguments
from ijsp._model.clock import Clock
from ijsp._model.instance_data import check_size
from ijsp._model.masks import first_true
from ijsp._model.types import Floats
from ijsp._storage import documents, files
from ijsp._storage.documents import number
from ijsp.errors import InfeasibleError, InputError
from ijsp.formats import bulk
from ijsp.formats.grids.cells import Labels
from ijsp.formats.plans import foreign_schedules, row_tasks, timetables
from ijsp.formats.plans.plan_rows import SAFE_DATE, Rows
from ijsp.formats.plans.timetables import Reading
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.schedule import Schedule

_MEMBERS = "instance", "tardiness", "makespan", "machine_orders", "tasks", "start", "unit", "jobs"
_TASK_KEYS = "job", "step", "machine", "start", "end"
_TASK = '    {"job": %s, "step": %s, "machine": %s, "start": [%s, %s], "end": [%s, %s]},\n'
_LABEL = ', "step_label": %s'
_location = "tasks[{}]".format
_OPENING, _CLOSING = '\n  "tasks": [\n', "\n  ]\n}\n"
_NAME = r'"([^"\\\x00-\x1f]*+)"'
_NUMBER = r"-?+[0-9]{1,30}+(?:\.[0-9]++)?+(?:e[-+][0-9]{1,2}+)?+"
_LINE = re.escape(_TASK[:-3]) % (_NAME, _NUMBER, _NAME, *[_NUMBER] * 4)
_UNCHANGED_LINE = re.compile(f"(?m)^{_LINE}(?:{_LABEL % _NAME})?}}(?:,\n|\\Z)")
_PUNCTUATION = bytes.maketrans(b"{}[]:,", b"      ")


def render(schedule: Schedule, safe_dates: list[str] | None) -> str:
    instance = schedule.instance
    columns = bulk.task_columns(schedule, json.JSONEncoder(ensure_ascii=False).encode)
    del columns["position"]
    line = _TASK[:-3] + _LABEL * ("step_label" in columns) + _TASK[-3:]
    content: dict[str, Any] = {"instance": instance.name}
    if instance.start is not None:
        content |= {"start": instance.start.isoformat(" "), "unit": instance.unit}
    content |= {
        "tardiness": list(map(number, schedule.tardiness)),
        "makespan": list(map(number, schedule.makespan)),
        "sequence": schedule.sequence.tolist(),
        "machine_orders": schedule.machine_orders,
    }
    if safe_dates is not None:
        jobs = enumerate(safe_dates)
        content["jobs"] = [{"job": instance.job_name(job), SAFE_DATE: date} for job, date in jobs]
    content["tasks"] = documents.Lines(bulk.filled(line, *columns.values()))
    return documents.render("schedule", content, bulk.schedule_version(instance))


def load(text: str) -> Any:
    """Any JSON, but tasks that still stand as we wrote them come as `Rows`.

    That takes a third of the time and of the memory of an object for each.
    """
    start, end = text.find(_OPENING) + len(_OPENING), len(text) - len(_CLOSING)
    is_ours = '"format": "ijsp-schedule"' in text[:100] and text.endswith(_CLOSING)
    if is_ours and _OPENING in text:
        check_size(count := text.count("\n", start, end) + 1)
        names = list(chain.from_iterable(_UNCHANGED_LINE.findall(text, start, end)))
        if len(names) == 3 * count:
            jobs, machines, labels = (Labels.of(names[column::3]) for column in range(3))
            words = io.BytesIO(text[start:end].encode(errors="replace").translate(_PUNCTUATION))
            options: dict[str, Any] = {"quotechar": '"', "comments": None, "encoding": "latin-1"}
            numbers = np.loadtxt(words, usecols=(3, 7, 8, 10, 11), ndmin=2, **options)
            rows = Rows(
                jobs,
                machines,
                numbers[:, 0],
                numbers[:, 1:],
                _location,
                None,
                labels if all(labels.names) else None,
            )
            return documents.parse_json(text[:start] + _CLOSING) | {"tasks": rows}
    return documents.parse_json(text)


def parse(instance: Instance, document: Any, adapts: bool) -> Reading:
    content = documents.unwrap(document, "schedule")
    documents.members(content, "the schedule", ["sequence"], _MEMBERS)
    if "tasks" in content:
        rows = _rows(content.pop("tasks"), instance._clock)
        if adapts:
            return Reading(timetables.adapted(instance, rows))
        reading = timetables.from_rows(instance, rows)
        _compare(reading.schedule, content, rows.jobs)
    else:
        reading = Reading(foreign_schedules.from_members(instance, content))

    def verify() -> None:
        reading.verify()
        if "tardiness" in content:
            stated = Interval(*_pair(content["tardiness"], '"tardiness"'))
            if not all(map(math.isclose, stated, reading.schedule.tardiness)):
                raise InfeasibleError(
                    f"the file states the tardiness {stated}, but on this instance it is "
                    f"{reading.schedule.tardiness}"
                )

    return Reading(reading.schedule, verify)


def _compare(schedule: Schedule, content: dict[str, Any], jobs: Labels) -> None:
    """Compares the tasks with the two lists, whose numbers are those of the shop as it was read."""
    instance, sequence = schedule.instance, content["sequence"]
    today = row_tasks.job_numbers(instance, jobs)
    stored = np.arange(instance.num_jobs)  # the number that each job had then
    if isinstance(sequence, list) and len(sequence) == len(today):
        turns = arguments.as_floats(sequence)
        numbers = np.empty(instance.num_jobs)
        numbers[today] = turns
        if (numbers[today] == turns).all() and (np.sort(numbers) == stored).all():
            stored, sequence = numbers.astype(np.int64), today.tolist()
    is_same = sequence == schedule.sequence.tolist()
    if (
        not is_same
        and foreign_schedules.from_lists(instance, sequence, schedule.machines) != schedule
    ):
        raise InfeasibleError('"sequence" and "tasks" are different schedules')
    if isinstance(stated := content.get("machine_orders"), list):
        ours = [stored[list(order)].tolist() for order in schedule.machine_orders]
        # Machine numbers depend on the shop's file too, so any order of the machines will do.
        if stated != ours and _counted(stated) != _counted(ours):
            raise InfeasibleError(foreign_schedules.DISAGREEMENT)


def _counted(orders: list[Any]) -> Counter[str]:
    return Counter(map(str, filter(None, orders)))


def _pair(value: Any, what: str) -> list[float]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{what} must be a pair of numbers, not {arguments.shown(value)}")
    return [arguments.real(what, bound) for bound in value]


def _values(tasks: Any) -> Iterator[Any]:
    if not isinstance(tasks, list):
        raise InputError('"tasks" must be a list')
    for index, task in enumerate(tasks):
        documents.members(task, _location(index), _TASK_KEYS, ["step_label"])
        yield from (task["job"], task["step"], task["machine"])
        for key in "start", "end":
            is_pair = isinstance(task[key], list) and len(task[key]) == 2
            yield from task[key] if is_pair else _pair(task[key], f"{_location(index)}: {key}")


def _rows(tasks: Any, clock: Clock) -> Rows:
    if isinstance(tasks, Rows):
        return tasks
    values = list(_values(tasks))

    def names(column: int) -> Labels:
        return Labels.of(list(map(str, values[column::7])))

    def numbers(column: int, key: str) -> Floats:
        if key != "step" and isinstance(values[column], str):
            for index, value in enumerate(values[column::7]):
                with files.naming(f"{_location(index)}: {key}"):
                    time = clock.time_of(value, "beginning")
                values[7 * index + column] = value if time is None else time
        floats = arguments.as_floats(values[column::7])
        if (row := first_true(~np.isfinite(floats))) is not None:
            arguments.real(f"{_location(row)}: {key}", values[7 * row + column])
        return floats

    times = [numbers(column, key) for column, key in enumerate(("start", "start", "end", "end"), 3)]
    labels = [str(task["step_label"]) for task in tasks if "step_label" in task]
    known = Labels.of(labels) if len(labels) == len(tasks) else None
    return Rows(
        names(0), names(2), numbers(1, "step"), np.column_stack(times), _location, None, known
    )
