"""The three tables about machines: work centres, set-up times and downtime."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from ijsp._model import feature_objects
from ijsp._model.arguments import plain, shown
from ijsp._model.features import MAX_ALTERNATIVES, spans
from ijsp._model.instance_data import check_size, check_values
from ijsp._model.types import Floats
from ijsp.errors import InputError
from ijsp.formats.columns import Columns
from ijsp.formats.grid import Grid
from ijsp.formats.titles import SECONDS, Vocabulary, with_bounds
from ijsp.instance import Instance


def _vocabulary(names: tuple[str, ...], keys: tuple[str, ...], row: str, cells: str) -> Vocabulary:
    required = names[: cells.count(",") + 1]
    example = f'the header "{",".join(required)}" above the row "{cells}"'
    return Vocabulary("instance", names, required, "", example, keys, row)


VOCABULARIES = {
    "setups": _vocabulary(
        ("machine", "from", "to", *with_bounds("duration", "setup")),
        ("from", "to"),
        "set-up",
        "Booth,red,blue,15",
    ),
    "downtime": _vocabulary(("machine", "start", "end"), ("machine",), "period", "Saw,480,540"),
    "machines": _vocabulary(("machine", "count"), ("machine",), "work centre", "Lathe,3"),
}
_ALL_MACHINES = "*", "all"


class Table(NamedTuple):
    grid: Grid
    #: Puts the file or the sheet in front of an error.
    blaming: Callable[[], AbstractContextManager[None]]


def applied(
    instance: Instance, tables: Mapping[str, Table], decimal: str | None, unit: str | None
) -> Instance:
    """The instance with what the tables add. `unit` is that of its times, if it is known."""
    if not tables:
        return instance
    plant = _Plant(instance, decimal, unit)
    steps = {"machines": plant.count, "setups": plant.add_setups, "downtime": plant.add_downtime}
    for kind, step in steps.items():
        if kind in tables:
            with tables[kind].blaming():
                columns = Columns(tables[kind].grid, VOCABULARIES[kind], may_be_empty=True)
                step(columns)
                columns.report()
    return plant.instance


class _Plant:
    def __init__(self, instance: Instance, decimal: str | None, unit: str | None) -> None:
        self.instance, self._decimal, self._unit = instance, decimal, unit
        #: The machines that each name stands for.
        self._named = {instance.machine_name(m): [m] for m in range(instance.num_machines)}

    def _machines(self, columns: Columns) -> Iterator[tuple[list[int], str]]:
        """For each row, with its place."""
        names, codes = columns.labels("machine")
        everyone = list(range(self.instance.num_machines))
        for row, code in enumerate(codes.tolist()):
            name, place = names[code], columns.line(row)
            if name not in self._named and name.lower() not in _ALL_MACHINES:
                fault = (
                    f"no task has the machine {shown(name)}" if name else "the machine is missing"
                )
                known = ", ".join(map(shown, list(self._named)[:12]))
                raise InputError(
                    f"{place}: {fault}; the machines are {known}, and * is all of them"
                )
            yield self._named.get(name, everyone), place

    def _numbers(self, columns: Columns, names: tuple[str, ...]) -> Floats:
        """A row of these columns for each row, in the shop's unit."""
        values = columns.numbers(names, self._decimal)
        for name in names:
            for row in np.flatnonzero(np.isnan(values[name]))[:1]:
                raise InputError(f"{columns.place(name)(row)}: the cell is empty")
        table, own, unit = (
            np.stack([values[name] for name in names], axis=1),
            columns.unit,
            self._unit,
        )
        if own is None or unit is None or own == unit:
            return table
        if not {own, unit} <= SECONDS.keys():
            raise InputError(f"{columns.where}: the unit {own} is not that of the tasks, {unit}")
        return table * SECONDS[own] / SECONDS[unit]

    def count(self, columns: Columns) -> None:
        """Makes each work centre so many machines, which are alternatives for all its tasks."""
        columns.require("count")
        stated: dict[int, tuple[float, str]] = {}
        rows = zip(
            self._machines(columns), self._numbers(columns, ("count",)).tolist(), strict=True
        )
        for (machines, place), (count,) in rows:
            if not 1 <= count <= MAX_ALTERNATIVES or count % 1:
                raise InputError(
                    f"{place}: the count must be a whole number from 1 to {MAX_ALTERNATIVES}, "
                    f"not {plain(count)}"
                )
            for machine in machines:
                if (first := stated.setdefault(machine, (count, place)))[1] != place:
                    raise InputError(f"{place}: the machine stands on {first[1]} too; keep one")
        counts = [int(stated.get(m, (1,))[0]) for m in range(self.instance.num_machines)]
        if max(counts) > 1:
            self._multiply(counts)

    def _multiply(self, counts: list[int]) -> None:
        instance, names = self.instance, list[str]()
        centres = list(self._named)
        taken = set(centres)
        for centre, count in zip(centres, counts, strict=True):
            self._named[centre] = list(range(len(names), len(names) + count))
            mark = " "
            while not taken.isdisjoint(own := [f"{centre}{mark}{i + 1}" for i in range(count)]):
                mark += "#"
            names += own if count > 1 else [centre]
        self._named |= {name: [machine] for machine, name in enumerate(names)}

        (machines, durations), features = instance._options, instance._features
        copies = np.array(counts)[machines]
        check_size(int(copies.sum()))
        firsts = np.append(0, np.cumsum(features.per_task(np.add, copies))).astype(np.int32)
        tables = feature_objects.Tables(features._replace(first_options=firsts))
        tables.add_those_of(features, lambda machine: self._named[centres[machine]])
        self.instance = instance._replace(
            machines=spans((np.cumsum(counts) - counts)[machines], copies),
            durations=durations.repeat(copies, axis=0),
            peaks=None if instance._peaks is None else instance._peaks.repeat(copies),
            machine_names=tuple(names),
            features=tables.features(),
        )

    def _tables(self) -> feature_objects.Tables:
        tables = feature_objects.Tables(self.instance._features)
        tables.add_those_of(self.instance._features, lambda machine: [machine])
        return tables

    def add_setups(self, columns: Columns) -> None:
        """Without a column of machines, the times hold for them all."""
        names = columns.bounds("duration") or columns.bounds("setup")
        if not names:
            columns.require("duration")
        times, tables = self._numbers(columns, names), self._tables()
        check_values(times, "set-up time", columns.line)
        everyone = list(range(self.instance.num_machines))
        rows = ((everyone, columns.line(row)) for row in range(len(times)))
        earlier, later = columns.labels("from"), columns.labels("to")
        for row, (machines, place) in enumerate(
            self._machines(columns) if "machine" in columns else rows
        ):
            families = earlier.names[earlier.codes[row]], later.names[later.codes[row]]
            for machine in machines:
                tables.add_setup(machine, families, (times[row, 0], times[row, 1]), place)
        self.instance = self.instance._replace(features=tables.features())

    def add_downtime(self, columns: Columns) -> None:
        columns.require("start", "end")
        periods, tables = self._numbers(columns, ("start", "end")).tolist(), self._tables()
        for (machines, place), (start, end) in zip(self._machines(columns), periods, strict=True):
            for machine in machines:
                tables.add_period(machine, (start, end), place)
        self.instance = self.instance._replace(features=tables.features())
