"""Taillard's flow shop: a line of times per machine, which every job visits in that order."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ijsp._model.instance_data import InstanceData, no_due_dates
from ijsp.errors import InputError, notify
from ijsp.formats.layouts import number_lines as text_of
from ijsp.formats.layouts.number_lines import Intervals, Line
from ijsp.formats.parsed import Parsed

#: The numbers of jobs and of machines, a seed, and two bounds on the makespan.
COUNTS = 5
_TIMES = re.compile("processing times", re.IGNORECASE)


def fits(text: str) -> bool:
    """Whether the text has Taillard's five counts, and his heading below them."""
    lines = list(islice(text_of.data_lines(text), 2))
    has_counts = len(lines) == 2 and len(lines[0].tokens) == COUNTS
    return has_counts and bool(_TIMES.search(lines[1].heading))


def parse(lines: Iterator[Line], num_jobs: int, num_machines: int) -> Parsed:
    """`lines` are those below the counts."""
    times, rows = Intervals("times"), list(islice(lines, num_machines))
    if len(rows) < num_machines:
        raise InputError(
            f"the file declares {num_machines} machines but holds times for only {len(rows)}; "
            "the file may have been cut short"
        )
    for line in rows:
        if len(line.tokens) != num_jobs:
            raise InputError(
                f"line {line.number} has {len(line.tokens)} values, but a flow shop has a line "
                f"per machine, with a time for each of its {num_jobs} jobs"
            )
        times.add(line, line.tokens)
    by_job = np.arange(num_machines * num_jobs).reshape(num_machines, num_jobs).T.ravel()
    peaks = times.peaks()
    data = InstanceData(
        np.full(num_jobs, num_machines),
        np.tile(np.arange(num_machines), num_jobs),
        times.array()[by_job],
        no_due_dates(num_jobs),
        peaks=None if peaks is None else peaks[by_job],
    )
    notify(
        "each machine of this flow shop may take the jobs in its own order, so a makespan can be "
        "below the published bounds, which are for one order on all machines"
    )

    def location(job: int, step: int | None) -> str:
        return f"job {job}" if step is None else f"line {rows[step].number}, job {job}"

    return Parsed(data, location)
