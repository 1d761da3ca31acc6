"""What a table says of the past is a fact."""

import re
import warnings

import pytest

import ijsp

MONDAY = {"start": "2027-01-04 08:00", "unit": "h"}
MARCH = {"start": "2027-03-01 08:00", "unit": "h", "hours": "Mon-Fri 8-16"}
FLAGS = [word for name, value in MARCH.items() for word in (f"--{name}", value)]
HEADER = "job,step,machine,duration,status,actual_start,actual_end,remaining\n"


@pytest.fixture
def case(root):
    return lambda name: root / "tests" / "samples" / "cases" / f"{name}.csv"


def completions(shop):
    """Of the best plan, by job."""
    plan = ijsp.solve(shop, threads=1).schedule
    plan.check()
    ends = plan.job_completions[:, 1]
    ends = ends.tolist() if shop.start is None else [str(end)[5:16] for end in shop.dates(ends)]
    return dict(zip(map(shop.job_name, range(shop.num_jobs)), ends, strict=True))


def test_cancelled_and_done_tasks_are_not_planned(case):
    assert completions(ijsp.read(case("status"))) == {"A": 2, "B": 4}


def test_a_task_past_its_upper_bound_is_named(case, cli):
    with pytest.warns(ijsp.Notice, match=r"step 10 of job A \(line 2\); .* a column remaining"):
        ijsp.read(case("overrun"), **MARCH, now="2027-03-01 14:00")
    out = cli("solve", case("overrun"), *FLAGS, "--now", "2027-03-01 14:00")[1]
    assert re.search("running +step 10 of job A on Mill: 0 h left, 2 h past its longest", out)


def test_a_remaining_time(case):
    shop = ijsp.read(case("remaining"), **MONDAY, now="2027-01-04 13:00")
    assert completions(shop) == {"A": "01-04T18:00", "B": "01-04T20:00"}


@pytest.mark.filterwarnings("ignore:a duration of 1 d")
@pytest.mark.parametrize("unit", ["h", "d", "min"])
def test_a_remaining_time_that_just_fills_a_shift(saved, unit):
    path = saved(HEADER + "A,1,Saw,1:00,,2027-02-22 08:20,,2:50\n")
    shop = ijsp.read(path, **MARCH | {"unit": unit}, now="2027-03-01 13:10")
    assert completions(shop) == {"A": "03-01T16:00"}


def test_a_remaining_time_in_workdays(saved):
    path = saved(HEADER + "A,1,Saw,3,,2027-03-01 08:00,,0.5\n")
    shop = ijsp.read(path, **MARCH | {"unit": "workday"}, now="2027-03-01 14:00")
    assert completions(shop) == {"A": "03-02T10:00"}


def test_the_summary_shows_the_time_left(case, cli):
    words = "solve", case("saturday"), *FLAGS, "--now", "2027-03-01 08:00"
    assert "step 10 of job A on Mill: 8 h left\n" in cli(*words)[1]
    assert "step 10 of job A on Mill: 0 h left\n" in cli(*words, "--hours", "Mon-Sat 8-16")[1]


@pytest.mark.filterwarnings("ignore:running past the longest duration")
def test_overlapping_bookings_get_a_notice(case, saved):
    with pytest.warns(ijsp.Notice, match="overlap in the past.*: line 2 and line 3 in one job"):
        shop = ijsp.read(case("overlapping_actuals"), **MARCH, now="2027-03-02 08:00")
    assert completions(shop) == {"A": "03-02T08:00"}
    rows = "A,1,Saw,9,,0,,\nB,1,Saw,1,,2,3,\nC,1,Saw,1,,,,\n"
    with pytest.warns(ijsp.Notice, match="line 2 and line 3 on one machine"):
        assert completions(ijsp.read(saved(HEADER + rows), now=5)) == {"A": 9, "B": 3, "C": 10}


def test_an_end_without_a_start(case):
    # The wait of 72 hours counts from Friday at 15:00.
    with pytest.warns(ijsp.Notice, match="end without a start .*: line 2"):
        shop = ijsp.read(case("end_only"), **MARCH, now="2027-03-01 08:00")
    assert completions(shop) == {"A": "03-01T16:00"}


def test_a_paused_task(case):
    with pytest.warns(ijsp.Notice, match=r"task 0 of job A \(line 2\) has 5 h left"):
        shop = ijsp.read(case("paused"), **MONDAY, now="2027-01-04 10:00")
    assert completions(shop) == {"A": "01-04T16:00", "B": "01-04T11:00"}


@pytest.mark.parametrize(
    ("rows", "ends", "notice"),
    [
        ("A,1,Saw,4,Canceled,,,\nB,1,Saw,1,,,,", {"B": 6}, None),
        ("A,1,Saw,4,,0,1,\nA,2,Jet,4,cancelled,,,\nA,3,Saw,1,,,,", {"A": 6}, None),
        ("A,1,Saw|Jet,4,done,,,\nA,2,Jet,4,,2,,", {"A": 6}, None),
        ("A,1,Saw,4,done,,,\nA,1,Jet,4,done,,,\nA,2,Jet,4,,,,", {"A": 9}, None),
        ("A,1,Saw,4,done,,,\nA,1,Jet,4,done,1,2,", {"A": 2}, None),
        ("A,1,Saw,4,Finished,1,,\nA,2,Saw,4,,3,,", {"A": 7}, None),
        ("A,1,Saw,4,In progress,,,3\nB,1,Saw,1,,,,9", {"A": 8, "B": 9}, None),
        ("A,1,Saw,4,paused,0,1,", {"A": 8}, None),
        ("A,1,Saw,4,paused,,,2", {"A": 7}, None),
        ("A,1,Saw,4,running,0,2,7", {"A": 2}, None),
        ("A,1,Saw,4,done,,,\nB,1,Saw,1,,,,", {"B": 6}, "done but has no actual end .*: line 2"),
        ("A,1,Saw,4,running,,,", {"A": 9}, "is planned in full: line 2"),
        ("A,1,Saw,4,erledigt,,,", {"A": 9}, r"counts as open: 'erledigt' \(line 2\)"),
    ],
)
def test_statuses(saved, rows, ends, notice):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        shop = ijsp.read(saved(HEADER + rows + "\n"), now=5)
    assert completions(shop) == ends
    assert [bool(re.search(notice or "$^", str(n.message))) for n in notices] == [True] * bool(
        notice
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,Saw,4,cancelled,,,", "nothing to plan"),
        ("A,1,Saw,4,cancelled,,,\nA,1,Jet,4,,,,", "line 3: .* cancelled on line 2"),
        ("A,1,Saw,4,,,,\nA,2,Jet,4,done,,,", "line 3: .* give it an end or the status done"),
        ("A,1,Saw,4,paused,0,,\nA,2,Jet,4,,2,,", r"line 3: .*\(line 2\) is paused"),
        ("A,1,Saw,4,,0,,-1", "line 2: the remaining time -1 is negative"),
    ],
)
def test_what_leaves_the_present_in_doubt_is_refused(saved, rows, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.read(saved(HEADER + rows + "\n"), now=5)


def test_a_cancelled_row_still_gives_its_jobs_values_and_names(tmp_path):
    tasks = {
        "job": [0, 0, 1, 2],
        "machine": ["Saw", "Jet", "Oven", "Jet"],
        "duration": [1, 2, 3, 4],
        "due": [7, None, 8, 9],
        "wait": [10, 20, 30, 40],
        "family": list("abcd"),
        "status": ["cancelled", None, "cancelled", None],
    }
    orders, closed = {"job": [0, 1, 2], "weight": [1, 2, 3]}, {"machine": ["Oven"], "start": [0]}
    setups = {"machine": ["Jet"] * 3, "from": ["a", "b", None], "to": ["d"] * 3}
    setups["duration"] = [5, 6, 7]
    shop = ijsp.read(tasks, jobs=orders, downtime=closed | {"end": [1]}, setups=setups)
    assert shop.setup_times == {1: {("b", "d"): (6, 6), (None, "d"): (7, 7)}}
    assert (shop.job_names, shop.jobs, shop.now) == (("0", "2"), (((1, 2, 2),), ((1, 4, 4),)), None)
    assert (shop.due_dates[:, 0].tolist(), shop.weights.tolist()) == ([7, 9], [1, 3])
    assert (shop.families, shop.waits) == ((("b",), ("d",)), (((20, 20),), ((40, 40),)))
    assert ijsp.Schedule(shop, [0, 1]).columns()["step_label"] == ["1", "0"]
    ijsp.write(shop, tmp_path / "shop.json")
    assert ijsp.read(tmp_path / "shop.json") == shop


def test_a_chart_of_work_that_began_before_the_start(case, cli):
    more = "--machines", case("warn_machines"), "--now", "2027-03-01 08:00", "--gantt", "g.png"
    assert cli("solve", case("warn"), *FLAGS, *more)[::2] == (0, "")
