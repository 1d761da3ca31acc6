"""The values that gaps are measured from, as a user gives them and as the folder keeps them."""

import csv
import re
from collections.abc import Collection, Mapping
from pathlib import PurePath

from ijsp._model import arguments
from ijsp._storage import files
from ijsp._storage.files import PathLike
from ijsp.errors import InputError, notify
from ijsp.study.folder import Folder

_STORED, _COLUMNS = "given.csv", ["instance", "value"]
#: The titles of the columns that name an instance, and of the one with its value.
_NAME_TITLES = "instance", "name", "file"
_VALUE_TITLES = "value", "best_known", "best_midpoint", "midpoint", "optimum"


def given_values(
    reference: Mapping[str, float] | PathLike, names: Collection[str]
) -> dict[str, float]:
    """The values for the instances `names`, from a mapping or a CSV file that may have more."""
    if isinstance(reference, Mapping):
        values = {
            name: arguments.real(f"the reference value of {name}", reference[name], 0)
            for name in names
            if name in reference
        }
    else:
        with files.blaming(reference):
            values = _from_csv(files.read_text(reference), names)
    missing = ", ".join(name for name in names if name not in values)
    if not values:
        raise InputError(f"the reference has a value for none of the instances: {missing}")
    if missing:
        notify(f"the reference has no value for {missing}")
    return values


def _from_csv(text: str, names: Collection[str]) -> dict[str, float]:
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(files.lines(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: broken quotes ({error})") from None
    header = [re.sub(r"[ -]", "_", title.strip().lower()) for title in rows[0][1]] if rows else []
    name_columns = [header.index(title) for title in _NAME_TITLES if title in header]
    value_columns = [header.index(title) for title in _VALUE_TITLES if title in header]
    if not name_columns or len(value_columns) != 1:
        raise InputError(
            f"the first line must have the title {' or '.join(_NAME_TITLES)}, "
            f"and exactly one of {', '.join(_VALUE_TITLES)}"
        )

    values: dict[str, float] = {}
    for number, row in rows[1:]:
        if len(row) != len(header):
            raise InputError(f"line {number} has {len(row)} cells, and the titles {len(header)}")
        cells = [row[column].strip() for column in name_columns]
        spellings = list(cells)
        if "file" in header:  # an instance is named like its file, without the suffix
            spellings.append(PurePath(row[header.index("file")].strip()).stem)
        name = next((spelling for spelling in spellings if spelling in names), None)
        cell = row[value_columns[0]].strip()
        if name is None or not cell:
            continue
        if name in values:
            raise InputError(f"line {number}: {name} has a value already; keep one line for it")
        values[name] = _number(cell, f"line {number}: the value of {name}")
    return values


def _number(cell: str, what: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        raise InputError(f"{what} must be a number such as 1234.5, not {cell!r}") from None
    return arguments.real(what, value, 0)


def store(folder: Folder, values: Mapping[str, float]) -> None:
    folder.write_table(_STORED, _COLUMNS, values.items())


def stored(folder: Folder) -> dict[str, float]:
    return dict(folder.read_table(_STORED, _COLUMNS, lambda name, value: (name, float(value))))
