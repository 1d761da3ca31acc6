"""Writing an instance as one CSV table."""

import numpy as np

from ijsp._model import feature_objects
from ijsp._model.clock import spelt
from ijsp.errors import InputError
from ijsp.formats import bulk
from ijsp.formats.grids import delimited
from ijsp.formats.grids.titles import VERSION_COLUMN
from ijsp.formats.tables import actuals
from ijsp.formats.tables.table import CLOCK_COLUMNS
from ijsp.instance import Instance


def render(instance: Instance) -> str:
    features, per_mode = instance._features, instance._features.per_mode
    lost = {"set-up times", "downtime", "precedences", "vendors"}.intersection(features.present)
    if instance._clock.hours or instance._clock.overtime:
        lost.add("hours")
    if features.crew_names:
        lost.add("crews")
    if lost:
        raise InputError(
            f"one CSV table cannot hold {' or '.join(sorted(lost))}; write JSON instead"
        )
    jobs, names = per_mode(instance.task_jobs), bulk.Names.of(instance, delimited.cell)
    durations = "duration_min", *["duration"] * (instance._peaks is not None), "duration_max"
    columns = {
        "job": names.jobs[jobs],
        "step": per_mode(np.arange(instance.num_tasks)) - instance.first_tasks[jobs],
        "machine": names.machines[instance._modes.machines],
        **dict(zip(durations, bulk.duration_columns(instance), strict=True)),
        "due_min": instance.due_dates[jobs, 0],
        "due_max": instance.due_dates[jobs, 1],
    }
    for name, values, usual in (
        ("weight", instance.weights, 1),
        ("release", instance.release_dates, 0),
    ):
        if (values != usual).any():
            columns[name] = values[jobs]
    if families := feature_objects.task_families(features):
        columns["family"] = per_mode(np.array(list(map(delimited.cell, families)), dtype=object))
    if instance._step_names:
        columns["step"] = per_mode(
            np.array(list(map(delimited.cell, instance._step_names)), dtype=object)
        )
    if features.actuals is not None:
        columns |= zip(
            actuals.TIMES,
            per_mode(np.nan_to_num(features.actuals, nan=np.inf, posinf=np.inf)).T,
            strict=True,
        )
    start = instance.start and spelt(instance.dates([0]))[0]
    for name, value in zip(CLOCK_COLUMNS, (start, instance.unit, instance.now), strict=True):
        if value is not None:
            columns[name] = np.full(len(jobs), value)
    if features.waits is not None:
        columns["wait_min"], columns["wait_max"] = per_mode(features.waits).T
    template = "%s," * len(columns) + f"{bulk.version(instance)}\n"
    return delimited.with_header(
        [*columns, VERSION_COLUMN], bulk.filled(template, *columns.values())
    )
