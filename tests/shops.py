"""Instances for tests."""

from contextlib import contextmanager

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
