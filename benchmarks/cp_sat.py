"""A baseline: CP-SAT on the textbook model, by default with two workers and its usual parameters.

It shares no code with the package's exact method, and gets no schedule to start from.
"""

import math
from itertools import combinations

import numpy as np
from ortools.sat.python import cp_model

import ijsp


def _cost(
    model: cp_model.CpModel,
    shop: ijsp.Instance,
    criterion: str,
    ends: list[cp_model.LinearExpr],
    bound: int,
) -> cp_model.LinearExprT:
    weights, most = (
        shop.weights.astype(int).tolist(),
        int(shop.durations.sum() * shop.weights.max()),
    )
    if criterion == "flow_time":
        return sum(w * end for w, end in zip(weights, ends, strict=True))
    largest, total = model.new_int_var(0, most, ""), []
    for weight, end, due in zip(weights, ends, shop.due_dates[:, 1 - bound], strict=True):
        if criterion == "late_jobs":
            is_late = model.new_bool_var("")
            model.add(end <= int(due)).only_enforce_if(~is_late)
            total.append(weight * is_late)
        else:
            model.add(largest >= (end if criterion == "makespan" else weight * (end - int(due))))
    return sum(total) if total else largest


def _job_ends(
    model: cp_model.CpModel, shop: ijsp.Instance, scenarios: np.ndarray
) -> list[list[cp_model.LinearExpr]]:
    """For each row of durations, under machine orders that all rows share."""
    horizon, timings = int(shop.durations[:, 1].sum()), []
    queues = [(shop.machines == m).nonzero()[0].tolist() for m in range(shop.num_machines)]
    last_tasks = (shop.first_tasks[1:] - 1).tolist()
    for takes in scenarios.astype(int).tolist():
        starts = [model.new_int_var(0, horizon, "") for _ in takes]
        ends = [start + time for start, time in zip(starts, takes, strict=True)]
        for task in sorted(set(range(shop.num_tasks)) - set(last_tasks)):
            model.add(starts[task + 1] >= ends[task])
        for queue in queues:
            model.add_no_overlap(
                model.new_fixed_size_interval_var(starts[task], takes[task], "") for task in queue
            )
        timings.append((starts, ends))
    for queue in queues if len(scenarios) > 1 else []:
        for a, b in combinations(queue, 2):
            a_first = model.new_bool_var("")
            for starts, ends in timings:
                model.add(ends[a] <= starts[b]).only_enforce_if(a_first)
                model.add(ends[b] <= starts[a]).only_enforce_if(~a_first)
    return [[ends[task] for task in last_tasks] for _, ends in timings]


def midpoint(shop: ijsp.Instance, criterion: str, seconds: float) -> float:
    """The best that it finds, or infinity. The shop has whole numbers and no release dates."""
    model = cp_model.CpModel()
    is_crisp = all((pairs[:, 0] == pairs[:, 1]).all() for pairs in (shop.durations, shop.due_dates))
    by_bound = _job_ends(model, shop, shop.durations.T[: 1 if is_crisp else 2])
    costs = [_cost(model, shop, criterion, ends, bound) for bound, ends in enumerate(by_bound)]
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return math.inf
    return solver.objective_value / len(costs)


def fuzzy_optimum(shop: ijsp.Instance, at_most: float, work: float) -> float | None:
    """The least (a + 2b + c) / 4 of the makespan, or None without a proof.

    One worker gets `work` units of deterministic time, and looks only at values up to `at_most`.
    """
    model, (lower, upper) = cp_model.CpModel(), shop.durations.T
    by_value = _job_ends(model, shop, np.array([lower, shop.likely_durations, upper]))
    a, b, c = (_cost(model, shop, "makespan", ends, 0) for ends in by_value)
    model.add(a + 2 * b + c <= round(4 * at_most))
    model.minimize(a + 2 * b + c)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, work
    solver.parameters.linearization_level = 0
    return solver.objective_value / 4 if solver.solve(model) == cp_model.OPTIMAL else None
