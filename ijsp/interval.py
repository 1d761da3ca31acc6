"""Closed intervals and the four ways of ranking them."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from ijsp._model import arguments
from ijsp._model.choices import RANKINGS, RankingName
from ijsp._model.ranking import BY_NAME
from ijsp.errors import InputError

if TYPE_CHECKING:
    from fractions import Fraction


class Interval(tuple[float, float]):
    """The closed interval from `lower` to `upper`. It unpacks as a pair.

    ``+`` and ``-`` are interval arithmetic, ``*`` scales by a number, and ``in`` tests whether a
    number lies inside. There is no ``<``, because intervals have no natural order: compare their
    `key` under a ranking.

    Parameters
    ----------
    lower
        The lower bound.
    upper
        The upper bound, which must not be below `lower`.

    Examples
    --------
    >>> ijsp.Interval(3, 5) - ijsp.Interval(1, 2)
    Interval(1, 4)
    >>> min(ijsp.Interval(1, 9), ijsp.Interval(4, 7), key=lambda cost: cost.key("lex2"))
    Interval(4, 7)
    """

    __slots__ = ()

    def __new__(cls, lower: float, upper: float) -> Interval:
        bounds = arguments.real("lower", lower), arguments.real("upper", upper)
        if bounds[0] > bounds[1]:
            raise InputError(f"lower bound {lower} is above upper bound {upper}")
        return tuple.__new__(cls, bounds)

    def __getnewargs__(self) -> tuple[float, float]:
        return self[0], self[1]

    @property
    def lower(self) -> float:
        """The lower bound."""
        return self[0]

    @property
    def upper(self) -> float:
        """The upper bound."""
        return self[1]

    @property
    def midpoint(self) -> float:
        """The mean of the two bounds."""
        return (self[0] + self[1]) / 2

    @property
    def width(self) -> float:
        """The upper bound minus the lower bound."""
        return self[1] - self[0]

    def key(self, ranking: RankingName = "mp") -> tuple[Fraction, Fraction]:
        """A sort key: the better interval under `ranking` has the smaller key.

        Bounds count as the decimals that they print as, so under ``"mp"`` [0.1, 0.2] ties with [0,
        0.3].

        Parameters
        ----------
        ranking
            One of `RANKINGS`.
        """
        from fractions import Fraction  # would slow `import ijsp`

        order = BY_NAME[arguments.choice("ranking", ranking, RANKINGS)]
        return order.key(Fraction(repr(self[0])), Fraction(repr(self[1])))

    def maximum(self, other: Interval | float) -> Interval:
        """The interval from the larger lower bound to the larger upper bound.

        Parameters
        ----------
        other
            An interval or a number.
        """
        lower, upper = _bounds(other)
        return Interval(max(self[0], lower), max(self[1], upper))

    def __add__(self, other: Interval | float) -> Interval:  # type: ignore[override]
        lower, upper = _bounds(other)
        return Interval(self[0] + lower, self[1] + upper)

    __radd__ = __add__

    def __sub__(self, other: Interval | float) -> Interval:
        lower, upper = _bounds(other)
        return Interval(self[0] - upper, self[1] - lower)

    def __mul__(self, factor: float) -> Interval:  # type: ignore[override]
        factor = arguments.real("the factor", factor)
        return Interval(*sorted((self[0] * factor, self[1] * factor)))

    __rmul__ = __mul__  # type: ignore[assignment]

    def __contains__(self, value: object) -> bool:
        number = arguments.as_float(value)
        return self[0] <= (math.nan if number is None else number) <= self[1]

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError("intervals have no natural order: compare interval.key(ranking)")

    __le__ = __gt__ = __ge__ = __lt__

    def __repr__(self) -> str:
        return f"Interval({arguments.plain(self[0])}, {arguments.plain(self[1])})"

    def __str__(self) -> str:
        return f"[{arguments.plain(self[0])}, {arguments.plain(self[1])}]"


#: For the bounds from a kernel, whose check would take about as long as their decoding.
unchecked_interval: Callable[[tuple[float, float]], Interval] = partial(tuple.__new__, Interval)


def _bounds(value: Any) -> Interval:
    return Interval(*value) if isinstance(value, tuple) else Interval(value, value)
