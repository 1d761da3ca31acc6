"""The method again, slow and in exact fractions. It uses nothing of the package but its data."""

from collections import namedtuple
from fractions import Fraction
from functools import lru_cache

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


def pair(values):
    return exact(values[0]), exact(values[1])


class Shop:
    """An instance in exact numbers, with the rule for when a task starts and ends."""

    def __init__(self, instance):
        self.modes = [
            [
                {m: pair(d) for m, d in (t if isinstance(t, dict) else {t[0]: t[1:]}).items()}
                for t in tasks
            ]
            for tasks in instance.jobs
        ]
        self.releases = [(exact(release),) * 2 for release in instance.release_dates]
        self.families, self.setups = instance.families, instance.setup_times or {}
        self.waits = instance.waits and [list(map(pair, waits)) for waits in instance.waits]
        self.closed = {m: list(map(pair, own)) for m, own in (instance.downtime or {}).items()}
        if (features := instance._features).weeks:  # test_calendars.py checks these periods
            horizon = features.horizon(instance._modes.durations, instance.release_dates)
            for machine, calendar in features.calendars().items():
                self.closed[machine] = list(map(pair, calendar.periods(-168, horizon)))
        self.now, self.actuals = exact(instance.now or 0), []
        tasks = [(job, step) for job, own in enumerate(self.modes) for step in range(len(own))]
        self.tasks, self.vendors = tasks, instance.vendors or ()
        self.predecessors = {(job, step): [(job, step - 1)] * (step > 0) for job, step in tasks}
        self.crew_sizes, self.task_crews = instance.crews or {}, instance.task_crews
        times = [] if instance.now is None else instance._features.actuals.tolist()
        for end, start, number in sorted((b, a, i) for i, (a, b) in enumerate(times) if a == a):
            actual = (
                int(instance.machines[number]),
                exact(start),
                None if end == np.inf else exact(end),
            )
            self.actuals.append((tasks[number], actual))
        for earlier, later in instance.precedences or ():
            if later not in dict(self.actuals):  # a task that has begun waits for no other job
                self.predecessors[later].append(earlier)

    def begin(self):
        """The slots of the tasks that have begun, and each machine's last one."""
        begun, lasts = {}, {}
        for task, (machine, start, end) in self.actuals:
            spent = self.open_time(machine, start, self.now)
            left = [max(0, bound - spent) for bound in self.modes[task[0]][task[1]][machine]]
            ends = tuple(
                self.work(machine, self.now, each)[1] if end is None else end for each in left
            )
            begun[task] = Slot(task, machine, (start, start), ends)
            if machine not in self.vendors:
                lasts[machine] = begun[task]
        return begun, lasts

    def crew(self, task, machine):
        crew = self.task_crews and self.task_crews[task[0]][task[1]]
        return crew[machine] if isinstance(crew, dict) else crew

    def queues(self, task, machine):
        """The machine and the crew at which the task takes its turn, as far as it has those."""
        return {None if machine in self.vendors else machine, self.crew(task, machine)} - {None}

    def placing_order(self, sequence):
        """The next task is always the first listed one whose predecessors are all placed."""
        listed, seen, placed = [], [0] * len(self.modes), {}
        for job in map(int, sequence):
            listed.append((job, seen[job]))
            seen[job] += 1
        while listed:
            task = next(t for t in listed if all(p in placed for p in self.predecessors[t]))
            listed.remove(task)
            placed[task] = True
        return list(placed)

    def open_time(self, machine, begin, end):
        closed = self.closed.get(machine, ())
        return end - begin - sum(max(0, min(b, end) - max(a, begin)) for a, b in closed)

    def work(self, machine, start, amount):
        """When work begins and ends, one open stretch after the other."""
        time, begun = start, None
        for closes, opens in self.closed.get(machine, ()):
            if amount == 0 or time + amount <= closes:
                break
            if time < closes:
                begun, amount = time if begun is None else begun, amount - (closes - time)
            time = max(time, opens)
        return time if begun is None else begun, time + amount

    def setup(self, machine, before, after):
        """`before` is None for the machine's first task."""
        if machine not in self.setups:
            return 0, 0
        earlier = None if before is None else self.families[before[0]][before[1]]
        if before is not None and earlier is None:
            return 0, 0
        return pair(self.setups[machine].get((earlier, self.families[after[0]][after[1]]), (0, 0)))

    def wait(self, task):
        return self.waits[task[0]][task[1]] if self.waits else (0, 0)

    def is_wait_over(self, task):
        """Whatever the wait's bounds, it has ended once the job's next task has begun."""
        return any(begun == (task[0], task[1] + 1) for begun, _ in self.actuals)

    def turn(self, machine, ready, last_end, setup, duration):
        """The start and the end of a task, in one bound or in one scenario."""
        last_end = max(last_end, self.now)
        return self.work(machine, max(ready, self.work(machine, last_end, setup)[1]), duration)

    def slot(self, task, machine, ready, before):
        setup = self.setup(machine, before.task if before else None, task)
        last_end, duration = (
            before.end if before else (0, 0),
            self.modes[task[0]][task[1]][machine],
        )
        lower, upper = (
            self.turn(machine, ready[b], last_end[b], setup[b], duration[b]) for b in (0, 1)
        )
        return Slot(task, machine, (lower[0], upper[0]), (lower[1], upper[1]))

    def fits(self, slot, following):
        """Of two tasks at one instant, the earlier gene goes first."""
        setup = self.setup(slot.machine, slot.task, following.task)
        free = [self.work(slot.machine, slot.end[b], setup[b])[1] for b in (0, 1)]
        return all(free[b] <= following.start[b] for b in (0, 1)) and slot.start != following.end


class Crews:
    """When each member of each crew is free, in one bound or in one scenario."""

    def __init__(self, shop, ends):
        """`ends` has the end of each task that has begun."""
        self.shop = shop
        self.free = {crew: [shop.now] * size for crew, size in shop.crew_sizes.items()}
        for task, (machine, _, end) in shop.actuals:
            if end is None:
                self.hold(task, machine, ends[task])

    def first_free(self, task, machine):
        return min(self.free.get(self.shop.crew(task, machine), [0]))

    def hold(self, task, machine, end):
        """If too many tasks are running, the first of them to end frees no member."""
        if (crew := self.shop.crew(task, machine)) is not None:
            self.free[crew] = sorted([*self.free[crew], end])[1:]


Slot = namedtuple("Slot", "task machine start end")
shop_of = lru_cache(16)(Shop)


def place(instance, sequence, insertion=True, machines=None):
    """Each task's slot, by (job, step)."""
    shop, booked = shop_of(instance), {}
    placed, lasts = shop.begin()
    crews = [Crews(shop, {task: slot.end[b] for task, slot in placed.items()}) for b in (0, 1)]
    insertion = insertion and shop.task_crews is None

    def ready(task, machine, b):
        ahead = [each for each in shop.predecessors[task] if not shop.is_wait_over(each)]
        times = [placed[each].end[b] + shop.wait(each)[b] for each in ahead]
        release = shop.releases[task[0]][b] if task[1] == 0 else 0  # else the job has begun
        return max(release, crews[b].first_free(task, machine), *times)

    for task in shop.placing_order(sequence):
        if task in placed:
            continue
        (job, step), offers = task, []
        given = None if machines is None else [machines[instance.first_tasks[job] + step]]
        for machine in given or shop.modes[job][step]:
            slots, earliest = booked.get(machine, []), [ready(task, machine, b) for b in (0, 1)]
            for gap in range(0 if insertion else len(slots), len(slots) + 1):
                before = slots[gap - 1] if gap else lasts.get(machine)
                slot = shop.slot(task, machine, earliest, before)
                if gap == len(slots) or shop.fits(slot, slots[gap]):
                    break
            offers.append((slot, gap))
        slot, gap = min(offers, key=lambda offer: sum(offer[0].end))
        placed[task] = slot
        if slot.machine not in shop.vendors:
            booked.setdefault(slot.machine, []).insert(gap, slot)
        for b in 0, 1:
            crews[b].hold(task, slot.machine, slot.end[b])
    if not insertion or not shop.setups:
        return placed
    # A task in a gap may have shortened the next one's set-up, so the orders are timed again.
    orders = [[slot.task for slot in slots] for slots in booked.values()]
    queued = {task for order in orders for task in order}
    orders += [[task] for task in placed if task not in queued]
    chosen = [placed[task].machine for task in sorted(placed)]
    return place(instance, sequence_of(instance, orders), False, chosen)


def sequence_of(instance, orders):
    """It is cut short if the orders deadlock."""
    predecessors = shop_of(instance).predecessors
    waiting, done, sequence = list(map(list, orders)), set(), []
    while ready := [each for each in waiting if each and done.issuperset(predecessors[each[0]])]:
        done.add(task := ready[0].pop(0))
        sequence.append(task[0])
    return sequence


def decode(instance, sequence, insertion=True, machines=None):
    """(start, end) pairs by (job, step)."""
    placed = place(instance, sequence, insertion, machines)
    return {task: (slot.start, slot.end) for task, slot in placed.items()}


def chosen_machines(instance, sequence, insertion=True):
    return [slot.machine for _, slot in sorted(place(instance, sequence, insertion).items())]


# From each job's completion, due date, weight and release date.
CRITERIA = {
    "tardiness": lambda jobs: sum(w * (c - d) for c, d, w, _ in jobs if c > d),
    "makespan": lambda jobs: max(0, *(c for c, *_ in jobs)),
    "max_tardiness": lambda jobs: max([0] + [w * (c - d) for c, d, w, _ in jobs if c > d]),
    "late_jobs": lambda jobs: sum(w for c, d, w, _ in jobs if c > d),
    "flow_time": lambda jobs: sum(w * max(0, c - r) for c, _, w, r in jobs),
}


def value(instance, criterion, completions, due_dates):
    columns = due_dates, instance.weights, instance.release_dates
    return CRITERIA[criterion](
        list(zip(completions, *(map(exact, c) for c in columns), strict=True))
    )


def job_ends(instance, sequence, insertion=True, machines=None):
    shop, placed = shop_of(instance), place(instance, sequence, insertion, machines)
    lasts = [(job, len(tasks) - 1) for job, tasks in enumerate(shop.modes)]
    return [[placed[task].end[b] + shop.wait(task)[b] for b in (0, 1)] for task in lasts]


def exact_cost(instance, sequence, criterion, insertion=True, machines=None):
    ends = job_ends(instance, sequence, insertion, machines)
    return tuple(
        value(instance, criterion, [end[bound] for end in ends], instance.due_dates[:, 1 - bound])
        for bound in (0, 1)
    )


def cost(instance, sequence, criterion, insertion=True, machines=None):
    return tuple(map(float, exact_cost(instance, sequence, criterion, insertion, machines)))


def exact_tardiness(instance, sequence, insertion=True):
    return exact_cost(instance, sequence, "tardiness", insertion)


def tardiness(instance, sequence, insertion=True):
    return tuple(map(float, exact_tardiness(instance, sequence, insertion)))


def task_times(instance, sequence, insertion=True, machines=None):
    """Starts and ends as float arrays, with the tasks numbered job by job."""
    times = decode(instance, sequence, insertion, machines)
    table = np.array([times[task] for task in sorted(times)], dtype=float)
    return table[:, 0], table[:, 1]


def all_plans(instance):
    """A sequence and machines for each choice of machines, and of orders on machines and in crews.

    The plans grow by a task at a time. Those that agree in all orders so far are one plan.
    """
    shop = shop_of(instance)
    plans = {frozenset(): {}}  # from (task, machine, the tasks just ahead of it), to the machines
    for _ in shop.tasks:
        longer = {}
        for turns, machines in plans.items():
            lasts = {queue: t for t, m in machines.items() for queue in shop.queues(t, m)}
            for task, predecessors in shop.predecessors.items():
                if task in machines or any(each not in machines for each in predecessors):
                    continue
                for machine in shop.modes[task[0]][task[1]]:
                    ahead = frozenset((q, lasts.get(q)) for q in shop.queues(task, machine))
                    longer.setdefault(turns | {(task, machine, ahead)}, machines | {task: machine})
        plans = longer
    for machines in plans.values():
        yield [job for job, _ in machines], tuple(machines[task] for task in shop.tasks)


def all_schedules(instance):
    return (sequence for sequence, _ in all_plans(instance))


def _key(instance, sequence, machines, ranking, criteria):
    names = criteria or ["tardiness"]
    costs = (exact_cost(instance, sequence, name, False, machines) for name in names)
    return tuple(number for bounds in costs for number in KEYS[ranking](*bounds))


def best_key(instance, ranking, *criteria):
    """The optimum by brute force: of the tardiness, or of these criteria in turn."""
    return min(_key(instance, *plan, ranking, criteria) for plan in all_plans(instance))


def key(schedule, ranking, *criteria):
    return _key(schedule.instance, schedule.sequence, schedule.machines, ranking, criteria)


def scenario_cost(schedule, criterion, values, due_dates):
    """Of any shop in one scenario, whose values are laid out as `sample_scenarios` says."""
    instance, shop = schedule.instance, shop_of(schedule.instance)
    tasks, values = shop.tasks, iter(map(exact, values))
    durations = {(t, m): next(values) for t in tasks for m in shop.modes[t[0]][t[1]]}
    waits_vary = any(len(set(shop.wait(task))) > 1 for task in tasks)
    waits = {task: next(values) if waits_vary else shop.wait(task)[0] for task in tasks}
    shares = {task: next(values, 0) for task in tasks}
    machines = dict(zip(tasks, schedule.machines.tolist(), strict=True))
    ends, lasts = {}, {}
    for task, (machine, start, end) in shop.actuals:
        if end is None:
            left = max(0, durations[task, machine] - shop.open_time(machine, start, shop.now))
            end = shop.work(machine, shop.now, left)[1]
        ends[task], lasts[machine] = end, task
    crews = Crews(shop, ends)
    for task in shop.placing_order(schedule.sequence):
        if task in ends:
            continue
        machine = machines[task]
        before = None if machine in shop.vendors else lasts.get(machine)
        lower, upper = shop.setup(machine, before, task)
        setup = lower + shares[task] * (upper - lower)
        ready = max(
            shop.releases[task[0]][0] if task[1] == 0 else 0,
            crews.first_free(task, machine),
            *(ends[t] + waits[t] for t in shop.predecessors[task] if not shop.is_wait_over(t)),
        )
        _, end = shop.turn(machine, ready, ends.get(before, 0), setup, durations[task, machine])
        ends[task], lasts[machine] = end, task
        crews.hold(task, machine, end)
    last_tasks = [(job, len(own) - 1) for job, own in enumerate(shop.modes)]
    return float(value(instance, criterion, [ends[t] + waits[t] for t in last_tasks], due_dates))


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
