"""The default search: dispatching, and then annealings or tabu searches in a population."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from ijsp.solver.run import Run
from ijsp.solver.search import budget as budgets
from ijsp.solver.search import dispatching, population, relinking
from ijsp.solver.search.budget import Stage
from ijsp.solver.search.chains import Chains
from ijsp.solver.search.objectives import IntervalObjective, Objective, SampledObjective
from ijsp.solver.search.relinking import Relinking
from ijsp.solver.search.sample import Risk
from ijsp.solver.search.state import Search


def improve(run: Run, risk: Risk | None) -> None:
    """Searches until the run's budget is spent. `risk` is None for the interval objective."""
    if risk is None and run.lower_bound is None:
        run.lower_bound = run.ranking.leading(*run.floors[0])
    objective = IntervalObjective(run) if risk is None else SampledObjective(run, risk)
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
    rules = dispatching.Tuner(search)
    if search.shop.ticks.criterion.takes_largest:
        one_round = partial(_relink, search, rules, Relinking(search))
    else:
        one_round = partial(_anneal, search, rules, Chains(search))
    for stage in search.budget.rounds():
        if search.is_over():
            break
        search.round = stage
        one_round(stage)
    search.report()


def _anneal(search: Search, rules: dispatching.Tuner, chains: Chains, stage: Stage) -> None:
    plan = population.plan(search, stage.work())
    dispatch, anneal, breed, refine = stage.split(plan.shares)
    members = chains.anneal(rules.starts(plan.size, dispatch), anneal, keep_apart=plan.breeds)
    population.evolve(search, members.rows, breed)
    population.refine(search, refine)


def _relink(search: Search, rules: dispatching.Tuner, walks: Relinking, stage: Stage) -> None:
    dispatch, breed, refine = stage.split(
        (relinking.PARAMETERS.dispatching, 1, search.objective.refining)
    )
    walks.evolve(rules.starts(walks.size(breed), dispatch), breed)
    population.refine(search, refine)
