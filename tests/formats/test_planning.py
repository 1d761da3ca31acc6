"""A planner's day from tables: dates, orders, actuals, and the plan that comes out."""

import csv
import datetime as dt
import json

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import ijsp

MONDAY = {"start": "2027-01-04 08:00", "unit": "h"}
CLOCK = MONDAY | {"hours": "Mon-Fri 08:00-12:00,13:00-17:00", "holidays": "2027-01-06"}
FLAGS = [word for name, value in CLOCK.items() for word in (f"--{name}", value)]
NOON = "2027-01-04 12:00"


@pytest.fixture
def day(root):
    return {path.stem: path for path in (root / "examples" / "planner").glob("*.csv")}


@pytest.fixture
def noon(day):
    return ijsp.read(day["noon"], jobs=day["noon-orders"], now=NOON, **CLOCK)


def table(*dates):
    return "job,machine,duration,due\n" + "".join(
        f"J{i},Saw,1:30,{d}\n" for i, d in enumerate(dates)
    )


@pytest.mark.parametrize(
    ("dates", "options", "hours"),
    [
        (["2027-01-04", "20270105", "04.01.2027", "12"], {}, [16, 40, 16, 12]),
        (["1/4/2027 2:30 PM", "1/13/2027"], {}, [6.5, 232]),
        (["4/1/2027", "13/1/2027"], {}, [16, 232]),
        (["1/5/2027"], {"day_first": False}, [40]),
        (["5/1/2027"], {"day_first": True}, [40]),
        (["1/1/2027"], {}, [-56]),
    ],
)
def test_dates_in_a_table(saved, dates, options, hours):
    shop = ijsp.read(saved(table(*dates)), **MONDAY, **options)
    assert (shop.due_dates[:, 0].tolist(), set(shop.durations.flat)) == (hours, {1.5})


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            table("2027-01-05", "1/4/2027"),
            {},
            "line 3, column due: .* --day-first or --month-first",
        ),
        (table("13/1/2027", "1/13/2027"), {}, "has the day first, but '1/13/2027' the month"),
        (table("13/1/2027"), {"day_first": False}, "line 2, column due: .* has no month 13"),
        (table("14:00"), {}, "line 2, column due: '14:00' .* does not fit here"),
        (table("2027-01-05"), {"start": None}, "line 2, column due: .* --start"),
        ("job,machine,duration,Arrival\nA,Saw,1,1/4/2027\n", {}, "line 2: .* --day-first"),
        ("job,machine,duration\nA,Saw,1\n", {"unit": None}, "a start needs a unit"),
    ],
)
def test_doubtful_dates_are_refused(saved, text, options, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(text), **MONDAY | options)


def test_a_spreadsheets_day_numbers_get_a_notice(saved):
    with pytest.warns(ijsp.Notice, match="look like a spreadsheet's days, such as 46392.5"):
        ijsp.read(saved(table("46392.5", "46391")), **MONDAY)


def test_a_title_gives_the_unit_or_is_converted_to_it(saved):
    path = saved("job,machine,duration (min),due\nA,Saw,90,2027-01-04 10:00\n")
    for unit, times in (None, [90, 120]), ("h", [1.5, 2]):
        shop = ijsp.read(path, start=MONDAY["start"], unit=unit)
        assert [shop.durations[0, 0], shop.due_dates[0, 0]] == times


@pytest.mark.filterwarnings("ignore:columns read by a guess")
def test_a_whole_day_in_one_workbook(tmp_path):
    sheets = {
        "Orders": [
            ["Order", "Due date"],
            [1001, dt.date(2027, 1, 5)],
            [1002, dt.datetime(2027, 1, 5, 9)],
        ],
        "Routings": [
            ["Order", "Step", "Machine", "Duration"],
            [1001, "OP20", "Saw", dt.time(1, 30)],
            [1001, "OP10", "Oven", dt.timedelta(hours=26)],
            [1002, "OP10", "Saw", 2],
        ],
        "Machines": [["Machine", "Count", "Hours"], ["Saw", 2, None], ["Oven", 1, "24/7"]],
        "Downtime": [
            ["Machine", "Start", "End"],
            ["Saw 1", dt.datetime(2027, 1, 4, 9), dt.datetime(2027, 1, 5)],
            ["Saw 2", dt.datetime(2027, 1, 4, 8), dt.datetime(2027, 1, 4, 11)],
        ],
    }
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "day.xlsx")
    shop = ijsp.read(tmp_path / "day.xlsx", **CLOCK)
    assert (shop.due_dates[:, 0].tolist(), shop.downtime) == ([40, 25], {0: [(1, 16)], 1: [(0, 3)]})
    plan = ijsp.Schedule(shop, [0, 1, 0])
    assert plan.ends[:, 0].tolist() == [26, 27.5, 6]
    assert plan.columns()["step_label"] == ["OP10", "OP10", "OP20"]


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ("A,1\nB,2\nC,3", "orders.csv: line 4: the order 'C' has no tasks"),
        ("A,1", "orders.csv: there is no row for the tasks' job 'B' .line 3."),
        ("A,1\nB,2\nA,3", "orders.csv: line 4: job 'A' has due 3 here but 1 on line 2"),
        ("A,2\nB,2", "orders.csv: job 'A' .line 2.: its tasks have another due date, 1"),
    ],
)
def test_a_row_without_its_partner_is_named(saved, orders, message):
    tasks = saved("job,machine,duration,due\nA,Saw,1,1\nB,Saw,1,\n")
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(tasks, jobs=saved(f"job,due\n{orders}\n", "orders.csv"))


def test_orders_bring_their_values(saved):
    tasks = saved("job,machine,duration\nA,Saw,1\nB,Saw,1\nB,Mill,1\n")
    orders = saved("job,Plazo,weight,release,family\nB,5,2,1,red\nA,7,3,0,\n", "orders.csv")
    shop = ijsp.read(tasks, jobs=orders, columns={"due": "Plazo"})
    values = shop.due_dates[:, 0], shop.weights, shop.release_dates
    assert np.array(values).tolist() == [[7, 5], [3, 2], [0, 1]]
    assert shop.families == ((None,), ("red", "red"))


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_data_frames(day, noon, library):
    dated = ["actual_start", "actual_end"]
    options = {"parse_dates": dated} if library is pd else {"try_parse_dates": True}
    tasks, orders = library.read_csv(day["noon"], **options), library.read_csv(day["noon-orders"])
    assert ijsp.read(tasks, jobs=orders, now=NOON, **CLOCK) == noon
    columns = {
        "job": [7],
        "machine": [["Saw", "Jet"]],
        "duration": [dt.timedelta(hours=2)],
        "due": [dt.datetime(2027, 1, 5)],
    }
    shop = ijsp.read(library.DataFrame(columns), **MONDAY)
    assert (shop.jobs, shop.due_dates[0, 0]) == ((({0: (2, 2), 1: (2, 2)},),), 40)
    with pytest.raises(ijsp.InputError, match="the data frame: row 1, column duration: .* empty"):
        ijsp.read(library.DataFrame({"job": [1, 2], "machine": [1, 1], "duration": [1.0, None]}))

    plan = ijsp.solve(noon).schedule
    frame = library.DataFrame(plan.columns())
    assert frame["earliest_start"][0] == dt.datetime(2027, 1, 4, 8)
    assert ijsp.read_schedule(frame, noon) == plan


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,Saw,9,0,\nB,1,Saw,9,2,", r"line 3: .* its machine \(line 2\) is still running"),
        ("A,10,Saw,1,,\nA,20,Jet,1,2,", "line 3: the task has begun, but step 10 of job A before"),
        ("A,1,Saw,1,0,6", "line 2: the actual time 6 is after now, 5"),
        ("A,1,Saw|Jet,1,0,", "line 2: .* on one of 'Saw', 'Jet'"),
        ("A,1,Saw,1,0,\nA,1,Jet,1,0,", "line 3: the task has actual times on line 2 too"),
    ],
)
def test_contradicting_actuals_are_refused_with_their_rows(saved, rows, message):
    path = saved(f"job,step,machine,duration,actual_start,actual_end\n{rows}\n")
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(path, now=5)


@pytest.mark.filterwarnings("ignore:running past the longest duration")
def test_actuals_among_alternatives(saved):
    header = "job,step,machine,duration,actual_start,actual_end,actual_machine\n"
    rows = (
        "A,1,Saw,1,,,\nA,1,Jet,1,0,9,\nB,1,Saw|Jet,1,1,2,Saw\nC,1,Lathe 1,1,0,,\nD,1,Lathe,1,0,3,\n"
    )
    path, machines = saved(header + rows), saved("machine,count\nLathe,2\n", "machines.csv")
    shop = ijsp.read(path, now=9, machines=machines)
    assert list(map(shop.machine_name, shop.machines)) == ["Jet", "Saw", "Lathe 1", "Lathe 2"]
    with pytest.raises(ijsp.InputError, match="line 3 has an actual start, .* --now"):
        ijsp.read(path)


def test_instances_keep_their_clock(day, noon, tmp_path):
    ijsp.write(noon, tmp_path / "noon.json")
    again = ijsp.read(tmp_path / "noon.json")
    assert (again, again.start, again.unit, again.now) == (noon, dt.datetime(2027, 1, 4, 8), "h", 4)
    with pytest.raises(ijsp.InputError, match="cannot hold downtime or hours"):
        ijsp.write(noon, tmp_path / "noon.csv")
    with pytest.raises(ijsp.InputError, match="has its own start"):
        ijsp.read(tmp_path / "noon.json", start="2027-01-05")
    shop = ijsp.read(day["noon"], jobs=day["noon-orders"], now=NOON, **MONDAY)
    for name in "shop.csv", "shop.json":
        ijsp.write(shop, tmp_path / name)
        again = ijsp.read(tmp_path / name)
        assert again == shop
        assert set(ijsp.solve(again).schedule.columns()["step_label"]) == {"10", "20", "30"}


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("clock", [{}, CLOCK, MONDAY | {"unit": "s"}], ids=["plain", "h", "s"])
def test_plans_read_back(tmp_path, suffix, clock):
    jobs = [[(0, 1 / 7, 16), (1, 0)], [(1, 0.123456), (0, 16)], [(0, 0)]]
    shop = ijsp.Instance(jobs, [1, None, 3], job_names=["=1+1", "007", "2027-01-04"], **clock)
    plan = ijsp.Schedule(shop, [2, 0, 1, 1, 0])
    ijsp.write_schedule(plan, tmp_path / f"plan.{suffix}")
    assert ijsp.read_schedule(tmp_path / f"plan.{suffix}", shop) == plan


def test_the_workbook(noon, tmp_path):
    plan = ijsp.solve(noon).schedule
    ijsp.write_schedule(plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    tasks, queues, jobs = (
        [dict(zip(next(s.values), r, strict=True)) for r in list(s.values)[1:]]
        for s in book.worksheets[:3]
    )
    assert (len(tasks), tasks[0]["step_label"], tasks[0]["latest_start"]) == (
        13,
        "10",
        dt.datetime(2027, 1, 4, 8),
    )
    mill = [(row["turn"], row["job"]) for row in queues if row["machine"] == "Mill"]
    assert mill[:2] == [(1, "Gearbox"), (2, "Rush")]
    late = [row["late_probability"] for row in jobs]
    assert late == ijsp.simulate(plan).late_probabilities.tolist()
    assert all(row["earliest_end"] <= row["done_95"] <= row["latest_end"] for row in jobs)


def test_the_date_that_holds_in_95_percent(tmp_path):
    shop = ijsp.Instance([[(0, 0, 100)]], **MONDAY | {"unit": "min"})
    runs = ijsp.simulate(plan := ijsp.Schedule(shop, [0]), 100_000)
    assert (runs.costs <= runs.completion_quantile(0.95)[0]).mean() == 0.95
    ijsp.write_schedule(plan, tmp_path / "plan.csv", simulation=runs)
    (row,) = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert row["job_done_95"] in ("2027-01-04 09:35", "2027-01-04 09:36")


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_the_morning_and_noon(cli, day, suffix):
    morning, plan = (day["morning"], "--jobs", day["orders"], *FLAGS), f"plan.{suffix}"
    code, out, err = cli("solve", *morning, "-o", plan)
    assert (code, err, "95% done by" in out, "2027-01-05 " in out) == (0, "", True, True)
    assert cli("check", *morning, plan)[::2] == (0, "")

    later = day["noon"], "--jobs", day["noon-orders"], *FLAGS, "--now", NOON, "--warm-start", plan
    code, out, err = cli("solve", *later, "--json", "-o", f"noon.{suffix}", "--gantt", "noon.png")
    found = json.loads(out)
    assert (code, err, sum(found["cost"]) < sum(found["warm_start_cost"])) == (0, "", True)
    assert found["moved"] == 0  # the rush order only comes between the others
    assert cli("check", *later[:-2], f"noon.{suffix}")[::2] == (0, "")
    assert "old order" in cli("solve", *later)[1]


def test_a_bundled_shop_takes_a_clock(cli):
    out = cli("solve", "ft06", "--criterion", "makespan", *FLAGS, "--json")[1]
    # 55 working hours, with a holiday and a weekend among them.
    assert max(job["done_95"] for job in json.loads(out)["jobs"]) == "2027-01-13 16:00"
