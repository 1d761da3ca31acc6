"""The exact method: which prover takes a shop, and how ours shares its time with the search."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import TypeAlias

import numpy as np

from ijsp._model import arguments
from ijsp._model.criteria import Criterion
from ijsp._native.compiled import compiled
from ijsp._native.parallel import USUAL_RATE
from ijsp.solver.exact.prover import deepening, proof, questions
from ijsp.solver.run import Run

#: Searches for at most so many seconds, and says whether more would make the search longer.
WarmUp: TypeAlias = Callable[[Run, float], bool]

#: With more tasks on one machine, CP-SAT proves a min-max criterion sooner than our prover does.
_MOST_MIN_MAX_TASKS = 12
#: The most seconds for a search, and then for the proof, in each turn. Most proofs that end at all
#: need neither a long search nor a third turn.
_TURNS = (0.02, 0.2), (0.2, 15.0), (math.inf, math.inf)
#: With a time limit, all but the proof's last turn take at most this share of the time left.
_LARGEST_SHARE = 0.5


def chosen(run: Run, criteria: list[Criterion]) -> Callable[..., None]:
    """Our own prover where it is the faster, and else CP-SAT, which needs the extra "exact"."""
    busiest = int(np.bincount(compiled(run.instance).machines).max())
    suits_criteria = busiest <= _MOST_MIN_MAX_TASKS or not any(c.is_min_max for c in criteria)
    can_end = deepening.tree_fits(run.instance) or run.time_limit < math.inf
    if questions.is_covered(run.instance, criteria) and suits_criteria and can_end:
        return prove
    from ijsp.solver.exact.cp_sat import proof as cp_sat

    return cp_sat.prove


def prove(run: Run, warm_up: WarmUp) -> None:
    """Lets searches of growing length and the proof take turns, until the optimum is proven.

    The proof finds the optimum by itself in the end. A good schedule only spares it some work, and
    is what the user gets if the time runs out.
    """
    if run.lower_bound is None:
        run.lower_bound = run.ranking.leading(*run.least_costs[0])
    threads = min(run.threads, arguments.threads(None))
    # The rate of work begins as a guess that counts like a hundredth of a second of measuring.
    work, seconds_worked = 0.01 * threads * USUAL_RATE, 0.01

    def work_left() -> float:
        return run.time_left() * work / seconds_worked

    can_search = True
    with closing(proof.stints(run, threads, work_left)) as stints:
        for search_seconds, proof_seconds in _TURNS:
            if can_search:
                can_search = warm_up(run, min(search_seconds, _LARGEST_SHARE * run.time_left()))
            if run.best is None or run.is_at_lower_bound():
                return
            pause = math.inf
            if can_search and proof_seconds < math.inf:
                pause = run.elapsed() + min(proof_seconds, _LARGEST_SHARE * run.time_left())
            while (began := run.elapsed()) < pause and not run.is_over():
                done = next(stints, None)
                if done is None:
                    break
                work, seconds_worked = work + done, seconds_worked + run.elapsed() - began
            if run.is_over():
                return
    if can_search:  # the proof can gain no more, so the search may have the rest of the time
        warm_up(run, run.time_left())
    if not run.is_over():
        run.status = "converged"
