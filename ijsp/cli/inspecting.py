"""``ijsp inspect``."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ijsp._model import loads, shifts
from ijsp._model.arguments import plain
from ijsp._model.clock import EVERY_MACHINE, spelt, to_minutes_up
from ijsp._model.types import Floats
from ijsp.cli import display
from ijsp.cli.options import AsJson, InstanceName, Source
from ijsp.formats import inventory
from ijsp.formats.inventory import Inventory
from ijsp.formats.projects import project_file
from ijsp.instance import Instance

_MOST_MACHINES = 100
_MOST_PERIODS = 3
_MOST_WAITING = 30
_FOUND_BY = {"name": "--column", "title": "its title", "guess": "a guess"}


class Machine(NamedTuple):
    """Times are numbers, or dates if the shop has a start."""

    name: str
    tasks: int
    own_load: list[float]
    load: list[float]
    busy_until: float | str  # at a vendor, of its longest task
    hours: str | None
    downtime: list[list[float | str]]
    overtime: list[list[str]]
    vendor: bool
    crews: list[str]


class Crew(NamedTuple):
    name: str
    size: int
    tasks: int
    own_load: list[float]
    load: list[float]


def inspect(instance: InstanceName, source: Source, as_json: AsJson = False) -> None:
    """Show how the input is understood, without solving."""
    with inventory.recorded() as found:
        shop = source.open(instance)
    files = source.files(instance)
    files = dict.fromkeys(source.tables, files["tasks"]) | files  # others are sheets of that file
    tables, sheets = _tables(found, files), _unused_sheets(found, files)
    unit, machines = shop.unit or found.unit, _machines(shop)
    holidays = [day.isoformat() for day in shop._clock.holidays]
    crews, precedences = _crews(shop), _precedences(shop)
    if as_json:
        display.print_json(
            {
                "instance": shop.name,
                "start": None if shop.start is None else shop.start.isoformat(" "),
                "unit": unit,
                "tables": tables,
                "unused_sheets": sheets,
                "holidays": holidays,
                "machines": [machine._asdict() for machine in machines],
                "crews": [crew._asdict() for crew in crews],
                "precedences": precedences,
            }
        )
        return
    facts = {"instance": display.describe(shop), "unit": unit or "not stated"}
    facts |= display.state_facts(shop)
    if holidays:
        facts["holidays"] = _runs_of_days(holidays)
    if vendors := [machine.name for machine in machines if machine.vendor]:
        facts["vendors"] = ", ".join(vendors[:_MOST_MACHINES])
    if sheets:
        facts["unused sheets"] = ", ".join(f"{each['sheet']} ({each['file']})" for each in sheets)
    display.print_facts(facts)
    for table in tables:
        carried = found.tables[table["table"]].carried_columns
        _print_table(table, carried, project_file.is_project(instance))
    _print_machines(machines)
    if crews:
        _print_crews(crews)
    if precedences:
        _print_precedences(precedences)


def _tables(found: Inventory, files: dict[str, str]) -> list[dict[str, Any]]:
    return [
        {
            "table": kind,
            "file": files[kind],
            "sheet": found.sheets.get(kind),
            "rows": table.rows,
            "columns": [column._asdict() for column in table.columns],
            "unused_columns": table.unused_columns,
        }
        for kind, table in found.tables.items()
    ]


def _unused_sheets(found: Inventory, files: dict[str, str]) -> list[dict[str, str]]:
    """One workbook may have been given for several tables."""
    used = {(files[kind], sheet) for kind, sheet in found.sheets.items()}
    every = dict.fromkeys(
        (files[kind], sheet) for kind, sheets in found.workbooks.items() for sheet in sheets
    )
    return [{"file": file, "sheet": sheet} for file, sheet in every if (file, sheet) not in used]


def _machines(shop: Instance) -> list[Machine]:
    def times(values: Floats) -> Any:
        if shop.start is None or len(values) == 0:
            return shop._clock.rounded(values).tolist()
        return spelt(to_minutes_up(shop.dates(values))).tolist()

    data, load = shop._data, loads.of_machines(shop._data)
    hours = {m: text for text, machines in shifts.spelt_hours(data).items() for m in machines}
    downtime = data.features.periods_by_machine()
    overtime: dict[int, list[list[str]]] = {}
    for machine, begin, end in shop._clock.overtime:
        period = [begin.isoformat(" ", "minutes"), end.isoformat(" ", "minutes")]
        overtime.setdefault(machine, []).append(period)
    ends = times(loads.busy_until(shop._features, loads.least_open_times(data)))
    crews = loads.crews_of_machines(data)
    return [
        Machine(
            shop.machine_name(machine),
            int(load.tasks[machine]),
            load.own[machine].tolist(),
            load.total[machine].tolist(),
            ends[machine],
            hours.get(machine),
            times(downtime[machine]) if machine in downtime else [],
            sorted(overtime.get(EVERY_MACHINE, []) + overtime.get(machine, [])),
            machine in (shop.vendors or ()),
            crews.get(machine, []),
        )
        for machine in range(shop.num_machines)
    ]


def _crews(shop: Instance) -> list[Crew]:
    load = loads.of_crews(shop._data)
    return [
        Crew(name, size, int(load.tasks[crew]), load.own[crew].tolist(), load.total[crew].tolist())
        for crew, (name, size) in enumerate((shop.crews or {}).items())
    ]


def _precedences(shop: Instance) -> list[dict[str, dict[str, Any]]]:
    """Each task as in a plan: its job, its step from 0, and the step's label if it has one."""

    def task(job: int, step: int) -> dict[str, Any]:
        label = shop._step_names[shop.first_tasks[job] + step] if shop._step_names else None
        return {"job": shop.job_name(job), "step": step, "step_label": label}

    return [
        {"earlier": task(*earlier), "later": task(*later)}
        for earlier, later in shop.precedences or ()
    ]


def _runs_of_days(days: list[str]) -> str:
    """As --holidays takes them, with A..B for days in a row."""
    runs = groupby(enumerate(days), lambda item: np.datetime64(item[1]) - item[0])
    days_in_a_row = [[day for _, day in run] for _, run in runs]
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}..{run[-1]}" for run in days_in_a_row)


def _print_table(table: dict[str, Any], carried: list[str], is_project: bool) -> None:
    found_by = _FOUND_BY | ({"name": "its key or flag"} if is_project else {})
    sheet = "" if table["sheet"] is None else f", sheet {table['sheet']}"
    rows = "1 row" if table["rows"] == 1 else f"{table['rows']} rows"
    print(
        "\n" + display.printable(f"The table of {table['table']}: {table['file']}{sheet}, {rows}")
    )
    used = [
        (column["field"], column["title"], column["unit"] or "", found_by[column["found_by"]])
        for column in table["columns"]
    ]
    unused = [
        ("(carried to the outputs)" if title in carried else "(not used)", title, "", "")
        for title in table["unused_columns"]
    ]
    display.print_table(("field", "column", "unit", "found by"), used + unused, text_columns=4)


def _print_machines(machines: list[Machine]) -> None:
    shown = machines[:_MOST_MACHINES]
    columns = {"machine": [machine.name for machine in shown]}
    if len({machine.hours for machine in machines}) > 1:
        columns["hours"] = [machine.hours or "" for machine in shown]
    if any(machine.downtime for machine in machines):
        columns["downtime"] = [_periods(machine.downtime) for machine in shown]
    if any(machine.crews for machine in machines):
        columns["crew"] = [", ".join(machine.crews) for machine in shown]
    text_columns = len(columns)
    columns["tasks"] = [str(machine.tasks) for machine in shown]
    if any(machine.own_load != machine.load for machine in machines):
        columns["own load"] = [_amount(machine.own_load) for machine in shown]
    columns["load"] = [_amount(machine.load) for machine in shown]
    columns["busy until"] = [_time(machine.busy_until) for machine in shown]
    print("\nThe work ahead of each machine, and its end if the machine never waits")
    display.print_table(list(columns), zip(*columns.values(), strict=True), text_columns)
    if any(machine.vendor for machine in shown):
        print("A vendor has no queue, so it is busy only for its longest task.")
    if len(shown) < len(machines):
        print(f"--json lists all {len(machines)} machines")


def _print_crews(crews: list[Crew]) -> None:
    rows = [
        (
            crew.name,
            str(crew.size),
            str(crew.tasks),
            _amount(crew.load),
            _amount([bound / crew.size for bound in crew.load]),
        )
        for crew in crews
    ]
    print("\nThe work ahead of each crew")
    display.print_table(("crew", "members", "tasks", "load", "load per member"), rows)


def _print_precedences(precedences: list[dict[str, dict[str, Any]]]) -> None:
    def named(task: dict[str, Any]) -> str:
        step = f"step {task['step_label']}" if task["step_label"] else f"task {task['step']}"
        return f"{task['job']}, {step}"

    awaited: dict[str, list[str]] = {}
    for precedence in precedences:
        awaited.setdefault(named(precedence["later"]), []).append(named(precedence["earlier"]))
    rows = [(later, "; ".join(earlier)) for later, earlier in awaited.items()]
    print("\nThe tasks that wait for tasks of other jobs")
    display.print_table(("task", "waits for"), rows[:_MOST_WAITING], text_columns=2)
    if len(rows) > _MOST_WAITING:
        print(f"--json lists all {len(precedences)} precedences")


def _time(time: float | str) -> str:
    return time if isinstance(time, str) else display.rounded(time)


def _exact(time: float | str) -> str:
    return time if isinstance(time, str) else plain(time)


def _amount(bounds: list[float]) -> str:
    return f"[{', '.join(map(_time, bounds))}]"


def _periods(periods: list[list[float | str]]) -> str:
    listed = "; ".join(" to ".join(map(_exact, period)) for period in periods[:_MOST_PERIODS])
    more = len(periods) - _MOST_PERIODS
    return f"{listed}; and {more} more" if more > 0 else listed
