"""An MkDocs hook that fills in the reference of the commands and of the C interface.

A page asks for a part with a comment on a line of its own, such as ``<!-- commands -->``.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from ijsp import cli
from ijsp._native import header

#: A flag with its value, and its help text.
Entry = tuple[str, str]
_LONGEST_DECLARATION = 80


def on_page_markdown(markdown: str, **_: Any) -> str:
    parts = {"commands": commands, "C constants": c_constants, "C functions": c_functions}
    for name, part in parts.items():
        if f"<!-- {name} -->" in markdown:
            markdown = markdown.replace(f"<!-- {name} -->", "\n".join(part()))
    return markdown


class HelpSections:
    """Takes the place of the formatter of ``--help``, and keeps each section's entries."""

    def __init__(self, command: Any) -> None:
        self.entries: dict[str, list[Entry]] = {}
        self._title = ""
        context = command.context_class(command, help_option_names=[])
        command.format_options(context, self)
        self.usage = " ".join(command.collect_usage_pieces(context))

    @contextmanager
    def section(self, title: str) -> Iterator[None]:
        self._title = title
        yield

    def write_dl(self, entries: Iterable[Entry]) -> None:
        self.entries[self._title] = list(entries)


def commands() -> Iterator[str]:
    """Each command's help. The flags that read an instance stand once, at the end."""
    by_name = typer.main.get_command(cli.app).commands
    options_of_inspect = HelpSections(by_name["inspect"]).entries["Options"]
    reading = [entry for entry in options_of_inspect if entry[0] != "--json"]
    for name, command in by_name.items():
        sections = HelpSections(command)
        yield f"## ijsp {name}\n\n```text\nijsp {name} {sections.usage}\n```\n\n{command.help}\n"
        reads = set(reading) <= {entry for each in sections.entries.values() for entry in each}
        if reads:
            yield "The command also takes [the flags for reading](#reading-an-instance).\n"
        for title, entries in sections.entries.items():
            if own := [entry for entry in entries if not (reads and entry in reading)]:
                yield f"**{title}**\n"
                yield from _flags(own)
    yield "## Reading an instance\n"
    yield from _flags(reading)


def _flags(entries: Iterable[Entry]) -> Iterator[str]:
    for flag, text in entries:
        escaped = re.sub(r"([\[\]*_])", r"\\\1", text)
        with_code = re.sub(r"--[a-z-]+", r"`\g<0>`", escaped)
        yield f"`{flag}`\n:   {with_code}\n"


def c_constants() -> Iterator[str]:
    yield "| Constant | Value | Meaning |\n| --- | --- | --- |"
    for name, value, meaning in header.constants():
        yield f"| `IJSP_{name}` | {value} | {_with_c_names_as_code(meaning)} |"


def c_functions() -> Iterator[str]:
    for function in header.functions():
        # A line may break only after a comma.
        joined = function.declaration.replace(" ", "\0").replace(",\0", ", ")
        lines = textwrap.fill(joined, _LONGEST_DECLARATION, subsequent_indent="    ")
        declaration = lines.replace("\0", " ")
        yield f"### ijsp_{function.name}\n\n```c\n{declaration};\n```\n"
        yield f"{_with_c_names_as_code(function.description)}\n"
        for name, text in function.parameters.items():
            yield f"- `{name}` – {_with_c_names_as_code(text)}"
        yield ""


def _with_c_names_as_code(text: str) -> str:
    names = r"`[^`]*`|(\b(?:ijsp|IJSP|Evaluator)[_.]\w+(?:\([^)]*\))?)"
    marked = re.sub(names, lambda match: f"`{match[1]}`" if match[1] else match[0], text)
    return marked.replace(" * ", " × ")
