"""The search behind a promise: how early can one order be, before the others cost too much?

The *order* is the job in question together with the jobs that are its components. A plan is
*tolerated* if the other jobs' mean cost is within the tolerance of their cost in the warm start.
The *best* plan is the tolerated plan in which the job can be promised earliest.

The search narrows down a deadline for the job, much as a bisection does. Each round tries two
deadlines between one that has *failed*, since it gave no tolerated plan, and one that has *worked*,
the job's completion in the best plan. For each deadline, the round makes two plans:

1. The *woven* plan is the best plan, with the order's tasks as late as the deadline allows.
2. An annealing then lowers the other jobs' cost. It pays a penalty for missing the deadline, and a
   price for each task that has moved from the old plan, so the plan changes only where it pays.

Both steps work in the *guide*, a copy of the shop that has two typical scenarios in the place of
the lower and the upper bounds. So a deadline is a pair of the guide's ticks, one for each scenario.
Deadlines only steer: a sample of random scenarios decides which plans are tolerated, and which is
the best. At the end, the order's tasks are pulled forward into what is left of the tolerance.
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
from ijsp._model.completions import needed_tasks
from ijsp._model.criteria import Criterion
from ijsp._model.scenarios import Drawn
from ijsp._model.types import Floats, Genes
from ijsp._native import assignments, bounds, seeds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.settings import Goal, Stage, Step
from ijsp._native.ticks import NEVER
from ijsp._replanning import rushing
from ijsp._replanning.freezing import has_begun
from ijsp._replanning.moves import Moves
from ijsp.schedule import Schedule
from ijsp.simulation import _room_for_ends, executed
from ijsp.solver.run import Run
from ijsp.solver.search.budget import Budget, Period
from ijsp.solver.search.typical import typical_shop

_ROUNDS = 5
#: The rounds' share of the budget. The rest is left for pulling the order's tasks forward.
_ROUNDS_SHARE = 0.9
#: At most so many of the order's last tasks are pulled forward, each in so many steps of bisection.
_MOST_PULLED, _BISECTIONS = 12, 7
#: Where the two deadlines of the first round lie, and those of each later round: 0 is the deadline
#: that has failed, and 1 is the one that has worked. In the first round, 0 is the job's completion
#: with the order ahead of all other jobs. If a tolerated plan meets that, the search is over.
_FIRST_SHARES, _SHARES = (0.0, 0.3), (1 / 3, 2 / 3)
#: The price of a moved task. The unit is `typical_delay_cost`: a typical job is late by one typical
#: duration.
_MOVE_PRICE = 0.4
#: The other jobs' mean cost must stay this many standard errors below the highest tolerated cost.
_STANDARD_ERRORS = 2


class Outcome(NamedTuple):
    """The result of executing one plan in a set of scenarios."""

    #: Per scenario, the cost of the jobs that are not part of the order.
    costs: Floats
    #: In the shop's unit, with a row per scenario and a column per job.
    completions: Floats
    #: Per job.
    late_probabilities: Floats


class Question(NamedTuple):
    """The arguments of `promise` that say how a plan is judged, once they are checked."""

    job: int
    #: Per job, whether it is that job or one of its components.
    is_in_order: NDArray[np.bool_]
    criterion: Criterion
    confidence: float
    tolerance: float
    execution: ExecutionName

    def outcome(self, plan: Schedule, source: Drawn, threads: int) -> Outcome:
        """Executes the plan. Its shop must give the order's jobs the weight 0."""
        ends, name = _room_for_ends(plan.instance, source.size), self.criterion.name
        simulation = executed(plan, source, threads, name, None, ends, execution=self.execution)
        ends, costs = compiled(plan.instance).ticks.time_unit.value(ends), simulation.costs
        if not self.criterion.is_weighted:  # the makespan, which would count the order too
            costs = ends[:, ~self.is_in_order].max(axis=1, initial=0)
        return Outcome(costs, ends, simulation.late_probabilities)

    def time(self, outcome: Outcome) -> float:
        """The time by which the job is complete in the share `confidence` of the scenarios."""
        ends = outcome.completions[:, self.job]
        return float(np.quantile(ends, self.confidence, method="inverted_cdf"))

    def tolerates(self, outcome: Outcome, before: Outcome) -> bool:
        """Whether a plan is tolerated. Both outcomes must come from the same scenarios."""
        excess = outcome.costs - (1 + self.tolerance) * before.costs
        return bool(excess.mean() + _STANDARD_ERRORS * excess.std() / math.sqrt(len(excess)) <= 0)


class _Trial(NamedTuple):
    """The figures by which tolerated plans are ranked. The smaller tuple is the better plan."""

    #: The time that could be promised, by `Question.time`.
    time: float
    moved: int
    others_cost: float


class PromiseSearch:
    """`search` leaves its result in `best`, a sequence of `run.instance`.

    `run.instance` is a `Remainder` if tasks are frozen. The other jobs' cost is compared with their
    cost in `run.warm_start`, in the scenarios of `sample`. `moves` holds the old plan.
    """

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
        self._narrow_deadline(budget)
        self._pull_forward(budget)

    def _pull_forward(self, budget: Budget) -> None:
        """Moves the order's tasks one by one as far forward as the tolerance lets them go.

        No other task moves, and the sample itself judges each position. The i-th of n tasks may use
        the share i / n of what is left of the tolerance, so that the later tasks can follow it.
        """
        # On the floor, a free machine takes the order's tasks anyway, and each trial is slow.
        if self._question.execution == "floor":
            return
        instance, genes = self._run.instance, self.best
        is_pulled = needed_tasks(instance, self._question.job) & ~has_begun(instance)
        tasks = assignments.tasks_of(genes)
        pulled = tasks[is_pulled[tasks]][-_MOST_PULLED:].tolist()
        used = self._best_trial.others_cost - self._before.costs.mean()
        left = self._question.tolerance * self._before.costs.mean() - used
        for turn, task in enumerate(pulled, 1):
            limit = self._best_trial.others_cost + left * turn / len(pulled)
            genes = self._pulled(genes, task, limit, budget)
        self._offer(genes, self._outcome(genes))

    def _pulled(self, genes: Genes, task: int, limit: float, budget: Budget) -> Genes:
        """The sequence with the task at the earliest tolerated position that bisection finds.

        The other jobs' mean cost must not exceed `limit` either. The decoder chooses the task's
        machine anew.
        """
        position = int(np.flatnonzero(assignments.tasks_of(genes) == task)[0])
        job = assignments.jobs_of(genes)[position]
        earlier_tasks = np.flatnonzero(assignments.jobs_of(genes[:position]) == job)
        least, most = int(earlier_tasks.max(initial=-1)) + 1, position
        others, best = np.delete(genes, position), genes
        for _ in range(_BISECTIONS):
            if least >= most or budget.is_late():
                break
            middle = (least + most) // 2
            rows = np.insert(others, middle, job)[None]
            compiled(self._run.instance).pin(rows)
            outcome = self._outcome(rows[0])
            if outcome.costs.mean() <= limit and self._question.tolerates(outcome, self._before):
                most, best = middle, rows[0]
            else:
                least = middle + 1
        return best

    def _narrow_deadline(self, budget: Budget) -> None:
        instance, job = self._run.instance, self._question.job
        # No deadline has failed yet. The lower end is the completion with the order ahead of all.
        earliest = failed = self._end(rushing.next_in_front(instance, self.best, [], job))
        too_dear: Genes | None = None  # the annealed plan of the deadline `failed`
        with ThreadPoolExecutor(budget.workers) as pool:
            for turn, period in enumerate(Period(budget, 0, _ROUNDS_SHARE).split((1,) * _ROUNDS)):
                worked = self._end(self.best)
                # The best plan may meet a deadline that has failed before. Earlier deadlines then
                # get another chance.
                if worked.sum() <= failed.sum():
                    failed, too_dear = earliest, None
                if turn and (budget.is_late() or worked.sum() <= failed.sum()):
                    return
                shares = _SHARES if turn else _FIRST_SHARES
                deadlines = [np.ceil(failed + share * (worked - failed)) for share in shares]
                plans = self._planned(deadlines, too_dear, period, pool)
                outcomes = list(pool.map(self._outcome, plans))
                is_tolerated = list(map(self._offer, plans, outcomes))
                # From the earliest on, a deadline fails if neither of its two plans is tolerated.
                for number, deadline in enumerate(deadlines):
                    if any(is_tolerated[number :: len(deadlines)]):
                        break
                    failed, too_dear = deadline, plans[len(deadlines) + number]

    def _end(self, genes: Genes) -> Floats:
        """The job's completion in each of the guide's two scenarios, in the guide's ticks."""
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
        """A row per plan: the woven plan of each deadline, and then the annealed plan of each.

        Each annealing begins from its deadline's woven plan. But if there is a plan `too_dear`,
        which was annealed for an earlier deadline and not tolerated, the first begins from that.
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
        # Each step needs room for the cost of delaying each task, and for the best plan that it
        # meets. Only the plans at which the annealings end are used.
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
        """The annealing's settings, in which only the job in question has a deadline."""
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
    """The searched shop with two typical scenarios as its bounds, and no weight on the order."""
    shop = compiled(run.instance, question.criterion)
    weights = shop.ticks.weights.copy()
    weights[np.flatnonzero(question.is_in_order)] = 0
    shop = shop.with_ticks(shop.ticks._replace(weights=weights))
    return typical_shop(shop, Timeline(in_open_time(shop), cuts=False))
