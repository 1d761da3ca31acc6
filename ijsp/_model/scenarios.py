"""Where scenarios come from: a distribution, or the user's own arrays."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments
from ijsp._model.choices import DISTRIBUTIONS
from ijsp._model.instance_data import LARGEST, CheckedInstance
from ijsp._model.types import Floats
from ijsp.errors import InputError

MAX_SCENARIOS = 10**9
#: A count, or the durations (scenarios, tasks) and the due dates (scenarios, jobs).
ScenariosLike: TypeAlias = int | tuple[ArrayLike, ArrayLike]


class Drawn(NamedTuple):
    size: int
    seed: int
    is_triangular: bool
    correlation: float = 0.0


class Given(NamedTuple):
    durations: Floats
    due_dates: Floats
    #: What a message calls a column of the durations.
    column: str = "task"

    @property
    def size(self) -> int:
        return len(self.durations)

    def part(self, rows: Any) -> "Given":
        return Given(self.durations[rows], self.due_dates[rows], self.column)

    def check_values(self) -> None:
        """It takes longer than a simulation, whose kernels say in passing whether to call it."""
        durations, dates = self.durations, self.due_dates
        _refuse("duration", durations, self.column, (durations >= 0) & (durations <= LARGEST))
        _refuse("due date", dates, "job", (np.abs(dates) <= LARGEST) | (dates == np.inf))


def width(instance: CheckedInstance) -> int:
    """Of the durations: the modes, and then per task its wait and its set-up if those vary."""
    return len(instance._modes.machines) + instance.num_tasks * sum(instance._features.uncertain)


def drawn(scenarios: object, seed: object, distribution: object, correlation: object) -> Drawn:
    size = arguments.whole("scenarios", scenarios, 1, MAX_SCENARIOS)
    is_triangular = arguments.choice("distribution", distribution, DISTRIBUTIONS) == "triangular"
    return Drawn(
        size, arguments.seed(seed), is_triangular, arguments.real("correlation", correlation, 0, 1)
    )


def checked(
    instance: CheckedInstance,
    scenarios: object,
    seed: object,
    distribution: object,
    correlation: object = 0.0,
) -> Drawn | Given:
    """The scenarios that these arguments stand for. `Given.check_values` is left to the caller."""
    if not isinstance(scenarios, tuple | list) and not getattr(scenarios, "ndim", 0):
        return drawn(scenarios, seed, distribution, correlation)
    unused = drawn(1, seed, distribution, correlation)
    if unused.is_triangular or unused.correlation:
        name = "distribution" if unused.is_triangular else "correlation"
        raise InputError(f"{name} is for drawn scenarios, and these are given as arrays")
    if not isinstance(scenarios, tuple | list) or len(scenarios) != 2:
        raise InputError(
            "scenarios must be a count, or two arrays as sample_scenarios returns them: the "
            "durations (scenarios, tasks) and the due dates (scenarios, jobs)"
        )
    column = "task" if width(instance) == instance.num_tasks else "value"
    durations = _table("durations", scenarios[0], column, width(instance))
    due_dates = _table("due dates", scenarios[1], "job", instance.num_jobs)
    if len(durations) != len(due_dates):
        raise InputError(
            f"scenarios has {len(durations)} rows of durations but {len(due_dates)} of due dates"
        )
    return Given(durations, due_dates, column)


def _table(what: str, values: Any, column: str, width: int) -> Floats:
    if getattr(getattr(values, "dtype", None), "kind", "f") in "bcSU":
        raise InputError(f"the scenarios' {what} must be real numbers, not {values.dtype}")
    table = arguments.floats(f"the scenarios' {what}", values)
    if table.ndim != 2 or table.shape[1] != width or len(table) == 0:
        raise InputError(
            f"the scenarios' {what} must have shape (scenarios, {width}), with a column per "
            f"{column} and at least one row, not {table.shape}"
        )
    return np.require(table, requirements=["C", "A"])


def _refuse(what: str, table: Floats, column: str, valid: Any) -> None:
    if not valid.all():
        row, index = np.unravel_index(valid.argmin(), valid.shape)
        value = table[row, index]
        cause = "is negative" if what == "duration" and value < 0 else f"is beyond ±{LARGEST:g}"
        raise InputError(
            f"scenario {row}, {column} {index}: the {what} {arguments.shown(value)} "
            f"{cause if np.isfinite(value) else 'is not a finite number'}"
        )
