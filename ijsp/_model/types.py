"""Array types, and the base of the immutable classes."""

from inspect import get_annotations
from typing import Any, NoReturn, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Genes: TypeAlias = NDArray[np.int32]
Integers: TypeAlias = NDArray[np.integer[Any]]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Marks an array that nobody else holds as read-only."""
    array.setflags(write=False)
    return array


def distinct(values: _Array) -> _Array:
    """`np.unique`, which without counts would spend 10 ms of a time limit to import `numpy.ma`."""
    return cast(_Array, np.unique(values, return_counts=True)[0])


class Immutable:
    """Subclasses fill `vars(self)` once. Their arrays are read-only, also after unpickling."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def _fill(self, **fields: object) -> None:
        for name, value in fields.items():
            vars(self)[name] = frozen(value) if isinstance(value, np.ndarray) else value

    def __getstate__(self) -> dict[str, object]:
        # Only the declared fields: the rest are caches, and may hold native objects.
        declared = {name for kind in type(self).__mro__ for name in get_annotations(kind)}
        return {name: value for name, value in vars(self).items() if name in declared}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._fill(**state)
