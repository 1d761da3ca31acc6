"""Starting schedules that let the jobs into the shop one after another, in some order."""

from collections.abc import Callable

import numpy as np

from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.compiled import CompiledShop
from ijsp._native.operators import uniforms

#: How much chance decides the order of the jobs. More makes them differ more, and worse.
_NOISE = 0.3
#: A job is taken to stay in the shop for this many times its work. With more, jobs overlap more.
_FLOW_FACTOR = 1.3


def first_families(shop: CompiledShop) -> Integers:
    """A number for the family of each job's first task. Without set-ups, each job has its own."""
    features = shop.ticks.features
    if features.setup_times is None or features.families is None:
        return np.arange(len(shop.first_tasks) - 1)
    return np.asarray(features.families[shop.first_tasks[:-1]] + 1, dtype=np.int64)


def job_by_job(shop: CompiledShop, count: int, next_seed: Callable[[], int]) -> Genes:
    """Sequences in which the jobs enter as fast as the bottleneck allows, family by family.

    Each orders the jobs by its own blend of weight per work, due date and chance. They are worse
    than a rule's schedule. But they differ in which jobs are late, and they split no family.
    """
    ticks, firsts = shop.ticks, shop.first_tasks
    jobs = shop.task_jobs
    durations = ticks.features.least_times(ticks.durations)[:, 1]
    if ticks.past is not None:
        durations = np.where(np.isfinite(ticks.past.actuals[:, 1]), 0, durations)
    job_work = np.add.reduceat(durations, firsts[:-1])
    work_before = np.cumsum(durations) - durations
    work_before -= work_before[firsts[:-1]][jobs]  # per task, within its job
    pace = _busiest_load(shop) / max(job_work.sum(), 1)
    by_worth, by_date = _ranks(-ticks.weights / (job_work + 1)), _ranks(ticks.due_dates[:, 0])
    families = first_families(shop)
    family_sizes = np.maximum(np.bincount(families), 1)

    rows = np.empty((count, len(jobs)), dtype=np.int32)
    for row in rows:
        draws = uniforms(len(job_work) + 2, next_seed())
        blend, noise = draws[-1] * draws[-1], _NOISE * (0.5 + 2 * draws[-2]) * draws[:-2]
        keys = by_worth + blend * (by_date - by_worth) + noise
        family_keys = np.bincount(families, keys) / family_sizes
        order = np.lexsort((keys, families, family_keys[families]))
        entry = np.empty(len(job_work))
        entry[order] = pace * (np.cumsum(job_work[order]) - job_work[order])
        starts = np.maximum(entry, ticks.release_dates)[jobs] + _FLOW_FACTOR * work_before
        row[:] = jobs[np.argsort(starts, kind="stable")]
    shop.pin(rows)
    return rows


def _busiest_load(shop: CompiledShop) -> float:
    """Of a machine or a member of a crew, with each task's work shared evenly among its modes."""
    features = shop.ticks.features
    num_modes = np.bincount(features.per_mode(np.arange(shop.num_tasks)))
    shares = shop.ticks.durations[:, 1] / features.per_mode(num_modes)
    load = np.bincount(shop.machines, shares).max()
    if features.crews is not None and features.crew_sizes is not None:
        # NO_CREW lands in the first bin.
        of_crews = np.bincount(features.crews + 1, shares, len(features.crew_sizes) + 1)[1:]
        load = max(load, (of_crews / features.crew_sizes).max())
    return float(load)


def _ranks(values: Floats) -> Floats:
    """From 0 for the least value to nearly 1."""
    return np.argsort(np.argsort(values, kind="stable"), kind="stable") / len(values)
