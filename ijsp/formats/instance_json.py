"""Instances as versioned JSON, which holds everything that an instance has."""

from typing import Any

from ijsp._model import instance_data as raw
from ijsp._storage import documents
from ijsp._storage.documents import number
from ijsp.errors import InputError
from ijsp.formats import bulk
from ijsp.formats.parsed import Parsed
from ijsp.instance import Instance

_JOB_KEYS = "name", "due_date", "weight", "release_date"


def is_meant(document: Any) -> bool:
    """Whether a document is in one of our formats, or is an attempt at this one."""
    if not isinstance(document, dict):
        return False
    jobs = document.get("jobs")
    has_tasks = isinstance(jobs, list) and any(isinstance(j, dict) and "tasks" in j for j in jobs)
    return has_tasks or str(document.get("format")).startswith("ijsp-")


def parse(document: Any) -> Parsed:
    content = documents.unwrap(document, "instance")
    documents.members(content, "the instance", ["jobs"], ["name", "machine_names"])
    if not isinstance(content["jobs"], list):
        raise InputError('"jobs" must be a list')
    jobs = [
        documents.members(job, f"job {index}", ["tasks"], _JOB_KEYS)
        for index, job in enumerate(content["jobs"])
    ]

    def column(key: str, default: object) -> list[Any]:
        return [job.get(key, default) for job in jobs]

    names = [job.get("name", str(index)) for index, job in enumerate(jobs)]
    lengths, machines, durations, peaks = raw.gather_tasks(column("tasks", None))
    data = raw.InstanceData(
        *(lengths, machines, durations),
        peaks=peaks,
        due_dates=raw.gather_due_dates(column("due_date", None), len(jobs)),
        weights=raw.gather_numbers(column("weight", 1), "weight", len(jobs)),
        release_dates=raw.gather_numbers(column("release_date", 0), "release_date", len(jobs)),
        name=raw.check_name(content.get("name", ""), "name"),
        job_names=raw.gather_names(names if any("name" in job for job in jobs) else None, "jobs"),
        machine_names=raw.gather_names(content.get("machine_names"), "machine_names"),
    )
    return Parsed(data, raw.numbered_place)


def render(instance: Instance) -> str:
    jobs, is_dated = [], raw.dated(instance.due_dates)
    for index, tasks in enumerate(bulk.task_values(instance)):
        job: dict[str, Any] = {"name": instance.job_names[index]} if instance.job_names else {}
        if is_dated[index]:
            job["due_date"] = [number(bound) for bound in instance.due_dates[index].tolist()]
        if instance.weights[index] != 1:
            job["weight"] = number(instance.weights[index].item())
        if instance.release_dates[index] != 0:
            job["release_date"] = number(instance.release_dates[index].item())
        job["tasks"] = [[machine, *map(number, values)] for machine, *values in tasks]
        jobs.append(job)
    names = {"machine_names": instance.machine_names} if instance.machine_names else {}
    return documents.render(
        "instance", {"name": instance.name, **names, "jobs": jobs}, bulk.version(instance)
    )
