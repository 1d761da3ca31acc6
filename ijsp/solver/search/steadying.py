"""The search for a steady plan: few moved tasks, at a cost within a tolerance of the best.

This search follows the usual one, which has found the *best* plan, that of the least cost. A task
has *moved* if it has left its machine or its turn in the *old* plan, which is the warm start;
ijsp/_replanning/moves.py counts such tasks. A plan is *allowed* if its cost is within the tolerance
of the best plan's. The *steadiest* plan is the allowed one with the fewest moved tasks.

The search has three phases:

1. Two annealings run side by side, and minimise cost + price × moved tasks. One begins from the
   best plan, and undoes the moves that save less than their price. The other begins from the old
   plan, with the new jobs where the best plan has them, and makes only the moves that save more.
   Each annealing raises its price while its present plan is allowed, and lowers it otherwise.
2. At high temperatures an annealing can lose a good plan for ever. So two *cold* annealings, which
   begin at a low temperature, then start from the steadiest plan so far.
3. The moved tasks are put back one at a time, wherever the plan stays allowed.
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

#: This search's share of a limit on time or evaluations. Without a limit, the usual search does all
#: its usual work, and this search adds this share of that work.
SHARE = 0.3
#: Of this search's time, this share is kept for putting back single tasks at the end.
_PUTTING_BACK_SHARE = 0.1
#: The cold annealings' share of the work, and the share of the usual cooling that they skip.
_COLD_SHARE, _COLD_BEGINNING = 0.25, 0.7
#: The price of a moved task at which each of the two annealings begins, and the least and the
#: highest price. The unit is `typical_delay_cost`: a typical job is late by one typical duration.
_FIRST_PRICES, _PRICE_RANGE = (1.5, 0.3), (0.05, 50.0)
#: A step that takes the share p of an annealing multiplies or divides the price by 1 + p × this.
_PRICE_RATE = 6
#: An annealing's plan costs about this share more at first than it will once it has cooled. So when
#: a price is adjusted, the tolerance is wider by this margin, which fades as the annealing cools.
_HEAT_MARGIN = 0.06
#: While a cost differs from the highest allowed cost by more than `_FAR` × the best cost, the price
#: changes `_HASTE` times as fast, since it has to be right while the annealing is still hot.
_FAR, _HASTE = 0.02, 3
#: Each annealing has at least this many steps, so that its price can settle.
_LEAST_STEPS = 40


class _Candidate(NamedTuple):
    genes: Genes
    #: The number of moved tasks.
    moved: int
    #: The plan's costs from `Objective.values`: a row per criterion, the most important first.
    values: Floats


def steady(
    run: Run, make_objective: Callable[[Run], Objective], old: Schedule, tolerance: float
) -> None:
    """Replaces the run's best schedule by the one of the fewest moves within the tolerance."""
    if run.best is None or run.status == "stopped":
        return
    # The usual search's status is set aside, since any status would end this search at once.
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
        #: A row per criterion. The completion of a job that goes first must not rise at all.
        self._has_tolerance = np.array([[not isinstance(c, Completion)] for c in run.criteria])
        #: An allowed plan has at most these multiples of the best plan's values.
        self._factors = 1 + objective.usable_tolerance * tolerance * self._has_tolerance
        self._best = self._candidate(search.best)
        self._candidates = [self._best, self._candidate(moves.old._genes)]

    def _candidate(self, genes: Genes) -> _Candidate:
        plan = Schedule._of_genes(self._moves.old.instance, genes)
        moved = int(self._moves.of(plan).sum())
        return _Candidate(plan._genes, moved, self._search.objective.values(plan._genes))

    def _is_allowed(self, values: Floats, margin: float = 0) -> bool:
        """Whether a plan with these values is allowed, once `margin` is added to the tolerance."""
        limits = self._best.values * (self._factors + margin * self._has_tolerance)
        return bool((values <= limits).all())

    def _steadiest(self) -> _Candidate:
        allowed = (each for each in self._candidates if self._is_allowed(each.values))
        return min(allowed, key=lambda each: (each.moved, each.values.tolist()), default=self._best)

    def _keep(self, new: _Candidate) -> None:
        """Adds a plan to the candidates, which are a Pareto front of moved tasks and values.

        Keeping only the steadiest plan would not do. A new best plan lowers the highest allowed
        cost, and the plan that was the steadiest may then no longer be allowed.
        """

        def beats(one: _Candidate, other: _Candidate) -> bool:
            return one.moved <= other.moved and bool((one.values <= other.values).all())

        if new.values.tolist() < self._best.values.tolist():
            self._best = new
        if not any(beats(each, new) for each in self._candidates):
            self._candidates = [new, *(each for each in self._candidates if not beats(new, each))]

    def _near_old_plan(self) -> Genes:
        """The old plan, with the new jobs at the positions and machines of the best plan.

        The jobs that go first are brought forward until they end as early as in the best plan.
        """
        old, best = self._moves.old, self._search.best
        genes = (
            old._genes if old._is_new is None else rushing.taken_over(old._genes, best, old._is_new)
        )
        if self._first_jobs:
            return rushing.woven_in(self._search.run.instance, genes, best, self._first_jobs)
        return genes

    def _is_done(self) -> bool:
        """Whether the steadiest plan has no moved task, and more annealing would not improve it.

        Placing a new task elsewhere is no move. So with new tasks, the annealing goes on until that
        plan costs no more than the best one.
        """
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
        """Runs an annealing from each of the two starts, side by side, until the period ends.

        The usual cooling goes from 0, the hottest, to 1. These annealings go from `beginning` to 1.
        """
        search, move_prices = self._search, np.array(_FIRST_PRICES)
        self._current = np.array(starts)
        # What a delay of each task costs. The local search keeps these between its steps, and they
        # have nothing to do with `move_prices`.
        self._task_prices = np.zeros((*self._current.shape, 2))
        done, length = 0.0, 1 - beginning
        while done < 1 and not self._is_done():
            if search.run.status is not None or search.budget.is_late():
                return
            work = max(period.work() / len(starts), 1)
            step_work = search.objective.local_search().step_work(Stage.ANNEALING, work)
            share = min(step_work / work, 1 / _LEAST_STEPS, 1 - done)
            begin, end = beginning + length * done, beginning + length * (done + share)
            rows = self._take(Step(Stage.ANNEALING, work / length, begin, end), move_prices)
            # The margin is 0 from 5/6 of the cooling on, and in the cold annealings.
            margin = _HEAT_MARGIN * max(1 - 1.2 * end, 0) * (beginning == 0)
            for chain, row in enumerate(rows):
                self._keep(candidate := self._candidate(row))
                move_prices[chain] *= self._price_factor(candidate.values, margin, share)
            move_prices, done = np.clip(move_prices, *_PRICE_RANGE), period.progress()

    def _price_factor(self, values: Floats, margin: float, share: float) -> float:
        """The factor for an annealing's price of a moved task, above 1 if its plan is allowed.

        The annealing's last step took the `share` of its work, and left a plan with these values.
        """
        change = _PRICE_RATE * share
        if self._is_allowed(values, margin):
            is_far = self._is_allowed(values, margin - _FAR)
            return 1 + change * (_HASTE if is_far else 1)
        is_far = not self._is_allowed(values, margin + _FAR)
        return 1 / (1 + change * (_HASTE if is_far else 1))

    def _take(self, step: Step, move_prices: Floats) -> Genes:
        """Takes one step of each annealing, and returns the plan at which each step has ended.

        With several criteria, the plans are first repaired to meet the jobs' deadlines, which
        protect the earlier criteria. If the time runs out, only the first plan may be returned.
        """
        search, rows = self._search, np.empty_like(self._current)
        local_search, goal = search.objective.local_search(), search.goal()
        unit = typical_delay_cost(search.objective.guide, goal.typical_weight)

        def take(chains: slice, first_seed: int) -> None:
            for seed, i in enumerate(range(chains.start, chains.stop), first_seed):
                priced = goal._replace(old_ranks=self._old_ranks, move_price=unit * move_prices[i])
                current = self._current[i]
                local_search.take_step(priced, step, current, self._task_prices[i], rows[i], seed)
                # The step has put its best plan there, but the price must follow the present plan.
                rows[i] = current

        work = (step.end - step.begin) * step.stage_work + search.objective.valuing_work
        judged = search.step(rows, take, work)
        return np.asarray(judged.rows[np.isfinite(judged.keys[:, 0])])

    def put_back(self, is_late: Callable[[], bool]) -> None:
        """Puts the steadiest plan's moved tasks back one at a time, while the plan stays allowed.

        The annealings go by `Objective.guide`, whose costs may only approximate the objective. Here
        the objective's own values decide. `is_late` says whether it is time to stop.
        """
        plan = Schedule._of_genes(self._moves.old.instance, self._steadiest().genes)
        values = self._search.objective.values
        plan = self._moves.undone(plan, lambda genes: self._is_allowed(values(genes)), is_late)
        self._keep(self._candidate(plan._genes))

    def hand_over(self) -> None:
        """Makes the steadiest plan the run's result."""
        run, objective, steadiest = self._search.run, self._search.objective, self._steadiest()
        if (steadiest.values > self._best.values).any():
            run.withdraw_proof()
        row = np.array([steadiest.genes])
        # The run refuses a plan that is worse than its best one, so it has to forget that one.
        key, run.best = tuple(objective.judge(row)[0].tolist()), None
        objective.offer(row[0], key)
