"""The tabu search, set up for one shop whose criterion takes the largest charge."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ijsp._local_search.aim import Aim
from ijsp._local_search.annealing import Shares, feature_work
from ijsp._model.criteria import BY_NAME
from ijsp._model.ranking import Ranking
from ijsp._model.types import Floats, Genes
from ijsp._native.compiled import CompiledShop
from ijsp._native.parallel import WORK_PER_CALL
from ijsp._native.tabu import Walker


@dataclass(frozen=True)
class Parameters:
    #: The least and the most moves for which a move cannot be undone. Fewer let the search run in
    #: circles, and more drive it away from good schedules.
    tenure: tuple[int, int] = 3, 8
    #: Work of one move: a fixed part, and a part per task of the shop.
    move_work: tuple[float, float] = 130, 0.55
    #: Mending may take this many times the work that went into the schedule. More saves more of
    #: the schedules that miss a deadline, and leaves time for fewer.
    mending: float = 1
    #: In a shop with features, a task keeps off the machine that it was taken from for between
    #: these shares of the critical path's tasks, in moves. They trade off like `tenure`.
    path_tenure: tuple[float, float] = 0.3, 1
    #: There, a move's estimate counts this share of the work that it adds in each bound. More
    #: keeps tasks on their fast machines, even where a slow one is idle.
    thrift: float = 0.1


PARAMETERS = Parameters()


def move_work(shop: CompiledShop) -> float:
    fixed, per_task = PARAMETERS.move_work
    plain = fixed + per_task * shop.num_tasks
    return plain * feature_work(shop) * (1 + len(shop.machines) / shop.num_tasks) / 2


class Walks:
    """Tabu searches with one aim. Threads can share it."""

    def __init__(
        self, shop: CompiledShop, floor: Floats, shares: Shares, ranking: Ranking, aim: Aim
    ) -> None:
        self._shop, self._deadlines, self._move_work = shop.shop, aim.deadlines, move_work(shop)
        self._settings = {
            "shares": shares,
            "ranking": np.ravel(ranking).tolist(),
            "floor": floor.tolist(),
            "incumbent": aim.incumbent.tolist(),
            "tenure": PARAMETERS.tenure,
            "path_tenure": PARAMETERS.path_tenure,
            "thrift": PARAMETERS.thrift,
            "keeps_machines": False,
        }

    @classmethod
    def to_meet(cls, shop: CompiledShop, deadlines: Floats) -> "Walks":
        """Searches that end as soon as no job is past its deadline."""
        ticks = shop.ticks._replace(
            due_dates=np.minimum(deadlines[:, ::-1], shop.horizon),
            weights=np.ones(len(deadlines)),
            criterion=BY_NAME["max_tardiness"],
        )
        nothing, by_sum = np.zeros(2), Ranking((1, 1), (0, 0))
        return cls(shop.with_ticks(ticks), nothing, (0.5, 0.5), by_sum, Aim(nothing))

    def improve(self, rows: Genes, work: float, seed: int, is_late: Callable[[], bool]) -> None:
        """Replaces each row by the best that so much work meets. Row i has the seed + i."""
        moves, per_call = (max(int(each / self._move_work), 1) for each in (work, WORK_PER_CALL))
        for own_seed, row in enumerate(rows, seed):
            walker = Walker(self._shop, self._settings, self._deadlines, row, own_seed)
            for done in range(0, moves, per_call):
                if is_late() or not walker.advance(min(per_call, moves - done)):
                    break
            walker.store_best(row)
