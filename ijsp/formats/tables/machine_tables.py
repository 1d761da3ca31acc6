"""The three tables about machines: work centres, set-up times and downtime."""

from collections.abc import Iterator

import numpy as np

from ijsp._model import feature_objects, shifts
from ijsp._model.arguments import plain, shown
from ijsp._model.features import MAX_ALTERNATIVES, spans
from ijsp._model.instance_data import InstanceData, check_size, check_values
from ijsp._model.types import Floats
from ijsp._storage import files
from ijsp.errors import InputError, notify
from ijsp.formats.grids import cells
from ijsp.formats.grids.columns import Columns
from ijsp.formats.grids.grid import Grid
from ijsp.formats.grids.titles import Vocabulary, kind_of, with_bounds


def _vocabulary(
    table: str, names: tuple[str, ...], keys: tuple[str, ...], row: str, cells: str
) -> Vocabulary:
    """`cells` is an example of a row, with the required fields."""
    required = names[: cells.count(",") + 1]
    example = f'the header "{",".join(required)}" above the row "{cells}"'
    stand_ins = {} if table == "machines" else {"machine": "*"}
    return Vocabulary("instance", names, required, "--column", example, keys, row, table, stand_ins)


_SETUP_FIELDS = "machine", "from", "to", *with_bounds("duration", "setup")
VOCABULARIES = {
    vocabulary.table: vocabulary
    for vocabulary in (
        _vocabulary("setups", _SETUP_FIELDS, ("from", "to"), "set-up", "Booth,red,blue,15"),
        _vocabulary("downtime", ("machine", "start", "end"), ("machine",), "period", "Saw,480,540"),
        _vocabulary(
            "machines", ("machine", "count", "hours"), ("machine",), "work centre", "Lathe,3"
        ),
    )
}
_ALL_MACHINES = "*", "all"


class Plant:
    """Adds the tables to an instance's checked data, one after the other."""

    def __init__(self, data: InstanceData, decimal: str | None) -> None:
        self.data, self._decimal = data, decimal
        names = data.machine_names or map(str, range(data.num_machines))
        #: The machines that each name stands for.
        self.named = {name: [machine] for machine, name in enumerate(names)}
        #: For each machine, the end and the place of the row of downtime that ends last.
        self.last_closures: dict[int, tuple[float, str]] = {}

    def add(self, grid: Grid, vocabulary: Vocabulary) -> None:
        columns = Columns(grid, vocabulary, self.data.clock, may_be_empty=True)
        {"machines": self._add_centres, "setups": self._add_setups, "downtime": self._add_downtime}[
            vocabulary.table
        ](columns)
        columns.report()

    def _machines(self, columns: Columns) -> Iterator[tuple[list[int], str]]:
        """For each row, with its place."""
        names, codes = columns.labels("machine")
        everyone = list(range(self.data.num_machines))
        for row, code in enumerate(codes.tolist()):
            name, place = names[code], columns.line(row)
            if name not in self.named and name.lower() not in _ALL_MACHINES:
                fault = (
                    f"no task has the machine {shown(name)}" if name else "the machine is missing"
                )
                known = ", ".join(map(shown, list(self.named)[:12]))
                raise InputError(
                    f"{place}: {fault}; the machines are {known}, and * is all of them"
                )
            yield self.named.get(name, everyone), place

    def _numbers(self, columns: Columns, names: tuple[str, ...]) -> Floats:
        values = columns.numbers(names, self._decimal)
        for name in names:
            for row in np.flatnonzero(np.isnan(values[name]))[:1]:
                raise InputError(f"{columns.place(name)(row)}: the cell is empty")
        return np.stack([values[name] for name in names], axis=1)

    def _add_centres(self, columns: Columns) -> None:
        if "hours" not in columns:
            columns.require("count")
        found = columns.labels("machine")
        counts = columns.numbers(["count"], self._decimal).get("count", np.ones(len(found.codes)))
        stated: dict[str, tuple[int, str]] = {}
        for row in np.flatnonzero(~np.isnan(counts)).tolist():
            name, count, place = found.names[found.codes[row]], counts[row], columns.line(row)
            if not 1 <= count <= MAX_ALTERNATIVES or count % 1:
                raise InputError(
                    f"{place}: the count must be a whole number from 1 to {MAX_ALTERNATIVES}, "
                    f"not {plain(count)}"
                )
            if (first := stated.setdefault(name, (int(count), place)))[0] != count:
                raise InputError(f"{place}: the machine stands on {first[1]} too; keep one count")
        centres = {
            name: [f"{name} {i + 1}" for i in range(count)]
            for name, (count, _) in stated.items()
            if count > 1
        }
        if centres := {
            name: own
            for name, own in centres.items()
            if not self.named.keys().isdisjoint([name, *own])
        }:
            self._multiply(centres)
        rows = list(self._machines(columns))
        if "hours" in columns:
            self._add_hours(columns, rows)

    def _add_hours(self, columns: Columns, rows: list[tuple[list[int], str]]) -> None:
        """Several rows of one machine are the clauses of one text."""
        texts, codes = columns.labels("hours")
        clauses: dict[int, list[str]] = {}
        last_rows: dict[int, int] = {}
        for row, machine in enumerate(columns.labels("machine").codes.tolist()):
            if texts[codes[row]]:
                clauses.setdefault(machine, []).append(texts[codes[row]])
                last_rows[machine] = row
        # A machine's own row counts for more than its work centre's.
        for machine in sorted(clauses, key=lambda machine: -len(rows[last_rows[machine]][0])):
            machines, place = rows[last_rows[machine]]
            with files.naming(place):
                own = dict.fromkeys(machines, "; ".join(clauses[machine]))
                self.data = self.data._replace(clock=shifts.with_hours(self.data.clock, own, int))

    def _multiply(self, centres: dict[str, list[str]]) -> None:
        """Makes a work centre's machines alternatives for its tasks. A task may name just one."""
        data, features = self.data, self.data.features
        heirs = [centres.get(name, [name]) for name in self.named]
        names = tuple(dict.fromkeys(name for own in (*heirs, *centres.values()) for name in own))
        self.named = {name: [machine] for machine, name in enumerate(names)}
        self.named |= {name: [self.named[each][0] for each in own] for name, own in centres.items()}
        numbers = [[self.named[name][0] for name in own] for own in heirs]

        counts, machines = np.array(list(map(len, numbers))), data.machines.astype(np.int64)
        copies = counts[machines]
        if (
            features.actuals is not None
            and copies[features.per_option(~np.isnan(features.actuals[:, 0]))].max(initial=1) > 1
        ):
            raise InputError("a task has begun on a work centre, which must then stay one machine")
        check_size(int(copies.sum()))
        firsts = np.append(0, np.cumsum(features.per_task(np.add, copies))).astype(np.int32)
        tables = feature_objects.Tables(features._replace(first_options=firsts))
        tables.add_those_of(features, numbers.__getitem__)
        hours = {
            heir: text for m, text in data.clock.hours for heir in ([m] if m < 0 else numbers[m])
        }
        overtime = [
            period._replace(machine=heir)
            for period in data.clock.overtime
            for heir in ([period.machine] if period.machine < 0 else numbers[period.machine])
        ]
        self.data = data._replace(
            machines=np.concatenate(numbers)[spans((np.cumsum(counts) - counts)[machines], copies)],
            durations=data.durations.repeat(copies, axis=0),
            peaks=None if data.peaks is None else data.peaks.repeat(copies),
            machine_names=names,
            features=tables.features().normalised(),
            clock=data.clock._replace(
                hours=tuple(sorted(hours.items())), overtime=tuple(sorted(overtime))
            ),
        )

    def _tables(self) -> feature_objects.Tables:
        tables = feature_objects.Tables(self.data.features)
        tables.add_those_of(self.data.features, lambda machine: [machine])
        return tables

    def _add_setups(self, columns: Columns) -> None:
        """Without a column of machines, the times hold for them all.

        A row with an empty `from` is the set-up before a machine's first task.
        """
        named = {kind_of(name) for name, title in columns.vocabulary.chosen.items() if title}
        kinds = ("setup", "duration") if "setup" in named else ("duration", "setup")
        names = columns.bounds(kinds[0]) or columns.bounds(kinds[1])
        if not names:
            columns.require("duration")
        for name in with_bounds(*kinds):
            if name in columns and name not in names:
                del columns.found[name]
        if "machine" not in columns and "machine" not in columns.vocabulary.chosen:
            self._question_scope(columns)
        times, tables = self._numbers(columns, names), self._tables()
        check_values(times, "set-up time", columns.line)
        everyone = list(range(self.data.num_machines))
        rows = ((everyone, columns.line(row)) for row in range(len(times)))
        earlier, later = columns.labels("from"), columns.labels("to")
        for row, (machines, place) in enumerate(
            self._machines(columns) if "machine" in columns else rows
        ):
            families = feature_objects.setup_families(
                earlier.names[earlier.codes[row]] or None,
                later.names[later.codes[row]] or None,
                place,
            )
            for machine in machines:
                tables.add_setup(machine, families, (times[row, 0], times[row, 1]), place)
        self._check_spellings(columns)
        self.data = self.data._replace(features=tables.features().normalised())

    def _question_scope(self, columns: Columns) -> None:
        """An unused column of the set-ups may hold their machines."""
        spare = [index for index in columns.unused() if not columns.is_empty(index)]
        if spare and self.data.num_machines > 1:
            title = columns.header[spare[0]] if len(spare) == 1 else "TITLE"
            flag = columns.vocabulary.advice("machine", title)
            notify(
                "the set-ups have no column machine, so they hold for all machines; if the machine "
                f"is among {columns.listed(spare)}, use {flag}"
            )

    def _check_spellings(self, columns: Columns) -> None:
        """Refuses two spellings of a family that has set-ups, unless one is listed between them."""
        earlier, later = columns.labels("from"), columns.labels("to")
        spellings: dict[str, list[str]] = {}
        for name in self.data.features.family_names:
            spellings.setdefault(cells.folded(name), []).append(name)
        if len(spellings) == len(self.data.features.family_names):
            return
        rows = [
            (earlier.names[first], later.names[second])
            for first, second in zip(earlier.codes.tolist(), later.codes.tolist(), strict=True)
        ]
        apart = set(map(frozenset, rows))
        for row, families in enumerate(rows):
            for name in families:
                for other in spellings.get(cells.folded(name), ()):
                    if other != name and frozenset((name, other)) not in apart:
                        raise InputError(
                            f"{columns.line(row)}: the family {shown(name)} is all but the same as "
                            f"{shown(other)} of job {shown(self._job_with(other))}; spell them "
                            "alike if they are one family, and else list a set-up between them"
                        )

    def _job_with(self, family: str) -> str:
        """The name of the first job that has a task of the family."""
        task = (feature_objects.task_families(self.data.features) or []).index(family)
        job = int(np.searchsorted(np.cumsum(self.data.job_lengths), task, side="right"))
        return self.data.job_names[job] if self.data.job_names else str(job)

    def _add_downtime(self, columns: Columns) -> None:
        columns.require("start", "end")
        periods, tables = self._numbers(columns, ("start", "end")).tolist(), self._tables()
        for (machines, place), (start, end) in zip(self._machines(columns), periods, strict=True):
            for machine in machines:
                tables.add_period(machine, (start, end), place)
                if machine not in self.last_closures or end > self.last_closures[machine][0]:
                    self.last_closures[machine] = end, place
        self.data = self.data._replace(features=tables.features().normalised())
