"""A table's values by column, and the guesses at columns that only their values can settle."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ijsp._model.arguments import shown
from ijsp._model.clock import WORKDAY, Clock
from ijsp._model.dates import DateError
from ijsp._model.masks import first_true
from ijsp._model.types import Floats, Integers
from ijsp._storage import documents
from ijsp.errors import InputError, notify
from ijsp.formats import inventory, unused_columns
from ijsp.formats.grids import cells, grid, times, titles, totals
from ijsp.formats.grids.cells import Labels
from ijsp.formats.grids.grid import Column, Grid, Unreadable
from ijsp.formats.grids.title_row import TitleRow
from ijsp.formats.grids.titles import EXTRA_TIMES, ROLES, VERSION_COLUMN, Vocabulary, kind_of

_OF_A_JOB = "due", "release", "weight"
_WITH_GAPS = *EXTRA_TIMES, "quantity", "quantity_done", "actual_start", "actual_end"
_NAMES = "machine", "job", "part", "actual_machine", "status", "family", "from", "to"


class Columns(TitleRow):
    """A table's rows, under the names of a vocabulary.

    Attributes
    ----------
    clock
        The given one, with the unit that the titles state if it had none.
    """

    def __init__(
        self, table: Grid, vocabulary: Vocabulary, clock: Clock, may_be_empty: bool = False
    ) -> None:
        super().__init__(table, vocabulary)
        self._guessed: list[str] = []
        self._labels: dict[int, Labels] = {}
        self._columns, self._lines = grid.body(table)
        if not may_be_empty:
            self._check_rows()
        self._check_version()

        self._fill_merged_cells()
        for name in _NAMES:
            self.guess(name, self._check_groups if name == "job" else lambda _: None)
        if "crew" in vocabulary.keys:
            self.guess("crew", lambda _: None)
        self.require(*vocabulary.keys)
        self._drop_totals()
        self._drop_remarks()
        self._guess_numbers(clock)
        self._check_minutes(self.clock.unit)

    def __len__(self) -> int:
        return len(self._lines)

    def line(self, row: int) -> str:
        return f"{self.table.line_word} {self._lines[row]}"

    def location(self, name: str) -> Callable[[int], str]:
        return lambda row: f"{self.line(row)}, column {self.title(name)}"

    def labels(self, name: str) -> Labels:
        if name in self.vocabulary.omitted:
            return Labels([self.vocabulary.stand_ins[name]], np.zeros(len(self._lines), np.int64))
        return self.labels_at(self.found[name].column)

    def labels_at(self, index: int) -> Labels:
        if index not in self._labels:
            self._labels[index] = cells.labels(
                self._columns[index], lambda row: f"{self.line(row)}, column {self.header[index]}"
            )
        return self._labels[index]

    def numbers(
        self, names: Iterable[str], decimal: str | None = None, rough: bool = False
    ) -> dict[str, Floats]:
        """The values of those of the columns that the table has, with NaN for empty cells."""
        wanted = {
            name: times.Wanted(
                self._converted(name, match.column),
                match.unit,
                self.location(name),
                self._may_mix(name),
            )
            for name in names
            if (match := self.found.get(name))
        }
        return times.numbers(wanted, self.clock, self.table.separator, decimal, rough)

    def beginnings(self, name: str) -> Floats:
        """The times of a column's dates, with a day's beginning where there is no time of day."""
        wanted = times.Wanted(self._columns[self.found[name].column], None, self.location(name))
        found = times.split(wanted, self.clock, "beginning")[1]
        return np.full(len(self), np.nan) if found is None else found

    def _may_mix(self, name: str) -> bool:
        return self.vocabulary.table == "tasks" and name != "remaining"

    def _converted(self, name: str, index: int) -> Column:
        column, convert = self._columns[index], self.vocabulary.conversions.get(name)
        return column if convert is None else Column(list(map(convert, column.cells())))

    def cells_at(self, index: int) -> list[object]:
        return self._columns[index].cells()

    def unused(self) -> list[int]:
        """The columns that have no name of ours, but for those without title and content."""
        used = {match.column for match in self.found.values()} | self._dismissed
        return [
            index
            for index, title in enumerate(self.header)
            if index not in used and (title or not self.is_empty(index))
        ]

    def is_empty(self, index: int) -> bool:
        return all(map(grid.is_blank, self._columns[index].cells()))

    def report(self, explained: Iterable[int] = ()) -> None:
        """Gives a notice of the guesses, and reports the unused columns that have had none."""
        if guessed := [name for name in self._guessed if name in self]:
            listed = ", ".join(f"{shown(self.title(name))} as {name}" for name in guessed)
            notify(
                f"columns read by a guess: {listed}; {self.vocabulary.advice('FIELD')} chooses "
                "another, and an empty TITLE none"
            )
        rest = sorted(set(self.unused()) - set(explained))
        if rest and not self.vocabulary.is_signed(self.table.header):
            unused_columns.report(list(map(self._as_unused, rest)))
        inventory.current().tables[self.vocabulary.table] = inventory.UsedTable(
            len(self._lines),
            [self._use_of(name) for name in self.vocabulary.names if name in self],
            list(map(self._heading, sorted({*self.unused(), *self._dismissed}))),
            [column.title for column in map(self._as_unused, self.unused()) if column.is_carried],
        )

    def _as_unused(self, index: int) -> unused_columns.UnusedColumn:
        table = self.vocabulary.table
        has_texts = bool(self.header[index]) and not self.is_empty(index)
        is_carried = table in ("tasks", "jobs") and has_texts
        return unused_columns.UnusedColumn(self._heading(index), table, is_carried)

    def _heading(self, index: int) -> str:
        return self.header[index] or f"column {index + 1}, which has no title"

    def _use_of(self, name: str) -> inventory.UsedColumn:
        unit = (self.found[name].unit or self.clock.unit) if kind_of(name) in ROLES else None
        if kind_of(name) in times.WORK and times.is_in_workdays(self.found[name].unit, self.clock):
            unit = WORKDAY
        if name in self.vocabulary.chosen:
            return inventory.UsedColumn(name, self.title(name), unit, "name")
        found_by: Literal["guess", "title"] = "guess" if name in self._guessed else "title"
        return inventory.UsedColumn(name, self.title(name), unit, found_by)

    def check_fit(self, name: str, index: int, may_repeat: bool = False) -> None:
        """Raises `InputError` unless a column's values can be those of the numeric `name`.

        If steps may repeat, that must be on other machines, and some job must have two.
        """
        wanted = {name: times.Wanted(self._converted(name, index), None, self.line)}
        values = times.numbers(wanted, self.clock, self.table.separator, None, rough=True)[name]
        filled = np.flatnonzero(~np.isnan(values))
        of_a_job = kind_of(name) in _OF_A_JOB
        may_have_gaps = of_a_job or kind_of(name) in _WITH_GAPS
        if kind_of(name) == "duration" and "per_piece" in map(kind_of, self.found):
            may_have_gaps = True
        if len(filled) < (min(len(values), 1) if may_have_gaps else len(values)):
            raise InputError(f"{self.line(int(np.isnan(values).argmax()))}: the cell is empty")
        if not of_a_job and name != "step":
            return
        jobs, machines = (self.labels(key).codes for key in (self.vocabulary.keys * 2)[:2])
        rows = filled[np.lexsort((machines[filled] * may_repeat, values[filled], jobs[filled]))]
        same_job, same = np.diff(jobs[rows]) == 0, values[rows[1:]] == values[rows[:-1]]
        if may_repeat and (same_job & ~same).any():
            same &= np.diff(machines[rows]) == 0
        if (at := first_true(same_job & (same != of_a_job))) is not None:
            both = " and ".join(map(self.line, sorted(rows[at : at + 2])))
            raise InputError(f"{both} of one job {'differ' if of_a_job else 'are equal'}")

    def _check_rows(self) -> None:
        if not len(self._lines):
            raise InputError(f"there are no rows below the header on {self.where}")

    def _check_version(self) -> None:
        if VERSION_COLUMN not in self:
            return
        for version in set(self.labels(VERSION_COLUMN).names):
            if number := re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?", version):
                documents.check_version(int(number[1]), self.vocabulary.kind)
            elif version:
                documents.check_version(version, self.vocabulary.kind)

    def _fill_merged_cells(self) -> None:
        """A duration is not filled down, since it may be that of the tasks together."""
        candidates, summed = self._candidates(), ("duration", *EXTRA_TIMES)
        kept = {
            m.column for name in candidates if kind_of(name) in summed for m in candidates[name]
        }
        merged = {merge.column for merge in self.table.merges} - kept
        values = {i: column.cells() for i, column in enumerate(self._columns) if i in merged}
        for index, first, last in self.table.merges:
            top, end = np.searchsorted(self._lines, [first, last + 1]).tolist()
            if index in values and top < end and self._lines[top] == first:
                values[index][top:end] = [values[index][top]] * (end - top)
        for index, filled in values.items():
            self._columns[index] = Column(filled)

    def _guess_numbers(self, clock: Clock) -> None:
        """Also sets the clock, which depends on the guesses as they do on it."""
        matches = [(name, match) for name, own in self._candidates().items() for match in own]
        dated = (m for name, m in matches if ROLES.get(kind_of(name), "span") != "span")
        clock = times.settled(clock, (self._columns[match.column] for match in dated))
        has_unit = clock.start or any(match.unit for _, match in matches)
        self.clock = clock._replace(unit=clock.unit or ("s" if has_unit else None))  # any will do
        for name in self._guesses:
            if name not in titles.GUESSED_ON_DEMAND:
                self.guess(name, partial(self.check_fit, name))
        self.guess("step", partial(self.check_fit, "step", may_repeat=True))
        unit = titles.common_unit(
            self.header, self.found, self.where, clock.unit, self.vocabulary.chosen
        )
        self.clock = clock._replace(unit=unit)

    def guess(self, name: str, check: Callable[[int], None], stems: str | None = None) -> None:
        """Takes the first column that may stand for `name`, is free, and passes the check.

        `stems` are titles to try in the place of the usual guesses.
        """
        guesses = self._guesses
        if stems is not None:
            guesses = replace(self.vocabulary, own_guesses={name: stems}).guesses(self.table.header)
        for match in guesses.get(name, ()):
            if name in self or any(match.column == other.column for other in self.found.values()):
                continue
            try:
                check(match.column)
            except InputError as error:
                if isinstance(error, DateError) and self.clock.start is not None:
                    raise
                # A lost value is no reason to think that the column means something else.
                for row, cell in enumerate(self._columns[match.column].cells()):
                    if isinstance(cell, Unreadable):
                        raise InputError(f"{self.line(row)}: {cell.fault}") from None
                self.misfits[match.column] = name, str(error)
            else:
                self.misfits.pop(match.column, None)
                self.found[name] = match
                if titles.squeezed(self.header[match.column]) != name:
                    self._guessed.append(name)

    def _check_groups(self, index: int) -> None:
        """An order is a job only if no other likely column, such as its product, splits it."""
        jobs = self.labels_at(index).codes
        for match in self._guesses["job"]:
            other = self.labels_at(match.column)
            rows = other.rows_with(bool)
            pairs = np.unique(jobs[rows] * len(other.names) + other.codes[rows])
            if len(pairs) > len(np.unique(jobs[rows])):
                raise InputError(f"{shown(self.header[match.column])} varies within its rows")

    def _drop_totals(self) -> None:
        """Drops the rows that say "total" and lack a job or a machine, so hold no task."""
        keys = "part" if "part" in self.vocabulary.keys else "job", "machine"
        if not all(name in self for name in keys):
            return
        lacking = (self.labels(name).rows_with(lambda n: not n) for name in keys)
        if not (rows := np.union1d(*lacking).tolist()):
            return
        columns = [column.cells() for column in self._columns]
        self.pass_over_totals(
            totals.among(rows, columns, [columns[self.found[name].column] for name in keys])
        )

    def pass_over_totals(self, rows: list[int]) -> None:
        if rows:
            more = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
            notify(f"a total is passed over, on {self.line(rows[0])}{more}")
            self.keep(np.setdiff1d(np.arange(len(self)), rows))

    def _drop_remarks(self) -> None:
        """A column such as "setup" may hold words, like a fixture's name, and no time at all."""
        for name in set(EXTRA_TIMES) & self.found.keys() - self.vocabulary.chosen.keys():
            words = [word for word in self.labels(name).names if word]
            if words and not any(re.match(r"[-+−.,]?\d", word) for word in words):
                self.misfits[self.found.pop(name).column] = name, "it holds no numbers"

    def keep(self, rows: Integers) -> None:
        """Leaves out all other rows."""
        columns = (column.cells() for column in self._columns)
        self._columns = [Column([column[row] for row in rows.tolist()]) for column in columns]
        self._lines, self._labels = self._lines[rows], {}
        self._check_rows()
