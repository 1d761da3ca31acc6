"""Rows that only sum up others."""

import re
from collections.abc import Sequence

from ijsp.formats.grids.grid import is_blank

_TOTAL = re.compile(
    r"\W*(?:grand |sub-?)?(?:totals?|sum|totale?|totaal|summe|gesamt|suma|合计|合計)\b.*|.* total",
    re.IGNORECASE,
)
#: Whether a name is nothing but a word for a total.
is_bare_word = re.compile("(?:grand |sub-?)?total:?", re.IGNORECASE).fullmatch


def among(rows: Sequence[int], columns: list[list[object]], keys: list[list[object]]) -> list[int]:
    """Those of some incomplete rows that say "total". `keys` are the columns that name a task."""
    complete = set(range(len(keys[0]))).difference(rows)
    in_use = {column[row] for column in keys for row in complete}

    def is_total(row: int) -> bool:
        named = [column[row] for column in keys if not is_blank(column[row])]
        said = set(named or [column[row] for column in columns]) - in_use
        return any(isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()) for cell in said)

    return list(filter(is_total, rows))
