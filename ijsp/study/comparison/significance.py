"""Rank tests. SciPy is imported late: that is slow, and the workers never need it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ijsp._model.types import Floats


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction: the k-th smallest of m p-values is multiplied by m − k + 1."""
    corrected, largest = [1.0] * len(p_values), 0.0
    for smaller, index in enumerate(np.argsort(p_values)):
        largest = max(largest, (len(p_values) - smaller) * p_values[index])
        corrected[index] = min(largest, 1.0)
    return corrected


def mann_whitney(first: Floats, second: Floats) -> tuple[float, float]:
    """The two-sided p-value for two samples of costs, and Vargha and Delaney's effect size.

    The latter is the chance that a cost of `first` is below one of `second`; a tie counts half.
    """
    from scipy import stats

    if len({*first, *second}) == 1:
        return 1.0, 0.5
    test = stats.mannwhitneyu(second, first, alternative="two-sided")
    return float(test.pvalue), float(test.statistic) / (len(first) * len(second))


def wilcoxon(first: Floats, second: Floats) -> tuple[float, float]:
    """The two-sided p-value of the signed-rank test for costs that are paired by instance.

    Each difference is relative to the pair's sum, so that large instances weigh no more than small
    ones. The second result is the share of the signed ranks that favour `first`.
    """
    from scipy import stats

    differ = first != second
    if not differ.any():
        return 1.0, 0.5
    differences = (first - second)[differ] / (first + second)[differ]
    ranks = stats.rankdata(np.abs(differences))
    p_value = stats.wilcoxon(differences).pvalue if len(differences) > 1 else 1.0
    return float(p_value), float(ranks[differences < 0].sum() / ranks.sum())


class Friedman(NamedTuple):
    #: For each algorithm. The least cost on an instance has rank 1, and ties share their ranks.
    mean_ranks: Floats
    statistic: float
    p_value: float


def friedman(costs: Floats) -> Friedman:
    """Friedman's test, corrected for ties, on a cost for each (instance, algorithm).

    SciPy's own refuses two algorithms, for which the statistic is as well defined.
    """
    from scipy import stats

    ranks = stats.rankdata(costs, axis=1)
    freedom = costs.shape[1] - 1
    centred = ranks - ranks.mean()
    if not centred.any():
        return Friedman(ranks.mean(axis=0), 0.0, 1.0)
    statistic = float(freedom * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    return Friedman(ranks.mean(axis=0), statistic, float(stats.chi2.sf(statistic, freedom)))
