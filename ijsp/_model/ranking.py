"""The four orders of intervals."""

from typing import Any, NamedTuple

from ijsp._model.choices import RankingName


class Ranking(NamedTuple):
    """Compares a first and then a second sum of multiples of (lower, upper)."""

    first: tuple[int, int]
    second: tuple[int, int]

    def key(self, lower: Any, upper: Any) -> tuple[Any, Any]:
        """Both sums, of numbers or of a solver's expressions. The better key is the smaller."""
        first, second = (a * lower + b * upper for a, b in self)
        return first, second

    def leading(self, lower: float, upper: float) -> float:
        """What is compared first, as a point of the interval: a bound or the midpoint."""
        return float(self.key(lower, upper)[0] / sum(self.first))


BY_NAME: dict[RankingName, Ranking] = {
    "mp": Ranking((1, 1), (0, 0)),
    "lex1": Ranking((1, 0), (0, 1)),
    "lex2": Ranking((0, 1), (1, 0)),
    "yx": Ranking((1, 1), (-1, 1)),
}
