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
#: What `Interval.key` gives: exact, and with the ranking's tie-break.
_Key: TypeAlias = tuple[Fraction, Fraction]


class Reference(NamedTuple):
    """What the gaps on one instance are measured from."""

    value: float
    source: Literal["optimum", "given", "best found"]


class Pair(NamedTuple):
    """The outcome of a rank test of two algorithms."""

    first: str
    second: str
    #: Above 0.5 if the test leans towards `first`.
    effect: float
    p_value: float
    #: The p-value after Holm's correction for all the pairs.
    p_holm: float

    @property
    def better(self) -> str:
        """The label of the significantly better algorithm, or an empty one."""
        if self.p_holm >= SIGNIFICANCE:
            return ""
        return self.first if self.effect > 0.5 else self.second


def _all_pairs(
    samples: Mapping[str, Floats], test: Callable[[Floats, Floats], tuple[float, float]]
) -> list[Pair]:
    labels = list(combinations(samples, 2))
    outcomes = [test(samples[first], samples[second]) for first, second in labels]
    corrected = significance.holm([p_value for p_value, _ in outcomes])
    return [
        Pair(*pair, effect, p_value, p_holm)
        for pair, (p_value, effect), p_holm in zip(labels, outcomes, corrected, strict=True)
    ]


def _levels(keys: Mapping[str, list[_Key]]) -> dict[str, Floats]:
    """Each key's place among all the different ones, which is all that a rank test needs."""
    ordered = sorted({key for own in keys.values() for key in own})
    places = {key: float(place) for place, key in enumerate(ordered)}
    return {label: np.array([places[key] for key in own]) for label, own in keys.items()}


def _mean_key(keys: list[_Key]) -> _Key:
    """The key of the mean interval, since keys are linear in the bounds."""
    return mean(first for first, _ in keys), mean(second for _, second in keys)


def not_beaten_by(label: str, pairs: Iterable[Pair]) -> list[str]:
    """The other algorithms, less those that `label` is significantly better than."""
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
        By instance and algorithm: the runs, their values, and the mean of those.
    pairs
        By instance, the Mann-Whitney tests of the runs' intervals, in the ranking's order.
    friedman, overall_pairs
        The tests across the instances: of the mean intervals in that order, and of `means`.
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
        self._places: dict[str, list[float]] = {}  # of the algorithms' mean intervals
        for name in self.names:
            keys = {label: self._keys(name, label) for label in self.labels}
            self.pairs[name] = _all_pairs(_levels(keys), significance.mann_whitney)
            places = _levels({label: [_mean_key(own)] for label, own in keys.items()})
            self._places[name] = [places[label].item() for label in self.labels]
        self.friedman = significance.friedman(np.array(list(self._places.values())))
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
        return not any(run.upper for label in self.labels for run in self.rows[name, label])

    def leaders(self, name: str) -> list[str]:
        """The algorithms with the best mean interval on an instance."""
        places = zip(self.labels, self._places[name], strict=True)
        return [label for label, place in places if place == 0]

    def wins(self, label: str) -> int:
        """On how many instances an algorithm is significantly better than each of the others."""
        return sum(bool(pairs) and not not_beaten_by(label, pairs) for pairs in self.pairs.values())

    def curves(self, name: str, label: str) -> list[Curve]:
        return [Curve(row.curve_seconds, row.curve_values) for row in self.rows[name, label]]

    def _reference(self, name: str) -> Reference:
        best, bound = self.best_found(name), self.bounds.get(name)
        if bound is not None and (bound.status == "optimal" or reaches(best, bound.value)):
            return Reference(bound.value, "optimum")
        if name in self.given:
            return Reference(self.given[name], "given")
        return Reference(best, "optimum" if best == 0 else "best found")
