"""The objective for triangular fuzzy durations: the expected value (a + 2b + c) / 4 of the cost."""

import math
from functools import cached_property

import numpy as np

from ijsp._local_search.timeline import Timeline, in_open_time
from ijsp._model.criteria import Criterion
from ijsp._model.types import Floats, Genes
from ijsp._native import bounds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.settings import Pair
from ijsp.instance import Instance
from ijsp.solver.run import Key, Run
from ijsp.solver.search.objectives import DESCENT_SHARE, EVEN, Objective, decoding_work


def expected_value(cost: tuple[float, float, float]) -> float:
    """Of a triangular fuzzy number."""
    a, b, c = cost
    return (a + 2 * b + c) / 4


class _FuzzyCost:
    """a + 2b + c for one criterion, in a unit in which equal sums are equal floats."""

    def __init__(self, instance: Instance, criterion: Criterion) -> None:
        self.intervals = compiled(instance, criterion)
        self.likeliest = compiled(instance._likeliest, criterion)
        # Each of the two shops counts in a unit of its own. Both are whole multiples of `unit`.
        first, second = self.intervals.ticks.cost_unit, self.likeliest.ticks.cost_unit
        multiples = first.numerator * second.denominator, second.numerator * first.denominator
        common = math.gcd(*multiples)
        self._per_bound, self._per_likeliest = (float(each // common) for each in multiples)
        self._unit = common, first.denominator * second.denominator

    def sums(self, rows: Genes) -> Floats:
        """For each sequence, whose genes name their machines."""
        return self._sums(self.intervals.costs(rows), self.likeliest.costs(rows))

    def least_sum(self) -> float:
        """No schedule has a smaller one."""
        least = (np.array([bounds.lower_bound(shop)]) for shop in (self.intervals, self.likeliest))
        return float(self._sums(*least)[0])

    def _sums(self, intervals: Floats, likeliest: Floats) -> Floats:
        of_bounds = self._per_bound * (intervals[:, 0] + intervals[:, 1])
        return np.asarray(of_bounds + 2 * self._per_likeliest * likeliest[:, 0])

    def expected_value(self, total: float) -> float:
        """A quarter of a sum, in the instance's unit."""
        return total * self._unit[0] / (4 * self._unit[1])


def is_at_lower_bound(run: Run) -> bool:
    """Whether a, b and c of the best schedule all meet the bounds that take no search."""
    if run.best is None or not run.is_at_lower_bound():
        return False
    likeliest = compiled(run.instance._likeliest, run.criteria[-1])
    cost = likeliest.costs(np.array([run.best.sequence]))[0, 0]
    return bool(cost <= bounds.lower_bound(likeliest)[0])


class FuzzyObjective(Objective):
    """a and c are the bounds of the interval, and b is the cost on the likeliest instance.

    The local search has room for two values, so its steps follow [a, c], [a, b] and [b, c] in turn.
    Each schedule that it yields is judged by all three, and so is each move of the descent.
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run, run.instance)
        self._costs = [_FuzzyCost(run.instance, criterion) for criterion in run.criteria]
        self.descent_share = DESCENT_SHARE
        self.judging_work = 2 * decoding_work(self._originals)
        self._turn = 0
        self.closing_seconds *= 2  # the result is decoded in both instances

    def judge(self, rows: Genes) -> Floats:
        # Left to itself, the decoder would choose other machines in the likeliest instance.
        self._originals[0].pin(rows)
        keys = np.zeros((len(rows), 2 * len(self._costs)))
        for index, cost in enumerate(self._costs):
            keys[:, 2 * index] = cost.sums(rows)
        return keys

    def offer(self, sequence: Genes, key: Key) -> None:
        self._run.offer(key, sequence, self._costs[0].expected_value(key[0]))

    def is_solved(self) -> bool:
        return is_at_lower_bound(self._run)

    def lower_bound(self) -> float:
        return self._costs[0].expected_value(self._costs[0].least_sum())

    def end_step(self) -> None:
        if len(self._pairs) > 1:
            self._turn += 1
            self.follow(self._best)

    @cached_property
    def _pairs(self) -> list[CompiledShop]:
        """The guides, each on its own timeline."""
        if len(self._costs) > 1:  # the deadlines that keep the first criterion are for a and c
            return [self.shop]
        criterion, guides = self._run.criteria[0], [self.shop]
        for values in (0, 1), (1, 2):
            shop = in_open_time(compiled(self._run.instance._fuzzy_part(*values), criterion))
            guides.append(Timeline(shop, cuts=not criterion.takes_largest).shop(shop))
        return guides

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Pair, ...]]:
        guide = self._pairs[self._turn % len(self._pairs)]
        # Once a and b are 0, their guide can lead no further.
        return guide if guide.costs(best[None]).any() else self.shop, EVEN
