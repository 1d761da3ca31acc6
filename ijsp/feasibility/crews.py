"""Checking that no crew is overdrawn.

In one execution it is enough to count the tasks that hold a member at each start. Two bounds that
each pass the count can still be wrong: if they serve the tasks in different orders, they say
nothing of the scenarios between them. So bounds must also share one order of serving.
"""

from collections.abc import Iterator
from heapq import heappush, heappushpop
from typing import NamedTuple

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.progress import some
from ijsp._model.types import Integers
from ijsp._native.assignments import modes_on
from ijsp.errors import InfeasibleError
from ijsp.feasibility.timing import Timing, describe_task, is_planned
from ijsp.instance import Instance


class Crew(NamedTuple):
    name: str
    size: int
    running: Integers  # the tasks that hold a member already
    planned: Integers  # the tasks that are yet to take one, in the order in which they are served


def crews_at_work(instance: Instance, machines: Integers, order: Integers) -> Iterator[Crew]:
    """Each crew with its tasks, if they are on these machines and are placed in that order."""
    features = instance._features
    if features.crews is None or features.crew_sizes is None:
        return
    crews, planned = features.crews[modes_on(instance, machines)], is_planned(instance)
    is_running = ~planned if features.actuals is None else np.isinf(features.actuals[:, 1])
    for crew, name in enumerate(features.crew_names):
        tasks = order[crews[order] == crew]
        size = int(features.crew_sizes[crew])
        yield Crew(name, size, tasks[is_running[tasks]], tasks[planned[tasks]])


def check_headcounts(timing: Timing) -> None:
    """Checks each column alone: whenever a task starts, a member of its crew is free."""
    for bound, (starts, ends) in enumerate(zip(timing.starts.T, timing.ends.T, strict=True)):
        # A task of no duration needs a member too, but only for a moment, and so goes first.
        is_empty = ends - starts <= timing.slack
        by_start = np.lexsort((~is_empty, starts - timing.slack * is_empty))
        for crew in crews_at_work(timing.instance, timing.machines, by_start):
            if fault := _first_without_member(timing, crew, bound):
                task, holders = fault
                raise InfeasibleError(
                    f"{timing.start_of(task, bound)}, but crew {shown(crew.name)} of {crew.size} "
                    f"has no member free: it is busy with {holders}"
                )


def check_serving(timing: Timing, order: Integers) -> None:
    """Checks that each crew can serve its tasks in that order, in every column."""
    for crew in crews_at_work(timing.instance, timing.machines, order):
        for bound in range(len(timing.bounds)):
            if fault := _first_without_member(timing, crew, bound):
                task, holders = fault
                raise InfeasibleError(
                    f"{timing.start_of(task, bound)}, but crew {shown(crew.name)} of {crew.size} "
                    f"first serves {holders}; a crew keeps one order in both bounds"
                )


def _first_without_member(timing: Timing, crew: Crew, bound: int) -> tuple[int, str] | None:
    """The first task that starts while earlier ones hold all members, and the names of those."""
    starts, ends = timing.starts[:, bound], timing.ends[:, bound]
    # A heap of the tasks that end last, as many as there are members.
    holders = sorted(zip(ends[crew.running].tolist(), crew.running.tolist(), strict=True))
    holders = holders[-crew.size :]
    columns = crew.planned, starts[crew.planned], ends[crew.planned]
    for task, start, end in zip(*(column.tolist() for column in columns), strict=True):
        if len(holders) < crew.size:
            heappush(holders, (end, task))
        elif start >= holders[0][0] - timing.slack:
            heappushpop(holders, (end, task))
        else:
            return task, some([describe_task(timing.instance, t) for _, t in sorted(holders)])
    return None
