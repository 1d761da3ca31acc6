"""The order of placing, for times that come without one.

Without crews, the order of the starts is such an order. With crews it may not be, since a task can
start earlier than another in one bound and later in the other.

A task can be placed last if it has no successor, and if in each bound a member of its crew is free
at its start in spite of all the crew's other tasks. Taking a task away never makes that harder for
another. So a greedy pass from the back finds an order whenever the times have one.
"""

from bisect import bisect_left, bisect_right
from heapq import heapify, heappop, heappush

import numpy as np

from ijsp._model.types import Floats, Integers
from ijsp.feasibility.crews import Crew, crews_at_work
from ijsp.feasibility.timing import is_planned, rounding_error, successions
from ijsp.instance import Instance


def placing_order(
    instance: Instance,
    starts: Floats,
    ends: Floats,
    machines: Integers,
    ties: Floats | Integers | None = None,
    tolerance: float = 0,
) -> Integers:
    """The tasks in an order of placing that these times heed, if there is one.

    `starts` and `ends` have a row per task and a column per bound. The order is as near as it can
    be to that of the starts, in which the lower of `ties` goes first among equal times.
    """
    keys = ends.sum(axis=1), starts.sum(axis=1)
    order: Integers = np.lexsort(keys if ties is None else (ties, *keys))
    if instance._features.precedences is None and instance._features.crews is None:
        return order
    planned = is_planned(instance)
    begun, order = order[~planned[order]], order[planned[order]]
    pairs = successions(instance)
    pairs = pairs[planned[pairs].all(axis=1)]
    # Tasks of no duration can tie, and a predecessor must then go first on its machine too.
    order = _from_the_back(order, pairs, {})
    if instance._features.crews is not None:
        queues = order[~instance._features.is_vendor(machines[order])]
        queues = queues[np.argsort(machines[queues], kind="stable")]
        neighbours = np.column_stack([queues[:-1], queues[1:]])[np.diff(machines[queues]) == 0]
        latest_starts = starts + tolerance + rounding_error(instance, ends)
        rosters: dict[int, _Roster] = {}
        for crew in crews_at_work(instance, machines, np.append(begun, order)):
            rosters |= dict.fromkeys(crew.planned.tolist(), _Roster(crew, latest_starts, ends))
        order = _from_the_back(order, np.vstack([pairs, neighbours]), rosters)
    return np.append(begun, order)


class _Roster:
    """The tasks of one crew that have no position in the order yet."""

    def __init__(self, crew: Crew, starts: Floats, ends: Floats) -> None:
        self._size, self._starts, self._ends = crew.size, starts, ends
        tasks = np.append(crew.running, crew.planned)
        self._sorted_ends: list[list[float]] = np.sort(ends[tasks].T).tolist()  # per bound
        #: The tasks that could be placed last, but for this crew.
        self.blocked: list[int] = []

    def can_serve_last(self, task: int) -> bool:
        times = self._sorted_ends, self._starts[task].tolist(), self._ends[task].tolist()
        for all_ends, start, end in zip(*times, strict=True):
            others_ending_later = len(all_ends) - bisect_right(all_ends, start) - (end > start)
            if others_ending_later >= self._size:
                return False
        return True

    def remove(self, task: int) -> None:
        for all_ends, end in zip(self._sorted_ends, self._ends[task].tolist(), strict=True):
            del all_ends[bisect_left(all_ends, end)]


def _from_the_back(order: Integers, pairs: Integers, rosters: dict[int, _Roster]) -> Integers:
    """Again and again, takes the latest task of `order` that can be placed last.

    Each pair has a task and its successor, and `rosters` has the crew of each task that needs one.
    If no task can be placed last, the remaining tasks keep their order, and the checks refuse it.
    """
    backwards: list[int] = order[::-1].tolist()
    ranks = {task: rank for rank, task in enumerate(backwards)}
    predecessors: dict[int, list[int]] = {task: [] for task in backwards}
    num_successors = dict.fromkeys(backwards, 0)
    for earlier, later in pairs.tolist():
        predecessors[later].append(earlier)
        num_successors[earlier] += 1
    candidates = [ranks[task] for task in backwards if num_successors[task] == 0]
    heapify(candidates)
    taken: list[int] = []
    while candidates:
        task = backwards[heappop(candidates)]
        if (roster := rosters.get(task)) is not None:
            if not roster.can_serve_last(task):
                roster.blocked.append(task)
                continue
            roster.remove(task)
            while roster.blocked:
                heappush(candidates, ranks[roster.blocked.pop()])
        taken.append(task)
        for earlier in predecessors[task]:
            num_successors[earlier] -= 1
            if num_successors[earlier] == 0:
                heappush(candidates, ranks[earlier])
    return np.append(order[~np.isin(order, taken)], np.array(taken[::-1], order.dtype))
