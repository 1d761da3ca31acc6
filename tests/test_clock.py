"""Dates, units, shifts and holidays, from Python."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import ijsp

import oracle
import shops

MONDAY = {"start": "2027-01-04 08:00", "unit": "h"}
WEEKDAYS = "Mon-Fri 08:00-12:00,13:00-17:00"


@pytest.mark.parametrize(
    ("value", "due", "release"),
    [
        ("2027-01-05", 40, 16),
        (dt.date(2027, 1, 5), 40, 16),
        (np.datetime64("2027-01-05"), 40, 16),
        (np.datetime64("2027-01-05", "ns"), 40, 16),
        (pd.Timestamp("2027-01-05"), 40, 16),
        ("05.01.2027", 40, 16),
        ("5 Jan 2027", 40, 16),
        ("20270105", 40, 16),
        ("2027/1/5", 40, 16),
        (dt.datetime(2027, 1, 5), 16, 16),
        ("2027-01-05 00:00", 16, 16),
        ("2027-01-04 24:00", 16, 16),
        ("2027-01-05T14:30:00", 30.5, 30.5),
        ("1/25/2027 2:30 PM", 510.5, 510.5),
        ("Mon 25/01/27 14:30", 510.5, 510.5),
        (pd.Timestamp("2027-01-05 14:30"), 30.5, 30.5),
        (dt.timedelta(minutes=90), 1.5, 1.5),
        ("2027-01-01", -56, 0),
        (7, 7, 7),
    ],
    ids=repr,
)
def test_each_form_of_a_date(value, due, release):
    shop = ijsp.Instance([[(0, 1)]], [value], release_dates=[value], **MONDAY)
    assert (shop.due_dates.tolist(), shop.release_dates[0]) == ([[due, due]], release)


def test_arrays_spans_and_periods():
    days = np.array(["2027-01-04", "NaT"], dtype="datetime64[ns]")
    jobs = [[(0, "1:30", np.timedelta64(2, "h"))], [{0: pd.Timedelta(minutes=20)}]]
    closed = {0: [("2027-01-05", "2027-01-05"), (1, "2027-01-04 10:00")]}
    for due in days, pd.Series(days):
        shop = ijsp.Instance(jobs, due, downtime=closed, **MONDAY)
        assert shop.due_dates[:, 0].tolist() == [16, np.inf]
    assert shop.durations.tolist() == [[1.5, 2], [1 / 3, 1 / 3]]
    assert shop.downtime == {0: [(1, 2), (16, 40)]}
    assert shop.dates([1 / 3]).tolist() == [dt.datetime(2027, 1, 4, 8, 20)]
    noon = shop.in_progress("2027-01-04 12:00", {(0, 0): (0, "2027-01-04 11:30", None)})
    assert ijsp.Schedule(noon, [1, 0]).ends[0].tolist() == [5, 5.5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"due_dates": ["1/4/2027"]}, "due_dates: '1/4/2027' may have the day or the month first"),
        ({"due_dates": ["2027-02-30"]}, "not a valid date"),
        ({"due_dates": ["5 Jan"]}, "needs a day, a month and a year"),
        ({"due_dates": ["27-01-04"]}, "write it in full"),
        ({"due_dates": ["2027-01-05"], "start": None}, "dates need a start and a unit"),
        ({"unit": None}, "a start needs a unit"),
        ({"unit": "moons"}, "unit must be one of"),
        ({"start": "soon"}, "start must be a date"),
        ({"hours": "Mon-Fri"}, "lack the times of a day"),
        ({"hours": "Mon-Fry 8-16"}, "no day of the week in 'mon-fry'"),
        ({"hours": "8-25"}, "past 24:00"),
        ({"hours": "Mon 8:00"}, "cannot be read from '8:00' on"),
        ({"hours": WEEKDAYS, "start": None}, "dates need a start"),
        ({"holidays": "2027-01-06..2027-01-05"}, "must take 1 day to 10 years"),
    ],
)
def test_faults(options, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.Instance([[(0, 1)]], **MONDAY | options)


def test_a_time_zone_is_left_out():
    with pytest.warns(ijsp.Notice, match="time zones are left out"):
        assert ijsp.Instance([[(0, 1)]], ["2027-01-04T10:00+05:00"], **MONDAY).due_dates[0, 0] == 2


@pytest.mark.parametrize(
    ("hours", "holidays", "work", "end"),
    [
        (WEEKDAYS, None, 4, "2027-01-04 12:00"),
        (WEEKDAYS, None, 4.5, "2027-01-04 13:30"),
        (WEEKDAYS, None, 41, "2027-01-11 09:00"),
        (WEEKDAYS, "2027-01-05, 2027-01-07..2027-01-11", 17, "2027-01-12 09:00"),
        (WEEKDAYS, None, 40 * 520, "2036-12-19 17:00"),
        ("Mon-Fri 22:00-06:00", None, 40, "2027-01-09 06:00"),
        ("Sun 10pm-9am; Tue,Thu 8-9", None, 3.5, "2027-01-10 22:30"),
        ("Sat-Mon 8.30-9.30", None, 2.5, "2027-01-10 09:00"),
        ("24/7", [dt.date(2027, 1, 5)], 17, "2027-01-06 01:00"),
        (None, "Jan 4, 2027", 1, "2027-01-05 01:00"),
    ],
)
@pytest.mark.parametrize(("unit", "per_hour"), [("h", 1), ("min", 60), ("d", 1 / 24)])
def test_work_pauses_outside_the_hours(hours, holidays, work, end, unit, per_hour):
    clock = MONDAY | {"unit": unit, "hours": hours, "holidays": holidays}
    shop = ijsp.Instance([[(0, work * per_hour)]], **clock)
    schedule = ijsp.Schedule(shop, [0])
    schedule.check()
    assert shop.dates(schedule.ends)[0, 1] == np.datetime64(end)


@pytest.mark.parametrize("seed", range(8))
def test_shifts_equal_downtime_that_is_written_out(seed):
    """The day and the night shift have no hour in common, so each task may wait for its own."""
    base = shops.random_shop(seed, 8, 2, most_tasks=6)
    parts = base.jobs, base.due_dates, base.weights, base.release_dates
    names = {"machine_names": ["Day", "Night"]}
    shop = ijsp.Instance(*parts, **names, **MONDAY, hours={"Night": "Mon 22-23", "*": "8-16"})
    closed = {
        0: [(24 * day + 8, 24 * day + 24) for day in range(7 * 300)],
        1: [(168 * week - 153, 168 * week + 14) for week in range(300)],
    }
    for row in shop.task_jobs, shops.sequences(shop, 1)[0]:
        wanted = oracle.task_times(ijsp.Instance(*parts, **names, downtime=closed), row, False)
        np.testing.assert_array_equal(ijsp.Schedule(shop, row).ends, wanted[1])


def test_a_task_that_has_run_since_last_week():
    shop = ijsp.Instance([[(0, 10)]], **MONDAY, hours=WEEKDAYS)
    noon = shop.in_progress("2027-01-04 12:00", {(0, 0): (0, "2027-01-01 15:00", None)})
    assert shop.dates(ijsp.Schedule(noon, [0]).ends)[0, 0] == np.datetime64("2027-01-04 17:00")


def test_the_hours_hold_in_scenarios_of_any_length(path):
    plan = ijsp.Schedule(ijsp.Instance([[(0, 1)]], **MONDAY, hours=WEEKDAYS), [0])
    costs = ijsp.simulate(plan, ([[401], [4e7 + 0.5], [1e30]], [[0]] * 3)).costs
    assert costs.tolist() == [10 * 168 + 1, 168e6 + 0.5, pytest.approx(1e30 * 168 / 40)]


@pytest.mark.parametrize("seed", range(6))
def test_exact_and_auto_agree_under_shifts(poor_start, seed):
    base = shops.tiny_shop(seed)
    shop = ijsp.Instance(base.jobs, base.due_dates, **MONDAY, hours=WEEKDAYS, holidays="2027-01-05")
    best = min(ijsp.Schedule(shop, row).tardiness.midpoint for row in oracle.all_schedules(base))
    assert [ijsp.solve(shop, method).predicted for method in ("auto", "exact")] == [best] * 2


@pytest.mark.parametrize(
    "options", [{}, {"criterion": "makespan"}, {"then": "flow_time"}, {"objective": "expected"}]
)
def test_a_large_shop_is_searched_in_open_time_and_judged_by_the_clock(options):
    base = ijsp.generate(60, 8, load=0.9)
    parts = base.jobs, 4 * base.due_dates, base.weights, 4 * base.release_dates
    shop = ijsp.Instance(*parts, start=MONDAY["start"], unit="min", hours=WEEKDAYS)
    result = ijsp.solve(shop, max_evaluations=30_000, **options)
    result.schedule.check()
    assert result.cost == result.history[-1].cost
    assert result.cost.midpoint < result.history[0].cost.midpoint
