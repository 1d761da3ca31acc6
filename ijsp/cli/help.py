"""The layout of ``--help``."""

from collections.abc import Iterable, Mapping
from typing import Any

from typer import Option
from typer.core import TyperCommand


def one_of(choices: Iterable[str], text: str) -> Any:
    """An option that lists its values.

    Typer passes any word on, whatever the annotation. The library checks it, with its own message.
    """
    return Option(metavar=f"[{'|'.join(choices)}]", help=text, parser=str)


def in_sections(sections: Mapping[str, list[str]]) -> type[TyperCommand]:
    """A command whose help lists the named parameters under each title."""

    class Sectioned(TyperCommand):
        def format_options(self, ctx: Any, formatter: Any) -> None:
            left = {parameter.name: parameter for parameter in self.get_params(ctx)}
            arguments = [name for name in left if left[name].param_type_name == "argument"]
            titled = {
                title: [left.pop(name) for name in names]
                for title, names in [("Arguments", arguments), *sections.items()]
            }
            for title, parameters in (titled | {"Options": list(left.values())}).items():
                with formatter.section(title):
                    formatter.write_dl([each.get_help_record(ctx) for each in parameters])

    return Sectioned
