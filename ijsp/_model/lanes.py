"""Lanes in which a chart can draw a vendor's tasks, so that none hides another."""

import numpy as np

from ijsp._model.types import Floats, Integers


def free_lanes(starts: Floats, ends: Floats) -> Integers:
    """In order of start, each task takes the first lane that is free in each column's bound."""
    lanes, free = np.zeros(len(starts), np.intp), np.full(starts.shape, -np.inf)
    for task in np.lexsort((ends.sum(axis=1), starts.sum(axis=1))):
        lanes[task] = (free <= starts[task]).all(axis=1).argmax()
        free[lanes[task]] = ends[task]
    return lanes
