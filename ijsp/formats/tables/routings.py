"""Making a job of each order, from the routing of its part."""

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.features import spans
from ijsp._model.instance_data import InstanceData, check_size, no_due_dates
from ijsp._model.types import Integers
from ijsp.errors import InputError
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.parsed import Parsed
from ijsp.formats.tables import shared_values


def _parts(data: InstanceData) -> tuple[str, ...]:
    return data.job_names or tuple(map(str, range(len(data.job_lengths))))


def are_wanted(parsed: Parsed, orders: Columns) -> bool:
    """Where the orders are named after the tasks' parts, each part may simply be a job."""
    jobs, routed = orders.labels("job"), set(_parts(parsed.data))
    if set(jobs.names) != routed:
        orders.require("part")
        return True
    if "part" not in orders or "part" in orders.vocabulary.chosen:
        return "part" in orders
    parts = orders.labels("part")
    return parts.names != jobs.names and set(parts.names) <= routed


def as_jobs(parsed: Parsed, orders: Columns, statuses: list[str]) -> tuple[Parsed, list[str]]:
    """The jobs come in the order of their rows.

    An order that is done or cancelled needs no routing. Without one it is taken out of `orders`,
    so the statuses of the rows that stay are returned too.
    """
    every_order = orders.labels("job").names
    parts = _part_of_each_row(parsed.data, orders, statuses)
    kept = np.flatnonzero(parts >= 0)
    if len(kept) == 0:
        raise InputError("all orders are cancelled or done, so there is nothing to plan")
    if len(kept) < len(parts):
        orders.keep(kept)
    names, jobs = orders.labels("job")
    part_names = _parts(parsed.data)

    def conflict(job: int, part: float, other: float, line: str) -> str:
        return (
            f"the order {shown(names[job])} has the part {shown(part_names[int(part)])} here but "
            f"{shown(part_names[int(other)])} on {line}; an order"
        )

    agreed = shared_values.agreed(orders, jobs, parts[kept].astype(np.float64), conflict)
    of_jobs = agreed.astype(np.int64)
    copied = _copied(parsed, of_jobs, tuple(names))

    def location(job: int, step: int | None) -> str:
        if step is None:
            return f"job {shown(names[job])}"
        return f"{parsed.location(int(of_jobs[job]), step)}, for job {shown(names[job])}"

    left_out = set(every_order) - set(names)
    return copied._replace(location=location, left_out=left_out), [statuses[row] for row in kept]


def _part_of_each_row(routings: InstanceData, orders: Columns, statuses: list[str]) -> Integers:
    """It is -1 for a closed order whose part has no routing."""
    found = orders.labels("part")
    # A spreadsheet may have made the number 7 of the name 007 in just one of the tables.
    numbers = {cells.folded(name): part for part, name in enumerate(_parts(routings))}
    parts = np.array([numbers.get(cells.folded(name), -1) for name in found.names])[found.codes]
    rows = np.flatnonzero((parts < 0) & ~np.isin(statuses, ["done", "cancelled"]))
    if len(rows):
        name, *others = dict.fromkeys(found.names[code] for code in found.codes[rows].tolist())
        if not name:
            raise InputError(
                f"{orders.line(rows[0])}: the part is missing; fill it in on every row"
            )
        more = "".join(f", nor has {shown(other)}" for other in others[:5] if other)
        raise InputError(
            f"{orders.line(rows[0])}: the part {shown(name)} has no routing{more}; add its steps "
            "to the routings, or leave out the order"
        )
    return parts


def _copied(parsed: Parsed, parts: Integers, names: tuple[str, ...]) -> Parsed:
    """A job for each of these parts. The machines and families of all other parts stay known."""
    data, features = parsed.data, parsed.data.features
    assert parsed.work is not None and features.first_modes is not None
    lengths = data.job_lengths[parts]
    check_size(int(lengths.sum()))
    tasks = spans((np.cumsum(data.job_lengths) - data.job_lengths)[parts], lengths)
    counts = np.diff(features.first_modes)[tasks]
    check_size(int(counts.sum()))
    modes = spans(features.first_modes[tasks], counts)

    def of_tasks(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(np.array(texts, object)[tasks])

    machine_names = data.machine_names
    if machine_names is None and data.machines[modes].max() < data.machines.max():
        machine_names = tuple(map(str, range(data.num_machines)))
    data = InstanceData(
        lengths,
        data.machines[modes],
        data.durations[modes],
        no_due_dates(len(parts)),
        name=data.name,
        job_names=names,
        machine_names=machine_names,
        peaks=None if data.peaks is None else data.peaks[modes],
        features=features._replace(
            first_modes=np.append(0, np.cumsum(counts)).astype(np.int32),
            families=None if features.families is None else features.families[tasks],
            waits=None if features.waits is None else features.waits[tasks],
            crews=None if features.crews is None else features.crews[modes],
        ),
        clock=data.clock,
        step_names=None if data.step_names is None else of_tasks(data.step_names),
        task_columns=tuple((title, of_tasks(texts)) for title, texts in data.task_columns),
    )
    return parsed._replace(data=data, work=parsed.work.of_modes(modes))
