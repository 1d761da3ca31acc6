"""Guessing which column of a table is which field.

A draft is shown to its owner before it is used, so it guesses more boldly than the reader does.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ijsp._model.dates import is_date
from ijsp.formats.grids.titles import ROLES, kind_of, squeezed
from ijsp.formats.projects.drafting.survey import FoundColumn, FoundTable
from ijsp.formats.projects.project_file import VOCABULARIES

_LABEL = "(id|no|nr|num|number|name|code)?"
_QUANTITY = "(qty|quantity|pieces|pcs)"
_DONE = "(complete|completed|done|finished|good|made|produced|reported|confirmed)"
#: The titles that an ERP export has for each field, without case, spacing and punctuation. These
#: take their columns before the reader's own guesses do, and in the order given here.
_TITLES = {
    "parent": f"(parent|nexthigher|toplevel|assembly)(work)?(order|job|wo)?{_LABEL}|componentof",
    "job": "(id|no|nr)(job|order)",
    "from": "from(type|class|group|colou?r|product|part)",
    "to": "to(type|class|group|colou?r|product|part)",
    "part": f"(part|item|product|article|material|sku){_LABEL}",
    "per_piece": ".*(per(piece|pc|unit|part|item)|(min|h|hr|hrs|s|sec)(pc|pcs|piece|ea)$).*"
    "|(cycle|piece|unit)time.*",
    "quantity_done": f"{_QUANTITY}{_DONE}|{_DONE}{_QUANTITY}",
    "quantity": f"(order|ordered|planned|required)?{_QUANTITY}(ordered|required)?|(lot|batch)size",
    "efficiency": "(efficiency|speedfactor|performance)(pct|percent)?",
    "hours": "shift(pattern|model|calendar|hours|times)|(open|work)(hours|times)|calendar",
    "count": "(no|number|nr|num)of(machines|units|stations)|(parallel|identical)machines",
    "status": "(op|operation|order|job|task)?(status|state)",
    "remaining": "(time|hours)(remaining|left)|remaining(time|hours).*",
}
#: These come after the reader's guesses.
_LAST_TITLES = {
    "duration": "(outside|vendor|subcontract|external).*(days|time|hours).*|leaddays",
    "count": "capacity",
    "weight": "(order|job)?(priority|prio|urgency|importance)(code|class|level)?",
}
_CREW_SIZE = ".*(people|persons|headcount|operators|workers|staff|members|size).*"
_NUMBERS = "quantity", "quantity_done", "efficiency"
#: How many of a column's values are looked at.
_SAMPLE = 200


class Field(NamedTuple):
    column: FoundColumn
    #: False if the column has the field's own name.
    is_guess: bool


def of_table(table: FoundTable, kind: str) -> dict[str, Field]:
    """The fields that the table has if it is of this kind, in the order of its columns."""
    chosen: dict[int, tuple[str, bool]] = {}
    for name, index, is_guess in _candidates(table, kind):
        names = [taken for taken, _ in chosen.values()]
        is_settled = name in names or (is_guess and f"{name}_min" in names and name != "duration")
        if index not in chosen and not is_settled and _fits(name, table.columns[index], is_guess):
            chosen[index] = name, is_guess
    return {
        name: Field(table.columns[index], is_guess)
        for index, (name, is_guess) in sorted(chosen.items())
    }


def _candidates(table: FoundTable, kind: str) -> Iterator[tuple[str, int, bool]]:
    """Each field with a column that may be it and whether that is a guess, the surest first."""
    vocabulary, header = VOCABULARIES[kind], table.header
    names = [name for name in vocabulary.names if not name.startswith("ijsp_")]

    def by_title(patterns: dict[str, str]) -> Iterator[tuple[str, int, bool]]:
        for name, pattern in patterns.items():
            for index, title in enumerate(header):
                if name in names and re.fullmatch(pattern, squeezed(title)):
                    yield name, index, True

    for name, matches in vocabulary.known(header).items():
        yield from ((name, match.column, False) for match in matches if name in names)
    yield from by_title(_TITLES | ({"count": _CREW_SIZE} if kind == "crews" else {}))
    for name, matches in vocabulary.guesses(header).items():
        yield from ((name, match.column, True) for match in matches)
    yield from by_title(_LAST_TITLES)


def _fits(name: str, column: FoundColumn, is_guess: bool) -> bool:
    """A number or a time must look like one, and only the past may be guessed without values."""
    if not column.values:
        return not is_guess or name.startswith("actual")
    values = column.values[:_SAMPLE]
    if name == "step" and is_guess:  # "Operation" may also be a description
        return all(re.search(r"\d", str(value)) for value in values)
    if kind_of(name) not in ROLES and name not in _NUMBERS:
        return True
    fitting = [v for v in values if re.match(r"\s*[-+−.,]?\d", str(v)) or is_date(v)]
    return 2 * len(fitting) > len(values)
