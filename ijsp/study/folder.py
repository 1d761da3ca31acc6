"""The folder of a study or a comparison: what defines it, and its results as they come in."""

import csv
import dataclasses
import hashlib
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeAlias, TypeVar, get_args, get_origin

import numpy as np

from ijsp._storage import documents, files
from ijsp._storage.files import PathLike
from ijsp.errors import InputError
from ijsp.formats import instance_json
from ijsp.formats.grids import delimited
from ijsp.instance import Instance
from ijsp.study.bounds import Bound

_MANIFEST, _RUNS, _BOUNDS = "study.json", "runs.csv", "bounds.csv"
_BOUND_COLUMNS = ["instance", "lower_bound", "status"]

#: The instance, the variant or algorithm, and the number of the run.
RunKey: TypeAlias = tuple[str, str, int]


class _Row(Protocol):
    """A dataclass whose last fields are tuples of numbers, and the very last is `machines`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def key(self) -> RunKey: ...


_T = TypeVar("_T")
RowT = TypeVar("RowT", bound=_Row)


def digest(instance: Instance, as_typed: bool = False) -> str:
    """Of the numbers alone, so that it never changes with a file format.

    Releases up to 1.2.3 took the hours `as_typed`, and later ones take their plain spelling.
    """
    tasks, features = (instance.first_tasks, *instance._modes), instance._data.features
    jobs = instance.due_dates, instance.weights, instance.release_dates
    arrays: list[Any] = [*tasks, *jobs]
    if features.present:
        for index, part in enumerate(features):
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


def listed_instances(
    instances: Mapping[str, Instance], as_typed: bool = False
) -> list[dict[str, str]]:
    """The instances as a manifest lists them."""
    return [{"name": name, "sha256": digest(shop, as_typed)} for name, shop in instances.items()]


def file_stem(index: int, name: str) -> str:
    """A file name that is safe everywhere. The number keeps similar names apart."""
    return f"{index + 1:02}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:40]}"


class Folder:
    """The files of one study or comparison. Its manifest says which runs belong in it."""

    def __init__(self, path: PathLike) -> None:
        self.path = files.as_path(path)

    def _instance_path(self, index: int, name: str) -> Path:
        return self.path / "instances" / f"{file_stem(index, name)}.json"

    def is_begun(self) -> bool:
        return os.path.lexists(self.path / _MANIFEST)

    def blaming_manifest(self) -> AbstractContextManager[None]:
        return files.blaming(self.path / _MANIFEST)

    def read_manifest(
        self, kind: str, keys: Collection[str], defaults: Mapping[str, object] | None = None
    ) -> dict[str, Any]:
        """The members `keys`, and "ijsp", which is the release that began the folder."""
        with self.blaming_manifest():
            content = documents.parse(files.read_text(self.path / _MANIFEST), kind)
            return documents.members(
                {**(defaults or {}), **content}, f"the {kind}", ["ijsp", *keys]
            )

    def write_manifest(self, manifest: str) -> None:
        files.write_atomically(self.path / _MANIFEST, manifest)

    def check_same(self, stored: Mapping[str, object], wanted: Mapping[str, object]) -> None:
        """Refuses to resume under another manifest than the stored one."""
        if different := [key for key in wanted if stored[key] != wanted[key]]:
            raise InputError(
                f"{self.path} holds a different study (other {', '.join(different)}); "
                "repeat its command to resume it, or choose another folder"
            )

    def begin(self, manifest: str, instances: Mapping[str, Instance]) -> None:
        """Writes the manifest and the instances, as far as they are missing."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            if not self.is_begun():
                if not all(map(files.is_draft, self.path.iterdir())):
                    raise InputError(
                        f"{self.path} is neither empty nor a study; choose another folder"
                    )
                self.write_manifest(manifest)
            (self.path / "instances").mkdir(exist_ok=True)
        except OSError as error:
            raise files.write_error(f"{self.path}: cannot hold a study", error) from None
        for index, (name, instance) in enumerate(instances.items()):
            if not (path := self._instance_path(index, name)).exists():
                files.write_atomically(path, instance_json.render(instance))

    def read_instances(self, listed: Any) -> dict[str, Instance]:
        """The instances of a manifest's list, from the folder's own copies."""
        with self.blaming_manifest():
            try:
                digests = {entry["name"]: entry["sha256"] for entry in listed}
                paths = [self._instance_path(*numbered) for numbered in enumerate(digests)]
            except (TypeError, KeyError):
                raise InputError('"instances" is damaged') from None
        instances = {}
        for (name, stored), path in zip(digests.items(), paths, strict=True):
            with files.blaming(path):
                parsed = instance_json.parse(documents.parse_json(files.read_text(path)))
                instances[name] = Instance._from_data(parsed.data)
                if stored not in (digest(instances[name], old) for old in (False, True)):
                    raise InputError("this is no longer the instance that the study ran on")
        return instances

    def read_table(
        self, name: str, columns: list[str], convert: Callable[..., _T], lists: int = 0
    ) -> list[_T]:
        """`convert` of the cells of each whole line. The last `lists` columns may be very long."""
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
                    head, *last = line.rstrip("\n").rsplit(",", lists)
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

    def write_table(self, name: str, columns: list[str], rows: Iterable[Sequence[object]]) -> None:
        files.write_atomically(self.path / name, delimited.render(columns, rows))

    def read_bounds(self) -> dict[str, Bound]:
        def convert(name: str, value: str, status: str) -> tuple[str, Bound]:
            return name, Bound(float(value), status)

        return dict(self.read_table(_BOUNDS, _BOUND_COLUMNS, convert))

    def write_bounds(self, bounds: Mapping[str, Bound]) -> None:
        self.write_table(_BOUNDS, _BOUND_COLUMNS, ((n, *bounds[n]) for n in sorted(bounds)))


class Journal(Generic[RowT]):
    """A folder's runs.csv. Rows are appended, so a kill can tear only the last line.

    Attributes
    ----------
    keys
        All the runs that belong in it, in the order of the finished file.
    """

    def __init__(
        self, folder: Folder, kind: type[RowT], keys: list[RunKey], instances: Iterable[Instance]
    ) -> None:
        self.folder, self.keys, self._kind = folder, keys, kind
        self._path = folder.path / _RUNS
        self._fields = dataclasses.fields(kind)
        if all(shop._alternatives is None for shop in instances):
            self._fields = self._fields[:-1]  # no task has a choice of machines
        self._columns = [field.name for field in self._fields]

    def read(self) -> list[RowT]:
        """The finished runs, in the order of `keys`."""
        lists = sum(get_origin(field.type) is tuple for field in self._fields)
        stored = self.folder.read_table(_RUNS, self._columns, self._row, lists)
        rows = {row.key: row for row in stored}
        if strangers := rows.keys() - self.keys:
            raise InputError(f"{self._path}: the run {min(strangers)} is not of this study")
        return [rows[key] for key in self.keys if key in rows]

    def write(self, rows: Iterable[RowT]) -> None:
        self.folder.write_table(_RUNS, self._columns, map(self._cells, rows))

    def append(self, row: RowT) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(delimited.line(self._cells(row)).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise files.write_error(f"{self._path}: cannot be written", error) from None

    def _cells(self, row: RowT) -> list[object]:
        cells = (getattr(row, name) for name in self._columns)
        return [" ".join(map(str, cell)) if isinstance(cell, tuple) else cell for cell in cells]

    def _row(self, *cells: str) -> RowT:
        return self._kind(*map(_parsed, (field.type for field in self._fields), cells))


def _parsed(kind: Any, cell: str) -> object:
    """A cell as a value of a field's type. Raises `ValueError` if it is none."""
    if get_origin(kind) is tuple:
        return tuple(map(get_args(kind)[0], cell.split()))
    if kind is bool:
        return bool(("False", "True").index(cell))
    return kind(cell) if kind in (int, float) else cell
