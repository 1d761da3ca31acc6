"""One notice of the unused columns of all the tables that make a shop."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ijsp.errors import notify


class UnusedColumn(NamedTuple):
    title: str
    #: The kind of its table, such as jobs.
    table: str
    #: Whether the plan's outputs show it.
    is_carried: bool


_gathered: ContextVar[list[UnusedColumn] | None] = ContextVar("unused columns", default=None)


@contextmanager
def in_one_notice() -> Iterator[None]:
    """Holds the reports back until the block ends. An error gets the notice too, as a clue."""
    columns: list[UnusedColumn] = []
    token = _gathered.set(columns)
    try:
        yield
    finally:
        _gathered.reset(token)
        report(columns)


def report(columns: list[UnusedColumn]) -> None:
    if (gathered := _gathered.get()) is not None:
        gathered += columns
    elif columns:
        notify(_sentence(columns))


def _sentence(columns: list[UnusedColumn]) -> str:
    carried = [column.title for column in columns if column.is_carried]
    has_several_tables = len({column.table for column in columns}) > 1
    others = _listed(
        f"{column.title} ({column.table})" if has_several_tables else column.title
        for column in columns
        if column.title not in carried
    )
    if not carried:
        return f"columns that are not used: {others}"
    sentence = f"columns that are not used but carried to the outputs: {_listed(carried)}"
    return f"{sentence}; left out: {others}" if others else sentence


def _listed(titles: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(titles))
