"""The bookkeeping that all solvers share: limits, the best schedule so far, and the history."""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from ijsp._model.choices import Status
from ijsp._model.criteria import TARDINESS, Criterion
from ijsp._model.ranking import Ranking
from ijsp._model.types import Genes, frozen
from ijsp._native import assignments, bounds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._replanning.remainder import Remainder
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.solver.result import Progress

Callback: TypeAlias = Callable[[Progress], object]
#: Two numbers for each criterion. The lexicographically smaller key is the better.
Key: TypeAlias = tuple[float, ...]
#: What time limits are measured on. `study.compare` sets it to CPU time for its own calls.
CLOCK: ContextVar[Callable[[], float]] = ContextVar("clock", default=time.perf_counter)


class Best(NamedTuple):
    key: Key
    sequence: Genes  # with its machine assignments, to be decoded by appending
    costs: tuple[Interval, ...]  # for each criterion
    tardiness: Interval
    cost: Interval  # of the main criterion
    value: float  # of the main criterion
    leading: float  # what the run's lower bound is a bound on


def _cost(shop: CompiledShop, sequence: Genes) -> Interval:
    pair = shop.appender.evaluate(sequence)
    assert pair is not None
    return Interval(*pair)


@dataclass
class Run:
    """One call of `solve`. Solvers offer it their schedules, so Ctrl-C loses nothing."""

    #: The shop that is searched. It is a `Remainder` if tasks are frozen.
    instance: Instance
    ranking: Ranking
    seed: int
    threads: int
    started: float
    time_limit: float = math.inf
    max_evaluations: float = math.inf
    warm_start: Genes | None = None
    callback: Callback | None = None
    clock: Callable[[], float] = field(default_factory=CLOCK.get)
    #: The result's criterion. The completions of the jobs that go first are minimised before it.
    main: Criterion = TARDINESS
    #: Sequences for a method to try beside `start`.
    hints: list[Genes] = field(default_factory=list)
    #: The share of the usual work that a search without limits does for the present criterion.
    effort: float = 1
    #: Whether plans that are near the old one will be judged, however poor they are.
    is_steadied: bool = False

    #: The last is being minimised, and those before it must not get worse. `take_up` adds one.
    criteria: list[Criterion] = field(default_factory=list)
    #: For each criterion, an interval that no schedule is below in either bound.
    least_costs: list[Interval] = field(default_factory=list)
    best: Best | None = None
    evaluations: int = 0
    history: list[Progress] = field(default_factory=list)
    status: Status | None = None  # set once the run is to end
    lower_bound: float | None = None  # of the main criterion

    def take_up(self, criterion: Criterion) -> None:
        """Begins to minimise a criterion, from the best schedule so far."""
        shop = compiled(self.instance, criterion)
        self.least_costs.append(
            Interval(*shop.ticks.cost_unit.value(np.array(bounds.lower_bound(shop))))
        )
        self.criteria.append(criterion)
        self.status = None
        if self.best is not None:
            key, costs = (*self.best.key, math.inf, math.inf), self._costs(self.best.sequence)
            self.best = self.best._replace(key=key, costs=costs)

    @property
    def start(self) -> Genes | None:
        """The sequence that a method begins with."""
        return self.warm_start if self.best is None else self.best.sequence

    @property
    def whole(self) -> Instance:
        """The shop with its frozen tasks."""
        return self.instance.whole if isinstance(self.instance, Remainder) else self.instance

    def in_whole(self, rows: Genes) -> Genes:
        """Sequences of the searched shop, as sequences of the `whole` one."""
        return self.instance.in_whole(rows) if isinstance(self.instance, Remainder) else rows

    @property
    def has_reached_main(self) -> bool:
        """Whether the jobs that go first are done with."""
        return self.main in self.criteria

    def least_main_value(self) -> float:
        """The bound that takes no search, on what the ranking compares first."""
        return self.ranking.leading(*self.least_costs[self.criteria.index(self.main)])

    def is_at_lower_bound(self) -> bool:
        """Whether the best schedule meets the lower bound of the criterion being minimised."""
        return self.best is not None and self.best.costs[-1] == self.least_costs[-1]

    def is_certain_and_at_lower_bound(self) -> bool:
        """Whether it does so with one cost for all scenarios, which no mean or tail can beat."""
        return self.is_at_lower_bound() and self.least_costs[-1].lower == self.least_costs[-1].upper

    def key(self, sequence: Genes) -> Key:
        """The key of a sequence's append decoding under the ranking."""
        rows = np.array([sequence], dtype=np.int32)
        costs = (compiled(self.instance, each).costs(rows)[0].tolist() for each in self.criteria)
        return tuple(number for pair in costs for number in self.ranking.key(*pair))

    def _costs(self, sequence: Genes) -> tuple[Interval, ...]:
        return tuple(_cost(compiled(self.instance, each), sequence) for each in self.criteria)

    def elapsed(self) -> float:
        return self.clock() - self.started

    def time_left(self) -> float:
        return self.time_limit - self.elapsed()

    def offer(self, key: Key, sequence: Genes, value: float | None = None) -> bool:
        """Keeps a schedule if its key is the smallest yet, and says whether it is."""
        if self.best is not None and key >= self.best.key:
            return False
        own = frozen(np.array(sequence))
        costs = self._costs(own)
        known = dict(zip(self.criteria, costs, strict=True))
        tardiness, cost = (
            known[each] if each in known else _cost(compiled(self.instance, each), own)
            for each in (TARDINESS, self.main)
        )
        leading = self.ranking.leading(*cost) if value is None else value
        value = cost.midpoint if value is None else value
        self.best = Best(key, own, costs, tardiness, cost, value, leading)
        return True

    def report(self) -> None:
        """Ends an iteration: records it and tells the callback."""
        if self.best is None:
            return
        _, sequence, _, tardiness, cost, value, leading = self.best
        sequence = frozen(self.in_whole(sequence[None])[0])
        effort = len(self.history), self.evaluations, self.elapsed()
        machines = None
        if (modes := self.whole._alternatives) is not None:
            machines = frozen(modes.machines[assignments.modes_of(self.whole, sequence)])
            sequence = frozen(assignments.jobs_of(sequence))
        bound = None
        if self.lower_bound is not None and self.has_reached_main:
            bound = min(self.lower_bound, leading)
        progress = Progress(
            *effort,
            tardiness,
            value,
            sequence,
            machines=machines,
            lower_bound=bound,
            _cost=cost,
        )
        self.history.append(progress)
        # Only a truth value stops, not the count that a callback such as `file.write` returns.
        answer = self.callback(progress) if self.callback is not None else None
        if isinstance(answer, bool | np.bool_) and answer:
            self.status = self.status or "stopped"

    def withdraw_proof(self) -> None:
        """The schedule to be returned costs more than the best one, to which a proof may belong."""
        if self.status == "optimal":
            self.status = "converged"
        if self.lower_bound is not None and self.best is not None:
            self.lower_bound = min(self.lower_bound, self.best.leading)

    def is_over(self) -> bool:
        if self.status is None and self.evaluations >= self.max_evaluations:
            self.status = "evaluation_limit"
        if self.status is None and self.time_left() <= 0:
            self.status = "time_limit"
        return self.status is not None
