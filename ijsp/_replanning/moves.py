"""Which tasks a new plan has moved, and putting back those whose move gains nothing."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Genes, Integers
from ijsp._native import assignments
from ijsp._replanning.freezing import has_begun
from ijsp.feasibility import successions
from ijsp.schedule import Schedule

#: Putting back times no more tasks than this in all, which takes a fraction of a second.
_MOST_TASKS = 1_000_000
#: As in ext/search/old_plan.pxd.
_OTHER_MACHINE, _NOT_PLANNED = -1, -2


class Moves:
    """Of the tasks that an old plan has and that have not begun."""

    def __init__(self, old: Schedule) -> None:
        self.old, self._turns = old, np.argsort(old._tasks())
        #: Whether each task is one that can count as moved.
        self._counts = ~has_begun(old.instance)
        if old._is_new is not None:
            self._counts &= ~old._is_new
        #: Per task in the old plan: its gene, and whether its machine has a queue.
        self._old_genes = assignments.by_task(old._genes)
        self._is_queued = ~old.instance._features.is_vendor(old.machines)

    def of(self, new: Schedule) -> NDArray[np.bool_]:
        """The tasks on another machine, and the fewest others without which no order differs.

        Only the orders on machines count: a vendor has none, and a crew's is not seen in a queue.
        """
        tasks, stays = new._tasks(), self._counts & (new.machines == self.old.machines)
        tasks = tasks[(stays & self._is_queued)[tasks]]
        tasks = tasks[np.argsort(new.machines[tasks], kind="stable")]
        turns = new.machines[tasks].astype(np.int64) * len(self._turns) + self._turns[tasks]
        is_moved: NDArray[np.bool_] = self._counts & (self._is_queued | ~stays)
        is_moved[tasks[_longest_rise(turns.tolist())]] = False
        return is_moved

    def old_ranks(self) -> Genes:
        """For `Goal.old_ranks`."""
        instance = self.old.instance
        ranks = np.where(self._counts, _OTHER_MACHINE, _NOT_PLANNED).astype(np.int32)
        ranks = instance._features.per_mode(ranks)
        ranks[assignments.modes_of(instance, self.old._genes)[self._counts]] = self._turns[
            self._counts
        ]
        return ranks

    def undone(
        self, new: Schedule, is_as_good: Callable[[Genes], bool], is_late: Callable[[], bool]
    ) -> Schedule:
        """The new plan with moved tasks back in their old positions, one at a time."""
        is_moved, tries = self.of(new), _MOST_TASKS // len(self._turns)
        while True:
            before = new
            for task in np.flatnonzero(is_moved).tolist():
                if (tries := tries - 1) < 0 or is_late():
                    return new
                if is_moved[task] and is_as_good(genes := self._put_back(new, is_moved, task)):
                    other = Schedule._of_genes(new.instance, genes)
                    if (still_moved := self.of(other)).sum() < is_moved.sum():
                        new, is_moved = other, still_moved
            if new is before:
                return new

    def _put_back(self, new: Schedule, is_moved: NDArray[np.bool_], task: int) -> Genes:
        """Between its old neighbours that have stayed, along with the tasks that must precede it.

        The decoder itself holds back the tasks of other jobs that must follow it.
        """
        old, instance = self.old, new.instance
        turns = np.argsort(new._tasks())
        positions: Floats = turns.astype(np.float64)
        stayed = self._counts & ~is_moved & (old.machines == old.machines[task]) & self._is_queued
        is_earlier = self._turns < self._turns[task]
        first, last = positions[stayed & is_earlier], positions[stayed & ~is_earlier]
        position = np.clip(
            positions[task], first.max(initial=-1) + 0.5, last.min(initial=np.inf) - 0.5
        )
        rest_of_job = slice(task, instance.first_tasks[instance.task_jobs[task] + 1])
        positions[rest_of_job] = np.maximum(positions[rest_of_job], position)
        ancestors = [task]
        while ancestors:
            positions[ancestor := ancestors.pop()] = position
            ancestors += [
                each for each in self._predecessors[ancestor] if positions[each] > position
            ]
        genes = assignments.by_task(new._genes)
        genes[task] = self._old_genes[task]
        return genes[np.lexsort((turns, positions))]

    @cached_property
    def _predecessors(self) -> list[list[int]]:
        """Of each task, in its own job and in others."""
        predecessors: list[list[int]] = [[] for _ in self._turns]
        for earlier, later in successions(self.old.instance).tolist():
            predecessors[later].append(earlier)
        return predecessors


def _longest_rise(values: list[int]) -> Integers:
    """The positions of a longest rising subsequence."""
    ends: list[int] = []
    lengths = []
    for value in values:
        lengths.append(at := bisect_left(ends, value))
        ends[at : at + 1] = [value]
    positions, wanted = [], len(ends) - 1
    for position in reversed(range(len(values))):
        if lengths[position] == wanted:
            positions.append(position)
            wanted -= 1
    return np.array(positions, dtype=np.intp)
