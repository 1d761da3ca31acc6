"""The search for a criterion that takes the largest charge: tabu searches, and paths between."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ijsp._model.types import Genes
from ijsp._native import breeding
from ijsp._native.compiled import CompiledShop
from ijsp._native.operators import uniforms
from ijsp._native.tabu import Walker
from ijsp.solver import bounds
from ijsp.solver.search import population
from ijsp.solver.search.budget import Stage
from ijsp.solver.search.state import WORK_PER_CALL, Judged, Search


@dataclass(frozen=True)
class Parameters:
    tenure: tuple[int, int] = 3, 8
    option: int = 2
    move_work: tuple[float, float] = 150, 0.6
    size: float = 0.1
    generations: float = 25
    largest: int = 60
    radius: float = 0.55
    suitors: int = 1
    middle: float = 0.4
    spread: float = 0.3
    most_work: float = 5e7


PARAMETERS = Parameters()


class Relinking:
    def __init__(self, search: Search) -> None:
        self._search = search
        fixed, per_task = PARAMETERS.move_work
        self._move_work = fixed + per_task * search.run.instance.num_tasks
        self._floors = {}

    def size(self, stage: Stage) -> int:
        search = self._search
        moves = stage.work() / self._move_work
        wanted = min(
            PARAMETERS.size * math.sqrt(moves / search.run.instance.num_tasks), PARAMETERS.largest
        )
        unit = max(search.budget.planned_workers, 2)
        return unit * max(round(wanted / unit), 1)

    def evolve(self, starts: Genes, stage: Stage) -> None:
        search = self._search
        if search.is_over(stage):
            return
        work = min(stage.work() / (PARAMETERS.generations * len(starts)), PARAMETERS.most_work)
        moves = max(int(work / self._move_work), 1)

        def breed(members: Judged, places) -> Judged:
            count = len(members)
            parents = breeding.match(places, count, PARAMETERS.suitors, search.seed())
            children = np.empty_like(members)
            for child, a, b in zip(children, parents[:count], parents[count:], strict=True):
                child[:] = self._between(members[a], members[b])
            return self._walked(children, moves)

        population.generations(search, self._walked(starts, moves), stage, PARAMETERS.radius, breed)

    def _between(self, a, b):
        shop, instance = self._search.shop, self._search.run.instance
        draws = uniforms(instance.num_jobs, self._search.seed())
        share = (PARAMETERS.middle + PARAMETERS.spread * (2 * draws - 1))[instance.task_jobs]
        ta, tb = (shop.appender.schedule(r)[1].sum(axis=1) for r in (a, b))
        return instance.task_jobs[np.argsort(ta + share * (tb - ta), kind="stable")]

    def _walked(self, rows: Genes, moves: int) -> Judged:
        search, objective = self._search, self._search.objective
        shop = objective.guide
        if shop not in self._floors:
            self._floors[shop] = bounds.floor(shop)
        settings = {
            "shares": objective.turns[search.turn() % len(objective.turns)],
            "ranking": np.ravel(search.run.ranking).tolist(),
            "floor": self._floors[shop].tolist(),
            "incumbent": objective.aim.incumbent.tolist(),
            "least_tenure": PARAMETERS.tenure[0],
            "most_tenure": PARAMETERS.tenure[1],
            "option": PARAMETERS.option,
        }
        per_call = max(int(WORK_PER_CALL / self._move_work), 1)

        def walk(block: slice, first_seed: int) -> None:
            for seed, row in enumerate(rows[block], first_seed):
                walker = Walker(shop.shop, settings, objective.aim.deadlines, row, seed)
                for done in range(0, moves, per_call):
                    if search.budget.is_late() or not walker.advance(min(per_call, moves - done)):
                        break
                walker.store_best(row)

        return search.step(rows, walk, moves * self._move_work)
