"""The search's clock, on which the stretches without any work are cut out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, distinct
from ijsp._native.bounds import unhindered
from ijsp._native.compiled import CompiledShop
from ijsp._native.ticks import NEVER

#: A shop of more tasks is searched in open time if it can be. That is several times as fast, but
#: blind to whether a late job ends just before a pause or just after it.
_OPEN_TIME_TASKS = 200


def in_open_time(shop: CompiledShop) -> CompiledShop:
    """The shop without its pauses, if all machines have the same ones and nothing runs on in them.

    Its schedules end in the same order as the real ones, but their costs count only open time.
    """
    ticks, features = shop.ticks, shop.ticks.features
    has_only_pauses = features.closed_periods is not None and features.waits is None
    if not has_only_pauses or shop.num_tasks <= _OPEN_TIME_TASKS:
        return shop
    calendars = set(map(features.calendars().get, distinct(shop.numbered).tolist()))
    if len(calendars) > 1 or (shared := calendars.pop()) is None:
        return shop
    calendar = shared.from_time_zero()

    def open_time(times: NDArray[Any]) -> Floats:
        return np.where((times > 0) & (times < NEVER), calendar.open_time(times), times)

    return shop.with_ticks(
        ticks._replace(
            release_dates=open_time(ticks.release_dates).astype(np.int64),
            due_dates=open_time(ticks.due_dates),
            features=features.with_calendars({}),
        )
    )


class Timeline:
    """It begins at the first release, and never waits longer than all released work could take.

    That keeps times small wherever their origin is, and changes no sensible schedule's tardiness.
    Under a min-max criterion, a job that waits out a stretch can be the one that
    matters, so the stretches stay unless `cuts`. A shop with features keeps its own clock.
    """

    def __init__(self, shop: CompiledShop, cuts: bool = True) -> None:
        ticks = shop.ticks
        self._is_own, self._old_release_dates = not shop.is_plain, ticks.release_dates
        if self._is_own:
            self.release_dates, self._end = ticks.release_dates, shop.horizon
            return
        job_work = np.add.reduceat(ticks.durations[:, 1], shop.first_tasks[:-1])
        order = np.argsort(ticks.release_dates, kind="stable")
        self._old, work = ticks.release_dates[order], np.cumsum(job_work[order])
        pauses = np.diff(self._old)
        #: From each release to the next, or to the latest possible end.
        self._spans = np.append(np.minimum(pauses, work[:-1]) if cuts else pauses, work[-1])
        # A tick of each cut stays, or waiting it out would cost a job of no duration nothing.
        steps = self._spans[:-1] + (self._spans[:-1] < pauses)
        self._new = np.append(0, np.cumsum(steps))
        self.release_dates = np.empty_like(self._new)
        self.release_dates[order] = self._new
        self._end = int(self._new[-1] + self._spans[-1])

    def due_dates(self, due: Floats) -> Floats:
        """A row of dates for each job. One before the job's release keeps its distance to that."""
        if self._is_own:
            return due
        last = np.maximum(np.searchsorted(self._old, due, side="right") - 1, 0)
        moved = self._new[last] + np.minimum(due - self._old[last], self._spans[last])
        allowed = due - self._old_release_dates[:, None]
        return np.asarray(np.where(allowed >= 0, moved, self.release_dates[:, None] + allowed))

    def shop(self, original: CompiledShop) -> CompiledShop:
        """The shop on this clock, without the part of its cost that no schedule can avoid."""
        ticks, releases = original.ticks, self.release_dates
        due = self.due_dates(ticks.due_dates)
        if ticks.criterion.counts_jobs:
            is_lost = unhindered(original)[:, ::-1] > ticks.due_dates
            due = np.where(is_lost, self._end, due)
        elif not ticks.criterion.is_min_max:
            due = np.maximum(due, releases[:, None])
        return original.with_ticks(ticks._replace(release_dates=releases, due_dates=due))
