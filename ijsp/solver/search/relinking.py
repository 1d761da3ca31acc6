"""The memetic algorithm for a min-max criterion: path relinking and tabu search.

A child lies on the way from one parent to the other, and a tabu search takes it from there.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Genes
from ijsp._native import assignments, breeding
from ijsp._native.operators import uniforms
from ijsp._native.settings import PerStage, Stage
from ijsp.solver.search import population
from ijsp.solver.search.budget import Period
from ijsp.solver.search.state import Judged, Search

#: The size of the population, per root of the tabu search's iterations per task, and its limit.
_SIZE, _LARGEST_SIZE = 0.15, 60
#: With crews, a tabu search stalls sooner, and more members gain more than longer searches.
_SIZE_WITH_CREWS = 0.5
#: The generations of a round, unless a child would get more work than `_MOST_CHILD_WORK`.
_GENERATIONS, _MOST_CHILD_WORK = 20, 5e7
#: Each job goes half of the way to the other parent, give or take up to this share of the way.
_SPREAD = 0.4


def population_size(search: Search, work: float) -> int:
    iterations = work / search.objective.local_search().unit_work(Stage.TABU_SEARCH)
    size = _SIZE_WITH_CREWS if search.shop.has_crews else _SIZE
    size *= math.sqrt(iterations / search.shop.num_tasks)
    return population.rounded_size(search, min(size, _LARGEST_SIZE))


def evolve(search: Search, starts: Genes, period: Period) -> None:
    if search.is_over(period):
        return
    work = min(period.work() / (_GENERATIONS * len(starts)), _MOST_CHILD_WORK)

    def breed(rows: Genes, ranks: NDArray[np.uint8]) -> Judged:
        parents = breeding.choose_parents(ranks, len(rows), 1, search.seed()).reshape(2, -1)
        # Per member and task: the sum of the bounds of its start, and its gene.
        times = np.array([search.shop.appender.schedule(row)[1].sum(axis=1) for row in rows])
        genes = assignments.by_task(rows) if search.shop.has_alternatives else None
        children = [
            _between(search, times[pair], None if genes is None else genes[pair])
            for pair in parents.T
        ]
        return _improved(search, np.array(children), work)

    population.run_generations(search, _improved(search, starts, work), period, breed)


def _between(search: Search, times: Floats, genes: Genes | None) -> Genes:
    """The tasks in order of times between their starts in two parents. No such order can deadlock.

    `times` and `genes` have a row for each parent. A task takes its machine from one of the two.
    """
    instance = search.run.instance
    draws = uniforms(instance.num_jobs, search.seed())
    shares = (0.5 + _SPREAD * (2 * draws - 1))[instance.task_jobs]
    between = (1 - shares) * times[0] + shares * times[1]  # no rounding reorders a job
    child = instance.task_jobs
    if genes is not None:
        child = np.where(uniforms(len(child), search.seed()) < shares, genes[1], genes[0])
    return np.asarray(child[np.argsort(between, kind="stable")])


def _improved(search: Search, rows: Genes, work: float) -> Judged:
    local_search, goal = search.objective.local_search(), search.goal()
    works = np.tile(PerStage(tabu_search=work), (len(rows), 1))

    def improve(block: slice, seed: int) -> None:
        local_search.improve(goal, rows[block], works[block], seed, search.budget.is_late)

    return search.step(rows, improve, work)
