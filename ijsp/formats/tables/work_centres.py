"""The table of machines: each work centre's count, hours, crew and efficiency."""

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from ijsp._model import shifts
from ijsp._model.arguments import plain, shown
from ijsp._model.features import MAX_ALTERNATIVES, NO_CREW
from ijsp._model.progress import some
from ijsp._model.types import Floats
from ijsp._model.whole_shop_objects import crew_number
from ijsp._storage import files
from ijsp.errors import InputError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Vocabulary, squeezed
from ijsp.formats.tables import crews, doubts
from ijsp.formats.tables.plant import ALL_MACHINES, Plant

Value = TypeVar("Value")
#: The machines and the location of each row.
Rows: TypeAlias = Sequence[tuple[list[int], str]]

_UNLIMITED = "unlimited", "infinite", "inf"
#: An efficiency without a sign is a factor up to here, and a percentage above.
_LARGEST_FACTOR = 5


def _count(cell: object) -> object:
    is_unlimited = isinstance(cell, str) and (squeezed(cell) in _UNLIMITED or cell.strip() == "∞")
    return np.inf if is_unlimited else cell


def _without_percent_sign(cell: object) -> object:
    return cell.strip().removesuffix("%") or cell if isinstance(cell, str) else cell


#: With one of these, the table needs no count.
DETAILS = "hours", "crew", "efficiency"
VOCABULARY = Vocabulary(
    "instance",
    ("machine", "count", *DETAILS),
    ("machine", "count"),
    "--column",
    'the header "machine,count" above the row "Lathe,3"',
    ("machine",),
    "work centre",
    "machines",
    conversions={"count": _count, "efficiency": _without_percent_sign},
)


def add(plant: Plant, columns: Columns) -> None:
    crew_names = crews.named_in(columns, bool(plant.data.features.crew_names))
    if not any(name in columns for name in DETAILS):
        columns.require("count")
    counts = columns.numbers(["count"], plant.options.decimal).get("count", np.ones(len(columns)))
    found = columns.labels("machine")
    names = [found.names[code] for code in found.codes.tolist()]
    _find_idle(plant, names, counts, columns)
    stated = _counts(plant, columns, names, counts)
    centres = {name: own for name, count in stated.items() if (own := _members(name, count))}
    if centres := {n: own for n, own in centres.items() if plant.named.keys() & {n, *own}}:
        plant.multiply(centres)
    rows = list(plant.machines_of(columns))
    if "count" in columns:
        _add_vendors(plant, rows, counts)
    if "hours" in columns:
        _add_hours(plant, columns, rows)
    if crew_names is not None:
        _add_crews(plant, rows, [crew_names.names[code] for code in crew_names.codes.tolist()])
    if "efficiency" in columns:
        _add_efficiencies(plant, columns, rows)
    columns.report(doubts.explain_unused(columns, plant.options))


def _members(centre: str, count: float) -> list[str]:
    """The names of a work centre's machines, if it has several."""
    return [f"{centre} {i + 1}" for i in range(int(count))] if 1 < count <= MAX_ALTERNATIVES else []


def _find_idle(plant: Plant, names: list[str], counts: Floats, columns: Columns) -> None:
    """Passes over the work centres that no task visits, if the table lists all the others.

    Otherwise such a name may be a slip for one of the tasks' machines, and is refused later.
    """
    members: dict[str, set[str]] = {}
    for name, count in zip(names, counts.tolist(), strict=True):
        members.setdefault(name, {name}).update(_members(name, count))
    needed = set(plant.data.machines.tolist())
    visited = {name for name, machines in plant.named.items() if machines[0] in needed}
    if not visited <= set().union(*members.values()):
        return
    known = set(plant.named).union(*(own for own in members.values() if plant.named.keys() & own))
    spellings = {*map(cells.folded, known), *ALL_MACHINES, ""}
    idle = [name for name in members if cells.folded(name) not in spellings]
    plant.idle = set().union(*(members[name] for name in idle))
    if idle:
        listed = [f"{shown(name)} ({columns.line(names.index(name))})" for name in idle]
        notify(f"work centres that no task visits are left out: {some(listed)}")


def _counts(plant: Plant, columns: Columns, names: list[str], counts: Floats) -> dict[str, float]:
    """The checked count of each name that has one."""
    stated: dict[str, tuple[float, str]] = {}
    for row, (name, count) in enumerate(zip(names, counts.tolist(), strict=True)):
        if np.isnan(count) or name in plant.idle:
            continue
        location = columns.line(row)
        if count != np.inf and (not 1 <= count <= MAX_ALTERNATIVES or count % 1):
            raise InputError(
                f"{location}: the count must be a whole number from 1 to {MAX_ALTERNATIVES}, "
                f"not {plain(count)}; a vendor has the count unlimited"
            )
        if (first := stated.setdefault(name, (count, location)))[0] != count:
            raise InputError(f"{location}: the machine stands on {first[1]} too; keep one count")
    return {name: count for name, (count, _) in stated.items()}


def _by_machine(rows: Rows, values: Sequence[Value | None], what: str) -> dict[int, Value]:
    """A machine's own row counts for more than its work centre's. None is an empty cell."""
    stated: dict[tuple[int, ...], tuple[Value, str]] = {}
    for (machines, location), value in zip(rows, values, strict=True):
        if value is not None and machines:
            first = stated.setdefault(tuple(machines), (value, location))
            if first[0] != value:
                raise InputError(
                    f"{location}: the machine stands on {first[1]} too; keep one {what}"
                )
    widest_first = sorted(stated, key=len, reverse=True)
    return {machine: stated[own][0] for own in widest_first for machine in own}


def _add_vendors(plant: Plant, rows: Rows, counts: Floats) -> None:
    is_vendor = dict.fromkeys(plant.vendors, True)
    for (machines, _), count in sorted(zip(rows, counts, strict=True), key=lambda r: -len(r[0][0])):
        if not np.isnan(count):
            is_vendor |= dict.fromkeys(machines, count == np.inf)
    vendors = np.array([machine for machine in is_vendor if is_vendor[machine]], np.int32)
    features = plant.data.features._replace(vendors=vendors)
    plant.data = plant.data._replace(features=features.normalised())


def _add_hours(plant: Plant, columns: Columns, rows: Rows) -> None:
    """Several rows of one machine are the clauses of one text."""
    texts, codes = columns.labels("hours")
    clauses: dict[int, list[str]] = {}
    last_rows: dict[int, int] = {}
    for row, machine in enumerate(columns.labels("machine").codes.tolist()):
        if texts[codes[row]]:
            clauses.setdefault(machine, []).append(texts[codes[row]])
            last_rows[machine] = row
    # A machine's own row counts for more than its work centre's.
    for machine in sorted(clauses, key=lambda machine: -len(rows[last_rows[machine]][0])):
        machines, location = rows[last_rows[machine]]
        with files.naming(location):
            own = dict.fromkeys(machines, "; ".join(clauses[machine]))
            plant.data = plant.data._replace(clock=shifts.with_hours(plant.data.clock, own, int))


def _add_crews(plant: Plant, rows: Rows, names: list[str]) -> None:
    """A machine's crew is that of each task on it that has none of its own."""
    data, features = plant.data, plant.data.features
    numbers = {name: number for number, name in enumerate(features.crew_names)}
    of_rows = [
        crew_number(numbers, name, location) if name and machines else None
        for name, (machines, location) in zip(names, rows, strict=True)
    ]
    of_machines = np.full(data.num_machines, NO_CREW, np.int32)
    for machine, crew in _by_machine(rows, of_rows, "crew").items():
        of_machines[machine] = crew
    of_modes = of_machines[data.machines.astype(np.int64)]
    if features.crews is not None:
        of_modes = np.where(features.crews == NO_CREW, of_modes, features.crews)
    plant.data = data._replace(features=features._replace(crews=of_modes).normalised())


def _add_efficiencies(plant: Plant, columns: Columns, rows: Rows) -> None:
    stated = columns.numbers(["efficiency"], plant.options.decimal)["efficiency"]
    stated = np.where([bool(machines) for machines, _ in rows], stated, np.nan)
    location, texts = columns.location("efficiency"), columns.labels("efficiency")
    if (is_faulty := (stated <= 0) | np.isinf(stated)).any():
        row = int(is_faulty.argmax())
        raise InputError(
            f"{location(row)}: the efficiency must be above 0, not {plain(stated[row])}"
        )
    has_sign = np.isin(np.arange(len(rows)), texts.rows_with(lambda text: text.endswith("%")))
    factors = np.flatnonzero(~has_sign & (stated <= _LARGEST_FACTOR))
    percentages = np.flatnonzero(~has_sign & (stated > _LARGEST_FACTOR))
    if len(factors) and len(percentages):
        raise InputError(
            f"{location(factors[0])}: {plain(stated[factors[0]])} looks like a factor, but "
            f"{plain(stated[percentages[0]])} on {columns.line(percentages[0])} like a percentage; "
            "write % after each percentage"
        )
    stated = np.where(has_sign | (stated > _LARGEST_FACTOR), stated / 100, stated)
    of_rows = [None if np.isnan(factor) else factor for factor in stated.tolist()]
    efficiencies = np.ones(plant.data.num_machines)
    for machine, factor in _by_machine(rows, of_rows, "efficiency").items():
        efficiencies[machine] = factor
    plant.efficiencies = None if (efficiencies == 1).all() else efficiencies
