"""A table's machine cells, each of which names one machine or lists alternatives."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.features import spans
from ijsp._model.instance_data import MAX_MACHINES, check_size
from ijsp._model.types import Integers
from ijsp.errors import InputError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import VERSION_COLUMN

_is_index = re.compile(r"0|[1-9][0-9]{0,8}").fullmatch
_in_brackets = re.compile(r"\[([^\[\]]*)\]", re.DOTALL).fullmatch
_looks_enclosed = re.compile(r"[\[({].*[\s,;].*[\])}]").fullmatch
_OTHER_SEPARATORS = re.compile(r"\s*[,;/|]\s*|\s+or\s+")


class Choices(NamedTuple):
    """The modes of the rows in a given order."""

    rows: Integers
    machines: Integers
    names: tuple[str, ...] | None


def read(columns: Columns, order: Integers) -> Choices:
    """Our own tables give each alternative a row, so a cell of theirs is always one name."""
    found, is_ours = columns.labels("machine"), VERSION_COLUMN in columns
    lists = [[name] for name in found.names] if is_ours else _lists(found.names)
    known = {name for names in lists for name in names}
    for code, (text, names) in enumerate(zip(found.names, lists, strict=True)):
        if (len(names) > 1 and not all(names)) or not names:
            fault = "has an empty entry" if any(names) else "is empty"
            raise InputError(
                f"{columns.line(found.first_row(code))}: the list of alternatives {shown(text)} "
                f"{fault}; name a machine"
            )
    for code, (text, names) in enumerate(zip(found.names, lists, strict=True)):
        if names == [text] and (_joins(text, known) or (_looks_enclosed(text) and not is_ours)):
            notify(
                f"{columns.line(found.first_row(code))}: {shown(text)} is taken as the name of one "
                "machine; for a choice, give each machine a row with the same job and step"
                + ", or write A|B"
                * (not is_ours)
            )
            break

    entries = Labels.of([name for names in lists for name in names])
    lengths = np.array(list(map(len, lists)))
    owners = np.arange(len(lists)).repeat(lengths)
    cells.check_names(entries, "machine", lambda at: columns.line(found.first_row(owners[at])))
    counts = lengths[found.codes[order]]
    check_size(int(counts.sum()))
    at = spans((np.cumsum(lengths) - lengths)[found.codes[order]], counts)
    numbers, machine_names = _numbered(entries)
    return Choices(order.repeat(counts), numbers[at], machine_names)


def _lists(texts: list[str]) -> list[list[str]]:
    known = {part.strip() for text in texts for part in text.split("|")}
    lists = [_entries(text, known) for text in texts]
    if all(len(names) == 1 for names in lists):  # brackets alone do not make a list
        return [[text] for text in texts]
    return lists


def _entries(text: str, known: Collection[str]) -> list[str]:
    if (match := _in_brackets(text)) is None:
        return [part.strip() for part in text.split("|")]
    parts = re.split("[|]" if "|" in text else "[,;]", match[1])
    if len(parts) == 1:
        parts = re.findall(r"""'[^']*'|"[^"]*"|\S+""", match[1])
        # Blanks are in names too, as in "[Lathe A]".
        is_apart = all(part in known or re.search(r"""[\d'"]""", part) for part in parts)
        if len(parts) > 1 and not is_apart:
            return [match[1] if match[1] in known else text]
    return [part.strip().strip("'\"") for part in parts]


def _joins(text: str, known: Collection[str]) -> bool:
    """Whether a name is made of other machines' names."""
    parts = _OTHER_SEPARATORS.split(text.strip("[](){}"))
    return len(parts) > 1 and all(part in known for part in parts)


def _numbered(found: Labels) -> tuple[Integers, tuple[str, ...] | None]:
    """Numbers that begin at 0 are the machines' own. Anything else is a name."""
    names = found.names
    if all(map(_is_index, names)):
        names = sorted(names, key=int)
        if names[0] == "0" and int(names[-1]) < MAX_MACHINES:
            return np.array(list(map(int, found.names)))[found.codes], None
    return found.among(names), tuple(names)
