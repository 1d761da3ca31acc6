"""Tables from JSON: a list of records, alone or as a member of an object."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from ijsp._model.arguments import shown
from ijsp.errors import InputError, notify
from ijsp.formats.grids import grid
from ijsp.formats.grids.grid import Grid, Unreadable
from ijsp.formats.grids.titles import Vocabulary

_MOST_KEYS = 1000
_BATCH_ROWS = 500


def machine_columns(keys: list[str], vocabulary: Vocabulary) -> set[str]:
    matches = (vocabulary.guesses(keys) | vocabulary.known(keys)).get("machine", [])
    return {keys[match.column] for match in matches}


def cell(value: Any, may_list: bool) -> object:
    if may_list and isinstance(value, list) and set(map(type, value)) <= {str, int}:
        return str(value[0]) if len(value) == 1 else "|".join(map(str, value)) or "[]"
    if isinstance(value, list | dict):
        return Unreadable(f"{shown(value)} is not one number or name")
    return "" if value is None else value


def _as_grid(records: Any, vocabulary: Vocabulary) -> Grid | None:
    if not isinstance(records, list) or set(map(type, records)) != {dict}:
        return None
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    if len(keys) > _MOST_KEYS:
        return None

    lists = machine_columns(keys, vocabulary)

    def batches() -> Iterator[grid.Batch]:
        for first in range(0, len(records), _BATCH_ROWS):
            part = records[first : first + _BATCH_ROWS]
            rows: list[grid.Row] = [
                [cell(record.get(key), key in lists) for key in keys] for record in part
            ]
            yield range(first + 1, first + 1 + len(rows)), rows

    return Grid(keys, 1, grid.likeness(keys, keys, vocabulary), batches(), "record")


def to_grid(document: Any, name: str | None, vocabulary: Vocabulary) -> Grid | None:
    """The named list of records, or the only one that looks like a table, if there is any."""
    members = document if isinstance(document, dict) else {"": document}
    grids = {key: found for key in members if (found := _as_grid(members[key], vocabulary))}
    if not grids:
        return None
    if name is not None and name not in grids:
        raise InputError(f"the JSON has no list of records under the key {shown(name)}")
    chosen = grid.choose(grids, "keys") if name is None else name
    others = [key for key, value in members.items() if isinstance(value, list) and key != chosen]
    if others and grids[chosen].likeness.header > grid.Header.WORDS:
        notify(f"lists in the JSON that are not used: {', '.join(map(shown, others))}")
    return grids[chosen]
