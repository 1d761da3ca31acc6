"""A record of what the readers make of each table and sheet, which ``ijsp inspect`` prints."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal, NamedTuple


class UsedColumn(NamedTuple):
    field: str
    title: str
    #: Of the column's plain numbers. None if they are no times, or if no unit is stated anywhere.
    unit: str | None
    found_by: Literal["name", "title", "guess"]


class UsedTable(NamedTuple):
    rows: int
    columns: list[UsedColumn]
    unused_columns: list[str]
    #: Those of the unused columns that the plan's outputs show.
    carried_columns: list[str]


@dataclass
class Inventory:
    """The keys are the kinds of table: tasks, jobs, machines, and so on."""

    tables: dict[str, UsedTable] = field(default_factory=dict)
    #: Of the shop's times. An instance without a start does not keep it.
    unit: str | None = None
    #: The sheet that a table was taken from, if it is in a workbook.
    sheets: dict[str, str] = field(default_factory=dict)
    #: The sheets that are not empty, of each workbook that was given for a kind of table.
    workbooks: dict[str, list[str]] = field(default_factory=dict)


_recording: ContextVar[Inventory | None] = ContextVar("inventory", default=None)


@contextmanager
def recorded() -> Iterator[Inventory]:
    """Yields the inventory of all that is read within the block."""
    inventory = Inventory()
    token = _recording.set(inventory)
    try:
        yield inventory
    finally:
        _recording.reset(token)


def current() -> Inventory:
    """The inventory for a reader to write in. Outside `recorded`, it is thrown away."""
    return _recording.get() or Inventory()
