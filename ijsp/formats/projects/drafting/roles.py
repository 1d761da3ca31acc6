"""Guessing which of a folder's tables is the tasks, which the orders, and so on."""

import re
from typing import NamedTuple

from ijsp.formats.grids.titles import kind_of, squeezed
from ijsp.formats.projects.drafting import fields
from ijsp.formats.projects.drafting.fields import Field
from ijsp.formats.projects.drafting.survey import FoundTable
from ijsp.formats.projects.project_file import VOCABULARIES

_PAST = "status actual_start actual_end quantity_done remaining"


class _Signs(NamedTuple):
    """What shows that a table is of one kind."""

    #: In the name of its file or its sheet.
    names: str
    #: It has a field of each of these groups.
    needed: tuple[str, ...]
    #: Unless its name says so, it has none of these fields of the tasks.
    foreign: str = ""


#: A table is of the first kind that it fits, unless its name speaks for a later one.
_SIGNS = {
    "tasks": _Signs("task|rout|operation|step", ("job part", "machine", "duration per_piece")),
    "actuals": _Signs(
        "wip|actual|progress|booking|feedback", ("job", "step actual_machine", _PAST), "due"
    ),
    "setups": _Signs("setup|changeover", ("from", "to", "duration setup"), "job"),
    "downtime": _Signs("down|maint|closed|closure|outage", ("machine", "start", "end"), "job"),
    "machines": _Signs(
        "machine|workcent|resource", ("machine", "count hours crew efficiency"), "job part"
    ),
    "crews": _Signs("crew|team|staff|labou?r", ("crew", "count"), "job machine"),
    "jobs": _Signs("job|order", ("job", "due release weight quantity part parent family")),
}
#: A table with such a name may list the periods in which machines are open, and not closed.
_OPEN_PERIODS = re.compile("avail|shift|open|hours|calend|plan|schedul|machine")
#: The field that joins each kind of table to the tasks.
_JOINED_BY = {"jobs": "job", "actuals": "job", "machines": "machine", "downtime": "machine"}


class Role(NamedTuple):
    table: FoundTable
    fields: dict[str, Field]
    #: Other tables that could take this one's place.
    rivals: list[FoundTable]


def assigned(tables: list[FoundTable]) -> dict[str, Role]:
    """By kind. If no table looks like the tasks, then the longest one stands for them."""
    of_tasks = [table for table in tables if _fits(table, "tasks")]
    likeliest = max(of_tasks or tables, key=_likeness_to_tasks)
    tasks = fields.of_table(likeliest, "tasks")
    candidates: dict[str, list[FoundTable]] = {kind: [] for kind in _SIGNS}
    for table in tables:
        kinds = [kind for kind in _SIGNS if _fits(table, kind)]
        kinds = [kind for kind in kinds if _is_named(table, kind) and kind != "jobs"] or kinds
        if table is not likeliest and kinds:
            candidates[kinds[0]].append(table)

    roles = {"tasks": Role(likeliest, tasks, candidates.pop("tasks"))}
    for kind in filter(candidates.get, VOCABULARIES):
        best, *rivals = sorted(
            candidates[kind],
            key=lambda table: -_overlap(table, kind, tasks),
        )
        roles[kind] = Role(best, fields.of_table(best, kind), rivals)
    _settle_parts(roles)
    return roles


def _is_named(table: FoundTable, kind: str) -> bool:
    return bool(re.search(_SIGNS[kind].names, squeezed(table.sheet or table.file.stem)))


def _fits(table: FoundTable, kind: str) -> bool:
    signs, found = _SIGNS[kind], set(map(kind_of, fields.of_table(table, kind)))
    if not all(found.intersection(group.split()) for group in signs.needed):
        return False
    if _is_named(table, kind):
        return True
    if kind == "downtime" and _OPEN_PERIODS.search(squeezed(table.sheet or table.file.stem)):
        return False
    return fields.of_table(table, "tasks").keys().isdisjoint(signs.foreign.split())


def _likeness_to_tasks(table: FoundTable) -> tuple[bool, bool, int]:
    named = {kind for kind in _SIGNS if _is_named(table, kind)}
    return "tasks" in named, named <= {"tasks"}, table.num_rows


def _overlap(table: FoundTable, kind: str, tasks: dict[str, Field]) -> float:
    """Of the jobs or machines that the table or the tasks name, the share that both name."""
    key = _JOINED_BY.get(kind)
    if key not in tasks:
        return 0
    own, of_tasks = (set(each[key].column.texts) for each in (fields.of_table(table, kind), tasks))
    return len(own & of_tasks) / max(len(own | of_tasks), 1)


def _settle_parts(roles: dict[str, Role]) -> None:
    """The tasks are routings by part only if they have no job, and the orders name their parts."""
    tasks, orders = roles["tasks"].fields, roles["jobs"].fields if "jobs" in roles else {}
    if "job" not in tasks and "part" in tasks and "part" in orders:
        return
    orders.pop("part", None)
    if (part := tasks.pop("part", None)) and "job" not in tasks:
        job = part._replace(is_guess=True)
        roles["tasks"] = roles["tasks"]._replace(fields={"job": job, **tasks})
