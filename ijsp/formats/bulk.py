"""Many lines of one shape, made from whole columns."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.arguments import plain
from ijsp._model.clock import spelt
from ijsp.instance import Instance
from ijsp.schedule import BOUNDS, Schedule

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
    whole_shop = features.precedences, features.crew_sizes, features.vendors
    has_whole_shop = any(part is not None for part in whole_shop)
    if has_whole_shop or features.has_first_setups or instance._clock.overtime:
        return 3
    more = instance._peaks is not None, features.present, features.family_names, instance.start
    return 2 if any(more) else 1


def duration_columns(instance: Instance) -> list[NDArray[Any]]:
    """The modes' bounds, and between them the likeliest durations unless those are midpoints."""
    lower, upper = instance._modes.durations.T
    return [lower, upper] if instance._peaks is None else [lower, instance._peaks, upper]


def mode_values(instance: Instance) -> list[tuple[Any, ...]]:
    """Each mode's machine and its `duration_columns`."""
    columns = instance._modes.machines, *duration_columns(instance)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def spelt_out(texts: list[str], spell: Callable[[str], str]) -> NDArray[np.object_]:
    known = {text: spell(text) for text in set(texts)}
    return np.array(list(map(known.__getitem__, texts)), dtype=object)


def task_columns(schedule: Schedule, spell: Callable[[str], str]) -> dict[str, NDArray[Any]]:
    """A schedule's own columns, with names and dates as a format spells them."""
    columns = schedule._own_columns()
    if schedule.instance.start is not None:
        texts = spelt(np.array([columns[name] for name in BOUNDS]))
        columns |= zip(BOUNDS, texts.tolist(), strict=True)
    return {
        name: spelt_out(own, spell) if isinstance(own, list) else own
        for name, own in columns.items()
    }


def schedule_version(instance: Instance) -> int:
    return 2 if instance.start or instance._step_names else 1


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
