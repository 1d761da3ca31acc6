"""A descent from the best schedule, in which the objective itself judges each move.

It is for objectives whose local search follows other costs than those that count: a mean over
scenarios, two criteria, or a shop that is searched in open time.
"""

import numpy as np

from ijsp._native import breeding
from ijsp.solver.search.budget import Period
from ijsp.solver.search.state import WORK_PER_STEP, Search

#: The fewest neighbours that one step judges.
_NEIGHBOURS = 48
#: Each neighbour moves a task. Half of them move two, a quarter three, and so on up to this many.
_MOST_MOVES = 4
#: The share of the neighbours in which a whole job is shifted too.
_SHIFTED_SHARE = 0.3


def descend(search: Search, period: Period) -> None:
    count = max(_NEIGHBOURS, int(WORK_PER_STEP // search.objective.judging_work))
    while period.end > period.begin and not search.is_over(period):
        rows = np.tile(search.best, (count, 1))
        for moves in range(_MOST_MOVES):
            breeding.move_tasks(search.shop.with_modes(), rows[: count >> moves], search.seed())
        breeding.shift_jobs(rows, _SHIFTED_SHARE, 1, search.seed())
        search.step(rows, None, 0)
