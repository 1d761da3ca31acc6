"""The part of an instance's JSON with the precedences, crews, vendors and carried columns."""

from typing import Any

import numpy as np

from ijsp._model import feature_objects, whole_shop_objects
from ijsp._model.arguments import shown
from ijsp._model.feature_objects import by_job
from ijsp._model.gathering import listed
from ijsp._model.instance_data import InstanceData, check_name, numbered_location
from ijsp._storage import documents
from ijsp.errors import InputError
from ijsp.instance import Instance

INSTANCE_KEYS = "crews", "vendors", "precedences"
JOB_KEYS = "crews", "columns", "task_columns"
_PRECEDENCE_KEYS = "earlier", "later"


def is_in(content: dict[str, Any]) -> bool:
    """Whether an instance's members, whose jobs are known to be objects, have any of this part."""
    in_jobs = any(not job.keys().isdisjoint(JOB_KEYS) for job in content["jobs"])
    return in_jobs or not content.keys().isdisjoint(INSTANCE_KEYS)


def added(data: InstanceData, content: dict[str, Any]) -> InstanceData:
    """Checked data, with this part of the instance's members."""
    jobs, precedences = content["jobs"], []
    for index, row in enumerate(listed(content.get("precedences", []), '"precedences"')):
        documents.members(row, f"precedences[{index}]", _PRECEDENCE_KEYS)
        precedences.append([row[key] for key in _PRECEDENCE_KEYS])
    task_crews = _task_crews(data, jobs) if any("crews" in job for job in jobs) else None
    features = whole_shop_objects.of_objects(
        data, precedences or None, content.get("crews"), task_crews, content.get("vendors")
    )
    job_columns = [
        (title, [(text, f"job {job}") for job, text in enumerate(texts)])
        for title, texts in _by_title(jobs, "columns").items()
    ]
    task_columns = [
        (title, feature_objects.per_task(texts, f"the column {shown(title)}", data))
        for title, texts in _by_title(jobs, "task_columns").items()
    ]
    return data._replace(
        features=features,
        job_columns=tuple(_checked(*column) for column in job_columns),
        task_columns=tuple(_checked(*column) for column in task_columns),
    )


def _task_crews(data: InstanceData, jobs: list[dict[str, Any]]) -> list[Any]:
    """As `Instance` takes them: a task's list with a crew for each alternative becomes a dict."""
    firsts = data.features.first_modes
    machines = np.split(data.machines, len(data.machines) if firsts is None else firsts[1:-1])
    entries = feature_objects.per_task([job.get("crews") for job in jobs], "crews", data)
    crews = []
    for (crew, location), own in zip(entries, machines, strict=True):
        if not isinstance(crew, list):
            crews.append(crew)
        elif len(crew) == len(own):
            crews.append(dict(zip(own.tolist(), crew, strict=True)))
        else:
            raise InputError(f"{location}: there are {len(crew)} crews for {len(own)} machines")
    return list(by_job(crews, np.append(0, np.cumsum(data.job_lengths))))


def _by_title(jobs: list[dict[str, Any]], key: str) -> dict[str, list[Any]]:
    """Each job's entry under each title. A job that lacks a title has empty text."""
    entries = [job.get(key, {}) for job in jobs]
    for job, own in enumerate(entries):
        if not isinstance(own, dict):
            location = numbered_location(job, None)
            raise InputError(f'{location}: "{key}" must be a JSON object, not {shown(own)}')
    titles = dict.fromkeys(title for own in entries for title in own)
    return {title: [own.get(title, "") for own in entries] for title in titles}


def _checked(title: str, cells: list[tuple[Any, str]]) -> tuple[str, tuple[str, ...]]:
    """A carried column, from each cell's text and location."""
    column = f"the column {shown(check_name(title, 'the title of a column'))}"
    return title, tuple(check_name(text, f"{location}: {column}") for text, location in cells)


def instance_members(instance: Instance) -> dict[str, Any]:
    """A precedence has its jobs' names, if there are any, so that it survives a job's removal."""
    names = instance.job_names or range(instance.num_jobs)
    precedences = [
        {key: [names[job], step] for key, (job, step) in zip(_PRECEDENCE_KEYS, pair, strict=True)}
        for pair in instance.precedences or ()
    ]
    values = instance.crews, instance.vendors, precedences
    return {key: value for key, value in zip(INSTANCE_KEYS, values, strict=True) if value}


def job_members(instance: Instance) -> list[dict[str, Any]]:
    jobs: list[dict[str, Any]] = [{} for _ in range(instance.num_jobs)]
    for job, own in zip(jobs, instance.task_crews or (), strict=False):
        crews = [list(crew.values()) if isinstance(crew, dict) else crew for crew in own]
        if any(crews):
            is_one = isinstance(crews[0], str) and crews.count(crews[0]) == len(crews)
            job["crews"] = crews[0] if is_one else crews
    for title, texts in instance._job_columns:
        for job, text in zip(jobs, texts, strict=True):
            job.setdefault("columns", {})[title] = text
    for title, texts in instance._task_columns:
        for job, own in zip(jobs, by_job(list(texts), instance.first_tasks), strict=True):
            job.setdefault("task_columns", {})[title] = own
    return jobs
