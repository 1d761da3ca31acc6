"""What the annealer minimises, for each objective."""

from collections.abc import Iterator

import numpy as np

from ijsp._model.types import Floats
from ijsp._native.annealing import Annealer
from ijsp._native.compiled import compiled
from ijsp._native.decoding import Decoder
from ijsp._native.operators import shuffled
from ijsp._native.sampling import BLOCK
from ijsp._native.ticks import Ticks
from ijsp.solver.run import Key, Run

# Tasks × tasks per machine past which one insertion decoding would delay Ctrl-C.
_MOST_INSERTION_STEPS = 4e8
# Scenarios × tasks in the sample for the mean. A tail gets three times as many.
_SAMPLE_VALUES = 50_000


class Landscape:
    """The interval under a ranking."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._prepare(compiled(run.instance).ticks)
        self._ranking = run.ranking
        self.floor: Key = run.ranking.key(*run.floor_cost.tolist())

    def _prepare(self, ticks: Ticks) -> None:
        instance = self._run.instance
        busiest = int(np.bincount(instance.machines).max())
        insertion = instance.num_tasks * busiest < _MOST_INSERTION_STEPS
        self.shop = compiled(instance).with_ticks(ticks).shop
        self._decoder = Decoder(self.shop, insertion)
        self.job_move_work = int(100 + instance.num_tasks * (7 + insertion * busiest / 20))
        # Temperatures are multiples of this: one typical task's delay of a typical job.
        weight = np.cumsum(ticks.weights)[-1] / max(np.count_nonzero(ticks.weights), 1)
        self.scale = float(int(ticks.durations.sum()) / ticks.durations.size * weight)

    def annealer(self) -> Annealer:
        return Annealer(self._decoder, self._ranking, self.floor, self.job_move_work)

    def guide(self, best: Key | None, turn: int) -> tuple[float, float]:
        """The energy of one annealing, as multiples of (lower, upper).

        A lexicographic ranking has no such sum. Annealings take turns with several that lean to
        its first bound, and once that is at its floor, with ones that push the second.
        """
        if self._ranking[0] == (1, 1):
            return 0.5, 0.5
        settled = best is not None and best[0] <= self.floor[0]
        shares = ((1.5, 0.5), (4, 0.7)) if settled else ((0.98, 0.02), (0.9, 0.1))
        first, second = shares[turn % 2]
        return (first, second) if self._ranking[0] == (1, 0) else (second, first)


class SampledLandscape(Landscape):
    """The mean of the worst `tail` of the executed tardiness; a tail of 1 is the plain mean.

    Two typical scenarios stand in the place of the bounds. They are cheap and guide the moves;
    a stored sample, once `refine` has been called, has the last word on each.
    """

    def __init__(self, run: Run, tail: float, seeds: Iterator[int]) -> None:
        self._run, self._tail, self._refined = run, tail, False
        self._ranking, self.floor = run.ranking, (0, 0)
        ticks = compiled(run.instance).ticks
        # Short tasks need finer ticks, for durations that lie inside their intervals.
        self.magnified = (
            8 if ticks.durations.max() < 64 and ticks.release_dates.max() < 2**50 else 1
        )
        durations, due_dates = (
            ticks.durations.astype(np.float64) * self.magnified,
            ticks.due_dates * self.magnified,
        )
        # The two points of Gauss's rule for a uniform due date, moved forward for a tail, and
        # durations above their mean, since waiting adds up the delays and not the gains.
        gloom = 1 - tail
        typical = ticks._replace(
            durations=np.rint(_at(durations, 0.5 + 0.05 * gloom, 0.62 + 0.1 * gloom)).astype(
                np.int64
            ),
            release_dates=ticks.release_dates * self.magnified,
            due_dates=_at(due_dates, 0.21 - 0.13 * gloom, 0.79 - 0.25 * gloom),
        )
        self._prepare(typical)

        blocks = min(
            max(_SAMPLE_VALUES * (1 if tail == 1 else 3) // (BLOCK * len(durations)), 1), 64
        )
        # Single precision cannot hold far due dates, and nothing depends on how far they are.
        horizon = durations[:, 1].sum() + typical.release_dates.max()
        early = np.minimum(due_dates[:, 1], 0)
        self.offset = -float(ticks.weights @ early)
        items = np.concatenate([durations, due_dates - early[:, None]])
        # A Latin hypercube: each value meets every stratum of its interval once.
        strata = shuffled(np.arange(blocks * BLOCK, dtype=np.int32), len(items), next(seeds))
        values = strata.astype(np.float32)
        values += 0.5
        values *= np.minimum(np.diff(items) / (blocks * BLOCK), 1e30).astype(np.float32)
        values += np.clip(items[:, :1], -1e30, 1e30).astype(np.float32)
        np.clip(
            values[len(durations) :], -1e6 * horizon, 2 * horizon + 1, out=values[len(durations) :]
        )
        self._sample = np.ascontiguousarray(values.reshape(-1, blocks, BLOCK).swapaxes(0, 1))

    def refine(self) -> None:
        # No sample can show that a schedule is the best.
        self._refined, self.floor = True, (-1, -1)

    def annealer(self) -> Annealer:
        return self.judge() if self._refined else super().annealer()

    def judge(self) -> Annealer:
        """An annealer whose keys begin with the measure on the sample."""
        common = self._decoder, self._ranking, self.floor, self.job_move_work
        return Annealer(*common, self._sample, self._tail, 0.15 * self.scale)

    def value(self, measured: float) -> float:
        """A measure on the sample, in the instance's unit."""
        cost = np.array((measured + self.offset) / self.magnified)
        return float(compiled(self._run.instance).ticks.cost_unit.value(cost))


def _at(intervals: Floats, first: float, second: float) -> Floats:
    """Two points of each interval, given as shares of the way from its lower bound."""
    return np.asarray(intervals[:, :1] + np.diff(intervals) * np.array([first, second]))
