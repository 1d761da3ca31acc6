"""The search for a criterion that takes the largest charge, such as the makespan.

A small, diverse population breeds by path relinking: a child lies on the way from one parent to
the other, and a tabu search takes it from there.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ijsp._local_search.walking import Walks, move_work
from ijsp._model.types import Floats, Genes
from ijsp._native import bounds, breeding, marks
from ijsp._native.operators import uniforms
from ijsp.solver.search import population
from ijsp.solver.search.budget import Stage
from ijsp.solver.search.state import Judged, Search


@dataclass(frozen=True)
class Parameters:
    #: The share of a round that tunes the dispatching rule. More helps only very large shops.
    dispatching: float = 0.01
    #: The size, per root of a round's moves per task. Larger explores more, and may not converge.
    size: float = 0.15
    #: Beyond this size, longer searches do more good.
    largest: int = 60
    #: A round has this many generations. More mix the members better, and shorten each search.
    generations: float = 20
    #: The most work of one search. More digs deeper on a long run, and delays Ctrl-C.
    most_work: float = 5e7
    #: The distance between survivors at first, as in `population.Parameters`.
    radius: float = 0.55
    #: Each job goes half of the way to the other parent, give or take up to this. With less,
    #: the children of two parents are all alike.
    spread: float = 0.4


PARAMETERS = Parameters()


class Relinking:
    def __init__(self, search: Search) -> None:
        self._search, self._num_tasks = search, search.run.instance.num_tasks

    def size(self, stage: Stage) -> int:
        """Of the population. The threads get equal parts of it."""
        moves = stage.work() / move_work(self._search.shop)
        wanted = PARAMETERS.size * math.sqrt(moves / self._num_tasks)
        unit = max(self._search.budget.planned_workers, 2)
        return unit * max(round(min(wanted, PARAMETERS.largest) / unit), 1)

    def evolve(self, starts: Genes, stage: Stage) -> None:
        search = self._search
        work = min(stage.work() / (PARAMETERS.generations * len(starts)), PARAMETERS.most_work)

        def breed(rows: Genes, places: NDArray[np.uint8]) -> Judged:
            parents = breeding.match(places, len(rows), 1, search.seed()).reshape(2, -1)
            times = [search.shop.appender.schedule(row)[1].sum(axis=1) for row in rows]
            genes = rows if search.run.instance._alternatives is None else marks.by_task(rows)
            children = [self._between(genes[[a, b]], times[a], times[b]) for a, b in parents.T]
            return self._improved(np.array(children), work)

        if not search.is_over(stage):
            members = self._improved(starts, work)
            population.generations(search, members, stage, PARAMETERS.radius, breed)

    def _between(self, genes: Genes, starts: Floats, other_starts: Floats) -> Genes:
        """The tasks in order of times between their two starts. No such order can deadlock.

        A task with alternatives takes its machine from one of the two parents' `genes`, by task.
        """
        instance = self._search.run.instance
        draws = uniforms(instance.num_jobs, self._search.seed())
        shares = (0.5 + PARAMETERS.spread * (2 * draws - 1))[instance.task_jobs]
        times = (1 - shares) * starts + shares * other_starts  # no rounding reorders a job
        own = instance.task_jobs
        if instance._alternatives is not None:
            own = np.where(uniforms(len(own), self._search.seed()) < shares, genes[1], genes[0])
        return np.asarray(own[np.argsort(times, kind="stable")])

    def _improved(self, rows: Genes, work: float) -> Judged:
        search, objective = self._search, self._search.objective
        shop, shares = objective.guide, objective.turns[search.turn()]
        walks = Walks(shop, bounds.floor(shop), shares, search.run.ranking, objective.aim)

        def walk(block: slice, seed: int) -> None:
            walks.improve(rows[block], work, seed, search.budget.is_late)

        return search.step(rows, walk, work)
