"""What a reader of instances takes and gives."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ijsp._model.clock import Clock
from ijsp._model.instance_data import InstanceData, Location
from ijsp._model.work import Work


class Options(NamedTuple):
    format: str | None = None  # only if the user has named it
    name: str | None = None  # which instance or sheet, where a file has several
    decimal: str | None = None
    needs_due_dates: bool = True  # false if they are going to be replaced
    columns: Mapping[str, str | None] | None = None
    clock: Clock = Clock()
    #: The fields that each further table has a title for.
    beside: Mapping[str, Collection[str]] = {}
    #: The weight for each cell of the column of weights, by its `cells.folded` text.
    priorities: Mapping[str, float] | None = None


class Begun(NamedTuple):
    """A table's row of a task that has begun, or is done or cancelled."""

    task: int
    machines: list[str]  # of which it is on one
    start: float | None
    end: float | None
    location: str
    status: str  # open, running, paused, done or cancelled
    remaining: float | None
    quantity_done: float | None = None
    earliest_end: float | None = None  # before `end` if only the day of the end is booked


class ClosedOrder(NamedTuple):
    job: int
    status: str  # done or cancelled
    location: str


class Parsed(NamedTuple):
    data: InstanceData
    location: Location
    begun: Sequence[Begun] = ()
    now: float | None = None  # if the file states it
    #: What a table's durations are made of. Until the orders are joined, a quantity may be missing.
    work: Work | None = None
    #: Whether the data's jobs are the routings of parts, of which the orders are yet to make jobs.
    is_by_part: bool = False
    #: Where each crew that a table of tasks names stands first. The crews' sizes are yet to come.
    crew_locations: Mapping[str, str] = {}
    has_priorities: bool = False  # whether some column has been mapped to weights
    closed_orders: Sequence[ClosedOrder] = ()
    #: Orders that are done or cancelled, and have no routing any more.
    left_out: Collection[str] = ()
