"""What a reader of instances takes and gives."""

from collections.abc import Mapping
from typing import NamedTuple

from ijsp._model.instance_data import InstanceData, Place


class Options(NamedTuple):
    format: str | None = None  # only if the user has named it
    name: str | None = None  # which instance or sheet, where a file has several
    decimal: str | None = None
    needs_due_dates: bool = True  # false if they are going to be replaced
    columns: Mapping[str, str | None] | None = None


class Parsed(NamedTuple):
    data: InstanceData
    place: Place
    unit: str | None = None  # of the times, if a table's titles state it
