"""The Lagrangian bound of ext/slot_prices.pyx, for a sum of the bounds of an interval cost.

Each bound is relaxed as a crisp shop of its own. From about 15 jobs on, this says more in a second
than the branch and bound does in a minute.
"""

import math

import numpy as np

from ijsp._model.types import Genes
from ijsp._native.compiled import compiled
from ijsp._native.slot_prices import SlotPrices
from ijsp.solver.exact.prover.questions import Sum
from ijsp.solver.exact.whole_shop import WholeShop

#: A task of mean duration fills at most so many slots. With fewer than the least, rounding the
#: durations down would lose most of the bound.
_MOST_SLOTS_PER_TASK, _LEAST_SLOTS_PER_TASK = 64, 3
#: The slots are made long enough for so many iterations to fit the work that is planned.
_PLANNED_ITERATIONS = 250
#: The work of trying one task at one time, in the units of the search's budget.
_WORK_PER_SLOT = 0.25
#: The most values in one of the kernel's tables.
_MOST_VALUES = 2_000_000
#: The first step of the prices, as a share of what a job pays for ending one slot later.
_FIRST_STEP = 0.3
#: The prices have settled once the step has fallen to this share of the first.
_SETTLED_STEP = 0.02
_MOST_ITERATIONS = 2000


class Relaxation:
    """It is settled from the start, with the bound 0, if `work` is too little to say more."""

    def __init__(self, shop: WholeShop, objective: Sum, best: Genes, work: float) -> None:
        self._prices: list[SlotPrices] = []
        routes, cost = compiled(shop.instance), shop.costs[objective.criterion]
        if cost.criterion.is_min_max:
            return
        # A bound in which the best schedule costs nothing has nothing to prove.
        bounds = [k for k in (0, 1) if objective.shares[k] and shop.cost_of(best, cost, k) > 0]
        if not bounds:
            return
        mean = float(shop.durations[:, bounds].mean())
        makespan = int(shop.timed(best, bounds[-1]).ends.max())
        longest_job = int(np.add.reduceat(shop.durations[:, 1], routes.first_tasks[:-1]).max())
        span = makespan + longest_job  # the prices end at the makespan
        work_per_tick = _WORK_PER_SLOT * routes.num_tasks * span
        rows = max(int(routes.machines.max()), int(np.diff(routes.first_tasks).max())) + 1
        slot = max(  # its length, in ticks
            math.ceil(mean / _MOST_SLOTS_PER_TASK),
            math.ceil(len(bounds) * _PLANNED_ITERATIONS * work_per_tick / work),
            math.ceil(rows * span / _MOST_VALUES),
            1,
        )
        if slot > max(mean / _LEAST_SLOTS_PER_TASK, 1):
            return

        self._iteration_work = math.ceil(work_per_tick / slot)
        self._cost_per_unit = 1 if cost.criterion.counts_jobs else slot
        self._first_step = _FIRST_STEP * float(cost.weights.mean())
        if cost.criterion.counts_jobs:
            self._first_step *= slot / max(longest_job, 1)
        for bound in bounds:
            # With every start rounded down to a slot, a schedule is one of the shop below.
            # A job that ends at or after slot e is late by at least slot * (e - its date below).
            dates = cost.dates[:, bound]
            prices = SlotPrices(
                routes.first_tasks,
                routes.machines,
                shop.durations[:, bound] // slot,
                shop.release_dates // slot,
                dates // slot if cost.criterion.counts_jobs else -(-dates // slot),
                cost.weights,
                cost.criterion.counts_jobs,
                makespan // slot + 1,
                self._first_step,
            )
            self._prices.append(prices)

    @property
    def bound(self) -> int:
        """No schedule is below this in the objective."""
        return sum(math.ceil(max(each.bound, 0) * self._cost_per_unit) for each in self._prices)

    def _unsettled(self) -> list[SlotPrices]:
        return [
            each
            for each in self._prices
            if each.iterations < _MOST_ITERATIONS and each.step > _SETTLED_STEP * self._first_step
        ]

    def is_settled(self) -> bool:
        return not self._unsettled()

    def climb(self, work: int) -> int:
        """Raises the bound with about so much work, and returns the work that it took."""
        prices = min(self._unsettled(), key=lambda each: each.iterations)
        iterations = min(max(work // self._iteration_work, 1), _PLANNED_ITERATIONS // 10)
        prices.climb(iterations)
        return iterations * self._iteration_work
