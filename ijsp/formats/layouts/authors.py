"""The layout of the paper's authors: two counts, machines, durations, and due dates."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.feature_objects import by_job
from ijsp._model.instance_data import InstanceData, dated, no_due_dates
from ijsp.errors import InputError
from ijsp.formats import bulk
from ijsp.formats.layouts import number_lines as text_of
from ijsp.formats.layouts.number_lines import Intervals, Line
from ijsp.formats.parsed import Parsed
from ijsp.instance import Instance

_DUE_HEADING = re.compile(r"\bfin\b|entrega|\bdue|deadline|l.{1,2}mite", re.IGNORECASE)


def _count(lines: Iterator[Line], what: str) -> tuple[Line, int]:
    line = next(lines, None)
    if line is None:
        raise InputError(f"the file ends before the number of {what}")
    if len(line.tokens) != 1:
        raise InputError(f"line {line.number} must hold the number of {what} alone")
    return line, text_of.count(line, line.tokens[0], what)


def parse(text: str) -> Parsed:
    lines = text_of.data_lines(text)
    (_, num_jobs), (line, num_machines) = _count(lines, "jobs"), _count(lines, "machines")
    text_of.check_claim(line, num_jobs, num_machines)

    machines: list[list[float]] = []
    machine_lines = []
    for line in text_of.take_rows(lines, num_jobs, "machines"):
        if line.tokens and line.tokens[0].startswith("("):
            raise InputError(
                f"line {line.number}: durations begin after the machines of {len(machines)} jobs, "
                f"but the file declares {num_jobs}"
            )
        text_of.check_length(line, num_machines, "machines")
        machines.append(text_of.numbers(line, line.tokens))
        machine_lines.append(line.number)

    durations = Intervals("durations")
    duration_lines: list[int] = []
    for line in text_of.take_rows(lines, num_jobs, "durations"):
        if _DUE_HEADING.search(line.heading):
            raise InputError(
                f"line {line.number}: due dates begin after the durations of "
                f"{len(duration_lines)} jobs, but the file declares {num_jobs}"
            )
        text_of.check_length(line, num_machines, "durations")
        durations.add(line, line.tokens)
        duration_lines.append(line.number)

    due_dates, due_lines = _due_dates(lines, num_jobs, duration_lines[-1])
    data = InstanceData(
        np.full(num_jobs, num_machines),
        text_of.machines_from_zero(machines, machine_lines, num_machines),
        durations.array(),
        due_dates.array() if due_lines else no_due_dates(num_jobs),
        peaks=durations.peaks(),
    )
    return Parsed(data, text_of.location(duration_lines, due_lines))


def _due_dates(lines: Iterator[Line], num_jobs: int, above: int) -> tuple[Intervals, list[int]]:
    """The due dates, if there are any below the line `above`, and the line of each."""
    first = next(lines, None)
    if first is None:
        return Intervals("due dates"), []
    # Without headings, they are one line of intervals after an empty one.
    is_apart = first.number > above + 1 and not first.heading.strip()
    is_one_line = [token[0] for token in first.tokens] == ["("] * num_jobs
    if not _DUE_HEADING.search(first.heading) and not (is_apart and is_one_line):
        heading = first.heading.strip()
        found = f"the heading {shown(heading)}" if heading else "no heading"
        raise InputError(
            f"line {first.number}: numbers follow the durations of all {num_jobs} jobs under "
            f"{found}; if they are due dates, give them the heading TIEMPOS MAXIMOS DE FIN"
        )
    return text_of.due_dates(chain([first], lines), num_jobs)


def render(instance: Instance) -> str:
    is_dated = dated(instance.due_dates)
    lost = {
        **dict.fromkeys(instance._features.present, True),
        "crews": instance.crews,
        "families": instance._features.family_names,
        "a start and a unit": instance.start,
        "weights": (instance.weights != 1).any(),
        "release dates": instance.release_dates.any(),
        "due dates for only some jobs": is_dated.any() and not is_dated.all(),
        "job names": instance.job_names,
        "machine names": instance.machine_names,
        "jobs that do not have as many tasks as there are machines": (
            np.diff(instance.first_tasks) != instance.num_machines
        ).any(),
    }
    if any(lost.values()):
        what = " or ".join(what for what, present in lost.items() if present)
        raise InputError(f"the authors' layout cannot hold {what}; write JSON instead")

    def bracketed(values: Iterable[float]) -> str:
        return f"({', '.join(map(plain, values))})"

    jobs = by_job(bulk.mode_values(instance), instance.first_tasks)
    lines = [
        *("NUMERO DE TRABAJOS", str(instance.num_jobs)),
        *("NUMERO DE RECURSOS", str(instance.num_machines)),
        "SECUENCIA DE MAQUINAS",
        *(" ".join(str(task[0]) for task in job) for job in jobs),
        "DURACIONES",
        *(" ".join(bracketed(task[1:]) for task in job) for job in jobs),
    ]
    if is_dated.any():
        lines += ["TIEMPOS MAXIMOS DE FIN", " ".join(map(bracketed, instance.due_dates.tolist()))]
    return "\n".join(lines) + "\n"
