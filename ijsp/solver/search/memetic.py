"""The memetic algorithm for a sum: crossover, mutation and a short annealing."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._local_search.scales import insertion_work
from ijsp._model.types import Genes
from ijsp._native import breeding, operators
from ijsp._native.settings import PerStage, Stage
from ijsp.solver.search import population
from ijsp.solver.search.budget import Period
from ijsp.solver.search.state import Judged, Search


class _Recipe(NamedTuple):
    #: With this many children per pair of jobs, breeding gets as much work as the chains. With far
    #: fewer, a population could not agree on an order of the jobs.
    even_children: float
    #: The size of the population, per root of the children per job.
    size: float
    #: The share of the children in which a job is shifted.
    mutation: float
    #: The farthest such shift, as a share of the sequence.
    reach: float
    #: The share of the children that first get priced sweeps, which reorder whole jobs.
    priced: float
    #: The annealing of a child, in sweeps of the vector kernel or in the like amounts of work.
    sweeps: int


_USUAL = _Recipe(even_children=2, size=1.3, mutation=0.3, reach=0.35, priced=1 / 6, sweeps=14)
#: The crossover for set-ups changes less, so there are more children, and more that are mutated.
_WITH_SETUPS = _Recipe(even_children=2, size=2.5, mutation=0.6, reach=1, priced=0, sweeps=5)
#: With crews, the order of whole jobs matters most, and an annealing is slow to change it.
_WITH_CREWS = _Recipe(even_children=0.1, size=1.3, mutation=0.3, reach=0.35, priced=1, sweeps=4)
#: A smaller share of a round than this is too little for any generation to count.
_LEAST_SHARE = 0.1
#: Choosing survivors takes time in the square of the size, so it stops here.
_LARGEST_SIZE = 160
#: A generation gives each thread this much work, so that waking the thread pays. It may then have
#: more children than members, unless fewer than `_LEAST_GENERATIONS` would remain.
_GENERATION_WORK, _LEAST_GENERATIONS = 1e6, 100
#: A parent mates with the nearest of this many others.
_SUITORS = 3
#: The priced sweeps of a child that gets any.
_PRICED_SWEEPS = 30


def _recipe(search: Search) -> _Recipe:
    if search.shop.has_setups:
        return _WITH_SETUPS
    return _WITH_CREWS if search.shop.has_crews else _USUAL


def plan(search: Search, work: float) -> tuple[int, float]:
    """The size of a round's population, and the share of its work that goes to breeding.

    The fewer children the work affords for the number of jobs, the smaller both are.
    """
    num_jobs = search.run.instance.num_jobs
    children = work / (_child_work(search) + search.objective.judging_work)
    plenty = children / (_recipe(search).even_children * num_jobs * num_jobs)
    share = plenty * plenty / (1 + plenty * plenty)
    size = min(_recipe(search).size * share * math.sqrt(children / num_jobs), _LARGEST_SIZE)
    return population.rounded_size(search, size), share if share >= _LEAST_SHARE else 0


def evolve(search: Search, starts: Genes, period: Period) -> None:
    if search.is_over(period):
        return
    thread_work = min(_GENERATION_WORK, period.work() / _LEAST_GENERATIONS)
    children = search.budget.planned_workers * thread_work / _child_work(search)
    recipe = _recipe(search)
    pairs = max(len(starts), int(children)) // 2

    def breed(rows: Genes, ranks: NDArray[np.uint8]) -> Judged:
        parents = breeding.choose_parents(ranks, pairs, _SUITORS, search.seed())
        children = _crossed(search, rows, parents)
        breeding.shift_jobs(children, recipe.mutation, recipe.reach, search.seed())
        return _improved(search, children)

    population.run_generations(search, _improved(search, starts), period, breed)


def _crossed(search: Search, rows: Genes, parents: Genes) -> Genes:
    """JOX mixes the jobs well, but parts most neighbours on a machine, which costs set-ups."""
    if search.shop.has_setups:
        return breeding.cross_stretches(search.shop.with_modes(), rows, parents, search.seed())
    num_jobs = search.run.instance.num_jobs
    return operators.cross(operators.JOX, rows, parents, num_jobs, 1, search.seed())


def _stage_works(search: Search) -> PerStage:
    """Of a child that gets priced sweeps."""
    unit_work = search.objective.local_search().unit_work
    return PerStage(
        priced_sweeps=_PRICED_SWEEPS * unit_work(Stage.PRICED_SWEEPS),
        annealing=_recipe(search).sweeps * unit_work(Stage.ANNEALING),
    )


def _child_work(search: Search) -> float:
    """On average, with the filling of gaps before and after."""
    works = _stage_works(search)
    return (
        _recipe(search).priced * works.priced_sweeps
        + works.annealing
        + 2 * insertion_work(search.shop)
    )


def _improved(search: Search, rows: Genes) -> Judged:
    local_search, goal = search.objective.local_search(), search.goal()
    works = np.tile(_stage_works(search), (len(rows), 1))
    is_priced = operators.uniforms(len(rows), search.seed()) < _recipe(search).priced
    works[~is_priced, Stage.PRICED_SWEEPS] = 0

    def improve(block: slice, seed: int) -> None:
        local_search.improve(goal, rows[block], works[block], seed, search.budget.is_late)

    return search.step(rows, improve, _child_work(search))
