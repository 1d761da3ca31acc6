"""Dates and time spans are never taken for plain numbers."""

import datetime

import numpy as np
import pytest

import ijsp
from ijsp import plot

SHOP = ijsp.Instance([[(0, 1)]], [1])
PLAN = ijsp.Schedule(SHOP, [0])
USES = {
    "due date": lambda v: ijsp.Instance([[(0, 1)]], [v]),
    "due dates": lambda v: ijsp.Instance([[(0, 1)]], np.array([v])),
    "due pairs": lambda v: ijsp.Instance([[(0, 1)]], [np.array([v, v])]),
    "duration": lambda v: ijsp.Instance([[(0, v)]], [1]),
    "bound": lambda v: ijsp.Instance([[(0, 0, v)]], [1]),
    "tasks": lambda v: ijsp.Instance(np.array([[[v, v]]]), [1]),
    "records": lambda v: ijsp.Instance([np.rec.fromarrays([[0], [v]])], [1]),
    "weights": lambda v: ijsp.Instance([[(0, 1)]], [1], np.array([v])),
    "releases": lambda v: ijsp.Instance([[(0, 1)]], [1], release_dates=np.array([v])),
    "interval": lambda v: ijsp.Interval(v, v),
    "times": lambda v: ijsp.check_times(SHOP, [[0.0, 0.0]], np.array([[v, v]])),
    "mixed times": lambda v: ijsp.check_times(SHOP, [[0.0, 0.0]], [[1.0, v]]),
    "sequence": lambda v: ijsp.Schedule(SHOP, np.array([v - v])),
    "batch": lambda v: ijsp.Evaluator(SHOP).evaluate_batch(np.array([[v - v]])),
    "limit": lambda v: ijsp.solve(SHOP, time_limit=v),
    "prediction": lambda v: ijsp.simulate(PLAN, predicted=v),
    "sample": lambda v: plot.box_plot({"a": np.array([v])}),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    "value",
    [
        np.timedelta64(1, "ns"),
        np.timedelta64(1, "h"),
        np.datetime64(1, "ns"),
        np.datetime64("2031-03-04"),
        datetime.timedelta(hours=1),
        datetime.datetime(2031, 3, 4),
    ],
    ids=repr,
)
def test_they_are_refused(use, value):
    with pytest.raises(ijsp.InputError):
        USES[use](value)


def test_the_advised_conversion_gives_hours():
    dates, start = np.array(["2031-03-04"], dtype="datetime64[ns]"), np.datetime64("2031-03-03")
    with pytest.raises(ijsp.InputError, match=r'\(dates - start\) / np.timedelta64\(1, "h"\)'):
        ijsp.Instance([[(0, 1)]], dates)
    hours = (dates - start) / np.timedelta64(1, "h")
    assert ijsp.Instance([[(0, 1)]], hours).due_dates[0, 0] == 24
