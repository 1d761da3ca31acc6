"""The layout of the flexible job shop: for each task, its machines with their durations."""

import re
from collections.abc import Iterator

import numpy as np

from ijsp._model.features import Features
from ijsp._model.instance_data import InstanceData, check_size, no_due_dates
from ijsp.errors import InputError
from ijsp.formats.layouts import number_lines as text_of
from ijsp.formats.layouts.number_lines import Intervals, Line
from ijsp.formats.parsed import Parsed

_is_count = re.compile(r"[0-9]{1,9}").fullmatch
#: A release date, a due date and a weight may follow a job's tasks.
_DATED = 3


def fits(line: Line, num_machines: int) -> bool:
    """Whether a line counts its tasks, and lists for each a number of machines and their times."""
    try:
        _, pairs, _ = _split(line)
    except InputError:
        return False
    return all(_is_count(token) and int(token) <= num_machines for token in pairs[::2])


def _split(line: Line) -> tuple[list[int], list[str], list[str]]:
    """Each task's number of machines, all their machines and durations, and what is left."""
    tokens, at = line.tokens, 1
    counts: list[int] = []
    pairs: list[str] = []
    length = text_of.count(line, tokens[0] if tokens else "", "tasks")
    for step in range(length):
        if at < len(tokens):
            counts.append(text_of.count(line, tokens[at], f"machines of task {step}"))
            pairs += tokens[at + 1 : at + 1 + 2 * counts[-1]]
            at += 2 * counts[-1]
        if (at := at + 1) > len(tokens):
            raise InputError(f"line {line.number} ends within task {step} of its {length} tasks")
    if len(tokens) - at not in (0, _DATED):
        raise InputError(
            f"line {line.number} has {len(tokens) - at} values after its {length} tasks; only a "
            "release date, a due date and a weight may follow them"
        )
    return counts, pairs, tokens[at:]


def parse(lines: Iterator[Line], num_jobs: int, num_machines: int) -> Parsed:
    durations, due_dates = Intervals("durations"), Intervals("due dates")
    counts, lengths, machines, job_lines, others = [], [], [], [], []
    for line in text_of.take_rows(lines, num_jobs, "tasks"):
        own, pairs, rest = _split(line)
        check_size(len(durations) + sum(own))
        counts += own
        lengths.append(len(own))
        machines.append(text_of.numbers(line, pairs[::2]))
        durations.add(line, pairs[1::2])
        job_lines.append(line.number)
        if rest:
            due_dates.add(line, rest[1:2])
            others.append(text_of.numbers(line, rest[::2]))
        if len(others) not in (0, len(job_lines)):
            raise InputError(
                f"only one of the lines {job_lines[-2]} and {line.number} ends in a release date, "
                "a due date and a weight; give them for all jobs or for none"
            )
    release_dates, weights = np.array(others).T if others else (None, None)
    data = InstanceData(
        np.array(lengths),
        text_of.machines_from_zero(machines, job_lines, num_machines, usually_from_one=True),
        durations.array(),
        due_dates.array() if others else no_due_dates(num_jobs),
        weights,
        release_dates,
        peaks=durations.peaks(),
        features=Features(np.cumsum([0, *counts], dtype=np.int32)),
    )
    return Parsed(data, text_of.location(job_lines, []))
