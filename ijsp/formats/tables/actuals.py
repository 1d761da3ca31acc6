"""A table's past: each task's status, its actual start and end, and its remaining time."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ijsp._model import progress, shifts
from ijsp._model.arguments import plain, shown
from ijsp._model.clock import WORKDAY
from ijsp._model.instance_data import InstanceData, check_values
from ijsp._model.progress import Actual, WorkLeft
from ijsp._model.types import Integers
from ijsp._model.work import Work
from ijsp.errors import InputError, notify
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import squeezed
from ijsp.formats.parsed import Begun
from ijsp.formats.tables.machine_lists import Choices

TIMES = "actual_start", "actual_end"
FIELDS = *TIMES, "actual_machine", "status", "remaining", "quantity_done"
#: Each status, and its words without case and spacing.
_WORDS = {
    "open": "open ready planned released scheduled waiting queued pending new created todo "
    "notstarted",
    "running": "running started inprogress inprocess",
    "paused": "paused interrupted suspended",
    "done": "done finished complete completed closed",
    "cancelled": "cancelled canceled",
}
_STATUS_OF = {word: status for status, words in _WORDS.items() for word in words.split()}


def statuses_of(columns: Columns) -> list[str]:
    """For each row, the status that its word stands for. A row without a known word is open."""
    if "status" not in columns:
        return ["open"] * len(columns)
    found = columns.labels("status")
    statuses = [_STATUS_OF.get(squeezed(word)) for word in found.names]
    unknown = [
        f"{shown(word)} ({columns.line(found.first_row(code))})"
        for code, word in enumerate(found.names)
        if word and statuses[code] is None
    ]
    if unknown:
        notify(
            f"a status that is not known counts as open: {progress.some(unknown)}; the others "
            "are running, paused, done and cancelled"
        )
    return [statuses[code] or "open" for code in found.codes.tolist()]


def read(columns: Columns, tasks: Integers, choices: Choices, decimal: str | None) -> list[Begun]:
    """The tasks that have a past.

    Among a task's alternatives, the row with the times or else actual_machine names its own.
    """
    if not any(name in columns for name in FIELDS):
        return []
    names = *TIMES, "remaining", "quantity_done"
    values = columns.numbers(names, decimal)
    numbers = [values.get(name, np.full(len(tasks), np.nan)) for name in names]
    starts, ends, remaining, pieces = numbers
    numbers.append(columns.beginnings("actual_end") if "actual_end" in columns else ends)
    check_values(np.nan_to_num(pieces), "quantity done", columns.line)
    statuses = np.array(statuses_of(columns))
    _check_cancelled(columns, tasks, statuses == "cancelled")

    has_times = ~np.isnan(starts) | ~np.isnan(ends)
    has_work_left = np.isin(statuses, ["running", "paused"]) & ~np.isnan(remaining)
    has_past = has_times | has_work_left | (pieces > 0) | np.isin(statuses, ["done", "cancelled"])
    is_task_with_past = np.isin(tasks, tasks[has_past])
    if len(rows := np.flatnonzero(np.isin(statuses, ["running", "paused"]) & ~is_task_with_past)):
        notify(
            "a task that is running or paused, but has neither an actual start nor a remaining "
            f"time, is planned in full: {_lines(columns, rows)}"
        )
    if len(rows := np.flatnonzero(np.isnan(starts) & ~np.isnan(ends) & (statuses == "open"))):
        notify(
            "a task with an actual end without a start counts as done at that time: "
            + _lines(columns, rows)
        )
    # Where one of a task's rows has times, the others only repeat its status.
    has_past &= has_times | ~np.isin(tasks, tasks[has_times])

    machines: dict[int, list[str]] = {}
    kept = has_past[choices.rows]
    for row, machine in zip(
        choices.rows[kept].tolist(), choices.machines[kept].tolist(), strict=True
    ):
        name = choices.names[machine] if choices.names else str(machine)
        machines.setdefault(row, []).append(name)
    stated = columns.labels("actual_machine") if "actual_machine" in columns else None
    found: dict[int, Begun] = {}
    for row, own in machines.items():
        if stated is not None and (name := stated.names[stated.codes[row]]):
            own = [name]
        start, end, *more = (None if np.isnan(v[row]) else float(v[row]) for v in numbers)
        location, status = columns.line(row), str(statuses[row])
        begun = Begun(int(tasks[row]), own, start, end, location, status, *more)
        first = found.setdefault(begun.task, begun)
        if first._replace(location=begun.location) != begun and not _needs_no_machine(begun):
            raise InputError(
                f"{begun.location}: the task has actual times on {first.location} too; keep them "
                "on the row of the machine that it is on"
            )
    return list(found.values())


def _lines(columns: Columns, rows: Integers) -> str:
    return progress.some([columns.line(row) for row in rows.tolist()])


def _check_cancelled(columns: Columns, tasks: Integers, is_cancelled: NDArray[np.bool_]) -> None:
    in_doubt = np.flatnonzero(~is_cancelled & np.isin(tasks, tasks[is_cancelled]))
    if len(in_doubt):
        other = int((is_cancelled & (tasks == tasks[in_doubt[0]])).argmax())
        raise InputError(
            f"{columns.line(in_doubt[0])}: this job and step are cancelled on "
            f"{columns.line(other)}; cancel all rows of the task, or delete the cancelled one"
        )


def _needs_no_machine(begun: Begun) -> bool:
    has_times = begun.start is not None or begun.end is not None
    return begun.status == "cancelled" or (begun.status == "done" and not has_times)


def applied(
    data: InstanceData,
    work: Work,
    begun: Sequence[Begun],
    named: Mapping[str, list[int]],
    now: float | None,
) -> InstanceData:
    """The shop as it stands at `now`. `named` has the machines that each name stands for."""
    begun = [_with_implied_status(each, work) for each in begun]
    data, work, begun = _without_dropped(data, work, begun)
    if now is None:
        timed = [each for each in begun if each.start is not None or each.end is not None]
        if timed:
            raise InputError(
                f"{timed[0].location} has an actual "
                f"{'end' if timed[0].start is None else 'start'}, "
                "so say what time it is with --now (in Python, now=)"
            )
        if not begun:
            return data
        now = 0
    actuals = _on_machines(_with_all_times(data, begun, now), named)
    if data.clock.work_unit == WORKDAY:
        shares = shifts.workday_shares(data)
        for task, actual in actuals.items():
            if actual.remaining is not None:
                actuals[task] = actual._replace(remaining=actual.remaining * shares[actual.machine])
    for each in begun:
        actual = actuals[each.task]
        if (actual.is_running or actual.is_paused) and actual.remaining is None:
            actuals[each.task] = actual._replace(left=_work_left(data, work, each, actual.machine))
    data = progress.applied(data, now, actuals)
    progress.question(data, actuals)
    return data


def _with_implied_status(begun: Begun, work: Work) -> Begun:
    """Finished pieces show that a task is done, or that it has begun, if nothing else does."""
    if begun.status != "open" or begun.end is not None or not begun.quantity_done:
        return begun
    if work.quantities is not None and begun.quantity_done >= work.quantities[begun.task]:
        return begun._replace(status="done")
    return begun._replace(status="paused") if begun.start is None else begun


def _work_left(data: InstanceData, work: Work, begun: Begun, machine: int) -> WorkLeft | None:
    """With a first piece done, the set-up is over. Until then, all the pieces remain at least."""
    if begun.quantity_done is None:
        return None
    quantity = np.nan if work.quantities is None else work.quantities[begun.task]
    if np.isnan(quantity) and begun.quantity_done > 0:
        raise InputError(
            f"{begun.location}: {plain(begun.quantity_done)} pieces are done, but the task's job "
            "has no quantity; give it one in a column quantity, or leave out the column "
            "quantity_done"
        )
    if not quantity > 0:
        return None
    firsts = data.features.first_modes
    first, last = (begun.task, begun.task + 1) if firsts is None else firsts[begun.task :][:2]
    mode = first + int(np.argmax(data.machines[first:last] == machine))
    shares = work.shares(data, mode, quantity)
    if begun.quantity_done == 0:
        return WorkLeft(tuple(shares["per_piece"]), True)
    unfinished = max(1 - begun.quantity_done / quantity, 0)
    return WorkLeft(tuple(unfinished * (shares["per_piece"] + shares["duration"])), False)


def _without_dropped(
    data: InstanceData, work: Work, begun: Sequence[Begun]
) -> tuple[InstanceData, Work, list[Begun]]:
    """Leaves out cancelled tasks, and jobs that are done at a time that nobody has booked."""
    jobs = data.task_jobs
    is_dropped, is_done = np.zeros((2, len(jobs)), bool)
    last_done: dict[int, Begun] = {}
    for each in sorted(begun, key=lambda each: each.task):
        if each.status == "cancelled":
            is_dropped[each.task] = True
        elif each.status == "done" or (each.end is not None and each.status != "paused"):
            is_done[each.task], last_done[int(jobs[each.task])] = True, each
    has_work = np.bincount(jobs, ~is_dropped & ~is_done) > 0
    unbooked = {
        job: last for job, last in last_done.items() if last.end is None and not has_work[job]
    }
    if unbooked:
        locations = progress.some([last.location for last in unbooked.values()])
        notify(
            f"a job that is done but has no actual end is left out, and costs nothing: {locations}"
        )
        is_dropped |= np.isin(jobs, list(unbooked))
    if not is_dropped.any():
        return data, work, list(begun)
    numbers = (np.cumsum(~is_dropped) - 1).tolist()
    kept = [each._replace(task=numbers[each.task]) for each in begun if not is_dropped[each.task]]
    tasks, modes = (np.flatnonzero(~m) for m in (is_dropped, data.features.per_mode(is_dropped)))
    return progress.without(data, is_dropped), work.of_modes(modes).of_tasks(tasks), kept


def _with_all_times(data: InstanceData, begun: Sequence[Begun], now: float) -> list[Begun]:
    """A missing end of a done task is the latest that it can be, and a missing start is the end.

    An end of which only the day is booked is likewise the latest that it can be on that day.
    """
    jobs = data.task_jobs.tolist()
    next_starts: dict[int, float] = {}  # by job
    completed = []
    for each in sorted(begun, key=lambda each: -each.task):
        start, end = each.start, each.end
        latest = next_starts.get(jobs[each.task], now)
        latest = latest if start is None else max(start, latest)
        if end is None and each.status == "done":
            end = latest
        elif end is not None and each.earliest_end is not None and each.earliest_end <= latest:
            end = min(end, latest)
        if start is None:
            start = now if end is None else end
        next_starts[jobs[each.task]] = start
        machines = each.machines[:1] if _needs_no_machine(each) else each.machines
        completed.append(each._replace(machines=machines, start=start, end=end))
    return completed[::-1]


def _on_machines(begun: Sequence[Begun], named: Mapping[str, list[int]]) -> dict[int, Actual]:
    """A task on a work centre gets the first of its machines that is free at the time."""
    waiting: list[tuple[Begun, Actual]] = []
    for each in begun:
        if len(each.machines) > 1:
            raise InputError(
                f"{each.location}: the task has begun, so it is on one of "
                f"{', '.join(map(shown, each.machines))}; name that one alone, or in a column "
                "actual_machine"
            )
        if each.machines[0] not in named:
            raise InputError(f"{each.location}: no task has the machine {shown(each.machines[0])}")
        assert each.start is not None
        is_paused, end = each.status == "paused", np.inf if each.end is None else each.end
        remaining = each.remaining if is_paused or end == np.inf else None
        waiting.append((each, Actual(-1, each.start, end, each.location, remaining, is_paused)))
    waiting.sort(key=lambda pair: (len(named[pair[0].machines[0]]), pair[1].start, pair[1].end))

    actuals: dict[int, Actual] = {}
    taken: dict[int, list[Actual]] = {}
    for each, actual in waiting:
        machine, *others = machines = named[each.machines[0]]
        if others:
            machine = min(machines, key=lambda machine: _conflict(actual, taken.get(machine, ())))
        if others and actual.is_running:
            notify(
                f"{each.location}: the running task is taken to be on the first free machine of "
                f"{shown(each.machines[0])}; name its own in the column machine or actual_machine"
            )
        actuals[each.task] = actual._replace(machine=machine)
        taken.setdefault(machine, []).append(actual)
    return actuals


def _conflict(actual: Actual, others: Sequence[Actual]) -> tuple[bool, bool]:
    """Whether a task would run beside another on a machine, and whether it overlaps any there."""
    return (
        actual.is_running and any(other.is_running for other in others),
        any(actual.start < other.end and other.start < actual.end for other in others),
    )
