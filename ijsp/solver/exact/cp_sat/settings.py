"""CP-SAT's parameters. benchmarks/exact.py compares them with its defaults."""

import numpy as np
from ortools.sat.python import cp_model

from ijsp.solver.exact.whole_shop import WholeShop

#: With longer tasks than this, in ticks, plain propagation creeps forwards a tick at a time.
#: With shorter ones, the strong propagation that prevents it only weakens the bounds.
FINE_DURATION = 200
#: From this many threads on, CP-SAT's own choice of searches is left alone.
AMPLE_THREADS = 8


def _empty_tasks_can_meet(shop: WholeShop) -> bool:
    """Whether two tasks of one machine take no time in the same bound."""
    return any(
        np.bincount(shop.machines[durations == 0]).max(initial=0) > 1
        for durations in shop.durations.T
    )


def tune(solver: cp_model.CpSolver, shop: WholeShop, threads: int) -> None:
    """Chooses CP-SAT's searches by the criterion.

    For a sum, core-based search gives by far the best bounds, but stalls on fine ticks if it is
    alone. A min-max criterion is proven fastest by plain clause learning, without linear programs.
    """
    parameters, is_fine = solver.parameters, bool(shop.durations.mean() > FINE_DURATION)
    is_sum = not shop.costs[-1].criterion.is_min_max
    # Strong propagation forbids two empty tasks at one moment, which can cut off the optimum.
    parameters.use_strong_propagation_in_disjunctive = is_fine and not _empty_tasks_can_meet(shop)
    if threads == 1 and is_sum:
        parameters.optimize_with_core = not is_fine
    elif threads == 1:
        parameters.linearization_level = 0
    elif threads < AMPLE_THREADS:
        parameters.subsolvers.extend(["core" if is_sum else "quick_restart_no_lp", "no_lp"])
        parameters.num_full_subsolvers = 2


def new_solver(shop: WholeShop, threads: int, seed: int, seconds: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.max_time_in_seconds = max(0, seconds)
    solver.parameters.catch_sigint_signal = False
    # With large coefficients, this part of the presolve can cut off the optimum in OR-Tools 9.15:
    # https://github.com/google/or-tools/issues/5293
    solver.parameters.presolve_inclusion_work_limit = 0
    tune(solver, shop, threads)
    return solver
