"""What the search minimises: how it judges schedules, and which costs guide its local searches."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ijsp._local_search.aim import Aim, deadlines
from ijsp._local_search.annealing import Annealer, Shares, feature_work, typical_weight
from ijsp._local_search.timeline import Timeline, in_open_time
from ijsp._local_search.walking import Walks
from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.ranking import ranking_keys
from ijsp.instance import Instance
from ijsp.solver.run import Key, Run
from ijsp.solver.search.sample import Risk, Sample, StoredSample, points


@dataclass(frozen=True)
class Parameters:
    #: A lexicographic ranking is no sum of the bounds. Local searches take turns with these shares
    #: of its first and its second bound: more of the second smooths the way, and less is truer.
    leaning: tuple[Shares, ...] = (0.98, 0.02), (0.9, 0.1)
    #: The same once the first bound is at its floor, where the second has to be pushed.
    settled: tuple[Shares, ...] = (1.5, 0.5), (4, 0.7)
    #: Where the two typical scenarios' durations lie in their intervals: above the middle, since
    #: waiting adds up the delays and not the gains. Then how much higher for the narrowest tail.
    typical_durations: tuple[Shares, Shares] = (0.5, 0.62), (0.05, 0.1)
    #: The same for due dates: the points of Gauss's rule, and earlier for a tail.
    typical_due_dates: tuple[Shares, Shares] = (0.21, 0.79), (-0.13, -0.25)
    #: Ticks are divided until the longest task has this many, so that those points differ.
    finest: int = 64
    #: The share of a round that moves single tasks under the judge's eye, and so is not breeding.
    #: It is spent where the local searches follow other costs than those that judge.
    refining: float = 0.15
    #: The seconds per task that `solve` needs after the search, and what a prediction adds to them.
    closing_seconds: tuple[float, float] = 3e-7, 0.012


PARAMETERS = Parameters()
_EVEN = ((0.5, 0.5),)


class Objective(ABC):
    """The search sees the shop on its own timeline, where costs differ by constants.

    A key has two numbers for each of the run's criteria. The last criterion guides the search.
    """

    #: The work of judging one sequence.
    judging_work: float
    #: What follows from the best schedule: the shop that local searches work in, the shares of
    #: its bounds that take turns, and their aim.
    guide: CompiledShop
    turns: tuple[Shares, ...]
    aim: Aim
    #: Annealing only pays for a missed deadline. This then brings the jobs back in time.
    mender: Walks | None = None

    def __init__(self, run: Run, instance: Instance) -> None:
        self._run = run
        self._originals = [compiled(instance, criterion) for criterion in run.criteria]
        cuts = not any(criterion.takes_largest for criterion in run.criteria)
        opened = list(map(in_open_time, self._originals))
        self._timeline = Timeline(opened[0], cuts)
        self._shops = list(map(self._timeline.shop, opened))
        #: The shops whose costs count. In open time, they differ by more than constants.
        self._judges = self._shops if opened == self._originals else self._originals
        self.shop = self._shops[-1]
        #: The share of each round for `population.refine`.
        self.refining = PARAMETERS.refining * (len(self._shops) > 1 or opened != self._originals)
        self.closing_seconds = 0.001 + PARAMETERS.closing_seconds[0] * run.instance.num_tasks
        self._annealers: list[Annealer] = []
        self._best: Genes | None = None
        self._are_suited = False

    @abstractmethod
    def judge(self, rows: Genes) -> Floats:
        """The key of each sequence's append decoding."""

    @abstractmethod
    def offer(self, sequence: Genes, key: Key) -> None:
        """Hands the run a schedule with its key."""

    @abstractmethod
    def is_solved(self) -> bool: ...

    @abstractmethod
    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Shares, ...]]: ...

    def order(self, rows: Genes, keys: Floats) -> Integers:
        """The numbers of judged rows, the most promising first. Ties keep their order."""
        return np.lexsort(keys.T[::-1])

    def follow(self, best: Genes) -> None:
        """Aims the local searches at a new best schedule."""
        self.guide, self.turns = self._guides(best)
        kept = deadlines(self._shops[0], best) if len(self._shops) > 1 else None
        self.aim = Aim(self.guide.costs(best[None])[0], kept)
        if kept is not None and not self.guide.ticks.criterion.takes_largest:
            self.mender = Walks.to_meet(self.guide, kept)
        self._best, self._are_suited = best, False

    def keep_pace(self, progress: float) -> None:
        """Hands the annealers their aim, at this point of a round."""
        self.aim = self.aim._replace(progress=progress)
        for annealer in self._annealers:
            annealer.follow(self.guide, self.aim)

    def annealers(self) -> list[Annealer]:
        """One for each turn."""
        if not self._are_suited:
            assert self._best is not None
            shop, weight = self.guide, typical_weight(self.guide, self._best)
            if not self._annealers or not self._annealers[0].suits(shop, self.turns[0], weight):
                self._annealers = [Annealer(shop, each, weight, self.aim) for each in self.turns]
            self._are_suited = True
        return self._annealers


class IntervalObjective(Objective):
    """The interval under a ranking."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, run.instance)
        slowness = feature_work(self._judges[0])
        self.judging_work = run.instance.num_tasks * len(self._judges) * slowness * min(slowness, 3)

    def judge(self, rows: Genes) -> Floats:
        keys = [ranking_keys(shop.costs(rows), self._run.ranking) for shop in self._judges]
        return keys[0] if len(keys) == 1 else np.hstack(keys)

    def order(self, rows: Genes, keys: Floats) -> Integers:
        if self.shop.ticks.criterion.counts_jobs:
            # A count is flat nearly everywhere. What matters is how near a row is to a lower one.
            keys, is_judged = keys[:, :-1].copy(), np.isfinite(keys[:, 0])
            keys[is_judged, -1] = self.annealers()[0].costs(rows[is_judged])
        return super().order(rows, keys)

    def offer(self, sequence: Genes, key: Key) -> None:
        self._run.offer(self._run.key(sequence), sequence)

    def is_solved(self) -> bool:
        return self._run.is_at_floor()

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Shares, ...]]:
        run, ranking = self._run, self._run.ranking
        if all(ranking.first):
            return self.shop, _EVEN
        assert run.best is not None
        at_floor = ranking.leading(*run.best.costs[-1]) == ranking.leading(*run.floors[-1])
        turns = PARAMETERS.settled if at_floor else PARAMETERS.leaning
        return self.shop, turns if ranking.first[0] else tuple((b, a) for a, b in turns)


class SampledObjective(Objective):
    """The mean of the worst `tail` of the executed costs; a tail of 1 is the plain mean.

    A stored sample judges. Two typical scenarios, in the place of the bounds, guide the search.
    """

    def __init__(self, run: Run, risk: Risk) -> None:
        super().__init__(run, risk.instance(run.instance))
        self._tail, self.refining = risk.tail, PARAMETERS.refining
        self.closing_seconds += PARAMETERS.closing_seconds[1]
        # The instance's intervals say nothing of given scenarios. Those can only cost nothing.
        self._is_given, self._is_free = risk.given is not None, False
        self._samples = [
            Sample(shop, self._timeline, risk, run.seed)
            if shop.is_plain
            else StoredSample(shop, risk, run.seed)
            for shop in self._originals
        ]
        self.judging_work = sum(run.instance.num_tasks + sample.work for sample in self._samples)

    @cached_property
    def _typical(self) -> CompiledShop:
        def typical(intervals: Floats, shares: tuple[Shares, Shares]) -> Floats:
            return points(intervals, np.add(shares[0], np.multiply(shares[1], 1 - self._tail)))

        original, sample = self._originals[-1], self._samples[-1]
        ticks = original.ticks
        finer = -(-PARAMETERS.finest // max(int(ticks.durations.max()), 1))
        durations = np.maximum(typical(sample.durations, PARAMETERS.typical_durations), 0)
        due = typical(sample.due_dates, PARAMETERS.typical_due_dates)
        opened = in_open_time(original.with_ticks(ticks._replace(due_dates=due)))
        ticks = self._timeline.shop(opened).ticks
        return original.with_ticks(
            ticks._replace(
                durations=np.rint(finer * durations).astype(np.int64),
                release_dates=finer * ticks.release_dates,
                due_dates=finer * ticks.due_dates,
                features=ticks.features.with_times(
                    lambda times: np.rint(finer * typical(times, PARAMETERS.typical_durations)),
                    lambda periods: finer * periods,
                ),
            )
        )

    def judge(self, rows: Genes) -> Floats:
        columns = []
        for sample, shop in zip(self._samples, self._judges, strict=True):
            columns += [sample.measure(rows), shop.costs(rows).sum(axis=1)]
        return np.column_stack(columns)

    def offer(self, sequence: Genes, key: Key) -> None:
        self._run.offer(key, sequence, self._samples[0].value(key[0]))
        shop = self._originals[-1]
        self._is_free = self._is_given and shop.is_plain and not shop.costs(sequence[None]).any()

    def is_solved(self) -> bool:
        return self._is_free if self._is_given else self._run.is_certain_and_at_floor()

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Shares, ...]]:
        # Deadlines are for the bounds. And once the typical scenarios cost nothing, only the
        # extreme ones can lead further.
        is_typical = len(self._shops) == 1 and self._typical.costs(best[None]).any()
        return self._typical if is_typical else self.shop, _EVEN
