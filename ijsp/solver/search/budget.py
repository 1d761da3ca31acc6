"""How much searching a run may do.

Work is counted by the kernel, in units of about the time that it takes to time one task.
"""

import math

from ijsp._model import arguments
from ijsp.solver.run import Run


class Budget:
    """A number of seconds, of evaluations, or of units of work.

    Only the first depends on the machine, so the others repeat exactly.
    """

    #: Work per second and thread: a first guess, until the search has measured its own.
    USUAL_RATE = 2.5e8

    def __init__(self, run: Run, deadline: float, fill: bool) -> None:
        """`deadline` is on the run's clock. Unless `fill`, it is only a cap."""
        self._run, self.deadline = run, deadline
        self._began = run.elapsed()
        self.is_timed = fill and deadline < math.inf
        self.work = 0
        self.workers = min(run.threads, arguments.threads(None))
        size = run.instance.num_tasks
        self._most_work = math.inf
        if not self.is_timed and run.max_evaluations == math.inf:
            self._most_work = min(3e4 * size * size, 3e6 * size, 5e9)
        self._work_per_evaluation = 100 + 1.2 * size

    def used(self) -> float:
        """The share of the budget that is spent; 1 or more at its end."""
        run = self._run
        share = max(self.work / self._most_work, run.evaluations / run.max_evaluations)
        if self.is_timed:
            share = max(
                share, (run.elapsed() - self._began) / max(self.deadline - self._began, 1e-9)
            )
        return share

    def total(self) -> float:
        """The work that the whole budget is expected to allow."""
        if (used := self.used()) > 0.05 and self.work:
            return self.work / used
        seconds = max(self.deadline - self._began, 0) if self.is_timed else math.inf
        return min(
            self._most_work,
            self._run.max_evaluations * self._work_per_evaluation,
            seconds * self.workers * self.USUAL_RATE,
        )

    def is_late(self) -> bool:
        return self._run.elapsed() >= self.deadline
