"""What a real shop has beyond the paper's: alternatives, set-ups, waits and downtime."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Genes, Integers, frozen

#: A gene has room for a choice among so many machines.
MAX_ALTERNATIVES = 1023
#: The earlier family of a machine's first set-up. It differs from -1, a task without a family.
FIRST_SETUP = -2


class Features(NamedTuple):
    """Each array is None if the shop lacks the feature.

    An option is a task on one of its machines. Options are numbered task by task, so in a shop
    without alternatives they are the tasks.
    """

    first_options: Genes | None = None  # per task, and the number of options at the end
    family_names: tuple[str, ...] = ()
    families: Genes | None = None  # per task; -1 if it has none
    #: Rows of a machine, the earlier family or `FIRST_SETUP`, and the later family.
    setup_keys: Genes | None = None
    setup_times: Floats | None = None  # a pair for each of those
    waits: Floats | None = None  # a pair per task
    closed_machines: Genes | None = None
    closed_periods: Floats | None = None  # a beginning and an end for each of those
    now: Floats | None = None  # one row, with that time for each bound
    #: A start and an end per task: NaN if it has not begun, and an infinite end while it runs.
    actuals: Floats | None = None

    @property
    def present(self) -> list[str]:
        """The features that have a say in a schedule, as they stand in a sentence."""
        arrays = self.first_options, self.setup_times, self.waits, self.closed_periods, self.now
        titles = "alternative machines", "set-up times", "waits", "downtime", "work in progress"
        return [title for title, array in zip(titles, arrays, strict=True) if array is not None]

    @property
    def times(self) -> list[Floats]:
        actuals = None if self.actuals is None else self.actuals[np.isfinite(self.actuals)]
        arrays = self.setup_times, self.waits, self.closed_periods, self.now, actuals
        return [array for array in arrays if array is not None]

    @property
    def uncertain(self) -> tuple[bool, bool]:
        """Whether a scenario has to say how long the waits take, and the set-ups."""
        waits, setups = (
            a is not None and bool(np.diff(a).any()) for a in (self.waits, self.setup_times)
        )
        return waits, setups

    @property
    def has_first_setups(self) -> bool:
        return self.setup_keys is not None and bool((self.setup_keys[:, 1] == FIRST_SETUP).any())

    def with_times(
        self,
        intervals: Callable[[Floats], Floats],
        periods: Callable[[Floats], Floats] = np.asarray,
    ) -> "Features":
        """With a change to all that has bounds, and one to all that has a beginning and an end."""
        changes = dict.fromkeys(["setup_times", "waits", "now"], intervals)
        changes |= dict.fromkeys(["closed_periods", "actuals"], periods)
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

    def opening(self, release_dates: NDArray[Any]) -> Any:
        """From then on, only other tasks can hold a task up."""
        return max(a.max() for a in (release_dates, self.closed_periods, self.now) if a is not None)

    def most_work(self, durations: NDArray[Any]) -> Any:
        """Of all tasks one after the other, with their set-ups and waits."""
        longest = self.per_task(np.maximum, durations[:, -1])
        work = longest.sum()
        if self.waits is not None:
            work += np.abs(self.waits).max(axis=1).sum()
        if self.setup_times is not None:
            work += self.setup_times.max() * len(longest)
        return work

    def horizon(self, durations: NDArray[Any], release_dates: NDArray[Any]) -> Any:
        """No schedule ends later."""
        return self.opening(release_dates) + self.most_work(durations)

    def between(self, first: float, last: float) -> "Features":
        """With the closed periods from the first time on, and without those after the last."""
        if self.closed_machines is None or self.closed_periods is None:
            return self
        kept = self.closed_periods[:, 0] < last
        periods = np.maximum(self.closed_periods[kept], first)
        owners, merged = merged_periods(self.closed_machines[kept], periods)
        return self._replace(closed_machines=owners, closed_periods=merged)

    def periods_by_machine(self) -> dict[int, Floats]:
        if self.closed_machines is None or self.closed_periods is None:
            return {}
        firsts = np.flatnonzero(np.diff(self.closed_machines, prepend=-1))
        machines = self.closed_machines[firsts].tolist()
        return dict(zip(machines, np.split(self.closed_periods, firsts[1:]), strict=True))

    def setups_between(self, machines: Integers, before: Integers, after: Integers) -> Floats:
        """The set-up time on each machine between two tasks.

        Where `before` is -1, `after` is the machine's first task.
        """
        if self.setup_keys is None or self.setup_times is None or self.families is None:
            return np.zeros((len(machines), 2))
        count = len(self.family_names) + 2  # the codes begin at -2

        def coded(machine: Integers, first: Integers, second: Integers) -> Integers:
            return np.asarray((machine.astype(np.int64) * count + first + 2) * count + second + 2)

        listed = coded(*self.setup_keys.T)
        earlier = np.where(before < 0, FIRST_SETUP, self.families[before])
        wanted = coded(machines, earlier, self.families[after])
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
            self.now,
            self.actuals,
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
    # The two negative codes index this array from its end, and so stay as they are.
    numbers = np.array([*map(ranks.__getitem__, names), FIRST_SETUP, -1], dtype=np.int32)
    if keys is None or times is None or not times.any():
        return tuple(ranks), numbers[features.families], None, None
    keys = np.column_stack([keys[:, 0], numbers[keys[:, 1:]]]).astype(np.int32)
    order = np.lexsort(keys.T[::-1])
    order = order[times[order].any(axis=1)]
    return tuple(ranks), numbers[features.families], keys[order], times[order] + 0.0


def merged_periods(
    machines: Genes | None, periods: Floats | None
) -> tuple[Genes | None, Floats | None]:
    """By machine and time, without empty ones, and with those that overlap or touch made one."""
    if machines is None or periods is None or not (is_kept := np.diff(periods)[:, 0] > 0).any():
        return None, None
    machines, periods = machines[is_kept], periods[is_kept] + 0.0
    is_same = np.diff(machines) == 0
    if (np.diff(machines) < 0).any() or (is_same & (np.diff(periods[:, 0]) < 0)).any():
        order = np.lexsort((periods[:, 0], machines))
        machines, periods = machines[order], periods[order]
        is_same = np.diff(machines) == 0
    ends = np.split(periods[:, 1], np.flatnonzero(~is_same) + 1)
    latest = np.concatenate(list(map(np.maximum.accumulate, ends)))
    firsts = np.flatnonzero(np.append(True, ~is_same | (periods[1:, 0] > latest[:-1])))
    return machines[firsts], np.column_stack([periods[firsts, 0], latest[np.roll(firsts, -1) - 1]])


def open_time(periods: Floats | None, times: NDArray[Any]) -> Floats:
    """What a clock shows that stands still in one machine's merged periods."""
    if periods is None:
        return np.asarray(times + 0.0)
    following = np.searchsorted(periods[:, 1], times, side="right")
    behind = np.append(0, np.cumsum(np.diff(periods)))
    return np.asarray(
        np.minimum(times, np.append(periods[:, 0], np.inf)[following]) - behind[following]
    )
