"""The default search: dispatching, long local searches, and then a memetic algorithm."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np

from ijsp._local_search.engine import stage_shares
from ijsp._model.types import Genes
from ijsp.solver.run import Run
from ijsp.solver.search import memetic, mending, relinking
from ijsp.solver.search.budget import Budget, Period
from ijsp.solver.search.chains import Chains
from ijsp.solver.search.descent import descend
from ijsp.solver.search.dispatching import RuleTuner
from ijsp.solver.search.job_orders import job_by_job
from ijsp.solver.search.objectives import IntervalObjective, Objective
from ijsp.solver.search.proving import ProofShare, Prover
from ijsp.solver.search.state import Search

#: The work that tunes the priority rule, as a share of that of the chains or of the whole round.
_TUNING_SHARE, _MIN_MAX_TUNING_SHARE = 0.08, 0.01


def improve(run: Run, make_objective: Callable[[Run], Objective], prover: Prover | None) -> None:
    """Searches until the run's budget is spent, or until the prover has proven the optimum."""
    objective = make_objective(run)
    if run.lower_bound is None and run.has_reached_main:
        run.lower_bound = objective.lower_bound()
    budget = Budget(run, run.time_limit - objective.closing_seconds, uses_all_time=True)
    _search(run, objective, budget, prover)
    if not run.is_over() and budget.is_late():
        run.status = "time_limit"


def warm_up(run: Run, seconds: float) -> bool:
    """Searches as if there were no time limit, but for no longer than `seconds`.

    Returns whether that cut the search short.
    """
    is_hurried = seconds < Budget(run, math.inf, uses_all_time=False).usual_seconds()
    _search(run, IntervalObjective(run), Budget(run, run.elapsed() + seconds, is_hurried), None)
    return is_hurried


def _search(run: Run, objective: Objective, budget: Budget, prover: Prover | None) -> None:
    """Each round is a whole search, longer than all before it, so any moment is good to stop."""
    with (
        ThreadPoolExecutor(budget.workers) as pool,
        closing(ProofShare(run, budget, prover)) as proof,
    ):
        search = Search(run, objective, budget, pool)
        if run.warm_start is not None and len(run.criteria) == 1:
            mending.mend(search, Period(budget, 0, mending.SHARE))
        rule, chains = RuleTuner(search), Chains(search)
        one_round = _min_max_round if search.shop.ticks.criterion.is_min_max else _sum_round
        for period in budget.rounds():
            if search.is_over():
                break
            search.round = period
            one_round(search, rule, chains, proof, period)
        search.report()


def _sum_round(
    search: Search, rule: RuleTuner, chains: Chains, proof: ProofShare, period: Period
) -> None:
    size, bred = memetic.plan(search, period.work())
    shares, is_thorough = chains.plan_for_sum((1 - bred) * period.work() / size)
    tuned = 0 if is_thorough else _TUNING_SHARE * (1 - bred)
    tuning, chaining, breeding, descending = period.split(
        (tuned, 1 - bred, bred, search.objective.descent_share * bred)
    )
    rule.tune(tuning)
    proof.take_turn(period)
    if search.run.status is not None:
        return
    starts = _starts(search, rule, size)
    members = chains.improve(starts, shares, chaining, keep_apart=bred > 0 or is_thorough)
    if bred > 0:
        memetic.evolve(search, members, breeding)
    descend(search, descending)


def _min_max_round(
    search: Search, rule: RuleTuner, chains: Chains, proof: ProofShare, period: Period
) -> None:
    shares = stage_shares(search.shop)
    bred = shares.tabu_search  # each child gets a tabu search, and the chains do the other stages
    tuning, chaining, breeding, descending = period.split(
        (_MIN_MAX_TUNING_SHARE, 1 - bred, bred, search.objective.descent_share)
    )
    rule.tune(tuning)
    proof.take_turn(period)
    if search.run.status is not None:
        return
    members = _starts(search, rule, relinking.population_size(search, breeding.work()))
    if bred < 1:
        first = slice(search.budget.population_unit)
        shares = shares._replace(tabu_search=0)
        members[first] = chains.improve(members[first], shares, chaining, keep_apart=True)
    relinking.evolve(search, members, breeding)
    descend(search, descending)


def _starts(search: Search, rule: RuleTuner, count: int) -> Genes:
    """The best schedule so far, the rule's, and others.

    With set-ups the second is one of whole families instead. An annealing finds where a split pays
    more easily than it joins the parts of a family.
    """
    given = [search.best] if search.shop.has_setups else [search.best, rule.best_sequence]
    return np.vstack([*given, job_by_job(search.shop, count - len(given), search.seed)])
