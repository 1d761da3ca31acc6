"""How much searching a run may do, and when.

Work is counted in units of timing one task once. As many units as the shop has tasks make one
evaluation. Every step's work is known beforehand, so only a time limit depends on the machine.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from ijsp._model import arguments
from ijsp.solver.run import Run


@dataclass(frozen=True)
class Parameters:
    #: Work per second and thread. It is only a first guess, until the search has measured its own.
    usual_rate: float = 2.2e8
    #: Without a limit, the work per pair of tasks: more finds better schedules for small shops.
    work_per_pair: float = 3e4
    #: In a shop with features, as if it had so many more tasks, since even a tiny one is rugged.
    extra_tasks: int = 40
    #: Without a limit, the most work: what a user will wait for on a large shop.
    most_work: float = 4e9
    #: Each round ends this many times later than the last. Less wastes more work on early
    #: rounds, and more leaves worse schedules when the search is stopped early.
    growth: float = 6
    #: The first round has at least this many evaluations, since a shorter one finds nothing.
    shortest_round: float = 2000
    #: It also has at least this much work, or the Python between its steps would dominate.
    least_round_work: float = 5e6
    #: A step's overhead counts for at most this share of the work, so that even a tiny budget has
    #: many steps. Less spends more time in Python than the budget accounts for.
    most_overhead: float = 0.01
    #: The share of the time after which the measured rate counts for more than the guess.
    measuring: float = 0.01


PARAMETERS = Parameters()


class Budget:
    """A number of seconds, of evaluations, or of units of work."""

    def __init__(self, run: Run, deadline: float, fill: bool) -> None:
        """`deadline` is on the run's clock. Unless `fill`, it is only a cap."""
        self._run, self._deadline, self._began = run, deadline, run.elapsed()
        self._seconds = max(deadline - self._began, 1e-9) if fill else math.inf
        self.is_timed = self._seconds < math.inf
        self.workers = min(run.threads, arguments.threads(None))
        #: Without a time limit, the plan must not depend on the threads.
        self.planned_workers = self.workers if self.is_timed else 2
        self.spent = 0
        size = run.instance.num_tasks
        self._most_work = max(run.max_evaluations - run.evaluations, 1) * size
        if not self.is_timed and self._most_work == math.inf:
            pairs = size * (size + PARAMETERS.extra_tasks * bool(run.instance._features.present))
            self._most_work = min(PARAMETERS.work_per_pair * pairs, PARAMETERS.most_work)

    def spend(self, work: int, overhead: int) -> None:
        size, before = self._run.instance.num_tasks, self.spent
        self.spent += work + int(min(overhead, PARAMETERS.most_overhead * self._most_work))
        self._run.evaluations += self.spent // size - before // size

    def used(self) -> float:
        """The share of the budget that is spent; 1 or more at its end."""
        by_clock = (self._run.elapsed() - self._began) / self._seconds
        return max(self.spent / self._most_work, by_clock)

    def total(self) -> float:
        """The work that the whole budget is expected to allow."""
        if not self.is_timed:
            return self._most_work
        guess = min(self._most_work, self._seconds * self.workers * PARAMETERS.usual_rate)
        return (self.spent + PARAMETERS.measuring * guess) / (self.used() + PARAMETERS.measuring)

    def usual_seconds(self) -> float:
        return self.total() / PARAMETERS.usual_rate

    def is_late(self) -> bool:
        return self._run.elapsed() >= self._deadline

    def rounds(self) -> list[Stage]:
        """Stages of growing length, of which the last ends with the budget."""
        shortest = max(
            PARAMETERS.shortest_round * self._run.instance.num_tasks, PARAMETERS.least_round_work
        )
        ends, total = [1.0], min(self.total(), 2.0**80)
        while ends[-1] / PARAMETERS.growth * total >= shortest:
            ends.append(ends[-1] / PARAMETERS.growth)
        return [Stage(self, *span) for span in pairwise([0.0, *reversed(ends)])]


class Stage(NamedTuple):
    """The part of a budget between two shares of it."""

    budget: Budget
    begin: float
    end: float

    def work(self) -> float:
        return (self.end - self.begin) * self.budget.total()

    def progress(self) -> float:
        """From 0 at the stage's beginning to 1 at its end."""
        used = self.budget.used()
        return 1 if used >= self.end else max(used - self.begin, 0) / (self.end - self.begin or 1)

    def split(self, shares: tuple[float, ...]) -> list[Stage]:
        """Consecutive parts, in these proportions."""
        sums = list(accumulate(shares, initial=0.0))
        cuts = [self.end - (self.end - self.begin) * (1 - part / sums[-1]) for part in sums]
        return [Stage(self.budget, *span) for span in pairwise(cuts)]
