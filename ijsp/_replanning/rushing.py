"""Starting points for a search in which some jobs are new, or go first."""

import numpy as np
from numpy.typing import NDArray

from ijsp._model.completions import needed_tasks
from ijsp._model.types import Floats, Genes
from ijsp._native import assignments
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._replanning.freezing import has_begun, in_front
from ijsp.instance import Instance


def _needed(instance: Instance, jobs: list[int]) -> NDArray[np.bool_]:
    """The tasks of these jobs and of their components, and those that have begun."""
    return np.asarray(np.any([has_begun(instance), *(needed_tasks(instance, j) for j in jobs)], 0))


def next_in_front(instance: Instance, genes: Genes, earlier_jobs: list[int], job: int) -> Genes:
    """The sequence with the earlier jobs in front, then the job, and then all others.

    Each of the job's tasks takes the machine on which it ends first.
    """
    is_earlier, is_needed = _needed(instance, earlier_jobs), needed_tasks(instance, job)
    genes = np.where(
        (is_needed & ~is_earlier)[assignments.tasks_of(genes)], assignments.jobs_of(genes), genes
    )
    rows = in_front(in_front(genes, is_needed), is_earlier)[None]
    compiled(instance).pin(rows)
    return np.asarray(rows[0])


def taken_over(genes: Genes, donor: Genes, tasks: NDArray[np.bool_]) -> Genes:
    """The sequence with the donor's positions and machines for those of the tasks that allow it.

    A task allows it if all of its job's tasks are among these.
    """
    jobs = np.sort(assignments.jobs_of(genes))
    is_taken = ~np.isin(jobs, jobs[~tasks])
    is_donated, result = is_taken[assignments.tasks_of(donor)], donor.copy()
    result[~is_donated] = genes[~is_taken[assignments.tasks_of(genes)]]
    return result


def woven_in(
    instance: Instance,
    others: Genes,
    rushed: Genes,
    jobs: list[int],
    guide: CompiledShop | None = None,
    deadlines: Floats | None = None,
) -> Genes:
    """The sequence `others`, with the jobs' tasks as late as lets them meet their deadlines.

    Those tasks keep the order and the machines that they have in `rushed`. The deadlines are pairs
    of ticks in the instance or in its `guide`, and by default the jobs' completions in `rushed`.
    """
    shop, is_needed = guide or compiled(instance), _needed(instance, jobs)
    deadlines = shop.completions(rushed)[jobs] if deadlines is None else deadlines
    tasks = assignments.tasks_of(rushed)
    placed, own = rushed[:0], rushed[is_needed[tasks]]
    rest = others[~is_needed[assignments.tasks_of(others)]]
    for turn, is_begun in enumerate(has_begun(instance)[tasks[is_needed[tasks]]]):
        # Bisection finds how many more of the other tasks can go before the rest of `own`.
        least, most = 0, 0 if is_begun else len(rest)
        while least < most:
            count = (least + most + 1) // 2
            trial = np.concatenate([placed, rest[:count], own[turn:], rest[count:]])
            if (shop.completions(trial)[jobs] <= deadlines).all():
                least = count
            else:
                most = count - 1
        placed, rest = np.concatenate([placed, rest[:least], own[turn : turn + 1]]), rest[least:]
    rows = np.concatenate([placed, rest])[None]
    shop.pin(rows)
    return np.asarray(rows[0])
