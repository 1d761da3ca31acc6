"""Starting sequences from priority rules."""

from collections.abc import Iterator

import numpy as np

from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.compiled import compiled
from ijsp._native.operators import uniforms
from ijsp.instance import Instance

# Past this many jobs, ranking them anew after each one would take longer than it is worth.
_STAGES = 64


def _job_order(share: Floats, slack: Floats, weights: Floats, patience: float) -> Integers:
    """Orders jobs by apparent tardiness cost, as if the shop were one machine.

    A job is urgent if it weighs much for its `share` of the shop's time, and the more so the
    less `slack` it has left. Slack counts for little once `patience` is large.
    """
    waiting, order, now = np.arange(len(share)), [], 0.0
    worth = weights / share
    batch = -(-len(share) // _STAGES)
    while len(waiting):
        relief = 1 + np.maximum(slack[waiting] - now, 0) / (patience * share.mean())
        ranked = waiting[np.argsort(-worth[waiting] / (relief * relief), kind="stable")]
        order.append(ranked[:batch])
        now += share[order[-1]].sum()
        waiting = ranked[batch:]
    return np.concatenate(order)


def starting_sequences(instance: Instance, count: int, seed: int) -> Iterator[Genes]:
    """Sequences that let jobs into the shop one after another. The first is the safest bet."""
    ticks, jobs = compiled(instance).ticks, instance.task_jobs
    # One tick more keeps jobs without any duration from dividing by zero.
    durations = ticks.durations.mean(axis=1)
    work = np.bincount(jobs, durations) + 1
    done_before = np.cumsum(durations) - durations
    done_before -= done_before[instance.first_tasks[:-1]][jobs]
    loads = np.bincount(instance.machines, durations)
    pressure = loads[instance.machines] / max(loads.max(), 1)
    share = np.bincount(jobs, durations * pressure * pressure).astype(np.float64) + 1
    share *= (loads.max() + 1) / share.sum()
    slack = ticks.due_dates.mean(axis=1) - work

    for index in range(count):
        draws = uniforms(3 + len(work), seed + index) if index else np.full(3 + len(work), 0.5)
        patience, stretch = 0.5 + 60 * draws[0] * draws[0] * draws[0], 0.3 + 2 * draws[1]
        noise = 1 + 0.3 * draws[2] * (draws[3:] - 0.5)
        order = _job_order(share, slack, ticks.weights * noise, patience)
        entry = np.empty(len(work))
        entry[order] = np.cumsum(share[order]) - share[order]
        entry = np.maximum(entry, ticks.release_dates)
        yield jobs[np.argsort(entry[jobs] + stretch * done_before, kind="stable")]
