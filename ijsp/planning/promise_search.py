"""The search behind a promise: how early can one order be, before the others cost too much?

Each round tries two deadlines between one that has failed and one that has worked. For each, it
weaves the order into the best plan so far, and anneals the other jobs' cost under the deadline.
Every moved task has a price, so the plan changes only where that pays. Two typical scenarios guide
the annealing, and a sample judges its plans.
"""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._local_search.engine import local_search
from ijsp._local_search.scales import typical_delay_cost, typical_weight
from ijsp._local_search.timeline import Timeline, in_open_time
from ijsp._model.choices import ExecutionName
from ijsp._model.criteria import Criterion
from ijsp._model.scenarios import Drawn
from ijsp._model.types import Floats, Genes
from ijsp._native import bounds, seeds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.settings import Goal, Stage, Step
from ijsp._native.ticks import NEVER
from ijsp._replanning import rushing
from ijsp._replanning.moves import Moves
from ijsp.schedule import Schedule
from ijsp.simulation import _room_for_ends, executed
from ijsp.solver.run import Run
from ijsp.solver.search.budget import Budget, Period
from ijsp.solver.search.typical import typical_shop

_ROUNDS = 5
#: Where a round's deadlines lie, from the one that has failed to the one that has worked. The first
#: round tries the earliest of all, which ends the search at once in a shop that has room.
_FIRST_SHARES, _SHARES = (0.0, 0.3), (1 / 3, 2 / 3)
#: The price of a moved task, in typical costs of a delay.
_MOVE_PRICE = 0.4
#: The others' cost must be within the tolerance by this many standard errors.
_STANDARD_ERRORS = 2


class Outcome(NamedTuple):
    """One plan in some scenarios."""

    #: Per scenario, the cost of the jobs that are not part of the order.
    costs: Floats
    #: A row per scenario, and a column per job.
    completions: Floats
    late_probabilities: Floats


class Question(NamedTuple):
    job: int
    #: Per job, whether it is that job or one of its components.
    is_in_order: NDArray[np.bool_]
    criterion: Criterion
    confidence: float
    tolerance: float
    execution: ExecutionName

    def outcome(self, plan: Schedule, source: Drawn, threads: int) -> Outcome:
        """The plan's shop must give the order's jobs no weight."""
        ends, name = _room_for_ends(plan.instance, source.size), self.criterion.name
        simulation = executed(plan, source, threads, name, None, ends, execution=self.execution)
        ends, costs = compiled(plan.instance).ticks.time_unit.value(ends), simulation.costs
        if not self.criterion.is_weighted:
            costs = ends[:, ~self.is_in_order].max(axis=1, initial=0)
        return Outcome(costs, ends, simulation.late_probabilities)

    def time(self, outcome: Outcome) -> float:
        """By which the job is complete with the confidence."""
        ends = outcome.completions[:, self.job]
        return float(np.quantile(ends, self.confidence, method="inverted_cdf"))

    def tolerates(self, outcome: Outcome, before: Outcome) -> bool:
        excess = outcome.costs - (1 + self.tolerance) * before.costs
        return bool(excess.mean() + _STANDARD_ERRORS * excess.std() / math.sqrt(len(excess)) <= 0)


class _Trial(NamedTuple):
    """A plan that is within the tolerance. The lesser one is the better."""

    time: float
    moved: int
    others_cost: float


class PromiseSearch:
    """The run's warm start is the plan that the other jobs' cost is compared with."""

    def __init__(self, run: Run, moves: Moves, question: Question, sample: Drawn) -> None:
        assert run.warm_start is not None
        self._run, self._moves, self._question, self._sample = run, moves, question, sample
        self._old_ranks, self._seeds = moves.old_ranks(), seeds.stream("promise", run.seed)
        self._guide = _guide(run, question)
        self._local_search = local_search(self._guide, has_deadlines=True, prices_moves=True)
        self.best = np.array(run.warm_start)
        self._before = self._outcome(self.best)
        self._best_trial = self._trial(self.best, self._before)

    def _outcome(self, genes: Genes) -> Outcome:
        plan = Schedule._of_genes(self._run.whole, self._run.in_whole(genes[None])[0])
        return self._question.outcome(plan, self._sample, threads=1)

    def _trial(self, genes: Genes, outcome: Outcome) -> _Trial:
        moved = self._moves.of(Schedule._of_genes(self._run.instance, genes)).sum()
        return _Trial(self._question.time(outcome), int(moved), float(outcome.costs.mean()))

    def search(self, budget: Budget) -> None:
        instance, job = self._run.instance, self._question.job
        earliest = failed = self._end(rushing.next_in_front(instance, self.best, [], job))
        too_dear: Genes | None = None
        with ThreadPoolExecutor(budget.workers) as pool:
            for turn, period in enumerate(Period(budget, 0, 1).split((1,) * _ROUNDS)):
                worked = self._end(self.best)
                if worked.sum() <= failed.sum():  # the best plan may have room for more by now
                    failed, too_dear = earliest, None
                if turn and (budget.is_late() or worked.sum() <= failed.sum()):
                    return
                shares = _SHARES if turn else _FIRST_SHARES
                deadlines = [np.ceil(failed + share * (worked - failed)) for share in shares]
                plans = self._planned(deadlines, too_dear, period, pool)
                outcomes = list(pool.map(self._outcome, plans))
                is_tolerated = list(map(self._offer, plans, outcomes))
                for number, deadline in enumerate(deadlines):
                    if any(is_tolerated[number :: len(deadlines)]):
                        break
                    failed, too_dear = deadline, plans[len(deadlines) + number]

    def _end(self, genes: Genes) -> Floats:
        """The job's pair of completions in the guide."""
        return np.asarray(self._guide.completions(genes)[self._question.job])

    def _offer(self, genes: Genes, outcome: Outcome) -> bool:
        """Keeps the plan if it is the best yet, and says whether it is within the tolerance."""
        if not self._question.tolerates(outcome, self._before):
            return False
        if (trial := self._trial(genes, outcome)) < self._best_trial:
            self.best, self._best_trial = genes, trial
        return True

    def _planned(
        self,
        deadlines: list[Floats],
        too_dear: Genes | None,
        period: Period,
        pool: ThreadPoolExecutor,
    ) -> Genes:
        """A plan for each deadline with the order woven in, and then an annealed one for each.

        The first annealing goes on from a plan that met an earlier deadline but was `too_dear`.
        """
        instance, job, budget = self._run.instance, self._question.job, period.budget
        rushed = rushing.next_in_front(instance, self.best, [], job)
        woven = np.array(
            [
                rushing.woven_in(instance, self.best, rushed, [job], self._guide, d)
                for d in deadlines
            ]
        )
        current, goals = woven.copy(), list(map(self._goal, deadlines))
        if too_dear is not None:
            current[0] = too_dear
        task_prices, spare = np.zeros((*current.shape, 2)), np.empty_like(current)
        begin = 0.0
        while begin < 1 and not budget.is_late():
            work = max(period.work() / len(current), 1)
            end = min(begin + self._local_search.step_work(Stage.ANNEALING, work) / work, 1)
            steps = [Step(Stage.ANNEALING, work, begin, end)] * len(current)
            own_seeds = [next(self._seeds) for _ in current]
            take = self._local_search.take_step
            list(pool.map(take, goals, steps, current, task_prices, spare, own_seeds))
            budget.spend(math.ceil(len(current) * (end - begin) * work), 0)
            begin = period.progress()
        return np.vstack([woven, current])

    def _goal(self, deadline: Floats) -> Goal:
        guide = self._guide
        deadlines = np.full((len(guide.ticks.weights), 2), float(NEVER))
        deadlines[self._question.job] = deadline
        lower, upper = guide.costs(np.array([self.best]))[0].tolist()
        weight = typical_weight(guide, self.best)
        return Goal(
            incumbent=(lower, upper),
            lower_bound=bounds.lower_bound(guide),
            typical_weight=weight,
            deadlines=deadlines,
            old_ranks=self._old_ranks,
            move_price=_MOVE_PRICE * typical_delay_cost(guide, weight),
        )


def _guide(run: Run, question: Question) -> CompiledShop:
    """Two typical scenarios of the searched shop, in which only the other jobs cost anything."""
    shop = compiled(run.instance, question.criterion)
    weights = shop.ticks.weights.copy()
    weights[np.flatnonzero(question.is_in_order)] = 0
    shop = shop.with_ticks(shop.ticks._replace(weights=weights))
    return typical_shop(shop, Timeline(in_open_time(shop), cuts=False))
