"""The layout in labelled sections: "machines jobs", times by machine, routes, and due dates."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ijsp._model.instance_data import InstanceData, no_due_dates
from ijsp.errors import InputError
from ijsp.formats.layouts import number_lines as text_of
from ijsp.formats.layouts.number_lines import Intervals, Line
from ijsp.formats.parsed import Parsed

_TIMES, _ROUTES, _DUE_DATES = (
    re.compile(rf"^\W*{heading}\W*$", re.IGNORECASE | re.MULTILINE)
    for heading in ("processing times", "routes(?: of (?:the )?jobs)?", "due dates")
)


def fits(text: str, header: Line, first: Line) -> bool:
    """Whether the headings are these, and a job's line has as many values as the first count."""
    has_headings = _TIMES.search(first.heading) and _ROUTES.search(text)
    return bool(has_headings) and header.tokens[0] == str(len(first.tokens))


def _section(lines: Iterator[Line], heading: re.Pattern[str], what: str, count: int) -> list[Line]:
    rows = list(text_of.take_rows(lines, count, what))
    if not heading.search(rows[0].heading):
        raise InputError(
            f"line {rows[0].number}: the heading of the {what} is expected above this line, "
            f"since the file declares {count} jobs"
        )
    for index, line in enumerate(rows[1:], 1):
        if _ROUTES.search(line.heading) or _DUE_DATES.search(line.heading):
            raise InputError(
                f"line {line.number}: a new section begins after the {what} of {index} jobs, but "
                f"the file declares {count}"
            )
    return rows


def parse(text: str) -> Parsed:
    lines = text_of.data_lines(text)
    header = next(lines, None)
    if header is None or len(header.tokens) != 2:
        raise InputError("the first line of numbers must hold the numbers of machines and of jobs")
    num_machines = text_of.count(header, header.tokens[0], "machines")
    num_jobs = text_of.count(header, header.tokens[1], "jobs")
    text_of.check_claim(header, num_jobs, num_machines)

    times, time_lines = Intervals("times"), _section(lines, _TIMES, "times", num_jobs)
    for line in time_lines:
        text_of.check_length(line, num_machines, "times")
        times.add(line, line.tokens)
    machines = text_of.routes(_section(lines, _ROUTES, "routes", num_jobs), num_machines)
    jobs = np.arange(num_jobs).repeat(num_machines)

    due_dates = Intervals("due dates")
    due_lines: list[int] = []
    if first := next(lines, None):
        if not _DUE_DATES.search(first.heading):
            text_of.check_end(iter([first]), num_jobs)
        due_dates, due_lines = text_of.due_dates(chain([first], lines), num_jobs)
    by_task, peaks = jobs * num_machines + machines.astype(np.int64), times.peaks()
    data = InstanceData(
        np.full(num_jobs, num_machines),
        machines,
        times.array()[by_task],
        due_dates.array() if due_lines else no_due_dates(num_jobs),
        peaks=None if peaks is None else peaks[by_task],
    )
    location = text_of.location([line.number for line in time_lines], due_lines)
    return Parsed(data, location)
