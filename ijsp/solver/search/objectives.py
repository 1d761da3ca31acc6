"""What the search minimises: how it judges schedules, and which costs guide its local searches."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ijsp._local_search.deadlines import Repair, deadlines
from ijsp._local_search.engine import local_search
from ijsp._local_search.scales import timing_work, typical_weight
from ijsp._local_search.timeline import Timeline, in_open_time
from ijsp._model.completions import Completion
from ijsp._model.criteria import Criterion
from ijsp._model.types import Floats, Genes, Integers
from ijsp._native import bounds, seeds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.local_search import LocalSearch
from ijsp._native.ranking import ranking_keys
from ijsp._native.settings import Goal, Pair
from ijsp._replanning.remainder import Remainder
from ijsp.instance import Instance
from ijsp.solver.run import Key, Run
from ijsp.solver.search.sample import Risk, Sample, StoredSample
from ijsp.solver.search.typical import typical_shop

#: A lexicographic ranking is no sum of the bounds. Local searches take turns with these weights of
#: the bound that it compares first and of the other one. A little of the other smooths the way.
_LEXICOGRAPHIC_WEIGHTS = (0.98, 0.02), (0.9, 0.1)
#: The same once the first bound cannot fall any more, and the second has to be pushed.
_SETTLED_WEIGHTS = (1.5, 0.5), (4.0, 0.7)
#: Where the local search follows other costs than those that count, descent.py gets this share of
#: each round.
DESCENT_SHARE = 0.15
#: What `solve` needs after the search: seconds per task, and more seconds for a prediction.
_CLOSING_SECONDS_PER_TASK, _PREDICTION_SECONDS = 3e-7, 0.012
#: Scenarios × tasks in the sample that values a steady plan, and the range of its scenarios.
_VALUING_VALUES, _VALUING_SIZES = 1_000_000, (64, 4096)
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
    #: Whether the local search is to put a price on moves from an old plan.
    prices_moves = False
    #: The work of `values`, where it is more than a few decodings.
    valuing_work = 0.0
    #: The share of a tolerance that `values` may use up. The rest is left for their error.
    usable_tolerance = 1.0

    def __init__(self, run: Run, instance: Instance) -> None:
        self._run = run
        self._originals = [compiled(instance, criterion) for criterion in run.criteria]
        cuts = not run.is_steadied and not any(each.is_min_max for each in run.criteria)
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
    def values(self, sequence: Genes) -> Floats:
        """What a tolerance applies to: a row per criterion, in proportion to the true costs."""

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
            self._deadlines = np.min([deadlines(shop, best) for shop in self._shops[:-1]], axis=0)
            if not self.guide.ticks.criterion.is_min_max:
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
            if self.guide.ticks.criterion.is_min_max:
                self._goal = self._goal._replace(lower_bound=bounds.lower_bound(self.guide))
            else:
                weight = typical_weight(self.guide, self._best)
                self._goal = self._goal._replace(typical_weight=weight)
        return self._goal

    def local_search(self) -> LocalSearch:
        """That of the guide."""
        if self.guide not in self._local_searches:
            self._local_searches[self.guide] = local_search(
                self.guide, len(self._shops) > 1, self.prices_moves
            )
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

    def values(self, sequence: Genes) -> Floats:
        keys = np.reshape(self._run.key(sequence), (-1, 2))
        # A lexicographic ranking compares both bounds. Any other goes by the midpoint.
        return keys[:, :1] if all(self._run.ranking.first) else keys

    def is_solved(self) -> bool:
        return self._run.is_at_lower_bound()

    def lower_bound(self) -> float:
        return self._run.least_main_value()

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
    The sample is of the whole shop, since the times of frozen tasks vary too. The completion of a
    job that goes first is judged by its interval, which holds in every scenario.
    """

    usable_tolerance = 0.75

    def __init__(self, run: Run, risk: Risk) -> None:
        self._whole = risk.instance(run.whole)
        searched = run.instance
        super().__init__(
            run, searched.like(self._whole) if isinstance(searched, Remainder) else self._whole
        )
        self._risk, self.descent_share = risk, DESCENT_SHARE
        self._is_stepwise = False  # a mean over many scenarios is smooth
        self.closing_seconds += _PREDICTION_SECONDS
        # The instance's intervals say nothing of given scenarios. Those can only cost nothing.
        self._is_given, self._is_free = risk.given is not None, False
        self._samples = {
            criterion: self._sample(compiled(self._whole, criterion), risk, run.seed)
            for criterion in run.criteria
            if not isinstance(criterion, Completion)
        }
        sampling_work = sum(sample.work for sample in self._samples.values())
        self.judging_work = run.instance.num_tasks * len(run.criteria) + sampling_work
        least, most = _VALUING_SIZES
        self._valuing_size = min(max(_VALUING_VALUES // run.whole.num_tasks, least), most)
        self.valuing_work = (
            sampling_work * self._valuing_size / risk.usual_size(run.whole.num_tasks)
        )

    def _sample(self, shop: CompiledShop, risk: Risk, seed: int) -> Sample | StoredSample:
        if not shop.is_plain:
            return StoredSample(shop, risk, seed)
        timeline = self._timeline if shop in self._originals else Timeline(shop, cuts=False)
        return Sample(shop, timeline, risk, seed)

    @cached_property
    def _typical(self) -> CompiledShop:
        # The sample's intervals are those of the whole shop.
        sample = self._samples[self._run.main] if self._run.whole is self._run.instance else None
        return typical_shop(self._originals[-1], self._timeline, self._risk.tail, sample)

    @cached_property
    def _valuing_samples(self) -> dict[Criterion, Sample | StoredSample]:
        """Scenarios that the search has not been fitted to, unless they are the user's own."""
        if self._is_given or self._risk.size is not None:
            return self._samples
        risk = self._risk._replace(size=self._valuing_size)
        seed = seeds.derive("valuing", self._run.seed)
        return {c: self._sample(compiled(self._whole, c), risk, seed) for c in self._samples}

    def values(self, sequence: Genes) -> Floats:
        rows = np.array([sequence])
        values = np.array([shop.costs(rows).sum(axis=1) for shop in self._originals])
        for criterion, sample in self._valuing_samples.items():
            measured = sample.measure(self._run.in_whole(rows))[0]
            values[self._run.criteria.index(criterion)] = sample.value(measured)
        return values

    def judge(self, rows: Genes) -> Floats:
        columns, whole_rows = [], self._run.in_whole(rows)
        for original, judge in zip(self._originals, self._judges, strict=True):
            if (sample := self._samples.get(original.ticks.criterion)) is None:
                columns += [original.costs(rows).sum(axis=1), np.zeros(len(rows))]
            else:
                columns += [sample.measure(whole_rows), judge.costs(rows).sum(axis=1)]
        return np.column_stack(columns)

    def offer(self, sequence: Genes, key: Key) -> None:
        run, value = self._run, None
        if run.has_reached_main:
            value = self._samples[run.main].value(key[2 * run.criteria.index(run.main)])
        run.offer(key, sequence, value)
        shop = self._originals[-1]
        self._is_free = self._is_given and shop.is_plain and not shop.costs(sequence[None]).any()

    def is_solved(self) -> bool:
        return self._is_free if self._is_given else self._run.is_certain_and_at_lower_bound()

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Pair, ...]]:
        # Deadlines are for the bounds. And once the typical scenarios cost nothing, only the
        # extreme ones can lead further.
        is_typical = (
            self._run.criteria == [self._run.main] and self._typical.costs(best[None]).any()
        )
        return self._typical if is_typical else self.shop, EVEN
