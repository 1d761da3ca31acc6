"""The layouts that begin with "jobs machines": lines of pairs, matrices, and FJSPLIB."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.instance_data import MAX_TASKS, InstanceData, check_size, no_due_dates
from ijsp.errors import InputError, notify
from ijsp.formats.layouts import fjsplib, flow_shop, sections
from ijsp.formats.layouts import number_lines as text_of
from ijsp.formats.layouts.number_lines import Intervals, Line
from ijsp.formats.parsed import Options, Parsed

_OR_LIBRARY = re.compile(r"^[ \t]*instance[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_TAILLARD = re.compile(
    r"^[ \t]*(?:Nb of jobs|number of jobs, number of machines, initial seed)",
    re.MULTILINE | re.IGNORECASE,
)
_END_MARK = ["-1", "-1"]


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
    is_flow = options.format == "flow" or (options.format is None and flow_shop.fits(part))
    # Taillard's header goes on with two seeds and two bounds.
    if header is None or len(header.tokens) not in (
        (2, flow_shop.COUNTS) if is_flow else (2, 3, 6)
    ):
        where = f"line {header.number}" if header else "the first line of numbers"
        raise InputError(f"{where} must hold the numbers of jobs and of machines")
    num_jobs = text_of.count(header, header.tokens[0], "jobs")
    num_machines = text_of.count(header, header.tokens[1], "machines")
    rows = list(islice(lines, min(num_jobs, MAX_TASKS)))
    further = list(islice(lines, 1))
    lines = chain(rows, further, lines)
    if options.format is None and rows and sections.fits(part, header, rows[0]):
        return sections.parse(part)
    layout, uneven = "flow" if is_flow else options.format, True
    if layout in (None, "jsplib") and any(line.tokens[-2:] == _END_MARK for line in rows):
        layout, lines = "jsplib", chain(map(_without_end_mark, islice(lines, len(rows))), lines)
    if layout is None and _is_flexible(header, rows, num_machines):
        layout = "fjsplib"
    if layout != "fjsplib" and len(header.tokens) == 3:
        raise InputError(
            f"line {header.number} has three numbers, as in FJSPLIB, but the jobs are not read in "
            "that layout; the others begin with the numbers of jobs and machines alone. A table "
            "with a row per task can hold release dates, due dates and weights"
        )
    if layout is None:
        layout, uneven = _layout(rows, num_machines, bool(further))
    text_of.check_claim(header, num_jobs, 1 if uneven and not is_flow else num_machines)
    if layout == "fjsplib":
        parsed = fjsplib.parse(lines, num_jobs, num_machines)
    elif layout == "flow":
        parsed = flow_shop.parse(lines, num_jobs, num_machines)
    elif layout in ("taillard", "routes"):
        parsed = _parse_matrices(lines, num_jobs, num_machines, options.format)
    else:
        parsed = _parse_pairs(lines, num_jobs, num_machines, layout == "twt", uneven)
    text_of.check_end(lines, num_jobs)
    return parsed._replace(data=parsed.data._replace(name=name or ""))


def _without_end_mark(line: Line) -> Line:
    """In a file whose jobs end with -1 -1. Further marks may fill the line up."""
    if line.tokens[-2:] != _END_MARK:
        raise InputError(
            f"line {line.number} does not end with -1 -1, as the other jobs do; it may have been "
            "cut short"
        )
    length = len(line.tokens)
    while line.tokens[max(length - 2, 0) : length] == _END_MARK:
        length -= 2
    return line._replace(tokens=line.tokens[:length])


def _layout(rows: list[Line], num_machines: int, goes_on: bool) -> tuple[str, bool]:
    """The layout, and whether its jobs differ in length.

    A lost pair would go unnoticed in such jobs, so they are assumed only if most are not full.
    """
    layouts = {2 * num_machines: "jsplib", 2 * num_machines + 2: "twt"}
    lengths = Counter(len(line.tokens) for line in rows)
    if goes_on or len(lengths) == 1:
        layouts[num_machines] = "taillard"
    usual = max(layouts, key=lengths.__getitem__)
    if 2 * lengths[usual] >= len(rows):
        return layouts[usual], False
    return "jsplib", True


def _is_flexible(header: Line, rows: list[Line], num_machines: int) -> bool:
    """Also where a line is damaged, so that the error is about that line."""

    def is_classic(line: Line) -> bool:
        pairs = line.tokens[-2 * num_machines :]
        is_full = len(line.tokens) - 2 * num_machines in (0, 2)
        return len(line.tokens) == num_machines or (
            is_full and len(set(pairs[::2])) == num_machines
        )

    if len(header.tokens) != 3 and all(map(is_classic, rows)):
        return False
    fitting = sum(fjsplib.fits(line, num_machines) for line in rows)
    cannot_be_pairs = len(header.tokens) == 3 or any(len(line.tokens) % 2 for line in rows)
    return fitting > (0 if cannot_be_pairs else 0.75 * len(rows))


def _parse_pairs(
    lines: Iterator[Line], num_jobs: int, num_machines: int, weighted: bool, uneven: bool
) -> Parsed:
    """A line per job: its due date and weight if `weighted`, then machine-duration pairs."""
    lead = 2 if weighted else 0
    durations, due_dates = Intervals("durations"), Intervals("due dates")
    machines, weights, job_lines = [], [], []
    what = "due date, weight and tasks" if weighted else "tasks"
    for line in text_of.take_rows(lines, num_jobs, "tasks"):
        if len(line.tokens) <= lead or len(line.tokens) % 2:
            raise InputError(
                f"line {line.number} has {len(line.tokens)} values, but a job's {what} take an "
                "even number: each task is a machine and a duration"
            )
        if not uneven:
            flag = f"--format {'twt' if weighted else 'jsplib'}"
            hint = f"; restore the line, or only if the jobs do differ in length, add {flag}"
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
        due_dates.array() if weighted else no_due_dates(num_jobs),
        np.array(weights) if weighted else None,
        peaks=durations.peaks(),
    )
    return Parsed(data, text_of.location(job_lines, []))


def _parse_matrices(
    lines: Iterator[Line], num_jobs: int, num_machines: int, format: str | None
) -> Parsed:
    """A matrix of times and one of machines. Taillard has the times first, and "routes" last."""
    upper = list(text_of.take_rows(lines, num_jobs, "machines" if format == "routes" else "times"))
    may_be_routes = format == "routes" or (format is None and _are_routes(upper, num_machines))
    for line in upper:
        text_of.check_length(line, num_machines, "machines" if may_be_routes else "times")
    first = next(lines, None)
    if first is None and not may_be_routes:
        raise InputError(
            f"the file holds {num_machines} times for each of its {num_jobs} jobs but no machines, "
            "as for an open shop or a flow shop; a job shop also needs a line of machines per job"
        )
    rest = lines if first is None else chain([first], lines)
    lower = list(text_of.take_rows(rest, num_jobs, "times" if may_be_routes else "machines"))
    is_routes = may_be_routes and (format == "routes" or not _are_routes(lower, num_machines))
    if may_be_routes and not is_routes and not lower[0].heading.strip():
        notify(
            "either matrix could be the machines, and the first is read as the times; "
            "--format routes reads the machines first, and --format taillard the times"
        )
    times, routes = (lower, upper) if is_routes else (upper, lower)
    durations = Intervals("durations")
    for line in times:
        text_of.check_length(line, num_machines, "times")
        durations.add(line, line.tokens)
    data = InstanceData(
        np.full(num_jobs, num_machines),
        text_of.routes(routes, num_machines),
        durations.array(),
        no_due_dates(num_jobs),
        peaks=durations.peaks(),
    )
    return Parsed(data, text_of.location([line.number for line in times], []))


def _are_routes(rows: list[Line], num_machines: int) -> bool:
    """Whether each line lists every machine once, all from 0 or all from 1."""
    for first in 0, 1:
        machines = set(map(str, range(first, first + num_machines)))
        if all(set(line.tokens) == machines for line in rows):
            return True
    return False
