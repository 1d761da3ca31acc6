"""Checks of single arguments. Each returns the value in its plain Python type."""

import datetime
import math
import numbers
import os
import reprlib
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np

from ijsp._model.types import Floats
from ijsp.errors import InputError

_T = TypeVar("_T")
_Word = TypeVar("_Word", bound=str)
_DATES = np.datetime64, datetime.date
_SPANS = np.timedelta64, datetime.timedelta


def shown(value: object) -> str:
    """A value as an error message quotes it: short, and without NumPy's type names."""
    if isinstance(value, _DATES):
        return f"the date {value}"
    if isinstance(value, _SPANS):
        return f"the time span {value}"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return plain(value)
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    return reprlib.repr(value)


def plain(value: float) -> str:
    """The shortest text that reads back as `value`, with no ".0" on a whole number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def as_float(value: Any) -> float | None:
    """A real number as a float, and None for anything else, such as text or a time span."""
    if type(value) is not float and type(value) is not int:
        is_real = isinstance(value, numbers.Real) or hasattr(value, "as_integer_ratio")
        if isinstance(value, bool | np.timedelta64) or not is_real:
            return None
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def as_floats(values: Sequence[Any]) -> Floats:
    """`as_float` of each value, with NaN for None."""
    if set(map(type, values)) <= {int, float}:
        with suppress(OverflowError):
            return np.fromiter(values, np.float64, len(values))
    return np.array(list(map(as_float, values)), dtype=np.float64)


def refuse_clock_values(name: str, array: np.ndarray[Any, Any]) -> None:
    """NumPy turns dates and time spans into counts of their unit, such as nanoseconds."""
    for field in array.dtype.names or ():
        refuse_clock_values(name, array[field])
    if array.dtype.kind not in "mMO":
        return
    for index, value in enumerate(array.flat):
        if isinstance(value, _DATES + _SPANS):
            raise InputError(
                f"{name} holds {shown(value)} at position {index}; an Instance takes such values "
                "with a start= and a unit=, and all else needs plain numbers, such as "
                '(dates - start) / np.timedelta64(1, "h")'
            )


def refuse_masked(name: str, values: object) -> None:
    """NumPy would read the values that a mask hides."""
    mask = getattr(values, "mask", None) if isinstance(values, np.ndarray) else None
    if mask is not None and np.any(mask):
        raise InputError(f"there are masked entries in {name}")


def floats(name: str, values: Any) -> Floats:
    """An array of numbers."""
    refuse_masked(name, values)
    try:
        array, converted = np.asarray(values), np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers") from None
    refuse_clock_values(name, array)
    return converted


def real(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    number = as_float(value)
    if number is None or not math.isfinite(number) or not low <= number <= high:
        raise InputError(f"{name} must be a finite number{_range(low, high)}, not {shown(value)}")
    return number


def positive(name: str, value: object, high: float = math.inf) -> float:
    """A finite number above 0, up to `high`."""
    number = as_float(value)
    if number is None or not math.isfinite(number) or not 0 < number <= high:
        limit = f" and at most {plain(high)}" if high < math.inf else ""
        raise InputError(f"{name} must be a number above 0{limit}, not {shown(value)}")
    return number


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """A whole number from `low` to `high`."""
    number = as_float(value)
    if number is None or not number.is_integer() or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number{_range(low, high)}, not {shown(value)}")
    return int(value)


def _range(low: float, high: float) -> str:
    if high < math.inf:
        return f" from {shown(low)} to {shown(high)}"
    return f" of at least {shown(low)}" if low > -math.inf else ""


def choice(name: str, value: object, choices: Collection[_Word]) -> _Word:
    """One of the given words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {shown(value)}")
    return cast(_Word, value)


def instance_of(name: str, value: _T, kind: type) -> _T:
    """An object of the given class."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {type(value).__name__}")
    return value


def seed(value: object) -> int:
    """A seed of 64 bits."""
    return whole("seed", value, 0, 2**64 - 1)


def threads(value: object) -> int:
    """A number of threads; None stands for every core that the process may use."""
    if value is not None:
        return whole("threads", value, 1, 4096)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
