"""One run of a study, and its row of results."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

from ijsp._model.choices import CriterionName, VariantName
from ijsp._native import seeds
from ijsp._version import __version__
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.simulation import simulate
from ijsp.solver.genetic.setup import GeneticSetup, goal_of
from ijsp.solver.result import Result
from ijsp.solver.solve import solve

#: Percentages added to the widths of the durations and of the due dates.
WIDENINGS = [(durations, due) for durations in (0, 20, 40) for due in (0, 10, 20)]


@dataclass(frozen=True)
class Row:
    """One run of a study, which is one line of its runs.csv.

    Attributes
    ----------
    instance
        The instance's name. A widened instance is named like ``i-ft10+20%+10%``.
    variant
        The variant of the GA, one of `VARIANTS`.
    run
        The run's number, from 0.
    lower
        The lower bound of the schedule's cost.
    upper
        The upper bound of the schedule's cost.
    predicted
        The a-priori cost, as in `Result`.
    epsilon
        The mean ε, as in `Simulation.epsilon`.
    seconds
        The CPU seconds of the GA.
    executed_mean
        The mean executed cost over the scenarios.
    executed_median
        The median of the executed cost.
    executed_p95
        The 95% quantile of the executed cost.
    evaluations
        How many schedules the GA evaluated.
    base
        The name of the instance before any widening.
    duration_widening
        The percentage that was added to the widths of the durations.
    due_widening
        The percentage that was added to the widths of the due dates.
    seed
        The seed with which `solve` repeats the run.
    scenario_seed
        The seed with which `simulate` repeats the scenarios.
    sequence
        The schedule's own sequence.
    machines
        The machine of each task; empty unless tasks have alternatives.
    """

    instance: str
    variant: VariantName
    run: int
    lower: float
    upper: float
    predicted: float
    epsilon: float
    seconds: float
    executed_mean: float
    executed_median: float
    executed_p95: float
    evaluations: int
    base: str
    duration_widening: int
    due_widening: int
    seed: int
    scenario_seed: int
    sequence: tuple[int, ...] = field(repr=False)
    machines: tuple[int, ...] = field(default=(), repr=False)

    @property
    def key(self) -> tuple[str, str, int]:
        """The instance, the variant and the run, which together identify the row."""
        return self.instance, self.variant, self.run


class Case(NamedTuple):
    """An instance of the study, or a widened version of one."""

    name: str
    base: str
    widening: tuple[int, int]
    instance: Instance
    criterion: CriterionName


def cases_of(
    name: str, instance: Instance, criterion: CriterionName, sensitivity: bool
) -> list[Case]:
    widened = [
        Case(f"{name}+{a}%+{b}%", name, (a, b), instance.widened(a / 100, b / 100), criterion)
        for a, b in (WIDENINGS[1:] if sensitivity else ())
    ]
    return [Case(name, name, (0, 0), instance, criterion), *widened]


def uninterrupted(result: Result) -> Result:
    """Passes Ctrl-C on, since a run that it cut short must not count."""
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def check_version(version: str) -> None:
    """Refuses work from a sender that has another `version` of ijsp."""
    if version != __version__:
        raise InputError(f"a worker has ijsp {__version__}, but the study runs on {version}")


def evolve(
    instance: Instance, criterion: CriterionName, setup: GeneticSetup, seed: int, version: str
) -> Result:
    """One run of the GA, wherever it is sent. `version` is that of the sender."""
    check_version(version)
    objective, ranking = goal_of(setup.variant)
    return uninterrupted(
        solve(instance, "ga", objective, ranking, seed, threads=1, criterion=criterion, setup=setup)
    )


def perform(
    case: Case, setup: GeneticSetup, run: int, study_seed: int, scenarios: int, version: str
) -> Row:
    seed = seeds.derive("run", study_seed, case.name, setup.variant, run)
    # Every schedule of an instance, widened or not, meets the same random numbers.
    scenario_seed = seeds.derive("scenarios", study_seed, case.base)
    began = time.thread_time()
    result = evolve(case.instance, case.criterion, setup, seed, version)
    seconds = round(time.thread_time() - began, 6)
    executed = simulate(
        result.schedule,
        scenarios,
        scenario_seed,
        predicted=result.predicted,
        criterion=case.criterion,
    )
    median, p95 = executed.quantile([0.5, 0.95]).tolist()
    lower, upper = result.cost
    return Row(
        *(case.name, setup.variant, run, lower, upper, result.predicted, executed.epsilon, seconds),
        *(executed.mean, median, p95, result.evaluations, case.base, *case.widening),
        *(seed, scenario_seed, tuple(result.schedule.sequence.tolist())),
        () if case.instance._alternatives is None else tuple(result.schedule.machines.tolist()),
    )
