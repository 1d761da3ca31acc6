"""A job's parent: the assembly that it goes into, and whose first task waits for its last."""

from collections.abc import Collection, Sequence

import numpy as np

from ijsp._model import precedences
from ijsp._model.arguments import shown
from ijsp._model.instance_data import InstanceData
from ijsp._model.types import Integers
from ijsp.errors import InputError
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.tables.routes import NOTHING

_MOST_IN_CYCLE = 40


def linked(
    data: InstanceData,
    columns: Columns,
    jobs: Integers,
    names: Sequence[str],
    left_out: Collection[str] = (),
) -> InstanceData:
    """The data with the precedences of a column of parents. `jobs` has the job of each row."""
    if "parent" not in columns and "parent" not in columns.vocabulary.guesses(columns.table.header):
        return data
    # A spreadsheet may have made the number 7 of the name 007 in just one of the columns.
    numbers = {cells.folded(name): -1 for name in (*NOTHING, *left_out)}
    numbers |= {cells.folded(name): job for job, name in enumerate(names)}

    def parents_in(index: int) -> Integers:
        found = columns.labels_at(index)
        for code, name in enumerate(found.names):
            if cells.folded(name) not in numbers:
                raise InputError(
                    f"{columns.line(found.first_row(code))}: the parent {shown(name)} is not among "
                    "the jobs; add that job, or empty the cell"
                )
        return np.array([numbers[cells.folded(name)] for name in found.names])[found.codes]

    def check_guess(index: int) -> None:
        if (is_own := parents_in(index) == jobs).any():
            raise InputError(f"{columns.line(int(is_own.argmax()))}: the job is its own parent")

    if "parent" in columns and "parent" not in columns.vocabulary.chosen:
        stated = [numbers.get(cells.folded(name), -1) for name in columns.labels("parent").names]
        if max(stated) < 0:  # such as parts, or orders of customers
            columns.misfits[columns.found["parent"].column] = "parent", "it names no job"
            columns.release("parent")
    columns.guess("parent", check_guess)
    if "parent" not in columns:
        return data
    parents = parents_in(columns.found["parent"].column)
    rows = np.flatnonzero(parents >= 0)
    _check_no_cycle(columns, rows, jobs, parents, names)
    ends = np.cumsum(data.job_lengths)
    links = np.column_stack([ends[jobs[rows]] - 1, (ends - data.job_lengths)[parents[rows]]])
    if data.features.precedences is not None:
        links = np.vstack([data.features.precedences, links])
    links = precedences.normalised(links, data.task_jobs)
    return data._replace(features=data.features._replace(precedences=links))


def _check_no_cycle(
    columns: Columns, rows: Integers, jobs: Integers, parents: Integers, names: Sequence[str]
) -> None:
    pairs = np.column_stack([jobs[rows], parents[rows]])
    cycle = precedences.find_cycle(pairs, np.arange(len(names)))
    if not cycle:
        return
    row_of = dict(zip(map(tuple, pairs.tolist()[::-1]), rows.tolist()[::-1], strict=True))
    members = [
        f"{shown(names[job])} ({columns.line(row_of[job, parent])})"
        for job, parent in zip(cycle, [*cycle[1:], cycle[0]], strict=True)
    ]
    if len(cycle) == 1:
        raise InputError(f"the job {members[0]} is its own parent; empty that cell")
    if len(cycle) > _MOST_IN_CYCLE:
        members[_MOST_IN_CYCLE:] = [f"{len(cycle) - _MOST_IN_CYCLE} more"]
    raise InputError(
        f"the parents make a cycle, in which each job goes into the next: {', '.join(members)}, "
        f"and then {shown(names[cycle[0]])} again; remove one of these parents"
    )
