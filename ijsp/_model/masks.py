"""Where a mask is first true, which is the place that a message about a fault names."""

import numpy as np
from numpy.typing import NDArray


def first_true(mask: NDArray[np.bool_]) -> int | None:
    """The index of the first true entry, or None. The index may be 0, so compare it with None."""
    return int(mask.argmax()) if mask.any() else None


def first_true_cell(mask: NDArray[np.bool_]) -> tuple[int, int] | None:
    """The row and the column of the first true entry of a table, read row by row, or None."""
    index = first_true(mask)
    return None if index is None else divmod(index, int(mask.shape[1]))
