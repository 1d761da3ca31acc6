"""A chart's axis of time: with dates, and with the nights and the weekends made short."""

import datetime as dt

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from ijsp._model.calendars import NO_PERIODS, union
from ijsp._model.types import Floats
from ijsp._reporting.spans import MOST_WEEKS, closed_periods
from ijsp.instance import Instance

#: A pause is drawn no longer than this share of a typical task.
_PAUSE = 0.4
#: Between ticks, in inches.
_ROOM_FOR_DAY, _ROOM_FOR_TIME = 1.15, 0.5


class TimeAxis:
    """Its coordinates stay the shop's times."""

    def __init__(self, instance: Instance, first: float, last: float, squeezes: bool) -> None:
        self._instance = instance
        self.pauses = _common_pauses(instance, first, last) if squeezes else NO_PERIODS
        most = _PAUSE * (float(np.median(instance.durations)) or 1)
        cuts = np.cumsum(np.maximum(np.diff(self.pauses)[:, 0] - most, 0))
        self._cuts = np.append(0, cuts).repeat(2)[1:-1]

    def drawn(self, times: Floats) -> Floats:
        """Where along the axis they lie."""
        if not len(self.pauses):
            return times
        return np.asarray(times - np.interp(times, self.pauses.ravel(), self._cuts))

    def _times(self, positions: Floats) -> Floats:
        return np.asarray(
            positions + np.interp(positions, self.pauses.ravel() - self._cuts, self._cuts)
        )

    def midway(self, one: Floats, other: Floats) -> Floats:
        """The times that are drawn halfway between these."""
        positions = (self.drawn(one) + self.drawn(other)) / 2
        return self._times(positions) if len(self.pauses) else positions

    def apply(self, ax: Axes) -> None:
        """Once the limits are set. Each day stands once, below its first tick."""
        if (start := self._instance.start) is None:
            return
        if len(self.pauses):
            limits = ax.get_xlim()
            ax.set_xscale("function", functions=(self.drawn, self._times))
            ax.set_xlim(limits)
        ticks = self._at_openings(ax) if len(self.pauses) else self._at_even_steps(ax)
        clock = "%H:%M:%S\n" if any(tick.second for tick in ticks) else "%H:%M\n"
        clock *= any(tick.time() != dt.time() for tick in ticks)
        labels = [
            tick.strftime(clock + "%a %Y-%m-%d" * (at == 0 or tick.date() != ticks[at - 1].date()))
            for at, tick in enumerate(ticks)
        ]
        ax.set_xticks(
            [(tick - start) / self._instance._clock.step for tick in ticks], labels, size=8
        )

    def _at_even_steps(self, ax: Axes) -> list[dt.datetime]:
        limits = self._instance.dates(ax.get_xlim()).tolist()
        first, last = (date.replace(tzinfo=dt.UTC) for date in limits)
        most = max(int(ax.bbox.width / ax.figure.dpi), 6)
        locator = dates.AutoDateLocator(dt.UTC, most // 3, most + 2)  # type: ignore[no-untyped-call]
        found = dates.num2date(locator.tick_values(first, last), dt.UTC)  # type: ignore[no-untyped-call]
        return [tick.replace(tzinfo=None) for tick in found if first <= tick <= last]

    def _at_openings(self, ax: Axes) -> list[dt.datetime]:
        """Where work begins again. Whole hours of those days fill the room that is left."""
        (left, right), instance = ax.get_xlim(), self._instance
        inches = ax.bbox.width / ax.figure.dpi / np.ptp(self.drawn(np.array([left, right])))
        openings = np.append(max(left, 0), self.pauses[:, 1])
        openings = openings[(openings >= left) & (openings <= right) & self._is_open(openings)]
        days, firsts = np.unique(
            instance.dates(openings).astype("datetime64[D]"), return_index=True
        )
        chosen: list[float] = []

        def add(times: Floats, room: float) -> None:
            for time in times:
                apart = np.abs(self.drawn(np.array(chosen)) - self.drawn(time)) * inches
                chosen.extend([time] * bool((apart >= room).all()))

        add(openings[firsts], _ROOM_FOR_DAY)
        if len(chosen) == len(days):
            hours = (days[:, None] + np.arange(24).astype("timedelta64[h]")).ravel()
            times = (hours - np.datetime64(instance.start)) / np.timedelta64(instance._clock.step)
            add(openings, _ROOM_FOR_TIME)
            add(times[(times > left) & (times < right) & self._is_open(times)], _ROOM_FOR_TIME)
        return list(instance.dates(sorted(chosen)).tolist())

    def _is_open(self, times: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
        return np.asarray(np.searchsorted(self.pauses.ravel(), times, side="right") % 2 == 0)


def _common_pauses(instance: Instance, first: float, last: float) -> Floats:
    """The periods in which the hours close all machines, around those between two times."""
    if not instance._clock.hours:
        return NO_PERIODS
    week = dt.timedelta(weeks=1) / instance._clock.step
    if last - first + 2 * week > MOST_WEEKS * week:
        return NO_PERIODS
    # With a week more on each side, a pause at the edge of the chart is not cut off.
    closed = closed_periods(instance, first - week, last + week)
    opened = [
        np.hstack([-np.inf, closed.get(machine, NO_PERIODS).ravel(), np.inf]).reshape(-1, 2)
        for machine in np.unique(instance._modes.machines).tolist()
    ]
    pauses = union(np.vstack(opened)).ravel()[1:-1].reshape(-1, 2)
    return pauses[pauses[:, 0] < last]
