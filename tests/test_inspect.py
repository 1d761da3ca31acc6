"""``ijsp inspect`` shows how the input is understood."""

import json
import re

import openpyxl
import pytest

import ijsp

CLOCK = "--start", "2027-01-04 08:00", "--unit", "h", "--hours", "Mon-Fri 08:00-16:00"
TASKS = """Order,step,machine,Dauer,customer,actual_start,actual_end
A,1,Saw,120,Kim,2027-01-04 08:00,2027-01-04 10:00
A,2,Mill,300,Kim,2027-01-04 10:00,
B,1,Saw,720,Lee,,
B,2,Lathe,240,Lee,,
"""


def inspected(cli, *words):
    code, out, err = cli("inspect", *words, "--json")
    assert code == 0, err
    return json.loads(out)


@pytest.fixture
def words(saved):
    saved(TASKS, "tasks.csv")
    saved("machine,count,hours,maker\nLathe,2,Mon-Fri 06:00-22:00,Acme\n", "machines.csv")
    saved("machine,start,end\nSaw,2027-01-07 08:00,2027-01-07 10:00\n", "downtime.csv")
    return (
        *("tasks.csv", "--machines", "machines.csv", "--downtime", "downtime.csv", *CLOCK),
        *("--column", "duration=Dauer:min", "--holidays", "2027-01-05..2027-01-06,2027-02-01"),
        *("--now", "2027-01-04 12:00"),
    )


def test_columns_calendars_and_loads(cli, words):
    found = inspected(cli, *words)
    tasks = found["tables"][0]
    assert [(table["table"], table["file"], table["rows"]) for table in found["tables"]] == [
        ("tasks", "tasks.csv", 4),
        ("machines", "machines.csv", 1),
        ("downtime", "downtime.csv", 1),
    ]
    assert [tuple(column.values()) for column in tasks["columns"][:4]] == [
        ("job", "Order", None, "guess"),
        ("machine", "machine", None, "title"),
        ("step", "step", None, "title"),
        ("duration", "Dauer", "min", "name"),
    ]
    assert tasks["unused_columns"] == ["customer"]
    saw, mill, lathe, _ = found["machines"]
    # The saw has 4 hours on Monday, two holidays, 6 hours on Thursday, and 2 on Friday.
    assert (saw["tasks"], saw["load"], saw["busy_until"]) == (1, [12, 12], "2027-01-08 10:00")
    assert saw["downtime"] == [["2027-01-07 08:00", "2027-01-07 10:00"]]
    assert (mill["load"], mill["busy_until"]) == ([3, 3], "2027-01-04 15:00")
    assert (lathe["name"], lathe["own_load"], lathe["load"]) == ("Lathe 1", [0, 0], [2, 2])
    assert (saw["hours"][-13:], lathe["hours"][-13:]) == ("(40 h a week)", "(80 h a week)")


def test_the_printout(cli, words):
    out = cli("inspect", *words)[1]
    for line in (
        "holidays +2027-01-05..2027-01-06, 2027-02-01",
        "The table of machines: machines.csv, 1 row",
        "duration +Dauer +min +--column",
        r"\(carried to the outputs\) +customer",
        r"\(not used\) +maker",
        r"Saw +Mon-Fri 08:00-16:00 .* 08:00 to 2027-01-07 10:00 +1 .* \[12, 12\] +2027-01-08 10:00",
    ):
        assert re.search(f"^{line} *$", out, re.MULTILINE), line


def test_work_that_fills_its_shifts_ends_with_the_last_one(cli, saved):
    saved("job,machine,duration\n" + "".join(f"{j},Saw,0.1\n" for j in range(160)), "a.csv")
    assert inspected(cli, "a.csv", *CLOCK)["machines"][0]["busy_until"] == "2027-01-05 16:00"
    saved("job,machine,duration\nA,Saw,16:00\n", "b.csv")
    in_days = inspected(cli, "b.csv", *CLOCK, "--unit", "d")
    assert in_days["machines"][0]["busy_until"] == "2027-01-05 16:00"


def test_the_loads_of_a_bundled_shop_are_the_sums_of_its_tasks(cli):
    tasks = [task for job in ijsp.load("i-ft10").jobs for task in job]
    found = inspected(cli, "i-ft10")
    assert (found["tables"], found["unit"]) == ([], None)
    for number, machine in enumerate(found["machines"]):
        sums = [sum(task[bound] for task in tasks if task[0] == number) for bound in (1, 2)]
        assert (machine["load"], machine["busy_until"]) == (sums, sums[1])


@pytest.mark.parametrize(
    ("header", "flags", "unused"),
    [
        ("duration,due_min,due_max,due", (), ["due"]),
        ("duration_min,duration_max,due,duration", (), ["duration"]),
        ("duration,due,weight,release", ("--due-factor", 2), ["due"]),
    ],
)
def test_a_column_with_our_title_that_is_left_out_is_shown_as_unused(
    cli, saved, header, flags, unused
):
    path = saved(f"job,machine,{header}\nA,Saw,1,2,3,9\n")
    (table,) = inspected(cli, path, *flags)["tables"]
    assert table["unused_columns"] == unused
    assert unused[0] not in [column["field"] for column in table["columns"]]


def test_units(cli, saved):
    path = saved("job,machine,duration (h),wait (min),due\nA,Saw,1,30,3\n")
    found = inspected(cli, path)
    units = {column["field"]: column["unit"] for column in found["tables"][0]["columns"][2:]}
    assert (found["unit"], units) == ("h", {"duration": "h", "wait": "min", "due": "h"})
    path = saved("job,machine,Lead working days\nA,Saw,2\n")
    found = inspected(cli, path, *CLOCK, "--column", "duration=Lead working days")
    assert found["tables"][0]["columns"][2]["unit"] == "workday"
    assert found["machines"][0]["load"] == [16, 16]


def test_sheets(cli, tmp_path):
    book = openpyxl.Workbook()
    sheets = {"Tasks": ["job machine duration", "A Saw 1"], "Orders": ["job due", "A 2"]}
    for name, rows in (sheets | {"Notes": ["Ask Kim"]}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row.split())
    book.save(tmp_path / "a.xlsx")
    for flags in (), ("--jobs", "a.xlsx"):
        found = inspected(cli, "a.xlsx", *flags)
        assert [table["sheet"] for table in found["tables"]] == ["Tasks", "Orders"]
        assert found["unused_sheets"] == [{"file": "a.xlsx", "sheet": "Notes"}]
    assert "unused sheets  Notes (a.xlsx)" in cli("inspect", "a.xlsx")[1]


def test_overtime_is_shown_and_takes_its_share_of_the_load(cli, saved):
    saved("job,machine,duration\nA,Saw,42\nB,Mill,42\n", "a.csv")
    words = "a.csv", *CLOCK, "--overtime", "Saw=2027-01-09 08:00-12:00"
    saw, mill = inspected(cli, *words)["machines"]
    assert (saw["overtime"], mill["overtime"]) == ([["2027-01-09 08:00", "2027-01-09 12:00"]], [])
    assert (saw["busy_until"], mill["busy_until"]) == ("2027-01-09 10:00", "2027-01-11 10:00")
    assert re.search("overtime +Sat 2027-01-09 08:00 to 12:00 on Saw", cli("inspect", *words)[1])


def test_crews_vendors_and_precedences(cli):
    shop = ijsp.Instance(
        [[{0: (2, 4), 1: 6}, (2, 5)], [(0, 1), (2, 7, 8)], [(1, 3)]],
        job_names=["Shaft", "Case", "Gearbox"],
        machine_names=["Lathe", "Bench", "Zinc"],
        precedences=[((0, 1), (2, 0)), ((1, 1), (2, 0))],
        crews={"Fitters": 2, "Idle": 1},
        task_crews=[[{0: "Fitters"}, None], None, "Fitters"],
        vendors=["Zinc"],
    )
    ijsp.write(shop, "shop.json")
    found = json.loads(cli("inspect", "shop.json", "--json")[1])
    assert found["crews"] == [
        {"name": "Fitters", "size": 2, "tasks": 2, "own_load": [3, 3], "load": [4, 5]},
        {"name": "Idle", "size": 1, "tasks": 0, "own_load": [0, 0], "load": [0, 0]},
    ]
    lathe, _, zinc = found["machines"]
    assert (lathe["crews"], lathe["vendor"]) == (["Fitters"], False)
    assert (zinc["vendor"], zinc["load"], zinc["busy_until"]) == (True, [12, 13], 8)
    assert found["precedences"][0]["earlier"] == {"job": "Shaft", "step": 1, "step_label": None}
    text = " ".join(cli("inspect", "shop.json")[1].split())
    for part in "vendors Zinc", "Fitters 2 2 [4, 5] [2, 2.5]", "Shaft, task 1; Case, task 1":
        assert part in text
