"""What ``ijsp explain`` and ``ijsp what-if`` share: their tables in JSON, and their words."""

import math
from typing import Any

import numpy as np

from ijsp._model import criteria
from ijsp._model.choices import CriterionName
from ijsp._model.clock import spelt, to_minutes_up
from ijsp._model.types import Floats
from ijsp._reporting import wording
from ijsp._reporting.assumptions import Assumptions
from ijsp.cli import display
from ijsp.instance import Instance
from ijsp.planning import Explanation, WhatIf

#: A table has no more rows than this, unless ``--verbose`` is given.
MOST_ROWS = 15


def json_rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """An object per row. Dates are texts, to the minute, and a missing value is null."""

    def cells(column: Any) -> list[Any]:
        if not isinstance(column, np.ndarray):
            return list(column)
        if column.dtype.kind == "M":
            return [text or None for text in spelt(to_minutes_up(column), "m").tolist()]
        return [None if math.isnan(value) else value for value in column.tolist()]

    rows = zip(*map(cells, columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def assumptions_of(answer: Explanation | WhatIf) -> Assumptions:
    return Assumptions(answer.scenarios, answer.execution, answer.distribution, answer.correlation)


def noun(shop: Instance) -> str:
    """A shop with dates has a planner, who speaks of orders."""
    return "job" if shop.start is None else "order"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def amount(shop: Instance, time: float) -> str:
    """A span with its unit, to three digits. Hours and minutes get at most one decimal."""
    has_small_unit = shop.unit is not None and shop.unit != "d"
    number = wording.about(round(time, 1) if has_small_unit and time < 10 else time)
    number = "<0.1" if number == "0" and time > 0 else number
    return f"{number} {shop.unit}" if shop.unit else number


def cost(shop: Instance, criterion: CriterionName, value: float) -> str:
    return wording.about(value) if criteria.BY_NAME[criterion].counts_jobs else amount(shop, value)


def moments(shop: Instance, times: Floats) -> list[str]:
    """Dates if the shop has a start, and else rounded numbers. NaN gives an empty text."""
    if shop.start is not None:
        return wording.ends(shop, times)
    return ["" if math.isnan(time) else _plain_time(time) for time in times.tolist()]


def _plain_time(time: float) -> str:
    return display.rounded(time).removesuffix(".0")


def due_dates(shop: Instance) -> list[str]:
    if shop.start is not None:
        return wording.due_dates(shop)
    bounds = shop.due_dates.tolist()
    return [
        "" if math.isinf(pair[0]) else " to ".join(dict.fromkeys(map(_plain_time, pair)))
        for pair in bounds
    ]


def print_columns(heading: str, columns: dict[str, list[str]], text_columns: int = 1) -> None:
    """A table under a heading, without the columns that are empty."""
    text_columns = sum(any(texts) for texts in list(columns.values())[:text_columns])
    columns = {title: texts for title, texts in columns.items() if any(texts)}
    print("\n" + display.printable(heading))
    display.print_table(list(columns), zip(*columns.values(), strict=True), text_columns)
