"""Turning what users pass as sequences into arrays, and saying what is wrong with them."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model.arguments import as_float, refuse_clock_values, refuse_masked, shown
from ijsp._model.instance_data import CheckedInstance
from ijsp._model.types import Genes, Integers
from ijsp._native.compiled import compiled
from ijsp.errors import InfeasibleError, InputError

_KERNEL_TYPES = np.dtype(np.int32), np.dtype(np.int64)
_LARGEST_GENE = 2**31 - 1


def _location(what: str, index: tuple[int, ...]) -> str:
    row = f", row {index[0]}" if len(index) == 2 else ""
    return f"{what}{row}, position {index[-1]}"


def rectangular(values: ArrayLike, what: str) -> np.ndarray[Any, Any]:
    """The values as an array of any type."""
    if type(values) is np.ndarray and values.dtype in _KERNEL_TYPES:
        return values
    refuse_masked(what, values)
    try:
        array = np.asarray(values)
    except (ValueError, TypeError):
        raise InputError(f"{what} must be an array with rows of equal length") from None
    refuse_clock_values(what, array)
    return array


def whole_numbers(
    values: ArrayLike, what: str, ndim: int, length: int | None = None, kind: str = "job"
) -> Integers:
    """The values as a C-ordered int32 or int64 array, which is not copied if it is one."""
    array = rectangular(values, what)
    if ndim == 2 and array.shape == (0,):
        array = np.empty((0, length or 0), dtype=np.int32)
    if array.ndim != ndim or length not in (None, array.shape[-1]):
        size = "tasks" if length is None else length
        expected = f"({size},)" if ndim == 1 else f"(count, {size})"
        each = "gene" if kind == "job" else kind
        raise InputError(f"{what} must have shape {expected}, a {each} per task, not {array.shape}")
    if array.dtype in _KERNEL_TYPES:
        return array if array.flags.c_contiguous and array.flags.aligned else array.copy()
    if array.dtype.kind in "iu" and array.itemsize < 4:
        return array.astype(np.int32, order="C")

    numbers = array
    if array.dtype.kind not in "iuf":
        array = np.asarray(values, dtype=object)
        numbers = np.array([as_float(item) for item in array.flat], dtype=np.float64)
    numbers = numbers.astype(np.float64, copy=False).reshape(array.shape)
    valid = (np.abs(numbers) <= _LARGEST_GENE) & (numbers == np.floor(numbers))
    if not valid.all():
        index = tuple(int(i) for i in np.unravel_index(valid.argmin(), array.shape))
        raise InputError(f"{_location(what, index)}: {shown(array[index])} is not a {kind} number")
    return numbers.astype(np.int32, order="C")


def check_range(genes: Integers, what: str, count: int, kind: str = "job") -> None:
    """Refuses the first gene that is not from 0 to count − 1."""
    # Read without its sign, a negative gene of 32 bits or more is too large as well.
    if genes.dtype in _KERNEL_TYPES and genes.view(f"u{genes.itemsize}").max(initial=0) < count:
        return
    if len(faults := np.argwhere((genes < 0) | (genes >= count))):
        index = tuple(faults[0].tolist())
        raise InputError(
            f"{_location(what, index)}: there is no {kind} {genes[index]}; "
            f"{kind}s count from 0 to {count - 1}"
        )


def task_pair(values: ArrayLike, what: str, num_tasks: int) -> tuple[int, int]:
    """Two task numbers."""
    if (shape := rectangular(values, what).shape) != (2,):
        raise InputError(f"{what} must be a pair of task numbers, not an array of shape {shape}")
    tasks = whole_numbers(values, what, 1, kind="task")
    one, other = tasks.tolist()
    if not (0 <= one < num_tasks and 0 <= other < num_tasks):
        check_range(tasks, what, num_tasks, "task")
    return one, other


def refuse(instance: CheckedInstance, genes: Integers, what: str) -> NoReturn:
    """Raises the error for a sequence that a kernel has rejected."""
    check_range(genes, what, instance.num_jobs)
    lengths = np.diff(instance.first_tasks)
    counts = np.bincount(genes, minlength=instance.num_jobs)
    if (counts == lengths).all():
        raise InputError(f"{what} was changed while it was being read")
    extra, short = int((counts > lengths).argmax()), int((counts < lengths).argmax())
    position = np.flatnonzero(genes == extra)[lengths[extra]]
    raise InfeasibleError(
        f"{what}, position {position}: job {instance.job_name(extra)} has {lengths[extra]} tasks "
        f"but appears {counts[extra]} times, and job {instance.job_name(short)} has "
        f"{lengths[short]} but appears {counts[short]} times"
    )


def checked_sequence(
    instance: CheckedInstance, sequence: ArrayLike, what: str = "sequence"
) -> Genes:
    """A private int32 copy of a sequence of the instance."""
    genes = whole_numbers(sequence, what, 1, instance.num_tasks).copy()
    check_range(genes, what, instance.num_jobs)
    narrow = genes.astype(np.int32, copy=False)
    if compiled(instance).shop.tasks_of(narrow) is None:
        refuse(instance, narrow, what)
    return narrow
