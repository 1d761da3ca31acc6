"""Monte Carlo robustness: executing a schedule in sampled scenarios."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.choices import EXECUTIONS, CriterionName, DistributionName, ExecutionName
from ijsp._model.scenarios import MAX_SCENARIOS, Drawn, Given, ScenariosLike, checked, drawn, width
from ijsp._model.types import Floats, Immutable
from ijsp._native import sampling
from ijsp._native.compiled import compiled
from ijsp._native.executions import FloorPlan, execute
from ijsp._native.parallel import map_blocks
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.schedule import Schedule

DEFAULT_TAIL = 0.1
#: The share of the scenarios in which the date holds that outputs give for each job.
SAFE_LEVEL = 0.95
_MOST_COMPLETIONS = 20_000_000


class Simulation(Immutable):
    """What happened to one schedule in many scenarios. `simulate` makes it.

    Attributes
    ----------
    criterion
        The criterion of `costs`, and so of ε, the mean and the quantiles.
    costs
        The executed cost of each scenario, with shape (scenarios,).
    predicted
        The a-priori cost that `epsilon` compares with.
    late_probabilities
        The share of the scenarios in which each job ends after its due date, with shape (jobs,).
    execution
        How the schedule was executed: ``"fixed"`` or ``"floor"``, as in `simulate`.
    distribution
        The distribution of the durations, as in `simulate`; None for your own scenarios.
    correlation
        The correlation of the durations, as in `simulate`; None for your own scenarios.
    """

    criterion: CriterionName = criteria.TARDINESS.name
    costs: Floats
    predicted: float
    late_probabilities: Floats
    execution: ExecutionName = "fixed"
    distribution: DistributionName | None = None
    correlation: float | None = None
    _drawn: Drawn | None = None  # from which the same scenarios can be drawn again
    _for_tardiness: Callable[[], Simulation] | None = None
    _completions: Callable[[], Floats] | None = None

    def __init__(self, tardiness: Floats, predicted: float, late_probabilities: Floats) -> None:
        self._fill(costs=tardiness, predicted=predicted, late_probabilities=late_probabilities)

    @cached_property
    def tardiness(self) -> Floats:
        """The executed total weighted tardiness, under any criterion, with shape (scenarios,)."""
        return self.costs if self._for_tardiness is None else self._for_tardiness().costs

    def __setstate__(self, state: dict[str, object]) -> None:
        if "costs" in state:
            super().__setstate__(state)
        else:  # pickled before there were other criteria
            Simulation.__init__(self, **state)  # type: ignore[arg-type]

    @cached_property
    def epsilon(self) -> float:
        """The paper's mean ε: the mean of max(0, executed − predicted) / predicted.

        Where `predicted` is 0, ε is 0 if no scenario has a cost, and infinite otherwise.
        """
        return self._relative_mean(lambda errors: np.maximum(errors, 0))

    @cached_property
    def two_sided_epsilon(self) -> float:
        """The mean of |executed − predicted| / predicted, or `epsilon` where `predicted` is 0."""
        return self._relative_mean(np.abs)

    def _relative_mean(self, deviation: Callable[[Floats], Floats]) -> float:
        """The mean of deviation(executed − predicted) / predicted."""

        def total_in(block: slice) -> float:
            return float(deviation(self.costs[block] - self.predicted).sum())

        total = math.fsum(map_blocks(total_in, len(self.costs), 2**16, threads=1))
        if self.predicted == 0:
            return math.inf if total else 0.0
        return total / len(self.costs) / self.predicted

    @cached_property
    def mean(self) -> float:
        """The mean executed cost."""
        return self._within_range(self.costs.mean())

    @overload
    def quantile(self, level: float) -> float: ...
    @overload
    def quantile(self, level: ArrayLike) -> Floats: ...
    def quantile(self, level: Any) -> float | Floats:
        """A quantile of the executed cost, interpolated between the scenarios.

        Parameters
        ----------
        level
            A share from 0 to 1, or an array of shares, which gives an array of the same shape.
        """
        levels = [arguments.real("level", each, 0, 1) for each in np.ravel(level)]
        values = np.quantile(self.costs, levels).reshape(np.shape(level))
        return values if values.ndim else float(values)

    def completion_quantile(self, level: float) -> Floats:
        """The time by which each job is complete in a share of the scenarios.

        Only the first 20 million / jobs scenarios count.

        Parameters
        ----------
        level
            The share, from 0 to 1.

        Returns
        -------
        numpy.ndarray
            Times in the shop's unit, with shape (jobs,). `Instance.dates` turns them into dates.
        """
        level = arguments.real("level", level, 0, 1)
        if self._completions is None:
            raise InputError("only a result of simulate knows when its jobs are complete")
        ends = self._completions()  # a new array, which may be sorted in place
        return np.asarray(
            np.quantile(ends, level, axis=0, method="inverted_cdf", overwrite_input=True)
        )

    def cvar(self, tail: float = DEFAULT_TAIL) -> float:
        """The mean cost of the worst scenarios, which is the conditional value at risk.

        Parameters
        ----------
        tail
            The share of the scenarios that count, above 0 and up to 1.
        """
        size = arguments.positive("tail", tail, 1) * len(self.costs)
        edge = len(self.costs) - math.ceil(size)
        worst = np.partition(self.costs, edge)[edge:]
        # The scenario at the edge counts only for the part of it that is in the tail.
        return self._within_range(worst[0] + (worst - worst[0]).sum() / size)

    def _within_range(self, average: float) -> float:
        """Rounding must not carry an average of equal values away from them."""
        return float(min(max(average, self.costs.min()), self.costs.max()))

    def __repr__(self) -> str:
        runs = f"{len(self.costs)} scenarios{' on the floor' if self.execution == 'floor' else ''}"
        return f"Simulation({runs}, mean={self.mean:.6g}, epsilon={self.epsilon:.4g})"


def simulate(
    schedule: Schedule,
    scenarios: ScenariosLike = 1000,
    seed: int = 0,
    threads: int | None = 1,
    predicted: float | None = None,
    *,
    criterion: CriterionName | None = None,
    distribution: DistributionName = "uniform",
    correlation: float = 0.0,
    execution: ExecutionName = "fixed",
) -> Simulation:
    """Executes a schedule with sampled durations and due dates.

    A draw depends only on the seed, the scenario's number and the task, so schedules that are
    simulated with one seed meet the same scenarios, under either execution.

    Parameters
    ----------
    schedule
        The schedule to execute.
    scenarios
        How many scenarios to draw, or your own durations and due dates, in the shapes that
        `sample_scenarios` returns. Your values may lie outside the intervals.
    seed
        The seed of the scenarios.
    threads
        The number of threads, or None for all cores. The result does not depend on the number.
    predicted
        The cost that ε compares with; by default the midpoint of the schedule's interval. Pass
        ``result.predicted`` for a schedule of another objective.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.
    distribution
        How each duration is drawn from its interval: ``"uniform"``, or ``"triangular"`` with the
        peak at `Instance.likely_durations`. Due dates are always uniform.
    correlation
        From 0 to 1: how much the tasks' durations rise and fall together. They keep their
        distributions, and share a Gaussian copula with this correlation. Waits, set-ups and due
        dates stay independent.
    execution
        With ``"fixed"``, each machine and each crew keeps the schedule's order, and waits for a
        task that is late. With ``"floor"``, a free machine takes, of the tasks that wait for it and
        can start, the one that the schedule starts first. The cost on the floor may lie outside the
        schedule's interval.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 2, 6)]], due_dates=[5])  # late in a quarter of the cases
    >>> runs = ijsp.simulate(ijsp.Schedule(shop, [0]), scenarios=100_000)
    >>> runs.late_probabilities.round(2).tolist()
    [0.25]
    >>> runs.completion_quantile(0.95).round(1).tolist()
    [5.8]
    """
    instance = arguments.instance_of("schedule", schedule, Schedule).instance
    source = checked(instance, scenarios, seed, distribution, correlation)
    threads = arguments.threads(threads)
    execution = arguments.choice("execution", execution, EXECUTIONS)
    name = criteria.chosen(criterion, instance.due_dates).name
    if predicted is not None:
        predicted = arguments.real("predicted", predicted, 0)
    if isinstance(source, Given):
        return _in_given(schedule, source, threads, name, predicted, execution)
    simulation = executed(schedule, source, threads, name, predicted, execution=execution)
    simulation._fill(_completions=partial(_completions, schedule, source, execution))
    if name != criteria.TARDINESS.name:
        again = partial(
            executed, schedule, source, threads, criteria.TARDINESS.name, None, execution=execution
        )
        simulation._fill(criterion=name, _for_tardiness=again)
    return simulation


def _in_given(
    schedule: Schedule,
    given: Given,
    threads: int,
    name: CriterionName,
    predicted: float | None,
    execution: ExecutionName,
) -> Simulation:
    """The user may change the arrays afterwards, so one pass takes all that can be asked later."""
    ends = _room_for_ends(schedule.instance, given.size)
    tardiness = None if name == criteria.TARDINESS.name else np.empty(given.size)
    simulation = executed(
        schedule, given, threads, name, predicted, ends, tardiness, execution=execution
    )
    simulation._fill(_completions=partial(compiled(schedule.instance).ticks.time_unit.value, ends))
    if tardiness is not None:
        late = simulation.late_probabilities
        other = partial(Simulation, tardiness, schedule.tardiness.midpoint, late)
        simulation._fill(criterion=name, _for_tardiness=other)
    return simulation


def simulated(schedule: Schedule, given: Simulation | None) -> Simulation:
    """The checked argument `simulation`, or its default."""
    if given is None:
        return simulate(schedule)
    if (
        len(arguments.instance_of("simulation", given, Simulation).late_probabilities)
        != schedule.instance.num_jobs
    ):
        raise InputError("simulation must be of this schedule")
    return given


def _room_for_ends(instance: Instance, scenarios: int) -> Floats:
    """A row of the jobs' ends for each of the scenarios that count for their quantiles."""
    return np.empty((min(scenarios, _MOST_COMPLETIONS // instance.num_jobs), instance.num_jobs))


def _completions(schedule: Schedule, source: Drawn, execution: ExecutionName = "fixed") -> Floats:
    """Drawn scenarios can be drawn again, so the jobs' ends wait until they are asked for."""
    ends = _room_for_ends(schedule.instance, source.size)
    first = source._replace(size=len(ends))
    executed(schedule, first, 1, criteria.TARDINESS.name, None, ends, execution=execution)
    return compiled(schedule.instance).ticks.time_unit.value(ends)


def executed(
    schedule: Schedule,
    source: Drawn | Given,
    threads: int,
    name: CriterionName,
    predicted: float | None,
    ends: Floats | None = None,
    tardiness: Floats | None = None,
    *,
    execution: ExecutionName = "fixed",
) -> Simulation:
    """The costs under the named criterion, for arguments that are checked.

    `ends`, from `_room_for_ends`, gets the ticks at which the jobs end. With it, `tardiness` gets
    that of each scenario.
    """
    instance, criterion = schedule.instance, criteria.BY_NAME[name]
    bounds = schedule.tardiness if criterion == criteria.TARDINESS else schedule.cost(name)
    predicted = bounds.midpoint if predicted is None else predicted
    genes = schedule._genes
    floor = FloorPlan.of(instance, genes, schedule.starts) if execution == "floor" else None
    costs, late = execute(
        instance,
        genes,
        source,
        criterion,
        (bounds.lower, bounds.upper),
        threads,
        floor,
        ends,
        tardiness,
    )
    simulation = Simulation(costs, predicted, late / source.size)
    simulation._fill(execution=execution)
    if isinstance(source, Drawn):
        distribution = "triangular" if source.is_triangular else "uniform"
        simulation._fill(distribution=distribution, correlation=source.correlation, _drawn=source)
    return simulation


def sample_scenarios(
    instance: Instance,
    scenarios: int,
    seed: int = 0,
    *,
    distribution: DistributionName = "uniform",
    correlation: float = 0.0,
) -> tuple[Floats, Floats]:
    """The durations and the due dates that `simulate` draws with the same arguments.

    Parameters
    ----------
    instance
        The shop.
    scenarios
        How many scenarios to draw.
    seed
        The seed of the scenarios.
    distribution
        How each duration is drawn from its interval: ``"uniform"``, or ``"triangular"`` with the
        peak at `Instance.likely_durations`. Due dates are always uniform.
    correlation
        How much the tasks' durations rise and fall together, from 0 to 1, as in `simulate`.

    Returns
    -------
    durations : numpy.ndarray
        A row for each scenario, in the shop's unit. In the paper's shop the shape is
        (scenarios, tasks); the notes describe the further columns of other shops.
    due_dates : numpy.ndarray
        The due dates, with shape (scenarios, jobs). A job without a due date has infinity.

    Notes
    -----
    A task with alternatives has a column for each alternative. If any wait is an interval, a column
    per task follows with the task's wait. If any set-up time is an interval, a last column per task
    says where the set-up before the task lies in its interval: 0 is the lower bound, and 1 the
    upper. A running task's value is its whole duration. A finished task's value is 0, and does not
    count.

    Examples
    --------
    >>> durations, due_dates = ijsp.sample_scenarios(ijsp.load("i-ft06"), 50)
    >>> durations.shape, due_dates.shape
    ((50, 36), (50, 6))
    """
    arguments.instance_of("instance", instance, Instance)
    size, seed, is_triangular, correlation = drawn(scenarios, seed, distribution, correlation)
    if size * width(instance) > MAX_SCENARIOS:
        raise InputError(f"scenarios × tasks is above the limit of {MAX_SCENARIOS:,} values")
    shop = compiled(instance)
    in_ticks = sampling.draw(shop.shop, seed, is_triangular, correlation, size)
    if (past := shop.ticks.past) is not None:
        in_ticks[:, : len(past.offsets)] -= np.nan_to_num(past.offsets, neginf=0)
    values, end = shop.ticks.time_unit.value(in_ticks), width(instance)
    shares = slice(end - instance.num_tasks * shop.ticks.uncertain[1], end)
    values[:, shares] = in_ticks[:, shares]
    durations, due_dates = np.hsplit(values, [end])
    due_dates[:, np.isinf(instance.due_dates[:, 0])] = np.inf
    return durations, due_dates
