"""Reading the benchmark layouts: lines of numbers and bracketed intervals, between prose."""

import re
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ijsp._model.arguments import plain, shown
from ijsp._model.instance_data import MAX_TASKS, Location
from ijsp._model.types import Floats
from ijsp._storage.files import numbered_lines
from ijsp.errors import InputError, notify

# Spreadsheets pad lines with separators and quote what holds one.
_DATA = re.compile(r"""[\s;,"]*[-+−]?[(\[\d.]""")
_PADDING = str.maketrans(';"[]−', "  ()-")
_NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_IS_NUMBER = re.compile(_NUMBER).fullmatch
_ALL_NUMBERS = re.compile(rf"(?:{_NUMBER}(?: |$))*+").fullmatch
_PAIRS = re.compile(rf"(?:\( *+{_NUMBER} *+, *+{_NUMBER} *+\))++").fullmatch
_PUNCTUATION = str.maketrans("(,)", "   ")
_TOKEN = re.compile(r"\([^()]*+\)|[^\s()]++|[()]")
_WORDY = re.compile(r"[^#/]*?[^\W\d]{3}")
_UNUSUAL = re.compile(r'[#/;"\[\]−]')
_COMMENT = re.compile(r"#|//")


class Line(NamedTuple):
    number: int
    tokens: list[str]
    heading: str  # the prose since the last line of data


def data_lines(text: str, first: int = 1) -> Iterator[Line]:
    """The lines that begin with a number or a bracket. Their readers count them all."""
    heading, begun = "", False
    for number, line in numbered_lines(text, first):
        # Above the first numbers, a title may begin with one: "10x10 instance".
        if not _DATA.match(line) or (not begun and _WORDY.match(line)):
            heading = (heading + line)[-1000:]
            continue
        if line.count(" ") + line.count("\t") + line.count("(") > 12 * MAX_TASKS:
            raise InputError(f"line {number} has more values than the limit of tasks allows")
        if _UNUSUAL.search(line):
            line = _COMMENT.split(line, maxsplit=1)[0].translate(_PADDING)
        tokens = _TOKEN.findall(line) if "(" in line else line.split()
        if "," in line:
            tokens = list(filter(None, map(str.strip, tokens, repeat(","))))
        yield Line(number, tokens, heading)
        heading, begun = "", True


def numbers(line: Line, tokens: list[str]) -> list[float]:
    joined = " ".join(tokens)
    if tokens and (not _ALL_NUMBERS(joined) or "" in tokens or joined.count(" ") >= len(tokens)):
        token = next(token for token in tokens if not _IS_NUMBER(token))
        hint = "; write decimals with a point" if re.fullmatch(r"\d+,\d+", token) else ""
        raise InputError(f"line {line.number}: {shown(token)} is not a number{hint}")
    return list(map(float, tokens))


def count(line: Line, token: str, what: str) -> int:
    (value,) = numbers(line, [token])
    if value < 1 or not value.is_integer():
        raise InputError(f"line {line.number}: {shown(token)} cannot be the number of {what}")
    return int(value)


def check_claim(line: Line, num_jobs: int, num_machines: int) -> None:
    if num_jobs * num_machines > MAX_TASKS:
        raise InputError(
            f"line {line.number}: {shown(num_jobs)} jobs × {shown(num_machines)} machines is "
            f"more than the limit of {MAX_TASKS:,} tasks"
        )


def take(lines: Iterator[Line], count: int, items: str, holds: str = "holds") -> Iterator[Line]:
    """The next line for each of the items that the file declares."""
    for taken in range(count):
        line = next(lines, None)
        if line is None:
            raise InputError(
                f"the file declares {count} {items} but {holds} only {taken}; "
                "the file may have been cut short"
            )
        yield line


def take_rows(lines: Iterator[Line], num_jobs: int, what: str) -> Iterator[Line]:
    """The next line for each job."""
    return take(lines, num_jobs, "jobs", f"holds {what} for")


def check_length(line: Line, expected: int, what: str, hint: str = "") -> None:
    if len(line.tokens) != expected:
        raise InputError(
            f"line {line.number} has {len(line.tokens)} values, but a job's {what} "
            f"take {expected}{hint}"
        )


def check_end(lines: Iterator[Line], num_jobs: int) -> None:
    for line in lines:
        if heading := line.heading.strip():
            raise InputError(
                f"line {line.number} holds more numbers, in a section "
                f"{shown(heading.splitlines()[-1].strip())} that ijsp cannot read; a table with "
                "a row per task can hold due dates, weights and release dates"
            )
        raise InputError(
            f"line {line.number} holds more numbers than the {num_jobs} declared jobs need; if "
            "they are further jobs, correct the count"
        )


class Intervals:
    """Gathers values written as ``p``, ``(lower, upper)`` or ``(lower, mode, upper)``."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._bounds: list[float] = []
        self._peaks: dict[int, float] = {}
        self._arity = 0

    def __len__(self) -> int:
        return len(self._bounds) // 2

    def add(self, line: Line, tokens: list[str]) -> None:
        if self._arity != 3 and _PAIRS(joined := "".join(tokens)):
            self._arity = 2
            self._bounds += map(float, joined.translate(_PUNCTUATION).split())
            return
        for token in tokens:
            parts = [token]
            if token[0] == "(" and token[-1] == ")":
                parts = re.split(r"\s*,\s*|\s+", token[1:-1].strip())
                # One count throughout, or a decimal comma could pass for a third value.
                self._arity = self._arity or len(parts)
                if len(parts) != self._arity or len(parts) not in (2, 3):
                    raise InputError(
                        f"line {line.number}: {shown(token)} is not like the other {self._what}; "
                        "write them all as (lower, upper) or all as (lower, mode, upper)"
                    )
            values = (
                list(map(float, parts)) if all(map(_IS_NUMBER, parts)) else numbers(line, parts)
            )
            if len(values) == 3 and values != sorted(values):
                raise InputError(f"line {line.number}: the values of {token} must ascend")
            if len(values) == 3:
                self._peaks[len(self)] = values[1]
            self._bounds += values[0], values[-1]

    def array(self) -> Floats:
        if self._arity == 3 and self._what == "due dates":
            notify(
                f"the {self._what} are triangular; each (a, b, c) is read as the interval [a, c]"
            )
        return np.array(self._bounds).reshape(-1, 2)

    def peaks(self) -> Floats | None:
        """The modes, with NaN for values that have none."""
        if not self._peaks:
            return None
        peaks = np.full(len(self), np.nan)
        peaks[list(self._peaks)] = list(self._peaks.values())
        return peaks


def machines_from_zero(
    rows: list[list[float]], lines: list[int], num_machines: int, usually_from_one: bool = False
) -> Floats:
    """All machine numbers, counted from 0 even if the file counts from 1."""
    machines: Floats = np.array([machine for row in rows for machine in row])
    first = 1 if machines.min() >= 1 and (usually_from_one or machines.max() >= num_machines) else 0
    wrong = (machines < first) | (machines >= first + num_machines) | (machines != machines.round())
    if wrong.any():
        index = int(wrong.argmax())
        row = int(np.searchsorted(np.cumsum([len(row) for row in rows]), index, side="right"))
        raise InputError(
            f"line {lines[row]}: there is no machine {plain(machines[index])}; the file declares "
            f"{num_machines}, numbered from {first} to {first + num_machines - 1}"
        )
    return machines - first


def routes(rows: Iterable[Line], num_machines: int) -> Floats:
    """The machines of jobs that visit each machine once."""
    machines, lines = [], []
    for line in rows:
        check_length(line, num_machines, "machines")
        machines.append(numbers(line, line.tokens))
        lines.append(line.number)
        if len(set(machines[-1])) < num_machines:
            raise InputError(
                f"line {line.number} repeats a machine; in this layout each job visits each "
                "machine once"
            )
    return machines_from_zero(machines, lines, num_machines)


def due_dates(lines: Iterator[Line], num_jobs: int) -> tuple[Intervals, list[int]]:
    """A due date for each job, from all the lines that are left, and the line of each."""
    dates = Intervals("due dates")
    numbers: list[int] = []
    for line in lines:
        if len(dates) == num_jobs:
            check_end(iter([line]), num_jobs)
        dates.add(line, line.tokens)
        numbers += [line.number] * len(line.tokens)
        if len(dates) > num_jobs:
            break
    if len(dates) != num_jobs:
        where = f"line {numbers[0]}: " if numbers else ""
        raise InputError(f"{where}there are {len(dates)} due dates for {num_jobs} jobs")
    return dates, numbers


def location(task_lines: list[int], due_lines: list[int]) -> Location:
    """From the line of each job's durations, and that of its due date if it has one apart."""

    def where(job: int, step: int | None) -> str:
        if step is None:
            return f"line {(due_lines or task_lines)[job]}, job {job}"
        return f"line {task_lines[job]}, job {job}, task {step}"

    return where
