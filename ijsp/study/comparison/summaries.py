"""The tables of a finished comparison."""

import math
from statistics import fmean, stdev

import numpy as np

from ijsp._model.curves import values_at
from ijsp.interval import Interval
from ijsp.study.bounds import percent_above, reaches
from ijsp.study.comparison.scores import Pair, Scores, not_beaten_by
from ijsp.study.consensus import SIGNIFICANCE
from ijsp.study.tables import Cell, Table

#: The rows of the table of convergence, in per cent of the budget.
_CHECKPOINTS = 1, 2, 5, 10, 20, 50, 100
_PAIR_COLUMNS = "first", "second", "effect", "p_value", "p_holm", "better"


def tables(scores: Scores) -> dict[str, Table]:
    """One algorithm has no tests, and one instance has none across the instances."""
    found = {"costs": _costs(scores), "references": _references(scores)}
    if len(scores.labels) > 1:
        found["tests"] = _tests(scores)
        if len(scores.names) > 1:
            found["ranks"] = _ranks(scores)
            found["friedman"] = _friedman(scores)
            found["overall_tests"] = _overall_tests(scores)
    return found | {"convergence": _convergence(scores)}


def _costs(scores: Scores) -> Table:
    header = (
        *("instance", "algorithm", "best_lower", "best_upper", "best", "mean", "deviation"),
        *("best_gap", "mean_gap", "reached", "seconds", "overruns"),
    )
    rows: list[tuple[Cell, ...]] = []
    bold, daggers = set(), set()
    for name in scores.names:
        leaders = scores.leaders(name)
        if len(leaders) == len(scores.labels):
            leaders = []
        alike = not_beaten_by(leaders[0], scores.pairs[name]) if leaders else []
        for label in scores.labels:
            if label in leaders:
                bold.add((len(rows), header.index("mean")))
            elif label in alike:
                daggers.add((len(rows), header.index("mean")))
            rows.append((name, label, *_summary_of_runs(scores, name, label)))
    return Table(
        f"The {scores.measure}",
        header,
        tuple(rows),
        "Gaps are in per cent of the reference, and reached counts the runs at or below it. "
        "Seconds are the mean CPU time of a run. The least mean is bold. "
        "† Not significantly worse than that.",
        frozenset(bold),
        frozenset(daggers),
    )


def _summary_of_runs(scores: Scores, name: str, label: str) -> tuple[Cell, ...]:
    runs, values = scores.rows[name, label], scores.values[name, label].tolist()
    costs = [Interval(run.lower, run.upper) for run in runs]
    best, mean, reference = min(values), scores.means[name, label], scores.references[name].value
    return (
        *min(costs, key=lambda cost: cost.key(scores.design.ranking)),
        best,
        mean,
        stdev(values) if len(values) > 1 else None,
        percent_above(best, reference),
        percent_above(mean, reference),
        sum(reaches(value, reference) for value in values),
        fmean(run.seconds for run in runs),
        sum(run.overran for run in runs),
    )


def _references(scores: Scores) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name, (value, source) in scores.references.items():
        bound = scores.bounds[name].value if name in scores.bounds else None
        rows.append((name, value, source, bound, scores.given.get(name), scores.best_found(name)))
    return Table(
        "The references of the gaps",
        ("instance", "reference", "source", "lower_bound", "given", "best_found"),
        tuple(rows),
        "The reference is the proven optimum, else the given value, else the best of all runs.",
    )


def _cells(pair: Pair) -> tuple[Cell, ...]:
    return *pair, pair.better


def _tests(scores: Scores) -> Table:
    return Table(
        "Mann-Whitney tests on each instance",
        ("instance", *_PAIR_COLUMNS),
        tuple((name, *_cells(pair)) for name, pairs in scores.pairs.items() for pair in pairs),
        "The effect is the chance that a run of the first beats one of the second. Holm's "
        f"correction is for the pairs of one instance, and better is named at p < {SIGNIFICANCE}.",
    )


def _ranks(scores: Scores) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for index in np.argsort(scores.friedman.mean_ranks, kind="stable"):
        label = scores.labels[index]
        gap = fmean(
            percent_above(scores.means[name, label], scores.references[name].value)
            for name in scores.names
        )
        rows.append((label, float(scores.friedman.mean_ranks[index]), gap, scores.wins(label)))
    return Table(
        "Ranks across the instances",
        ("algorithm", "mean_rank", "mean_gap", "wins"),
        tuple(rows),
        "Each instance ranks the algorithms by their means. Wins are the instances on which an "
        "algorithm is significantly better than all the others.",
    )


def _friedman(scores: Scores) -> Table:
    test = scores.friedman
    return Table(
        "Friedman's test of those ranks",
        ("instances", "algorithms", "statistic", "p_value"),
        ((len(scores.names), len(scores.labels), test.statistic, test.p_value),),
        "The p-value is from the chi-squared distribution, which is rough with few instances.",
    )


def _overall_tests(scores: Scores) -> Table:
    return Table(
        "Wilcoxon signed-rank tests across the instances",
        _PAIR_COLUMNS,
        tuple(map(_cells, scores.overall_pairs)),
        "On the relative differences of the means. The effect is the share of the signed ranks "
        "that favour the first. Holm's correction is for all pairs.",
    )


def _convergence(scores: Scores) -> Table:
    seconds = scores.design.seconds * (np.array(_CHECKPOINTS) / 100)
    rows: list[tuple[Cell, ...]] = []
    for name in scores.names:
        for label in scores.labels:
            means = values_at(scores.curves(name, label), seconds).mean(axis=0).tolist()
            rows.append((name, label, *(None if math.isnan(mean) else mean for mean in means)))
    return Table(
        "The mean of the best values after a share of the budget",
        ("instance", "algorithm", *(f"{share}%" for share in _CHECKPOINTS)),
        tuple(rows),
        "A cell is empty if some run had offered nothing by then.",
    )
