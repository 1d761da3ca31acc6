"""What the search minimises: how it judges schedules, and which costs guide its annealings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ijsp._model.types import Floats, Genes
from ijsp._native import risk, seeds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.operators import shuffled
from ijsp._native.ranking import ranking_keys
from ijsp._native.sampling import BLOCK
from ijsp.solver.run import Key, Run
from ijsp.solver.search.annealing import Annealer, Shares, typical_weight
from ijsp.solver.search.timeline import Timeline


@dataclass(frozen=True)
class Parameters:
    #: A lexicographic ranking is no sum of the bounds. Annealings take turns with these shares of
    #: its first and its second bound: more of the second smooths the way, and less is truer.
    leaning: tuple[Shares, ...] = (0.98, 0.02), (0.9, 0.1)
    #: The same once the first bound is at its floor, where the second has to be pushed.
    settled: tuple[Shares, ...] = (1.5, 0.5), (4, 0.7)
    #: Scenarios × tasks in the sample for a mean. More judge better, and slow each child.
    sample_values: int = 50_000
    #: A tail rests on few of the scenarios, so it gets this many times as many.
    tail_factor: int = 3
    #: The most scenarios, past which a tiny shop gains nothing.
    most_scenarios: int = 4096
    #: Where the two typical scenarios' durations lie in their intervals: above the middle, since
    #: waiting adds up the delays and not the gains. Then how much higher for the narrowest tail.
    typical_durations: tuple[Shares, Shares] = (0.5, 0.62), (0.05, 0.1)
    #: The same for due dates: the points of Gauss's rule, and earlier for a tail.
    typical_due_dates: tuple[Shares, Shares] = (0.21, 0.79), (-0.13, -0.25)
    #: Ticks are divided until the longest task has this many, so that those points differ.
    finest: int = 64
    #: The share of a round that moves single tasks under the sample's eye, and so is not breeding.
    refining: float = 0.15
    #: The seconds per task that `solve` needs after the search, and what a prediction adds to them.
    closing_seconds: tuple[float, float] = 3e-7, 0.012


PARAMETERS = Parameters()


class Objective(ABC):
    """The search sees the shop on its own timeline, where costs differ by constants."""

    #: The work of judging one sequence.
    judging_work: float
    #: The share of each round for `population.refine`.
    refining = 0.0

    def __init__(self, run: Run) -> None:
        self._run, self._original = run, compiled(run.instance)
        ticks = self._original.ticks
        job_work = np.add.reduceat(ticks.durations[:, 1], run.instance.first_tasks[:-1])
        self._timeline = Timeline(ticks, job_work)
        releases = self._timeline.release_dates
        due = np.maximum(self._timeline.due_dates(ticks.due_dates), releases[:, None])
        self.shop = self._original.with_ticks(ticks._replace(release_dates=releases, due_dates=due))
        self.closing_seconds = 0.001 + PARAMETERS.closing_seconds[0] * run.instance.num_tasks
        self._floor = run.floor
        self._annealers: list[Annealer] = []
        self._suited: object = None

    @abstractmethod
    def judge(self, rows: Genes) -> Floats:
        """The key of each sequence's append decoding."""

    @abstractmethod
    def offer(self, sequence: Genes, key: Key) -> None:
        """Hands the run a schedule with its key."""

    @abstractmethod
    def is_solved(self) -> bool: ...

    @abstractmethod
    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Shares, ...]]:
        """The shop to anneal in, and the shares of its bounds that take turns."""

    def annealers(self, best: Genes) -> list[Annealer]:
        if best is not self._suited:
            shop, turns = self._guides(best)
            weight = typical_weight(shop, best)
            if not self._annealers or not self._annealers[0].suits(shop, turns[0], weight):
                self._annealers = [Annealer(shop, shares, weight) for shares in turns]
            self._suited = best
        return self._annealers


class IntervalObjective(Objective):
    """The interval under a ranking."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.judging_work = run.instance.num_tasks

    def judge(self, rows: Genes) -> Floats:
        return ranking_keys(_costs(self.shop, rows), self._run.ranking)

    def offer(self, sequence: Genes, key: Key) -> None:
        self._run.offer(self._run.key(sequence), sequence)

    def is_solved(self) -> bool:
        return self._run.best is not None and self._run.best.tardiness == self._floor

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Shares, ...]]:
        ranking = self._run.ranking
        if all(ranking.first):
            return self.shop, ((0.5, 0.5),)
        assert self._run.best is not None
        at_floor = ranking.leading(*self._run.best.tardiness) == ranking.leading(*self._floor)
        turns = PARAMETERS.settled if at_floor else PARAMETERS.leaning
        return self.shop, turns if ranking.first[0] else tuple((b, a) for a, b in turns)


class SampledObjective(Objective):
    """The mean of the worst `tail` of the executed tardiness; a tail of 1 is the plain mean.

    A stored sample judges. Two typical scenarios, in the place of the bounds, guide the annealing.
    """

    def __init__(self, run: Run, tail: float) -> None:
        super().__init__(run)
        self._tail, self.refining = tail, PARAMETERS.refining
        self.closing_seconds += PARAMETERS.closing_seconds[1]
        ticks, size = self._original.ticks, run.instance.num_tasks
        values = PARAMETERS.sample_values * (1 if tail == 1 else PARAMETERS.tail_factor)
        blocks = max(min(values // size, PARAMETERS.most_scenarios) // BLOCK, 1)
        self.judging_work = size * (1 + 2 * blocks)

        # Single precision cannot hold far due dates, and nothing depends on how far they are.
        overdue = np.maximum(ticks.release_dates - ticks.due_dates[:, 1], 0)
        self._overdue_cost = float(np.cumsum(ticks.weights * overdue)[-1])
        # A Latin hypercube: each value meets every stratum of its interval once.
        count, seed = blocks * BLOCK, seeds.derive("sample", run.seed)
        strata = shuffled(np.arange(count, dtype=np.int32), size + len(overdue), seed)
        sample = (strata.astype(np.float32) + np.float32(0.5)) / np.float32(count)
        del strata
        due = self._timeline.due_dates(_at(ticks.due_dates + overdue[:, None], sample[size:]))
        sample[size:] = np.maximum(due, -1e6 * float(ticks.durations.sum()))
        sample[:size] *= np.diff(ticks.durations).astype(np.float32)
        sample[:size] += ticks.durations[:, :1].astype(np.float32)
        self._sample = np.ascontiguousarray(sample.reshape(-1, blocks, BLOCK).swapaxes(0, 1))

    @cached_property
    def _typical(self) -> CompiledShop:
        def points(intervals: Floats, shares: tuple[Shares, Shares]) -> Floats:
            return _at(intervals, np.add(shares[0], np.multiply(shares[1], 1 - self._tail)))

        ticks = self.shop.ticks
        finer = -(-PARAMETERS.finest // max(int(ticks.durations.max()), 1))
        durations = points(ticks.durations.astype(np.float64), PARAMETERS.typical_durations)
        due = points(self._original.ticks.due_dates, PARAMETERS.typical_due_dates)
        typical = ticks._replace(
            durations=np.rint(finer * durations).astype(np.int64),
            release_dates=finer * ticks.release_dates,
            due_dates=finer
            * np.maximum(self._timeline.due_dates(due), ticks.release_dates[:, None]),
        )
        return self.shop.with_ticks(typical)

    def judge(self, rows: Genes) -> Floats:
        measured = risk.measure(self.shop.shop, self._sample, self._tail, rows)
        return np.column_stack([measured, _costs(self.shop, rows).sum(axis=1)])

    def offer(self, sequence: Genes, key: Key) -> None:
        value = self._original.ticks.cost_unit.value(np.array(key[0] + self._overdue_cost))
        self._run.offer(key, sequence, float(value))

    def is_solved(self) -> bool:
        # No sample can show that a tardy schedule is the best.
        return self._run.best is not None and self._run.best.tardiness.upper == 0

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Shares, ...]]:
        # Once the typical scenarios are on time, only the extreme ones can lead further.
        is_tardy = _costs(self._typical, best[None]).any()
        return self._typical if is_tardy else self.shop, ((0.5, 0.5),)


def _costs(shop: CompiledShop, rows: Genes) -> Floats:
    costs = np.empty((len(rows), 2))
    shop.appender.cost_rows(rows, costs, False)
    return costs


def _at(intervals: Floats, shares: np.ndarray[tuple[int, ...], np.dtype[np.floating]]) -> Floats:
    """Points of each interval, given as shares of the way from its lower bound."""
    return np.asarray(intervals[:, :1] + np.diff(intervals) * shares)
