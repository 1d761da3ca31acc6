"""The numbers in which the page gets a shop's times."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ijsp.instance import Instance


class Scale:
    """Turns arrays of any shape into lists for JSON, with None for what is not finite.

    In a shop with dates, a time becomes the milliseconds from 1970 to its date on the wall clock,
    and a length of time becomes milliseconds. In other shops both stay as they are.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def times(self, times: ArrayLike) -> Any:
        times = np.asarray(times, dtype=np.float64)
        if self._instance.start is None:
            return numbers(times)
        milliseconds = self._instance._clock.dates(times).astype(np.int64)
        return np.where(np.isfinite(times), milliseconds.astype(object), np.array(None)).tolist()

    def lengths(self, lengths: ArrayLike) -> Any:
        if self._instance.start is None:
            return numbers(lengths)
        return numbers(np.asarray(lengths) * (1000 * self._instance._clock.step.total_seconds()))


def numbers(values: ArrayLike) -> Any:
    """Lists for JSON, with None for what is not finite."""
    values = np.asarray(values, dtype=np.float64)
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
