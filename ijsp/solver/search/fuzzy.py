"""The objective for triangular fuzzy durations: the expected value (a + 2b + c) / 4 of the cost.

[a, c] is a schedule's usual interval of costs. b is the schedule's cost on the *likeliest
instance*, which has every duration at the peak of its triangle and all else at its midpoint.
"""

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
    """The expected value of the triangular fuzzy number (a, b, c)."""
    a, b, c = cost
    return (a + 2 * b + c) / 4


class _FuzzyCost:
    """Computes the sum a + 2b + c for one criterion.

    The sum is counted in a unit that divides the cost units of both the interval shop and the
    likeliest shop. Converting to that unit only multiplies by whole numbers, so rounding does not
    break a tie between two schedules.
    """

    def __init__(self, instance: Instance, criterion: Criterion) -> None:
        self.intervals = compiled(instance, criterion)
        self.likeliest = compiled(instance._likeliest, criterion)
        # `_unit` is the greatest common divisor of the two cost units, as (numerator, denominator).
        # The interval shop's cost unit is `_per_bound * _unit`, and the likeliest shop's cost unit
        # is `_per_likeliest * _unit`.
        first, second = self.intervals.ticks.cost_unit, self.likeliest.ticks.cost_unit
        multiples = first.numerator * second.denominator, second.numerator * first.denominator
        common = math.gcd(*multiples)
        self._per_bound, self._per_likeliest = (float(each // common) for each in multiples)
        self._unit = common, first.denominator * second.denominator

    def sums(self, rows: Genes) -> Floats:
        """a + 2b + c for each row, which is a sequence with a machine assignment in each gene."""
        return self._sums(self.intervals.costs(rows), self.likeliest.costs(rows))

    def least_sum(self) -> float:
        """A lower bound of a + 2b + c over all schedules."""
        least = (np.array([bounds.lower_bound(shop)]) for shop in (self.intervals, self.likeliest))
        return float(self._sums(*least)[0])

    def _sums(self, intervals: Floats, likeliest: Floats) -> Floats:
        of_bounds = self._per_bound * (intervals[:, 0] + intervals[:, 1])
        return np.asarray(of_bounds + 2 * self._per_likeliest * likeliest[:, 0])

    def expected_value(self, total: float) -> float:
        """Converts a sum a + 2b + c to the expected value, in the instance's unit of cost."""
        return float(total * self._unit[0] / (4 * self._unit[1]))


def is_at_lower_bound(run: Run) -> bool:
    """Whether a, b and c of the best schedule each equal their lower bound."""
    if run.best is None or not run.is_at_lower_bound():
        return False
    likeliest = compiled(run.instance._likeliest, run.criteria[-1])
    cost = likeliest.costs(np.array([run.best.sequence]))[0, 0]
    return bool(cost <= bounds.lower_bound(likeliest)[0])


class FuzzyObjective(Objective):
    """Minimises a + 2b + c.

    The local search computes with intervals, so it sees only two of the three values at a time.
    It works in a *guide*, a shop whose interval of costs is [a, c], [a, b] or [b, c], and the guide
    changes after each step of the search. Each schedule that the local search yields is judged by
    a + 2b + c, and so is each move of the descent in descent.py.
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run, run.instance)
        self._costs = [_FuzzyCost(run.instance, criterion) for criterion in run.criteria]
        self._main = _FuzzyCost(run.instance, run.main)
        self.descent_share = DESCENT_SHARE
        self.judging_work = 2 * decoding_work(self._originals)
        self._turn = 0
        self.closing_seconds *= 2  # the result is decoded in both instances

    def judge(self, rows: Genes) -> Floats:
        # Writes the machines that the decoder chooses in the interval shop into `rows`. Otherwise
        # the decoder could choose other machines in the likeliest shop, and b would belong to
        # another schedule than a and c.
        self._originals[0].pin(rows)
        # A key has two numbers per criterion: a + 2b + c, and a tie-break that is always 0 here.
        keys = np.zeros((len(rows), 2 * len(self._costs)))
        for index, cost in enumerate(self._costs):
            keys[:, 2 * index] = cost.sums(rows)
        return keys

    def offer(self, sequence: Genes, key: Key) -> None:
        self._run.offer(
            key, sequence, self._main.expected_value(self._main.sums(sequence[None])[0])
        )

    def values(self, sequence: Genes) -> Floats:
        return self.judge(np.array([sequence]))[0, ::2, None]

    def is_solved(self) -> bool:
        return is_at_lower_bound(self._run)

    def lower_bound(self) -> float:
        return self._main.expected_value(self._main.least_sum())

    def end_step(self) -> None:
        if len(self._guide_shops) > 1:
            self._turn += 1
            self.follow(self._best)

    @cached_property
    def _guide_shops(self) -> list[CompiledShop]:
        """The guides for [a, c], [a, b] and [b, c], each on its own `Timeline`."""
        # With a second criterion, each job gets a deadline that keeps the first criterion from
        # rising. Those deadlines hold for the times of [a, c], so no other guide can be used.
        if len(self._costs) > 1:
            return [self.shop]
        criterion, guides = self._run.criteria[0], [self.shop]
        for values in (0, 1), (1, 2):
            shop = in_open_time(compiled(self._run.instance._fuzzy_part(*values), criterion))
            guides.append(Timeline(shop, cuts=not criterion.is_min_max).shop(shop))
        return guides

    def _guides(self, best: Genes) -> tuple[CompiledShop, tuple[Pair, ...]]:
        guide = self._guide_shops[self._turn % len(self._guide_shops)]
        # A guide in which the best schedule costs [0, 0] shows no way to improve. That happens
        # once a = b = 0, and the guide for [a, c] then takes the turn.
        return guide if guide.costs(best[None]).any() else self.shop, EVEN
