"""The numbers of a finished comparison: each run's value, the references, and the tests."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import combinations
from statistics import mean
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ijsp._model import criteria
from ijsp._model.curves import Curve
from ijsp._model.types import Floats
from ijsp.interval import Interval
from ijsp.study.bounds import Bound, reaches
from ijsp.study.comparison import significance
from ijsp.study.comparison.budget import value_of
from ijsp.study.comparison.design import Design
from ijsp.study.comparison.runs import ComparisonRow
from ijsp.study.consensus import SIGNIFICANCE

_MEASURES = {"mp": "midpoint", "yx": "midpoint", "lex1": "lower bound", "lex2": "upper bound"}
#: An interval's exact sort key from `Interval.key`: what the ranking compares first, and then the
#: ranking's tie-break. The better interval has the smaller key.
_Key: TypeAlias = tuple[Fraction, Fraction]


class Reference(NamedTuple):
    """What the gaps on one instance are measured from."""

    value: float
    source: Literal["optimum", "given", "best found"]


class Pair(NamedTuple):
    """The outcome of a rank test of two algorithms."""

    first: str
    second: str
    #: From 0 to 1, and above 0.5 if `first` tends to have the lower costs. It is Vargha and
    #: Delaney's effect size, or in Wilcoxon's test the share of the rank sum that favours `first`.
    effect: float
    p_value: float
    #: The p-value after Holm's correction for all the pairs.
    p_holm: float

    @property
    def better(self) -> str:
        """The label of the significantly better algorithm, or "" if neither is."""
        if self.p_holm >= SIGNIFICANCE:
            return ""
        return self.first if self.effect > 0.5 else self.second


def _all_pairs(
    samples: Mapping[str, Floats], test: Callable[[Floats, Floats], tuple[float, float]]
) -> list[Pair]:
    """Tests each pair of algorithms. `test` returns the p-value and the effect of two samples."""
    labels = list(combinations(samples, 2))
    outcomes = [test(samples[first], samples[second]) for first, second in labels]
    corrected = significance.holm([p_value for p_value, _ in outcomes])
    return [
        Pair(*pair, effect, p_value, p_holm)
        for pair, (p_value, effect), p_holm in zip(labels, outcomes, corrected, strict=True)
    ]


def _levels(keys: Mapping[str, list[_Key]]) -> dict[str, Floats]:
    """Replaces each key by its dense rank among the keys of all algorithms, with 0 for the best.

    A rank test needs only the order, so it can take these floats in the place of the exact keys.
    """
    ordered = sorted({key for own in keys.values() for key in own})
    positions = {key: float(position) for position, key in enumerate(ordered)}
    return {label: np.array([positions[key] for key in own]) for label, own in keys.items()}


def _mean_key(keys: list[_Key]) -> _Key:
    """The key of the mean interval, since keys are linear in the bounds."""
    return mean(first for first, _ in keys), mean(second for _, second in keys)


def not_beaten_by(label: str, pairs: Iterable[Pair]) -> list[str]:
    """The other algorithms that `label` is not significantly better than."""
    return [
        pair.second if pair.first == label else pair.first
        for pair in pairs
        if label in (pair.first, pair.second) and pair.better != label
    ]


class Scores:
    """The runs by instance and algorithm. A run's value is what the ranking compares first.

    Attributes
    ----------
    rows, values, means
        By (instance name, algorithm label): the runs, their values, and the mean value.
    bounds, given
        By instance name: the exact method's lower bound, and the user's reference value. An
        instance may have neither.
    pairs
        By instance name: the Mann-Whitney test of each pair of algorithms. The tests order the
        runs' intervals by the ranking, with its tie-break.
    friedman
        Friedman's test across the instances. On each instance, it orders the algorithms' mean
        intervals by the ranking, with its tie-break.
    overall_pairs
        Wilcoxon's signed-rank test of each pair of algorithms, on `means` across the instances.
    """

    def __init__(
        self,
        design: Design,
        rows: Iterable[ComparisonRow],
        bounds: Mapping[str, Bound],
        given: Mapping[str, float],
    ) -> None:
        self.design, self.bounds, self.given = design, bounds, given
        self.names, self.labels = list(design.instances), design.algorithms
        self.title = criteria.BY_NAME[design.criterion].title
        self.measure = f"{_MEASURES[design.ranking]} of the {self.title}"

        self.rows: dict[tuple[str, str], list[ComparisonRow]] = defaultdict(list)
        for row in rows:
            self.rows[row.instance, row.algorithm].append(row)
        self.values = {
            key: np.array([value_of(Interval(r.lower, r.upper), design.ranking) for r in runs])
            for key, runs in self.rows.items()
        }
        self.means: dict[tuple[str, str], float] = {
            key: mean(values.tolist()) for key, values in self.values.items()
        }
        self.references = {name: self._reference(name) for name in self.names}

        self.pairs: dict[str, list[Pair]] = {}
        # By instance name: the dense rank of each algorithm's mean interval, with 0 for the best.
        self._positions: dict[str, list[float]] = {}
        for name in self.names:
            keys = {label: self._keys(name, label) for label in self.labels}
            self.pairs[name] = _all_pairs(_levels(keys), significance.mann_whitney)
            positions = _levels({label: [_mean_key(own)] for label, own in keys.items()})
            self._positions[name] = [positions[label].item() for label in self.labels]
        self.friedman = significance.friedman(np.array(list(self._positions.values())))
        means = {
            label: np.array([self.means[name, label] for name in self.names])
            for label in self.labels
        }
        self.overall_pairs = _all_pairs(means, significance.wilcoxon)

    def _keys(self, name: str, label: str) -> list[_Key]:
        runs = self.rows[name, label]
        return [Interval(run.lower, run.upper).key(self.design.ranking) for run in runs]

    def samples(self, name: str) -> dict[str, Floats]:
        """The values of each algorithm's runs on an instance."""
        return {label: self.values[name, label] for label in self.labels}

    def best_found(self, name: str) -> float:
        return float(min(values.min() for values in self.samples(name).values()))

    def is_costless(self, name: str) -> bool:
        """Whether every run on an instance has the cost [0, 0]."""
        return not any(run.upper for label in self.labels for run in self.rows[name, label])

    def leaders(self, name: str) -> list[str]:
        """The algorithms with the best mean interval on an instance."""
        positions = zip(self.labels, self._positions[name], strict=True)
        return [label for label, position in positions if position == 0]

    def wins(self, label: str) -> int:
        """On how many instances an algorithm is significantly better than each of the others."""
        return sum(bool(pairs) and not not_beaten_by(label, pairs) for pairs in self.pairs.values())

    def curves(self, name: str, label: str) -> list[Curve]:
        return [Curve(row.curve_seconds, row.curve_values) for row in self.rows[name, label]]

    def _reference(self, name: str) -> Reference:
        """The proven optimum, else the given value, else the best value of all runs.

        A run that reaches the lower bound proves it optimal, and no cost is below 0.
        """
        best, bound = self.best_found(name), self.bounds.get(name)
        if bound is not None and (bound.status == "optimal" or reaches(best, bound.value)):
            return Reference(bound.value, "optimum")
        if name in self.given:
            return Reference(self.given[name], "given")
        return Reference(best, "optimum" if best == 0 else "best found")
