"""The default search's share for a proof: a small shop ends at once, and others get a bound."""

from collections.abc import Callable, Generator
from typing import TypeAlias

from ijsp.solver.run import Run
from ijsp.solver.search.budget import Budget, Period

#: Works on a proof for a run with so many threads, and yields the work of each stint. The last
#: argument says how much work it may still expect.
Prover: TypeAlias = Callable[[Run, int, Callable[[], float]], Generator[int]]

#: The share of the whole budget that goes to the proof.
SHARE = 0.05
#: An early round lets the proof have at most this share of the budget up to its end.
_SHARE_OF_EARLY_ROUNDS = 0.25


class ProofShare:
    def __init__(self, run: Run, budget: Budget, prover: Prover | None) -> None:
        self._run, self._budget = run, budget
        self._used = 0.0  # the share of the budget that the proof has had
        # Chance decides which thread finds a schedule first, so a repeatable run uses one.
        threads = budget.workers if budget.is_timed else 1
        self._stints = None if prover is None else prover(run, threads, self._work_left)

    def _work_left(self) -> float:
        return max(SHARE - self._used, 0) * self._budget.total()

    def take_turn(self, search_round: Period) -> None:
        """Goes on with the proof as far as this round of the search allows."""
        allowed = min(SHARE, _SHARE_OF_EARLY_ROUNDS * search_round.end)
        while self._stints is not None and self._used < allowed:
            if self._run.best is None or self._run.status is not None or self._budget.is_late():
                return
            used_before = self._budget.used()
            work = next(self._stints, None)
            if work is None:
                self.close()
                return
            self._budget.spend(work, 0)
            self._used += self._budget.used() - used_before

    def close(self) -> None:
        """Ends the proof's threads."""
        if self._stints is not None:
            self._stints.close()
        self._stints = None
