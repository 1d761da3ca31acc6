"""Precedences, crews and vendors: from Python objects, and back to them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from ijsp._model import feature_objects
from ijsp._model.arguments import as_float, shown
from ijsp._model.features import MAX_CREW_SIZE, NO_CREW, Features
from ijsp._model.gathering import listed, per_job
from ijsp._model.instance_data import InstanceData, check_name, numbered_location, task_finder
from ijsp._model.types import Genes
from ijsp.errors import InputError

#: A job, and the number of one of its tasks within it.
TaskKey: TypeAlias = tuple[int, int]
#: The name of a task's crew or None, or else one of those for each of the task's machines.
TaskCrew: TypeAlias = str | dict[int, str | None] | None


def of_objects(
    data: InstanceData, precedences: Any, crews: Any, task_crews: Any, vendors: Any
) -> Features:
    """The features of checked data, with these arguments of `Instance`."""
    features = data.features
    if precedences is not None:
        features = features._replace(precedences=_precedences(data, precedences))
    if crews is not None:
        sizes = _crew_sizes(crews)
        features = features._replace(
            crew_names=tuple(sizes), crew_sizes=np.array(list(sizes.values()), np.int32)
        )
    if task_crews is not None:
        features = features._replace(crews=_mode_crews(data, features.crew_names, task_crews))
    if vendors is not None:
        keys = listed(list(vendors) if isinstance(vendors, set | frozenset) else vendors, "vendors")
        machines = [feature_objects.machine_number(data, key, "vendors") for key in keys]
        features = features._replace(vendors=np.array(machines, np.int32))
    return features


def _precedences(data: InstanceData, precedences: Any) -> Genes:
    task_of, rows = task_finder(data), []
    for index, pair in enumerate(listed(precedences, "precedences")):
        location = f"precedences[{index}]"
        if not _is_pair(pair) or not all(map(_is_pair, pair)):
            raise InputError(
                f"{location} must be ((job, task of the job), (job, task of the job)), with the "
                f"earlier task first, not {shown(pair)}"
            )
        rows.append([task_of(tuple(key), f"{location}, {shown(key)}") for key in pair])
    return np.array(rows, np.int32).reshape(-1, 2)


def _is_pair(value: Any) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2


def crew_size(value: Any, location: str) -> int:
    size = as_float(value)
    if size is None or not 1 <= size <= MAX_CREW_SIZE or not size.is_integer():
        raise InputError(
            f"{location}: the size of a crew must be a whole number from 1 to {MAX_CREW_SIZE:,}, "
            f"not {shown(value)}"
        )
    return int(size)


def _crew_sizes(crews: Any) -> dict[str, int]:
    if not isinstance(crews, Mapping):
        raise InputError(f"crews must be a dict of names and sizes, not {shown(crews)}")
    for name in crews:
        if not check_name(name, "the name of a crew").strip():
            raise InputError("a crew has an empty name")
    return {str(name): crew_size(size, f"crews[{shown(name)}]") for name, size in crews.items()}


def crew_number(numbers: Mapping[str, int], name: Any, location: str) -> int:
    """`numbers` has the number of each crew. None stands for no crew."""
    if name is None:
        return NO_CREW
    if not isinstance(name, str) or name not in numbers:
        known = ", ".join(map(shown, list(numbers)[:12]))
        hint = f"the crews are {known}" if known else "give each crew's size in crews"
        raise InputError(f"{location}: there is no crew {shown(name)}; {hint}")
    return numbers[name]


def _mode_crews(data: InstanceData, names: tuple[str, ...], task_crews: Any) -> Genes:
    numbers = {name: number for number, name in enumerate(names)}
    firsts = data.features.first_modes
    first_modes = range(len(data.machines) + 1) if firsts is None else firsts.tolist()
    crews, task = np.full(len(data.machines), NO_CREW, np.int32), 0
    for job, entry in enumerate(per_job(task_crews, "task_crews", len(data.job_lengths))):
        length = int(data.job_lengths[job])
        is_list = isinstance(entry, tuple | list | np.ndarray)
        entries = listed(entry, f"task_crews of job {job}") if is_list else [entry] * length
        if len(entries) != length:
            raise InputError(f"job {job}: task_crews has {len(entries)} entries for {length} tasks")
        for step, value in enumerate(entries):
            location = numbered_location(job, step)
            modes = slice(first_modes[task], first_modes[task + 1])
            if isinstance(value, Mapping):
                crews[modes] = _crews_by_machine(data, modes, numbers, value, location)
            else:
                crews[modes] = crew_number(numbers, value, location)
            task += 1
    return crews


def _crews_by_machine(
    data: InstanceData,
    modes: slice,
    numbers: Mapping[str, int],
    names: Mapping[Any, Any],
    location: str,
) -> list[int]:
    crews = dict.fromkeys(map(int, data.machines[modes]), NO_CREW)
    for key, name in names.items():
        machine = feature_objects.machine_number(data, key, location)
        if machine not in crews:
            raise InputError(f"{location}: the task cannot use machine {shown(key)}")
        crews[machine] = crew_number(numbers, name, location)
    return list(crews.values())


def precedence_keys(features: Features, first_tasks: Genes) -> list[tuple[TaskKey, TaskKey]]:
    """Each precedence as the argument of `Instance` takes it."""
    if features.precedences is None:
        return []
    jobs = np.searchsorted(first_tasks, features.precedences, side="right") - 1
    steps = features.precedences - first_tasks[jobs]
    return [
        ((job, step), (later_job, later_step))
        for (job, later_job), (step, later_step) in zip(jobs.tolist(), steps.tolist(), strict=True)
    ]


def task_crews(features: Features, machines: Genes) -> list[TaskCrew] | None:
    """The crew of each task. `machines` has the machine of each mode."""
    if features.crews is None:
        return None
    names = *features.crew_names, None  # the last is at the index NO_CREW
    of_modes = [names[crew] for crew in features.crews.tolist()]
    firsts = features.first_modes
    if firsts is None:
        return list(of_modes)
    crews: list[TaskCrew] = []
    for first, last in zip(firsts[:-1].tolist(), firsts[1:].tolist(), strict=True):
        own = of_modes[first:last]
        if len(set(own)) == 1:
            crews.append(own[0])
        else:
            crews.append(dict(zip(machines[first:last].tolist(), own, strict=True)))
    return crews
