"""What a local search has to beat, and what it must not spoil."""

from typing import NamedTuple

import numpy as np

from ijsp._model.types import Floats, Genes
from ijsp._native.compiled import CompiledShop
from ijsp._native.ticks import NEVER


class Aim(NamedTuple):
    #: The best schedule's pair of costs, in the shop that guides the search.
    incumbent: Floats
    #: A pair of ticks per job, if there is an earlier criterion to keep.
    deadlines: Floats | None = None
    #: Of the round, from 0 to 1.
    progress: float = 1


def deadlines(shop: CompiledShop, sequence: Genes) -> Floats:
    """Ends up to which the jobs may slip without raising either bound of the shop's cost."""
    ticks, ends = shop.ticks, shop.completions(sequence)
    dates, weights = ticks.due_dates[:, ::-1], ticks.weights[:, None]
    if ticks.criterion.counts_jobs:
        dates = np.where(ends > dates, NEVER, dates)
    if ticks.criterion.takes_largest:
        dates = dates + shop.costs(np.array([sequence])) / np.where(weights > 0, weights, 1)
    return np.ascontiguousarray(np.where(weights > 0, np.maximum(np.floor(dates), ends), NEVER))
