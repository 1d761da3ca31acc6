"""Naming any column of any table, and what is said about the columns and sheets left out."""

import json
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import ijsp
from ijsp.formats.tables import table
from ijsp.formats.tables.naming import FURTHER_TABLES

CASES = Path(__file__).parents[1] / "samples" / "cases"
CLOCK = "--start '2027-01-04 08:00' --unit h"
quiet = pytest.mark.filterwarnings("ignore::ijsp.Notice")


def run(cli, command, line):
    words = [CASES / w if (CASES / w).is_file() else w for w in shlex.split(line)]
    return cli(command, *words)


def solved(cli, line):
    code, out, err = run(cli, "solve", f"{line} --max-evaluations 500 --json")
    assert code == 0, err
    return json.loads(out), err


@pytest.mark.parametrize(
    ("line", "cost", "value", "notice"),
    [
        (f"minutes.csv {CLOCK}", "makespan", 1.5, "'duration_minutes' as duration"),
        (f"minutes.csv {CLOCK} --column duration=duration_minutes", "makespan", 1.5, "^$"),
        (
            "setup_scope.csv --setups setup_scope_setups.csv",
            *("makespan", 7, "hold for all machines.*--column setups.machine=line"),
        ),
        (
            "setup_scope.csv --setups setup_scope_setups.csv --column setups.machine=line",
            *("makespan", 6, "^$"),
        ),
        (
            "setup_scope.csv --setups setup_scope_setups.csv --column setups.machine=",
            *("makespan", 7, "^notice: columns that are not used: line\n$"),
        ),
        ("hidden_sheet.xlsx", "tardiness", 0, "'Orders old' is not used, since it is hidden"),
        (f"shift_sheet.xlsx {CLOCK}", "makespan", 12, "'Shifts' is not used.*--hours"),
        (f"open_hours_in_machines_sheet.xlsx {CLOCK}", "makespan", 12, "'Machines' is not used"),
        ("same_step.csv", "makespan", 60, "'paint frame' on line 3 and 'sew cover' on line 4"),
        ("queue_time.csv", "makespan", 50, "'wait_time_minutes' is not used"),
        ("queue_time.csv --column wait=wait_time_minutes", "makespan", 140, ""),
        (
            "other_titles.csv --jobs other_titles_jobs.csv --column jobs.job=id_job",
            *("cost", 0, "^$"),
        ),
        (
            "other_titles.csv --setups other_titles_setups.csv "
            "--column setups.from=from_type --column setups.to=to_type",
            *("makespan", 5, "'setup_time' as setup"),
        ),
        (
            "ovens.csv --machines ovens_machines.csv --column machines.count=capacity",
            *("makespan", 4, "^$"),
        ),
        (
            "foreign_units.csv --column job=nalog --column machine=stroj "
            "--column duration=sati:h --column due=rok_dana:d",
            *("cost", 0, "^$"),
        ),
        ("one_machine.csv --column machine=", "tardiness", 14, "^$"),
    ],
)
def test_cases(cli, line, cost, value, notice):
    found, err = solved(cli, line)
    assert found[cost] == [value, value]
    assert re.search(notice, err)


TABLES = {
    "tasks": {
        "job": ["A", "A", "B"],
        "machine": ["Saw", "Mill", "Saw"],
        "step": [20, 10, 10],
        "duration_min": [1, 2, 3],
        "duration": [2, 2, 4],
        "duration_max": [5, 3, 7],
        "wait": [1, 2, 0],
        "setup_min": [1, 0, 2],
        "setup_max": [2, 0, 2],
    },
    "jobs": {
        "job": ["B", "A"],
        "due_min": [5, 6],
        "due_max": [7, 9],
        "weight": [2, 3],
        "release": [1, 0],
        "family": ["red", "blue"],
    },
    "machines": {"machine": ["Mill"], "count": [2], "hours": ["Mon-Fri 08:00-16:00"]},
    "setups": {"machine": ["Saw"], "from": ["red"], "to": ["blue"], "duration": [4]},
    "downtime": {"machine": ["Saw"], "start": [3], "end": [5]},
}
START = {"start": "2027-01-04 08:00", "unit": "h"}
TIMES = re.compile("duration|wait|setup|due|release|start|end")


def read_tables(tables, **options):
    others = {kind: columns for kind, columns in tables.items() if kind != "tasks"}
    return ijsp.read(tables["tasks"], **others, **options)


def as_workbook(tables, path, hidden=()):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, columns in tables.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in [list(columns), *zip(*columns.values(), strict=True)]:
            sheet.append(row)
    book.save(path)
    return path


@quiet
@pytest.mark.parametrize("container", ["frames", "files", "sheets"])
def test_every_table_in_foreign_titles_and_minutes(container, tmp_path, saved):
    foreign, columns = {kind: {} for kind in TABLES}, {}
    for number, (kind, name) in enumerate((k, n) for k in TABLES for n in TABLES[k]):
        title, values = f"Spalte {number}", TABLES[kind][name]
        is_time = bool(TIMES.match(name))
        foreign[kind][title] = [60 * value for value in values] if is_time else values
        columns[f"{kind}.{name}"] = f"{title}:min" if is_time else title
    if container == "files":
        for kind, own in foreign.items():
            rows = ["Export", *(",".join(map(str, row)) for row in [own, *zip(*own.values())])]  # noqa: B905
            foreign[kind] = saved("\n".join(rows), f"{kind}.csv")
    if container == "sheets":
        sheets = {f"Blatt {number}": own for number, own in enumerate(foreign.values())}
        foreign = {"tasks": as_workbook(sheets, tmp_path / "shop.xlsx")}
    found, expected = read_tables(foreign, columns=columns, **START), read_tables(TABLES, **START)
    assert found == expected
    assert expected.setup_times == {0: {("red", "blue"): (4, 4)}}


@quiet
@pytest.mark.parametrize("kind", ["tasks", *FURTHER_TABLES])
def test_every_field_is_looked_for_in_its_own_table(kind):
    tables = TABLES | {
        "crews": {"crew": ["Fitters"], "count": [1]},
        "actuals": {"job": ["A"], "step": [10], "status": ["open"]},
    }
    for name in FURTHER_TABLES.get(kind, table.VOCABULARY).names:
        location = "the data frame" + f" of {kind}" * (kind != "tasks")
        with pytest.raises(ijsp.InputError, match=f"^{location}: .*no column has the title 'Nix'"):
            read_tables(tables, columns={f"{kind}.{name}": "Nix"}, **START)


@pytest.mark.parametrize(
    ("title", "named", "hours"),
    [
        ("Dauer", "Dauer", 120),
        ("Dauer", "dauer: Minutes", 2),
        ("Dauer (min)", "dauer min", 2),
        ("Dauer (h)", "Dauer (h):min", 2),
        ("Dauer_min", "Dauer_min", 2),
        ("LeadDays", "LeadDays", 2880),
        ("Line D", "Line D", 120),
        ("Admin", "Admin", 120),
        ("Zeit:min", "Zeit:min", 2),
        ("Zeit:min", "Zeit:min:h", 120),
        ("Plan: Zeit", "Plan: Zeit", 120),
    ],
)
def test_the_unit_of_a_named_column(title, named, hours):
    tasks = {"job": ["A"], "machine": ["Saw"], title: [120]}
    assert ijsp.read(tasks, columns={"duration": named}, unit="h").durations.max() == hours


@pytest.mark.parametrize(("lower", "upper"), [("t (min)", "t (max)"), ("Zeit min", "Obergrenze")])
def test_the_min_of_a_lower_bound_is_not_minutes(lower, upper):
    tasks = {"job": ["A"], "machine": ["Saw"], lower: [60], upper: [90]}
    shop = ijsp.read(tasks, columns={"duration_min": lower, "duration_max": upper}, unit="h")
    assert shop.durations.tolist() == [[60, 90]]


def test_a_named_due_date_is_converted_to_the_unit_of_the_durations():
    columns = {"job": "nalog", "machine": "stroj", "duration": "sati:h", "due": "rok_dana:d"}
    shop = ijsp.read(CASES / "foreign_units.csv", columns=columns)
    assert (shop.durations.max(), shop.due_dates[:, 0].tolist()) == (20, [24, 48])


@quiet
def test_a_named_column_of_predecessors():
    tasks = {"job": ["A", "A"], "machine": ["Mill", "Saw"], "duration": [1, 2], "nach": ["Saw", ""]}
    assert ijsp.read(tasks, columns={"predecessor": "nach"}).durations[:, 0].tolist() == [2, 1]
    tasks["after"] = tasks.pop("nach")
    assert ijsp.read(tasks, columns={"predecessor": None}).durations[:, 0].tolist() == [1, 2]
    with pytest.raises(ijsp.InputError, match="'after' cannot serve as predecessor"):
        ijsp.read(tasks | {"after": ["Oven", ""]}, columns={"predecessor": "after"})


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("count=capacity", "the tasks have no field count; name it as machines.count"),
        ("ovens.count=capacity", "the table in 'ovens.count' must be one of tasks, "),
        ("machines.size=capacity", "must be one of machine, count, hours"),
        ("machines.count=capacity:h", "count is not a time, so it takes no unit"),
        ("duration=duration:fortnight", "no column has the title 'duration:fortnight'"),
        ("setups.to=x", "there is no table of setups; give its file with --setups"),
    ],
)
def test_settings_that_are_refused(cli, setting, message):
    code, _, err = run(cli, "solve", f"ovens.csv --machines ovens_machines.csv --column {setting}")
    assert (code, message in err) == (2, True), err


def test_a_bundled_shop_takes_named_columns_for_its_further_tables(cli, saved):
    saved("Anlage,start,end\n0,0,1000\n", "closed.csv")
    line = "ft06 --downtime closed.csv --column downtime.machine=Anlage"
    assert solved(cli, line)[0]["makespan"][0] > 1000
    assert "--column is for files" in run(cli, "solve", f"{line} --column job=x")[2]


TASKS = "job,machine,duration,family\nA,Booth,2,red\nB,Booth,3,blue\nC,Saw,1,red\nD,Saw,4,blue\n"


@pytest.mark.parametrize(
    ("kind", "text", "titles", "cost"),
    [
        ("jobs", "Nr,due\nA,1\nB,9\nC,9\nD,9\n", ["Nr"], 1),
        ("jobs", "job,Termin\nA,1\nB,9\nC,9\nD,9\n", ["Termin"], 1),
        ("jobs", "job,due_max\nA,1\nB,9\nC,9\nD,9\n", [], 1),
        ("jobs", "job,due,Prio $\nA,1,7\nB,9,1\nC,9,1\nD,9,1\n", [], 7),
        ("jobs", "job,due,due date\nA,1,0\nB,9,0\nC,9,0\nD,9,0\n", [], 1),
        ("machines", "Anlage,Zahl\nBooth,2\nSaw,2\n", ["Anlage", "Zahl"], 4),
        ("setups", "von,nach,Zeit\nred,blue,2\nblue,red,2\n", ["von", "nach", "Zeit"], 7),
        ("setups", "Linie 1,from,to,duration\nSaw,red,blue,2\nSaw,blue,red,3\n", [], 7),
        ("downtime", "Anlage,ab,bis\nSaw,0,10\n", ["Anlage", "ab", "bis"], 15),
        ("downtime", "start,end\n0,10\n", [""], 15),
        ("tasks", "job,duration\nA,2\nB,3\n", [""], 5),
        ("tasks", "job,machine,duration,due,Wait time\nA,Saw,2,0,3\nA,Mill,1,,\n", [], 6),
    ],
    ids=range(12),
)
def test_following_each_advised_column_gives_the_right_cost(cli, saved, kind, text, titles, cost):
    """The user puts the next of `titles` in the place of each TITLE."""
    saved(TASKS, "tasks.csv"), saved(text, f"{kind}.csv")
    line, titles = "tasks.csv" + f" --{kind} {kind}.csv" * (kind != "tasks"), iter(titles)
    for _ in range(5):
        err = run(cli, "convert", line)[2]
        advice = re.search(r"""--column (?:"[^"]+"|'[^']+'|[a-z._]+=\w+)""", err)
        if advice is None:
            break
        line += " " + (advice[0].replace("TITLE", next(titles)) if "TITLE" in err else advice[0])
    assert solved(cli, line)[0]["cost"] == [cost, cost]


def test_two_spellings_of_a_family_with_set_ups(cli, saved):
    code, _, err = run(cli, "solve", "family.csv --setups family_setups.csv")
    assert code == 2
    assert "line 2: the family 'red' is all but the same as 'Red' of job 'B'; spell" in err
    saved((CASES / "family.csv").read_text().replace("Red", "red"), "alike.csv")
    assert solved(cli, "alike.csv --setups family_setups.csv")[0]["makespan"] == [8, 8]
    saved((CASES / "family_setups.csv").read_text() + "red,Red,0\n", "apart.csv")
    assert solved(cli, "family.csv --setups apart.csv")[0]["makespan"] == [3, 3]


def test_true_alternatives_get_no_question(cli, saved):
    saved("job,step,name,cost,machine,duration\nA,1,cut,5,Saw,3\nA,1,cut,7,Laser,2\n", "a.csv")
    assert "same job and step" not in solved(cli, "a.csv")[1]
    saved((CASES / "same_step.csv").read_text().replace("2,sew", "2.5,sew"), "b.csv")
    assert solved(cli, "b.csv")[0]["makespan"] == [110, 110]


def test_each_unused_sheet_is_named(cli, saved, tmp_path):
    tasks = {"job": ["A"], "machine": ["Saw"], "duration": [5]}
    periods = {"machine": ["Saw"], "start": [1], "end": [3]}
    sheets = {
        "Old": tasks | {"duration": [9]},
        "Tasks": tasks,
        "Notes": {"Ask Kim": []},
        "Orders": {"job": ["A"], "due": [1]},
        "Shifts": periods,
    }
    as_workbook(sheets, tmp_path / "a.xlsx", hidden=["Old"])
    saved("job,due\nA,3\n", "orders.csv")
    found, err = solved(cli, "a.xlsx --jobs orders.csv")
    assert found["tardiness"] == [2, 2]
    assert re.findall(r"sheet '(\w+)'", err) == ["Old", "Notes", "Orders", "Shifts"]
    assert solved(cli, "a.xlsx --name Old")[0]["makespan"] == [9, 9]

    assert "name the sheet Downtime" in err
    as_workbook({"Tasks": tasks, "Downtime": periods}, tmp_path / "b.xlsx")
    assert solved(cli, "b.xlsx")[0]["makespan"] == [7, 7]
    assert (
        "give the right sheet the name Downtime" in cli("solve", "ft06", "--downtime", "a.xlsx")[2]
    )


def test_a_lone_duration_min_may_be_minutes_or_a_minimum(cli, saved):
    saved("job,machine,duration_min\nA,Saw,90\n", "a.csv")
    assert "use --column duration=duration_min" in run(cli, "solve", "a.csv")[2]
    assert solved(cli, "a.csv --column duration=duration_min")[0]["makespan"] == [90, 90]
    err = run(cli, "solve", "a.csv --unit h --column duration=duration_min")[2]
    flags = re.findall(r"--column \S+", err)
    assert [solved(cli, f"a.csv --unit h {flag}")[0]["makespan"][0] for flag in flags] == [1.5, 90]


def test_fields_without_a_table_reach_a_sheet_of_orders(tmp_path):
    tasks = {"Pedido": ["A"], "Puesto": ["Saw"], "Tiempo": [5]}
    sheets = {"Rutas": tasks, "Orders": {"Pedido": ["A"], "Plazo": [3]}}
    columns = {"job": "Pedido", "machine": "Puesto", "duration": "Tiempo", "due": "Plazo"}
    shop = ijsp.read(as_workbook(sheets, tmp_path / "a.xlsx"), columns=columns)
    assert shop.due_dates.tolist() == [[3, 3]]
