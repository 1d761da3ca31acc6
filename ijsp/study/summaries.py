"""The paper's tables, from the rows of a finished study."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

from ijsp._model import criteria
from ijsp._model.choices import RANKINGS, VARIANTS, CriterionName, VariantName
from ijsp.interval import Interval
from ijsp.solver.genetic.setup import goal_of
from ijsp.study import costless
from ijsp.study.bounds import Bound, percent_above, reaches
from ijsp.study.consensus import SIGNIFICANCE, borda_count, kruskal_wallis, rank_variants
from ijsp.study.runs import WIDENINGS, Row
from ijsp.study.tables import Cell, Table


def _chain(ranking: Iterable[Iterable[str]]) -> str:
    return " > ".join(" = ".join(group) for group in ranking)


class Summary:
    """The runs, grouped by instance, variant and widening."""

    def __init__(self, rows: Iterable[Row], criterion: CriterionName) -> None:
        self.criterion, self.title = criterion, criteria.BY_NAME[criterion].title
        self._groups: dict[tuple[str, str, tuple[int, int]], list[Row]] = defaultdict(list)
        for row in rows:
            self._groups[row.base, row.variant, (row.duration_widening, row.due_widening)].append(
                row
            )
        self.names = list(dict.fromkeys(name for name, _, _ in self._groups))
        self.is_widened = any(widening != (0, 0) for _, _, widening in self._groups)

    def values(
        self, column: str, name: str, variant: VariantName, widening: tuple[int, int] = (0, 0)
    ) -> list[float]:
        return [getattr(row, column) for row in self._groups[name, variant, widening]]

    def epsilon(self, name: str, variant: VariantName, widening: tuple[int, int] = (0, 0)) -> float:
        """The mean ε × 1000."""
        return 1000 * fmean(self.values("epsilon", name, variant, widening))

    def best(self, name: str, variant: VariantName, widening: tuple[int, int] = (0, 0)) -> Row:
        """The best run by the variant's own measure."""
        rows, (objective, ranking) = self._groups[name, variant, widening], goal_of(variant)
        if objective == "crisp":
            return min(rows, key=lambda row: row.predicted)
        return min(rows, key=lambda row: Interval(row.lower, row.upper).key(ranking))

    def _is_costless(self, name: str) -> bool:
        """Whether every run on an instance has the cost 0 by its variant's own measure."""
        groups = (rows for (base, _, _), rows in self._groups.items() if base == name)
        return not any(row.predicted for rows in groups for row in rows)

    def costless_remark(self) -> str:
        names = list(filter(self._is_costless, self.names))
        return costless.remark(names, len(self.names), self.criterion)

    def tables(self, bounds: dict[str, Bound]) -> dict[str, Table]:
        rankings = {n: rank_variants({v: self.epsilon(n, v) for v in RANKINGS}) for n in self.names}
        points = borda_count(rankings.values())
        consensus = _chain(rank_variants({variant: -score for variant, score in points.items()}))
        optima = {name: bound.value for name, bound in bounds.items() if self._is_met(name, bound)}
        tables = {
            "table2": self._costs(bounds, optima),
            **({"optima": self._distances(optima)} if optima else {}),
            "table3": self._robustness(),
            "table4": Table(
                "The rankings by mean ε on each instance",
                ("instance", "ranking"),
                tuple((name, _chain(ranking)) for name, ranking in rankings.items()),
                f"Borda consensus: {consensus}.",
            ),
            "borda": Table("The Borda count", ("variant", "points"), tuple(points.items())),
            "executed": self._executed(),
        }
        return tables | ({"sensitivity": self._sensitivity()} if self.is_widened else {})

    def _is_met(self, name: str, bound: Bound) -> bool:
        """Whether the bound is the optimum: the exact method or a run has a schedule there."""
        best = self.best(name, "mp")
        return bound.status == "optimal" or reaches(best.predicted, bound.value)

    def _costs(self, bounds: dict[str, Bound], optima: dict[str, float]) -> Table:
        header = ["instance", "best_lower", "best_upper", "best_midpoint", "mean_midpoint"]
        header += ["seconds", "lower_bound", "bound_status"] if bounds else ["seconds"]
        rows: list[tuple[Cell, ...]] = []
        bold, daggers = set(), set()
        for index, name in enumerate(self.names):
            best = self.best(name, "mp")
            means = (fmean(self.values(column, name, "mp")) for column in ("predicted", "seconds"))
            bound: tuple[Cell, ...] = bounds.get(name, (None, None) if bounds else ())
            if name in optima:
                bound = optima[name], "optimal"
                daggers.add((index, header.index("lower_bound")))
                if reaches(best.predicted, optima[name]):
                    bold.add((index, header.index("best_midpoint")))
            rows.append((name, best.lower, best.upper, best.predicted, *means, *bound))
        note = "Seconds are the mean of a run."
        if bounds:
            note += " No midpoint is below the lower bound."
        if optima:
            note += " † The proven optimum; a best midpoint that reaches it is bold."
        title = f"{self.title.capitalize()} and CPU time of the variant mp"
        return Table(title, tuple(header), tuple(rows), note, frozenset(bold), frozenset(daggers))

    def _distances(self, optima: dict[str, float]) -> Table:
        rows: list[tuple[Cell, ...]] = []
        for name in filter(optima.__contains__, self.names):
            optimum, midpoints = optima[name], self.values("predicted", name, "mp")
            best, mean = min(midpoints), fmean(midpoints)
            gaps = percent_above(best, optimum), percent_above(mean, optimum)
            reached = sum(reaches(midpoint, optimum) for midpoint in midpoints)
            rows.append((name, optimum, best, mean, *gaps, reached, len(midpoints)))
        midpoint_columns = "optimum", "best_midpoint", "mean_midpoint"
        return Table(
            "The variant mp against the proven optima",
            ("instance", *midpoint_columns, "best_gap", "mean_gap", "optimal_runs", "runs"),
            tuple(rows),
            "Gaps are in per cent of the optimum.",
        )

    def _robustness(self) -> Table:
        rows: list[tuple[Cell, ...]] = []
        bold, daggers = set(), set()
        for index, name in enumerate(self.names):
            means = {variant: self.epsilon(name, variant) for variant in VARIANTS}
            samples = {variant: self.values("epsilon", name, variant) for variant in VARIANTS}
            best, *equals = rank_variants(means)[0]
            if self._is_costless(name) or 1 + len(equals) == len(VARIANTS):
                rows.append((name, *means.values(), "", " ".join(VARIANTS)))  # none is the best
                continue
            alike = [
                variant
                for variant in VARIANTS
                if variant != best
                and kruskal_wallis(samples[variant], samples[best]) >= SIGNIFICANCE
            ]
            bold |= {(index, 1 + VARIANTS.index(variant)) for variant in (best, *equals)}
            daggers |= {(index, 1 + VARIANTS.index(variant)) for variant in alike}
            rows.append((name, *means.values(), best, " ".join(alike)))
        note = f"† A Kruskal-Wallis test finds no difference from the best at p < {SIGNIFICANCE}."
        return Table(
            "Mean ε × 1000",
            ("instance", *VARIANTS, "best", "not_different"),
            tuple(rows),
            f"{note} {self.costless_remark()}".strip(),
            frozenset(bold),
            frozenset(daggers - bold),
        )

    def _executed(self) -> Table:
        columns = "predicted", "executed_mean", "executed_median", "executed_p95"
        return Table(
            f"Executed {self.title}",
            ("instance", "variant", *columns),
            tuple(
                (name, variant, *(fmean(self.values(column, name, variant)) for column in columns))
                for name in self.names
                for variant in VARIANTS
            ),
            "Means over the runs. ε rewards a pessimistic prediction; these figures do not.",
        )

    def _sensitivity(self) -> Table:
        return Table(
            "Mean ε × 1000 with wider intervals",
            ("instance", "duration_widening", "due_widening", *VARIANTS),
            tuple(
                (name, *widening, *(self.epsilon(name, variant, widening) for variant in VARIANTS))
                for name in self.names
                for widening in WIDENINGS
            ),
            "Widenings are in per cent of the original widths.",
        )
