"""Doing what a message advises leads to the right result.

test_cases.py follows the advised edits, and test_naming.py each advised --column.
"""

import json
import shlex

import openpyxl
import pytest

HEADER = "job,machine,duration,due\n"
CLOCK = "--start '2027-01-04 08:00' --unit h"
HOURS = "--hours 'Mon-Fri 8-16'"
RECORD = {"job": "A", "machine": "Saw"}


def cost(cli, line):
    code, out, err = cli("solve", "--json", *shlex.split(line))
    assert code == 0, err
    return json.loads(out)["cost"]


@pytest.mark.parametrize(
    ("content", "flags", "advice", "followed", "expected"),
    [
        (HEADER + "A,Saw,9,2027-01-04 12:00\n", "", CLOCK.replace("'", '"'), CLOCK, 5),
        (HEADER + "A,Saw,1:30,1\n", "", "--unit min, h or d", "--unit h", 0.5),
        (HEADER + "A,Saw,9,4\n", "--start 2027-01-04", "--unit min, h or d", CLOCK, 5),
        (HEADER + "A,Saw,20,01/04/2027\n", CLOCK, "--month-first", f"{CLOCK} --month-first", 4),
        (HEADER + "A,Saw,20,04/01/2027\n", CLOCK, "--day-first", f"{CLOCK} --day-first", 4),
        ("job,machine,duration (h),due (d)\nA,Saw,25,1\n", "", "with --unit", "--unit h", 1),
        (
            "job,machine,duration,actual_start\nA,Saw,5,2\n",
            *("", "what time it is with --now", "--now 3", 7),
        ),
        (
            "job,machine,duration (workdays)\nA,Saw,2\n",
            *(CLOCK, "add --hours", f"{CLOCK} {HOURS}", 32),
        ),
        (
            "job,machine,duration\nA,Saw,2\n",
            f"--start '2027-01-04 08:00' --unit d {HOURS}",
            "--unit workday",
            f"--start '2027-01-04 08:00' --unit workday {HOURS}",
            32,
        ),
        (
            "job,machine,Čas\nA,Saw,3\n".encode("cp1250"),
            *("--column duration=Čas", "--encoding", "--column duration=Čas --encoding cp1250", 3),
        ),
        (
            HEADER + "A,Saw,1,999\nB,Saw,1,999\nC,Saw,1,999\n",
            *("", "--criterion makespan", "--criterion makespan", 3),
        ),
        (
            json.dumps({"old": [RECORD | {"duration": 1}], "new": [RECORD | {"duration": 2}]}),
            *("", "choose one with --name", "--name new", 2),
        ),
        ("2 2\n1 2\n2 1\n1 2\n1 2\n", "", "--format routes", "--format routes", 3),
        ("1 1\n0 3\n", "--name a", "leave out --name", "", 3),
    ],
    ids=range(14),
)
def test_flags(cli, saved, content, flags, advice, followed, expected):
    saved(content, "shop.txt")
    assert advice in cli("convert", "shop.txt", *shlex.split(flags))[2]
    assert cost(cli, f"shop.txt {followed}") == [expected, expected]


def test_a_further_table_among_several_lists(cli, saved):
    saved(HEADER + "A,Saw,3,0\n", "shop.csv")
    old, new = ([{"machine": "Saw", "start": 0, "end": end}] for end in (1, 2))
    saved(json.dumps({"old": old, "new": new}), "closed.json")
    assert "the key downtime" in cli("solve", "shop.csv", "--downtime", "closed.json")[2]
    saved(json.dumps({"old": old, "downtime": new}), "closed.json")
    assert cost(cli, "shop.csv --downtime closed.json") == [5, 5]


def test_a_further_table_or_a_plan_among_several_sheets(cli, saved):
    saved(HEADER + "A,Saw,3,0\n", "shop.csv")
    book = openpyxl.Workbook()
    for name, end in ("Week 1", 1), ("Week 2", 3):
        sheet = book.create_sheet(name)
        sheet.append(["job", "machine", "start", "end"])
        sheet.append(["A", "Saw", 0, end])
    book.save("both.xlsx")
    assert "a file of its own" in cli("check", "shop.csv", "both.xlsx")[2]
    assert "the name Downtime" in cli("solve", "shop.csv", "--downtime", "both.xlsx")[2]
    book["Week 2"].title = "Downtime"
    book.save("both.xlsx")
    assert cost(cli, "shop.csv --downtime both.xlsx") == [6, 6]
    del book["Week 1"]
    book.save("one.xlsx")
    assert cli("check", "shop.csv", "one.xlsx")[0] == 0


def test_a_timetable_with_other_titles(cli, saved):
    saved(HEADER + "A,Saw,3,0\n", "shop.csv")
    saved("job,machine,Inicio,end\nA,Saw,0,3\n", "plan.csv")
    assert "--schedule-column start=TITLE" in cli("check", "shop.csv", "plan.csv")[2]
    assert cli("check", "shop.csv", "plan.csv", "--schedule-column", "start=Inicio")[0] == 0
