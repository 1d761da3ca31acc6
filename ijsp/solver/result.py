"""What a solver reports, while it runs and when it ends."""

from dataclasses import dataclass, field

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
    tardiness
        The best schedule's interval; for ``objective="crisp"``, on the instance of midpoints.
    value
        Its midpoint; for ``"expected"`` and ``"cvar"``, that measure on the search's scenarios.
    sequence
        ``Schedule(instance, sequence)`` is the schedule.
    """

    iteration: int
    evaluations: int
    runtime: float
    tardiness: Interval
    value: float
    sequence: Genes = field(repr=False, compare=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        frozen(self.sequence)


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `solve`.

    Attributes
    ----------
    predicted
        The a-priori tardiness. By objective: the interval's midpoint, the tardiness on the
        instance of midpoints, or the mean or tail mean over scenarios that the search never saw.
    status
        ``"optimal"`` if that is proven. Otherwise why the solver ended: ``"converged"``,
        ``"time_limit"``, ``"evaluation_limit"``, ``"stopped"`` (by the callback) or
        ``"interrupted"`` (by Ctrl-C).
    evaluations
        How many schedules were evaluated. ``"auto"`` judges most moves without a whole schedule,
        and counts its work instead: one evaluation is the work of timing every task once.
    runtime
        Wall-clock seconds.
    lower_bound, gap
        From ``method="exact"``, else None. No schedule's first criterion under the ranking is
        below the bound: the midpoint for mp and yx, the lower bound for lex1, the upper for
        lex2. The gap is (criterion − bound) / criterion.
    """

    schedule: Schedule
    predicted: float
    status: str
    evaluations: int
    runtime: float
    history: tuple[Progress, ...] = ()
    lower_bound: float | None = None
    gap: float | None = None

    def __repr__(self) -> str:
        return (
            f"Result(tardiness={self.schedule.tardiness}, predicted={self.predicted:.6g}, "
            f"status={self.status!r}, runtime={self.runtime:.3g})"
        )
