"""What the search minimises: how it judges schedules, and which costs guide its local searches."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ijsp._local_search.deadlines import Repair, deadlines
from ijsp._local_search.engine import local_search
from ijsp._local_search.scales import timing_work, typical_weight
from ijsp._local_search.timeline import Timeline, in_open_time
from ijsp._model.types import Floats, Genes, Integers
from ijsp._native import bounds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.local_search import LocalSearch
from ijsp._native.ranking import ranking_keys
from ijsp._native.settings import Goal, Pair
from ijsp.instance import Instance
from ijsp.solver.run import Key, Run
from ijsp.solver.search.sample import Risk, Sample, StoredSample, points

#: A lexicographic ranking is no sum of the bounds. Local searches take turns with these weights of
#: the bound that it compares first and of the other one. A little of the other smooths the way.
_LEXICOGRAPHIC_WEIGHTS = (0.98, 0.02), (0.9, 0.1)
#: The same once the first bound cannot fall any more, and the second has to be pushed.
_SETTLED_WEIGHTS = (1.5, 0.5), (4.0, 0.7)
#: Where the durations of two typical scenarios lie in their intervals: above the middle, since
#: waiting adds up delays and not gains. The second pair is added in full for the narrowest tail.
_TYPICAL_DURATIONS = (0.5, 0.62), (0.05, 0.1)
#: The same for due dates: the points of two-point Gauss quadrature, and earlier ones for a tail.
_TYPICAL_DUE_DATES = (0.21, 0.79), (-0.13, -0.25)
#: Ticks are divided until the longest task has this many, so that those points differ.
_LEAST_TICKS = 64
#: Where the local search follows other costs than those that count, descent.py gets this share of
#: each round.
DESCENT_SHARE = 0.15
#: What `solve` needs after the search: seconds per task, and more seconds for a prediction.
_CLOSING_SECONDS_PER_TASK, _PREDICTION_SECONDS = 3e-7, 0.012
EVEN = ((0.5, 0.5),)


def decoding_work(shops: list[CompiledShop]) -> float:
    """Of appending one sequence in each of some shops that have the same features."""
    slowness = timing_work(shops[0])
    return shops[0].num_tasks * len(shops) * slowness * min(slowness, 3)


class Objective(ABC):
    """The search sees the shop on its own timeline, where costs differ by constants.

    A key has two numbers for each of the run's criteria. The last criterion guides the search.
    """

    #: The work of judging one sequence.
    judging_work: float
    #: The shop that the local search works in. It may change with the best schedule.
    guide: CompiledShop
    #: The weights of the guide's two bounds. If there are several pairs, they take turns.
    bound_weights: tuple[Pair, ...]
    #: With an earlier criterion, it brings jobs back within their deadlines after an annealing.
    repair: Repair | None = None

    def __init__(self, run: Run, instance: Instance) -> None:
        self._run = run
        self._originals = [compiled(instance, criterion) for criterion in run.criteria]
        cuts = not any(criterion.takes_largest for criterion in run.criteria)
        opened = list(map(in_open_time, self._originals))
        self._timeline = Timeline(opened[0], cuts)
        self._shops = list(map(self._timeline.shop, opened))
        #: The shops whose costs count. In open time, costs would differ by more than constants.
        self._judges = self._shops if opened == self._originals else self._originals
        self.shop = self._shops[-1]
        #: The share of each round for descent.py.
        self.descent_share = DESCENT_SHARE * (len(self._shops) > 1 or opened != self._originals)
        self.closing_seconds = 0.001 + _CLOSING_SECONDS_PER_TASK * run.instance.num_tasks
        #: Of the round, from 0 to 1.
        self.progress = 0.0
        self._local_searches: dict[CompiledShop, LocalSearch] = {}
        self._deadlines: Floats | None = None
        self._goal: Goal | None = None
        #: Whether the last criterion's key is a count of jobs.
        self._is_stepwise = self.shop.ticks.criterion.counts_jobs

    @abstractmethod
    def judge(self, rows: Genes) -> Floats:
        """The key of each sequence's append decoding."""

    @abstractmethod
    def offer(self, sequence: Genes, key: Key) -> None:
        """Hands the run a schedule with its key."""

    @abstractmethod
    def is_solved(self) -> bool: ...

    @abstractmethod
    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Pair, ...]]: ...

    def lower_bound(self) -> float | None:
        """For `Result.lower_bound`, if the objective has one that takes no search."""
        return None

    def order(self, rows: Genes, keys: Floats) -> Integers:
        """The numbers of judged rows, the most promising first. Ties keep their order."""
        if self._is_stepwise:
            # A count is flat nearly everywhere, so the tardiness of the jobs that are not given up
            # orders the rows instead.
            keys, is_judged = keys[:, :-1].copy(), np.isfinite(keys[:, 0])
            keys[is_judged, -1] = self.local_search().costs(
                self.goal()._replace(progress=self.progress), rows[is_judged]
            )
        return np.lexsort(keys.T[::-1])

    def follow(self, best: Genes) -> None:
        """Aims the local search at a new best schedule."""
        self.guide, self.bound_weights = self._guides(best)
        self._best, self._goal = best, None
        if len(self._shops) > 1:
            self._deadlines = deadlines(self._shops[0], best)
            if not self.guide.ticks.criterion.takes_largest:
                self.repair = Repair(self.guide, self._deadlines)

    def end_step(self) -> None:  # noqa: B027
        """Called after each step of the search, for an objective whose guides take turns."""

    def goal(self) -> Goal:
        """That of the local search, with the first of the `bound_weights`."""
        if self._goal is None:
            lower, upper = self.guide.costs(self._best[None])[0].tolist()
            self._goal = Goal(
                incumbent=(lower, upper),
                bound_weights=self.bound_weights[0],
                ranking=self._run.ranking,
                deadlines=self._deadlines,
            )
            if self.guide.ticks.criterion.takes_largest:
                self._goal = self._goal._replace(lower_bound=bounds.lower_bound(self.guide))
            else:
                weight = typical_weight(self.guide, self._best)
                self._goal = self._goal._replace(typical_weight=weight)
        return self._goal

    def local_search(self) -> LocalSearch:
        """That of the guide."""
        if self.guide not in self._local_searches:
            self._local_searches[self.guide] = local_search(self.guide, len(self._shops) > 1)
        return self._local_searches[self.guide]


class IntervalObjective(Objective):
    """The interval under a ranking."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, run.instance)
        self.judging_work = decoding_work(self._judges)

    def judge(self, rows: Genes) -> Floats:
        keys = [ranking_keys(shop.costs(rows), self._run.ranking) for shop in self._judges]
        return keys[0] if len(keys) == 1 else np.hstack(keys)

    def offer(self, sequence: Genes, key: Key) -> None:
        self._run.offer(self._run.key(sequence), sequence)

    def is_solved(self) -> bool:
        return self._run.is_at_lower_bound()

    def lower_bound(self) -> float:
        return self._run.ranking.leading(*self._run.least_costs[0])

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Pair, ...]]:
        run, ranking = self._run, self._run.ranking
        if all(ranking.first):
            return self.shop, EVEN
        assert run.best is not None
        is_settled = ranking.leading(*run.best.costs[-1]) == ranking.leading(*run.least_costs[-1])
        weights = _SETTLED_WEIGHTS if is_settled else _LEXICOGRAPHIC_WEIGHTS
        return self.shop, weights if ranking.first[0] else tuple((b, a) for a, b in weights)


class SampledObjective(Objective):
    """The mean of the worst `tail` of the executed costs; a tail of 1 is the plain mean.

    A stored sample judges. Two typical scenarios, in the place of the bounds, guide the search.
    """

    def __init__(self, run: Run, risk: Risk) -> None:
        super().__init__(run, risk.instance(run.instance))
        self._tail, self.descent_share = risk.tail, DESCENT_SHARE
        self._is_stepwise = False  # a mean over many scenarios is smooth
        self.closing_seconds += _PREDICTION_SECONDS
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
        def typical(intervals: Floats, shares: tuple[Pair, Pair]) -> Floats:
            return points(intervals, np.add(shares[0], np.multiply(shares[1], 1 - self._tail)))

        original, sample = self._originals[-1], self._samples[-1]
        ticks = original.ticks
        finer = -(-_LEAST_TICKS // max(int(ticks.durations.max()), 1))
        durations = np.maximum(typical(sample.durations, _TYPICAL_DURATIONS), 0)
        due = typical(sample.due_dates, _TYPICAL_DUE_DATES)
        opened = in_open_time(original.with_ticks(ticks._replace(due_dates=due)))
        ticks = self._timeline.shop(opened).ticks
        return original.with_ticks(
            ticks._replace(
                durations=np.rint(finer * durations).astype(np.int64),
                release_dates=finer * ticks.release_dates,
                due_dates=finer * ticks.due_dates,
                features=ticks.features.with_times(
                    lambda times: np.rint(finer * typical(times, _TYPICAL_DURATIONS)),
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
        return self._is_free if self._is_given else self._run.is_certain_and_at_lower_bound()

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Pair, ...]]:
        # Deadlines are for the bounds. And once the typical scenarios cost nothing, only the
        # extreme ones can lead further.
        is_typical = len(self._shops) == 1 and self._typical.costs(best[None]).any()
        return self._typical if is_typical else self.shop, EVEN
