"""Weights from priorities, such as 1, 2 and 3, or "high" and "low"."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ijsp._model import arguments
from ijsp._model.arguments import as_float, plain, shown
from ijsp._model.instance_data import LARGEST
from ijsp._model.types import Floats
from ijsp.errors import InputError
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.parsed import Options, Parsed

_TITLES = "priority prio priorityclass prioritylevel urgency importance"


def weights_by_cell(priorities: Any) -> dict[str, float]:
    """The argument `priorities`, by the `cells.folded` text of each key."""
    weights: dict[str, float] = {}
    for key, value in arguments.instance_of("priorities", priorities, Mapping).items():
        number = as_float(key)
        if number is None and not isinstance(key, str):
            raise InputError(f"a priority must be a number or text, not {shown(key)}")
        weight = arguments.real(f"the weight of the priority {shown(key)}", value, 0, LARGEST)
        text = cells.folded(key if number is None else plain(number))
        if weights.setdefault(text, weight) != weight:
            raise InputError(f"the priority {shown(key)} has two weights; keep one")
    return weights


def weights(columns: Columns, options: Options) -> dict[str, Floats]:
    """The weight of each row, if priorities are given and the table has them. NaN is for none."""
    if options.priorities is None or "weight" not in columns.vocabulary.names:
        return {}
    if columns.vocabulary.table == "jobs" or "weight" not in options.beside.get("jobs", ()):
        columns.guess("weight", lambda _: None, _TITLES)
    if "weight" not in columns:
        return {}
    found, known = columns.labels("weight"), {"": np.nan, **options.priorities}
    for code, name in enumerate(found.names):
        if cells.folded(name) not in known:
            raise InputError(
                f"{columns.location('weight')(found.first_row(code))}: the priority "
                f"{shown(name)} has no weight; "
                f"there are weights for {', '.join(options.priorities) or 'none'}"
            )
    return {"weight": np.array([known[cells.folded(name)] for name in found.names])[found.codes]}


def check_used(parsed: Parsed, options: Options) -> None:
    """Refuses priorities that no column holds."""
    if options.priorities is not None and not parsed.has_priorities:
        raise InputError(
            "there are weights for priorities, but no column of priorities; name one with "
            "--column weight=TITLE (in Python, columns=)"
        )
