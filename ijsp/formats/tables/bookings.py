"""A table of actuals, whose rows name their tasks by the job and the step."""

import re
from functools import partial

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.features import spans
from ijsp._model.instance_data import InstanceData
from ijsp._model.progress import some
from ijsp._model.types import Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Vocabulary
from ijsp.formats.parsed import Begun, Parsed
from ijsp.formats.tables import actuals, doubts
from ijsp.formats.tables.machine_lists import Choices
from ijsp.formats.tables.plant import Plant

VOCABULARY = Vocabulary(
    "instance",
    ("job", "step", *actuals.FIELDS),
    ("job", "step"),
    "--column",
    'the header "job,step,status,actual_start" above the row "A,20,running,6"',
    ("job",),
    "task that has begun",
    "actuals",
    own_guesses={
        "actual_machine": "machine resource workstation workcentre workcenter workctr wc",
        "status": "state operationstatus opstatus",
        "actual_start": "start starttime startdate started startedat begin",
        "actual_end": "end endtime enddate finish finishtime finishdate finished finishedat",
    },
)
_LETTERS_AHEAD = re.compile(r"^[^\W\d]+[ _.-]*(?=[0-9])")


def read(columns: Columns, parsed: Parsed, plant: Plant) -> list[Begun]:
    """All tasks that have a past. A row here counts for more than the task's own row."""
    data = parsed.data
    if data.features.actuals is not None:
        raise InputError("the shop has actuals of its own; keep those or this table, and not both")
    if plant.work.quantities is not None:
        columns.guess("quantity_done", partial(columns.check_fit, "quantity_done"))
    if "actual_machine" not in columns:
        columns.require("step")
    if len(columns) and not any(
        name in columns for name in set(actuals.FIELDS) - {"actual_machine"}
    ):
        columns.require("status")
    columns.report(doubts.explain_unused(columns, plant.options))
    earlier = {
        each.task: each._replace(location=f"the tasks' {each.location}") for each in parsed.begun
    }
    jobs = _jobs(columns, parsed)
    if len(jobs) == 0:
        return list(earlier.values())
    tasks = (
        _by_step(columns, data, jobs) if "step" in columns else _by_machine(columns, plant, jobs)
    )
    _check_once(columns, tasks)
    begun = actuals.read(columns, tasks, _choices(data, tasks), plant.options.decimal)
    # Where only a task's end is booked, its machine has no bearing on the plan.
    found = earlier | {
        each.task: each._replace(machines=each.machines[:1])
        if each.start is None and (each.end is not None and each.status != "paused")
        else each
        for each in begun
    }
    return [*found.values(), *_implied(data, found, set(tasks.tolist()))]


def _jobs(columns: Columns, parsed: Parsed) -> Integers:
    """The job of each row, after taking out the finished rows of orders that are not planned."""
    if not len(columns):
        return np.empty(0, np.int64)
    data, found = parsed.data, columns.labels("job")
    names = data.job_names or map(str, range(len(data.job_lengths)))
    numbers = {cells.folded(name): job for job, name in enumerate(names)}
    jobs = np.array([numbers.get(cells.folded(name), -1) for name in found.names])[found.codes]
    if jobs.min() >= 0:
        return jobs
    is_over = np.isin(actuals.statuses_of(columns), ["done", "cancelled"])
    if "actual_end" in columns:
        is_over[columns.labels("actual_end").rows_with(bool)] = True
    left_out, strangers = set(map(cells.folded, parsed.left_out)), dict[str, str]()
    for row in np.flatnonzero(jobs < 0).tolist():
        name = found.names[found.codes[row]]
        if cells.folded(name) in left_out:
            continue
        if not name or not is_over[row]:
            fault = f"there is no job {shown(name)}" if name else "the job is missing"
            raise InputError(f"{columns.line(row)}: {fault}; each row needs one of the shop's jobs")
        strangers.setdefault(name, f"{shown(name)} ({columns.line(row)})")
    if strangers:
        listed = some(list(strangers.values()))
        notify(f"finished work is passed over if its job is not among the jobs: {listed}")
    if jobs.max() >= 0:
        columns.keep(np.flatnonzero(jobs >= 0))
    return jobs[jobs >= 0]


def _step_key(label: str) -> str:
    """OP10, 0010 and 10 are one step."""
    return cells.folded(_LETTERS_AHEAD.sub("", label))


def _by_step(columns: Columns, data: InstanceData, jobs: Integers) -> Integers:
    """The task of each row."""
    found = columns.labels("step")
    keys = list(map(_step_key, found.names))
    if data.step_names is None and "0" not in keys:
        raise InputError(
            "the tasks have no steps of their own, so theirs count from 0, but no row has the step "
            "0; give the tasks a column step, or have the rows matched by their machines with "
            + columns.vocabulary.advice("step", "")
        )
    firsts = (np.cumsum(data.job_lengths) - data.job_lengths).tolist()
    tasks = []
    for row, (job, code) in enumerate(zip(jobs.tolist(), found.codes.tolist(), strict=True)):
        first, length = firsts[job], int(data.job_lengths[job])
        steps = data.step_names[first : first + length] if data.step_names else range(length)
        own = [_step_key(str(step)) for step in steps]
        if keys[code] not in own:
            raise InputError(
                f"{columns.line(row)}: the job has no step {shown(found.names[code])}; its steps "
                f"are {', '.join(map(str, steps[:30]))}"
            )
        tasks.append(first + own.index(keys[code]))
    return np.array(tasks)


def _by_machine(columns: Columns, plant: Plant, jobs: Integers) -> Integers:
    """The task of each row, if its job has just one that can use the row's machine."""
    data, found = plant.data, columns.labels("actual_machine")
    task_jobs = data.task_jobs
    mode_tasks = data.features.per_mode(np.arange(len(task_jobs)))
    visits: dict[tuple[int, int], set[int]] = {}
    for task, machine in zip(mode_tasks.tolist(), data.machines.tolist(), strict=True):
        visits.setdefault((int(task_jobs[task]), machine), set()).add(task)
    tasks = []
    for row, (job, code) in enumerate(zip(jobs.tolist(), found.codes.tolist(), strict=True)):
        machines = plant.named.get(found.names[code], [])
        own = set().union(*(visits.get((job, machine), ()) for machine in machines))
        if len(own) != 1:
            raise InputError(
                f"{columns.line(row)}: the job has {len(own) or 'no'} tasks on the machine "
                f"{shown(found.names[code])}; name the task in a column step"
            )
        tasks.append(own.pop())
    return np.array(tasks)


def _check_once(columns: Columns, tasks: Integers) -> None:
    first_rows: dict[int, int] = {}
    for row, task in enumerate(tasks.tolist()):
        if (first := first_rows.setdefault(task, row)) != row:
            raise InputError(
                f"{columns.line(row)}: this job and step stand on {columns.line(first)} too; sum "
                "up a task's bookings in one row"
            )


def _choices(data: InstanceData, tasks: Integers) -> Choices:
    """The machines that the task of each row can use, as the table of tasks names them."""
    firsts = data.features.first_modes
    firsts = np.arange(len(data.machines) + 1, dtype=np.int32) if firsts is None else firsts
    counts = np.diff(firsts)[tasks]
    machines = data.machines[spans(firsts[tasks], counts)].astype(np.int64)
    return Choices(np.arange(len(tasks)).repeat(counts), machines, data.machine_names)


def _implied(data: InstanceData, found: dict[int, Begun], listed: set[int]) -> list[Begun]:
    """An export may list only each job's current step. The steps before it are then done."""
    jobs, firsts = data.task_jobs, np.cumsum(data.job_lengths) - data.job_lengths
    latest = {jobs[t]: found[t] for t in sorted(found) if found[t].status != "cancelled"}
    locations = {
        task: each.location
        for job, each in latest.items()
        for task in range(firsts[job], each.task)
        if task not in found and task not in listed
    }
    if not locations:
        return []
    notify(
        "steps without a row count as done if a later step of their job has begun: before "
        + some(list(dict.fromkeys(locations.values())))
    )
    rows, machines, names = _choices(data, np.array(list(locations)))
    first_machines = machines[np.searchsorted(rows, np.arange(len(locations)))].tolist()
    return [
        Begun(task, [names[machine] if names else str(machine)], None, None, location, "done", None)
        for (task, location), machine in zip(locations.items(), first_machines, strict=True)
    ]
