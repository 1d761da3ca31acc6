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
        The GA's generation, or a count of the other methods' reports, from 0.
    evaluations
        The work so far, counted as in `Result`.
    runtime
        The wall-clock seconds so far.
    tardiness
        The best schedule's interval of the tardiness. For ``objective="crisp"``, it is on the
        instance of midpoints.
    value
        The midpoint of `cost`. For the objective ``"fuzzy"`` it is the expected value, and for
        ``"expected"`` and ``"cvar"`` that measure on the search's scenarios.
    sequence
        The best schedule's sequence, with shape (tasks,).
        ``Schedule(instance, sequence, machines=machines)`` is the schedule.
    machines
        The machine of each task, with shape (tasks,); None unless tasks have alternatives.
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
        """The best schedule's interval of the criterion, on the same instance as `tardiness`."""
        return self.tardiness if self._cost is None else self._cost

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        frozen(self.sequence)


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `solve`.

    Attributes
    ----------
    schedule
        The best schedule that was found.
    criterion
        The criterion that was minimised.
    predicted
        The a-priori cost, which depends on the objective. It is the interval's midpoint, the cost
        on the instance of midpoints, the fuzzy cost's expected value, or the mean or tail mean over
        scenarios that the search never saw.
    status
        Why the solver ended. ``"optimal"``: the schedule is proven best, for `then` too.
        ``"converged"``: the method ended by itself without a proof, and a longer search may still
        gain. ``"time_limit"`` or ``"evaluation_limit"``: that budget is spent. ``"stopped"``: the
        callback returned True. ``"interrupted"``: Ctrl-C was pressed. `solve` does not raise then,
        so a loop over many calls should test for this status.
    evaluations
        How many schedules were evaluated. ``"auto"`` judges most moves without a whole schedule,
        and counts its work instead: one evaluation is the work of timing every task once.
    runtime
        The wall-clock seconds of the search.
    history
        The `Progress` of the search, from its first iteration to its last.
    lower_bound
        No schedule's cost is below this bound in what the ranking compares first: the midpoint for
        mp and yx, the lower bound for lex1, and the upper bound for lex2. For the objective
        ``"fuzzy"`` it bounds the expected value. ``"exact"`` spends most of its work on the bound,
        and ``"auto"`` a little. It is None for the GA, and for ``"expected"`` and ``"cvar"``.
    gap
        (value − `lower_bound`) / value, where the value is the schedule's in what the bound is of.
        It is None without a bound.
    warm_start
        The warm start as a schedule of this instance; None without a warm start.
    moved
        How many of the warm start's tasks that have not begun are now on another machine or out of
        their old order; None without a warm start.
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
        """The schedule's interval of the criterion."""
        return self.schedule.cost(self.criterion)

    def _repr_html_(self) -> str:
        from ijsp._notebook import displays  # only a notebook needs it

        return displays.of_result(self)

    def __repr__(self) -> str:
        return (
            f"Result({self.criterion}={self.cost}, predicted={self.predicted:.6g}, "
            f"status={self.status!r}, runtime={self.runtime:.3g})"
        )
