"""The keys of a project's [solve], as defaults for the flags of a command."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from typer.core import TyperCommand

from ijsp.errors import notify
from ijsp.formats.projects import keys, project_file

#: The objectives that every method has, and that a ranking applies to.
_RANKED = "interval", "crisp"
_BUDGETS = {"time_limit", "max_evaluations"}


def with_project_defaults(
    names: Collection[str] = keys.SOLVE.keys(), base: type[TyperCommand] = TyperCommand
) -> type[TyperCommand]:
    """A command that takes the named flags from its project file, unless they are given."""

    class Defaulted(base):  # type: ignore[valid-type, misc]
        def invoke(self, ctx: Any) -> Any:
            if project_file.is_project(path := ctx.params["instance"]):
                stated = project_file.load(path).solve
                flags = {
                    name: ctx.params[name]
                    for name in names
                    if ctx.get_parameter_source(name).name == "COMMANDLINE"
                }
                ctx.params |= _in_force({n: stated[n] for n in names if n in stated}, flags)
            return super().invoke(ctx)

    return Defaulted


def _in_force(stated: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that no flag replaces or rules out."""
    kept = {}
    for key, value in stated.items():
        if key in flags or (key in _BUDGETS and not _BUDGETS.isdisjoint(flags)):
            continue
        rivals = [
            name
            for name, given in flags.items()
            if _excludes(name, given, key, value) or _excludes(key, value, name, given)
        ]
        if rivals:
            flag = f"--{rivals[0].replace('_', '-')} {flags[rivals[0]]}"
            notify(f"{key} = {value} of the project is set aside, since it does not go with {flag}")
        elif key == "warm_start" and not Path(value).exists():
            notify(f"the project's warm start {value} does not exist yet, so there is none")
        else:
            kept[key] = value
    if "warm_start" not in kept | dict(flags):
        for key in sorted(kept.keys() & {"freeze", "steady"}):
            notify(
                f"{key} = {kept.pop(key)} of the project is set aside, since there is no warm start"
            )
    if "objective" in stated and "objective" not in kept | dict(flags):
        kept.pop("tail", None)  # it belongs to the objective that was set aside
    return kept


def _excludes(name: str, value: Any, other: str, other_value: Any) -> bool:
    """Whether `solve` would refuse the two settings together. Each pair stands in one order."""
    if name == "objective" and other == "tail":
        return bool(value != "cvar")
    if name == "objective" and value not in _RANKED:
        needs_intervals = {"method": other_value != "auto", "ranking": other_value != "mp"}
        return other in keys.GENETIC or needs_intervals.get(other, False)
    if name == "method":
        is_counted = value == "exact" and other == "max_evaluations"
        return is_counted or (value != "ga" and other in keys.GENETIC)
    return name == "criterion" and other == "then" and value == other_value
