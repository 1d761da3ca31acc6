"""From the encodings of other optimisers to sequences.

Each function takes one individual or a batch of them, and returns int32 sequences of shape
(tasks,) or (count, tasks).
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments
from ijsp._model.clock import Clock
from ijsp._model.features import Features
from ijsp._model.masks import first_true, first_true_cell
from ijsp._model.types import Genes, Integers
from ijsp._native import assignments
from ijsp._native.compiled import compiled
from ijsp._native.orders import to_sequences
from ijsp._native.sequences import check_range, rectangular, whole_numbers
from ijsp.errors import InfeasibleError, InputError
from ijsp.feasibility import describe_task
from ijsp.instance import Instance

__all__ = ["from_machine_orders", "from_permutations", "from_random_keys"]


def from_random_keys(instance: Instance, keys: ArrayLike) -> Genes:
    """Lists the tasks' jobs by ascending key. Ties go by the tasks' numbers.

    Parameters
    ----------
    instance
        The shop.
    keys
        A number for each task, with shape (tasks,) or (count, tasks).

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    >>> ijsp.encodings.from_random_keys(shop, [0.2, 0.9, 0.1, 0.5]).tolist()
    [1, 0, 1, 0]
    """
    size = arguments.instance_of("instance", instance, Instance).num_tasks
    array = rectangular(keys, "keys")
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or array.shape[-1] != size:
        raise InputError(
            f"keys must be numbers of shape ({size},) or (count, {size}), "
            f"not {array.dtype} of shape {array.shape}"
        )
    if np.isnan(array).any():
        raise InputError(f"keys{np.argwhere(np.isnan(array))[0].tolist()} is NaN")
    return instance.task_jobs[np.argsort(array, axis=-1, kind="stable")]


def from_permutations(instance: Instance, permutations: ArrayLike) -> Genes:
    """Replaces each task's number in a permutation by that task's job.

    Parameters
    ----------
    instance
        The shop.
    permutations
        Permutations of the numbers from 0 to tasks − 1, with shape (tasks,) or (count, tasks).
    """
    size = arguments.instance_of("instance", instance, Instance).num_tasks
    ndim = 1 if rectangular(permutations, "permutations").ndim == 1 else 2
    tasks = whole_numbers(permutations, "permutations", ndim, size)
    check_range(tasks, "permutations", size, "task")
    listed = np.zeros(tasks.shape, dtype=bool)
    np.put_along_axis(listed, tasks, True, axis=-1)
    if not listed.all():
        *row, task = np.argwhere(~listed)[0]
        where = f"permutations, row {row[0]}" if row else "permutations"
        raise InputError(f"{where}: task {task} is missing, so another one is repeated")
    return instance.task_jobs[tasks]


def from_machine_orders(
    instance: Instance, orders: Any, *, repair: bool = False, machines: ArrayLike | None = None
) -> Genes:
    """A sequence whose append decoding has the given order on each machine.

    Parameters
    ----------
    instance
        The shop.
    orders
        Per machine, the jobs in the order in which the machine takes them, as in
        `Schedule.machine_orders`. A batch is a list or an array of such orders. A job that visits a
        machine twice is listed twice. A vendor lists its jobs too, but their order does not count.
    repair
        Orders can deadlock, with each other or with precedences, which raises `InfeasibleError`.
        With `repair`, a task jumps its queue instead: of the tasks whose predecessors are done, the
        one with the fewest tasks ahead of it.
    machines
        The machine of each task, with shape (tasks,), if tasks have alternatives. Decode the
        sequence with the same machines.

    Notes
    -----
    Machine orders do not say in which order a crew serves. Here a crew serves its tasks in the
    order in which they would start if no crew were ever short of members.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    >>> sequence = ijsp.encodings.from_machine_orders(shop, [[1, 0], [1, 0]])
    >>> ijsp.Schedule(shop, sequence).machine_orders
    ((1, 0), (1, 0))
    """
    arguments.instance_of("instance", instance, Instance)
    sequences = _merged(instance, orders, bool(repair), machines)
    if instance._features.crews is None:
        return sequences
    unlimited = instance._replace(features=instance._data.features._replace(crews=None))
    rows = sequences.reshape(-1, instance.num_tasks)
    rows = (
        rows
        if machines is None
        else assignments.assigned(unlimited, rows, machines, "machine orders")
    )
    compiled(unlimited).appender.cost_rows(rows, np.empty((len(rows), 2)), True)
    return assignments.jobs_of(rows).reshape(sequences.shape)


def _merged(instance: Instance, orders: Any, repair: bool, machines: ArrayLike | None) -> Genes:
    """Any sequences that have these machine orders."""
    if machines is not None or instance._features.present:
        instance = _routed(instance, machines)
    loads = np.bincount(instance.machines, minlength=instance.num_machines)
    is_batch = _depth(orders) > 2
    batch: Any = orders if is_batch else [orders]

    def where(row: int) -> str:
        return f"machine orders, row {row}" if is_batch else "machine orders"

    if getattr(batch, "shape", ())[1:] == (len(loads), loads.max()) and np.ptp(loads) == 0:
        jobs = whole_numbers(batch.reshape(-1, instance.num_tasks), "machine orders", 2)
        check_range(jobs, "machine orders", instance.num_jobs)
    else:
        rows = [_joined(instance, each, loads, where(row)) for row, each in enumerate(batch)]
        jobs = np.array(rows, dtype=np.int64).reshape(-1, instance.num_tasks)

    # The k-th mention of a job on a machine is its k-th task there.
    wanted = instance.machines.astype(np.int64) * instance.num_jobs + instance.task_jobs
    given = np.repeat(np.arange(len(loads)), loads) * instance.num_jobs + jobs
    by_visit, by_mention = np.argsort(wanted, kind="stable"), np.argsort(given, kind="stable")
    mentions = np.take_along_axis(given, by_mention, axis=1)
    if fault := first_true_cell(mentions != wanted[by_visit]):
        row, column = fault
        pair = min(mentions[row, column], wanted[by_visit[column]])
        machine, job = divmod(int(pair), instance.num_jobs)
        raise InfeasibleError(
            f"{where(row)}: machine {instance.machine_name(machine)} lists job "
            f"{instance.job_name(job)} {(given[row] == pair).sum()} times, but the job has "
            f"{(wanted == pair).sum()} tasks on it"
        )
    tasks = np.empty(jobs.shape, dtype=np.int32)
    np.put_along_axis(tasks, by_mention, by_visit.astype(np.int32), axis=1)

    shop = compiled(instance)
    if instance._features.vendors is not None:  # the kernels give each job its own machine there
        tasks = np.take_along_axis(tasks, np.argsort(shop.machines[tasks], kind="stable"), axis=1)
    sequences = to_sequences(shop.shop, tasks, repair)
    if (stuck := first_true(sequences[:, -1] < 0)) is not None:
        cause = _deadlock(instance, tasks[stuck], sequences[stuck])
        raise InfeasibleError(f"{where(stuck)}: {cause}")
    return sequences if is_batch else sequences[0]


def _routed(instance: Instance, machines: ArrayLike | None) -> Instance:
    """The routes, precedences and vendors alone, with each task on its chosen machine."""
    if machines is None and instance._alternatives is not None:
        raise InputError("the shop has alternative machines; give each task's as machines=")
    chosen = whole_numbers(
        instance.machines if machines is None else machines, "machines", 1, kind="machine"
    )
    assignments.modes_on(instance, chosen)
    names = tuple(map(instance.machine_name, range(instance.num_machines)))
    precedences = compiled(instance).ticks.features.precedences  # less those that lie in the past
    return instance._replace(
        machines=chosen,
        durations=instance.durations,
        machine_names=names,
        peaks=None,
        features=Features(precedences=precedences, vendors=instance._features.vendors),
        clock=Clock(),
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _depth(nested: Any, most: int = 3) -> int:
    """How deep lists are nested, as far as it matters."""
    if isinstance(nested, np.ndarray) and nested.dtype != object:
        return nested.ndim
    if most == 0 or not _is_list(nested):
        return 0
    # Idle machines have empty orders, which say nothing.
    filled = next((item for item in nested if not _is_list(item) or len(item)), None)
    return 1 + _depth(filled, most - 1)


def _joined(instance: Instance, orders: Any, loads: Integers, where: str) -> Integers:
    """One individual's orders, checked and laid end to end."""
    if not _is_list(orders) or len(orders) != len(loads):
        raise InputError(f"{where}: there must be a list for each of the {len(loads)} machines")
    parts = []
    for machine, order in enumerate(orders):
        what = f"{where}, machine {instance.machine_name(machine)}"
        parts.append(whole_numbers(order, what, 1))
        check_range(parts[-1], what, instance.num_jobs)
        if len(parts[-1]) != loads[machine]:
            raise InfeasibleError(
                f"{what}: {len(order)} jobs are listed for {loads[machine]} tasks"
            )
    return np.concatenate(parts)


def _deadlock(instance: Instance, tasks: Genes, sequence: Genes) -> str:
    """Describes a circle of machines that wait for each other."""
    done = np.bincount(sequence[sequence >= 0], minlength=instance.num_jobs)
    next_task = instance.first_tasks[:-1] + done
    left = tasks[tasks >= next_task[instance.task_jobs[tasks]]][::-1]
    heads = dict(zip(instance.machines[left].tolist(), left.tolist(), strict=True))
    waits: dict[int, str] = {}
    machine = min(heads.keys() - set(instance.vendors or ()))
    while machine not in waits:
        blocker = _available_ancestor(instance, heads[machine], next_task)
        need = f"which must follow {describe_task(instance, blocker)} on"
        if instance.task_jobs[blocker] == instance.task_jobs[heads[machine]]:
            need = "whose job must first visit"
        waits[machine] = (
            f"machine {instance.machine_name(machine)} waits for "
            f"{describe_task(instance, heads[machine])}, {need} machine "
            f"{instance.machine_name(instance.machines[blocker])}"
        )
        machine = int(instance.machines[blocker])
    circle = list(waits.values())[list(waits).index(machine) :]
    return "the orders deadlock: " + "; ".join(circle[:4] + ["and so on"] * (len(circle) > 4))


def _available_ancestor(instance: Instance, task: int, next_task: Integers) -> int:
    """A task that must precede this one, and that waits for nothing but its machine.

    `next_task` has each job's first task that is not done.
    """
    jobs, precedences = instance.task_jobs, instance._features.precedences
    while True:
        task = int(next_task[jobs[task]])
        if precedences is None:
            return task
        earlier = precedences[precedences[:, 1] == task, 0]
        earlier = earlier[earlier >= next_task[jobs[earlier]]]
        if len(earlier) == 0:
            return task
        task = int(earlier[0])
