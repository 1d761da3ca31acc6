"""A plan's table: its columns, and its rows before they are compared with any shop."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ijsp._model.masks import first_true
from ijsp._model.types import Floats
from ijsp.errors import InputError
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.titles import Vocabulary
from ijsp.schedule import BOUNDS

#: In our plans of a shop with a start, the date by which the row's job is likely to be complete.
SAFE_DATE = "job_done_95"
VOCABULARY = Vocabulary(
    "schedule",
    (
        "job",
        "step",
        "machine",
        *BOUNDS,
        "position",
        "start",
        "end",
        "duration",
        "step_label",
        SAFE_DATE,
    ),
    required=("job", "machine", "start"),
    flag="--schedule-column",
    example='the header "job,machine,start,end" above the rows "A,Saw,0,3" and "A,Mill,3,5"',
    signature=("job", "step", "machine", *BOUNDS, "position"),
)


class Rows(NamedTuple):
    jobs: Labels
    machines: Labels
    steps: Floats | None
    times: Floats  # a start and an end, or the four `BOUNDS`
    location: Callable[[int], str]
    positions: Floats | None = None
    labels: Labels | None = None  # of the steps

    @property
    def are_ours(self) -> bool:
        """Whether the times are intervals, as in our plans. Other solvers give single times."""
        return bool(self.times.shape[1] == len(BOUNDS))


def rows_of(columns: Columns) -> Rows:
    is_ours = any(name in columns for name in BOUNDS) and "start" not in columns
    is_ours = is_ours or all(name in columns for name in BOUNDS)
    ending = "duration" if "duration" in columns and "end" not in columns else "end"
    needed = ("step", *BOUNDS) if is_ours else ("start", ending)
    columns.require(*needed)
    values = columns.numbers((*needed, "step", "position"))
    for name, numbers in values.items():
        if (row := first_true(~np.isfinite(numbers))) is not None:
            raise InputError(f"{columns.location(name)(row)}: a number is missing")
    times = np.column_stack([values[name] for name in needed if name != "step"])
    if not is_ours and ending == "duration":
        times[:, 1] += times[:, 0]
    names = columns.labels("job"), columns.labels("machine")
    columns.report()
    labels = columns.labels("step_label") if "step_label" in columns else None
    return Rows(*names, values.get("step"), times, columns.line, values.get("position"), labels)
