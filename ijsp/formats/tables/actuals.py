"""A table's actual starts and ends."""

from collections.abc import Mapping, Sequence

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.progress import Actual
from ijsp._model.types import Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids.columns import Columns
from ijsp.formats.parsed import Begun
from ijsp.formats.tables.machine_lists import Choices

TIMES = "actual_start", "actual_end"


def read(columns: Columns, tasks: Integers, choices: Choices, decimal: str | None) -> list[Begun]:
    """Among a task's alternatives, the row with the times or else actual_machine names its own."""
    values = columns.numbers(TIMES, decimal)
    starts, ends = (values.get(name, np.full(len(tasks), np.nan)) for name in TIMES)
    for row in np.flatnonzero(np.isnan(starts) & ~np.isnan(ends))[:1]:
        raise InputError(f"{columns.line(row)}: the task has an actual end but no actual start")
    machines: dict[int, list[str]] = {}
    has_begun = ~np.isnan(starts[choices.rows])
    for row, machine in zip(
        choices.rows[has_begun].tolist(), choices.machines[has_begun].tolist(), strict=True
    ):
        machines.setdefault(row, []).append(
            choices.names[machine] if choices.names else str(machine)
        )
    stated = columns.labels("actual_machine") if "actual_machine" in columns else None
    found: dict[int, Begun] = {}
    for row, names in machines.items():
        if stated is not None and (name := stated.names[stated.codes[row]]):
            names = [name]
        end = np.inf if np.isnan(ends[row]) else float(ends[row])
        begun = Begun(int(tasks[row]), names, float(starts[row]), end, columns.line(row))
        if (first := found.setdefault(begun.task, begun))[:4] != begun[:4]:
            raise InputError(
                f"{begun.place}: the task has actual times on {first.place} too; keep them on the "
                "row of the machine that it is on"
            )
    return list(found.values())


def on_machines(begun: Sequence[Begun], named: Mapping[str, list[int]]) -> dict[int, Actual]:
    """`named` has the machines that each name stands for. A work centre's are taken in turn."""
    for _, names, _, _, place in begun:
        if len(names) > 1:
            raise InputError(
                f"{place}: the task has begun, so it is on one of {', '.join(map(shown, names))}; "
                "name that one alone, or in a column actual_machine"
            )
        if names[0] not in named:
            raise InputError(f"{place}: no task has the machine {shown(names[0])}")
    actuals: dict[int, Actual] = {}
    taken: dict[int, list[Actual]] = {}
    for task, (name,), start, end, place in sorted(
        begun, key=lambda b: (len(named[b.machines[0]]), b[2:4])
    ):
        free = (
            m
            for m in named[name]
            if all(a.end <= start or end <= a.start for a in taken.get(m, ()))
        )
        machine = next(free, named[name][0]) if len(named[name]) > 1 else named[name][0]
        actuals[task] = Actual(machine, start, end, place)
        taken.setdefault(machine, []).append(actuals[task])
        if len(named[name]) > 1 and end == np.inf:
            notify(
                f"{place}: the running task is taken to be on the first free machine of "
                f"{shown(name)}; name its own in the column machine or actual_machine"
            )
    return actuals
