"""The part of a draft that describes one table."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ijsp._model.arguments import shown
from ijsp._model.clock import SECONDS, WORKDAY
from ijsp.formats.grids.titles import ROLES, VERSION_COLUMN, kind_of, squeezed
from ijsp.formats.projects.drafting.entries import Entry, proposal
from ijsp.formats.projects.drafting.fields import Field
from ijsp.formats.projects.drafting.roles import Role
from ijsp.formats.projects.project_file import VOCABULARIES

_PRIORITY = re.compile("prio|urgen")
#: Words for a priority, from the most urgent to the least.
_URGENCY = "critical hot urgent rush express high medium normal standard regular low stock".split()  # noqa: SIM905
_MOST_PRIORITIES, _MOST_DOUBLINGS = 100, 5
_NEEDED = {
    "job": "the job or the order that a task belongs to",
    "machine": "the machine or the work centre",
    "duration": "how long a task takes",
}


def of_table(kind: str, roles: Mapping[str, Role], folder: Path) -> Iterator[Entry]:
    """Paths count from the `folder` of the project file."""
    table, fields, rivals = roles[kind]
    others = "; ".join(rival.name for rival in rivals)
    question = f"Is this the right table? It could also be {others}." if rivals else ""
    yield Entry("file", _relative(table.file, folder), question=question)
    if table.sheet is not None:
        yield Entry("sheet", table.sheet)
    for name, field in fields.items():
        yield _of_field(kind, name, field, roles)
    if kind == "tasks":
        yield from _missing_from_tasks(roles)
    used = {field.column.title for field in fields.values()} | {VERSION_COLUMN}
    if unused := [title for title in table.header if title not in used]:
        yield Entry(remark=f"Other columns: {', '.join(unused)}.")


def _relative(file: Path, folder: Path) -> str:
    real = Path(os.path.realpath(file.parent), file.name)
    try:
        return Path(os.path.relpath(real, os.path.realpath(folder))).as_posix()
    except ValueError:  # it is on another drive
        return real.as_posix()


def stated_unit(kind: str, name: str, field: Field, header: list[str]) -> str | None:
    """The unit in the title of a column of times."""
    if kind_of(name) not in ROLES:
        return None
    match = VOCABULARIES[kind].choosing({name: field.column.title}).known(header)[name][0]
    return match.unit if match.unit in SECONDS else None


def _has(roles: Mapping[str, Role], *names: str) -> bool:
    return any(kind_of(name) in names for role in roles.values() for name in role.fields)


def _of_field(kind: str, name: str, field: Field, roles: Mapping[str, Role]) -> Entry:
    title, remark = field.column.title, "a guess" * field.is_guess
    if name == "weight" and _PRIORITY.search(squeezed(title)):
        return _of_priorities(field)
    if name == "quantity" and not _has(roles, "per_piece", "quantity_done"):
        return proposal(
            name,
            title,
            "Are the durations for one piece? If so, use this line, and rename the key duration "
            "in [tasks] to per_piece.",
        )
    if name == "count" and squeezed(title) == "capacity":
        return proposal(name, title, "Is the capacity a number of machines? If so, use this line.")
    if name == "crew" and "crews" not in roles:
        return proposal(
            name,
            title,
            "Are people scarce? If so, use this line, list the crews in a table with the columns "
            "crew and count, and name its file in [crews].",
        )
    unit = stated_unit(kind, name, field, roles[kind].table.header)
    if unit is None:
        return Entry(name, title, remark)
    if unit == "d" and kind == "tasks" and kind_of(name) == "duration" and _has(roles, "hours"):
        question = 'Are these working days of the machine? "d" would be 24 of its open hours.'
        return Entry(name, {"column": title, "unit": WORKDAY}, remark, question)
    return Entry(name, {"column": title, "unit": unit}, remark)


def _of_priorities(field: Field) -> Entry:
    title, priorities = field.column.title, field.column.texts
    if len(priorities) > _MOST_PRIORITIES:
        question = "Is a higher number more important? If so, it can be the weight of a late order."
        return proposal("weight", title, question)
    ranked = _most_urgent_first(priorities)
    if ranked is None:
        question = "How much does a late order of each priority count? Put in the weights."
        equal = dict.fromkeys(priorities, 1)
        return Entry("weight", {"column": title, "values": equal}, question=question)
    count = len(ranked)
    weights = [2**rank if count <= _MOST_DOUBLINGS else rank + 1 for rank in range(count)]
    values = dict(zip(ranked, reversed(weights), strict=True))
    question = (
        f"Is {shown(ranked[0])} the most urgent priority? The values say how much a late order of "
        "each priority counts."
    )
    return Entry("weight", {"column": title, "values": values}, "a guess", question)


def _most_urgent_first(priorities: list[str]) -> list[str] | None:
    """Numbers and letters count from the most urgent one. None if the order is not known."""
    if all(re.fullmatch(r"[0-9]{1,9}", priority) for priority in priorities):
        return sorted(priorities, key=int)
    if all(re.fullmatch(r"[A-E]|P[0-9]", priority) for priority in priorities):
        return sorted(priorities)
    if all(priority.lower() in _URGENCY for priority in priorities):
        return sorted(priorities, key=lambda priority: _URGENCY.index(priority.lower()))
    return None


def _missing_from_tasks(roles: Mapping[str, Role]) -> Iterator[Entry]:
    found = set(map(kind_of, roles["tasks"].fields))
    stand_ins = {"job": "part", "duration": "per_piece"}
    for name, meaning in _NEEDED.items():
        if name not in found and stand_ins.get(name) not in found:
            only_one = " With only one machine, write false." * (name == "machine")
            yield proposal(name, "", f"Which column holds {meaning}?{only_one}")
    if "per_piece" in found and not _has(roles, "quantity"):
        yield proposal("quantity", "", "Which column, here or in [jobs], holds the quantity?")
