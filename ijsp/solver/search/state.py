"""What the parts of one search share: the best schedule, the seeds, the threads and the budget."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple, TypeAlias

import numpy as np

from ijsp._model.types import Floats, Genes, Integers
from ijsp._native import seeds
from ijsp._native.parallel import WORK_PER_CALL, Starter, map_blocks
from ijsp._native.settings import Goal
from ijsp.solver.run import Key, Run
from ijsp.solver.search.budget import Budget, Period
from ijsp.solver.search.objectives import Objective

#: What the Python around one step costs. Less than this is not worth a second thread either.
WORK_PER_STEP = 40_000
#: Threads take a step's rows in so many parts each, so that they finish together.
_CALLS_PER_THREAD = 4
#: Between two reports there is at most this much work, or one step if that is more.
_WORK_PER_REPORT = 20_000_000

#: Changes a block of rows in place, given the first row's seed.
Change: TypeAlias = Callable[[slice, int], object]


class Judged(NamedTuple):
    """Sequences with their keys. The smaller key is the better."""

    rows: Genes
    keys: Floats

    def picked(self, numbers: Integers) -> "Judged":
        return Judged(self.rows[numbers], self.keys[numbers])

    def joined(self, other: "Judged") -> "Judged":
        return Judged(np.vstack([self.rows, other.rows]), np.vstack([self.keys, other.keys]))


class Search:
    """A row's result depends on its number in its step, never on the thread that took it."""

    best: Genes

    def __init__(self, run: Run, objective: Objective, budget: Budget, pool: Executor) -> None:
        self.run, self.objective, self.budget = run, objective, budget
        self.shop = objective.shop
        self._start: Starter = lambda function: pool.submit(function).result
        self._seeds = seeds.stream("search", run.seed)
        self._best_key: Key = (np.inf,)
        self._reported = self._turn = 0
        self.round = Period(budget, 0, 1)
        if run.start is not None:
            self.step(np.array([run.start, *run.hints]), None, 0)

    def seed(self) -> int:
        """A seed that is far from all others, since kernels count on from it for each row."""
        return seeds.derive(next(self._seeds))

    def goal(self) -> Goal:
        """For the next step of a local search. The objective's bound weights take turns."""
        self._turn += 1
        weights = self.objective.bound_weights
        return self.objective.goal()._replace(
            bound_weights=weights[self._turn % len(weights)], progress=self.objective.progress
        )

    def unjudged(self, rows: Genes) -> Judged:
        return Judged(rows, np.full((len(rows), 2 * len(self.run.criteria)), np.inf))

    def is_over(self, period: Period | None = None) -> bool:
        if self.objective.is_solved() or self.run.status is not None or self.budget.is_late():
            return True
        return self.budget.used() >= (1 if period is None else period.end)

    def step(self, rows: Genes, change: Change | None, work_per_row: float) -> Judged:
        """Changes and judges the rows, on threads. Past the deadline, only the first is sure."""
        keys, seed = self.unjudged(rows).keys, self.seed()
        repair = self.objective.repair if work_per_row else None
        # A repair may take as much work again.
        work = int(work_per_row * (1 if repair is None else 2) + self.objective.judging_work)

        def take(block: slice) -> int:
            if block.start and self.budget.is_late():
                return 0
            if change is not None:
                change(block, seed + block.start)
            if repair is not None:
                repair.apply(rows[block], work_per_row, seed + block.start, self.budget.is_late)
            keys[block] = self.objective.judge(rows[block])
            return work * len(rows[block])

        workers = min(self.budget.workers, 1 + len(rows) * work // WORK_PER_STEP)
        calls = -(-len(rows) * work // WORK_PER_CALL)
        calls = calls if workers == 1 else max(calls, _CALLS_PER_THREAD * workers)
        done = map_blocks(take, len(rows), -(-len(rows) // calls), workers, self._start)
        self.budget.spend(sum(done), WORK_PER_STEP)
        row = np.lexsort(keys.T[::-1])[0]
        if improved := (key := tuple(keys[row].tolist())) < self._best_key:
            self.best, self._best_key = rows[row].copy(), key
            self.objective.offer(self.best, key)
            self.objective.follow(self.best)
        self.objective.end_step()
        self.objective.progress = self.round.progress()
        if improved or self.budget.spent >= self._reported + _WORK_PER_REPORT:
            self.report()
        return Judged(rows, keys)

    def report(self) -> None:
        if self.run.status is None and self.budget.spent > self._reported:
            self._reported = self.budget.spent
            self.run.report()
