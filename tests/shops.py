"""Instances for tests."""

import warnings
from contextlib import contextmanager
from itertools import product

import numpy as np
from hypothesis import strategies as st

import ijsp
from ijsp._native import simd

PATHS = simd.available()


@contextmanager
def on_path(path):
    """Instances keep their decoder, so make them inside the block."""
    before = simd.current()
    simd.use(path)
    try:
        yield
    finally:
        simd.use(before)


def rebuilt(instance, scale=lambda times: times):
    """An equal instance with nothing cached, or one in another unit."""
    jobs = [[(m, scale(lower), scale(upper)) for m, lower, upper in job] for job in instance.jobs]
    return ijsp.Instance(
        jobs, scale(instance.due_dates), instance.weights, scale(instance.release_dates)
    )


def two_jobs():
    return ijsp.Instance([[(0, 3, 5), (1, 2, 2)], [(1, 4, 6), (0, 1)]], due_dates=[(6, 8), 7])


def random_shop(seed, jobs=4, machines=3, longest=9, zeros=True, most_tasks=None):
    """Uneven jobs that revisit machines, with weights, release dates and negative due dates."""
    rng = np.random.default_rng(seed)

    def task():
        lower, upper = sorted(rng.integers(0 if zeros else 1, longest + 1, 2).tolist())
        bounds = (0, 0) if zeros and rng.random() < 0.15 else (lower, upper)
        return int(rng.integers(machines)), *bounds

    most_tasks = most_tasks or machines + 1
    tasks = [[task() for _ in range(rng.integers(1, most_tasks + 1))] for _ in range(jobs)]
    due_dates = np.sort(rng.integers(-longest, 3 * longest, (jobs, 2)))
    return ijsp.Instance(tasks, due_dates, rng.integers(0, 4, jobs), rng.integers(0, longest, jobs))


def partly_dated(shop, seed=0):
    """The shop without the due dates of about a third of its jobs."""
    keeps = np.random.default_rng(seed).random(shop.num_jobs) > 1 / 3
    due_dates = [due if keep else None for due, keep in zip(shop.due_dates, keeps, strict=True)]
    return ijsp.Instance(shop.jobs, due_dates, shop.weights, shop.release_dates)


def tiny_shop(seed):
    """Small enough for brute force."""
    while np.bincount((shop := random_shop(seed, 3, 3, most_tasks=3)).machines).max() > 4:
        seed += 1000
    return shop


def real_shop(seed, jobs=4, machines=3, most_tasks=3, scale=1, crisp=False):
    """The lowest four bits of the seed pick the features, and none of them stands for all.

    Small whole times make ties common: empty tasks, and work that ends just as a machine closes.
    The set-ups are random, so they break the triangle inequality.
    """
    rng = np.random.default_rng(seed)
    has_choices, has_setups, has_waits, closes = ((seed % 16 or 15) >> bit & 1 for bit in range(4))

    def times(longest, count=2):
        return tuple((np.sort(rng.integers(0, longest + 1, count)) / scale).tolist())

    def interval(longest):
        return (0, 0) if rng.random() < 0.15 else times(longest, 1) * 2 if crisp else times(longest)

    def task():
        count = rng.integers(1, min(machines, 2 + (jobs > 3)) + 1) if has_choices else 1
        return {int(machine): interval(6) for machine in rng.permutation(machines)[:count]}

    tasks = [[task() for _ in range(rng.integers(1, most_tasks + 1))] for _ in range(jobs)]
    families = [
        [["a", "b", "c", None][rng.choice(4, p=[0.3] * 3 + [0.1])] for _ in job] for job in tasks
    ]
    used = sorted({family for job in families for family in job if family})
    pairs = list(product(used, used))
    return ijsp.Instance(
        tasks,
        [interval(4 * most_tasks + 2 * jobs) for _ in tasks],
        rng.integers(1, 4, jobs),
        rng.integers(0, 5, jobs) / scale,
        machine_names=[f"M{machine}" for machine in range(machines)],
        families=families if has_setups else None,
        setup_times={
            machine: {pair: interval(7) for pair in pairs if rng.random() < 0.7}
            for machine in range(max(machines - 1, 1) * has_setups)
        },
        waits=[[interval(3) for _ in job] for job in tasks] if has_waits else None,
        downtime={
            machine: [np.add(times(3), times(8 * jobs, 1)).round(6) for _ in range(2 * jobs)]
            for machine in range(closes * (machines > 1), machines * closes)
        },
    )


def with_first_setups(shop, seed, scale=1):
    """The shop with a first set-up for most of its families, on every machine."""
    rng = np.random.default_rng(seed)
    families = sorted({family for job in shop.families or () for family in job if family})
    setup_times = shop.setup_times or {}
    for machine, family in product(range(shop.num_machines), families):
        if rng.random() < 0.8:
            time = np.sort(rng.integers(0, 8, 2)) / scale
            setup_times.setdefault(machine, {})[None, family] = time
    names = "machine_names", "families", "waits", "downtime"
    return ijsp.Instance(
        *(shop.jobs, shop.due_dates, shop.weights, shop.release_dates),
        setup_times=setup_times,
        **{name: getattr(shop, name) for name in names},
    )


def tiny_real_shop(seed, **options):
    """Small enough for brute force."""
    while not 5 <= (shop := real_shop(seed, 3, 2 + seed % 2, **options)).num_tasks <= 6:
        seed += 1600
    return shop


def whole_shop(seed, jobs=4, machines=3, most_tasks=3, **options):
    """A `real_shop` with precedences, crews and a vendor, in any mix.

    The seed's remainder by 7 picks those: 0 stands for all, 1 for precedences, 2 for crews and 4
    for a vendor, and the sums for two of them. Every fifth shop has no other feature, and every
    eleventh has shifts. A task with alternatives may need another crew on each machine.
    """
    rng = np.random.default_rng([seed, 1])
    has_precedences, has_crews, has_vendor = ((seed % 7 or 7) >> bit & 1 for bit in range(3))
    base = real_shop(seed, jobs, machines, most_tasks, **options)
    base = with_first_setups(base, seed) if seed % 3 == 0 else base
    tasks = [[dict(choices(task)) for task in job] for job in base.jobs]
    parts = {name: getattr(base, name) for name in ("families", "setup_times", "waits", "downtime")}
    if seed % 5 == 4:
        tasks, parts = [[dict([*task.items()][:1]) for task in job] for job in tasks], {}
    elif seed % 11 == 0:
        parts |= {"start": "2027-01-04", "unit": "h", "hours": {0: "Mon-Fri 02:00-09:00"}}

    def crew():
        return ["fitters", "fitters", "welders", None][rng.integers(4)]

    def crews_of(task):
        return {machine: crew() for machine in task} if rng.random() < 0.4 else crew()

    if has_precedences:
        # Each precedence agrees with one random sequence, so there is no cycle.
        order = np.argsort(np.argsort(sequences(base, 1, seed)[0], kind="stable"))
        keys = [(job, step) for job, own in enumerate(tasks) for step in range(len(own))]
        pairs = np.sort(rng.integers(0, len(keys), (jobs, 2)))
        parts["precedences"] = [(keys[a], keys[b]) for a, b in order[pairs].tolist() if a != b]
    if has_crews:
        sizes = rng.integers(1, max(machines, 3), 2).tolist()
        parts["crews"] = {"fitters": sizes[0], "welders": min(sizes)}
        parts["task_crews"] = [list(map(crews_of, job)) for job in tasks]
    if has_vendor:
        parts["vendors"] = [vendor := int(rng.integers(machines))]
        (parts.get("setup_times") or {}).pop(vendor, None)
    of_jobs = base.due_dates, base.weights, base.release_dates
    return ijsp.Instance(tasks, *of_jobs, machine_names=base.machine_names, **parts)


def tiny_whole_shop(seed, **options):
    """Small enough for brute force. The features are those of `whole_shop` for that seed."""
    while not 5 <= (shop := whole_shop(seed, 3 + seed % 2, 3, **options)).num_tasks <= 6:
        seed += 16 * 3 * 5 * 7 * 11
    return shop


def under_way(shop, seed):
    """The shop at some time in a random execution, which runs a little early or late."""
    rng = np.random.default_rng(seed)
    plan = ijsp.Schedule(shop, sequences(shop, 1, seed)[0])
    shift, stretch, bound = rng.integers(-6, 3), rng.integers(1, 3), seed % 2
    starts, ends = (np.round(t[:, bound] * stretch + shift, 6) for t in (plan.starts, plan.ends))
    now = max(0, round(rng.choice([*starts, *ends]) + rng.integers(0, 2), 6))
    steps = np.arange(shop.num_tasks) - shop.first_tasks[shop.task_jobs]
    rows = zip(shop.task_jobs, steps, plan.machines, starts, ends, strict=True)
    actuals = {(j, t): (m, a, b if b <= now else None) for j, t, m, a, b in rows if a <= now}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "running past the longest duration")
        return shop.in_progress(now, actuals)


def every_kind(seed):
    """A small shop of each kind. The seeds 0 to 15 cover all combinations of features."""
    real = real_shop(seed, scale=10 if seed % 3 else 1)
    plain = random_shop(seed)
    return [
        plain,
        partly_dated(plain, seed),
        real,
        with_first_setups(real, seed),
        under_way(real, seed),
        choppy_shop(seed),
    ]


def extremes(shop):
    """The best and the worst scenario."""
    tasks = [t if isinstance(t, dict) else {t[0]: t[1:]} for job in shop.jobs for t in job]
    pairs = [bounds for task in tasks for bounds in task.values()]
    if np.diff(waits := [wait for job in shop.waits or [[(0, 0)]] for wait in job]).any():
        pairs += waits
    if any(a < b for times in (shop.setup_times or {}).values() for a, b in times.values()):
        pairs += [(0, 1)] * len(tasks)
    return np.transpose(pairs), shop.due_dates.T[::-1]


def sequences(instance, count, seed=0):
    return np.random.default_rng(seed).permuted(np.tile(instance.task_jobs, (count, 1)), axis=1)


@st.composite
def instances(draw, names=None, open_dates=False):
    """Small instances with up to three decimal places."""
    scale = draw(st.sampled_from([1, 1, 10, 1000]))

    def numbers(low, high):
        return st.integers(low, high).map(lambda value: value / scale)

    def pairs(low, high):
        return st.tuples(numbers(low, high), numbers(low, high)).map(sorted)

    task = st.tuples(st.integers(0, 3), pairs(0, 12)).map(lambda task: (task[0], *task[1]))
    jobs = draw(st.lists(st.lists(task, min_size=1, max_size=4), min_size=1, max_size=6))

    def per_job(values):
        return draw(st.lists(values, min_size=len(jobs), max_size=len(jobs)))

    labels = {}
    if names is not None:
        labels["job_names"] = draw(
            st.lists(names, min_size=len(jobs), max_size=len(jobs), unique=True)
        )
    values = (
        per_job(st.one_of(pairs(-10, 40), st.none()) if open_dates else pairs(-10, 40)),
        per_job(numbers(0, 5)),
        per_job(numbers(0, 9)),
    )
    return ijsp.Instance(jobs, *values, **labels)


@st.composite
def with_sequence(draw, shops):
    instance = draw(shops)
    return instance, draw(st.permutations(instance.task_jobs.tolist()))


def choppy_shop(seed):
    """Pauses come in bursts, which one entry of a calendar's index cannot tell apart. Machines 0
    and 1 share theirs, and only machine 3 has empty tasks."""
    rng = np.random.default_rng(seed)
    base = real_shop(seed | 8, 9, 4, 5)

    def bursts():
        begins = np.add.outer(rng.integers(0, 90, 5), 2 * np.arange(6)).ravel()
        return [(begin, begin + 1) for begin in begins.tolist()] + [(5000, 5001)]

    jobs = [
        [{m: np.add(times, m < 3).tolist() for m, times in choices(task)} for task in job]
        for job in base.jobs
    ]
    shared = bursts()
    parts = {name: getattr(base, name) for name in ("families", "setup_times", "waits")}
    downtime = {0: shared, 1: shared, 2: bursts(), 3: bursts()}
    return ijsp.Instance(jobs, base.due_dates, base.weights, downtime=downtime, **parts)


def choices(task):
    return task.items() if isinstance(task, dict) else [(task[0], task[1:])]


def degenerate_shop(rng):
    """Tiny, and rich in what has a rule of its own. `rng` is a `random.Random`."""
    num_jobs, num_machines = rng.randint(3, 6), rng.choice([1, 1, 2, 3])
    has_alternatives, has_waits, is_under_way = (rng.random() < 0.3 for _ in range(3))
    has_setups, has_downtime, has_empty_tasks = (rng.random() < 0.8 for _ in range(3))
    is_crisp = rng.random() < 0.5

    def interval(*values):
        lower, upper = sorted(rng.choices(values, k=2))
        return (rng.choice([lower, upper]),) * 2 if is_crisp else (lower, upper)

    def task():
        count = rng.randint(1, num_machines) if has_alternatives else 1
        durations = (0, 0, 1, 2, 3) if has_empty_tasks else (1, 1, 2, 3)
        return {machine: interval(*durations) for machine in rng.sample(range(num_machines), count)}

    def closed_periods():
        begins = rng.choices(range(25), k=rng.randint(1, 4))
        return [(begin, begin + rng.choice([1, 2, 6])) for begin in begins]

    jobs = [[task() for _ in range(rng.randint(1, num_machines + 1))] for _ in range(num_jobs)]
    parts = {"machine_names": [f"M{machine}" for machine in range(num_machines)]}
    if has_setups:
        parts["families"] = [rng.choices("abc", k=len(tasks)) for tasks in jobs]
        used = sorted({family for families in parts["families"] for family in families})
        # None stands for a machine that has run nothing yet.
        pairs = list(product([*used, None] if rng.random() < 0.5 else used, used))
        parts["setup_times"] = {
            machine: {pair: interval(0, 0, 1, 3, 7, 12) for pair in pairs}
            for machine in range(num_machines)
        }
    if has_waits:
        parts["waits"] = [[interval(0, 0, 1, 4) for _ in tasks] for tasks in jobs]
    if has_downtime:
        parts["downtime"] = {machine: closed_periods() for machine in range(num_machines)}
    due_dates = [interval(0, 0, 5, 10) for _ in jobs]
    release_dates = rng.choices([0, 0, 0, 2, 5, 9], k=num_jobs)
    if is_under_way:
        release_dates[0] = 0
    shop = ijsp.Instance(jobs, due_dates, release_dates=release_dates, **parts)
    if is_under_way:
        actual = shop.machines[0], 0, rng.choice([None, None, 0, 1])
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "running past the longest duration")
            shop = shop.in_progress(rng.randint(1, 3), {(0, 0): actual})
    return shop
