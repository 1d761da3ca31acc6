"""What a reader of instances takes and gives."""

from typing import NamedTuple

from ijsp._model.instance_data import InstanceData, Place


class Options(NamedTuple):
    format: str | None = None  # only if the user has named it
    name: str | None = None  # which instance or sheet, where a file has several
    decimal: str | None = None
    needs_due_dates: bool = True  # false if they are going to be replaced


class Parsed(NamedTuple):
    data: InstanceData  # with zeros for due dates that the file lacks
    place: Place
    without_due_date: str | None = None  # "the file", or a job that has none
