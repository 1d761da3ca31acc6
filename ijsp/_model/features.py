"""What a real shop has beyond the paper's, from alternative machines to crews, as arrays."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.calendars import NO_PERIODS, Calendar, Week, common_open_length, union
from ijsp._model.types import Floats, Genes, Integers, distinct, frozen

#: A gene has room for a choice among so many machines.
MAX_ALTERNATIVES = 1023
#: The earlier family of a machine's first set-up. It differs from -1, a task without a family.
FIRST_SETUP = -2
#: The crew of a mode that needs none.
NO_CREW = -1
MAX_CREW_SIZE = 1_000_000


class Features(NamedTuple):
    """Each array is None if the shop lacks the feature.

    A mode is a task on one of its machines. Modes are numbered task by task, so in a shop
    without alternatives they are the tasks.
    """

    first_modes: Genes | None = None  # per task, and the number of modes at the end
    family_names: tuple[str, ...] = ()
    families: Genes | None = None  # per task; -1 if it has none
    #: Rows of a machine, the earlier family or `FIRST_SETUP`, and the later family.
    setup_keys: Genes | None = None
    setup_times: Floats | None = None  # a pair for each of those
    waits: Floats | None = None  # a pair per task
    closed_machines: Genes | None = None
    #: A beginning and an end for each of those: downtime and holidays. It is None only if no
    #: machine ever closes, and empty if machines close only by their `weeks`.
    closed_periods: Floats | None = None
    now: Floats | None = None  # one row, with that time for each bound
    #: A start and an end per task: NaN if it has not begun, and an infinite end while it runs.
    actuals: Floats | None = None
    weeks: tuple[Week, ...] = ()
    #: Rows of a task and a task of another job that must follow it.
    precedences: Genes | None = None
    crew_names: tuple[str, ...] = ()
    crew_sizes: Genes | None = None  # for each of those
    crews: Genes | None = None  # per mode, or `NO_CREW`
    vendors: Genes | None = None  # the machines that do any number of tasks at a time

    @property
    def present(self) -> list[str]:
        """The features that have a say in a schedule, as they stand in a sentence."""
        arrays = {
            "alternative machines": self.first_modes,
            "set-up times": self.setup_times,
            "waits": self.waits,
            "downtime": self.closed_periods,
            "work in progress": self.now,
            "precedences": self.precedences,
            "crews": self.crews,
            "vendors": self.vendors,
        }
        return [title for title, array in arrays.items() if array is not None]

    @property
    def times(self) -> list[Floats]:
        """All that must be whole numbers of ticks. The actual times come last."""
        actuals = None if self.actuals is None else self.actuals[np.isfinite(self.actuals)]
        weekly = [np.append(week.closed, [week.monday, week.length]) for week in self.weeks]
        weekly += [week.overtime for week in self.weeks]
        arrays = self.setup_times, self.waits, *weekly, self._closing_times(), self.now, actuals
        return [array for array in arrays if array is not None]

    def _closing_times(self) -> Floats | None:
        """The ends of `closed_periods`, but for those at which the week has the machine closed."""
        if self.closed_machines is None or self.closed_periods is None:
            return None
        counts = np.ones(self.closed_periods.shape, bool)
        for week in self.weeks:
            rows = np.isin(self.closed_machines, week.machines)
            counts[rows] = np.isnan(week.middle_of_period(self.closed_periods[rows]))
        return self.closed_periods[counts]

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
        return self._replace(**new, weeks=tuple(week.with_times(periods) for week in self.weeks))

    def per_task(self, reduce: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """Makes one value of those of each task's modes."""
        firsts = self.first_modes
        return values if firsts is None else np.asarray(reduce.reduceat(values, firsts[:-1]))

    def per_mode(self, values: NDArray[Any]) -> NDArray[Any]:
        """Repeats each task's value for its modes."""
        firsts = self.first_modes
        return values if firsts is None else values.repeat(np.diff(firsts), axis=0)

    def is_vendor(self, machines: Integers) -> NDArray[np.bool_]:
        return np.isin(machines, () if self.vendors is None else self.vendors)

    def first_unused_machine(self, machines: Integers) -> int:
        """A number above those of these machines, and of all that the features name."""
        with_setups = [] if self.setup_keys is None else self.setup_keys[:, 0].tolist()
        vendors = [] if self.vendors is None else self.vendors.tolist()
        return max([int(machines.max()), *self.calendars(), *with_setups, *vendors]) + 1

    def least_times(self, durations: NDArray[Any]) -> NDArray[Any]:
        """For each task, the least time in each bound from its start until its job can go on."""
        shortest = self.per_task(np.minimum, durations)
        return shortest if self.waits is None else shortest + self.waits.astype(shortest.dtype)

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
        last_release = max(a.max() for a in (release_dates, self.now) if a is not None)
        return self.latest_end(last_release, durations)

    def latest_end(self, begin: Any, durations: NDArray[Any]) -> Any:
        """A time by which any schedule ends, if all its jobs are released by the time `begin`."""
        work = self.most_work(durations)
        exceptions = NO_PERIODS if self.closed_periods is None else self.closed_periods
        after_exceptions = max(begin, exceptions.max()) if len(exceptions) else begin
        if not self.weeks:
            return after_exceptions + work

        length, common = self.weeks[0].length, common_open_length(self.weeks)
        least = min(week.open_length for week in self.weeks)

        def span(work: float, pieces: int) -> float:
            """The longest that so much work takes in so many pieces, by the weekly hours alone."""
            # Each piece may wait for its machine's hours. The hours that all share would also do.
            weeks = work / least + pieces * (1 - least / length)
            return (min(weeks, work / common if common > 0 else np.inf) + 1) * length

        # An exception that the schedule can reach delays it like one more task of that length.
        num_tasks = len(durations) if self.first_modes is None else len(self.first_modes) - 1
        ahead = union(np.maximum(exceptions, begin))
        reached, closed_time = 0, np.append(0, np.cumsum(np.diff(ahead)))
        while True:
            end = begin + span(work + closed_time[reached], num_tasks + reached)
            if (count := int(np.searchsorted(ahead[:, 0], end))) == reached:
                return min(end, after_exceptions + span(work, num_tasks))
            reached = count

    def periods_by_machine(self) -> dict[int, Floats]:
        """The `closed_periods`, which leave out the weekly ones."""
        if self.closed_machines is None or self.closed_periods is None:
            return {}
        return _by_machine(self.closed_machines, self.closed_periods)

    def calendars(self) -> dict[int, Calendar]:
        """Of each machine that ever closes. Machines with equal calendars share one object."""
        exceptions = self.periods_by_machine()
        weeks = {machine: week for week in self.weeks for machine in week.machines.tolist()}
        shared: dict[tuple[int, bytes], Calendar] = {}
        calendars = {}
        for machine in sorted(exceptions.keys() | weeks.keys()):
            week, own = weeks.get(machine), exceptions.get(machine, NO_PERIODS)
            calendars[machine] = shared.setdefault((id(week), own.tobytes()), Calendar(week, own))
        return calendars

    def with_calendars(self, calendars: Mapping[int, Calendar]) -> "Features":
        """With these in the place of all its weekly patterns and closed periods."""
        sharing: dict[int, tuple[Week, list[int]]] = {}
        for machine, calendar in calendars.items():
            if calendar.week is not None:
                sharing.setdefault(id(calendar.week), (calendar.week, []))[1].append(machine)
        weeks = tuple(w._replace(machines=np.array(m, np.int32)) for w, m in sharing.values())
        machines, periods = _in_one_list({m: each.exceptions for m, each in calendars.items()})
        if not weeks and len(periods) == 0:
            return self._replace(closed_machines=None, closed_periods=None, weeks=())
        return self._replace(closed_machines=machines, closed_periods=periods, weeks=weeks)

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

    def without_unused_families(self) -> "Features":
        """Without the names and the set-ups of families that no task has."""
        if self.families is None:
            return self
        used = distinct(self.families[self.families >= 0])
        # The two negative codes index this array from its end, and so stay as they are.
        numbers = np.array([*[-1] * len(self.family_names), FIRST_SETUP, -1], np.int32)
        numbers[used] = np.arange(len(used))
        keys, times = self.setup_keys, self.setup_times
        if keys is not None and times is not None:
            keys = np.column_stack([keys[:, 0], numbers[keys[:, 1:]]])
            is_kept = (keys[:, 1:] != -1).all(axis=1)
            keys, times = keys[is_kept], times[is_kept]
        return self._replace(
            family_names=tuple(self.family_names[family] for family in used),
            families=numbers[self.families],
            setup_keys=keys,
            setup_times=times,
        )

    def normalised(self) -> "Features":
        """In the one form that equal shops share: sorted, and without what has no effect.

        This is for the features as stated, to which the `weeks` have not been added yet. The
        precedences stay as they are, since their form depends on the jobs.
        """
        firsts, waits = self.first_modes, self.waits
        is_flexible = firsts is not None and firsts[-1] >= len(firsts)
        parts = (
            np.array(firsts, np.int32) if is_flexible else None,
            *_sorted_families(self),
            np.ascontiguousarray(waits + 0.0) if waits is not None and waits.any() else None,
            *_merged_periods(self.closed_machines, self.closed_periods),
            self.now,
            self.actuals,
            (),
            self.precedences,
            *_sorted_crews(self),
            None if self.vendors is None or len(self.vendors) == 0 else distinct(self.vendors),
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


def _sorted_crews(features: Features) -> tuple[tuple[str, ...], Genes | None, Genes | None]:
    names, sizes, crews = features.crew_names, features.crew_sizes, features.crews
    if sizes is None or not names:
        return (), None, None
    order = sorted(range(len(names)), key=names.__getitem__)
    # `NO_CREW` indexes this array from its end, and so stays as it is.
    numbers = np.append(np.argsort(order), NO_CREW).astype(np.int32)
    is_needed = crews is not None and (crews != NO_CREW).any()
    return tuple(sorted(names)), sizes[order], numbers[crews] if is_needed else None


def _merged_periods(
    machines: Genes | None, periods: Floats | None
) -> tuple[Genes | None, Floats | None]:
    """By machine and time, without empty ones, and with those that overlap or touch made one."""
    if machines is None or periods is None:
        return None, None
    order = np.argsort(machines, kind="stable")
    by_machine = _by_machine(machines[order], periods[order])
    machines, periods = _in_one_list({m: union(own) for m, own in by_machine.items()})
    return (machines, periods) if len(periods) else (None, None)


def _by_machine(machines: Genes, periods: Floats) -> dict[int, Floats]:
    firsts = np.flatnonzero(np.diff(machines, prepend=-1))
    return dict(zip(machines[firsts].tolist(), np.split(periods, firsts)[1:], strict=True))


def _in_one_list(by_machine: Mapping[int, Floats]) -> tuple[Genes, Floats]:
    machines = sorted(by_machine)
    periods = [by_machine[machine] for machine in machines]
    owners = np.array(machines, np.int32).repeat([len(own) for own in periods])
    return owners, np.vstack([NO_PERIODS, *periods])
