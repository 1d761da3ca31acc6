"""What a reader of instances takes and gives."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ijsp._model.clock import Clock
from ijsp._model.instance_data import InstanceData, Place


class Options(NamedTuple):
    format: str | None = None  # only if the user has named it
    name: str | None = None  # which instance or sheet, where a file has several
    decimal: str | None = None
    needs_due_dates: bool = True  # false if they are going to be replaced
    columns: Mapping[str, str | None] | None = None
    clock: Clock = Clock()
    has_orders: bool = False  # whether another table has the jobs' values


class Begun(NamedTuple):
    """A table's row of a task that has begun, or is done or cancelled."""

    task: int
    machines: list[str]  # of which it is on one
    start: float | None
    end: float | None
    place: str
    status: str  # open, running, paused, done or cancelled
    remaining: float | None


class Parsed(NamedTuple):
    data: InstanceData
    place: Place
    begun: Sequence[Begun] = ()
    now: float | None = None  # if the file states it
