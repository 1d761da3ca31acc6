"""The default search: dispatching, long annealings, and a population of short ones."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ijsp.solver.run import Run
from ijsp.solver.search import budget as budgets
from ijsp.solver.search import dispatching, population
from ijsp.solver.search.chains import Chains
from ijsp.solver.search.objectives import IntervalObjective, Objective, SampledObjective
from ijsp.solver.search.state import Search


def improve(run: Run, tail: float | None) -> None:
    """Searches until the run's budget is spent. `tail` is None for the interval objective."""
    objective = IntervalObjective(run) if tail is None else SampledObjective(run, tail)
    budget = budgets.Budget(run, run.time_limit - objective.closing_seconds, fill=True)
    _search(run, objective, budget)
    if not run.is_over() and budget.is_late():
        run.status = "time_limit"


def warm_up(run: Run, seconds: float) -> None:
    """Searches as if there were no time limit, but for no longer than `seconds`."""
    hurried = seconds < budgets.Budget(run, math.inf, fill=False).usual_seconds()
    _search(run, IntervalObjective(run), budgets.Budget(run, run.elapsed() + seconds, hurried))


def _search(run: Run, objective: Objective, budget: budgets.Budget) -> None:
    with ThreadPoolExecutor(budget.workers) as pool:
        _in_rounds(Search(run, objective, budget, pool))


def _in_rounds(search: Search) -> None:
    """Each round is a whole search, longer than all before it, so any moment is good to stop."""
    rules, chains = dispatching.Tuner(search), Chains(search)
    for stage in search.budget.rounds():
        if search.is_over():
            break
        plan = population.plan(search, stage.work())
        dispatch, anneal, breed, refine = stage.split(plan.shares)
        rules.tune(dispatch)
        starts = np.vstack([search.best, rules.best, dispatching.job_by_job(search, plan.size - 2)])
        members = chains.anneal(starts, anneal, keep_apart=plan.breeds)
        population.evolve(search, members, breed)
        population.refine(search, refine)
    search.report()
