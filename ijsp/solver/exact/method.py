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
#: The first search takes at most so many seconds, and each later one so many times more.
_FIRST_SEARCH_SECONDS, _GROWTH = 0.02, 8
#: After each search, the proof gets this many times the search's seconds.
_PROOF_PER_SEARCH = 10
#: With a time limit, no search takes more than this share of the time that is left.
_LARGEST_SEARCH = 0.25


def chosen(run: Run, criteria: list[Criterion]) -> Callable[..., None]:
    """Our own prover where it is the faster, and else CP-SAT, which needs the extra "exact"."""
    busiest = int(np.bincount(compiled(run.instance).machines).max())
    suits_criteria = busiest <= _MOST_MIN_MAX_TASKS or not any(c.takes_largest for c in criteria)
    can_end = deepening.tree_fits(run.instance) or run.time_limit < math.inf
    if questions.is_covered(run.instance, criteria) and suits_criteria and can_end:
        return prove
    from ijsp.solver.exact.cp_sat import proof as cp_sat

    return cp_sat.prove


def prove(run: Run, warm_up: WarmUp) -> None:
    """Lets searches of growing length and the proof take turns, until one of them is enough.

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

    seconds, can_search, can_prove = _FIRST_SEARCH_SECONDS, True, True
    with closing(proof.stints(run, threads, work_left)) as stints:
        while can_search or can_prove:
            if can_search:
                most = (_LARGEST_SEARCH if can_prove else 1) * run.time_left()
                seconds = min(seconds, most) if can_prove else most
                can_search = warm_up(run, seconds) and seconds < most
            if run.best is None or run.is_at_lower_bound() or run.is_over():
                return
            pause = run.elapsed() + _PROOF_PER_SEARCH * seconds if can_search else math.inf
            while can_prove and (began := run.elapsed()) < pause and not run.is_over():
                done = next(stints, None)
                can_prove = done is not None
                work, seconds_worked = work + (done or 0), seconds_worked + run.elapsed() - began
            if run.is_over():
                return
            seconds *= _GROWTH
    run.status = "converged"
