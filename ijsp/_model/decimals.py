"""The decimals that floats stand for."""

import numpy as np

from ijsp._model.types import Floats

#: The kernels add two times and double the sum, in 64 bits.
LARGEST_WHOLE = 2.0**60
# Up to here, rounding value * scale finds the decimal that a float stands for.
_LARGEST_DECIMAL = 2.0**51
# What a few operations such as 3 * 0.1 leave on a decimal.
_NOISE = 4 * np.finfo(np.float64).eps
_DECIMAL_SCALES = tuple(10**digits for digits in range(10))
# Milliseconds in a week: it serves times that were converted to minutes, hours or days.
_CLOCK_SCALE = 604_800_000


def snapped(values: Floats, decimals: int = 9) -> Floats:
    """Removes rounding noise from values that are all but exact to so many `decimals`."""
    rounded = np.round(values, decimals)
    with np.errstate(invalid="ignore"):  # an infinite value stays, for its reader to refuse
        return np.where(np.abs(rounded - values) <= _NOISE * np.abs(values), rounded, values)


def common_scale(values: Floats) -> int | None:
    """The first scale that makes all the values whole, if there is one."""
    values = np.abs(values.ravel())
    largest = values.max()

    def fits(scale: int, part: Floats, tolerance: float) -> bool:
        return bool((np.abs(np.rint(part * scale) / scale - part) <= tolerance * part).all())

    for tolerance, scales in (0, _DECIMAL_SCALES), (_NOISE, (*_DECIMAL_SCALES, _CLOCK_SCALE)):
        for scale in scales:
            in_range = largest * scale < (LARGEST_WHOLE if scale == 1 else _LARGEST_DECIMAL)
            if in_range and fits(scale, values[:32], tolerance) and fits(scale, values, tolerance):
                return scale
    return None
