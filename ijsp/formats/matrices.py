"""The layouts that begin with "jobs machines": JSPLIB, Taillard's, and weighted tardiness."""

import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.instance_data import InstanceData, check_size
from ijsp.errors import InputError
from ijsp.formats import number_lines as text_of
from ijsp.formats.number_lines import Intervals, Line
from ijsp.formats.parsed import Options, Parsed

_OR_LIBRARY = re.compile(r"^[ \t]*instance[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_TAILLARD = re.compile(r"^[ \t]*Nb of jobs", re.MULTILINE | re.IGNORECASE)


def is_collection(text: str) -> bool:
    return len(list(islice(_OR_LIBRARY.finditer(text), 2))) == 2


def _choose_part(text: str, name: str | None) -> tuple[str, int, str | None]:
    """One instance of a collection: its text, its first line's number, and its name if any."""
    starts = [(match[1], match.start()) for match in _OR_LIBRARY.finditer(text)]
    named = bool(starts)
    starts = starts or [(str(i), m.start()) for i, m in enumerate(_TAILLARD.finditer(text), 1)]
    if name is None and len(starts) < 2:
        return text, 1, None
    names = [label.lower() for label, _ in starts]
    if name is None or names.count(name.lower()) != 1:
        listed = ", ".join(names if len(names) < 12 else [*names[:8], "...", names[-1]])
        missing = f" and not exactly one is named {shown(name)}" if name is not None else ""
        remedy = f"choose with --name from {listed}" if names else "leave out --name"
        raise InputError(f"the file holds {len(names)} named instances{missing}; {remedy}")
    index = names.index(name.lower())
    start, end = starts[index][1], starts[index + 1][1] if index + 1 < len(starts) else None
    return text[start:end], text.count("\n", 0, start) + 1, starts[index][0] if named else None


def parse(text: str, options: Options) -> Parsed:
    part, first_line, name = _choose_part(text, options.name)
    lines = text_of.data_lines(part, first_line)
    header = next(lines, None)
    # Taillard's header goes on with two seeds and two bounds.
    if header is None or len(header.tokens) not in (2, 6):
        where = f"line {header.number}" if header else "the first line of numbers"
        raise InputError(f"{where} must hold the numbers of jobs and of machines")
    num_jobs = text_of.count(header, header.tokens[0], "jobs")
    num_machines = text_of.count(header, header.tokens[1], "machines")
    text_of.check_claim(header, num_jobs, num_machines)

    first = next(text_of.take_rows(lines, num_jobs, "tasks"))
    lines = chain([first], lines)
    layouts = {num_machines: "taillard", 2 * num_machines: "jsplib", 2 * num_machines + 2: "twt"}
    layout = options.format or layouts.get(len(first.tokens))
    if layout is None:
        sizes = ", ".join(f"{size} ({layout})" for size, layout in layouts.items())
        raise InputError(
            f"line {first.number} has {len(first.tokens)} values, but with {num_machines} machines "
            f"a job has one of {sizes}; for jobs of other lengths, name the layout with --format"
        )
    if layout == "taillard":
        parsed = _parse_taillard(lines, num_jobs, num_machines)
    else:
        parsed = _parse_pairs(lines, num_jobs, num_machines, layout == "twt", bool(options.format))
    text_of.check_end(lines, num_jobs)
    return parsed._replace(data=parsed.data._replace(name=name or ""))


def _parsed(data: InstanceData, job_lines: list[int], has_due_dates: bool) -> Parsed:
    def place(job: int, step: int | None) -> str:
        return f"line {job_lines[job]}, job {job}" + ("" if step is None else f", task {step}")

    return Parsed(data, place, None if has_due_dates else "the file")


def _parse_pairs(
    lines: Iterator[Line], num_jobs: int, num_machines: int, weighted: bool, uneven: bool
) -> Parsed:
    """A line per job: its due date and weight if `weighted`, then machine-duration pairs."""
    lead = 2 if weighted else 0
    durations, due_dates = Intervals("durations"), Intervals("due dates")
    machines, weights, job_lines = [], [], []
    what = "due date, weight and tasks" if weighted else "tasks"
    for line in text_of.take_rows(lines, num_jobs, "tasks"):
        # A lost pair would go unnoticed in jobs of any length, so those must be asked for.
        if not (uneven and len(line.tokens) > lead and len(line.tokens) % 2 == 0):
            hint = "" if uneven else "; for jobs of other lengths, name the layout with --format"
            text_of.check_length(line, lead + 2 * num_machines, what, hint)
        if weighted:
            due_dates.add(line, line.tokens[:1])
            weights += text_of.numbers(line, line.tokens[1:2])
        check_size(len(durations) + (len(line.tokens) - lead) // 2)
        machines.append(text_of.numbers(line, line.tokens[lead::2]))
        durations.add(line, line.tokens[lead + 1 :: 2])
        job_lines.append(line.number)
    data = InstanceData(
        np.array([len(row) for row in machines]),
        text_of.machines_from_zero(machines, job_lines, num_machines),
        durations.array(),
        due_dates.array() if weighted else np.zeros((num_jobs, 2)),
        np.array(weights) if weighted else None,
    )
    return _parsed(data, job_lines, weighted)


def _parse_taillard(lines: Iterator[Line], num_jobs: int, num_machines: int) -> Parsed:
    """A matrix of times, then a matrix of machines."""
    durations, job_lines = Intervals("durations"), []
    for line in text_of.take_rows(lines, num_jobs, "times"):
        text_of.check_length(line, num_machines, "times")
        durations.add(line, line.tokens)
        job_lines.append(line.number)
    machines, machine_lines = [], []
    for line in text_of.take_rows(lines, num_jobs, "machines"):
        text_of.check_length(line, num_machines, "machines")
        machines.append(text_of.numbers(line, line.tokens))
        machine_lines.append(line.number)
        if len(set(machines[-1])) < num_machines:
            raise InputError(
                f"line {line.number} repeats a machine; in Taillard's layout the times come "
                "first, and then each job visits each machine once"
            )
    data = InstanceData(
        np.full(num_jobs, num_machines),
        text_of.machines_from_zero(machines, machine_lines, num_machines),
        durations.array(),
        np.zeros((num_jobs, 2)),
    )
    return _parsed(data, job_lines, False)
