"""The paper's constraint model for CP-SAT, and its crisp relaxations."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.compiled import compiled
from ijsp.instance import Instance

# CP-SAT reports its bound as a double, which must hold it exactly.
_LARGEST_COST = 2.0**50
_COARSE_HORIZON, _COARSE_WEIGHT = 2.0**28, 2.0**20


class WholeShop(NamedTuple):
    """An instance in integers that CP-SAT can take, as one crisp shop per column.

    A cost of `c` in column `k` is worth ``c * scale + offsets[k]`` in the kernels' units: exactly
    if `exact`, and otherwise at least that, since all rounding then favours the schedule.
    """

    instance: Instance
    durations: Integers
    due_dates: Integers
    release_dates: Integers
    weights: Integers
    scale: float
    offsets: Floats
    exact: bool

    @classmethod
    def of(cls, instance: Instance) -> "WholeShop":
        """Column 0 gives the lower bound of the tardiness, and column 1 the upper."""
        ticks = compiled(instance).ticks
        horizon = int(ticks.durations[:, 1].sum() + ticks.release_dates.max())
        due, weights = ticks.due_dates[:, ::-1], ticks.weights
        # A job that is due before time 0 is late by that much more in every schedule.
        offsets = (weights[:, None] * np.maximum(-due, 0)).sum(axis=0)
        due = np.clip(due, 0, horizon)
        size = (horizon + 1) * max(weights.sum(), instance.num_tasks)
        exact = size < _LARGEST_COST and not (due % 1).any() and not (weights % 1).any()
        time_step = weight_step = 1.0
        if not exact:
            # Powers of two, so that dividing rounds nothing.
            time_step = float(np.ldexp(1 / _COARSE_HORIZON, np.frexp(horizon)[1]))
            weight_step = float(np.ldexp(1 / _COARSE_WEIGHT, np.frexp(weights.sum())[1]))
        return cls(
            instance,
            np.floor(ticks.durations / time_step).astype(np.int64),
            np.ceil(due / time_step).astype(np.int64),
            np.floor(ticks.release_dates / time_step).astype(np.int64),
            np.floor(weights / weight_step).astype(np.int64),
            time_step * weight_step,
            offsets,
            bool(exact),
        )

    def combined(self, shares: Sequence[int]) -> "WholeShop":
        """One crisp shop whose numbers are sums of the columns'.

        Tardiness is convex, so its optimum is at most that sum of any schedule's bounds.
        """
        return self._replace(
            durations=(self.durations @ shares)[:, None],
            due_dates=(self.due_dates @ shares)[:, None],
            release_dates=self.release_dates * sum(shares),
        )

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
        self.costs: list[cp_model.LinearExpr] = []
        self._tardiness: list[list[cp_model.IntVar]] = []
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
        starts, tardiness, stays = [], [], []
        for job, due in enumerate(shop.due_dates[:, column].tolist()):
            if not keep_building():
                return False
            ready: cp_model.LinearExprT = int(shop.release_dates[job])
            for task in range(firsts[job], firsts[job + 1]):
                starts.append(model.new_int_var(0, horizon - durations[task], ""))
                stays.append(model.new_fixed_size_interval_var(starts[-1], durations[task], ""))
                model.add(starts[-1] >= ready)
                ready = starts[-1] + durations[task]
            tardiness.append(model.new_int_var(0, horizon, ""))
            model.add(tardiness[-1] >= ready - due)
        for queue in self._queues:
            model.add_no_overlap([stays[task] for task in queue])
        self.starts.append(starts)
        self._tardiness.append(tardiness)
        self.costs.append(cp_model.LinearExpr.weighted_sum(tardiness, shop.weights.tolist()))
        return True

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
        last_tasks = shop.instance.first_tasks[1:] - 1
        model.clear_hints()  # type: ignore[no-untyped-call]
        for column, variables in enumerate(self.starts):
            starts = shop.earliest_starts(sequence, column)
            ends = (starts + shop.durations[:, column])[last_tasks]
            values = [*starts, *np.maximum(ends - shop.due_dates[:, column], 0).tolist()]
            for variable, value in zip(variables + self._tardiness[column], values, strict=True):
                model.add_hint(variable, value)
        positions = np.argsort(sequence, kind="stable").tolist()
        for a, b, a_first in self._orders:
            model.add_hint(a_first, positions[a] < positions[b])

    def sequence(self, value_of: Callable[[cp_model.IntVar], int]) -> Genes:
        """A solution's tasks by start, with those that take no time first."""
        starts = np.array([[value_of(start) for start in column] for column in self.starts])
        order = np.lexsort((self.shop.durations.sum(axis=1), starts.sum(axis=0)))
        return self.shop.instance.task_jobs[order]
