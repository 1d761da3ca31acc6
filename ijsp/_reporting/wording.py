"""Numbers and dates as a planner reads them."""

import decimal

import numpy as np
from numpy.typing import NDArray

from ijsp._model.clock import Dates, spelt, to_minutes_up
from ijsp._model.types import Floats
from ijsp.instance import Instance

_DAY = np.timedelta64(1, "D")


def about(value: float, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """To three significant digits, and never with an exponent."""
    # Twelve digits leave out the noise of arithmetic, which must not be rounded up or down.
    short = decimal.Context(prec=3, rounding=rounding).create_decimal(f"{value:.12g}")
    return f"{short.normalize():,f}"


def about_range(lower: float, upper: float) -> str:
    """Rounded outwards, so that the range still holds."""
    if lower == upper:
        return about(lower)
    return f"{about(lower, decimal.ROUND_FLOOR)} to {about(upper, decimal.ROUND_CEILING)}"


def chance(share: float) -> str:
    """In whole percent. Only none of the scenarios is 0%, and only all of them is 100%."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def length(instance: Instance, time: float) -> str:
    """A span on the wall clock, in the unit that suits its size."""
    minutes = time * instance._clock.step.total_seconds() / 60
    if minutes <= 59:
        return f"{np.ceil(minutes):.0f} min"
    return f"{minutes / 60:.0f} h" if minutes < 48 * 60 else f"{minutes / (24 * 60):,.0f} days"


def minutes(instance: Instance, times: Floats) -> list[str]:
    """The dates of the times, rounded up to the minute."""
    return list(spelt(to_minutes_up(instance.dates(times))).tolist())


def ends(instance: Instance, times: Floats) -> list[str]:
    """As `minutes`, but midnight belongs to the day that it ends."""
    return [
        f"{np.datetime64(date[:10]) - _DAY} 24:00" if date.endswith("00:00") else date
        for date in minutes(instance, times)
    ]


def period(first: str, last: str) -> str:
    """Two dates of `ends`, with a day that they share standing once."""
    return first if first == last else f"{first} to {last.removeprefix(first[:11])}"


def due_days(due: Dates) -> tuple[Dates, NDArray[np.bool_]]:
    """The due dates as a planner writes them, and which of them are whole days.

    An order that is due on the 11th has until midnight, which is the beginning of the 12th.
    """
    is_day = due == due.astype("datetime64[D]")
    return np.where(is_day, due - _DAY, due), is_day


def due_dates(instance: Instance) -> list[str]:
    """Each job's due date, or its earliest and latest one. The text is empty if it has none."""
    dates, is_day = due_days(instance.dates(instance.due_dates))
    texts = np.where(is_day, np.datetime_as_string(dates, "D"), spelt(dates, "m"))
    return [" to ".join(dict.fromkeys(bounds)) for bounds in texts.tolist()]
