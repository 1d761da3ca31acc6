"""The rules that give an instance intervals, due dates and weights."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from ijsp._model import arguments
from ijsp._model.decimals import common_scale, snapped
from ijsp._model.instance_data import SMALLEST
from ijsp._model.types import Floats, Integers
from ijsp.errors import InputError

DueFactor: TypeAlias = float | tuple[float, float]
#: The share by which a task may be shorter or longer, or one share for each side.
Spread: TypeAlias = float | tuple[float, float]
#: A larger share above is probably a percentage.
_WIDEST_SPREAD = 9


def suite_durations(crisp: Integers) -> Floats:
    """Widens a jobs × tasks matrix of whole durations by a fixed pattern of 0 to 15%."""
    crisp = crisp.astype(np.int64)
    job, step = np.indices(crisp.shape)
    half = (crisp * ((7 * job + 13 * step) % 16) + 50) // 100
    return np.stack([crisp - half, crisp + half], axis=-1).reshape(-1, 2).astype(np.float64)


def standard_weights(num_jobs: int) -> Floats:
    """The first fifth of the jobs weigh 4, the last fifth 1, and the others 2."""
    fifth = num_jobs // 5
    return np.repeat([4.0, 2.0, 1.0], [fifth, num_jobs - 2 * fifth, fifth])


def due_factors(due_factor: Any) -> tuple[float, float]:
    """One factor or two, as a checked pair."""
    is_pair = isinstance(due_factor, tuple | list | np.ndarray) and np.shape(due_factor) == (2,)
    early, late = due_factor if is_pair else (due_factor, due_factor)
    early, late = (arguments.real("a due factor", value, 0, 1e6) for value in (early, late))
    if early > late:
        raise InputError(f"the early due factor {early:g} is above the late one, {late:g}")
    return early, late


def due_dates(
    first_tasks: Integers, durations: Floats, release_dates: Floats, due_factor: DueFactor
) -> Floats:
    """release + factor × the job's midpoint duration, rounded down at the durations' last digit.

    The floor is taken in whole numbers: as floats, 1.4 × 365 falls just under 511.
    """
    from fractions import Fraction  # would slow `import ijsp`

    factors = due_factors(due_factor)
    scale = common_scale(durations)
    if scale is None:
        allowed = np.outer(np.add.reduceat(durations.mean(axis=1), first_tasks), factors)
    else:
        doubled = np.add.reduceat(np.rint(durations * scale).sum(axis=1), first_tasks)
        ratios = [Fraction(repr(factor)).as_integer_ratio() for factor in factors]
        allowed = np.array(
            [[int(total) * a // (2 * b) / scale for a, b in ratios] for total in doubled.tolist()]
        )
    return snapped(allowed + release_dates[:, None])


def spread_shares(spread: Any) -> tuple[float, float]:
    """One share or two, as a checked pair."""
    if not isinstance(spread, tuple | list) and np.ndim(spread) == 0:
        share = arguments.real("spread", spread, 0, 1)
        return share, share
    if len(spread) != 2:
        raise InputError(f"spread must be a share or (below, above), not {arguments.shown(spread)}")
    below = arguments.real("the spread below", spread[0], 0, 1)
    return below, arguments.real("the spread above", spread[1], 0, _WIDEST_SPREAD)


def spread(durations: Floats, below: float, above: float) -> Floats:
    """Turns each crisp duration p into [p − below·p, p + above·p]."""
    if (durations[:, 0] != durations[:, 1]).any():
        raise InputError("spread is for crisp durations, and these are intervals already")
    return snapped(durations * snapped(np.array([1 - below, 1 + above])))


def random_widths(crisp: Floats, shares: Floats, is_one_sided: bool) -> Floats:
    """[p − w, p + w] or [p, p + w] for each whole duration p, where w is share·p, rounded."""
    widths = np.rint(shares * crisp)
    return np.column_stack([crisp if is_one_sided else crisp - widths, crisp + widths])


def added(times: Floats, more: Floats) -> Floats:
    """Sums in which 0.1 + 0.2 is 0.3."""
    return snapped(times + more)


def of_finite(change: Callable[[Floats], Floats], intervals: Floats) -> Floats:
    """Changes the intervals, but leaves the infinite ones as they are."""
    is_finite = np.isfinite(intervals)
    return np.where(is_finite, change(np.where(is_finite, intervals, 0)), intervals)


def midpoints(intervals: Floats) -> Floats:
    return _decimal(np.repeat(intervals.mean(axis=1, keepdims=True), 2, axis=1), intervals)


def usual_peaks(durations: Floats) -> Floats:
    return np.asarray(np.clip(midpoints(durations)[:, 0], *durations.T))


def triangles(intervals: Floats, peaks: Floats | None = None) -> Floats:
    """Rows of the lower bound, the peak and the upper bound. By default a peak is the midpoint."""
    middle = usual_peaks(intervals) if peaks is None else peaks
    middle = np.where(np.abs(middle) < SMALLEST, 0, middle)  # an instance holds nothing smaller
    return np.column_stack([intervals[:, 0], middle, intervals[:, 1]])


def likeliest(peaks: Floats | None, durations: Floats) -> Floats | None:
    """The peaks with midpoints for those that are NaN, or None if all are at the midpoints."""
    if peaks is None or np.isnan(peaks).all():
        return None
    middle = usual_peaks(durations)
    peaks = np.where(np.isnan(peaks), middle, peaks + 0.0)
    return None if (peaks == middle).all() else peaks


def widened(intervals: Floats, share: float, stay_positive: bool) -> Floats:
    """Adds `share` to each width and keeps the midpoint."""
    middle = intervals.mean(axis=1)
    half = (intervals[:, 1] - intervals[:, 0]) / 2 * (1 + share)
    if stay_positive:
        half = np.minimum(half, middle)
    return _decimal(np.stack([middle - half, middle + half], axis=1), intervals)


def _decimal(values: Floats, sources: Floats) -> Floats:
    """Removes the rounding noise of arithmetic on `sources`, which a difference magnifies."""
    rounded = np.round(values, 9)
    noise = 16 * np.finfo(np.float64).eps * np.abs(sources).max(axis=1, keepdims=True)
    return np.where((np.abs(rounded - values) <= noise).all(axis=1, keepdims=True), rounded, values)
