"""What a solver reports, while it runs and when it ends."""

from dataclasses import dataclass, field

from ijsp._model.choices import CriterionName, Status
from ijsp._model.types import Genes, frozen
from ijsp.interval import Interval
from ijsp.schedule import Schedule


@dataclass(frozen=True)
class Progress:
    """The best schedule after one iteration: a callback's argument, and an entry of the history.

    Attributes
    ----------
    iteration
        From 0: the GA's generation, or a count of the other methods' reports.
    cost, tardiness
        The best schedule's intervals, of the criterion and of the tardiness. For
        ``objective="crisp"``, they are on the instance of midpoints.
    value
        The cost's midpoint; for ``"fuzzy"``, its expected value; for ``"expected"`` and
        ``"cvar"``, that measure on the search's scenarios.
    sequence, machines
        ``Schedule(instance, sequence, machines=machines)`` is the schedule. The machines are None
        unless tasks have alternatives.
    lower_bound
        What `Result.lower_bound` would be if the solver stopped now.
    """

    iteration: int
    evaluations: int
    runtime: float
    tardiness: Interval
    value: float
    sequence: Genes = field(repr=False, compare=False)
    machines: Genes | None = field(default=None, repr=False, compare=False, kw_only=True)
    lower_bound: float | None = field(default=None, kw_only=True)
    _cost: Interval | None = field(default=None, repr=False, kw_only=True)

    @property
    def cost(self) -> Interval:
        return self.tardiness if self._cost is None else self._cost

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        frozen(self.sequence)


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `solve`.

    Attributes
    ----------
    criterion, cost
        What was minimised first, and the schedule's interval of it.
    predicted
        The a-priori cost. By objective: the interval's midpoint, the cost on the
        instance of midpoints, the fuzzy cost's expected value, or the mean or tail mean over
        scenarios that the search never saw.
    status
        ``"optimal"`` if that is proven, for `then` too. Otherwise why the solver ended:
        ``"converged"``, ``"time_limit"``, ``"evaluation_limit"``, ``"stopped"`` (by the callback)
        or ``"interrupted"`` (by Ctrl-C).
    evaluations
        How many schedules were evaluated. ``"auto"`` judges most moves without a whole schedule,
        and counts its work instead: one evaluation is the work of timing every task once.
    runtime
        Wall-clock seconds.
    lower_bound, gap
        No schedule's cost is below the bound in what the ranking compares first: the midpoint for
        mp and yx, the lower bound for lex1, the upper for lex2. The gap is (that value − bound) /
        that value. ``"exact"`` spends most of its work on the bound, and ``"auto"`` a little.
        For ``"fuzzy"`` they are of the expected value. They are None for the GA, and for
        ``"expected"`` and ``"cvar"``.
    warm_start, moved
        The warm start as a schedule of this instance, and how many of its tasks that have not
        begun are now on another machine or out of their old order. None without a warm start.
    """

    schedule: Schedule
    predicted: float
    status: Status
    evaluations: int
    runtime: float
    history: tuple[Progress, ...] = ()
    lower_bound: float | None = None
    gap: float | None = None
    criterion: CriterionName = field(default="tardiness", kw_only=True)
    warm_start: Schedule | None = field(default=None, kw_only=True)
    moved: int | None = field(default=None, kw_only=True)

    @property
    def cost(self) -> Interval:
        return self.schedule.cost(self.criterion)

    def _repr_html_(self) -> str:
        from ijsp._notebook import displays  # only a notebook needs it

        return displays.of_result(self)

    def __repr__(self) -> str:
        return (
            f"Result({self.criterion}={self.cost}, predicted={self.predicted:.6g}, "
            f"status={self.status!r}, runtime={self.runtime:.3g})"
        )
