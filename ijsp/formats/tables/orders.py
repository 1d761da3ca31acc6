"""A table of orders, which is joined to the tasks on the job, or to routings on the part."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ijsp._model import progress
from ijsp._model.arguments import plain, shown
from ijsp._model.feature_objects import of_tasks, task_families
from ijsp._model.instance_data import InstanceData, check_values, dated
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Integers
from ijsp._model.work import Work
from ijsp.errors import InputError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Vocabulary, with_bounds
from ijsp.formats.parsed import Begun, ClosedOrder, Options, Parsed
from ijsp.formats.tables import actuals, carried, doubts, parents, priorities, routings, task_times
from ijsp.formats.tables.shared_values import JobValues

_OF_PRODUCTS = "part", "quantity", "parent"
VOCABULARY = Vocabulary(
    "instance",
    ("job", *with_bounds("due"), "weight", "release", "family", "status", *_OF_PRODUCTS),
    ("job", "due"),
    "--column",
    'the header "job,due,weight" above the row "A,8,2"',
    ("job",),
    "order",
    table="jobs",
)


def joined(parsed: Parsed, columns: Columns, options: Options) -> Parsed:
    cells.check_names(columns.labels("job"), "job", columns.line)
    statuses = actuals.statuses_of(columns)
    if parsed.is_by_part and routings.are_wanted(parsed, columns):
        parsed, statuses = routings.as_jobs(parsed, columns, statuses)
    else:
        columns.release("part")
    data = parsed.data
    names = data.job_names or tuple(map(str, range(len(data.job_lengths))))
    jobs = _partners(columns, names, parsed)
    per_job = JobValues(columns, jobs, names, np.unique(jobs, return_index=True)[1])
    due = columns.bounds("due") if options.needs_due_dates else ()
    if not options.needs_due_dates:
        for name in filter(columns.__contains__, with_bounds("due")):
            columns.dismiss(name)
    has_per_piece = parsed.work is not None and "per_piece" in parsed.work.parts
    _settle_quantity(parsed, columns, options, has_per_piece)
    values = priorities.weights(columns, options)
    has_priorities = parsed.has_priorities or "weight" in values
    numeric = *due, "weight", "release", "quantity"
    values |= columns.numbers([name for name in numeric if name not in values], options.decimal)

    def check_agreement(what: str, own: Floats, is_stated: NDArray[np.bool_], new: Floats) -> None:
        differs = (own != new).reshape(len(own), -1).any(axis=1)
        if (job := first_true(is_stated & differs)) is not None:
            theirs = " to ".join(dict.fromkeys(map(plain, np.ravel(own[job]))))
            raise InputError(
                f"{per_job.location(job)}: its tasks have another {what}, {theirs}; keep one"
            )

    if due:
        due_dates = per_job.due_dates(due, values)
        check_values(np.nan_to_num(due_dates, posinf=0), "due date", per_job.location, True)
        due_dates = np.where(dated(due_dates)[:, None], due_dates, data.due_dates)
        check_agreement("due date", data.due_dates, dated(data.due_dates), due_dates)
        data = data._replace(due_dates=due_dates)
    for name, field, usual in ("weight", "weights", 1), ("release", "release_dates", 0):
        if (new := per_job.optional(name, values.get(name), usual)) is not None:
            check_values(new, name, per_job.location)
            if (own := getattr(data, field)) is not None:
                check_agreement(name, own, own != usual, new)
            data = data._replace(**dict[str, Any]({field: new}))
    if options.needs_due_dates:
        per_job.question_open_dates(data.due_dates)
    doubts.question_dates(columns, values)
    data = parents.linked(data, columns, jobs, names, parsed.left_out)
    columns.report(doubts.explain_unused(columns, options, has_per_piece))
    if "family" in columns:
        data = _with_families(data, columns, jobs)
    closed = [
        ClosedOrder(int(jobs[row]), status, columns.line(row))
        for row, status in enumerate(statuses)
        if status in ("cancelled", "done")
    ]
    data = data._replace(job_columns=carried.beside(data.job_columns, carried.read(columns, jobs)))
    parsed = parsed._replace(data=data, closed_orders=closed, has_priorities=has_priorities)
    if "quantity" in values:
        return _with_quantities(parsed, task_times.checked_quantities(columns, values), per_job)
    return parsed


def _settle_quantity(
    parsed: Parsed, columns: Columns, options: Options, has_per_piece: bool
) -> None:
    """The orders' quantities count only where the tasks need some, and lack their own."""
    is_counted = "quantity_done" in options.beside.get("actuals", ()) or any(
        each.quantity_done is not None for each in parsed.begun
    )
    own = None if parsed.work is None else parsed.work.quantities
    if not has_per_piece and not is_counted:
        columns.release("quantity")
    elif own is None or np.isnan(own).any():
        columns.guess("quantity", partial(columns.check_fit, "quantity"))
        if has_per_piece and own is None:
            task_times.require_quantity(columns)


def _with_quantities(parsed: Parsed, of_rows: Floats, per_job: JobValues) -> Parsed:
    """An order's quantity is that of all its tasks that have none of their own."""
    data, work = parsed.data, parsed.work or Work.of(parsed.data)
    of_jobs = per_job.read("quantity", of_rows)
    quantities = of_jobs[data.task_jobs]
    if work.quantities is not None:
        quantities = np.where(np.isnan(work.quantities), quantities, work.quantities)
    work = work._replace(quantities=quantities)
    task_times.check_quantities(parsed._replace(work=work), lambda job, _: per_job.location(job))
    return parsed._replace(data=work.summed(data), work=work)


def dropped_tasks(parsed: Parsed) -> list[Begun]:
    """Cancels the tasks that have not begun, of each order that is cancelled or done."""
    first_tasks = np.append(0, np.cumsum(parsed.data.job_lengths)).tolist()
    with_past = {each.task for each in parsed.begun}
    dropped: dict[int, Begun] = {}
    done_too_soon = []
    for job, status, location in parsed.closed_orders:
        tasks = sorted(set(range(first_tasks[job], first_tasks[job + 1])) - with_past)
        for task in tasks:
            dropped[task] = Begun(task, [], None, None, location, "cancelled", None)
        if tasks and status == "done":
            done_too_soon.append(location)
    if done_too_soon:
        notify(
            "of an order that is done, the tasks that have not begun are left out: "
            + progress.some(done_too_soon)
        )
    return list(dropped.values())


def _partners(columns: Columns, names: tuple[str, ...], parsed: Parsed) -> Integers:
    """The job of each row."""
    found, numbers = columns.labels("job"), {name: job for job, name in enumerate(names)}
    faults = []
    if strangers := [name for name in found.names if name not in numbers]:
        line = columns.line(found.first_row(found.names.index(strangers[0])))
        more = "".join(f", nor has {shown(name)}" for name in strangers[1:6])
        faults += [f"{line}: the order {shown(strangers[0])} has no tasks{more}"]
    if missing := sorted(numbers.keys() - set(found.names), key=numbers.__getitem__):
        more = "".join(f", nor for {shown(name)}" for name in missing[1:6])
        faults += [
            f"there is no row for the tasks' {parsed.location(numbers[missing[0]], None)}{more}"
        ]
    if faults:
        remedy = "; each job needs both an order and tasks"
        if len(strangers) == len(found.names):
            remedy += ", and routings by part need their column named with --column part=TITLE"
        raise InputError("; and ".join(faults) + remedy)
    return found.among(names)


def _with_families(data: InstanceData, columns: Columns, jobs: Integers) -> InstanceData:
    """An order's family is that of all its tasks that have none of their own."""
    names, codes = columns.labels("family")
    of_jobs: dict[int, str] = {}
    for row, (job, code) in enumerate(zip(jobs.tolist(), codes.tolist(), strict=True)):
        if names[code] and of_jobs.setdefault(job, names[code]) != names[code]:
            raise InputError(
                f"{columns.line(row)}: the order has the family {shown(of_jobs[job])} too"
            )
    own = iter(task_families(data.features) or ())
    families = [
        [next(own, None) or of_jobs.get(job) for _ in range(length)]
        for job, length in enumerate(data.job_lengths.tolist())
    ]
    return data._replace(features=of_tasks(data, families, None))
