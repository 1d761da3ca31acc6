"""Columns that mean nothing to us, such as the customer, as labels for the outputs."""

import datetime
import re

import numpy as np

from ijsp._model.instance_data import CarriedColumns
from ijsp._model.types import Integers
from ijsp.formats.grids import cells
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.grid import Unreadable

#: These are used, but an instance keeps them in no other way.
_ALSO_CARRIED = "part", "quantity"
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


def read(columns: Columns, owners: Integers) -> CarriedColumns:
    """With a text for each job or task. `owners` has the job or the task of each row."""
    indices = columns.unused()
    if columns.vocabulary.table == "jobs":
        indices += [columns.found[name].column for name in _ALSO_CARRIED if name in columns]
    elif "quantity" in columns:
        indices.append(columns.found["quantity"].column)
    carried: dict[str, tuple[str, ...]] = {}
    for index in sorted(indices):
        if columns.header[index] and any(texts := _texts(columns.cells_at(index), owners)):
            title = stem = _text(columns.header[index])
            number = 1
            while title in carried:
                number += 1
                title = f"{stem} ({number})"
            carried[title] = texts
    return tuple(carried.items())


def beside(old: CarriedColumns, new: CarriedColumns) -> CarriedColumns:
    """A new column takes the place of an old one of its title."""
    return tuple((dict(old) | dict(new)).items())


def _text(cell: object) -> str:
    if isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    return _CONTROL.sub(" ", cells.label(cell)).strip()


def _texts(column: list[object], owners: Integers) -> tuple[str, ...]:
    """Where the rows of one owner differ, its text lists them all."""
    try:
        distinct = Labels.of(column)
    except TypeError:  # a data frame's cells may be anything
        distinct = Labels.of(list(map(str, column)))
    row_texts = np.array(list(map(_text, distinct.names)), object)[distinct.codes]
    texts = np.empty(owners.max() + 1, object)
    texts[owners] = row_texts
    in_doubt = np.flatnonzero(np.isin(owners, owners[row_texts != texts[owners]]))
    listed: dict[int, dict[str, None]] = {}
    for owner, text in zip(owners[in_doubt].tolist(), row_texts[in_doubt], strict=True):
        listed.setdefault(owner, {})[text] = None
    for owner, own in listed.items():
        texts[owner] = " | ".join(filter(None, own))
    return tuple(texts)
