"""Stored scenarios, in which the search measures the mean or the tail of a cost."""

from dataclasses import dataclass

import numpy as np

from ijsp._model.types import Floats, Genes
from ijsp._native import risk, seeds
from ijsp._native.compiled import CompiledShop
from ijsp._native.operators import shuffled
from ijsp._native.sampling import BLOCK
from ijsp.solver.search.timeline import Timeline


@dataclass(frozen=True)
class Parameters:
    #: Scenarios × tasks in the sample for a mean. More judge better, and slow each child.
    values: int = 50_000
    #: A tail rests on few of the scenarios, so it gets this many times as many.
    tail_factor: int = 3
    #: The most scenarios, past which a tiny shop gains nothing.
    most_scenarios: int = 4096


PARAMETERS = Parameters()


def points(intervals: Floats, shares: np.ndarray[tuple[int, ...], np.dtype[np.floating]]) -> Floats:
    """Points of each interval, given as shares of the way from its lower bound."""
    return np.asarray(intervals[:, :1] + np.diff(intervals) * shares)


class Sample:
    """A Latin hypercube: each value meets every stratum of its interval once."""

    def __init__(self, shop: CompiledShop, timeline: Timeline, tail: float, seed: int) -> None:
        ticks, size = shop.ticks, len(shop.machines)
        values = PARAMETERS.values * (1 if tail == 1 else PARAMETERS.tail_factor)
        blocks = max(min(values // size, PARAMETERS.most_scenarios) // BLOCK, 1)
        #: Of measuring one sequence.
        self.work = 2 * size * blocks
        self._tail, self._unit = tail, ticks.cost_unit
        self._shop = shop.with_ticks(ticks._replace(release_dates=timeline.release_dates))

        # Single precision cannot hold far dates, and only a constant depends on how far they are.
        overdue = np.maximum(ticks.release_dates - ticks.due_dates[:, 1], 0)
        self._constant = float(np.cumsum(ticks.weights * overdue)[-1])
        if ticks.criterion.counts_jobs:
            self._constant, overdue = 0, np.zeros_like(overdue)
        if ticks.criterion.takes_largest:
            self._constant = float((ticks.weights * overdue).max())
            overdue = self._constant / np.where(ticks.weights > 0, ticks.weights, 1)

        count, seed = blocks * BLOCK, seeds.derive("sample", seed)
        strata = shuffled(np.arange(count, dtype=np.int32), size + len(overdue), seed)
        sample = (strata.astype(np.float32) + np.float32(0.5)) / np.float32(count)
        del strata
        due = timeline.due_dates(points(ticks.due_dates + overdue[:, None], sample[size:]))
        sample[size:] = np.maximum(due, -1e6 * (1 + float(ticks.durations.sum())))
        sample[:size] *= np.diff(ticks.durations).astype(np.float32)
        sample[:size] += ticks.durations[:, :1].astype(np.float32)
        self._blocks = np.ascontiguousarray(sample.reshape(-1, blocks, BLOCK).swapaxes(0, 1))

    def measure(self, rows: Genes) -> Floats:
        """For each sequence, the mean of its worst costs, less a constant."""
        return risk.measure(self._shop.shop, self._blocks, self._tail, rows)

    def value(self, measured: float) -> float:
        """A measure with that constant, in the instance's unit."""
        return float(self._unit.value(np.array(measured + self._constant)))
