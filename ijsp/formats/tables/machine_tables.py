"""The tables of set-up times and of downtime."""

import numpy as np

from ijsp._model import feature_objects
from ijsp._model.arguments import shown
from ijsp._model.instance_data import check_values
from ijsp._model.masks import first_true
from ijsp._model.types import Floats
from ijsp.errors import InputError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Vocabulary, kind_of, with_bounds
from ijsp.formats.tables.plant import Plant

SETUPS = Vocabulary(
    "instance",
    ("machine", "from", "to", *with_bounds("duration", "setup")),
    ("machine", "from", "to", "duration"),
    "--column",
    'the header "machine,from,to,duration" above the row "Booth,red,blue,15"',
    ("from", "to"),
    "set-up",
    "setups",
    stand_ins={"machine": "*"},
)
DOWNTIME = Vocabulary(
    "instance",
    ("machine", "start", "end"),
    ("machine", "start", "end"),
    "--column",
    'the header "machine,start,end" above the row "Saw,480,540"',
    ("machine",),
    "period",
    "downtime",
    stand_ins={"machine": "*"},
)


def _numbers(plant: Plant, columns: Columns, names: tuple[str, ...]) -> Floats:
    values = columns.numbers(names, plant.options.decimal)
    for name in names:
        if (row := first_true(np.isnan(values[name]))) is not None:
            raise InputError(f"{columns.location(name)(row)}: the cell is empty")
    return np.stack([values[name] for name in names], axis=1)


def _tables(plant: Plant) -> feature_objects.Tables:
    tables = feature_objects.Tables(plant.data.features)
    tables.add_those_of(plant.data.features, lambda machine: [machine])
    return tables


def add_setups(plant: Plant, columns: Columns) -> None:
    """Without a column of machines, the times hold for them all, but for the vendors.

    A row with an empty `from` is the set-up before a machine's first task.
    """
    named = {kind_of(name) for name, title in columns.vocabulary.chosen.items() if title}
    kinds = ("setup", "duration") if "setup" in named else ("duration", "setup")
    names = columns.bounds(kinds[0]) or columns.bounds(kinds[1])
    if not names:
        columns.require("duration")
    for name in with_bounds(*kinds):
        if name in columns and name not in names:
            del columns.found[name]
    if "machine" not in columns and "machine" not in columns.vocabulary.chosen:
        _question_scope(plant, columns)
    times, tables = _numbers(plant, columns, names), _tables(plant)
    check_values(times, "set-up time", columns.line)
    everyone = list(range(plant.data.num_machines))
    rows = ((everyone, columns.line(row)) for row in range(len(times)))
    earlier, later = columns.labels("from"), columns.labels("to")
    vendors = plant.vendors
    for row, (machines, location) in enumerate(
        plant.machines_of(columns) if "machine" in columns else rows
    ):
        families = feature_objects.setup_families(
            earlier.names[earlier.codes[row]] or None,
            later.names[later.codes[row]] or None,
            location,
        )
        if len(machines) == 1 and machines[0] in vendors and times[row].any():
            raise InputError(
                f"{location}: the machine is a vendor, so its tasks have no order and no set-ups "
                "between them; add such a time to the durations instead"
            )
        for machine in (machine for machine in machines if machine not in vendors):
            tables.add_setup(machine, families, (times[row, 0], times[row, 1]), location)
    _check_spellings(plant, columns)
    plant.data = plant.data._replace(features=tables.features().normalised())
    columns.report()


def _question_scope(plant: Plant, columns: Columns) -> None:
    """An unused column of the set-ups may hold their machines."""
    spare = [index for index in columns.unused() if not columns.is_empty(index)]
    if spare and plant.data.num_machines > 1:
        title = columns.header[spare[0]] if len(spare) == 1 else "TITLE"
        flag = columns.vocabulary.advice("machine", title)
        notify(
            "the set-ups have no column machine, so they hold for all machines; if the machine "
            f"is among {columns.listed(spare)}, use {flag}"
        )


def _check_spellings(plant: Plant, columns: Columns) -> None:
    """Refuses two spellings of a family that has set-ups, unless one is listed between them."""
    earlier, later = columns.labels("from"), columns.labels("to")
    spellings: dict[str, list[str]] = {}
    for name in plant.data.features.family_names:
        spellings.setdefault(cells.folded(name), []).append(name)
    if len(spellings) == len(plant.data.features.family_names):
        return
    rows = [
        (earlier.names[first], later.names[second])
        for first, second in zip(earlier.codes.tolist(), later.codes.tolist(), strict=True)
    ]
    apart = set(map(frozenset, rows))
    for row, families in enumerate(rows):
        for name in families:
            for other in spellings.get(cells.folded(name), ()):
                if other != name and frozenset((name, other)) not in apart:
                    raise InputError(
                        f"{columns.line(row)}: the family {shown(name)} is all but the same as "
                        f"{shown(other)} of {_owner_of(plant, other)}; spell them "
                        "alike if they are one family, and else list a set-up between them"
                    )


def _owner_of(plant: Plant, family: str) -> str:
    """The first job that has a task of the family."""
    data = plant.data
    families = feature_objects.task_families(data.features) or []
    if family not in families:
        return "a part that no order needs"
    job = int(data.task_jobs[families.index(family)])
    return f"job {shown(data.job_names[job] if data.job_names else str(job))}"


def add_downtime(plant: Plant, columns: Columns) -> None:
    columns.require("start", "end")
    periods, tables = _numbers(plant, columns, ("start", "end")).tolist(), _tables(plant)
    for (machines, location), (start, end) in zip(plant.machines_of(columns), periods, strict=True):
        for machine in machines:
            tables.add_period(machine, (start, end), location)
            if machine not in plant.last_closures or end > plant.last_closures[machine][0]:
                plant.last_closures[machine] = end, location
    plant.data = plant.data._replace(features=tables.features().normalised())
    columns.report()
