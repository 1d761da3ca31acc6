"""Reads the comments of ijsp.h, which are the one description of the C interface.

They become the docstrings of `ijsp.capi`, and the C page of the manual's site.
"""

import re
import textwrap
from pathlib import Path
from typing import NamedTuple

PATH = Path(__file__).parents[1] / "include" / "ijsp.h"
_FUNCTION = re.compile(
    r"/\*(?P<comment>(?:(?!\*/).)*)\*/\n"
    r"static inline (?P<declaration>[^(]*\bijsp_(?P<name>\w+)\((?P<parameters>[^)]*)\))",
    re.DOTALL,
)
_CONSTANT = re.compile(r"#define IJSP_(\w+) (\w+) +/\* (.*) \*/")


class Function(NamedTuple):
    """A function, named without its prefix. `parameters` describes each one, in order."""

    name: str
    declaration: str
    description: str
    parameters: dict[str, str]

    def docstring(self) -> str:
        entries = (
            f"{name}\n{textwrap.indent(textwrap.fill(text, 76), '    ')}"
            for name, text in self.parameters.items()
        )
        call = f"{self.name}({', '.join(self.parameters)})"
        return "\n".join([call, "", self.description, "", "Parameters", "----------", *entries])


def functions() -> list[Function]:
    """The functions in order. The header's first comment describes their usual parameters."""
    text = PATH.read_text(encoding="utf-8")
    _, usual = _parsed(text[: text.index("*/")])
    found = []
    for match in _FUNCTION.finditer(text):
        description, own = _parsed(match["comment"])
        names = re.findall(r"[ *](\w+)(?:,|$)", match["parameters"])
        parameters = {name: (usual | own).get(name, "") for name in names}
        declaration = " ".join(match["declaration"].split())
        found.append(Function(match["name"], declaration, description, parameters))
    return found


def constants() -> list[tuple[str, str, str]]:
    """Each constant's name without its prefix, its value and its meaning."""
    return _CONSTANT.findall(PATH.read_text(encoding="utf-8"))


def _parsed(comment: str) -> tuple[str, dict[str, str]]:
    """A comment's description, and the text after each ``@param name``."""
    without_stars = re.sub(r"^ \* ?", "", comment, flags=re.MULTILINE)
    description, *entries = without_stars.split("@param ")
    words = map(str.split, entries)
    return description.strip(), {name: " ".join(text) for name, *text in words}
