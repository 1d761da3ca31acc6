"""The structures in which the native local search gets its settings."""

from enum import IntEnum
from typing import NamedTuple, TypeAlias

from ijsp._model.ranking import BY_NAME, Ranking
from ijsp._model.types import Floats, Genes

#: A number for the lower bound, and one for the upper.
Pair: TypeAlias = tuple[float, float]


class Goal(NamedTuple):
    """Costs are in the kernels' units, and in the shop that is searched."""

    #: The best schedule's cost so far. It matters for a count and for a min-max criterion.
    incumbent: Pair = 0, 0
    #: No schedule costs less in either bound.
    lower_bound: Pair = 0, 0
    #: A move is judged by bound_weights[0] * lower + bound_weights[1] * upper.
    bound_weights: Pair = 0.5, 0.5
    #: Under a min-max criterion, it decides which schedule met is the best.
    ranking: Ranking = BY_NAME["mp"]
    #: The weight of a typical late job. Temperatures are in proportion to it.
    typical_weight: float = 1
    #: A pair of ticks per job, by which it must end to keep an earlier criterion. Or None.
    deadlines: Floats | None = None
    #: From 0 to 1. Early on, a search for fewer late jobs aims further below the incumbent.
    progress: float = 0
    #: Per mode, its position in an old plan, as ext/search/old_plan.pxd describes. Or None.
    old_ranks: Genes | None = None
    #: What the annealing by moves of runs charges for each task that has moved from that plan.
    move_price: float = 0


class Scale(NamedTuple):
    """In ticks of wall time, so with the pauses that work meets on average."""

    duration: float
    #: Between two families. It is 0 in a shop without set-ups.
    setup: float


class Stage(IntEnum):
    """In the order in which a local search takes them."""

    JOB_INSERTION = 0
    PRICED_SWEEPS = 1
    ANNEALING = 2
    TABU_SEARCH = 3


class PerStage(NamedTuple):
    """An amount of work for each stage, or a share of the work."""

    job_insertion: float = 0
    priced_sweeps: float = 0
    annealing: float = 0
    tabu_search: float = 0

    def times(self, factor: float) -> "PerStage":
        return PerStage(*(factor * each for each in self))


class Step(NamedTuple):
    """The part of a stage between two shares of the stage's work."""

    stage: Stage
    stage_work: float
    begin: float = 0
    end: float = 1
