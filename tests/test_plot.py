import math

import pytest
from matplotlib import pyplot

import ijsp
from ijsp import plot

import shops


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_gantt_draws_earliest_and_latest_times_and_due_dates():
    shop = ijsp.Instance(
        shops.two_jobs().jobs, [(6, 8), 7], job_names=[r"$\oops$", "Beam"], name="$x^$"
    )
    ax = plot.gantt(ijsp.Schedule(shop, [0, 1, 0, 1]))
    ax.figure.canvas.draw()
    tasks, _, due_dates, completions = ax.collections

    def corners(collection, index):
        return collection.get_paths()[index].vertices[:4, 0].tolist()

    assert corners(tasks, 3) == [4, 5, 7, 6]
    assert (corners(due_dates, 0), corners(completions, 1)) == ([6, 8, 8, 6], [5, 7, 7, 5])
    assert [text.get_text() for text in ax.texts] == ["0", "0", "1", "1"]


@pytest.mark.parametrize(
    "shop", [ijsp.Instance([[(0, 0)]], [0]), ijsp.Instance([[(3, 1)]] * 2, [-1e9, 1e9])]
)
def test_degenerate_schedules(shop):
    schedule = ijsp.Schedule(shop, shop.task_jobs)
    assert plot.gantt(schedule).get_xlim()[1] < 4
    assert sum(bar.get_height() for bar in plot.histogram(ijsp.simulate(schedule)).patches) == 1000


def test_bounds_that_lie_far_apart_get_a_bar_each():
    shop = ijsp.Instance([[(0, 1, 2)] * 30], [0])
    earliest, latest = plot.gantt(ijsp.Schedule(shop, shop.task_jobs)).collections[:2]
    assert earliest.get_paths()[-1].vertices[:4, 0].tolist() == [29, 30, 30, 29]
    assert latest.get_paths()[-1].vertices[:4, 0].tolist() == [58, 60, 60, 58]


def test_charts():
    result = ijsp.solve(ijsp.load("i-ft06"), "ga")
    assert (
        plot.histogram(ijsp.simulate(result.schedule, predicted=12.5)).lines[0].get_xdata()[0]
        == 12.5
    )
    assert plot.convergence(result).lines[0].get_ydata()[-1] == result.predicted
    ax = pyplot.figure().add_subplot()
    assert plot.box_plot({"a": [1, 2, math.inf], "b": [3]}, ax) is ax
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a\n(1 not finite)", "b"]
