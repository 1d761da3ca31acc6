"""CP-SAT's parameters. benchmarks/exact.py compares them with its defaults."""

from ortools.sat.python import cp_model

from ijsp.solver.exact.whole_shop import WholeShop

#: With longer tasks than this, in ticks, plain propagation creeps forwards a tick at a time.
#: With shorter ones, the strong propagation that prevents it only weakens the bounds.
FINE_DURATION = 200
#: From this many threads on, CP-SAT's own choice of searches is left alone.
AMPLE_THREADS = 8


def tune(solver: cp_model.CpSolver, shop: WholeShop, threads: int) -> None:
    """Core-based search gives by far the best bounds, but stalls on fine ticks if it is alone."""
    parameters, is_fine = solver.parameters, bool(shop.durations.mean() > FINE_DURATION)
    parameters.use_strong_propagation_in_disjunctive = is_fine
    if threads == 1:
        parameters.optimize_with_core = not is_fine
    elif threads < AMPLE_THREADS:
        parameters.subsolvers.extend(["core", "no_lp"])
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
