"""Other solvers' schedules: a sequence, or an order per machine, by job number or name."""

import re
from itertools import chain
from typing import Any

import numpy as np

from ijsp._model.arguments import as_float, shown
from ijsp._storage.files import numbered_lines
from ijsp.encodings import from_machine_orders
from ijsp.errors import InfeasibleError, InputError, notify
from ijsp.instance import Instance
from ijsp.schedule import Schedule

#: The members of a JSON object that hold a schedule. The last is job-shop-lib's.
KEYS = "sequence", "machine_orders", "job_sequences"
DISAGREEMENT = "the sequence and the machine orders are different schedules"
_WORD = re.compile(r'"([^"]*)"|([^\s,;\[\]()"]+)')
_LABEL = re.compile(r'\s*([^:"]+?)\s*:(.*)', re.DOTALL)


def from_members(instance: Instance, members: dict[str, Any]) -> Schedule:
    machines = None if instance._alternatives is None else members.get("machines")
    schedules = [from_lists(instance, members[key], machines) for key in KEYS if key in members]
    if not schedules:
        raise InputError(
            'the JSON has neither "sequence" nor "machine_orders", nor a list of records with a '
            "job, a machine, a start and an end"
        )
    if any(queues(other) != queues(schedules[0]) for other in schedules[1:]):
        raise InfeasibleError(DISAGREEMENT)
    return schedules[0]


def queues(schedule: Schedule) -> list[tuple[int, ...]]:
    """All that machine orders say of a schedule: neither the crews' orders, nor a vendor's."""
    vendors = schedule.instance.vendors or ()
    return [jobs for machine, jobs in enumerate(schedule.machine_orders) if machine not in vendors]


def from_lists(instance: Instance, lists: Any, machines: Any = None) -> Schedule:
    """The schedule of a JSON list of jobs, or of a list of such lists."""
    if not isinstance(lists, list):
        raise InputError(f"a sequence or machine orders must be a list, not {shown(lists)}")
    if lists and all(isinstance(order, list) for order in lists):
        return _from_orders(
            instance, [(f"order {i}", order) for i, order in enumerate(lists)], machines
        )
    return Schedule(
        instance, _job_numbers(instance, [("the sequence", lists)])[0], machines=machines
    )


def from_text(instance: Instance, text: str) -> Schedule:
    """One line or one column of jobs is a sequence, and a line per machine gives its order."""
    rows, labels = [], []
    for number, line in numbered_lines(text):
        if line.lstrip().startswith("#"):
            continue
        if (match := _LABEL.match(line)) and not any(":" in n for n in instance.job_names or ()):
            labels.append(match[1])
            line = match[2]
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if words or match:
            rows.append((f"line {number}", words))
    if not rows:
        raise InputError("the file is empty")
    is_column = len(rows) == instance.num_tasks != instance.num_machines and not labels
    if len(rows) == 1 or is_column:
        return Schedule(instance, [job for row in _job_numbers(instance, rows) for job in row])
    if labels:
        return _from_orders(instance, _by_label(instance, labels, rows))
    used = np.unique(instance._modes.machines).tolist()
    if len(rows) != len(used):
        raise InputError(
            f"there are {len(rows)} lines for {len(used)} machines; give a line of jobs for each "
            "machine, or a whole sequence on one line"
        )
    return _from_orders(instance, _with_idle(instance, dict(zip(used, rows, strict=True))))


def _with_idle(
    instance: Instance, rows: dict[int, tuple[str, list[str]]]
) -> list[tuple[str, list[Any]]]:
    return [rows.get(machine, ("", [])) for machine in range(instance.num_machines)]


def _by_label(
    instance: Instance, labels: list[str], rows: list[tuple[str, list[str]]]
) -> list[tuple[str, list[Any]]]:
    """Puts lines such as "Saw: ..." or "Machine 3: ..." in the order of the machines."""
    names = {name: index for index, name in enumerate(instance.machine_names or ())}
    machines = [names.get(label, -1) for label in labels]
    if -1 in machines:
        digits = [re.search(r"(?<![0-9])[0-9]{1,9}$", label) for label in labels]
        machines = [int(match[0]) if match else -1 for match in digits]
        if min(machines) >= 1 and max(machines) == instance.num_machines:
            machines = [machine - 1 for machine in machines]
    if len(set(machines)) != len(rows) or not set(machines) <= set(range(instance.num_machines)):
        raise InputError("each line must begin with a different machine's name or number, or none")
    return _with_idle(instance, dict(zip(machines, rows, strict=True)))


def _from_orders(
    instance: Instance, rows: list[tuple[str, list[Any]]], machines: Any = None
) -> Schedule:
    if machines is None and instance._alternatives is not None:
        raise InputError(
            "the shop has alternative machines, and orders of jobs do not say which task is on "
            'which; give a timetable, or JSON that also lists each task\'s under "machines"'
        )
    sequence = from_machine_orders(instance, _job_numbers(instance, rows), machines=machines)
    return Schedule(instance, sequence, machines=machines)


def _job_numbers(instance: Instance, rows: list[tuple[str, list[Any]]]) -> list[list[int]]:
    """Reads all words as names if they all are names, and else as numbers from 0 or from 1."""
    names = {name: job for job, name in enumerate(instance.job_names or ())}
    if all(isinstance(word, str) and word in names for _, words in rows for word in words):
        return [[names[word] for word in words] for _, words in rows]

    def number(word: Any, where: str) -> int:
        is_digits = isinstance(word, str) and re.fullmatch(r"[0-9]{1,9}(\.0*)?", word)
        value = float(word) if is_digits else as_float(word)
        if value is None or not value.is_integer():
            strangers = (w for _, ws in rows for w in ws if not (isinstance(w, str) and w in names))
            stranger = next(strangers) if isinstance(word, str) and word in names else word
            raise InputError(f"{where}: there is no job {shown(stranger)}")
        return int(value)

    numbers = [
        words if set(map(type, words)) <= {int} else [number(word, where) for word in words]
        for where, words in rows
    ]
    distinct = set(chain.from_iterable(numbers))
    if len(distinct) == instance.num_tasks > instance.num_jobs:
        raise InputError(
            f"these look like task numbers, since all {len(distinct)} differ, and job numbers are "
            "expected: write each job's number once for each of its tasks"
        )
    if distinct == set(range(1, instance.num_jobs + 1)):
        notify("the schedule counts jobs from 1")
        return [[job - 1 for job in row] for row in numbers]
    return numbers
