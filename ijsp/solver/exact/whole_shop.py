"""An instance in the integers that both provers take, and its crisp relaxations."""

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ijsp._model.calendars import Calendar, union
from ijsp._model.criteria import Criterion
from ijsp._model.features import Features
from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.compiled import compiled
from ijsp._native.ticks import Ticks, Unit
from ijsp.instance import Instance

#: No model is built of a shop with more pairs of tasks, or of a task and a closed period.
MAX_PAIRS = 500_000
# CP-SAT reports its bound as a double, which must hold it exactly.
_LARGEST_COST = 2.0**50
_COARSE_HORIZON, _COARSE_WEIGHT = 2.0**28, 2.0**20


class WholeCost(NamedTuple):
    """A criterion in integers, with a column of dates for each of the shop's.

    A cost of `c` in column `k` is worth ``c * scale + offsets[k]`` in the kernels' units.
    """

    criterion: Criterion
    dates: Integers
    weights: Integers
    scale: float
    offsets: Floats

    @classmethod
    def of(cls, ticks: Ticks, horizon: int) -> "WholeCost":
        """Without rounding; the arrays are still floats."""
        criterion, dates, weights = ticks.criterion, ticks.due_dates[:, ::-1], ticks.weights
        offsets, waits = np.zeros(2), ticks.features.waits
        first = 0 if waits is None else min(0, waits.min())  # a job may have ended before time 0
        if criterion.counts_jobs:
            dates = np.maximum(np.floor(dates), first - 1)
        elif not criterion.is_min_max:
            # A job that is due before that is late by that much more in every schedule.
            offsets = (weights[:, None] * np.maximum(first - dates, 0)).sum(axis=0)
            dates = np.maximum(dates, first)
        return cls(criterion, np.minimum(dates, horizon), weights, 1, offsets)  # type: ignore[arg-type]

    def in_steps(self, time_step: float, weight_step: float) -> "WholeCost":
        return self._replace(
            dates=np.ceil(self.dates / time_step).astype(np.int64),
            weights=np.floor(self.weights / weight_step).astype(np.int64),
            scale=weight_step * (1 if self.criterion.counts_jobs else time_step),
        )

    def charges(self, completions: Integers, column: int) -> list[int]:
        """Each job's before weighting."""
        lateness = np.maximum(completions - self.dates[:, column], 0)
        return list((np.sign(lateness) if self.criterion.counts_jobs else lateness).tolist())

    def total(self, charges: list[int]) -> int:
        weighted = map(operator.mul, self.weights.tolist(), charges)
        return int(max(weighted) if self.criterion.is_min_max else sum(weighted))


class Timed(NamedTuple):
    starts: Integers
    ends: Integers
    completions: Integers


def _busy_times(instance: Instance) -> Floats:
    """Periods outside which no task or set-up runs, unless a schedule idles without need."""
    features, durations = instance._features, instance._modes.durations
    begin = instance.now or 0
    releases = np.sort(np.maximum(instance.release_dates, begin))
    periods, released = [], 0
    while True:
        end = features.latest_end(begin, durations)
        periods.append((begin, end))
        if released == len(releases):
            return union(np.array(periods))
        # The last job that is released by that end can prolong the work. Else the next job begins.
        released = max(int(np.searchsorted(releases, end, side="right")), released + 1)
        begin = releases[released - 1]


def _with_listed_periods(instance: Instance) -> tuple[Features, int]:
    """The features in ticks with a list of the closed periods that matter, and the `closed_pairs`.

    The lists are left out if there are too many pairs for a model.
    """
    ticks, loads = compiled(instance).ticks, np.bincount(compiled(instance).numbered)
    calendars = {
        machine: calendar.from_time_zero()
        for machine, calendar in ticks.features.calendars().items()
        if machine < len(loads) and loads[machine]
    }
    if ticks.features.weeks:
        times = ticks.time_unit.ticks(_busy_times(instance))
        busy = np.column_stack([np.floor(times[:, 0]), np.ceil(times[:, 1])])
        weeks = np.diff(busy).sum() / ticks.features.weeks[0].length
        per_week = sum(loads[m] * len(c.week.closed) for m, c in calendars.items() if c.week)
        if weeks * per_week > 2 * MAX_PAIRS:
            return ticks.features.with_calendars({}), int(weeks * per_week)
        calendars = {
            machine: Calendar(None, union(np.vstack([calendar.periods(*span) for span in busy])))
            for machine, calendar in calendars.items()
        }
    pairs = sum(int(loads[m]) * len(calendar.exceptions) for m, calendar in calendars.items())
    return ticks.features.with_calendars(calendars), pairs


class WholeShop(NamedTuple):
    """An instance in integers that the provers can take, as one crisp shop per column.

    Its costs are the true ones if `exact`, and otherwise at most those, since all rounding then
    favours the schedule.
    """

    instance: Instance
    durations: Integers  # per mode
    release_dates: Integers
    features: Features  # with whole times, and with weekly hours as listed periods
    costs: list[WholeCost]
    exact: bool
    closed_pairs: int  # of a mode and a closed period of its machine

    @classmethod
    def of(cls, instance: Instance, criteria: Sequence[Criterion]) -> "WholeShop":
        """Column 0 gives the lower bound of each criterion, and column 1 the upper."""
        ticks = compiled(instance).ticks
        features, closed_pairs = _with_listed_periods(instance)
        horizon = int(features.horizon(ticks.durations, ticks.release_dates))
        costs = [WholeCost.of(compiled(instance, each).ticks, horizon) for each in criteria]
        span = horizon - min(0.0, *(float(cost.dates.min()) for cost in costs))
        size = (span + 1) * max(instance.num_tasks, *(cost.weights.sum() for cost in costs))
        size += max(cost.offsets.max() for cost in costs)  # part of every cost that is reported
        has_fractions = any((c.dates % 1).any() or (c.weights % 1).any() for c in costs)
        exact = bool(size < _LARGEST_COST and not has_fractions)

        def step(largest: float, steps: float) -> float:
            """A power of two, so that dividing rounds nothing."""
            return 1.0 if exact else float(np.ldexp(1 / steps, np.frexp(largest)[1]))

        def shrunk(periods: Floats) -> Floats:
            begins, ends = np.ceil(periods[:, 0] / time_step), np.floor(periods[:, 1] / time_step)
            return np.column_stack([begins, np.maximum(begins, ends)])

        time_step = step(span, _COARSE_HORIZON)
        features = features.with_times(lambda times: np.floor(times / time_step), shrunk)
        calendars = {m: each.from_time_zero() for m, each in features.calendars().items()}
        return cls(
            instance,
            np.floor(ticks.durations / time_step).astype(np.int64),
            np.floor(ticks.release_dates / time_step).astype(np.int64),
            features.with_calendars(calendars),
            [cost.in_steps(time_step, step(cost.weights.sum(), _COARSE_WEIGHT)) for cost in costs],
            exact,
            closed_pairs,
        )

    @property
    def machines(self) -> Genes:
        """Of each mode. Tasks that have begun have machines of their own."""
        return compiled(self.instance).numbered

    @property
    def is_crisp(self) -> bool:
        columns = self.durations, *(cost.dates for cost in self.costs)
        return not any(
            [*(np.ptp(pairs, axis=1).any() for pairs in columns), *self.features.uncertain]
        )

    @property
    def is_convex(self) -> bool:
        """Whether the last criterion is so in the times.

        A count is not, nor a pause's delay, nor the time at which the first of several members of a
        crew is free.
        """
        features = self.features
        if features.crews is not None and np.any(features.crew_sizes != 1):
            return False
        return not self.costs[-1].criterion.counts_jobs and features.closed_periods is None

    def combined(self, shares: Sequence[int]) -> "WholeShop":
        """One crisp shop whose numbers are sums of the columns'.

        Its optimum is at most that sum of any schedule's bounds, if the shop `is_convex` or the
        sum is of one column.
        """
        return self._replace(
            durations=(self.durations @ shares)[:, None],
            release_dates=self.release_dates * sum(shares),
            features=self.features.with_times(lambda times: (times @ shares)[:, None]),
            costs=[cost._replace(dates=(cost.dates @ shares)[:, None]) for cost in self.costs],
        )

    def timed(self, sequence: Genes, column: int) -> Timed:
        """The append decoding of a sequence with machine assignments."""
        shop, pair = compiled(self.instance), [column, column]
        shop = shop.with_ticks(
            shop.ticks._replace(
                durations=self.durations[:, pair].astype(np.int64),
                release_dates=self.release_dates.astype(np.int64),
                features=self.features.with_times(lambda times: times[:, pair]),
                time_unit=Unit(1, 1),
            )
        )
        times = *shop.appender.schedule(sequence)[1:3], shop.completions(sequence)
        return Timed(*(pairs[:, 0].astype(np.int64) for pairs in times))

    def cost_of(self, sequence: Genes, cost: WholeCost, column: int) -> int:
        return cost.total(cost.charges(self.timed(sequence, column).completions, column))
