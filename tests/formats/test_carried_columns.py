"""Columns that mean nothing to us, from the tables to the plans."""

import csv
import datetime

import openpyxl
import pytest

import ijsp

pytestmark = pytest.mark.filterwarnings("ignore::ijsp.Notice")

TASKS = {
    "job": ["A", "A", "A", "B"],
    "step": [10, 20, 20, 10],
    "machine": ["M", "N", "O", "M"],
    "duration": [2, 3, 4, 1],
    "Note": ['=cut; "deburr",\nwash', "old", "new", "bell\a"],
    "Drawing": ["D1", "", "", "D2"],
    "Empty": [None] * 4,
}
ORDERS = {
    "job": ["B", "A"],
    "due": [3, 9],
    "Customer": ["Müller", "Acme"],
    "Note": [1.0, 2.5],
    "Start": [datetime.datetime(2027, 1, 4), "soon"],
    "Machine ID": ["x", "y"],
    "End Date": ["31/31/2027", ""],
}
#: For the tasks B 10, A 10 and A 20.
CARRIED = {
    "Customer": ["Müller", "Acme", "Acme"],
    "Note": ["1", "2.5", "2.5"],
    "jobs.Start": ["2027-01-04", "soon", "soon"],
    "Machine ID": ["x", "y", "y"],
    "End Date": ["31/31/2027", "", ""],
    "tasks.Note": ["bell", '=cut; "deburr",\nwash', "old | new"],
    "Drawing": ["D2", "D1", ""],
}


@pytest.fixture(params=[{}, {"start": "2027-01-04 08:00", "unit": "h"}], ids=["plain", "dates"])
def plan(request):
    return ijsp.Schedule(ijsp.read(TASKS, jobs=ORDERS, **request.param), [1, 0, 0])


def test_carried_columns_do_not_count_for_equality(plan):
    assert plan.instance == plan.instance._replace(job_columns=(), task_columns=())
    assert plan.instance.crisp()._task_columns == plan.instance._task_columns


def test_the_schedules_columns_have_them(plan):
    assert list(plan.columns().items())[-len(CARRIED) :] == list(CARRIED.items())


def test_the_csv_file_has_them(plan, tmp_path):
    ijsp.write_schedule(plan, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    # An apostrophe keeps a spreadsheet from taking a text for a formula.
    assert {title: [row[title].lstrip("'") for row in rows] for title in CARRIED} == CARRIED


def test_each_sheet_of_the_workbook_has_them(plan, tmp_path):
    ijsp.write_schedule(plan, tmp_path / "plan.xlsx")
    tasks, queues, jobs = (
        {
            title: [cell or "" for cell in cells]
            for title, *cells in sheet.iter_cols(values_only=True)
        }
        for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[:3]
    )
    assert {title: tasks[title] for title in CARRIED} == CARRIED
    assert queues["Customer"] == CARRIED["Customer"]
    assert (jobs["Customer"], jobs["Drawing"]) == (["Acme", "Müller"], ["D1", "D2"])
    assert "tasks.Note" not in jobs


@pytest.mark.filterwarnings("error::ijsp.Notice")
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_plan_reads_back_in_silence(suffix, tmp_path):
    with pytest.warns(ijsp.Notice):
        shop = ijsp.read(TASKS, jobs=ORDERS, start="2027-01-04 08:00", unit="h")
    plan = ijsp.Schedule(shop, [1, 0, 0])
    ijsp.write_schedule(plan, tmp_path / f"plan.{suffix}")
    assert ijsp.read_schedule(tmp_path / f"plan.{suffix}", shop) == plan
    assert ijsp.read_schedule(plan.columns(), shop) == plan
