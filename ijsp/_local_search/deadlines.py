"""Deadlines, which keep a first criterion from rising while a second one is minimised."""

from collections.abc import Callable

import numpy as np

from ijsp._local_search.engine import local_search
from ijsp._model.criteria import BY_NAME
from ijsp._model.types import Floats, Genes
from ijsp._native.compiled import CompiledShop
from ijsp._native.settings import Goal, PerStage
from ijsp._native.ticks import NEVER


def deadlines(shop: CompiledShop, sequence: Genes) -> Floats:
    """Ends up to which the jobs may slip without raising either bound of the shop's cost."""
    ticks, ends = shop.ticks, shop.completions(sequence)
    dates, weights = ticks.due_dates[:, ::-1], ticks.weights[:, None]
    if ticks.criterion.counts_jobs:
        dates = np.where(ends > dates, NEVER, dates)
    if ticks.criterion.is_min_max:
        dates = dates + shop.costs(np.array([sequence])) / np.where(weights > 0, weights, 1)
    return np.ascontiguousarray(np.where(weights > 0, np.maximum(np.floor(dates), ends), NEVER))


class Repair:
    """Brings jobs back within their deadlines, which an annealing only pays for missing.

    It is a tabu search for the least maximum tardiness against the deadlines, and ends at 0.
    """

    def __init__(self, shop: CompiledShop, deadlines: Floats) -> None:
        ticks = shop.ticks._replace(
            due_dates=np.minimum(deadlines[:, ::-1], shop.horizon),
            weights=np.ones(len(deadlines)),
            criterion=BY_NAME["max_tardiness"],
        )
        self._search = local_search(shop.with_ticks(ticks))

    def apply(self, rows: Genes, work: float, seed: int, is_late: Callable[[], bool]) -> None:
        """Changes each row in place, with at most so much work. Row i has the seed + i."""
        works = np.tile(PerStage(tabu_search=float(work)), (len(rows), 1))
        self._search.improve(Goal(), rows, works, seed, is_late)
