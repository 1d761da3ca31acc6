"""Precedences between tasks of different jobs: their cycles, and the paths along them.

A precedence is a row of two task numbers, the earlier task and the later one. Together with the
order of each job's own tasks, the precedences make a directed graph.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Genes, Integers, distinct

#: A time per task, in whole ticks or in floats.
Times: TypeAlias = NDArray[Any]


class _Graph(NamedTuple):
    """The tasks that precedences name, with those arcs and one to each job's next such task."""

    tasks: list[int]
    predecessors: dict[int, list[int]]

    @classmethod
    def of(cls, precedences: Integers, task_jobs: Integers) -> "_Graph":
        tasks = distinct(precedences.ravel())
        along_jobs = np.column_stack([tasks[:-1], tasks[1:]])[np.diff(task_jobs[tasks]) == 0]
        predecessors: dict[int, list[int]] = {task: [] for task in tasks.tolist()}
        for earlier, later in np.vstack([precedences, along_jobs]).tolist():
            predecessors[later].append(earlier)
        return cls(tasks.tolist(), predecessors)

    def topological_order(self) -> list[int]:
        """By Kahn's algorithm. It leaves out the tasks that lie on a cycle or after one."""
        successors: dict[int, list[int]] = {task: [] for task in self.tasks}
        for task, predecessors in self.predecessors.items():
            for predecessor in predecessors:
                successors[predecessor].append(task)
        predecessors_left = {
            task: len(predecessors) for task, predecessors in self.predecessors.items()
        }
        order = [task for task in self.tasks if predecessors_left[task] == 0]
        for task in order:  # the list grows meanwhile
            for successor in successors[task]:
                predecessors_left[successor] -= 1
                if predecessors_left[successor] == 0:
                    order.append(successor)
        return order


def find_cycle(precedences: Integers, task_jobs: Integers) -> list[int]:
    """The tasks of one cycle in order, starting with the lowest number. Empty without a cycle."""
    graph = _Graph.of(precedences, task_jobs)
    stuck = set(graph.tasks).difference(graph.topological_order())
    if not stuck:
        return []
    # Each stuck task has a stuck predecessor, so a walk backwards must meet itself.
    steps: dict[int, int] = {}
    task = min(stuck)
    while task not in steps:
        steps[task] = len(steps)
        task = next(each for each in graph.predecessors[task] if each in stuck)
    cycle = list(steps)[steps[task] :][::-1]
    lowest = cycle.index(min(cycle))
    return cycle[lowest:] + cycle[:lowest]


def normalised(precedences: Integers | None, task_jobs: Integers) -> Genes | None:
    """Sorted, each once, and without those that a job's own order implies. None if none is left.

    The precedences must have no cycle, so that every one within a job leads forwards.
    """
    if precedences is None:
        return None
    jobs = task_jobs[precedences]
    between_jobs = precedences[jobs[:, 0] != jobs[:, 1]].astype(np.int64)
    codes = distinct(between_jobs[:, 0] * len(task_jobs) + between_jobs[:, 1])
    rows = np.column_stack(np.divmod(codes, len(task_jobs))).astype(np.int32)
    return rows if len(rows) else None


def among_kept(
    precedences: Genes | None, task_jobs: Integers, is_kept: NDArray[np.bool_]
) -> Genes | None:
    """The precedences once some tasks are dropped, with the tasks that stay numbered anew.

    A dropped earlier task hands its precedence to the last kept task before it in its job, and a
    dropped later task to the first kept task after it. Without such a task, the precedence ends:
    if a subassembly is cancelled, the product no longer waits for that subassembly's components.
    The result is not yet `normalised`.
    """
    if precedences is None:
        return None
    kept_jobs = np.append(task_jobs[is_kept], -1)  # the last entry stands for "no such task"
    kept_up_to = np.cumsum(is_kept)
    earlier, later = precedences.T
    new = np.column_stack([kept_up_to[earlier] - 1, kept_up_to[later] - is_kept[later]])
    return np.asarray(new[(kept_jobs[new] == task_jobs[precedences]).all(axis=1)], np.int32)


def heads(precedences: Genes | None, task_jobs: Integers, starts: Times, times: Times) -> Times:
    """The earliest start of each task, if no task waited for a machine or a crew.

    `starts` has the earliest starts if other jobs are ignored. `times` has how long it takes from
    each task's start until its successors may begin.
    """
    if precedences is None:
        return starts
    graph, delays = _Graph.of(precedences, task_jobs), np.zeros_like(starts)
    for task in graph.topological_order():
        for earlier in graph.predecessors[task]:
            delay = delays[earlier]
            if task_jobs[earlier] != task_jobs[task]:
                delay += starts[earlier] + times[earlier] - starts[task]
            delays[task] = max(delays[task], delay)
    # Any other task is delayed as much as the last task before it that has a precedence.
    sources = np.where(np.diff(task_jobs, prepend=-1) != 0, np.arange(len(starts)), 0)
    sources[graph.tasks] = graph.tasks
    return np.asarray(starts + delays[np.maximum.accumulate(sources)])


def tails(precedences: Genes | None, task_jobs: Integers, rests: Times, times: Times) -> Times:
    """The mirror image of `heads`: the longest path from when a task's successors may begin.

    `rests` has those paths if other jobs are ignored.
    """
    if precedences is None:
        return rests
    mirrored = (len(rests) - 1 - precedences[:, ::-1]).astype(np.int32)
    return heads(mirrored, task_jobs[::-1], rests[::-1], times[::-1])[::-1]
