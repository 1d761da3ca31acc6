"""Stored scenarios, in which the search measures the mean or the tail of a cost."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._local_search.scales import timing_work
from ijsp._local_search.timeline import Timeline
from ijsp._model.instance_data import LARGEST
from ijsp._model.scenarios import Drawn, Given
from ijsp._model.types import Floats, Genes
from ijsp._native import seeds, stores
from ijsp._native.compiled import CompiledShop
from ijsp._native.operators import shuffled
from ijsp._native.risk import measure
from ijsp._native.sampling import BLOCK
from ijsp._native.ticks import Ticks
from ijsp.instance import Instance

#: Scenarios × tasks in the sample for a mean. More judge better, and slow each child.
_SAMPLE_VALUES = 50_000
#: A tail rests on few of the scenarios, so its sample is this many times as large.
_TAIL_FACTOR = 3
#: The most scenarios of a sample. With more, a tiny shop gains nothing.
_MOST_SCENARIOS = 4096
#: At least this share of the user's scenarios is kept from the search, to predict from.
_HELD_BACK = 0.25
#: The intervals around the user's scenarios have about this many ticks to the longest duration.
_ENVELOPE_TICKS = 1024


def points(intervals: Floats, shares: np.ndarray[tuple[int, ...], np.dtype[np.floating]]) -> Floats:
    """Points of each interval, given as shares of the way from its lower bound."""
    return np.asarray(intervals[:, :1] + np.diff(intervals) * shares)


class Risk(NamedTuple):
    """What a sampled objective averages."""

    #: The share of the scenarios, from the worst on. The mean has a tail of 1.
    tail: float
    is_triangular: bool = False
    #: Of the sample, or None for the usual size.
    size: int | None = None
    given: Given | None = None

    def usual_size(self, num_tasks: int) -> int:
        values = _SAMPLE_VALUES * (1 if self.tail == 1 else _TAIL_FACTOR)
        return max(min(values // num_tasks, _MOST_SCENARIOS) // BLOCK, 1) * BLOCK

    def split(self, given: Given, seed: int) -> tuple["Risk", Given]:
        """With a random part of the user's scenarios, and the rest to predict from."""
        order = shuffled(np.arange(given.size, dtype=np.int32), 1, seeds.derive("split", seed))[0]
        size = int(given.size * (1 - _HELD_BACK))
        size = min(size, self.usual_size(given.durations.shape[1]))
        return self._replace(size=size, given=given.part(order[:size])), given.part(order[size:])

    def instance(self, instance: Instance) -> Instance:
        """The instance, or else one with intervals around the given scenarios."""
        if self.given is None:
            return instance
        features, values, due = instance._features, self.given.durations, self.given.due_dates
        durations = values[:, : len(instance._modes.machines)]
        longest = 2 * durations.max(axis=0)[:, None]
        never = min(features.horizon(longest, instance.release_dates), LARGEST / 2)
        # A power of two, so that nothing is rounded but the ends, outwards.
        step = math.ldexp(1, max(math.frexp(durations.max() / _ENVELOPE_TICKS)[1], -90))

        def around(values: Floats) -> Floats:
            ends = np.floor(values.min(axis=0) / step), np.ceil(values.max(axis=0) / step)
            return np.asarray(np.clip(step * np.stack(ends, axis=1), -LARGEST, LARGEST))

        due_dates = around(np.minimum(due, never))
        return instance._replace(durations=around(durations), due_dates=due_dates, peaks=None)


def _as_uniform(values: NDArray[np.floating]) -> Floats:
    """For each row, the interval whose uniform distribution has its mean and variance."""
    total, squares = np.zeros((2, len(values)))
    for column in values.T:  # in one order on every platform
        deviation = column.astype(np.float64) - values[:, 0]
        total, squares = total + deviation, squares + deviation * deviation
    shift = total / values.shape[1]
    half = np.sqrt(3 * np.maximum(squares / values.shape[1] - shift * shift, 0))
    return np.asarray((values[:, 0] + shift)[:, None] + half[:, None] * [-1, 1])


def _triangular(shares: NDArray[np.float32], ticks: Ticks) -> None:
    """Turns uniform shares of the intervals into triangular ones."""
    lower, upper = ticks.durations.T
    peaks = (lower + upper) / 2 if ticks.peaks is None else ticks.peaks
    peak = ((peaks - lower) / np.maximum(upper - lower, 1)).astype(np.float32)[:, None]
    rising, falling = np.sqrt(shares * peak), 1 - np.sqrt((1 - shares) * (1 - peak))
    shares[:] = np.where(shares < peak, rising, falling)


class Sample:
    """The given scenarios, or a Latin hypercube, in which each value meets every stratum once."""

    #: Uniform intervals, in ticks, that stand for the scenarios.
    durations: Floats
    due_dates: Floats

    def __init__(self, shop: CompiledShop, timeline: Timeline, risk: Risk, seed: int) -> None:
        ticks, size = shop.ticks, len(shop.machines)
        self._count = count = risk.size or risk.usual_size(size)
        blocks = -(-count // BLOCK)
        #: Of measuring one sequence.
        self.work = 2 * size * blocks
        self._tail, self._unit = risk.tail, ticks.cost_unit
        # The blocks hold the dates of any criterion.
        stored = ticks.criterion._replace(date="due")
        self._shop = shop.with_ticks(
            ticks._replace(release_dates=timeline.release_dates, criterion=stored)
        )

        # Single precision cannot hold far dates, and only a constant depends on how far they are.
        overdue = np.maximum(ticks.release_dates - ticks.due_dates[:, 1], 0)
        self._constant = float(np.cumsum(ticks.weights * overdue)[-1])
        if ticks.criterion.counts_jobs:
            self._constant, overdue = 0, np.zeros_like(overdue)
        if ticks.criterion.is_min_max:
            self._constant = float((ticks.weights * overdue).max())
            overdue = self._constant / np.where(ticks.weights > 0, ticks.weights, 1)

        sample = np.zeros((size + len(overdue), blocks * BLOCK), dtype=np.float32)
        durations = sample[:size, :count]
        self.durations, self.due_dates = ticks.durations.astype(np.float64), ticks.due_dates
        if risk.given is None:
            strata = np.arange(count, dtype=np.int32)
            sample[:, :count] = shuffled(strata, len(sample), seeds.derive("sample", seed))
            sample += np.float32(0.5)
            sample /= np.float32(count)
            if risk.is_triangular:
                _triangular(durations, ticks)
            durations *= np.diff(ticks.durations).astype(np.float32)
            durations += ticks.durations[:, :1].astype(np.float32)
            due = points(ticks.due_dates + overdue[:, None], sample[size:, :count])
        else:
            durations[:], due = (
                ticks.time_unit.ticks(risk.given.durations.T),
                ticks.due_dates[:, :1],
            )
            if ticks.criterion.date == "due":
                due = np.minimum(risk.given.due_dates.T, LARGEST)
                due = np.minimum(ticks.time_unit.ticks(due), ticks.due_dates[:, 1:])
                self.due_dates = _as_uniform(due)
            due = due + overdue[:, None]
        if risk.given is not None or risk.is_triangular:
            self.durations = _as_uniform(durations)
        far = -1e6 * (1 + float(ticks.durations.sum()))
        sample[size:, :count] = np.maximum(timeline.due_dates(due), far)
        self._blocks = np.ascontiguousarray(sample.reshape(-1, blocks, BLOCK).swapaxes(0, 1))

    def measure(self, rows: Genes) -> Floats:
        """For each sequence, the mean of its worst costs, less a constant."""
        return measure(self._shop.shop, self._blocks, self._count, self._tail, rows)

    def value(self, measured: float) -> float:
        """A measure with that constant, in the instance's unit."""
        return float(self._unit.value(np.array(measured + self._constant)))


class StoredSample:
    """A sample for a shop with features, whose closed periods need double precision."""

    def __init__(self, shop: CompiledShop, risk: Risk, seed: int) -> None:
        ticks = shop.ticks
        self._count = count = risk.size or risk.usual_size(shop.num_tasks)
        self._tail = risk.tail * count
        self.work = timing_work(shop) * shop.num_tasks * -(-count // BLOCK) * 4
        self.durations, self.due_dates = ticks.durations.astype(np.float64), ticks.due_dates
        source = risk.given or Drawn(count, seeds.derive("sample", seed), risk.is_triangular)
        self._store = stores.stored(shop.appender, source, slice(0, count))
        if risk.given is not None:
            durations = risk.given.durations[:, : len(shop.machines)]
            self.durations = _as_uniform(ticks.time_unit.ticks(durations.T))

    def measure(self, rows: Genes) -> Floats:
        """For each sequence, the mean of its worst costs."""
        costs = np.empty((len(rows), self._count))
        self._store.execute(np.ascontiguousarray(rows), costs)
        shares = np.clip(self._tail - np.arange(self._count), 0, 1) / self._tail
        return np.cumsum(np.sort(costs)[:, ::-1] * shares, axis=1)[:, -1]

    def value(self, measured: float) -> float:
        return measured
