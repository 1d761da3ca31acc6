"""How much searching a run may do, and when.

Work is counted in units of timing one task once. As many units as the shop has tasks make one
evaluation. Every step's work is known beforehand, so only a time limit depends on the machine.
"""

from __future__ import annotations

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from ijsp._model import arguments
from ijsp._native.parallel import USUAL_RATE
from ijsp.instance import Instance
from ijsp.solver.run import Run

#: The share of the time after which the measured rate counts for more than `USUAL_RATE`.
_MEASURING_SHARE = 0.01
#: Without a limit, the work per pair of tasks, and the most work: what a user will wait for.
_WORK_PER_PAIR, _MOST_WORK = 3e4, 4e9
#: A shop with features is taken to have so many more tasks, since even a tiny one is hard.
_EXTRA_TASKS = 40
#: Each round ends this many times later than the one before. With less, more work is lost on early
#: rounds. With more, a search that is stopped early has worse schedules.
_GROWTH = 6
#: The first round has at least this many evaluations, since a shorter one finds nothing. It also
#: has at least this much work, or the Python between its steps would dominate.
_LEAST_ROUND_EVALUATIONS, _LEAST_ROUND_WORK = 2000, 5e6
#: The overhead of one step counts for at most this share of all work, so that even a tiny budget
#: has many steps.
_MOST_OVERHEAD = 0.01


def usual_work(instance: Instance) -> float:
    """Of a search without a limit."""
    size = instance.num_tasks
    pairs = size * (size + _EXTRA_TASKS * bool(instance._features.present))
    return min(_WORK_PER_PAIR * pairs, _MOST_WORK)


class Budget:
    """A number of seconds, of evaluations, or of units of work."""

    def __init__(self, run: Run, deadline: float, uses_all_time: bool) -> None:
        """`deadline` is on the run's clock. Unless `uses_all_time`, it is only a cap."""
        self._run, self._deadline, self._began = run, deadline, run.elapsed()
        self._seconds = max(deadline - self._began, 1e-9) if uses_all_time else math.inf
        self.is_timed = self._seconds < math.inf
        self.workers = min(run.threads, arguments.threads(None))
        #: Without a time limit, the plan must not depend on the threads.
        self.planned_workers = self.workers if self.is_timed else 2
        #: A population is a multiple of this, so that the threads get equal parts of it.
        self.population_unit = max(self.planned_workers, 2)
        self.spent = 0
        size = run.instance.num_tasks
        self._most_work = max(run.max_evaluations - run.evaluations, 1) * size
        if not self.is_timed and self._most_work == math.inf:
            self._most_work = run.effort * usual_work(run.instance)

    def spend(self, work: int, overhead: int) -> None:
        size, before = self._run.instance.num_tasks, self.spent
        self.spent += work + int(min(overhead, _MOST_OVERHEAD * self._most_work))
        self._run.evaluations += self.spent // size - before // size

    def used(self) -> float:
        """The share of the budget that is spent; 1 or more at its end."""
        by_clock = (self._run.elapsed() - self._began) / self._seconds
        return max(self.spent / self._most_work, by_clock)

    def total(self) -> float:
        """The work that the whole budget is expected to allow."""
        if not self.is_timed:
            return self._most_work
        guess = min(self._most_work, self._seconds * self.workers * USUAL_RATE)
        return (self.spent + _MEASURING_SHARE * guess) / (self.used() + _MEASURING_SHARE)

    def usual_seconds(self) -> float:
        return self.total() / USUAL_RATE

    def is_late(self) -> bool:
        return self._run.elapsed() >= self._deadline

    def rounds(self) -> list[Period]:
        """Periods of growing length, of which the last ends with the budget."""
        shortest = max(_LEAST_ROUND_EVALUATIONS * self._run.instance.num_tasks, _LEAST_ROUND_WORK)
        ends, total = [1.0], min(self.total(), 2.0**80)
        while ends[-1] / _GROWTH * total >= shortest:
            ends.append(ends[-1] / _GROWTH)
        return [Period(self, *span) for span in pairwise([0.0, *reversed(ends)])]


class Period(NamedTuple):
    """The part of a budget between two shares of it."""

    budget: Budget
    begin: float
    end: float

    def work(self) -> float:
        return (self.end - self.begin) * self.budget.total()

    def progress(self) -> float:
        """From 0 at the period's beginning to 1 at its end."""
        used = self.budget.used()
        return 1 if used >= self.end else max(used - self.begin, 0) / (self.end - self.begin or 1)

    def split(self, shares: tuple[float, ...]) -> list[Period]:
        """Consecutive parts, in these proportions."""
        sums = list(accumulate(shares, initial=0.0))
        cuts = [self.end - (self.end - self.begin) * (1 - part / sums[-1]) for part in sums]
        return [Period(self.budget, *span) for span in pairwise(cuts)]
