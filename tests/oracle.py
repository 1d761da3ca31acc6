"""The method again, slow and in exact fractions. It uses nothing of the package but its data."""

from fractions import Fraction
from itertools import permutations, product

import numpy as np

KEYS = {
    "mp": lambda lower, upper: (lower + upper,),
    "lex1": lambda lower, upper: (lower, upper),
    "lex2": lambda lower, upper: (upper, lower),
    "yx": lambda lower, upper: (lower + upper, upper - lower),
}


def exact(value):
    """The decimal that a float prints as."""
    value = float(value)
    if value == np.inf:
        return value
    return int(value) if value.is_integer() else Fraction(repr(value))


def later(a, b):
    return max(a[0], b[0]), max(a[1], b[1])


def decode(instance, sequence, insertion=True):
    """(start, end) pairs by (job, step)."""
    jobs = instance.jobs
    booked, times, done = {}, {}, [0] * len(jobs)
    ready = [(exact(release),) * 2 for release in instance.release_dates]
    for job in sequence:
        machine, lower, upper = jobs[job][done[job]]
        slots = booked.setdefault(machine, [])
        for gap in range(0 if insertion else len(slots), len(slots) + 1):
            start = later(ready[job], slots[gap - 1][1]) if gap else ready[job]
            end = start[0] + exact(lower), start[1] + exact(upper)
            if gap == len(slots) or (end[0] <= slots[gap][0][0] and end[1] <= slots[gap][0][1]):
                break
        slots.insert(gap, (start, end))
        times[job, done[job]] = start, end
        ready[job] = end
        done[job] += 1
    return times


# From each job's completion, due date, weight and release date.
CRITERIA = {
    "tardiness": lambda jobs: sum(w * (c - d) for c, d, w, _ in jobs if c > d),
    "makespan": lambda jobs: max(c for c, *_ in jobs),
    "max_tardiness": lambda jobs: max([0] + [w * (c - d) for c, d, w, _ in jobs if c > d]),
    "late_jobs": lambda jobs: sum(w for c, d, w, _ in jobs if c > d),
    "flow_time": lambda jobs: sum(w * (c - r) for c, _, w, r in jobs),
}


def value(instance, criterion, completions, due_dates):
    columns = due_dates, instance.weights, instance.release_dates
    return CRITERIA[criterion](
        list(zip(completions, *(map(exact, c) for c in columns), strict=True))
    )


def exact_cost(instance, sequence, criterion, insertion=True):
    times = decode(instance, sequence, insertion)
    ends = [times[job, len(tasks) - 1][1] for job, tasks in enumerate(instance.jobs)]
    return tuple(
        value(instance, criterion, [end[bound] for end in ends], instance.due_dates[:, 1 - bound])
        for bound in (0, 1)
    )


def cost(instance, sequence, criterion, insertion=True):
    return tuple(map(float, exact_cost(instance, sequence, criterion, insertion)))


def exact_tardiness(instance, sequence, insertion=True):
    return exact_cost(instance, sequence, "tardiness", insertion)


def tardiness(instance, sequence, insertion=True):
    return tuple(map(float, exact_tardiness(instance, sequence, insertion)))


def task_times(instance, sequence, insertion=True):
    """Starts and ends as float arrays, with the tasks numbered job by job."""
    times = decode(instance, sequence, insertion)
    table = np.array([times[task] for task in sorted(times)], dtype=float)
    return table[:, 0], table[:, 1]


def all_schedules(instance):
    """One sequence for each combination of machine orders that does not deadlock."""
    queues = {}
    for job, tasks in enumerate(instance.jobs):
        for step, (machine, _, _) in enumerate(tasks):
            queues.setdefault(machine, []).append((job, step))
    for orders in product(*map(permutations, queues.values())):
        waiting, done, sequence = list(map(list, orders)), [0] * instance.num_jobs, []
        while ready := [order for order in waiting if order and order[0][1] == done[order[0][0]]]:
            job, _ = ready[0].pop(0)
            done[job] += 1
            sequence.append(job)
        if len(sequence) == instance.num_tasks:
            yield sequence


def _key(instance, sequence, ranking, criteria):
    costs = (exact_cost(instance, sequence, name, False) for name in criteria or ["tardiness"])
    return tuple(number for pair in costs for number in KEYS[ranking](*pair))


def best_key(instance, ranking, *criteria):
    """The optimum by brute force: of the tardiness, or of these criteria in turn."""
    return min(_key(instance, sequence, ranking, criteria) for sequence in all_schedules(instance))


def key(schedule, ranking, *criteria):
    return _key(schedule.instance, schedule.sequence, ranking, criteria)


def completions(instance, sequence, durations, dtype=np.float64):
    """When each job ends in each scenario."""
    ready = np.tile(instance.release_dates, (len(durations), 1)).astype(dtype)
    free = np.zeros((len(durations), instance.num_machines), dtype)
    next_task = list(instance.first_tasks)
    for job in sequence:
        task, machine = next_task[job], instance.machines[next_task[job]]
        ready[:, job] = np.maximum(ready[:, job], free[:, machine]) + durations[:, task]
        free[:, machine] = ready[:, job]
        next_task[job] += 1
    return ready


def execute(instance, sequence, durations, due_dates, dtype=np.float64):
    """Each job's tardiness in each scenario, before weighting."""
    return np.maximum(completions(instance, sequence, durations, dtype) - due_dates, 0)


def executed(instance, sequence, criterion, durations, due_dates):
    """The cost of each scenario."""
    rows = zip(completions(instance, sequence, durations).tolist(), due_dates, strict=True)
    return np.array([float(value(instance, criterion, *row)) for row in rows])
