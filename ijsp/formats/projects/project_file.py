"""Reading a project file: TOML whose keys stand for the arguments of `read` and for flags."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ijsp._model.arguments import shown
from ijsp._model.clock import UNITS
from ijsp._model.instance_data import check_name
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike
from ijsp.errors import InputError
from ijsp.formats.grids.titles import ROLES, kind_of
from ijsp.formats.projects import keys
from ijsp.formats.tables import table
from ijsp.formats.tables.further_tables import Sheet
from ijsp.formats.tables.naming import FURTHER_TABLES

SUFFIX = ".toml"
#: Of each kind of table, in the order in which a project file usually has them.
VOCABULARIES = {"tasks": table.VOCABULARY, "jobs": FURTHER_TABLES["jobs"], **FURTHER_TABLES}
_TOP = "above the first table"
_TOP_KEYS = {
    "version": keys.NUMBER,
    "name": keys.TEXT,
    **keys.READING,
    **dict.fromkeys([*VOCABULARIES, "solve"], keys.TABLE),
}
#: Where a key belongs that stands in another part of the file.
_HOMES = {
    **dict.fromkeys(keys.SOLVE, "in [solve]"),
    **dict.fromkeys(["format", "instance"], "in [tasks]"),
    **dict.fromkeys(["version", "name", *keys.READING], _TOP),
}


class Project(NamedTuple):
    """What a project file says. Its paths have been joined to its folder."""

    name: str
    #: The file of each kind of table that has one, from "tasks" on.
    files: dict[str, str]
    #: Of `read`, by name.
    arguments: dict[str, Any]
    #: Defaults for the flags of ``ijsp solve``.
    solve: dict[str, Any]


def is_project(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and files.as_path(path).suffix.lower() == SUFFIX


def load(path: PathLike) -> Project:
    with files.blaming(path):
        return parse(files.read_text(path), path)


def parse(text: str, path: PathLike) -> Project:
    """The project that the text would be in a file at this path."""
    document, folder = _document(text), files.as_path(path).parent
    keys.check(document, _TOP_KEYS, _TOP, _HOMES)
    if "file" not in document.get("tasks", {}):
        raise InputError('the file must name the tasks, as in [tasks] and file = "tasks.csv"')
    arguments = {
        key: tuple(value) if key in ("spread", "due_factor") and isinstance(value, list) else value
        for key, value in document.items()
        if key in keys.READING
    }
    paths: dict[str, str] = {}
    for kind in VOCABULARIES:
        if kind in document:
            _add_table(kind, document[kind], folder, paths, arguments)
    solve = document.get("solve", {})
    keys.check(solve, keys.SOLVE, "in [solve]", _HOMES)
    solve |= {key: _joined(folder, solve[key]) for key in solve if keys.SOLVE[key] is keys.FILE}
    name = check_name(document.get("name", files.stem(path)), "name")
    return Project(name, paths, arguments, solve)


def _document(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = "; write a path with /, or between single quotes" * ("\\" in text)
        raise InputError(f"broken TOML: {error}{hint}") from None
    except (ValueError, RecursionError):
        raise InputError("the TOML holds a huge number, or is nested too deeply") from None
    if "version" not in document:
        raise InputError('the project file has no version; add "version = 1" as its first line')
    documents.check_version(document["version"], "project")
    return document


def _joined(folder: Path, name: str) -> str:
    path = str(folder / files.as_path(name))
    return f".{os.sep}-" if path == "-" else path  # a file of that name, and not standard input


def _add_table(
    kind: str,
    members: dict[str, Any],
    folder: Path,
    paths: dict[str, str],
    arguments: dict[str, Any],
) -> None:
    """Adds the table's file to `paths`, and all that it says to the arguments of `read`."""
    fields = [name for name in VOCABULARIES[kind].names if not name.startswith("ijsp_")]
    location = keys.LOCATION_OF_TASKS if kind == "tasks" else keys.LOCATION
    keys.check(members, location | dict.fromkeys(fields, keys.FIELD), f"in [{kind}]", _HOMES)

    if "file" in members:
        paths[kind] = _joined(folder, members["file"])
    elif "sheet" in members:
        paths[kind] = paths["tasks"]
    if kind == "tasks":
        if "sheet" in members and "instance" in members:
            raise InputError("[tasks] has both a sheet and an instance; keep one")
        name = members.get("sheet", members.get("instance"))
        arguments |= {"path": paths[kind], "format": members.get("format"), "name": name}
    elif kind in paths:
        arguments[kind] = (
            Sheet(paths[kind], members["sheet"]) if "sheet" in members else paths[kind]
        )

    for field in filter(members.__contains__, fields):
        value = members[field]
        if isinstance(value, dict):
            _check_column(field, value, f"in {kind}.{field}")
            if "values" in value:
                arguments["priorities"] = value["values"]
        arguments.setdefault("columns", {})[f"{kind}.{field}"] = _title(value)


def _check_column(field: str, members: dict[str, Any], where: str) -> None:
    kinds = {"column": keys.TEXT}
    if kind_of(field) in ROLES:
        kinds["unit"] = keys.Kind(keys.READING["unit"].description, lambda unit: str(unit) in UNITS)
    if field == "weight":
        kinds["values"] = keys.Kind("a table such as { 1 = 4, 2 = 2 }", keys.TABLE.accepts)
    keys.check(members, kinds, where, {"unit": "to times only", "values": "to the weight only"})
    if not members.get("column"):
        raise InputError(f'there is no column {where}; add its title, as in column = "Time"')
    for priority, weight in members.get("values", {}).items():
        if not keys.NUMBER.accepts(weight):
            raise InputError(
                f"the weight for {shown(priority)} {where} must be a number, not {shown(weight)}"
            )


def _title(value: str | bool | Mapping[str, Any]) -> str | None:
    """As the argument `columns` takes it: TITLE, TITLE:UNIT, or None for no column."""
    if isinstance(value, Mapping):
        return f"{value['column']}:{value['unit']}" if "unit" in value else str(value["column"])
    return str(value) if value else None
