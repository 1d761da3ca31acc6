"""When a machine is closed: a weekly pattern that repeats for ever, and a list of exceptions.

Periods are arrays with a beginning and an end in each row. They are in order, and neither overlap
nor touch.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Genes, frozen

NO_PERIODS: Floats = frozen(np.empty((0, 2)))
# How far a few operations on floats can move a time, as a share of it.
_NOISE = 8 * np.finfo(np.float64).eps


class Week(NamedTuple):
    """A weekly pattern of closed periods, which repeats into the past and into the future.

    In its periods of overtime, which do not repeat, the pattern is open whatever the weekday.
    """

    machines: Genes  # all that have this pattern
    monday: float  # the midnight at which the week of time 0 begins
    length: float
    closed: Floats  # the periods that begin in one week; the last may end in the next
    overtime: Floats = NO_PERIODS

    @property
    def regular(self) -> "Week":
        return self._replace(overtime=NO_PERIODS)

    @property
    def open_length(self) -> float:
        """The open time in each week without overtime."""
        return self.length - float(np.diff(self.closed).sum())

    def with_times(self, change: Callable[[Floats], Floats]) -> "Week":
        """In another unit of time."""
        monday, length = change(np.array([[self.monday, self.length]]))[0].tolist()
        return Week(
            self.machines, monday, length, change(self.closed), union(change(self.overtime))
        )

    def _weeks_before(self, times: NDArray[Any]) -> Floats:
        """The number of whole weeks from the beginning of `closed` to each time."""
        return np.asarray((times - self.closed[0, 0]) // self.length)

    def periods(self, first: float, last: float) -> Floats:
        """The closed periods of all weeks from that of one time to that of another."""
        earliest, latest = self._weeks_before(np.array([first, last]))
        shifts = self.length * np.arange(earliest, latest + 1)
        return difference((shifts[:, None, None] + self.closed).reshape(-1, 2), self.overtime)

    def open_time(self, times: NDArray[Any]) -> Floats:
        """The open time from time 0 to each time."""
        zero = np.zeros(())
        return self._reading(times) - self._reading(zero) + (self._gain(times) - self._gain(zero))

    def _reading(self, times: NDArray[Any]) -> Floats:
        """The open time up to each time without overtime, counted from some fixed time."""
        weeks = self._weeks_before(times)
        return weeks * self.open_length + _open_time(self.closed, times - weeks * self.length)

    def _gain(self, times: NDArray[Any]) -> Floats:
        """The closed time that overtime has opened up to each time."""
        if len(self.overtime) == 0:
            return np.zeros(())
        gains = np.diff(self.overtime - self._reading(self.overtime))[:, 0]
        latest = np.maximum(np.searchsorted(self.overtime[:, 0], times, side="right") - 1, 0)
        begins = self.overtime[latest, 0]
        ends = np.clip(times, begins, self.overtime[latest, 1])
        partial = (ends - self._reading(ends)) - (begins - self._reading(begins))
        return np.asarray((np.cumsum(gains) - gains)[latest] + partial)

    def time_when_open_for(self, amounts: Floats) -> Floats:
        """The earliest time at which `open_time` reaches each amount."""
        if len(self.overtime):
            return self._time_with_overtime(amounts)
        origin = self.closed[0, 0]
        amounts = amounts - self.open_time(np.array(origin))
        weeks = np.ceil(amounts / self.open_length) - 1
        rest = amounts - weeks * self.open_length
        return np.asarray(weeks * self.length + _time_when_open_for(self.closed, origin + rest))

    def _time_with_overtime(self, amounts: Floats) -> Floats:
        """An amount is reached within a period of overtime, or by the regular hours before it."""
        begins, ends = self.overtime.T
        following = np.searchsorted(self.open_time(ends), amounts)
        gains = self._gain(np.append(begins, ends[-1])) - self._gain(np.zeros(()))
        regular = self.regular.time_when_open_for(amounts - gains[following])
        within = amounts - np.append(self.open_time(begins), np.inf)[following]
        return np.where(within > 0, np.append(begins, 0)[following] + within, regular)

    def middle_of_period(self, times: Floats) -> Floats:
        """The middle of the closed period that each time is in or touches.

        It is NaN if there is no such period, or if overtime opens a part of it.
        """
        noise = _NOISE * (np.abs(times) + self.length)
        shifts = self.length * self._weeks_before(times + noise)
        latest_begun = np.searchsorted(self.closed[:, 0], times + noise - shifts, side="right") - 1
        begins, ends = np.moveaxis(self.closed[np.maximum(latest_begun, 0)], -1, 0)
        overtime_begun = np.searchsorted(self.overtime[:, 0], shifts + ends)
        overtime_ended = np.searchsorted(self.overtime[:, 1], shifts + begins, side="right")
        is_in_period = (times - noise - shifts <= ends) & (overtime_begun == overtime_ended)
        return np.where(is_in_period, shifts + (begins + ends) / 2, np.nan)


@dataclass(frozen=True, eq=False)
class Calendar:
    """A machine is closed in the periods of its week, if it has one, and in its exceptions."""

    week: Week | None
    exceptions: Floats

    @cached_property
    def exceptions_in_weekly_time(self) -> Floats:
        """The exceptions by a clock that already stands still in the weekly closed periods."""
        return self.exceptions if self.week is None else union(self.week.open_time(self.exceptions))

    def from_time_zero(self) -> "Calendar":
        """Without the exceptions before time 0. Those that touch after rounding are made one."""
        return Calendar(self.week, union(np.maximum(self.exceptions, 0)))

    def periods(self, first: float, last: float) -> Floats:
        """All closed periods between two times, cut off at those."""
        weekly = NO_PERIODS if self.week is None else self.week.periods(first, last)
        return union(np.clip(np.vstack([weekly, self.exceptions]), first, last))

    def most_periods(self, span: float) -> int:
        """An upper bound on the number of closed periods in any stretch of time of that length."""
        if self.week is None:
            return len(self.exceptions)
        weekly = len(self.week.closed) * (int(span / self.week.length) + 2)
        return len(self.exceptions) + len(self.week.overtime) + weekly

    def open_time(self, times: NDArray[Any]) -> Floats:
        """The reading of a clock that stands still while the machine is closed.

        The clock shows 0 at time 0, unless there are exceptions before that.
        """
        weekly = times if self.week is None else self.week.open_time(times)
        return _open_time(self.exceptions_in_weekly_time, weekly)

    def time_when_open_for(self, readings: Floats) -> Floats:
        """The earliest time at which `open_time` reaches each reading."""
        weekly = _time_when_open_for(self.exceptions_in_weekly_time, readings)
        return weekly if self.week is None else self.week.time_when_open_for(weekly)


def _open_time(periods: Floats, times: NDArray[Any]) -> Floats:
    """Each time, less the length of the periods up to it."""
    following = np.searchsorted(periods[:, 1], times, side="right")
    behind = np.append(0, np.cumsum(np.diff(periods)))
    return np.asarray(
        np.minimum(times, np.append(periods[:, 0], np.inf)[following]) - behind[following]
    )


def _time_when_open_for(periods: Floats, readings: Floats) -> Floats:
    """The inverse of `_open_time`. Of a period's beginning and end, it gives the beginning."""
    behind = np.append(0, np.cumsum(np.diff(periods)))
    return np.asarray(readings + behind[np.searchsorted(periods[:, 0] - behind[:-1], readings)])


def union(periods: Floats) -> Floats:
    """Any periods in order, without empty ones, and with those that overlap or touch made one."""
    periods = periods[periods[:, 1] > periods[:, 0]] + 0.0
    if len(periods) == 0:
        return NO_PERIODS
    periods = periods[np.argsort(periods[:, 0], kind="stable")]
    latest_end = np.maximum.accumulate(periods[:, 1])
    has_gap_after = periods[1:, 0] > latest_end[:-1]
    begins = periods[np.append(True, has_gap_after), 0]
    return np.column_stack([begins, latest_end[np.append(has_gap_after, True)]])


def difference(periods: Floats, others: Floats) -> Floats:
    """The parts of the periods that lie in none of the others."""
    if len(others) == 0:
        return periods
    gaps = np.hstack([-np.inf, periods.ravel(), np.inf]).reshape(-1, 2)
    return union(np.vstack([gaps, others])).ravel()[1:-1].reshape(-1, 2)


def common_open_length(weeks: tuple[Week, ...]) -> float:
    """The time in each week in which all of these patterns are open without overtime."""
    length = weeks[0].length
    closed = np.vstack([week.regular.periods(0, length) for week in weeks])
    return length - float(np.diff(union(np.clip(closed, 0, length))).sum())
