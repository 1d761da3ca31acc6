"""Cicirello's layout for the weighted tardiness on one machine with sequence-dependent set-ups.

Each job becomes a family of its own, named by its number. A set-up from job -1 is the machine's
first set-up.
"""

import re
from itertools import chain

import numpy as np

from ijsp._model.arguments import plain
from ijsp._model.features import FIRST_SETUP, Features
from ijsp._model.instance_data import InstanceData, check_values
from ijsp._model.types import Floats
from ijsp.errors import InputError
from ijsp.formats.layouts import number_lines as text_of
from ijsp.formats.layouts.number_lines import Line
from ijsp.formats.parsed import Parsed

_FLAGS = re.IGNORECASE | re.MULTILINE
_SIZE = re.compile(r"^[^\w\n]*problem\s+size[^\w\n]*(\d{1,9})[^\w\n]*$", _FLAGS)
_HEADINGS = {
    title: re.compile(rf"^[^\w\n]*{pattern}[^\w\n]*$", _FLAGS)
    for title, pattern in {
        "Process Times": r"process(?:ing)?\s+times",
        "Weights": "weights",
        "Duedates": r"due\s*dates",
        "Setup Times": r"set-?up\s+times",
    }.items()
}


def fits(text: str) -> bool:
    beginning = text[:5000]
    return bool(_SIZE.search(beginning) and _HEADINGS["Process Times"].search(beginning))


def parse(text: str) -> Parsed:
    size = _SIZE.search(text)
    if size is None or int(size[1]) == 0:
        raise InputError('a line such as "Problem Size: 60" must give the number of jobs')
    num_jobs, sections = int(size[1]), _sections(text)
    durations = _per_job(sections, "Process Times", "duration", num_jobs)
    weights = _per_job(sections, "Weights", "weight", num_jobs)
    due_dates = _per_job(sections, "Duedates", "due date", num_jobs)
    data = InstanceData(
        np.ones(num_jobs, np.int64),
        np.zeros(num_jobs),
        np.column_stack([durations, durations]),
        np.column_stack([due_dates, due_dates]),
        weights,
        features=_setups(sections["Setup Times"], num_jobs),
    )
    return Parsed(data, lambda job, _: f"job {job}")


def _sections(text: str) -> dict[str, list[Line]]:
    """The lines of numbers below each heading."""
    sections: dict[str, list[Line]] = {}
    current = None
    for line in text_of.data_lines(text):
        for title, heading in _HEADINGS.items():
            if heading.search(line.heading):
                if title in sections:
                    raise InputError(
                        f'line {line.number}: the section "{title}" begins a second time; '
                        "a file holds one instance"
                    )
                current = sections[title] = []
        if current is None:
            raise InputError(
                f'line {line.number}: the heading "Process Times:" is expected above this line'
            )
        current.append(line)
    for title in _HEADINGS:
        if title not in sections:
            raise InputError(f'there is no section "{title}"; the file may have been cut short')
    return sections


def _per_job(sections: dict[str, list[Line]], title: str, what: str, num_jobs: int) -> Floats:
    lines = sections[title]
    values = np.array(list(chain(*(text_of.numbers(line, line.tokens) for line in lines))))
    if len(values) != num_jobs:
        raise InputError(
            f'line {lines[0].number}: the section "{title}" has {len(values)} values, but the '
            f"file declares {num_jobs} jobs"
        )
    locations = [f"line {line.number}" for line in lines for _ in line.tokens]
    check_values(values, what, locations.__getitem__, may_be_negative=what == "due date")
    return values


def _setups(lines: list[Line], num_jobs: int) -> Features:
    """From a line of the earlier job, the later job and the time, for every pair of jobs."""
    listed: dict[tuple[int, int], tuple[float, int]] = {}
    for line in lines:
        if len(line.tokens) != 3:
            raise InputError(
                f"line {line.number} has {len(line.tokens)} values, but a set-up takes 3: the "
                "earlier job, the later job and the time"
            )
        earlier, later, time = text_of.numbers(line, line.tokens)
        for job, lowest in (earlier, -1), (later, 0):
            if not lowest <= job < num_jobs or not job.is_integer():
                raise InputError(
                    f"line {line.number}: there is no job {plain(job)}; jobs count from 0 to "
                    f"{num_jobs - 1}, and -1 is the earlier job of a first set-up"
                )
        pair = int(earlier), int(later)
        if pair in listed:
            raise InputError(f"line {line.number}: this set-up is on line {listed[pair][1]} too")
        listed[pair] = time, line.number
    for before in range(-1, num_jobs):
        for after in range(num_jobs):
            if before != after and (before, after) not in listed:
                raise InputError(
                    f"the set-up from job {before} to job {after} is missing; the file may have "
                    "been cut short"
                )
    times, line_numbers = zip(*listed.values(), strict=True)
    check_values(np.array(times), "set-up time", lambda row: f"line {line_numbers[row]}")
    keys = [(0, FIRST_SETUP if before < 0 else before, after) for before, after in listed]
    return Features(
        family_names=tuple(map(str, range(num_jobs))),
        families=np.arange(num_jobs, dtype=np.int32),
        setup_keys=np.array(keys, np.int32),
        setup_times=np.column_stack([times, times]),
    )
