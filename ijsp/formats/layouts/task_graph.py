"""The layout of Birgin et al.'s assembly shops: a graph of tasks, and the machines of each task."""

from collections import Counter
from itertools import islice

import numpy as np

from ijsp._model import precedences
from ijsp._model.arguments import plain, shown
from ijsp._model.features import Features, spans
from ijsp._model.instance_data import InstanceData, check_size, no_due_dates
from ijsp._model.types import Integers
from ijsp.errors import InputError
from ijsp.formats.layouts import number_lines as text_of
from ijsp.formats.layouts.number_lines import Intervals, Line
from ijsp.formats.parsed import Parsed

#: A message names at most this many tasks of a cycle.
_MOST_IN_CYCLE = 40


def fits(text: str) -> bool:
    """Whether three counts are followed by an arc, or say that there is none.

    FJSPLIB begins with three numbers too, but the line of a job has at least four.
    """
    lines = list(islice(text_of.data_lines(text), 2))
    if len(lines) < 2 or len(lines[0].tokens) != 3:
        return False
    header, first = (line.tokens for line in lines)
    has_arc = len(first) == 2 and all(map(str.isdecimal, first))
    return all(map(str.isdecimal, header)) and (has_arc or header[1] == "0")


def parse(text: str) -> Parsed:
    """Each chain of the graph becomes a job, and the file's task numbers label its steps."""
    lines = text_of.data_lines(text)
    header = next(lines, None)
    if header is None or len(header.tokens) != 3:
        where = f"line {header.number}" if header else "the first line of numbers"
        raise InputError(f"{where} must hold the numbers of tasks, of arcs and of machines")
    num_tasks = text_of.count(header, header.tokens[0], "tasks")
    num_arcs = 0 if header.tokens[1] == "0" else text_of.count(header, header.tokens[1], "arcs")
    num_machines = text_of.count(header, header.tokens[2], "machines")
    check_size(num_tasks)

    arcs = sorted({_arc(line, num_tasks) for line in text_of.take(lines, num_arcs, "arcs")})
    durations, machines, task_lines = Intervals("durations"), [], []
    for line in text_of.take(lines, num_tasks, "tasks"):
        _check_task(line)
        machines.append(text_of.numbers(line, line.tokens[1::2]))
        durations.add(line, line.tokens[2::2])
        check_size(len(durations))
        task_lines.append(line.number)
    if further := next(lines, None):
        raise InputError(
            f"line {further.number} holds more numbers than the {num_arcs} arcs and {num_tasks} "
            "tasks that the file declares; correct the counts"
        )
    arc_array = np.array(arcs, np.int64).reshape(-1, 2)
    _check_no_cycle(arc_array, num_tasks)

    chains = _chains(arcs, num_tasks)
    order = np.array([task for chain in chains for task in chain])
    counts = np.array(list(map(len, machines)))
    modes = spans((np.cumsum(counts) - counts)[order], counts[order])
    peaks = durations.peaks()
    data = InstanceData(
        np.array(list(map(len, chains))),
        text_of.machines_from_zero(machines, task_lines, num_machines)[modes],
        durations.array()[modes],
        no_due_dates(len(chains)),
        peaks=None if peaks is None else peaks[modes],
        features=Features(
            np.cumsum([0, *counts[order]], dtype=np.int32),
            # The instance drops the arcs within a job, which the job's own order implies.
            precedences=np.argsort(order)[arc_array].astype(np.int32),
        ),
        step_names=tuple(map(str, order.tolist())),
    )

    def location(job: int, step: int | None) -> str:
        task = chains[job][step or 0]
        return f"line {task_lines[task]}, task {task}"

    return Parsed(data, location)


def _arc(line: Line, num_tasks: int) -> tuple[int, int]:
    if len(line.tokens) != 2:
        raise InputError(
            f"line {line.number} has {len(line.tokens)} values, but an arc takes two, the earlier "
            "task and the later one; is the number of arcs right?"
        )
    earlier, later = text_of.numbers(line, line.tokens)
    for task in earlier, later:
        if not task.is_integer() or not 0 <= task < num_tasks:
            raise InputError(
                f"line {line.number}: there is no task {plain(task)}; the file declares "
                f"{num_tasks}, numbered from 0 to {num_tasks - 1}"
            )
    return int(earlier), int(later)


def _check_task(line: Line) -> None:
    if len(line.tokens) < 3:
        raise InputError(
            f"line {line.number} has {len(line.tokens)} values, but a task takes its number of "
            "machines, and each machine with its duration; is the number of arcs right?"
        )
    count = text_of.count(line, line.tokens[0], "a task's machines")
    if len(line.tokens) != 1 + 2 * count:
        raise InputError(
            f"line {line.number} has {len(line.tokens)} values, but a task with {shown(count)} "
            f"machines takes {shown(1 + 2 * count)}"
        )


def _check_no_cycle(arcs: Integers, num_tasks: int) -> None:
    # With each task as a job of its own, the arcs are the whole graph.
    if cycle := precedences.find_cycle(arcs, np.arange(num_tasks)):
        members = list(map(str, cycle[:_MOST_IN_CYCLE]))
        if len(cycle) > _MOST_IN_CYCLE:
            members.append(f"{len(cycle) - _MOST_IN_CYCLE} more")
        raise InputError(
            f"the arcs make a cycle through the tasks {', '.join(members)}, and then "
            f"{members[0]} again; remove one of the arcs"
        )


def _chains(arcs: list[tuple[int, int]], num_tasks: int) -> list[list[int]]:
    """The longest paths that neither fork nor join, in the order of their first tasks."""
    num_successors = Counter(earlier for earlier, _ in arcs)
    num_predecessors = Counter(later for _, later in arcs)
    next_in_chain = {
        earlier: later
        for earlier, later in arcs
        if num_successors[earlier] == 1 and num_predecessors[later] == 1
    }
    firsts = set(range(num_tasks)).difference(next_in_chain.values())
    chains = [[first] for first in sorted(firsts)]
    for chain in chains:
        while chain[-1] in next_in_chain:
            chain.append(next_in_chain[chain[-1]])
    return chains
