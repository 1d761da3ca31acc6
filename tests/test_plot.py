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


def test_convergence_of_labelled_runs():
    shop = ijsp.load("i-ft06")
    runs = [ijsp.solve(shop, "ga", seed=seed) for seed in range(3)]
    ax = plot.convergence({"_one": runs[0], "$all$": runs})
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_one", r"\$all\$"]
    one, mean = (line.get_xydata().tolist() for line in ax.lines)
    assert one == [[entry.evaluations, entry.value] for entry in runs[0].history]
    assert len(mean) == max(len(run.history) for run in runs)
    for effort, value in mean:
        so_far = [min(e.value for e in run.history if e.evaluations <= effort) for run in runs]
        assert value == pytest.approx(sum(so_far) / 3)
    timed = plot.convergence(runs[0], against="seconds")
    assert timed.lines[0].get_xdata()[-1] == runs[0].history[-1].runtime

    other = ijsp.solve(shop, "ga", criterion="makespan")
    for wrong in {}, {"a": []}, {"a": [3]}, {"a": runs, "b": other}:
        with pytest.raises(ijsp.InputError):
            plot.convergence(wrong)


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


def one_task_each(names, **options):
    shop = ijsp.Instance([[(0, 1)]] * len(names), [2] * len(names), job_names=names, **options)
    return ijsp.Schedule(shop, shop.task_jobs)


def test_the_axis_starts_at_the_first_release(root):
    shop = ijsp.read(root / "tests" / "samples" / "cases" / "unix_times.csv")
    plan = ijsp.Schedule(shop, shop.task_jobs)
    left, right = plot.gantt(plan).get_xlim()
    assert left == 1_800_000_000
    assert plan.makespan.upper < right < left + 2 * (plan.makespan.upper - left)


def test_long_text_ends_in_an_ellipsis_and_the_title_is_clear_of_the_legend():
    ax = plot.gantt(one_task_each(["Housing " * 20, "$" * 90], name="Week " * 50))
    ax.figure.canvas.draw()
    assert [label.get_text()[-1] for label in ax.get_yticklabels()] == ["0", "…", "…"]
    title, legend = ax._left_title.get_window_extent(), ax.get_legend().get_window_extent()
    assert not title.overlaps(legend)
    assert title.x1 < ax.figure.bbox.x1


@pytest.mark.filterwarnings("error")
def test_names_take_a_font_that_has_them_or_get_one_notice():
    # Of matplotlib's own fonts only STIX has the first sign, and no font has the second.
    ax = plot.gantt(one_task_each(["\u24b6", "B"]))
    ax.figure.canvas.draw()
    assert ax.get_yticklabels()[1].get_text() == "job \u24b6"
    with pytest.warns(ijsp.Notice, match="no installed font") as caught:
        plot.gantt(one_task_each(["\U0003fff0", "\U0003fff1x"])).figure.canvas.draw()
    assert len(caught) == 1


def test_a_dense_chart_shows_the_load_and_the_tardiest_jobs():
    shop = ijsp.Instance([[(0, 1), (1, 0.5)]] * 400, [0] * 400)
    ax = plot.gantt(ijsp.Schedule(shop, shop.task_jobs))
    load = ax.images[0].get_array().data
    left, right = ax.get_xlim()
    assert load[[1, 11]].mean(axis=1) * (right - left) == pytest.approx([400, 200])
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert labels[2:] == [f"job {job}" for job in range(375, 400)]


def test_pictures_name_the_criterion_and_leave_out_missing_due_dates():
    shop = ijsp.Instance(shops.two_jobs().jobs, [None, (6, 8)])
    result = ijsp.solve(shop, criterion="flow_time")
    ax = plot.gantt(result.schedule, criterion="flow_time")
    assert ax.get_title("left") == "Schedule: flow time [11, 15]"
    assert len(ax.collections[2].get_paths()) == 1
    assert plot.convergence(result).get_ylabel() == "flow time"
    runs = ijsp.simulate(result.schedule, criterion="late_jobs")
    assert plot.histogram(runs).get_xlabel() == "executed late jobs"

    ax = plot.gantt(ijsp.solve(ijsp.Instance(shop.jobs)).schedule)
    assert ax.get_title("left") == "Schedule: makespan [6, 8]"
    assert [text.get_text() for text in ax.get_legend().texts] == ["job's completion"]


@pytest.mark.parametrize("hours", [None, "Mon-Fri 08:00-16:00"])
def test_a_dated_chart_shows_days_set_ups_and_closed_periods(hours):
    shop = ijsp.Instance(
        [[(0, 10)], [(0, 20)]],
        families=["red", "blue"],
        setup_times={0: {("red", "blue"): 2}},
        downtime={0: [(11, 12)]},
        start="2027-01-04 08:00",
        unit="h",
        hours=hours,
    )
    ax = plot.gantt(ijsp.Schedule(shop, [0, 1]))
    labels = dict(zip(ax.get_xticks(), (t.get_text() for t in ax.get_xticklabels()), strict=True))
    tuesday = next(time for time, label in labels.items() if "Tue 2027-01-05" in label)
    assert tuesday == (24 if hours else 16)
    assert {"set-up", "closed", "95% done by"} <= {
        t.get_text() for t in ax.get_legend().get_texts()
    }
    setup = ax.collections[0].get_paths()[0].vertices[:, 0]
    assert [setup.min(), setup.max()] == ([26, 28] if hours else [10, 13])


def test_a_vendors_overlapping_tasks_get_rows_of_their_own():
    jobs = [[(0, 4)], [(0, 1, 2)], [(1, 1, 2), (0, 1)], [(1, 1)]]
    shop = ijsp.Instance(jobs, vendors=[0], machine_names=["Plater", "Saw"])
    ax = plot.gantt(ijsp.Schedule(shop, shop.task_jobs))
    rows = [path.vertices[:4, 1].mean() for path in ax.collections[0].get_paths()]
    assert rows == pytest.approx([1, 0, 2, 0, 2])
    labels = [(label.get_position()[1], label.get_text()) for label in ax.get_yticklabels()]
    assert labels[:2] == [(0.5, "Plater"), (2, "Saw")]


@pytest.mark.parametrize("count", [3, 200])
def test_a_crews_row_shows_its_work_in_each_bound(count):
    jobs = [[(job % 3, 1, 2)] for job in range(count)]
    shop = ijsp.Instance(jobs, crews={"fitters": 2, "idle": 1}, task_crews=["fitters"] * count)
    ax = plot.gantt(ijsp.Schedule(shop, shop.task_jobs))
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert labels[2:4] == ["machine 2", "fitters (2)"]
    assert labels[4].startswith("job")
    curves = [each for each in ax.collections if len(each.get_paths()) == 1]
    for curve, work in zip(curves, (count, 2 * count), strict=True):
        x, y = curve.get_paths()[0].vertices.T
        area = abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
        assert area / (y.max() - y.min()) == pytest.approx(work / 2)
