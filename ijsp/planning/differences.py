"""What differs between the two plans of a what-if, and how sure that is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ijsp._model.types import Floats, Integers
from ijsp._replanning.matching import matching_jobs
from ijsp.instance import Instance
from ijsp.planning.sides import Outcome
from ijsp.planning.trials import ROUNDING, STUDENT_T

#: The normal quantile of a two-sided 95% interval.
_NORMAL_Z = 1.96


class Rows(NamedTuple):
    """The jobs of both shops: those of the first, and then those that only the second has."""

    names: list[str]
    #: Each row's job in that shop, or -1.
    before: Integers
    after: Integers

    @classmethod
    def of(cls, shop: Instance, changed: Instance) -> "Rows":
        added = np.flatnonzero(matching_jobs(changed, shop) < 0)
        return cls(
            [*map(shop.job_name, range(shop.num_jobs)), *map(changed.job_name, added.tolist())],
            np.append(np.arange(shop.num_jobs), np.full(len(added), -1)),
            np.append(matching_jobs(shop, changed), added),
        )


def by_row(values: Floats, jobs: Integers, missing: float = np.nan) -> Floats:
    """Rearranges the last axis from a shop's jobs to the rows, with one side of `Rows`."""
    return np.where(jobs >= 0, values[..., jobs], missing)


def likely_done(completions: Floats) -> Floats:
    """Each job's median over the scenarios, as `Simulation.completion_quantile` gives it.

    The median is the completion in one of the scenarios. A mean may fall in closed hours.
    """
    return np.asarray(np.quantile(completions, 0.5, axis=0, method="inverted_cdf"))


class Shift(NamedTuple):
    """The mean of `after - before` over the scenarios, and the standard error of that mean."""

    mean: Floats
    standard_error: Floats

    @classmethod
    def between(cls, before: Floats, after: Floats) -> "Shift":
        """The first axis is that of the scenarios, of which one side may have kept fewer."""
        count = min(len(before), len(after))
        before, after = before[:count], after[:count]
        shifts = after - before
        noise = 2 * ROUNDING * np.maximum(np.abs(before), np.abs(after)).mean(axis=0)
        mean, error = shifts.mean(axis=0), shifts.std(axis=0, ddof=1) / np.sqrt(count)
        return cls(np.where(np.abs(mean) <= noise, 0, mean), np.where(error <= noise, 0, error))

    def error(self, trials: Sequence["Shift"]) -> Floats:
        """Half the width of a 95% interval around the mean, for the sampling and the search.

        The trials' means have a confidence interval of their own. The search's part of the error
        reaches from this mean to the far end of that interval.
        """
        offsets = np.array([trial.mean for trial in trials]) - self.mean
        spread = STUDENT_T * offsets.std(axis=0, ddof=1) / np.sqrt(len(trials))
        of_search = np.abs(offsets.mean(axis=0)) + spread
        return np.asarray(np.hypot(_NORMAL_Z * self.standard_error, of_search))


class Shifts(NamedTuple):
    """Of the cost, and for each row of the job's completion and of its weighted tardiness."""

    cost: Shift
    completion: Shift
    tardiness: Shift

    @classmethod
    def between(
        cls, outcomes: Sequence[Outcome], shops: Sequence[Instance], rows: Rows
    ) -> "Shifts":
        """`outcomes` and `shops` have the side before the change, and then the side after it."""
        completions, tardiness = [], []
        for outcome, shop, jobs in zip(outcomes, shops, (rows.before, rows.after), strict=True):
            completions.append(by_row(outcome.completions, jobs))
            tardiness.append(by_row(outcome.tardiness * shop.weights, jobs, missing=0))
        costs = [outcome.costs for outcome in outcomes]
        return cls(*(Shift.between(*values) for values in (costs, completions, tardiness)))

    def errors(self, trials: Sequence["Shifts"]) -> list[Floats]:
        """`Shift.error` of each field."""
        return list(map(Shift.error, self, zip(*trials, strict=True)))
