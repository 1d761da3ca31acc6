"""Many lines of one shape, made from whole columns."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.arguments import plain
from ijsp.instance import Instance
from ijsp.schedule import Schedule

_BATCH_ROWS = 20_000


class Names(NamedTuple):
    """Each job's and each machine's name as a format spells it, in arrays that can be indexed."""

    jobs: NDArray[np.object_]
    machines: NDArray[np.object_]

    @classmethod
    def of(cls, instance: Instance, spell: Callable[[str], str]) -> "Names":
        jobs = map(instance.job_name, range(instance.num_jobs))
        machines = map(instance.machine_name, range(instance.num_machines))
        return cls(*(np.array(list(map(spell, names)), dtype=object) for names in (jobs, machines)))


def version(instance: Instance) -> int:
    """The oldest version of the instance formats that holds it."""
    features = instance._features
    return 2 if instance._peaks is not None or features.present or features.family_names else 1


def duration_columns(instance: Instance) -> list[NDArray[Any]]:
    """The options' bounds, and between them the likeliest durations unless those are midpoints."""
    lower, upper = instance._options.durations.T
    return [lower, upper] if instance._peaks is None else [lower, instance._peaks, upper]


def option_values(instance: Instance) -> list[tuple[Any, ...]]:
    """Each option's machine and its `duration_columns`."""
    columns = instance._options.machines, *duration_columns(instance)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def task_columns(schedule: Schedule, names: Names) -> list[NDArray[Any]]:
    """The job, step, machine, starts and ends of the tasks, in the order of the sequence."""
    instance, tasks = schedule.instance, schedule._tasks()
    return [
        names.jobs[schedule.sequence],
        tasks - instance.first_tasks[schedule.sequence],
        names.machines[schedule.machines[tasks]],
        *schedule.starts[tasks].T,
        *schedule.ends[tasks].T,
    ]


def _printable(values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind != "f":
        return list(values.tolist())
    if (np.abs(values) < 2**53).all() and (values == np.floor(values)).all():
        return list(values.astype(np.int64).tolist())
    # An infinite value is a due date that a job does not have.
    return ["" if value == np.inf else plain(value) for value in values.tolist()]


def filled(template: str, *columns: NDArray[Any]) -> Iterator[str]:
    """Pieces of the text in which each row's values take the places of the template's %s."""
    for first in range(0, len(columns[0]), _BATCH_ROWS):
        parts = (_printable(column[first : first + _BATCH_ROWS]) for column in columns)
        yield "".join(map(template.__mod__, zip(*parts, strict=True)))
