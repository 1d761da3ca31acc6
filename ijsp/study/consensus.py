"""Comparing the variants: significance, rankings, and their Borda consensus."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from ijsp._model.arguments import as_float, shown
from ijsp.errors import InputError

SIGNIFICANCE = 0.05
_Name = TypeVar("_Name", bound=str)


def rank_variants(values: Mapping[_Name, float]) -> list[list[_Name]]:
    """The names from the smallest value to the largest, in groups that tie.

    Parameters
    ----------
    values
        A number for each name, such as each variant's mean ε.

    Examples
    --------
    >>> ijsp.study.rank_variants({"mp": 3.7, "lex2": 2.9, "yx": 3.7})
    [['lex2'], ['mp', 'yx']]
    """
    for name, value in values.items():
        if as_float(value) is None or value != value:
            raise InputError(f"the value of {name} must be a number, not {shown(value)}")
    levels = sorted(set(values.values()))
    return [[name for name, value in values.items() if value == level] for level in levels]


def borda_count(rankings: Iterable[Sequence[Sequence[str]]]) -> dict[str, int]:
    """Each name's points, the most first. A ranking gives a name a point for each name behind it.

    Parameters
    ----------
    rankings
        Rankings as `rank_variants` returns them: lists of groups of names, the best group first.

    Examples
    --------
    >>> ijsp.study.borda_count([[["lex2"], ["mp", "yx"]], [["mp"], ["lex2"], ["yx"]]])
    {'lex2': 3, 'mp': 2, 'yx': 0}
    """
    points: dict[str, int] = {}
    for ranking in rankings:
        behind = sum(map(len, ranking))
        for group in ranking:
            if isinstance(group, str):
                raise InputError(f"a ranking is a list of groups, such as [[{group!r}], ...]")
            behind -= len(group)
            for name in group:
                points[name] = points.get(name, 0) + behind
    return dict(sorted(points.items(), key=lambda item: -item[1]))


def kruskal_wallis(first: Sequence[float], second: Sequence[float]) -> float:
    """The p-value of the hypothesis that two samples have one distribution."""
    from scipy import stats  # slow to import, and the workers never need it

    if len({*first, *second}) == 1:
        return 1.0
    # The test sees only ranks, and those stay defined where an epsilon is infinite.
    ranks = stats.rankdata([*first, *second])
    return float(stats.kruskal(ranks[: len(first)], ranks[len(first) :]).pvalue)
