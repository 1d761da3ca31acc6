"""Textbook scheduling rules, as baselines that share no code with the package.

The tests and benchmarks/shapes.py compare the default search with them. Each rule works on the
midpoints of an instance, and ignores waits and downtime.
"""

import heapq
import math
from statistics import fmean
from typing import NamedTuple


class Plan(NamedTuple):
    """`ijsp.Schedule(instance, sequence, machines=machines)` is the schedule."""

    sequence: list[int]
    machines: list[int]


class Candidate(NamedTuple):
    """A waiting task on a free machine, which a dispatching rule may choose."""

    now: float
    duration: float
    setup: float  # after the machine's last task
    later_work: float  # of the job's later tasks
    due_date: float
    weight: float


class Shop:
    """An instance's midpoints in plain lists. A task is a pair (job, step)."""

    def __init__(self, instance):
        #: Per job and step, the task's duration on each of its machines.
        self.routes = [[_durations(task) for task in job] for job in instance.jobs]
        self.due_dates = instance.due_dates.mean(axis=1).tolist()
        self.weights = instance.weights.tolist()
        self.release_dates = instance.release_dates.tolist()
        self.families = instance.families
        self.setup_times = {
            (machine, *families): fmean(bounds)
            for machine, times in (instance.setup_times or {}).items()
            for families, bounds in times.items()
        }

    def setup(self, machine, before, after):
        """The set-up between two tasks. `before` is None for the machine's first task."""
        if not self.setup_times:
            return 0
        family = None if before is None else self.families[before[0]][before[1]]
        if before is not None and family is None:
            return 0  # None as a key stands only for the machine's beginning
        return self.setup_times.get((machine, family, self.families[after[0]][after[1]]), 0)

    def flow_shop_machines(self):
        """The distinct machines that every job visits in the same order; None in other shops."""
        first, *others = ([list(task) for task in route] for route in self.routes)
        machines = [machine for task in first for machine in task]
        if len(first) == len(machines) == len(set(machines)) and all(r == first for r in others):
            return machines
        return None

    def permutation_plan(self, order):
        """Of a flow shop in which every machine takes the jobs in this order."""
        machines = self.flow_shop_machines()
        return Plan([job for job in order for _ in machines], machines * len(order))


def _durations(task):
    if isinstance(task, dict):
        return {machine: fmean(bounds) for machine, bounds in task.items()}
    return {task[0]: fmean(task[1:])}


def dispatch(shop, priority):
    """Non-delay dispatching: while a free machine has a waiting task, the candidate with the
    highest `priority` is taken. Of equals, the task that has waited longest goes first."""
    steps = [0] * len(shop.routes)
    work = [[min(task.values()) for task in route] for route in shop.routes]
    chosen = [[] for _ in shop.routes]
    # At each event, a job becomes ready and a machine (or -1) becomes free.
    events = [(time, job, -1) for job, time in enumerate(shop.release_dates)]
    heapq.heapify(events)
    waiting, busy, last_task, last_end, sequence = [], set(), {}, {}, []

    def candidate(job, machine):
        step = steps[job]
        return Candidate(
            now,
            shop.routes[job][step][machine],
            shop.setup(machine, last_task.get(machine), (job, step)),
            sum(work[job][step + 1 :]),
            shop.due_dates[job],
            shop.weights[job],
        )

    def possible_pairs():
        return [(j, m) for j in waiting for m in shop.routes[j][steps[j]] if m not in busy]

    while events:
        now = events[0][0]
        while events and events[0][0] == now:
            _, job, machine = heapq.heappop(events)
            busy.discard(machine)
            if steps[job] < len(shop.routes[job]):
                waiting.append(job)
        while pairs := possible_pairs():
            job, machine = max(pairs, key=lambda pair: priority(candidate(*pair)))
            task = candidate(job, machine)
            # A set-up begins when the machine's last task ends, and does not wait for the job.
            end = max(now, last_end.get(machine, 0) + task.setup) + task.duration
            heapq.heappush(events, (end, job, machine))
            last_task[machine], last_end[machine] = (job, steps[job]), end
            waiting.remove(job)
            busy.add(machine)
            steps[job] += 1
            sequence.append(job)
            chosen[job].append(machine)
    return Plan(sequence, [machine for machines in chosen for machine in machines])


def earliest_due_date(instance):
    """EDD. On one machine it minimises the maximum tardiness."""
    return dispatch(Shop(instance), lambda task: -task.due_date)


def weighted_shortest_processing_time(instance):
    """WSPT, or Smith's rule. On one machine it minimises the weighted flow time."""
    return dispatch(Shop(instance), lambda task: task.weight / task.duration)


def longest_processing_time(instance):
    """LPT, Graham's rule for the makespan on parallel machines."""
    return dispatch(Shop(instance), lambda task: task.duration)


def least_setup(instance):
    """The task with the shortest set-up is next, and of equals the one that is due first."""
    return dispatch(Shop(instance), lambda task: (-task.setup, -task.due_date))


def apparent_tardiness_cost(instance, look_ahead=2.0, setup_look_ahead=0.5, lead_time=1.5):
    """ATCS, by Lee, Bhaskaran and Pinedo. Without set-ups it is Vepsalainen and Morton's ATC.

    priority = weight / duration
               * exp(-max(slack, 0) / (look_ahead * mean duration))
               * exp(-set-up / (setup_look_ahead * mean set-up))

    The slack allows `lead_time` times their work for the job's later tasks.
    """
    shop = Shop(instance)
    slack_scale = look_ahead * instance.durations.mean()
    setup_scale = setup_look_ahead * fmean([t for t in shop.setup_times.values() if t] or [1])

    def logarithm_of_priority(task):
        slack = task.due_date - task.now - task.duration - lead_time * task.later_work
        smith_ratio = math.log(task.weight / task.duration)
        return smith_ratio - max(slack, 0) / slack_scale - task.setup / setup_scale

    return dispatch(shop, logarithm_of_priority)


def moore_hodgson(instance):
    """For one machine, on which it minimises the number of late jobs.

    Jobs are taken by due date. Whenever one would be late, the longest so far moves to the end.
    """
    shop = Shop(instance)
    (machine,) = shop.flow_shop_machines()
    durations = [route[0][machine] for route in shop.routes]

    def end_of(order):
        time, before = 0, None
        for job in order:
            time = max(time + shop.setup(machine, before, (job, 0)), shop.release_dates[job])
            time, before = time + durations[job], (job, 0)
        return time

    on_time, late = [], []
    for job in sorted(range(len(durations)), key=shop.due_dates.__getitem__):
        on_time.append(job)
        # One removal is enough, unless there are set-ups or release dates.
        while job in on_time and end_of(on_time) > shop.due_dates[job]:
            late.append(max(on_time, key=durations.__getitem__))
            on_time.remove(late[-1])
    return shop.permutation_plan(on_time + late)


def nawaz_enscore_ham(instance):
    """NEH, for the makespan of a flow shop, with Taillard's heads and tails.

    Jobs are taken by decreasing work. Each is inserted where the partial order ends first.
    """
    shop = Shop(instance)
    machines = shop.flow_shop_machines()
    steps = range(len(machines))
    durations = [[route[step][machines[step]] for step in steps] for route in shop.routes]

    def setups(before, after):
        """Per step, between two jobs. None stands for the beginning or the end of the order."""
        if after is None:
            return [0 for _ in steps]
        earlier_tasks = [None if before is None else (before, step) for step in steps]
        return [shop.setup(machines[s], earlier_tasks[s], (after, s)) for s in steps]

    def heads(job, before, heads_before):
        """Per step, the time until the job's task ends."""
        ends, time, setup = [], 0, setups(before, job)
        for step in steps:
            time = max(time, heads_before[step] + setup[step]) + durations[job][step]
            ends.append(time)
        return ends

    def tails(job, after, tails_after):
        """Per step, the time from the start of the job's task to the end of the schedule."""
        lengths, time, setup = [], 0, setups(job, after)
        for step in reversed(steps):
            time = max(time, tails_after[step] + setup[step]) + durations[job][step]
            lengths.append(time)
        return lengths[::-1]

    def best_position(job, order):
        # Position i lies between befores[i] and afters[i].
        befores, afters = [None, *order], [*order, None]
        all_heads, all_tails = [[0 for _ in steps]], [[0 for _ in steps]]
        for i, placed in enumerate(order):
            all_heads.append(heads(placed, befores[i], all_heads[-1]))
        for i, placed in reversed(list(enumerate(order))):
            all_tails.insert(0, tails(placed, afters[i + 1], all_tails[0]))

        def makespan(i):
            ends, setup = heads(job, befores[i], all_heads[i]), setups(job, afters[i])
            return max(ends[step] + setup[step] + all_tails[i][step] for step in steps)

        return min(range(len(order) + 1), key=makespan)

    order = []
    for job in sorted(range(len(durations)), key=lambda job: -sum(durations[job])):
        order.insert(best_position(job, order), job)
    return shop.permutation_plan(order)
