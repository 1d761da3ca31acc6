"""Exact times: an instance's numbers as whole multiples of one tick."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.completions import Completion
from ijsp._model.criteria import TARDINESS, Criterion
from ijsp._model.decimals import LARGEST_WHOLE, common_scale, snapped
from ijsp._model.features import Features
from ijsp._model.types import Floats, Genes, Integers

#: The due date of a job that has none. No schedule ends this late.
NEVER = 4 * LARGEST_WHOLE
# A shop with features is timed in doubles, and they add the two bounds of a time.
_LARGEST_DOUBLE = 2.0**52
_SECONDS_PER_WEEK = 604_800


class Unit(NamedTuple):
    """What one tick is worth, as a fraction."""

    numerator: int
    denominator: int

    def value(self, ticks: Floats | NDArray[np.int64]) -> Floats:
        return np.asarray(ticks * float(self.numerator) / float(self.denominator))

    def ticks(self, values: Floats) -> Floats:
        return snapped(values * float(self.denominator) / float(self.numerator), decimals=0)


class Past(NamedTuple):
    """What past.py leaves of the work in progress. Machines past these arrays open at 0."""

    lasts: Integers  # per machine, the task that has begun and ends last, or -1
    running: Genes  # per machine, the mode that it waits for, or -1
    offsets: Floats  # to add to each of a scenario's times; -infinity if it no longer counts
    actuals: Floats
    release_dates: NDArray[np.int64]  # the real ones


class Ticks(NamedTuple):
    """The numbers of an instance as the kernels take them, for one criterion.

    Due dates and weights are those that the criterion charges by. They stay floats, since
    they take no part in decoding, but they are whole wherever a common tick exists.
    """

    durations: NDArray[np.int64]  # per mode
    release_dates: NDArray[np.int64]
    due_dates: Floats
    weights: Floats
    time_unit: Unit
    cost_unit: Unit
    #: The most by which the rounding to ticks can delay an end.
    rounding: float = 0
    criterion: Criterion = TARDINESS
    #: The likeliest durations, or None for the midpoints. They have no say in the tick.
    peaks: Floats | None = None
    #: With times in whole ticks.
    features: Features = Features()
    #: `Features.uncertain` of the instance, which no rounding changes.
    uncertain: tuple[bool, bool] = False, False
    past: Past | None = None
    #: Each mode's machine in the instance, if vendors.py or past.py has given it another.
    real_machines: Genes | None = None

    def measuring(self, criterion: Criterion) -> "Ticks":
        """The ticks of any criterion, from those of the tardiness."""
        releases = (self.past or self).release_dates.astype(np.float64)[:, None].repeat(2, axis=1)
        dates = {"due": self.due_dates, "release": releases, "zero": np.zeros_like(releases)}
        weights, (numerator, denominator) = self.weights, self.cost_unit
        if not criterion.is_weighted:
            weights, (numerator, denominator) = np.ones_like(weights), self.time_unit
        if isinstance(criterion, Completion):
            weights = weights * (np.arange(len(weights)) == criterion.job)
        if criterion.counts_jobs:
            # A job must not turn late by the rounding of its times.
            dates["due"] = self.due_dates + self.rounding
            numerator *= self.time_unit.denominator
            denominator *= self.time_unit.numerator
        return self._replace(
            due_dates=dates[criterion.date],
            weights=weights,
            cost_unit=_reduced(numerator, denominator),
            criterion=criterion,
        )


def _common_unit(*arrays: Floats) -> Unit | None:
    """The largest unit of which every value is a whole multiple."""
    values = np.concatenate([array.ravel() for array in arrays])
    scale = common_scale(values)
    if scale is None:
        return None
    return _reduced(int(np.gcd.reduce(np.rint(values * scale).astype(np.int64))) or 1, scale)


def _reduced(numerator: int, denominator: int) -> Unit:
    divisor = math.gcd(numerator, denominator)
    return Unit(numerator // divisor, denominator // divisor)


def _time_unit(
    durations: Floats, release_dates: Floats, due_dates: Floats, features: Features
) -> Unit:
    horizon = features.horizon(durations, release_dates)
    if features.actuals is not None:  # they turn into waits
        horizon += np.abs(features.times[-1]).sum()
    largest = _LARGEST_DOUBLE if features.present else LARGEST_WHOLE
    for dates in [due_dates], []:
        unit = _common_unit(durations, release_dates, *features.times, *dates)
        if unit and horizon * unit.denominator / unit.numerator < largest:
            return unit
    # 2**50 ticks to the horizon keep the rounding of two million tasks below 1e-9 of it.
    # With weekly hours the tick divides a second, so that work which fills a shift still fits.
    parts = round(_SECONDS_PER_WEEK / features.weeks[0].length) if features.weeks else 1
    exponent = math.frexp(horizon * parts)[1] - 51
    return Unit(2 ** max(exponent, 0), parts * 2 ** max(-exponent, 0))


def to_ticks(
    durations: Floats, release_dates: Floats, due_dates: Floats, weights: Floats, features: Features
) -> Ticks:
    """Chooses the tick. It is the same for an instance in any unit of time."""
    is_dated = np.isfinite(due_dates)
    due_dates = np.where(is_dated, due_dates, 0)
    time = _time_unit(durations, release_dates, due_dates, features)
    weight = _common_unit(weights) or Unit(1, 1)
    times = durations, release_dates, *features.times
    rounded = sum(int(np.count_nonzero(time.ticks(t) % 1)) for t in times)
    for week in features.weeks:
        if inexact := np.count_nonzero(time.ticks(week.closed) % 1):  # again in every week
            rounded += int(inexact * features.horizon(durations, release_dates) / week.length)

    def whole(values: Floats) -> Floats:
        return np.rint(values * float(time.denominator) / float(time.numerator))

    return Ticks(
        durations=whole(durations).astype(np.int64),
        release_dates=whole(release_dates).astype(np.int64),
        due_dates=np.ascontiguousarray(np.where(is_dated, time.ticks(due_dates), NEVER)),
        weights=weight.ticks(weights),
        time_unit=time,
        cost_unit=_reduced(
            time.numerator * weight.numerator, time.denominator * weight.denominator
        ),
        rounding=rounded / 2,
        features=features.with_times(whole, whole),
        uncertain=features.uncertain,
    )
