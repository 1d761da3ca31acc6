"""Schedules that beat a listed value, kept with their sequences."""

import csv
from pathlib import Path

import ijsp

HEADER = "instance", "listed", "lower", "upper", "sequence"


def read(path: Path) -> dict[str, list[str]]:
    with path.open(newline="") as file:
        return {row[0]: row for row in list(csv.reader(file))[1:]}


def best_known(path: Path, name: str, listed: float) -> float:
    """The midpoint of the record, or the listed value if there is none."""
    record = read(path).get(name)
    return listed if record is None else (float(record[2]) + float(record[3])) / 2


def keep(path: Path, name: str, result: ijsp.Result, listed: float) -> None:
    """Saves the result if it beats both the listed value and the record so far."""
    records = read(path)
    if result.cost.midpoint < best_known(path, name, listed):
        values = (f"{number:.10g}" for number in (listed, *result.cost))
        records[name] = [name, *values, " ".join(map(str, result.schedule.sequence))]
        write(path, HEADER, list(records.values()))


def write(path: Path, header: tuple[str, ...], rows: list[list[str]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *sorted(rows)])
