"""The search's clock, on which the stretches without any work are cut out."""

import numpy as np

from ijsp._model.types import Floats, Integers
from ijsp._native.ticks import Ticks


class Timeline:
    """It begins at the first release, and never waits longer than all released work could take.

    That keeps times small wherever their origin is, and changes no sensible schedule's tardiness.
    """

    def __init__(self, ticks: Ticks, job_work: Integers) -> None:
        order = np.argsort(ticks.release_dates, kind="stable")
        self._old, work = ticks.release_dates[order], np.cumsum(job_work[order])
        #: From each release to the next, or to the latest possible end.
        self._spans = np.append(np.minimum(np.diff(self._old), work[:-1]), work[-1])
        self._new = np.cumsum(self._spans) - self._spans
        self.release_dates = np.empty_like(self._new)
        self.release_dates[order] = self._new
        self._old_release_dates = ticks.release_dates

    def due_dates(self, due: Floats) -> Floats:
        """A row of dates for each job. One before the job's release keeps its distance to that."""
        last = np.maximum(np.searchsorted(self._old, due, side="right") - 1, 0)
        moved = self._new[last] + np.minimum(due - self._old[last], self._spans[last])
        allowed = due - self._old_release_dates[:, None]
        return np.asarray(np.where(allowed >= 0, moved, self.release_dates[:, None] + allowed))
