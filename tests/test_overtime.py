"""Overtime as a user gives it. test_calendars.py holds it against the oracle."""

import datetime as dt
import pickle

import numpy as np
import pytest

import ijsp

FRIDAY = {"start": "2027-03-05 08:00", "unit": "h", "hours": "Mon-Fri 8-16"}
SATURDAY = "2027-03-06 08:00-12:00"


def ends(shop):
    plan = ijsp.Schedule(shop, shop.task_jobs)
    plan.check()
    return [str(end)[5:16] for end in shop.dates(plan.ends[:, 1])]


@pytest.mark.parametrize(("unit", "hour"), [("h", 1), ("min", 60), ("d", 1 / 24)])
@pytest.mark.parametrize(
    ("options", "end"),
    [
        ({"overtime": SATURDAY}, "03-06T12:00"),
        ({"overtime": "Sat 6 Mar 2027 8am-10am, 10:20-12:20"}, "03-06T12:20"),
        ({"overtime": ["2027-03-05 15:00-17:10", "2027-03-06 22-6"]}, "03-07T00:50"),
        ({"overtime": "2027-03-05 16:00..2027-03-07 12:00"}, "03-05T20:00"),
        (
            {"overtime": {0: [(dt.datetime(2027, 3, 7), np.datetime64("2027-03-07T01"))]}},
            "03-08T11:00",
        ),
        ({"overtime": "2027-03-08 9-13", "holidays": "2027-03-08"}, "03-08T13:00"),
        ({"overtime": "2027-03-05 9-10", "holidays": "2027-03-05", "hours": None}, "03-06T11:00"),
        (
            {"overtime": SATURDAY, "downtime": {0: [("2027-03-06 09:00", "2027-03-06")]}},
            "03-08T11:00",
        ),
    ],
)
def test_each_form(options, end, unit, hour):
    assert ends(ijsp.Instance([[(0, 12 * hour)]], **FRIDAY | options | {"unit": unit})) == [end]


def test_it_holds_in_scenarios_of_any_length(path):
    closed = {0: [("2027-03-15 00:00", "2027-03-15 09:00")]}
    shop = ijsp.Instance([[(0, 1)]], **FRIDAY, overtime=SATURDAY, downtime=closed)
    # Four hours are gained and one is lost, so 11 hours stand for the first Friday.
    costs = ijsp.simulate(ijsp.Schedule(shop, [0]), ([[12], [4011], [4011.5]], [[0]] * 3)).costs
    assert costs.tolist() == [28, 100 * 168 + 8, 100 * 168 + 72.5]


def test_it_adds_one_saturday_and_not_the_last(cli, root):
    flags = ["--start", "2027-03-01 08:00", "--unit", "h", "--hours", "Mon-Fri 8-16"]
    flags += ["--now", "2027-03-01 08:00", "--gantt", "g.png", "--overtime", SATURDAY]
    words = "solve", root / "tests" / "samples" / "cases" / "saturday.csv", *flags
    code, out, err = cli(*words)
    assert (code, err, "Mill: 8 h left" in out) == (0, "", True)
    assert "Sat 2027-03-06 08:00 to 12:00 on all machines" in out
    assert "Mill: 5 h left" in cli(*words, "--overtime", "Mill=2027-02-27 8-11")[1]


def test_a_work_centre_has_it_on_all_its_machines(tmp_path):
    tasks = {"job": ["A", "B"], "machine": ["Saw", "Jet"], "duration": [12, 12]}
    centres, overtime = {"machine": ["Saw"], "count": [2]}, f"Saw={SATURDAY}"
    shop = ijsp.read(tasks, machines=centres, **FRIDAY, overtime=overtime)
    assert ends(shop) == ["03-06T12:00", "03-08T12:00"]
    ijsp.write(ijsp.read(tasks, **FRIDAY, overtime=overtime), tmp_path / "shop.json")
    assert ijsp.read(tmp_path / "shop.json", machines=centres) == shop
    assert pickle.loads(pickle.dumps(shop)) == shop != ijsp.read(tasks, machines=centres, **FRIDAY)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overtime": "2027-03-06"}, "needs a date and times of day"),
        ({"overtime": "2027-03-06..2027-03-07"}, "needs a date and times of day"),
        ({"overtime": [(1, 2)]}, "each end of overtime must be a date"),
        ({"overtime": [7]}, "needs a date and times of day"),
        ({"overtime": "Sat 8-12"}, "the day of overtime must be a date"),
        ({"overtime": "2027-03-06 8-1"}, "08:00-13:00 or 08:00-01:00"),
        ({"overtime": "2027-03-06 12:00..2027-03-06 08:00"}, "must end after it begins"),
        ({"overtime": f"Oven={SATURDAY}"}, "overtime: there is no machine 'Oven'"),
        ({"overtime": "2207-03-06 8-12"}, "within 30 years of the start; 2207-03-06"),
        ({"overtime": SATURDAY, "hours": None}, "needs working hours or holidays"),
        ({"overtime": SATURDAY, "hours": None, "start": None}, "dates need a start"),
    ],
)
def test_faults(options, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.Instance([[(0, 1)]], **FRIDAY | options)
