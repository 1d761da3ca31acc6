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
from ijsp._model.instance_data import check_size
from ijsp._model.types import Floats
from ijsp._storage import documents
from ijsp._storage.documents import number
from ijsp.errors import InfeasibleError, InputError
from ijsp.formats import bulk, foreign_schedules, timetables
from ijsp.formats.cells import Labels
from ijsp.formats.timetables import Reading, Rows
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.schedule import Schedule

_MEMBERS = "instance", "tardiness", "makespan", "machine_orders", "tasks"
_TASK_KEYS = "job", "step", "machine", "start", "end"
_TASK = '    {"job": %s, "step": %s, "machine": %s, "start": [%s, %s], "end": [%s, %s]},\n'
_place = "tasks[{}]".format
_OPENING, _CLOSING = '\n  "tasks": [\n', "\n  ]\n}\n"
_NAME = r'"([^"\\\x00-\x1f]*+)"'
_NUMBER = r"-?+[0-9]{1,30}+(?:\.[0-9]++)?+(?:e[-+][0-9]{1,2}+)?+"
_LINE = re.escape(_TASK[:-2]) % (_NAME, _NUMBER, _NAME, *[_NUMBER] * 4)
_UNCHANGED_LINE = re.compile(f"(?m)^{_LINE}(?:,\n|\\Z)")
_PUNCTUATION = bytes.maketrans(b"{}[]:,", b"      ")


def render(schedule: Schedule) -> str:
    names = bulk.Names.of(schedule.instance, json.JSONEncoder(ensure_ascii=False).encode)
    content = {
        "instance": schedule.instance.name,
        "tardiness": list(map(number, schedule.tardiness)),
        "makespan": list(map(number, schedule.makespan)),
        "sequence": schedule.sequence.tolist(),
        "machine_orders": schedule.machine_orders,
        "tasks": documents.Lines(bulk.filled(_TASK, *bulk.task_columns(schedule, names))),
    }
    return documents.render("schedule", content)


def load(text: str) -> Any:
    """Any JSON, but tasks that still stand as we wrote them come as `Rows`.

    That takes a third of the time and of the memory of an object for each.
    """
    start, end = text.find(_OPENING) + len(_OPENING), len(text) - len(_CLOSING)
    is_ours = '"format": "ijsp-schedule"' in text[:100] and text.endswith(_CLOSING)
    if is_ours and _OPENING in text:
        check_size(count := text.count("\n", start, end) + 1)
        names = list(chain.from_iterable(_UNCHANGED_LINE.findall(text, start, end)))
        if len(names) == 2 * count:
            jobs, machines = Labels.of(names[::2]), Labels.of(names[1::2])
            words = io.BytesIO(text[start:end].encode(errors="replace").translate(_PUNCTUATION))
            options: dict[str, Any] = {"quotechar": '"', "comments": None, "encoding": "latin-1"}
            numbers = np.loadtxt(words, usecols=(3, 7, 8, 10, 11), ndmin=2, **options)
            rows = Rows(jobs, machines, numbers[:, 0], numbers[:, 1:], _place)
            return documents.parse_json(text[:start] + _CLOSING) | {"tasks": rows}
    return documents.parse_json(text)


def parse(instance: Instance, document: Any) -> Reading:
    content = documents.unwrap(document, "schedule")
    documents.members(content, "the schedule", ["sequence"], _MEMBERS)
    if "tasks" in content:
        rows = _rows(content.pop("tasks"))
        reading = timetables.from_plan(instance, rows)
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
    today = timetables.job_numbers(instance, jobs)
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
        documents.members(task, _place(index), _TASK_KEYS)
        yield from (task["job"], task["step"], task["machine"])
        for key in "start", "end":
            is_pair = isinstance(task[key], list) and len(task[key]) == 2
            yield from task[key] if is_pair else _pair(task[key], f"{_place(index)}: {key}")


def _rows(tasks: Any) -> Rows:
    if isinstance(tasks, Rows):
        return tasks
    values = list(_values(tasks))

    def names(column: int) -> Labels:
        return Labels.of(list(map(str, values[column::7])))

    def numbers(column: int, key: str) -> Floats:
        floats = arguments.as_floats(values[column::7])
        for index in np.flatnonzero(~np.isfinite(floats))[:1]:
            arguments.real(f"{_place(index)}: {key}", values[7 * index + column])
        return floats

    times = [numbers(column, key) for column, key in enumerate(("start", "start", "end", "end"), 3)]
    return Rows(names(0), names(2), numbers(1, "step"), np.column_stack(times), _place)
