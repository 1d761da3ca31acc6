"""Machine assignments: the part of a gene that names its task's machine.

In a shop with alternatives, the bits above a gene's job hold 1 + the choice among its task's
modes. A gene without an assignment leaves the choice to the decoder. The gene of a task with only
one mode has no assignment.
"""

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model.instance_data import CheckedInstance
from ijsp._model.masks import first_true_cell
from ijsp._model.types import Genes, Integers
from ijsp._native.compiled import compiled
from ijsp._native.sequences import check_range, rectangular, whole_numbers
from ijsp._native.shop import JOB_BITS
from ijsp.errors import InfeasibleError, InputError

JOB_MASK = (1 << JOB_BITS) - 1


def jobs_of(genes: Genes) -> Genes:
    return np.bitwise_and(genes, JOB_MASK)


def by_task(genes: Genes) -> Genes:
    """The gene of each task."""
    return np.take_along_axis(genes, np.argsort(jobs_of(genes), kind="stable"), axis=-1)


def tasks_of(genes: Genes) -> Integers:
    """The task that each gene stands for, in one sequence or in each of several."""
    positions = np.argsort(jobs_of(genes), kind="stable")
    tasks = np.empty_like(positions)
    np.put_along_axis(tasks, positions, np.arange(genes.shape[-1]), axis=-1)
    return tasks


def modes_of(instance: CheckedInstance, genes: Genes) -> Integers:
    """The mode of each task, from assigned genes."""
    if (firsts := instance._features.first_modes) is None:
        return np.arange(instance.num_tasks)
    return np.asarray(firsts[:-1] + np.maximum((by_task(genes) >> JOB_BITS) - 1, 0))


def _machine_rows(machines: ArrayLike, what: str, num_tasks: int) -> Integers:
    ndim = 2 if rectangular(machines, what).ndim == 2 else 1
    return whole_numbers(machines, what, ndim, num_tasks, "machine")


def modes_on(instance: CheckedInstance, machines: ArrayLike, what: str = "machines") -> Integers:
    """The mode of each task on the given machine, for one row of machines or for several."""
    given = _machine_rows(machines, what, instance.num_tasks)
    tasks, own = np.arange(instance.num_tasks), instance._modes.machines
    count = int(own.max()) + 1
    listed = instance._features.per_mode(tasks) * count + own
    order = np.argsort(listed, kind="stable")
    at = np.searchsorted(listed[order], tasks * count + np.clip(given, 0, count - 1))
    modes = order[np.minimum(at, len(order) - 1)]
    is_wrong = (own[modes] != given) | (listed[modes] // count != tasks)
    if fault := first_true_cell(np.atleast_2d(is_wrong)):
        row, task = fault
        where = f"{what}, row {row}" if given.ndim == 2 else what
        job = int(np.searchsorted(instance.first_tasks, task, side="right")) - 1
        allowed = " or ".join(map(str, own[listed // count == task].tolist()))
        raise InfeasibleError(
            f"{where}: task {task - instance.first_tasks[job]} of job {instance.job_name(job)} "
            f"needs machine {allowed}, not {np.atleast_2d(given)[row, task]}"
        )
    return modes


def assigned(instance: CheckedInstance, genes: Integers, machines: ArrayLike, what: str) -> Genes:
    """A copy of one or several sequences, which puts the tasks on these machines.

    A sequence with wrong counts comes back without assignments, for a decoder to refuse.
    """
    check_range(genes, what, instance.num_jobs)
    given, result = _machine_rows(machines, "machines", instance.num_tasks), genes.astype(np.int32)
    if given.ndim == 2 and given.shape != genes.shape:
        raise InputError(f"machines has shape {given.shape}, but {what} has {genes.shape}")
    in_range = given if given.dtype == np.int32 else given.clip(-1, 2**31 - 1)
    narrow: Genes = in_range.astype(np.int32, copy=False)
    shape = -1, instance.num_tasks
    if not compiled(instance).appender.assign_rows(result.reshape(shape), narrow.reshape(shape)):
        modes_on(instance, given)  # names a wrong machine
    return result
