"""Convergence curves: the best value of a run, as a step function of its effort."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ijsp._model.types import Floats


class Curve(NamedTuple):
    """From `efforts[i]` on, in seconds or evaluations, the run's best value is `values[i]`."""

    efforts: Sequence[float]
    values: Sequence[float]


def values_at(curves: Sequence[Curve], efforts: Floats) -> Floats:
    """A (curves, efforts) array: NaN before a run's first value, and its last one after its end."""
    rows = [
        np.array([np.nan, *curve.values])[np.searchsorted(curve.efforts, efforts, side="right")]
        for curve in curves
    ]
    return np.array(rows)
