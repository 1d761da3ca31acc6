"""What a real shop has beyond the paper's: alternatives, set-ups, waits and downtime."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Genes, Integers, frozen

#: A gene has room for a choice among so many machines.
MAX_ALTERNATIVES = 1023


class Features(NamedTuple):
    """Each array is None if the shop lacks the feature.

    An option is a task on one of its machines. Options are numbered task by task, so in a shop
    without alternatives they are the tasks.
    """

    first_options: Genes | None = None  # per task, and the number of options at the end
    family_names: tuple[str, ...] = ()
    families: Genes | None = None  # per task; -1 if it has none
    setup_keys: Genes | None = None  # rows of a machine, the earlier family and the later one
    setup_times: Floats | None = None  # a pair for each of those
    waits: Floats | None = None  # a pair per task
    closed_machines: Genes | None = None
    closed_periods: Floats | None = None  # a beginning and an end for each of those

    @property
    def present(self) -> list[str]:
        """The features that have a say in a schedule, as they stand in a sentence."""
        arrays = self.first_options, self.setup_times, self.waits, self.closed_periods
        titles = "alternative machines", "set-up times", "waits", "downtime"
        return [title for title, array in zip(titles, arrays, strict=True) if array is not None]

    @property
    def times(self) -> list[Floats]:
        return [a for a in (self.setup_times, self.waits, self.closed_periods) if a is not None]

    @property
    def uncertain(self) -> tuple[bool, bool]:
        """Whether a scenario has to say how long the waits take, and the set-ups."""
        waits, setups = (
            a is not None and bool(np.diff(a).any()) for a in (self.waits, self.setup_times)
        )
        return waits, setups

    def with_times(
        self,
        intervals: Callable[[Floats], Floats],
        periods: Callable[[Floats], Floats] = np.asarray,
    ) -> "Features":
        """With a change to the set-up times and the waits, and one to the closed periods."""
        changes = {"setup_times": intervals, "waits": intervals, "closed_periods": periods}
        old = self._asdict()
        new: dict[str, Any] = {k: f(old[k]) for k, f in changes.items() if old[k] is not None}
        return self._replace(**new)

    def per_task(self, reduce: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """Makes one value of those of each task's options."""
        firsts = self.first_options
        return values if firsts is None else np.asarray(reduce.reduceat(values, firsts[:-1]))

    def per_option(self, values: NDArray[Any]) -> NDArray[Any]:
        """Repeats each task's value for its options."""
        firsts = self.first_options
        return values if firsts is None else values.repeat(np.diff(firsts), axis=0)

    def least_times(self, durations: NDArray[Any]) -> NDArray[Any]:
        """For each task, the least time in each bound from its start until its job can go on."""
        shortest = self.per_task(np.minimum, durations)
        return shortest if self.waits is None else shortest + self.waits.astype(shortest.dtype)

    def horizon(self, durations: NDArray[Any], release_dates: NDArray[Any]) -> Any:
        """No schedule ends later."""
        longest, opening = self.per_task(np.maximum, durations[:, -1]), release_dates.max()
        work = longest.sum()
        if self.waits is not None:
            work += self.waits[:, -1].sum()
        if self.setup_times is not None:
            work += self.setup_times.max() * len(longest)
        if self.closed_periods is not None:
            opening = max(opening, self.closed_periods.max())
        return opening + work

    def periods_by_machine(self) -> dict[int, Floats]:
        if self.closed_machines is None or self.closed_periods is None:
            return {}
        machines, firsts = np.unique(self.closed_machines, return_index=True)
        return dict(zip(machines.tolist(), np.split(self.closed_periods, firsts[1:]), strict=True))

    def setups_between(self, machines: Integers, before: Integers, after: Integers) -> Floats:
        """The set-up time on each machine between two tasks."""
        if self.setup_keys is None or self.setup_times is None or self.families is None:
            return np.zeros((len(machines), 2))
        count = len(self.family_names) + 1

        def coded(machine: Integers, first: Integers, second: Integers) -> Integers:
            return np.asarray((machine.astype(np.int64) * count + first + 1) * count + second + 1)

        listed = coded(*self.setup_keys.T)
        wanted = coded(machines, self.families[before], self.families[after])
        at = np.minimum(np.searchsorted(listed, wanted), len(listed) - 1)
        return np.where((listed[at] == wanted)[:, None], self.setup_times[at], 0)

    def normalised(self) -> "Features":
        """In the one form that equal shops share: sorted, and without what has no effect."""
        firsts, waits = self.first_options, self.waits
        is_flexible = firsts is not None and firsts[-1] >= len(firsts)
        parts = (
            np.array(firsts, np.int32) if is_flexible else None,
            *_sorted_families(self),
            np.ascontiguousarray(waits + 0.0) if waits is not None and waits.any() else None,
            *merged_periods(self.closed_machines, self.closed_periods),
        )
        return Features(*(frozen(p) if isinstance(p, np.ndarray) else p for p in parts))  # type: ignore[arg-type]

    def content(self) -> tuple[object, ...]:
        return tuple(part.tobytes() if isinstance(part, np.ndarray) else part for part in self)


def spans(firsts: Integers, counts: Integers) -> Integers:
    """So many numbers from each first one on, end to end."""
    shifts = (firsts + counts - np.cumsum(counts)).repeat(counts)
    return np.asarray(np.arange(len(shifts)) + shifts)


def _sorted_families(
    features: Features,
) -> tuple[tuple[str, ...], Genes | None, Genes | None, Floats | None]:
    names, keys, times = features.family_names, features.setup_keys, features.setup_times
    if features.families is None or not names:
        return (), None, None, None
    ranks = {name: rank for rank, name in enumerate(sorted(names))}
    numbers = np.array([*map(ranks.__getitem__, names), -1], dtype=np.int32)
    if keys is None or times is None or not times.any():
        return tuple(ranks), numbers[features.families], None, None
    keys = np.column_stack([keys[:, 0], numbers[keys[:, 1:]]]).astype(np.int32)
    order = np.lexsort(keys.T[::-1])
    order = order[times[order].any(axis=1)]
    return tuple(ranks), numbers[features.families], keys[order], times[order] + 0.0


def merged_periods(
    machines: Genes | None, periods: Floats | None
) -> tuple[Genes | None, Floats | None]:
    """By machine and time, from time 0 on, and with those that overlap or touch made one."""
    if machines is None or periods is None:
        return None, None
    owners: list[int] = []
    merged: list[list[float]] = []
    listed = zip(machines.tolist(), np.maximum(periods, 0).tolist(), strict=True)
    for machine, (begin, end) in sorted(listed):
        if owners and owners[-1] == machine and begin <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        elif begin < end:
            owners.append(machine)
            merged.append([begin, end])
    return (np.array(owners, np.int32), np.array(merged) + 0.0) if owners else (None, None)
