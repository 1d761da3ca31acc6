"""A Griffe extension that prepares the docstrings for the reference.

The docstrings are written for ``help()``. On the site, a public name in backticks and a path such
as docs/method.md become links, and private type aliases and defaults are spelt out.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe

DOCS = Path(__file__).resolve().parents[1]
_NAME = re.compile(r"``.*?``|`([\w.]+)`", re.DOTALL)
_PAGE = re.compile(r"docs/([\w/-]+\.md)(#[\w-]+)?")


class ForTheSite(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        if pkg.name != "ijsp":
            return
        public: dict[str, Any] = {}
        for path in _shown_paths():
            public.update(_public_objects(pkg.modules_collection[path], path))
        for path, item in public.items():
            if item.docstring is not None:
                item.docstring.value = _with_links(item, path, public)
            if item.is_class and "Parameters\n---" not in item.docstring.value:
                item.members.pop("__init__", None)  # only ijsp makes such an object
        for item in public.values():
            for typed in item.members.values() if item.is_class else [item]:
                _spell_out_aliases(typed)
        for item in public.values():
            _leave_types_to_the_docstring(item)


def _shown_paths() -> list[str]:
    """What the pages of the reference ask for."""
    pages = (page.read_text(encoding="utf-8") for page in (DOCS / "reference").glob("*.md"))
    return re.findall(r"^::: (\S+)", "\n".join(pages), re.MULTILINE)


def _public_objects(item: Any, path: str) -> Iterator[tuple[str, Any]]:
    """The object and all that is public in it, each by the path that users know."""
    item = item.final_target if item.is_alias else item
    yield path, item
    for name, member in item.members.items():
        is_exported = item.is_module and name in item.exports
        if is_exported or (item.is_class and not name.startswith("_")):
            yield from _public_objects(member, f"{path}.{name}")


def _with_links(item: Any, path: str, public: dict[str, Any]) -> str:
    arguments = {parameter.name for parameter in getattr(item, "parameters", ())}
    parts = path.split(".")
    scopes = [".".join(parts[:end]) for end in range(len(parts), 0, -1)]

    def name_as_link(match: re.Match[str]) -> str:
        if match[1] is None or match[1] in arguments:
            return match[0]
        target = next((f"{s}.{match[1]}" for s in scopes if f"{s}.{match[1]}" in public), None)
        if target is None:
            return match[0]
        if public[target].docstring is None:  # it is listed among its owner's attributes
            target = target.rpartition(".")[0]
            if path.startswith(target) and public[target].is_class:
                return match[0]
        return match[0] if target == path else f"[{match[0]}][{target}]"

    def page_as_link(match: re.Match[str]) -> str:
        title = (DOCS / match[1]).read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        return f"[{title}](../{match[1]}{match[2] or ''})"

    return _PAGE.sub(page_as_link, _NAME.sub(name_as_link, item.docstring.value))


def _leave_types_to_the_docstring(item: Any) -> None:
    """The list of parameters shows their types, so a signature needs only its result's type."""
    if item.is_function or item.is_class:
        _ = item.docstring.parsed  # takes the types over, and is cached
        for parameter in item.parameters:
            parameter.annotation = None


def _spell_out_aliases(item: Any) -> None:
    def spelt_out(annotation: Any) -> Any:
        if annotation is None:
            return None
        tree = ast.parse(_without_aliases(annotation, item.modules_collection), mode="eval").body
        return griffe.get_expression(tree, parent=item.parent, parse_strings=False)

    if item.is_function:
        item.returns = spelt_out(item.returns)
        for parameter in item.parameters:
            parameter.annotation = spelt_out(parameter.annotation)
            if isinstance(parameter.default, griffe.ExprName):
                parameter.default = spelt_out(parameter.default)
    elif item.is_attribute:
        item.annotation = spelt_out(item.annotation)


def _without_aliases(annotation: str | griffe.Expr, modules: griffe.ModulesCollection) -> str:
    """The text of an expression, with the values of our aliases and constants in their place."""
    if isinstance(annotation, str):
        return annotation.strip("'")
    text = ""
    for part in annotation.iterate(flat=True):
        if isinstance(part, str):
            text += part
            continue
        named = modules[part.canonical_path] if part.canonical_path.startswith("ijsp.") else None
        if named is not None and named.is_attribute and "TypeVar" not in str(named.value):
            without_module = re.sub(r"[\w.]+\.$", "", text)
            text = without_module + _without_aliases(named.value, modules)
        else:
            text += part.name
    return text
