"""A study's folder: what defines the study, and its results as they come in."""

import csv
import dataclasses
import hashlib
import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ijsp._model import arguments
from ijsp._model.choices import CRITERIA, VARIANTS, CriterionName
from ijsp._model.criteria import TARDINESS
from ijsp._model.instance_data import dated
from ijsp._storage import documents, files
from ijsp._storage.files import PathLike
from ijsp._version import __version__
from ijsp.errors import InputError
from ijsp.formats import instance_json
from ijsp.formats.grids import delimited
from ijsp.instance import Instance
from ijsp.solver.genetic.setup import GeneticSetup
from ijsp.study.runs import Case, Row, cases_of

_T = TypeVar("_T")
_MANIFEST, _RUNS, _BOUNDS = "study.json", "runs.csv", "bounds.csv"
_RUN_COLUMNS = [field.name for field in dataclasses.fields(Row)]
_LISTS = "sequence", "machines"
_BOUND_COLUMNS = ["instance", "lower_bound", "status"]


class Design(NamedTuple):
    """All that decides a study's results."""

    instances: dict[str, Instance]
    setups: dict[str, GeneticSetup]
    runs: int
    seed: int
    scenarios: int
    sensitivity: bool
    bounds: float | None
    criterion: CriterionName

    def checked(self) -> "Design":
        return self._replace(
            runs=arguments.whole("runs", self.runs, 1, 10**6),
            seed=arguments.seed(self.seed),
            scenarios=arguments.whole("scenarios", self.scenarios, 1, 10**8),
            sensitivity=bool(self.sensitivity),
            bounds=None if self.bounds is None else arguments.positive("bounds", self.bounds),
            criterion=arguments.choice("criterion", self.criterion, CRITERIA),
        )

    def cases(self) -> list[Case]:
        named = self.instances.items()
        return [
            case for item in named for case in cases_of(*item, self.criterion, self.sensitivity)
        ]

    def keys(self) -> list[tuple[str, str, int]]:
        names = [case.name for case in self.cases()]
        return [(name, v, run) for name in names for v in VARIANTS for run in range(self.runs)]

    def columns(self) -> list[str]:
        """Of runs.csv, which has the machines only if some task has a choice."""
        has_choices = any(shop._alternatives is not None for shop in self.instances.values())
        return _RUN_COLUMNS if has_choices else _RUN_COLUMNS[:-1]

    def manifest(self, as_typed: bool = False) -> dict[str, Any]:
        instances = [{"name": n, "sha256": _digest(i, as_typed)} for n, i in self.instances.items()]
        setups = [setup._stored() for setup in self.setups.values()]
        return self._asdict() | {"instances": instances, "setups": setups}


def _render(design: Design) -> str:
    """Version 1 has no criterion, and is always of the tardiness in the paper's kind of shop."""
    content = {"ijsp": __version__, **design.manifest()}
    is_plain = not any(shop._features.present for shop in design.instances.values())
    if content["criterion"] == TARDINESS.name and is_plain:
        del content["criterion"]
    return documents.render("study", content, 2 if "criterion" in content else 1)


def _digest(instance: Instance, as_typed: bool = False) -> str:
    """Of the numbers alone, so that it never changes with a file format.

    Releases up to 1.2.3 took the hours `as_typed`, and later ones take their plain spelling.
    """
    tasks, features = (instance.first_tasks, *instance._options), instance._data.features
    jobs = instance.due_dates, instance.weights, instance.release_dates
    arrays: list[Any] = [*tasks, *jobs]
    for index, part in enumerate(features if features.present else ()):
        arrays += [np.array([index, part.size]), part] if isinstance(part, np.ndarray) else []
    clock = instance._clock
    hours = [(machine, own.stored_text if as_typed else str(own)) for machine, own in clock.hours]
    overtime = [part for period in clock.overtime for part in period]
    shifts = " ".join(map(str, [*clock[:2], *hours, *clock.holidays, *overtime])) * bool(
        clock.hours or clock.holidays
    )
    numbers = b"".join(
        np.nan_to_num(array, posinf=np.inf, nan=-np.inf).astype("<f8").tobytes() for array in arrays
    )
    return hashlib.sha256(numbers + shifts.encode()).hexdigest()


def file_stem(index: int, name: str) -> str:
    """A file name that is safe everywhere. The number keeps similar names apart."""
    return f"{index + 1:02}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:40]}"


class Folder:
    """The files of one study. Results are appended, so a kill can tear only the last line."""

    def __init__(self, path: PathLike) -> None:
        self.path = files.as_path(path)

    def _instance_path(self, index: int, name: str) -> Path:
        return self.path / "instances" / f"{file_stem(index, name)}.json"

    def _manifest(self) -> dict[str, Any]:
        with files.blaming(self.path / _MANIFEST):
            content = documents.parse(files.read_text(self.path / _MANIFEST), "study")
            content.setdefault("criterion", TARDINESS.name)
            return documents.members(content, "the study", ["ijsp", *Design._fields])

    def as_begun(self, instances: dict[str, Instance]) -> dict[str, Instance]:
        """The instances to resume with. Release 1.1 read a missing due date as a far one."""
        lacking = [name for name, shop in instances.items() if not dated(shop.due_dates).all()]
        if not lacking or not (self.path / _MANIFEST).is_file():
            return instances
        stored = self.design().instances if self._manifest()["ijsp"] == "1.1.0" else {}

        def is_same(name: str) -> bool:
            now, then = instances[name], stored[name]
            if now.num_jobs != then.num_jobs:
                return False
            filled = np.where(np.isinf(now.due_dates), then.due_dates, now.due_dates)
            return _digest(now._replace(due_dates=filled)) == _digest(then)

        return instances | {n: stored[n] for n in lacking if n in stored and is_same(n)}

    def claim(self, design: Design) -> None:
        """Makes the folder this study's, or makes sure that it is already."""
        wanted = design.manifest()
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            if (self.path / _MANIFEST).exists():
                stored = self._manifest()
                if stored["instances"] != wanted["instances"]:
                    wanted = design.manifest(as_typed=True)
                if different := [key for key in wanted if stored[key] != wanted[key]]:
                    raise InputError(
                        f"{self.path} holds a different study (other {', '.join(different)}); "
                        "repeat its command to resume it, or choose another folder"
                    )
            elif not all(map(files.is_draft, self.path.iterdir())):
                raise InputError(f"{self.path} is neither empty nor a study; choose another folder")
            else:
                files.write_atomically(self.path / _MANIFEST, _render(design))
            (self.path / "instances").mkdir(exist_ok=True)
        except OSError as error:
            raise files.write_error(f"{self.path}: cannot hold a study", error) from None
        for index, (name, instance) in enumerate(design.instances.items()):
            if not (path := self._instance_path(index, name)).exists():
                files.write_atomically(path, instance_json.render(instance))

    def design(self) -> Design:
        stored = self._manifest()
        with files.blaming(self.path / _MANIFEST):
            try:
                digests = {entry["name"]: entry["sha256"] for entry in stored["instances"]}
                paths = [self._instance_path(*numbered) for numbered in enumerate(digests)]
                setups = {s["variant"]: GeneticSetup().replace(**s) for s in stored["setups"]}
            except (TypeError, KeyError):
                raise InputError('"instances" or "setups" is damaged') from None
            design = Design({}, setups, *(stored[key] for key in Design._fields[2:])).checked()
        for (name, digest), path in zip(digests.items(), paths, strict=True):
            with files.blaming(path):
                parsed = instance_json.parse(documents.parse_json(files.read_text(path)))
                design.instances[name] = Instance._from_data(parsed.data)
                if digest not in (_digest(design.instances[name], old) for old in (False, True)):
                    raise InputError("this is no longer the instance that the study ran on")
        return design

    def _read(self, name: str, columns: list[str], convert: Callable[..., _T]) -> list[_T]:
        path, records = self.path / name, []
        if not path.exists():
            return []
        with files.blaming(path):
            try:
                content = path.read_bytes()
            except OSError as error:
                raise InputError(f"cannot be read: {error.strerror}") from None
            # The lists are the last cells and never quoted; `csv` would refuse a long one.
            for number, line in files.numbered_lines(
                files.decode(content[: content.rfind(b"\n") + 1])
            ):
                try:
                    head, *last = line.rstrip("\n").rsplit(",", 1 + (_LISTS[-1] in columns))
                    cells = [
                        *map(delimited.unguarded, next(csv.reader([head], strict=True))),
                        *last,
                    ]
                    if len(cells) != len(columns) or (number == 1) != (cells == columns):
                        raise ValueError
                    records += [convert(*cells)] if number > 1 else []
                except (ValueError, csv.Error):
                    advice = "restore it" if number == 1 else "delete it to have it made again"
                    raise InputError(f"line {number} is damaged; {advice}") from None
        return records

    def read_rows(self, design: Design) -> list[Row]:
        """The finished runs, in the study's order."""
        rows = {row.key: row for row in self._read(_RUNS, design.columns(), _parse_row)}
        keys = design.keys()
        for stranger in rows.keys() - keys:
            raise InputError(f"{self.path / _RUNS}: the run {stranger} is not of this study")
        return [rows[key] for key in keys if key in rows]

    def read_bounds(self) -> dict[str, tuple[float, str]]:
        return dict(self._read(_BOUNDS, _BOUND_COLUMNS, lambda n, b, s: (n, (float(b), s))))

    def write_rows(self, design: Design, rows: Iterable[Row]) -> None:
        columns = design.columns()
        text = delimited.render(columns, (_cells(row, columns) for row in rows))
        files.write_atomically(self.path / _RUNS, text)

    def append_row(self, design: Design, row: Row) -> None:
        try:
            with (self.path / _RUNS).open("ab") as file:
                file.write(delimited.line(_cells(row, design.columns())).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise files.write_error(f"{self.path / _RUNS}: cannot be written", error) from None

    def write_bounds(self, bounds: dict[str, tuple[float, str]]) -> None:
        rows = [(name, *bounds[name]) for name in sorted(bounds)]
        files.write_atomically(self.path / _BOUNDS, delimited.render(_BOUND_COLUMNS, rows))


def _cells(row: Row, columns: list[str]) -> Sequence[object]:
    cells = (getattr(row, name) for name in columns)
    return [" ".join(map(str, cell)) if isinstance(cell, tuple) else cell for cell in cells]


def _parse_row(*cells: str) -> Row:
    kinds: list[Any] = [field.type for field in dataclasses.fields(Row)[: -len(_LISTS)]]
    values: list[Any] = [
        kind(cell) if kind in (int, float) else cell
        for kind, cell in zip(kinds, cells, strict=False)
    ]
    values += [tuple(map(int, cell.split())) for cell in cells[len(kinds) :]]
    return Row(*values)
