"""Letting `read` take a project file, whose keys give way to the arguments beside it."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec

from ijsp._model import arguments
from ijsp._storage import files
from ijsp.errors import InputError
from ijsp.formats.projects import project_file
from ijsp.formats.projects.project_file import Project
from ijsp.instance import Instance

_P = ParamSpec("_P")


def taking_project_files(read: Callable[_P, Instance]) -> Callable[_P, Instance]:
    """`read`, with the rest of its arguments from the file if its `path` is a project file."""
    signature = inspect.signature(read)
    read_by_names: Callable[..., Instance] = read

    @functools.wraps(read)
    def reading(*args: _P.args, **kwargs: _P.kwargs) -> Instance:
        given = signature.bind(*args, **kwargs).arguments
        if not project_file.is_project(path := given.pop("path")):
            return read(*args, **kwargs)
        project = project_file.load(path)
        with files.blaming(path):
            if project_file.is_project(project.files["tasks"]):
                raise InputError("file in [tasks] must be a table or an instance, not a project")
            return read_by_names(**_overridden(project, given))._replace(name=project.name)

    return reading


def _overridden(project: Project, given: Mapping[str, Any]) -> dict[str, Any]:
    """Each argument that is not None replaces its key, and `columns` does so field by field."""
    own = dict(project.arguments)
    columns, titles = dict(own.get("columns", {})), given.get("columns")
    for key, title in arguments.instance_of("columns", titles or {}, Mapping).items():
        # A field without a table is the one that the project names, if it names one.
        named = [f"{kind}.{key}" for kind in ("tasks", "jobs") if f"{kind}.{key}" in columns]
        field = named[0] if named else key
        if str(field).endswith(".weight") and columns.get(field) != title:
            own.pop("priorities", None)  # they are the values of the project's column
        columns[field] = title
    stated = {name: value for name, value in given.items() if value is not None}
    return own | stated | {"columns": columns}
