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
_NO_PARENT, _UNKNOWN = -1, -2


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
    numbers = {cells.folded(name): _NO_PARENT for name in (*NOTHING, *left_out)}
    numbers |= {cells.folded(name): job for job, name in enumerate(names)}

    def numbers_in(index: int) -> Integers:
        found = columns.labels_at(index)
        return np.array([numbers.get(cells.folded(n), _UNKNOWN) for n in found.names])[found.codes]

    def check_fit(index: int) -> None:
        """A column with such a title may hold parts, or the orders of customers."""
        stated = numbers_in(index)
        if not ((stated >= 0) & (stated != jobs)).any():
            found = columns.labels_at(index)
            row = int((stated != _NO_PARENT).argmax())
            example = f"{shown(found.names[found.codes[row]])} on {columns.line(row)}"
            raise InputError(f"it names no other job, but has {example}")

    if "parent" in columns and "parent" not in columns.vocabulary.chosen:
        try:
            check_fit(index := columns.found["parent"].column)
        except InputError as error:
            columns.misfits[index] = "parent", str(error)
            columns.release("parent")
    columns.guess("parent", check_fit)
    if "parent" not in columns:
        return data
    parents = numbers_in(columns.found["parent"].column)
    if (parents == _UNKNOWN).any():
        row, found = int((parents == _UNKNOWN).argmax()), columns.labels("parent")
        raise InputError(
            f"{columns.line(row)}: the parent {shown(found.names[found.codes[row]])} is not among "
            "the jobs; add that job or empty the cell, or else leave out all parents with "
            + columns.vocabulary.advice("parent", "")
        )
    rows = np.flatnonzero(parents >= 0)
    _check_no_cycle(columns, rows, jobs, parents, names)
    ends = np.cumsum(data.job_lengths)
    links = np.column_stack([ends[jobs[rows]] - 1, (ends - data.job_lengths)[parents[rows]]])
    if data.features.precedences is not None:
        links = np.vstack([data.features.precedences, links])
    distinct = precedences.normalised(links, data.task_jobs)
    return data._replace(features=data.features._replace(precedences=distinct))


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
