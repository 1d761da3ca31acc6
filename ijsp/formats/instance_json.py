"""Instances as versioned JSON, which holds everything that an instance has."""

import math
from itertools import pairwise
from typing import Any

from ijsp._model import feature_objects, gathering, hours, progress, shifts
from ijsp._model import instance_data as raw
from ijsp._model.clock import EVERY_MACHINE, OTHERS, Clock
from ijsp._model.feature_objects import by_job
from ijsp._model.features import Features
from ijsp._model.overtime import with_overtime
from ijsp._storage import documents
from ijsp._storage.documents import number
from ijsp.errors import InputError
from ijsp.formats import bulk, whole_shop_json
from ijsp.formats.parsed import Parsed
from ijsp.instance import Instance

_JOB_KEYS = (
    *("name", "due_date", "weight", "release_date", "families", "waits", "steps", "actuals"),
    *whole_shop_json.JOB_KEYS,
)
_CLOCK_KEYS = "start", "unit", "hours", "holidays", "overtime", "now"
_TABLES = {
    "setup_times": ("machine", "from", "to", "duration"),
    "downtime": ("machine", "start", "end"),
}
_INSTANCE_KEYS = "name", "machine_names", *_TABLES, *_CLOCK_KEYS, *whole_shop_json.INSTANCE_KEYS


def is_meant(document: Any) -> bool:
    """Whether a document is in one of our formats, or is an attempt at this one."""
    if not isinstance(document, dict):
        return False
    jobs = document.get("jobs")
    has_tasks = isinstance(jobs, list) and any(isinstance(j, dict) and "tasks" in j for j in jobs)
    return has_tasks or str(document.get("format")).startswith("ijsp-")


def parse(document: Any) -> Parsed:
    content = documents.unwrap(document, "instance")
    documents.members(content, "the instance", ["jobs"], _INSTANCE_KEYS)
    if not isinstance(content["jobs"], list):
        raise InputError('"jobs" must be a list')
    jobs = [
        documents.members(job, f"job {index}", ["tasks"], _JOB_KEYS)
        for index, job in enumerate(content["jobs"])
    ]

    def column(key: str, default: object) -> list[Any]:
        return [job.get(key, default) for job in jobs]

    names = [job.get("name", str(index)) for index, job in enumerate(jobs)]
    data = gathering.gather_tasks(column("tasks", None))
    of_tasks = (
        column(key, None) if any(key in job for job in jobs) else None
        for key in ("families", "waits")
    )
    data = data._replace(
        features=feature_objects.of_tasks(data, *of_tasks),
        due_dates=gathering.gather_due_dates(column("due_date", None), len(jobs)),
        weights=gathering.gather_numbers(column("weight", 1), "weight", len(jobs)),
        release_dates=gathering.gather_numbers(
            column("release_date", 0), "release_date", len(jobs)
        ),
        name=raw.check_name(content.get("name", ""), "name"),
        job_names=gathering.gather_names(
            names if any("name" in job for job in jobs) else None, "jobs"
        ),
        machine_names=gathering.gather_names(content.get("machine_names"), "machine_names"),
    )
    if any("steps" in job for job in jobs):
        steps = feature_objects.per_task(column("steps", None), "steps", data)
        data = data._replace(step_names=tuple(raw.check_name(*step) for step in steps))
    if whole_shop_json.is_in(content):
        raw.check(data, raw.numbered_location)
        data = whole_shop_json.added(data, content)
    if any(key in content for key in (*_TABLES, *_CLOCK_KEYS)) or any(
        "actuals" in job for job in jobs
    ):
        raw.check(data, raw.numbered_location)
        clock = _clock(data, content, document["version"])
        data = data._replace(features=_of_machines(data, content), clock=clock)
        data = _in_progress(data, content.get("now"), column("actuals", []))
    return Parsed(data, raw.numbered_location)


def _clock(data: raw.InstanceData, content: dict[str, Any], version: int) -> Clock:
    def machine_of(key: str, location: str = "hours") -> int:
        is_number = not data.machine_names and key.isdecimal()
        return feature_objects.machine_number(data, int(key) if is_number else key, location)

    clock = Clock.of(content.get("start"), content.get("unit"))
    if clock.work_unit is not None:
        raise InputError(shifts.WORKDAYS_NEED_TABLE)
    read = hours.as_stored if version <= 2 else hours.weekly
    clock = shifts.with_hours(clock, content.get("hours"), machine_of, read)
    clock = with_overtime(clock, content.get("overtime"), lambda key: [machine_of(key, "overtime")])
    return shifts.with_holidays(clock, content.get("holidays"))


def _in_progress(data: raw.InstanceData, now: Any, lists: list[Any]) -> raw.InstanceData:
    """Each job lists the actuals of its first tasks."""
    actuals = {
        (job, step): actual
        for job, own in enumerate(lists)
        for step, actual in enumerate(gathering.listed(own, f"the actuals of job {job}"))
    }
    if now is None and actuals:
        raise InputError('the jobs have actuals, so the instance needs "now"')
    if now is None:
        return data
    return progress.applied(
        data, progress.time_now(data.clock, now), progress.of_objects(data, actuals)
    )


def _clock_members(instance: Instance) -> dict[str, Any]:
    clock = instance._clock
    texts = {"*" if m == OTHERS else instance.machine_name(m): str(own) for m, own in clock.hours}
    overtime: dict[str, list[list[str]]] = {}
    for machine, *ends in clock.overtime:
        name = "*" if machine == EVERY_MACHINE else instance.machine_name(machine)
        overtime.setdefault(name, []).append([end.isoformat(" ") for end in ends])
    values = (
        clock.start and clock.start.isoformat(" "),
        clock.unit,
        texts["*"] if list(texts) == ["*"] else texts or None,
        list(map(str, clock.holidays)) or None,
        overtime or None,
        None if instance.now is None else number(instance.now),
    )
    return {key: value for key, value in zip(_CLOCK_KEYS, values, strict=True) if value is not None}


def _actuals(instance: Instance) -> tuple[tuple[Any, ...], ...]:
    found = progress.of_data(instance._data)
    rows = [
        (a := found.get(task))
        and [a.machine, number(a.start), None if a.end == math.inf else number(a.end)]
        for task in range(instance.num_tasks)
    ]
    return by_job(rows, instance.first_tasks)


def _of_machines(data: raw.InstanceData, content: dict[str, Any]) -> Features:
    tables = feature_objects.Tables(data.features)
    for key, members in _TABLES.items():
        for index, row in enumerate(gathering.listed(content.get(key, []), f'"{key}"')):
            documents.members(row, location := f"{key}[{index}]", members)
            machine = feature_objects.machine_number(data, row["machine"], location)
            if key == "downtime":
                period = feature_objects.period((row["start"], row["end"]), location)
                tables.add_period(machine, period, location)
            else:
                families = feature_objects.setup_families(row["from"], row["to"], location)
                time = feature_objects.interval(row["duration"], "set-up time", location)
                tables.add_setup(machine, families, time, location)
    return tables.features()


def _tasks(instance: Instance) -> tuple[tuple[Any, ...], ...]:
    """Per job. A task with alternatives is a list of them."""
    tasks: list[Any] = [
        [machine, *map(number, values)] for machine, *values in bulk.mode_values(instance)
    ]
    if (firsts := instance._features.first_modes) is not None:
        tasks = [tasks[a:b] if b > a + 1 else tasks[a] for a, b in pairwise(firsts.tolist())]
    return by_job(tasks, instance.first_tasks)


def _tables(instance: Instance) -> dict[str, list[dict[str, Any]]]:
    listed = feature_objects.setups(instance._features)
    setups = [
        (machine, first, second, list(map(number, t))) for machine, first, second, t in listed
    ]
    closed = instance.downtime or {}
    periods = [(machine, *map(number, each)) for machine in closed for each in closed[machine]]
    tables: dict[str, list[Any]] = {"setup_times": setups, "downtime": periods}
    return {
        key: [dict(zip(_TABLES[key], row, strict=True)) for row in rows]
        for key, rows in tables.items()
        if rows
    }


def render(instance: Instance) -> str:
    jobs, is_dated = [], raw.dated(instance.due_dates)
    families, waits, version = instance.families, instance.waits, bulk.version(instance)
    steps = by_job(list(instance._step_names or ()), instance.first_tasks)
    # Labels that only count from 1 are not worth a newer version.
    if any(own and own != tuple(map(str, range(1, len(own) + 1))) for own in steps):
        version = max(version, 2)
    if instance._job_columns or instance._task_columns:
        version = max(version, 3)
    actuals = None if instance.now is None else _actuals(instance)
    further_members = whole_shop_json.job_members(instance)
    for index, tasks in enumerate(_tasks(instance)):
        job: dict[str, Any] = {"name": instance.job_names[index]} if instance.job_names else {}
        if is_dated[index]:
            job["due_date"] = [number(bound) for bound in instance.due_dates[index].tolist()]
        if instance.weights[index] != 1:
            job["weight"] = number(instance.weights[index].item())
        if instance.release_dates[index] != 0:
            job["release_date"] = number(instance.release_dates[index].item())
        job["tasks"] = tasks
        if families and any(own := families[index]):
            job["families"] = own if len(set(own)) > 1 else own[0]
        if waits and any(map(any, waits[index])):
            job["waits"] = [list(map(number, wait)) for wait in waits[index]]
        if steps[index] and version > 1:
            job["steps"] = steps[index]
        if actuals and actuals[index][0]:
            job["actuals"] = list(filter(None, actuals[index]))
        jobs.append(job | further_members[index])
    names = {"machine_names": instance.machine_names} if instance.machine_names else {}
    content = {
        "name": instance.name,
        **names,
        **_clock_members(instance),
        "jobs": jobs,
        **_tables(instance),
        **whole_shop_json.instance_members(instance),
    }
    return documents.render("instance", content, version)
