"""Tables from the data frames of pandas and Polars, neither of which is imported."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any

from ijsp._model import dates
from ijsp._storage import files
from ijsp.errors import InputError
from ijsp.formats.grids import grid, records
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import Vocabulary


def is_frame(source: object) -> bool:
    """A dict of columns counts too."""
    return isinstance(source, Mapping) or hasattr(source, "columns")


def blaming(source: Any, what: str = "the data frame") -> AbstractContextManager[None]:
    """Puts the name of a file or a frame in front of each input error."""
    return files.naming(what) if is_frame(source) else files.blaming(source)


def _columns(frame: Any) -> list[tuple[Any, Any]]:
    if hasattr(frame, "index") and any(frame.index.names):  # of pandas, such as the jobs
        frame = frame.reset_index(allow_duplicates=True)
    if hasattr(frame, "items"):
        return list(frame.items())
    frame = frame.collect() if hasattr(frame, "collect") else frame
    return [(title, frame[title]) for title in frame.columns]


def _cell(value: Any, may_list: bool) -> object:
    if (
        type(value).__name__ == "NAType"
        or (isinstance(value, float) and value != value)
        or dates.is_missing(value)
    ):
        return ""
    if isinstance(value, tuple) or getattr(value, "ndim", 0) > 0:
        value = list(value) if isinstance(value, tuple) else value.tolist()
    return records.cell(value, may_list)


def to_grid(frame: Any, vocabulary: Vocabulary) -> Grid:
    """Its rows count from 0."""
    columns = _columns(frame)
    if not columns:
        raise InputError("there are no columns")
    header = [str(title) for title, _ in columns]
    lists = records.machine_columns(header, vocabulary)

    def batches() -> Iterator[grid.Batch]:
        try:
            cells = [
                [_cell(value, title in lists) for value in dates.column_values(values)]
                for title, (_, values) in zip(header, columns, strict=True)
            ]
            rows: list[grid.Row] = list(map(list, zip(*cells, strict=True)))
        except (TypeError, ValueError):
            raise InputError("the columns must be lists of one length") from None
        yield range(len(rows)), rows

    return Grid(header, -1, grid.likeness(header, header, vocabulary), batches(), "row")
