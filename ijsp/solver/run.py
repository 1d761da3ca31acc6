"""The bookkeeping that all solvers share: limits, the best schedule so far, and the history."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from ijsp._model.ranking import Ranking
from ijsp._model.types import Floats, Genes, frozen
from ijsp._native.compiled import compiled
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.solver.result import Progress

Callback: TypeAlias = Callable[[Progress], object]
Key: TypeAlias = tuple[float, float]


class Best(NamedTuple):
    key: Key
    sequence: Genes  # to be decoded by appending
    tardiness: Interval
    value: float


@dataclass
class Run:
    """One call of `solve`. Solvers offer it their schedules, so Ctrl-C loses nothing."""

    instance: Instance
    ranking: Ranking
    seed: int
    threads: int
    started: float
    time_limit: float = math.inf
    max_evaluations: float = math.inf
    warm_start: Genes | None = None
    callback: Callback | None = None

    best: Best | None = None
    evaluations: int = 0
    history: list[Progress] = field(default_factory=list)
    status: str | None = None  # set once the run is to end
    lower_bound: float | None = None

    @cached_property
    def floor_cost(self) -> Floats:
        """The cost of each bound if no job ever waited. No schedule is below it in either."""
        ticks = compiled(self.instance).ticks
        work = np.add.reduceat(ticks.durations, self.instance.first_tasks[:-1])
        lateness = work + ticks.release_dates[:, None] - ticks.due_dates[:, ::-1]
        # Summed in the kernels' order, so that equal costs are equal floats.
        return np.asarray(np.cumsum(ticks.weights[:, None] * np.maximum(lateness, 0), axis=0)[-1])

    @property
    def floor(self) -> Interval:
        return Interval(*compiled(self.instance).ticks.cost_unit.value(self.floor_cost))

    def key(self, sequence: Genes) -> Key:
        """The key of a sequence's append decoding under the ranking."""
        costs = np.empty((1, 2))
        compiled(self.instance).appender.cost_rows(
            np.array([sequence], dtype=np.int32), costs, False
        )
        return self.ranking.key(*costs[0].tolist())

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def time_left(self) -> float:
        return self.time_limit - self.elapsed()

    def offer(self, key: Key, sequence: Genes, value: float | None = None) -> bool:
        """Keeps a schedule if its key is the smallest yet, and says whether it is."""
        if self.best is not None and key >= self.best.key:
            return False
        own = frozen(np.array(sequence))
        bounds = compiled(self.instance).appender.evaluate(own)
        assert bounds is not None
        tardiness = Interval(*bounds)
        self.best = Best(key, own, tardiness, tardiness.midpoint if value is None else value)
        return True

    def report(self) -> None:
        """Ends an iteration: records it and tells the callback."""
        if self.best is None:
            return
        _, sequence, tardiness, value = self.best
        iteration = len(self.history)
        progress = Progress(iteration, self.evaluations, self.elapsed(), tardiness, value, sequence)
        self.history.append(progress)
        # Only a truth value stops, not the count that a callback such as `file.write` returns.
        answer = self.callback(progress) if self.callback is not None else None
        if isinstance(answer, bool | np.bool_) and answer:
            self.status = self.status or "stopped"

    def is_over(self) -> bool:
        if self.status is None and self.evaluations >= self.max_evaluations:
            self.status = "evaluation_limit"
        if self.status is None and self.time_left() <= 0:
            self.status = "time_limit"
        return self.status is not None
