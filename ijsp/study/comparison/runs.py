"""One run of an algorithm, and its row of results."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ijsp._model.choices import CriterionName, RankingName
from ijsp._native import seeds
from ijsp.errors import InputError, RunError
from ijsp.instance import Instance
from ijsp.study.comparison.algorithms import Algorithm, described
from ijsp.study.comparison.budget import Budget, with_grace
from ijsp.study.comparison.isolation import isolated
from ijsp.study.folder import RunKey
from ijsp.study.runs import check_version


@dataclass(frozen=True)
class ComparisonRow:
    """One run of a comparison, which is one line of its runs.csv.

    Attributes
    ----------
    instance
        The instance's name.
    algorithm
        The algorithm's label.
    run
        The run's number, from 0.
    lower
        The lower bound of the best schedule's cost.
    upper
        The upper bound of the best schedule's cost.
    seconds
        The CPU seconds that the run took.
    overran
        Whether the run took more than 1.05 × its budget + 20 ms.
    seed
        The seed that the run's `Budget` had.
    curve_seconds
        The CPU seconds at which each better schedule was offered.
    curve_values
        The value of each such schedule, in what the ranking compares first.
    sequence
        The best schedule's own sequence.
    machines
        The machine of each task; empty unless tasks have alternatives.
    """

    instance: str
    algorithm: str
    run: int
    lower: float
    upper: float
    seconds: float
    overran: bool
    seed: int
    curve_seconds: tuple[float, ...] = field(repr=False)
    curve_values: tuple[float, ...] = field(repr=False)
    sequence: tuple[int, ...] = field(repr=False)
    machines: tuple[int, ...] = field(default=(), repr=False)

    @property
    def key(self) -> RunKey:
        """The instance, the algorithm and the run, which together identify the row."""
        return self.instance, self.algorithm, self.run


class Terms(NamedTuple):
    """What all the runs of a comparison have in common."""

    seconds: float
    seed: int
    criterion: CriterionName
    ranking: RankingName


def perform(
    key: RunKey, instance: Instance, algorithm: Algorithm, terms: Terms, version: str
) -> ComparisonRow:
    """One run, wherever it is sent. `version` is that of the sender."""
    check_version(version)
    name, label, run = key
    seed = seeds.derive("comparison", terms.seed, *key) % 2**31
    which = f"the algorithm {label}, in run {run} on {name} with the seed {seed}"
    function = algorithm.load()
    with isolated():
        budget = Budget(
            instance, terms.seconds, seed=seed, criterion=terms.criterion, ranking=terms.ranking
        )
        try:
            function(instance, budget)
        except InputError as error:
            raise type(error)(f"{which}: {described(error)}") from error
        except (Exception, SystemExit) as error:
            raise RunError(f"{which}: {described(error)}") from error
        seconds = round(budget.used(), 6)
    if (best := budget.best) is None:
        raise InputError(f"{which}: it returned without calling budget.offer(sequence)")
    lower, upper = best.cost(terms.criterion)
    curve_seconds, curve_values = budget._curve()
    return ComparisonRow(
        name,
        label,
        run,
        lower,
        upper,
        seconds,
        overran=seconds > with_grace(terms.seconds),
        seed=seed,
        curve_seconds=curve_seconds,
        curve_values=curve_values,
        sequence=tuple(best.sequence.tolist()),
        machines=() if instance._alternatives is None else tuple(best.machines.tolist()),
    )
