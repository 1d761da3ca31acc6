"""Many annealings at a time, on threads, within a run's limits."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ijsp._native.annealing import Annealer
from ijsp._parallel import map_blocks
from ijsp._types import Genes
from ijsp.solver.budget import Budget
from ijsp.solver.landscape import Landscape
from ijsp.solver.run import Key, Run

# Work between two looks at the clock: a few milliseconds.
_SLICE = 1_000_000
_SECONDS_BETWEEN_REPORTS = 0.25


class Found(NamedTuple):
    key: Key
    sequence: Genes


class Cooling(NamedTuple):
    work: float
    first_temperature: float
    last_temperature: float
    job_share: float

    def slices(self, scale: float) -> list[tuple[int, float, float]]:
        """For each slice, the work that is done at its end, and its two temperatures."""
        count, change = (
            math.ceil(self.work / _SLICE),
            self.last_temperature - self.first_temperature,
        )
        heat = [
            scale * (self.first_temperature + change * i / max(count, 1)) for i in range(count + 1)
        ]
        return [(int(self.work * (i + 1) / count), heat[i], heat[i + 1]) for i in range(count)]


class Outcome(NamedTuple):
    best: Found
    energy: float  # where the annealing ended
    sequence: Genes


class Crew:
    """Results depend on the order of the annealings, never on the thread that ran one."""

    def __init__(
        self,
        run: Run,
        budget: Budget,
        landscape: Landscape,
        seeds: Iterator[int],
        offer: Callable[[Found], object],
    ) -> None:
        self.run, self.budget, self.landscape, self.seeds = run, budget, landscape, seeds
        self.best: Found | None = None
        self._offer = offer
        self._idle: list[Annealer] = []
        self._halted = False

    def is_done(self, share: float = 1) -> bool:
        """Whether so much of the budget is spent, or the search is over for another reason."""
        at_floor = self.best is not None and self.best.key <= self.landscape.floor
        on_time = self.run.best is not None and self.run.best.tardiness.upper == 0
        return at_floor or on_time or self._must_stop() or self.budget.used() >= share

    def _must_stop(self) -> bool:
        return self._halted or self.run.status is not None or self.budget.is_late()

    def evaluate(self, sequences: Sequence[Genes]) -> list[Found]:
        return [outcome.best for outcome in self.anneal(sequences, Cooling(0, 0, 0, 0))]

    def anneal(self, sequences: Sequence[Genes], cooling: Cooling) -> list[Outcome]:
        """One round: an annealing from each sequence. At a limit, some may have no outcome."""
        run, leader = self.run, threading.current_thread()
        seeds = [next(self.seeds) for _ in sequences]
        best_key = self.best and self.best.key
        outcomes: dict[int, tuple[Outcome, int, int]] = {}
        slices = cooling.slices(self.landscape.scale)
        solved_by = len(sequences)

        def cool(block: slice) -> None:
            nonlocal solved_by
            index = block.start
            if index > solved_by or (self._must_stop() and (index or run.best)):
                return
            annealer = self._take_annealer()
            annealer.start(
                sequences[index], self.landscape.guide(best_key, seeds[index]), seeds[index]
            )
            try:
                for work, hot, cold in slices:
                    if annealer.at_floor or index > solved_by or self._must_stop():
                        break
                    annealer.run(work - annealer.work, hot, cold, cooling.job_share)
                    if self.budget.is_timed and threading.current_thread() is leader:
                        self._report_meanwhile(annealer)
            except BaseException:
                self._halted = True
                raise
            finally:
                outcome = Outcome(Found(*annealer.best_found()), *annealer.where_now())
                outcomes[index] = outcome, annealer.work, annealer.evaluations
                if annealer.at_floor:
                    solved_by = min(solved_by, index)
                self._idle.append(annealer)

        try:
            map_blocks(cool, len(sequences), 1, self.budget.workers)
        except BaseException:
            self._halted = True
            raise
        finally:
            # What was begun after an optimal annealing depends on the threads, so it is dropped.
            kept = [outcomes[index] for index in sorted(outcomes) if index <= solved_by]
            self.budget.work += sum(work for _, work, _ in kept)
            run.evaluations += sum(evaluations for _, _, evaluations in kept)
            if kept:
                self._keep(
                    min((outcome.best for outcome, _, _ in kept), key=lambda found: found.key)
                )
        if kept and run.status is None:
            run.report()
        return [outcome for outcome, _, _ in kept]

    def _take_annealer(self) -> Annealer:
        try:
            return self._idle.pop()
        except IndexError:
            return self.landscape.annealer()

    def _keep(self, found: Found) -> None:
        if self.best is None or found.key < self.best.key:
            self.best = found
            self._offer(found)

    def _report_meanwhile(self, annealer: Annealer) -> None:
        """Keeps the callback informed while a long round goes on."""
        run = self.run
        if (
            run.callback
            and run.history
            and run.elapsed() > run.history[-1].runtime + _SECONDS_BETWEEN_REPORTS
        ):
            self._keep(Found(*annealer.best_found()))
            run.report()
