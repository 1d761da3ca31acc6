"""Dates, durations and hours have one reading each, whatever holds them."""

import datetime as dt
import json
import random
import re

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import ijsp
from ijsp._model import hours

START = dt.datetime(2027, 1, 4, 8)
MONDAY = {"start": "2027-01-04 08:00", "unit": "h"}
MARCH = {"start": "2027-03-01 08:00", "hours": "Mon-Fri 8-16"}
HOUR = dt.timedelta(hours=1)
DAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
DATE_FORMS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%d. %m. %Y", "%d.%m.%y"),
    *("%d/%m/%Y", "%d-%m-%Y", "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%a %d %B %Y", "%A, %d/%m/%y"),
)
TIME_FORMS = (" %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %H.%M", " %Hh%M", " %I:%M %p", ", %I.%M%p")


@pytest.fixture
def case(root):
    return lambda name: root / "tests" / "samples" / "cases" / name


def end_of(shop):
    return str(shop.dates(ijsp.Schedule(shop, shop.task_jobs).makespan.upper))[:16]


def workbook(path, columns, formats):
    book = openpyxl.Workbook()
    book.active.append(list(columns))
    for row in zip(*columns.values(), strict=True):
        book.active.append(row)
    for title, cells in zip(columns, book.active.columns, strict=True):
        for cell in cells[1:] if title in formats else ():
            cell.number_format = formats[title]
    book.save(path)
    return path


def spelt_time(rng, minute):
    time = START.replace(hour=0) + dt.timedelta(minutes=minute)
    return time.strftime(rng.choice(["%H:%M", "%H.%M", "%Hh%M", "%I:%M %p", "%I:%M%p"]))


@pytest.mark.filterwarnings("ignore:among dates with a time of day")
@pytest.mark.parametrize("seed", range(24))
def test_every_form_and_container_gives_one_instance(saved, tmp_path, seed):
    rng, has_time, count = random.Random(seed), seed % 2, 6
    days = [dt.datetime(2027, 1, 5) + dt.timedelta(rng.randrange(700)) for _ in range(count)]
    # The first date stays at midnight, and the second has a time if any has.
    minutes = [0, *(rng.randrange(1, 1440) * has_time for _ in days[1:])]
    due = [day + dt.timedelta(minutes=minute) for day, minute in zip(days, minutes, strict=True)]
    lengths = [dt.timedelta(minutes=15 * rng.randrange(1, 200)) for _ in days]
    # Two parts with a break between them. The second may lie in the next day.
    first = rng.randrange(13 * 60, 23 * 60)
    bounds = first, 1440 + rng.randrange(60), 1440 + rng.randrange(90, 120), 1440 + 360
    bounds = sorted(rng.sample(range(1440), 4)) if seed % 3 else bounds
    week = range(rng.randrange(3), rng.randrange(4, 7))
    edges = [(day * 1440 + bound - 480) / 60 for day in week for bound in bounds]

    def clock():
        names = rng.choice([f"{DAYS[week[0]]}-{DAYS[week[-1]]}", ",".join(DAYS[d] for d in week)])
        a, b, c, d = (spelt_time(rng, bound) for bound in bounds)
        text = f"{names} {a}-{b}, {c} to {d}"
        start = rng.choice([START, np.datetime64(START), pd.Timestamp(START), "4 Jan 2027 8am"])
        return {"start": start, "unit": "h", "hours": re.sub(r"\b(1[012])[:.]", r"\1h", text)}

    names = [f"J{job}" for job in range(count)]
    labels = {"job_names": names, "machine_names": ["Saw"]}
    numbers = [(date - START) / HOUR + 24 * (not has_time) for date in due]
    wanted = ijsp.Instance([[(0, each / HOUR)] for each in lengths], numbers, **labels, **clock())
    periods = wanted._clock.hours[0][1].periods
    assert [(bound - 480) / 60 for period in periods for bound in period] == edges

    def table(durations, dates):
        return {"job": names, "machine": ["Saw"] * count, "duration": durations, "due": dates}

    texts = [d.strftime(rng.choice(DATE_FORMS) + rng.choice(TIME_FORMS) * has_time) for d in due]
    spans = ["{}:{:02}".format(*divmod(each // dt.timedelta(minutes=1), 60)) for each in lengths]
    lines = [";".join(row) for row in zip(*table(spans, texts).values(), strict=True)]
    formats = {
        "duration": rng.choice(["h:mm", "[h]:mm:ss"]),
        "due": rng.choice(["yyyy-mm-dd", '[$-407]d"th" mmm yy']) + " hh:mm" * has_time,
    }
    typed = table(lengths, due)
    sources = [
        saved("\n".join(["job;machine;duration;due", *lines])),
        workbook(tmp_path / "cells.xlsx", typed, formats),
        table(spans, texts),
        table(np.array(lengths, "m8[s]"), np.array(due, "M8[ns]")),
        table(lengths, due if has_time else [date.date() for date in due]),
        pd.DataFrame(typed),
        pl.DataFrame(typed),
    ]
    for source in sources:
        assert ijsp.read(source, day_first=True, **clock()) == wanted
    for dates in np.array(due, "M8[s]"), pd.Series(due), pl.Series(due):
        jobs = [[(0, length)] for length in lengths]
        assert ijsp.Instance(jobs, dates, **labels, **clock()) == wanted
    ijsp.write(wanted, tmp_path / "shop.json")
    assert ijsp.read(tmp_path / "shop.json") == wanted


@pytest.mark.parametrize("seed", range(100))
def test_the_plain_spelling_of_any_hours_reads_back_by_both_rules(seed):
    rng = np.random.default_rng(seed)
    bounds = np.sort(rng.choice(169, 2 * rng.integers(1, 12), replace=False)) * 60
    if seed % 2:
        bounds[0], bounds[-1] = 0, hours.WEEK
    pattern = hours.Hours(tuple(map(tuple, bounds.reshape(-1, 2).tolist())), 7, "")
    assert hours.weekly(str(pattern)) == hours.as_stored(str(pattern)) == pattern


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("Mon-Fri 22-6", "Mon-Fri 22:00-06:00"),
        ("Mon-Fri 9-5pm", "Mon-Fri 09:00-17:00"),
        ("mo-fr 8h-12h, 1pm-5h30 p.m.", "Mon-Fri 08:00-12:00,13:00-17:30"),
        ("Mon-Fri 06:00-02:00", "Mon-Fri 06:00-02:00"),
        ("Mon-Fri 8-12; Mon-Fri 13-17", "Mon-Fri 08:00-12:00,13:00-17:00"),
        ("8-17; Sat-Sun 8-12", "Mon-Fri 08:00-17:00; Sat-Sun 08:00-12:00"),
        ("Sun 22-2,2:30-6", "Mon 02:30-06:00; Sun 22:00-02:00"),
        ("Mon-Tue 6-14,14-22,22-6", "Mon 06:00-24:00; Tue 00:00-24:00; Wed 00:00-06:00"),
        ("0-24", "24/7"),
    ],
)
def test_hours_in_plain_form(text, plain):
    assert str(hours.weekly(text)) == plain


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("Mon-Fri 8-5", "08:00-17:00 or 08:00-05:00"),
        ("Mon-Fri 9:00-5:00", "09:00-17:00 or 09:00-05:00"),
        ("Mon-Fri 8-12,1-5pm", "13:00-17:00 or 01:00-17:00"),
        ("Mon-Fri 8-12,1-5", "13:00-17:00 or 01:00-05:00"),
        ("Mon-Fri 8-12; Mon-Fri 1-5", "13:00-17:00 or 01:00-05:00"),
        ("Mon-Fri 1pm-5", "13:00-17:00 or 13:00-05:00"),
        ("6-6", "06:00-18:00 or 06:00-06:00"),
        ("Mon-Fri 8-17; Fri 7-13", "Fri may be 07:00-13:00 or 07:00-17:00"),
        ("Mon-Fri 22:00-23:45,00:15-06:00", "before 22:00-23:45 or on the day after it"),
    ],
)
def test_hours_with_two_readings_are_refused_with_both(case, text, readings):
    with pytest.raises(ijsp.InputError, match=f"two readings: .*{readings}"):
        ijsp.read(case("long_task.csv"), **MONDAY, hours=text)


@pytest.mark.parametrize(
    ("name", "start", "text", "end"),
    [
        ("long_task", "2027-01-04 08:00", "Mon-Fri 22-6", "2027-01-06T02:00"),
        ("one_task", "2027-01-08 22:00", "Mon-Fri 22:00-02:00,02:30-06:00", "2027-01-09T06:00"),
        ("two_day_task", "2027-01-07 08:00", "Mon-Fri 8-17; Fri 8-13", "2027-01-12T09:00"),
    ],
)
def test_parts_and_clauses_of_hours(case, name, start, text, end):
    assert end_of(ijsp.read(case(f"{name}.csv"), start=start, unit="h", hours=text)) == end


def test_the_rows_of_one_machine_are_clauses(case):
    machines, start = case("weekday_rows_machines.csv"), "2027-01-07 07:00"
    shop = ijsp.read(case("long_task.csv"), machines=machines, start=start, unit="h")
    assert end_of(shop) == "2027-01-08T10:00"


@pytest.mark.parametrize(
    ("name", "due_dates", "durations"),
    [
        ("midnight.csv", [16, 28], [20, 20]),
        ("midnight.xlsx", [16, 28], [20, 20]),
        ("due14h30.csv", [6.5], [10]),
        ("due14dot30.csv", [6.5], [10]),
        ("two_digit_years.csv", [(dt.datetime(2100, 1, 1) - START) / HOUR] * 2, [1, 1]),
        ("over_24h.xlsx", [25, 2], [26.5, 1.5]),
    ],
)
def test_cells(case, name, due_dates, durations):
    shop = ijsp.read(case(name), **MONDAY)
    assert (shop.due_dates[:, 0].tolist(), shop.durations[:, 0].tolist()) == (due_dates, durations)


def test_midnights_in_a_table_of_downtime(case):
    shop = ijsp.read(case("two_tasks.csv"), downtime=case("midnight_downtime.xlsx"), **MONDAY)
    assert ijsp.Schedule(shop, [0, 1]).makespan == (44, 44)


def test_minutes_and_seconds(case):
    assert ijsp.read(case("minutes_seconds.csv")).durations[:, 0].tolist() == [45, 7.5]


def test_offsets_are_converted_to_that_of_the_start(case):
    clock = {"start": "2027-01-04T08:00:00+01:00", "unit": "h"}
    shop = ijsp.read(case("zones.csv"), **clock)
    assert shop.due_dates[:, 0].tolist() == [3, 6]
    assert shop.in_progress("2027-01-04 03:00-05:00", {}).now == 1
    columns = {"job": ["A"], "machine": ["M"], "duration": [1]}
    for hour, due in (10, 3), (0, 16):
        dated = columns | {"due": [dt.datetime(2027, 1, 4, hour, tzinfo=dt.UTC)]}
        for frame in pd.DataFrame(dated), pl.DataFrame(dated):
            assert ijsp.read(frame, **clock).due_dates[0, 0] == due


@pytest.mark.parametrize(
    ("text", "due"),
    [
        ("20270104T1430", 6.5),
        ("14:30 04.01.2027", 6.5),
        ("Mon Jan 4 14:30:00 2027", 6.5),
        ("4th of January 2027 at 2:30 p.m.", 6.5),
        ("2027-Jan-04 14h", 6),
        ("4Jan2027", 16),
        ("2027-01-04 (Mon)", 16),
    ],
)
def test_rarer_forms_of_a_date(text, due):
    assert ijsp.Instance([[(0, 1)]], [text], **MONDAY).due_dates[0, 0] == due


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2027-01-04 14.3", "no valid time of day"),
        ("2027-01-04 14,30", "no valid time of day"),
        ("2027-01-04 24:01", "no valid time of day"),
        ("2027-01-04 noon", "no valid time of day"),
        ("2027-01-04 13:00 am", "no valid time of day"),
        ("Tue 2027-01-04", "2027-01-04 is a Monday"),
        ("Jan 2027", "needs a day, a month and a year"),
        ("4 Jan 14.20", "needs a day, a month and a year"),
        ("2027-01-04.5", "no valid time of day"),
        ("4 Janx 2027", "not a valid date"),
        ("1/4/2027", "1 April or 4 January"),
    ],
)
def test_no_part_of_a_date_is_passed_over(text, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.Instance([[(0, 1)]], [text], **MONDAY)


def test_the_last_day(case):
    with pytest.raises(ijsp.InputError, match="line 2, column due: .* past the year 9999"):
        ijsp.read(case("last_day.csv"), **MONDAY)


def test_a_release_after_the_due_date_gets_a_notice(case):
    with pytest.warns(ijsp.Notice, match="job A is released on 2027-04-01 00:00, which is after"):
        ijsp.read(case("release_after_due.csv"), **MARCH, unit="h")


def test_days_of_24_hours_get_a_notice_and_workdays_do_not(case):
    with pytest.warns(ijsp.Notice, match="1 d is 24 hours of work.* --unit workday"):
        assert end_of(ijsp.read(case("days.csv"), **MARCH)) == "2027-03-08T16:00"
    shop = ijsp.read(case("days.csv"), **MARCH, unit="workday")
    assert (end_of(shop), shop.unit, shop.due_dates[0, 0]) == ("2027-03-02T16:00", "h", 40)


@pytest.mark.parametrize(("unit", "per_hour"), [(None, 1), ("min", 60)])
def test_each_machine_has_its_own_workday(unit, per_hour):
    patterns = ["Mon-Thu 7-16; Fri 7-11", "Mon-Fri 22-2,2:30-6", "Mon-Fri 6-14,14-22,22-6", ""]
    names = list("ABCD")
    tasks = {"job": names, "machine": names, "duration (workdays)": [2] * 4, "family": names}
    shop = ijsp.read(
        tasks | {"wait (d)": [1] * 4},
        machines={"machine": names, "hours": patterns},
        setups={"machine": ["A"], "from": ["A"], "to": ["B"], "duration": [0.5]},
        start=START,
        unit=unit,
    )
    assert (shop.durations[:, 0] / per_hour).tolist() == [16, 15, 48, 48]
    assert (shop.setup_times[0]["A", "B"][0], shop.waits[0][0][0]) == (4 * per_hour, 24 * per_hour)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"due": [3]}, {}, "column due: only work on a machine can be counted in workdays"),
        ({"remaining (h)": [1]}, {}, "only the columns duration, setup and per_piece"),
        ({"duration": ["1:30"]}, {}, "a column in workdays holds plain numbers"),
        ({}, {"hours": None}, "needs working hours"),
    ],
)
def test_workdays_are_refused_where_they_mean_nothing(columns, options, message):
    tasks = {"job": ["A"], "machine": ["M"], "duration": [1]} | columns
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(tasks, **MARCH | options, unit="workday")


def test_workdays_need_a_table(cli):
    flags = "--start", "2027-03-01", "--hours", "8-16", "--unit", "workday"
    assert "for the durations in a table" in cli("solve", "ft06", *flags)[2]
    with pytest.raises(ijsp.InputError, match="for the durations in a table"):
        ijsp.Instance([[(0, 1)]], **MARCH, unit="workday")


def test_the_summary_and_the_stored_file_spell_the_hours_out(cli, saved, case, tmp_path):
    flags = case("two_tasks.csv"), "--start", "2027-01-04", "--unit", "h", "--hours", "mo-fr 8-4pm"
    assert re.search(r"hours +Mon-Fri 08:00-16:00 \(40 h a week\)\n", cli("solve", *flags)[1])
    out = cli("solve", *flags, "--machines", saved("machine,hours\nT,0-24\n"))[1]
    assert re.search(r"hours .*\(40 h a week\) on S\n +24/7 \(168 h a week\) on T\n", out)
    ijsp.write(ijsp.Instance([[(0, 1)]], **MONDAY, hours="mo-fr 8-4pm"), tmp_path / "shop.json")
    assert json.loads((tmp_path / "shop.json").read_text())["hours"] == "Mon-Fri 08:00-16:00"
