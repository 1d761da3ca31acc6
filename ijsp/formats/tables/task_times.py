"""The columns that make up a task's time: its duration, its set-up and its time per piece."""

import re

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.clock import UNITS, WORKDAY
from ijsp._model.instance_data import Location, check_values, outside
from ijsp._model.progress import some
from ijsp._model.rules import usual_peaks
from ijsp._model.types import Floats, Integers
from ijsp._model.work import PARTS, Work
from ijsp.errors import InputError, notify
from ijsp.formats.grids import times
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import kind_of, with_bounds
from ijsp.formats.parsed import Parsed
from ijsp.formats.tables import shared_values

_WORDS = {"duration": "duration", "setup": "set-up time", "per_piece": "time per piece"}
#: As in "pieces per hour" and in "min/100".
_NOT_PER_PIECE = re.compile(
    rf"(?:/|\bper|_per)[\s_]*(?:(?:{'|'.join(UNITS)})(?![a-z])|\d\d|hundred|thousand)",
    re.IGNORECASE,
)


def has_per_piece(columns: Columns) -> bool:
    return "per_piece" in map(kind_of, columns.found)


def find_columns(columns: Columns) -> dict[str, tuple[str, ...]]:
    """The columns of the two bounds of each part that is stated. Sets the clock's unit of work."""
    if not has_per_piece(columns):
        columns.require("duration")
    found = {kind: names for kind in PARTS if (names := columns.bounds(kind))}
    for name in found.get("per_piece", ()):
        if _NOT_PER_PIECE.search(columns.title(name)):
            raise InputError(
                f"{columns.where}: by its title, {shown(columns.title(name))} is not the time for "
                "one piece; convert its values to that, and rename the column"
            )
    units = {kind: columns.found[names[0]].unit for kind, names in found.items()}
    other_work = [
        kind
        for kind, unit in units.items()
        if kind == "per_piece" or unit not in (None, "d")
        if unit != WORKDAY and _holds_work(columns, found[kind][1])
    ]
    columns.clock = times.with_work_unit(columns.clock, units.get("duration"), bool(other_work))
    return found


def _holds_work(columns: Columns, name: str) -> bool:
    return any(re.search("[1-9]", text) for text in columns.labels(name).names)


def read(
    columns: Columns,
    found: dict[str, tuple[str, ...]],
    values: dict[str, Floats],
    decimal: str | None,
) -> Work:
    """The work of each row. Beside a time per piece, the duration may be empty."""
    if "per_piece" not in found:
        for name in found["duration"]:
            shared_values.check_filled(columns, name, values[name])
    bounds = {
        kind: optional_bounds(columns, names, values, _WORDS[kind]) for kind, names in found.items()
    }
    is_empty = np.all([np.isnan(own[:, 0]) for own in bounds.values()], axis=0)
    if is_empty.any():
        titles = columns.listed(columns.found[names[0]].column for names in found.values())
        raise InputError(
            f"{columns.line(int(is_empty.argmax()))}: the task has no time in {titles}; give one"
        )
    parts = {
        kind: np.nan_to_num(np.column_stack([own, own.mean(axis=1)]))
        for kind, own in bounds.items()
    }
    peaks = _peaks(columns, bounds["duration"], decimal) if "duration_min" in values else None
    if peaks is not None:
        parts["duration"][:, 2] = np.where(
            np.isnan(peaks), usual_peaks(parts["duration"][:, :2]), peaks
        )
    in_workdays = [kind for kind, names in found.items() if _is_in_workdays(columns, names)]
    return Work(parts, frozenset(in_workdays), peaks is not None)


def _is_in_workdays(columns: Columns, names: tuple[str, ...]) -> bool:
    lower, upper = (times.is_in_workdays(columns.found[name].unit, columns.clock) for name in names)
    if lower != upper:
        raise InputError(f"{' and '.join(names)} must both be in workdays, or neither of them")
    return lower


def optional_bounds(
    columns: Columns, names: tuple[str, ...], values: dict[str, Floats], what: str
) -> Floats:
    """A checked pair for each row, which is NaN where the row has none."""
    bounds = np.stack([values[name] for name in names], axis=1)
    empty = np.isnan(bounds)
    if (has_one := empty[:, 0] != empty[:, 1]).any():
        line = columns.line(int(has_one.argmax()))
        raise InputError(f"{line} has only one of {' and '.join(names)}; give both")
    check_values(np.where(empty, 0, bounds), what, columns.line)
    return bounds


def _peaks(columns: Columns, durations: Floats, decimal: str | None) -> Floats | None:
    """Beside its two bounds, a duration is the likeliest one, if the whole column can be that."""
    if "duration" not in columns:
        return None
    try:
        _is_in_workdays(columns, ("duration_min", "duration"))
        peaks = columns.numbers(with_bounds("duration"), decimal)["duration"]
        if (is_outside := outside(peaks, durations)).any():
            row = int(is_outside.argmax())
            raise InputError(f"{columns.line(row)}: {plain(peaks[row])} is not between the bounds")
    except InputError as error:
        title, reason = shown(columns.title("duration")), str(error).partition(";")[0]
        notify(f"the column {title} is not used as the likeliest duration ({reason})")
        columns.dismiss("duration")
        return None
    return peaks


def require_quantity(columns: Columns) -> None:
    if "quantity" in columns:
        return
    reasons = "".join(
        f" ({shown(columns.header[index])} does not fit: {reason.partition(';')[0]})"
        for index, (name, reason) in columns.misfits.items()
        if name == "quantity"
    )
    flag = columns.vocabulary.advice("quantity")
    if "part" in columns.vocabulary.keys:
        flag = "--column jobs.quantity=TITLE"
    raise InputError(
        f"there are times per piece, but no column has the quantities{reasons}; name one with "
        f"{flag} (in Python, columns=)"
    )


def checked_quantities(columns: Columns, values: dict[str, Floats]) -> Floats:
    """Of each row, with NaN for empty cells."""
    stated = values["quantity"]
    check_values(np.where(np.isnan(stated), 0, stated), "quantity", columns.line)
    return stated


def quantities(
    columns: Columns, values: dict[str, Floats], tasks: Integers, per_job: shared_values.JobValues
) -> Floats:
    """Of each task. Tasks may differ, as after scrap; else one row may have the job's quantity."""
    stated = checked_quantities(columns, values)
    has_gap = np.isin(per_job.jobs, per_job.jobs[np.isnan(stated)])
    of_jobs = per_job.read("quantity", np.where(has_gap, stated, np.nan))
    stated = np.where(has_gap, of_jobs[per_job.jobs], stated)
    return shared_values.of_tasks(columns, tasks, "quantity", stated)


def check_quantities(parsed: Parsed, location: Location) -> None:
    """Refuses a time per piece without a quantity, unless its task is not going to be planned."""
    work, data = parsed.work, parsed.data
    if work is None or work.quantities is None or "per_piece" not in work.parts:
        return
    jobs = data.task_jobs
    needs_one = data.features.per_task(np.maximum, work.parts["per_piece"][:, 1]) > 0
    needs_one &= ~np.isin(jobs, [order.job for order in parsed.closed_orders])
    needs_one[[each.task for each in parsed.begun if each.status in ("cancelled", "done")]] = False
    if len(lacking := jobs[needs_one & np.isnan(work.quantities)]):
        raise InputError(
            f"{location(int(lacking[0]), None)} has a time per piece, but no quantity; give one"
        )
    if empty := np.unique(jobs[needs_one & (work.quantities == 0)]).tolist():
        notify(
            "a job of quantity 0 still takes its set-ups and durations, unless its status is "
            f"cancelled: {some([location(job, None) for job in empty])}"
        )
