"""A baseline: CP-SAT with two workers and its default parameters, on the textbook model.

It shares no code with the package's exact method, and gets no schedule to start from.
"""

import math
from itertools import combinations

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


def midpoint(shop: ijsp.Instance, criterion: str, seconds: float) -> float:
    """The best that it finds, or infinity. The shop has whole numbers and no release dates."""
    model, horizon = cp_model.CpModel(), int(shop.durations[:, 1].sum())
    is_crisp = all((pairs[:, 0] == pairs[:, 1]).all() for pairs in (shop.durations, shop.due_dates))
    queues = [(shop.machines == m).nonzero()[0].tolist() for m in range(shop.num_machines)]
    last_tasks, timings, costs = (shop.first_tasks[1:] - 1).tolist(), [], []
    for bound in range(1 if is_crisp else 2):
        takes = shop.durations[:, bound].astype(int).tolist()
        starts = [model.new_int_var(0, horizon, "") for _ in takes]
        ends = [start + time for start, time in zip(starts, takes, strict=True)]
        for task in sorted(set(range(shop.num_tasks)) - set(last_tasks)):
            model.add(starts[task + 1] >= ends[task])
        for queue in queues:
            model.add_no_overlap(
                model.new_fixed_size_interval_var(starts[task], takes[task], "") for task in queue
            )
        timings.append((starts, ends))
        costs.append(_cost(model, shop, criterion, [ends[task] for task in last_tasks], bound))
    for queue in [] if is_crisp else queues:
        for a, b in combinations(queue, 2):
            a_first = model.new_bool_var("")
            for starts, ends in timings:
                model.add(ends[a] <= starts[b]).only_enforce_if(a_first)
                model.add(ends[b] <= starts[a]).only_enforce_if(~a_first)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return math.inf
    return solver.objective_value / len(costs)
