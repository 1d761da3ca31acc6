"""The kinds of table that make a shop, and the titles that the user names for their fields."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ijsp._model import arguments
from ijsp._model.arguments import shown
from ijsp.errors import InputError
from ijsp.formats.grids.titles import Vocabulary
from ijsp.formats.tables import bookings, crews, machine_tables, orders, table, work_centres

#: Each further table has a flag, and an argument of `read`, with the name of its kind.
FURTHER_TABLES = {
    "setups": machine_tables.SETUPS,
    "downtime": machine_tables.DOWNTIME,
    "machines": work_centres.VOCABULARY,
    "jobs": orders.VOCABULARY,
    "crews": crews.VOCABULARY,
    "actuals": bookings.VOCABULARY,
}
_TABLES = {"tasks": table.VOCABULARY, **FURTHER_TABLES}


class Naming(NamedTuple):
    """The argument `columns`, sorted by table. A title of None says that there is no column."""

    by_table: Mapping[str, Mapping[str, str | None]]
    #: Fields that were named without a table. Each is a field of the tasks, and may stand in the
    #: table of orders ("jobs") instead.
    loose: Mapping[str, str | None]

    @classmethod
    def of(cls, columns: Mapping[str, str | None] | None) -> "Naming":
        """From keys such as "setups.from" and "job"."""
        given = {} if columns is None else arguments.instance_of("columns", columns, Mapping)
        by_table: dict[str, dict[str, str | None]] = {kind: {} for kind in _TABLES}
        loose = {}
        for key, title in given.items():
            if isinstance(key, str) and "." in key:
                kind, _, name = key.partition(".")
                by_table[arguments.choice(f"the table in {shown(key)}", kind, _TABLES)][name] = (
                    title
                )
            else:
                _check_is_of_tasks(key)
                loose[key] = title
        # Choosing refuses unknown fields and units, which is all that is wanted here.
        table.VOCABULARY.choosing(loose)
        for kind, titles in by_table.items():
            _TABLES[kind].choosing(titles)
        return cls(by_table, loose)

    def vocabulary(self, kind: str) -> Vocabulary:
        """For finding a table's header, before it is known where the loose fields belong."""
        loose = self.loose if kind == "tasks" else {}
        return _TABLES[kind].choosing({**loose, **self.by_table[kind]})

    def placed(self, orders_header: Sequence[str] | None) -> "Naming":
        """With each loose field in its table.

        A field such as the due date goes to the orders if their header has its title. The fields
        `job` and `part` then go to both tables, and so does a title of None.
        """
        of_tasks, of_orders = dict(self.loose), {}
        if orders_header is not None:
            shared = {name: t for name, t in self.loose.items() if name in orders.VOCABULARY.names}
            matches = orders.VOCABULARY.choosing(shared).known(orders_header)
            of_orders = {name: t for name, t in shared.items() if t is None or matches[name]}
            for name, title in of_orders.items():
                if title is not None and name not in ("job", "part"):
                    del of_tasks[name]
        both = {"tasks": of_tasks, "jobs": of_orders}
        return Naming({k: {**both.get(k, {}), **own} for k, own in self.by_table.items()}, {})

    def of_actuals(self, header: Sequence[str]) -> Vocabulary:
        """With the other tables' titles for the job and the step, if the actuals have those."""
        others = {**self.by_table["tasks"], **self.by_table["jobs"], **self.loose}
        shared = {name: title for name in ("job", "step") if (title := others.get(name))}
        matches = bookings.VOCABULARY.choosing(shared).known(header)
        shared = {name: title for name, title in shared.items() if matches[name]}
        return bookings.VOCABULARY.choosing({**shared, **self.by_table["actuals"]})

    def check_tables(self, present: Collection[str]) -> None:
        """Refuses titles for a further table that is not there."""
        for kind in FURTHER_TABLES:
            if self.by_table[kind] and kind not in present:
                raise InputError(
                    f"--column names {kind}.{next(iter(self.by_table[kind]))}, but there is no "
                    f"table of {kind}; give its file with --{kind}, or name its sheet so"
                )


def _check_is_of_tasks(name: str) -> None:
    if name in table.VOCABULARY.names:
        return
    if keys := [f"{kind}.{name}" for kind, each in FURTHER_TABLES.items() if name in each.names]:
        raise InputError(f"the tasks have no field {name}; name it as {' or '.join(keys)}")
