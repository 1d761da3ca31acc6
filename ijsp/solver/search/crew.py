"""Many annealings at a time, on threads, within a run's limits."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ijsp._model.types import Genes
from ijsp._native import seeds
from ijsp._native.annealing import Annealer
from ijsp._native.parallel import map_blocks
from ijsp.solver.run import Key, Run
from ijsp.solver.search.budget import Budget
from ijsp.solver.search.landscape import Landscape

# Work between two looks at the clock: a few milliseconds.
_SLICE = 1_500_000
_ARCHIVED_GENES = 1_000_000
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
    work: float
    evaluations: float
    energy: float  # where the annealing ended, if it was asked to be resumable
    sequence: Genes


class Crew:
    """Results depend on the order of the annealings, never on the thread that ran one."""

    def __init__(
        self,
        run: Run,
        budget: Budget,
        landscape: Landscape,
        stream: Iterator[int],
        offer: Callable[[Found], object],
    ) -> None:
        self.run, self.budget, self.landscape, self.seeds = run, budget, landscape, stream
        self.best: Found | None = None
        #: If it is a list, the best of every recent annealing is added to it.
        self.archive: list[Found] | None = None
        self._offer, self._leader = offer, threading.current_thread()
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

    def anneal(
        self, sequences: Sequence[Genes], cooling: Cooling, resumable: bool = False
    ) -> list[Outcome]:
        """One round: an annealing from each sequence. At a limit, some may have no outcome."""
        run, count, scale = self.run, len(sequences), self.landscape.scale
        rows, seed = np.array(sequences, dtype=np.int32), seeds.derive(next(self.seeds))
        best_key = self.best and self.best.key
        guides = np.array([self.landscape.guide(best_key, seed + i) for i in range(count)], float)
        outcomes: dict[int, Outcome] = {}
        solved_by = count

        def briefly(annealer: Annealer, block: slice) -> None:
            """Several in one call, or the threads would spend their time waiting for the GIL."""
            work, hot, cold, job_share = cooling
            plan = int(work), scale * hot, scale * cold, job_share
            facts = annealer.anneal_rows(rows[block], guides[block], seed + block.start, *plan)
            for index, (first, second, *counts) in enumerate(facts.tolist(), block.start):
                best = Found((first, second), rows[index])
                outcomes[index] = Outcome(best, counts[0], counts[1], first, best.sequence)

        def at_length(annealer: Annealer, block: slice) -> None:
            index = block.start
            annealer.start(rows[index], tuple(guides[index]), seed + index)
            try:
                for work, hot, cold in cooling.slices(scale):
                    if annealer.at_floor or index > solved_by or self._must_stop():
                        break
                    annealer.run(work - annealer.work, hot, cold, cooling.job_share)
                    self._report_meanwhile(annealer)
            finally:
                best, counts = Found(*annealer.best_found()), (annealer.work, annealer.evaluations)
                outcomes[index] = Outcome(best, *counts, *annealer.where_now())

        def cool(block: slice) -> None:
            nonlocal solved_by
            if block.start > solved_by or (self._must_stop() and (block.start or run.best)):
                return
            annealer = self._take_annealer()
            try:
                (briefly if is_brief else at_length)(annealer, block)
            except BaseException:
                self._halted = True
                raise
            if annealer.at_floor:
                solved_by = min(solved_by, max(i for i in range(count)[block] if i in outcomes))
            self._idle.append(annealer)

        is_brief = cooling.work <= _SLICE and not resumable
        each = cooling.work + 5 * self.landscape.job_move_work
        size = int(min(_SLICE / each, count / self.budget.workers / 4)) if is_brief else 1
        try:
            map_blocks(cool, count, size, self.budget.workers)
        except BaseException:
            self._halted = True
            raise
        finally:
            # What was begun after an optimal annealing depends on the threads, so it is dropped.
            kept = [outcomes[index] for index in sorted(outcomes) if index <= solved_by]
            self.budget.work += int(sum(outcome.work for outcome in kept))
            run.evaluations += int(sum(outcome.evaluations for outcome in kept))
            if kept:
                self._keep(min((outcome.best for outcome in kept), key=lambda found: found.key))
        if self.archive is not None:
            self.archive += [outcome.best for outcome in kept]
            del self.archive[: -_ARCHIVED_GENES // run.instance.num_tasks]
        if kept and run.status is None:
            run.report()
        return kept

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
        if not self.budget.is_timed or threading.current_thread() is not self._leader:
            return
        if (
            run.callback
            and run.history
            and run.elapsed() > run.history[-1].runtime + _SECONDS_BETWEEN_REPORTS
        ):
            self._keep(Found(*annealer.best_found()))
            run.report()
