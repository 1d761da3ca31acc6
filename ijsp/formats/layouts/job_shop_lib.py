"""Instances in the JSON of job-shop-lib: matrices with a row per job and a value per task."""

from typing import Any

from ijsp._model import gathering
from ijsp._model import instance_data as raw
from ijsp._model.arguments import real, shown
from ijsp.errors import InputError, notify
from ijsp.formats.parsed import Parsed

_DURATIONS, _MACHINES = "duration_matrix", "machines_matrix"
_RELEASES, _DUE_DATES, _DEADLINES = "release_dates_matrix", "due_dates_matrix", "deadlines_matrix"


def find(document: Any) -> dict[str, Any] | None:
    """The instance that a document is, or that a saved schedule carries along."""
    if isinstance(document, dict):
        for candidate in document, document.get("instance"):
            if isinstance(candidate, dict) and _DURATIONS in candidate:
                return candidate
    return None


def _matrix(content: dict[str, Any], key: str, lengths: list[int] | None) -> list[list[Any]]:
    rows = content.get(key)
    if not isinstance(rows, list) or not all(isinstance(row, list) and row for row in rows):
        raise InputError(f'"{key}" must be a list with a list of values for each job')
    if lengths is not None and list(map(len, rows)) != lengths:
        raise InputError(f'"{key}" and "{_DURATIONS}" differ in their shape')
    return rows


def _task(machines: Any, duration: Any) -> Any:
    """A task takes as long on each of its machines."""
    is_list = isinstance(machines, list)
    return [(machine, duration) for machine in machines] if is_list else (machines, duration)


def _of_jobs(content: dict[str, Any], key: str, lengths: list[int], step: int) -> list[Any]:
    """The value of each job's first or last task. A stricter one on another task is refused."""
    if content.get(key) is None:
        return [None] * len(lengths)
    values = []
    for job, row in enumerate(_matrix(content, key, lengths)):
        times = [None if t is None else real(f'job {job}: each of "{key}"', t) for t in row]
        own = times[step]
        for time in times:
            if time is not None and (time > (own or 0) if step == 0 else own is None or time < own):
                raise InputError(
                    f'job {job}: "{key}" has {shown(time)} for a single task, but such a date can '
                    f"only belong to the job's {'first' if step == 0 else 'last'} task"
                )
        values.append(own)
    return values


def parse(content: dict[str, Any]) -> Parsed:
    durations = _matrix(content, _DURATIONS, None)
    lengths = list(map(len, durations))
    jobs = [
        [_task(machine, durations[job][step]) for step, machine in enumerate(row)]
        for job, row in enumerate(_matrix(content, _MACHINES, lengths))
    ]
    due_dates, deadlines = (_of_jobs(content, k, lengths, -1) for k in (_DUE_DATES, _DEADLINES))
    if any(deadline is not None for deadline in deadlines):
        notify("deadlines are not enforced; a job without a due date takes its deadline as one")
    due_dates = [b if a is None else a for a, b in zip(due_dates, deadlines, strict=True)]
    releases = [release or 0 for release in _of_jobs(content, _RELEASES, lengths, 0)]
    known = "name", "metadata", _DURATIONS, _MACHINES, _RELEASES, _DUE_DATES, _DEADLINES
    if others := [key for key in content if key not in known]:
        notify(f"keys that are not used: {', '.join(map(shown, others))}")
    data = gathering.gather_tasks(jobs)._replace(
        due_dates=gathering.gather_due_dates(due_dates, len(jobs)),
        release_dates=gathering.gather_numbers(releases, _RELEASES, len(jobs)),
        name=raw.check_name(content.get("name") or "", "name"),
    )
    return Parsed(data, raw.numbered_location)
