"""The paper's constraint model for CP-SAT, and its crisp relaxations."""

import operator
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ijsp._model.criteria import Criterion
from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.compiled import compiled
from ijsp._native.ticks import Ticks
from ijsp.instance import Instance

# CP-SAT reports its bound as a double, which must hold it exactly.
_LARGEST_COST = 2.0**50
_COARSE_HORIZON, _COARSE_WEIGHT = 2.0**28, 2.0**20


class WholeCost(NamedTuple):
    """A criterion in integers, with a column of dates for each of the shop's.

    A cost of `c` in column `k` is worth ``c * scale + offsets[k]`` in the kernels' units.
    """

    criterion: Criterion
    dates: Integers
    weights: Integers
    scale: float
    offsets: Floats

    @classmethod
    def of(cls, ticks: Ticks, horizon: int) -> "WholeCost":
        """Without rounding; the arrays are still floats."""
        criterion, dates, weights = ticks.criterion, ticks.due_dates[:, ::-1], ticks.weights
        offsets = np.zeros(2)
        if criterion.counts_jobs:
            dates = np.maximum(np.floor(dates), -1)
        elif not criterion.takes_largest:
            # A job that is due before time 0 is late by that much more in every schedule.
            offsets = (weights[:, None] * np.maximum(-dates, 0)).sum(axis=0)
            dates = np.maximum(dates, 0)
        return cls(criterion, np.minimum(dates, horizon), weights, 1, offsets)  # type: ignore[arg-type]

    def in_steps(self, time_step: float, weight_step: float) -> "WholeCost":
        return self._replace(
            dates=np.ceil(self.dates / time_step).astype(np.int64),
            weights=np.floor(self.weights / weight_step).astype(np.int64),
            scale=weight_step * (1 if self.criterion.counts_jobs else time_step),
        )

    def charges(self, completions: Integers, column: int) -> list[int]:
        """Each job's before weighting."""
        lateness = np.maximum(completions - self.dates[:, column], 0)
        return list((np.sign(lateness) if self.criterion.counts_jobs else lateness).tolist())

    def total(self, charges: list[int]) -> int:
        weighted = map(operator.mul, self.weights.tolist(), charges)
        return int(max(weighted) if self.criterion.takes_largest else sum(weighted))


class WholeShop(NamedTuple):
    """An instance in integers that CP-SAT can take, as one crisp shop per column.

    Its costs are the true ones if `exact`, and otherwise at most those, since all rounding then
    favours the schedule.
    """

    instance: Instance
    durations: Integers
    release_dates: Integers
    costs: list[WholeCost]
    exact: bool

    @classmethod
    def of(cls, instance: Instance, criteria: Sequence[Criterion]) -> "WholeShop":
        """Column 0 gives the lower bound of each criterion, and column 1 the upper."""
        ticks, horizon = compiled(instance).ticks, compiled(instance).horizon
        costs = [WholeCost.of(compiled(instance, each).ticks, horizon) for each in criteria]
        span = horizon - min(0.0, *(float(cost.dates.min()) for cost in costs))
        size = (span + 1) * max(instance.num_tasks, *(cost.weights.sum() for cost in costs))
        has_fractions = any((c.dates % 1).any() or (c.weights % 1).any() for c in costs)
        exact = bool(size < _LARGEST_COST and not has_fractions)

        def step(largest: float, steps: float) -> float:
            """A power of two, so that dividing rounds nothing."""
            return 1.0 if exact else float(np.ldexp(1 / steps, np.frexp(largest)[1]))

        time_step = step(span, _COARSE_HORIZON)
        return cls(
            instance,
            np.floor(ticks.durations / time_step).astype(np.int64),
            np.floor(ticks.release_dates / time_step).astype(np.int64),
            [cost.in_steps(time_step, step(cost.weights.sum(), _COARSE_WEIGHT)) for cost in costs],
            exact,
        )

    @property
    def is_crisp(self) -> bool:
        columns = self.durations, *(cost.dates for cost in self.costs)
        return not any(np.ptp(pairs, axis=1).any() for pairs in columns)

    def combined(self, shares: Sequence[int]) -> "WholeShop":
        """One crisp shop whose numbers are sums of the columns'.

        Its optimum is at most that sum of any schedule's bounds, if the criterion is convex: all
        are, but for a count of jobs.
        """
        return self._replace(
            durations=(self.durations @ shares)[:, None],
            release_dates=self.release_dates * sum(shares),
            costs=[cost._replace(dates=(cost.dates @ shares)[:, None]) for cost in self.costs],
        )

    def completions(self, starts: list[int], column: int) -> Integers:
        return np.asarray(starts + self.durations[:, column])[self.instance.first_tasks[1:] - 1]

    def cost_of(self, sequence: Genes, cost: WholeCost, column: int) -> int:
        ends = self.completions(self.earliest_starts(sequence, column), column)
        return cost.total(cost.charges(ends, column))

    def earliest_starts(self, sequence: Genes, column: int) -> list[int]:
        """Each task's start under append decoding."""
        instance, starts = self.instance, [0] * self.instance.num_tasks
        durations, machines = self.durations[:, column].tolist(), instance.machines.tolist()
        next_task, ready = instance.first_tasks.tolist(), self.release_dates.tolist()
        free = [0] * instance.num_machines
        for job in sequence.tolist():
            task = next_task[job]
            starts[task] = max(ready[job], free[machines[task]])
            ready[job] = free[machines[task]] = starts[task] + durations[task]
            next_task[job] += 1
        return starts


class Model:
    """Start times for each column of a shop, with one order on each machine for them all."""

    def __init__(self, shop: WholeShop, keep_building: Callable[[], bool]) -> None:
        self.shop, self.model = shop, cp_model.CpModel()
        machines = shop.instance.machines
        cuts = np.cumsum(np.bincount(machines))[:-1]
        self._queues = [
            tasks.tolist() for tasks in np.split(np.argsort(machines, kind="stable"), cuts)
        ]
        self.starts: list[list[cp_model.IntVar]] = []
        #: For each criterion and each column.
        self.costs: list[list[cp_model.LinearExpr]] = [[] for _ in shop.costs]
        #: For each column: each criterion's charges of the jobs, and their largest if it counts.
        self._charges: list[list[cp_model.IntVar]] = []
        self._orders: list[tuple[int, int, cp_model.IntVar]] = []
        columns = range(shop.durations.shape[1])
        self.complete = all(self._add_column(column, keep_building) for column in columns) and (
            len(columns) == 1 or self._add_orders(keep_building)
        )

    def _add_column(self, column: int, keep_building: Callable[[], bool]) -> bool:
        """Constraints (6) to (13) of the paper, for one bound."""
        shop, model = self.shop, self.model
        durations, firsts = shop.durations[:, column].tolist(), shop.instance.first_tasks.tolist()
        horizon = sum(durations) + int(shop.release_dates.max())
        starts, ends, stays = [], [], []
        for job in range(shop.instance.num_jobs):
            if not keep_building():
                return False
            ready: cp_model.LinearExprT = int(shop.release_dates[job])
            for task in range(firsts[job], firsts[job + 1]):
                starts.append(model.new_int_var(0, horizon - durations[task], ""))
                stays.append(model.new_fixed_size_interval_var(starts[-1], durations[task], ""))
                model.add(starts[-1] >= ready)
                ready = starts[-1] + durations[task]
            ends.append(ready)
        for queue in self._queues:
            model.add_no_overlap([stays[task] for task in queue])
        self.starts.append(starts)
        self._charges.append([])
        for cost, columns in zip(shop.costs, self.costs, strict=True):
            columns.append(self._add_cost(cost, ends, column, horizon))
        return True

    def _add_cost(
        self, cost: WholeCost, ends: list[cp_model.LinearExprT], column: int, horizon: int
    ) -> cp_model.LinearExpr:
        model, weights = self.model, cost.weights.tolist()
        most = cost.charges(np.full(len(ends), horizon), column)
        charges = [model.new_int_var(0, highest, "") for highest in most]
        self._charges[column] += charges
        for charge, end, date in zip(charges, ends, cost.dates[:, column].tolist(), strict=True):
            if cost.criterion.counts_jobs:
                model.add(end <= date).only_enforce_if(~charge)
            else:
                model.add(charge >= end - date)
        if not cost.criterion.takes_largest:
            return cp_model.LinearExpr.weighted_sum(charges, weights)
        largest = model.new_int_var(0, cost.total(most), "")
        self._charges[column].append(largest)
        for weight, charge in zip(weights, charges, strict=True):
            model.add(largest >= weight * charge)
        return largest

    def _add_orders(self, keep_building: Callable[[], bool]) -> bool:
        """Ties the bounds to one order, which (12) and (13) as printed do not."""
        jobs, durations = self.shop.instance.task_jobs.tolist(), self.shop.durations.T.tolist()
        for queue in self._queues:
            for a, b in combinations(queue, 2):
                if not keep_building():
                    return False
                if jobs[a] == jobs[b]:
                    continue
                a_first = self.model.new_bool_var("")
                self._orders.append((a, b, a_first))
                for starts, takes in zip(self.starts, durations, strict=True):
                    self.model.add(starts[a] + takes[a] <= starts[b]).only_enforce_if(a_first)
                    self.model.add(starts[b] + takes[b] <= starts[a]).only_enforce_if(~a_first)
        return True

    def hint(self, sequence: Genes) -> None:
        """Gives every variable its value in a known schedule."""
        shop, model = self.shop, self.model
        model.clear_hints()  # type: ignore[no-untyped-call]
        for column, variables in enumerate(self.starts):
            starts = shop.earliest_starts(sequence, column)
            ends, values = shop.completions(starts, column), [*starts]
            for cost in shop.costs:
                charges = cost.charges(ends, column)
                values += charges + [cost.total(charges)] * cost.criterion.takes_largest
            for variable, value in zip(variables + self._charges[column], values, strict=True):
                model.add_hint(variable, value)
        positions = np.argsort(sequence, kind="stable").tolist()
        for a, b, a_first in self._orders:
            model.add_hint(a_first, positions[a] < positions[b])

    def sequence(self, value_of: Callable[[cp_model.IntVar], int]) -> Genes:
        """A solution's tasks by start, with those that take no time first."""
        starts = np.array([[value_of(start) for start in column] for column in self.starts])
        order = np.lexsort((self.shop.durations.sum(axis=1), starts.sum(axis=0)))
        return self.shop.instance.task_jobs[order]
