"""A population that is kept diverse: survivors must keep a distance, which shrinks to 0.

The distance of two schedules is the sum, over the tasks, of the differences of their ranks on
their machines.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Genes
from ijsp._native import breeding
from ijsp.solver.search.budget import Period
from ijsp.solver.search.state import Judged, Search

#: The distance between survivors at first, as a share of the first members' mean distance.
_FIRST_DISTANCE = 0.55
#: The share of the period after which the population may converge.
_CONVERGING = 0.9

#: Makes children from the survivors, best first, and from their tasks' ranks on the machines.
Breed: TypeAlias = Callable[[Genes, NDArray[np.uint8]], Judged]


def rounded_size(search: Search, wanted: float) -> int:
    """A size of which the threads get equal parts."""
    unit = search.budget.population_unit
    return unit * max(round(wanted / unit), 1)


def run_generations(search: Search, members: Judged, period: Period, breed: Breed) -> None:
    """Breeds, and chooses survivors among parents and children, until the period ends."""
    shop, size = search.shop.with_modes(), len(members.rows)
    ranks = breeding.machine_ranks(shop, members.rows).astype(np.int64)
    mean_distance = int(np.abs(ranks - np.roll(ranks, 1, axis=0)).sum()) / size
    while not search.is_over(period):
        members = members.picked(search.objective.order(*members))
        distance = _FIRST_DISTANCE * mean_distance * (1 - period.progress() / _CONVERGING)
        all_ranks = breeding.machine_ranks(shop, members.rows)
        survivors = np.sort(breeding.choose_survivors(all_ranks, size, max(distance, 1)))
        members = members.picked(survivors)
        members = breed(members.rows, all_ranks[survivors]).joined(members)
