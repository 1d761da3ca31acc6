"""The Gantt chart within a window of dates."""

import datetime as dt

import numpy as np
import pytest
from matplotlib import pyplot

import ijsp
from ijsp import plot

# An order a day, from Monday the 1st: it takes 8 to 10 hours, and is due on its day.
DAYS = [f"2027-03-0{day}" for day in range(1, 6)]
SHOP = ijsp.Instance(
    [[(0, 8, 10), (1, 0.8)]] * 5,
    DAYS,
    release_dates=DAYS,
    job_names=[f"ORDER-00{day}" for day in range(1, 6)],
    start="2027-03-01 00:00",
    unit="h",
)
PLAN = ijsp.Schedule(SHOP, SHOP.task_jobs)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def row_labels(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


@pytest.mark.parametrize(
    "window",
    [
        ("2027-03-02", "2027-03-03"),
        (dt.date(2027, 3, 2), "2027-03-04 00:00"),
        [24, np.datetime64("2027-03-03")],
    ],
)
def test_a_window_shows_its_days_with_their_tasks_and_jobs(window):
    ax = plot.gantt(PLAN, window=window)
    assert ax.get_xlim() == (24, 72)
    assert row_labels(ax)[2:] == ["ORDER-002, due 2027-03-02", "ORDER-003, due 2027-03-03"]


def test_tasks_carry_their_name_or_its_end_within_the_window():
    ax = plot.gantt(PLAN, window=("2027-03-02 04:00", "2027-03-02 20:00"))
    assert [text.get_text() for text in ax.texts] == ["ORDER-002", "002"] * 2
    assert [text.get_position()[0] for text in ax.texts[::2]] == [30, 31]  # from 28 to 32 and 34
    assert "narrow tasks leave out “ORDER-”" in ax.get_xlabel()


def test_the_chart_says_what_its_dates_rest_on():
    ax = plot.gantt(PLAN, simulation=ijsp.simulate(PLAN, 20, execution="floor"))
    assert "20 scenarios of independent, uniform durations; a free machine" in ax.get_xlabel()


def test_a_window_of_a_dense_plan_shows_tasks_and_the_costliest_jobs():
    shop = ijsp.Instance([[(0, 1)]] * 400, [0] * 400)
    ax = plot.gantt(ijsp.Schedule(shop, shop.task_jobs), window=(100.5, 140.5))
    assert (len(ax.images), len(ax.collections[0].get_paths())) == (0, 41)
    assert row_labels(ax)[1:] == [f"job {job}, due 0" for job in range(115, 140)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "window", [("2027-03-06", "2027-03-07"), ("2020-01-01", "2020-01-01"), (-1e6, 1e6)]
)
def test_a_window_may_be_closed_empty_or_vast(window):
    shop = ijsp.Instance(
        [[(0, 50, 60)]], ["2027-03-01"], start="2027-03-01", unit="h", hours="Mon-Fri 8-16"
    )
    ax = plot.gantt(ijsp.Schedule(shop, [0]), window=window)
    ax.figure.canvas.draw()
    assert row_labels(ax)[0] == "machine 0"


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ("2027-03-02", "a first and a last time"),
        ((1, 2, 3), "a first and a last time"),
        (((1, 2), 3), "must be a finite number"),
        ((5, 5), "must end after it begins"),
        (("2027-03-03", "2027-03-01"), "must end after it begins"),
        ((0, float("nan")), "must be a finite number"),
        (("soon", 4), "window: 'soon' is neither a date nor a number"),
    ],
)
def test_wrong_windows(window, message):
    with pytest.raises(ijsp.InputError, match=message):
        plot.gantt(PLAN, window=window)


def test_the_flag(cli, tmp_path):
    ijsp.write(SHOP, "shop.json")
    solve = "solve", "shop.json", "-o", "plan.json", "--gantt", "a.svg", "--window"
    assert cli(*solve, "2/3/2027..3/3/2027", "--day-first")[0] == 0
    assert (
        cli("simulate", "shop.json", "plan.json", "--gantt", "b.svg", "--window", "20270304")[0]
        == 0
    )
    for name, days in ("a.svg", [2, 3]), ("b.svg", [4]):
        picture = (tmp_path / name).read_text(encoding="utf-8")
        assert [day for day in range(1, 6) if f"due 2027-03-0{day}" in picture] == days
    assert "name its file with --gantt" in cli("solve", "shop.json", "--window", "0..5")[2]
    assert "dates need a start" in cli("solve", "ft06", "--gantt", "c.png", "--window", DAYS[0])[2]
