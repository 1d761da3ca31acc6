"""The search for a steady plan: few moved tasks, at a cost within a tolerance of the best.

Two annealings run side by side, in which each moved task has a price. One begins from the best
plan, and gives back the changes that do not pay. The other begins from the old plan, with the new
tasks where the best plan has them, and makes only the changes that do. Each raises its price while
its cost is within the tolerance, and lowers it otherwise.

Heat can spoil a plan beyond repair, so two cold annealings of the steadiest plan so far follow.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ijsp._local_search.scales import typical_delay_cost
from ijsp._model.completions import Completion
from ijsp._model.types import Floats, Genes
from ijsp._native.settings import Stage, Step
from ijsp._replanning import rushing
from ijsp._replanning.moves import Moves
from ijsp.schedule import Schedule
from ijsp.solver.run import Run
from ijsp.solver.search.budget import Budget, Period
from ijsp.solver.search.objectives import Objective
from ijsp.solver.search.state import Search

#: Of a limit, or in addition to the usual work.
SHARE = 0.3
#: Of that time, this share is kept for putting back single tasks at the end.
_PUTTING_BACK_SHARE = 0.1
#: The cold annealings' share of the work, and the share of the usual cooling that they skip.
_COLD_SHARE, _COLD_BEGINNING = 0.25, 0.7
#: The first price of a move in each annealing, and the range of all, in typical costs of a delay.
_FIRST_PRICES, _PRICE_RANGE = (1.5, 0.3), (0.05, 50.0)
#: In a share p of an annealing, a price changes by a factor of about 1 + p times this.
_PRICE_RATE = 6
#: A hot annealing costs about this share more than it will once it is cold.
_HEAT_MARGIN = 0.06
#: Where a cost is further than this share from its limit, the price changes so many times as fast.
#: The price has to be right while the annealing is still hot.
_FAR, _HASTE = 0.02, 3
#: Each annealing has at least this many steps, so that its price can settle.
_LEAST_STEPS = 40


class _Candidate(NamedTuple):
    genes: Genes
    moved: int
    #: As `Objective.values` gives them.
    values: Floats


def steady(
    run: Run, make_objective: Callable[[Run], Objective], old: Schedule, tolerance: float
) -> None:
    """Replaces the run's best schedule by the one of the fewest moves within the tolerance."""
    if run.best is None or run.status == "stopped":
        return
    status, run.status, run.effort, run.hints = run.status, None, SHARE, []
    objective = make_objective(run)
    objective.prices_moves = True
    end = run.time_limit - objective.closing_seconds
    deadline = run.elapsed() + (1 - _PUTTING_BACK_SHARE) * (end - run.elapsed())
    budget = Budget(run, deadline, uses_all_time=status == "time_limit")
    with ThreadPoolExecutor(budget.workers) as pool:
        steadying = _Steadying(Search(run, objective, budget, pool), Moves(old), tolerance)
        try:
            steadying.search(Period(budget, 0, 1))
            steadying.put_back(lambda: run.elapsed() >= end or run.status is not None)
        finally:  # also after Ctrl-C
            run.status = run.status or status
            steadying.hand_over()


class _Steadying:
    def __init__(self, search: Search, moves: Moves, tolerance: float) -> None:
        self._search, self._moves, self._old_ranks = search, moves, moves.old_ranks()
        run, objective = search.run, search.objective
        self._first_jobs = [each.job for each in run.criteria if isinstance(each, Completion)]
        self._is_tolerated = np.array([[not isinstance(c, Completion)] for c in run.criteria])
        self._factors = 1 + objective.usable_tolerance * tolerance * self._is_tolerated
        self._best = self._candidate(search.best)
        self._candidates = [self._best, self._candidate(moves.old._genes)]

    def _candidate(self, genes: Genes) -> _Candidate:
        plan = Schedule._of_genes(self._moves.old.instance, genes)
        moved = int(self._moves.of(plan).sum())
        return _Candidate(plan._genes, moved, self._search.objective.values(plan._genes))

    def _is_allowed(self, values: Floats, margin: float = 0) -> bool:
        limits = self._best.values * (self._factors + margin * self._is_tolerated)
        return bool((values <= limits).all())

    def _steadiest(self) -> _Candidate:
        allowed = (each for each in self._candidates if self._is_allowed(each.values))
        return min(allowed, key=lambda each: (each.moved, each.values.tolist()), default=self._best)

    def _keep(self, new: _Candidate) -> None:
        """A better plan lowers the limits, so all are kept that no other beats in every respect."""

        def beats(one: _Candidate, other: _Candidate) -> bool:
            return one.moved <= other.moved and bool((one.values <= other.values).all())

        if new.values.tolist() < self._best.values.tolist():
            self._best = new
        if not any(beats(each, new) for each in self._candidates):
            self._candidates = [new, *(each for each in self._candidates if not beats(new, each))]

    def _near_old_plan(self) -> Genes:
        """The old plan, with the new tasks and the jobs that go first as the best plan has them."""
        old, best = self._moves.old, self._search.best
        genes = (
            old._genes if old._is_new is None else rushing.taken_over(old._genes, best, old._is_new)
        )
        if self._first_jobs:
            return rushing.woven_in(self._search.run.instance, genes, best, self._first_jobs)
        return genes

    def _is_settled(self) -> bool:
        """Whether nothing has moved, and nothing is to be gained by placing new tasks better."""
        steadiest, is_new = self._steadiest(), self._moves.old._is_new
        has_new_tasks = is_new is not None and is_new.any()
        is_best = (steadiest.values <= self._best.values).all()
        return steadiest.moved == 0 and bool(is_best or not has_new_tasks)

    def search(self, period: Period) -> None:
        hot, cold = period.split((1 - _COLD_SHARE, _COLD_SHARE))
        near_old_plan = self._near_old_plan()
        self._keep(self._candidate(near_old_plan))
        self._anneal([self._search.best, near_old_plan], hot, 0)
        self._anneal([self._steadiest().genes] * 2, cold, _COLD_BEGINNING)

    def _anneal(self, starts: list[Genes], period: Period, beginning: float) -> None:
        """An annealing from each start, without the share `beginning` of the usual cooling."""
        search, move_prices = self._search, np.array(_FIRST_PRICES)
        self._current = np.array(starts)
        self._task_prices = np.zeros((*self._current.shape, 2))
        done, length = 0.0, 1 - beginning
        while done < 1 and not self._is_settled():
            if search.run.status is not None or search.budget.is_late():
                return
            work = max(period.work() / len(starts), 1)
            step_work = search.objective.local_search().step_work(Stage.ANNEALING, work)
            share = min(step_work / work, 1 / _LEAST_STEPS, 1 - done)
            begin, end = beginning + length * done, beginning + length * (done + share)
            rows = self._take(Step(Stage.ANNEALING, work / length, begin, end), move_prices)
            margin = _HEAT_MARGIN * max(1 - 1.2 * end, 0) * (beginning == 0)
            for chain, row in enumerate(rows):
                self._keep(candidate := self._candidate(row))
                move_prices[chain] *= self._price_factor(candidate.values, margin, share)
            move_prices, done = np.clip(move_prices, *_PRICE_RANGE), period.progress()

    def _price_factor(self, values: Floats, margin: float, share: float) -> float:
        """After a step with that share of an annealing, whose plan has these values."""
        change = _PRICE_RATE * share
        if self._is_allowed(values, margin):
            is_far = self._is_allowed(values, margin - _FAR)
            return 1 + change * (_HASTE if is_far else 1)
        is_far = not self._is_allowed(values, margin + _FAR)
        return 1 / (1 + change * (_HASTE if is_far else 1))

    def _take(self, step: Step, move_prices: Floats) -> Genes:
        """One step of each annealing. Returns their schedules, with any deadlines repaired."""
        search, rows = self._search, np.empty_like(self._current)
        local_search, goal = search.objective.local_search(), search.goal()
        unit = typical_delay_cost(search.objective.guide, goal.typical_weight)

        def take(chains: slice, first_seed: int) -> None:
            for seed, i in enumerate(range(chains.start, chains.stop), first_seed):
                priced = goal._replace(old_ranks=self._old_ranks, move_price=unit * move_prices[i])
                current = self._current[i]
                local_search.take_step(priced, step, current, self._task_prices[i], rows[i], seed)
                rows[i] = current

        work = (step.end - step.begin) * step.stage_work + search.objective.valuing_work
        judged = search.step(rows, take, work)
        return np.asarray(judged.rows[np.isfinite(judged.keys[:, 0])])

    def put_back(self, is_late: Callable[[], bool]) -> None:
        """The annealing follows a guide. Here the objective itself judges each return of a task."""
        plan = Schedule._of_genes(self._moves.old.instance, self._steadiest().genes)
        values = self._search.objective.values
        plan = self._moves.undone(plan, lambda genes: self._is_allowed(values(genes)), is_late)
        self._keep(self._candidate(plan._genes))

    def hand_over(self) -> None:
        run, objective, steadiest = self._search.run, self._search.objective, self._steadiest()
        if (steadiest.values > self._best.values).any():
            run.withdraw_proof()
        row = np.array([steadiest.genes])
        key, run.best = tuple(objective.judge(row)[0].tolist()), None
        objective.offer(row[0], key)
