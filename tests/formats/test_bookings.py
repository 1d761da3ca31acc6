"""A table of actuals, and what the quantity done leaves of a task."""

import pytest
from short_tables import frame, notices, read

import ijsp
from ijsp._model import progress

#: Step 20 of job A takes 4 + 10 × 2 = 24.
TASKS = "job,step,machine,setup,per_piece,quantity / A,10,M,0,1,10 / A,20,N,4,2,10 / B,10,M,1,1,1"
HEADER = "job,step,status,actual_start,actual_end,quantity_done / A,10,done,0,10,10"
quiet = pytest.mark.filterwarnings("ignore::ijsp.Notice")


def left(shop, task=1):
    """Of a running task, or of a paused one."""
    return progress.time_left(shop._data).get(task, shop.durations[task]).tolist()


@quiet
@pytest.mark.parametrize(
    ("row", "now", "expected"),
    [
        ("running,10,,3", 12, 14),
        ("running,10,,3", 90, 14),
        ("running,,,3", 12, 14),
        ("paused,10,11,3", 12, 14),
        (",,,3", 12, 14),
        ("running,10,,12", 12, 0),
        ("running,10,,0", 11, 23),  # in its set-up
        ("running,10,,0", 30, 20),  # every piece is still to do
        ("running,10,,", 30, 4),
    ],
)
def test_the_quantity_done_tells_what_is_left(row, now, expected):
    shop = read(TASKS, actuals=f"{HEADER} / A,20,{row}", now=now)
    assert left(shop) == [expected] * 2


def test_what_is_left_has_the_spread_and_the_efficiency():
    actuals, machines = f"{HEADER} / A,20,running,10,,5", "machine,efficiency / N,50"
    assert left(read(TASKS, actuals=actuals, machines=machines, now=12, spread=(0.1, 0.5))) == [
        18,
        30,
    ]


def test_a_remaining_time_counts_for_more_than_the_quantity():
    actuals = "job,step,actual_start,quantity_done,remaining / A,10,0,5,1"
    assert left(read(TASKS, actuals=actuals, now=2), 0) == [1, 1]


def test_the_quantity_done_divides_a_whole_duration():
    tasks = "job,machine,duration,quantity,actual_start,quantity_done / A,M,8,4,0,3"
    assert left(read(tasks, now=1), 0) == [2, 2]


@quiet
def test_a_task_with_all_its_pieces_is_done():
    shop = read(TASKS, actuals="job,step,quantity_done / A,10,10", now=5)
    assert shop._features.actuals[0].tolist() == [5, 5]


def test_a_table_of_actuals_equals_the_same_columns_among_the_tasks():
    own = (
        "job,step,machine,duration,actual_start,actual_end"
        " / A,10,M,2,0,3 / A,20,N,5,3, / B,10,M,1,,"
    )
    tasks = "job,step,machine,duration / A,10,M,2 / A,20,N,5 / B,10,M,1"
    for actuals in (
        "job,step,actual_start,actual_end / A,0020,3, / A,OP10,0,3",
        "job,actual_machine,actual_start,actual_end / A,N,3, / A,M,0,3",
    ):
        assert read(tasks, actuals=actuals, now=4) == read(own, now=4)
    assert read(tasks, actuals="job,step,status") == read(tasks)


def test_steps_before_the_current_one_are_done():
    shop, said = notices(TASKS, actuals="job,step,actual_start / A,20,7", now=9)
    assert (shop._features.actuals[0].tolist(), left(shop)) == ([7, 7], [22, 22])
    assert "steps without a row count as done" in said


def test_finished_work_of_other_orders_is_passed_over():
    shop, said = notices(TASKS, actuals=f"{HEADER} / Z,10,done,0,4,1", now=10)
    assert shop == read(TASKS, actuals=HEADER, now=10)
    assert "'Z' (row 1)" in said


@quiet
def test_a_cancelled_order_keeps_its_running_task():
    orders = "job,status / A,cancelled / B,open"
    shop = read(TASKS, jobs=orders, actuals="job,step,actual_start / A,10,0", now=1)
    assert shop.jobs == (((0, 10, 10),), ((0, 2, 2),))


def test_an_end_that_is_only_a_day_is_before_the_next_start_and_before_now():
    actuals = (
        "job,step,status,actual_start,actual_end / A,10,done,,2027-03-01"
        " / A,20,running,2027-03-01 10:00, / B,10,done,,2027-03-01"
    )
    shop = read(TASKS, actuals=actuals, start="2027-03-01 08:00", unit="h", now="2027-03-01 12:00")
    assert shop._features.actuals[[0, 2], 1].tolist() == [2, 4]


@quiet
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Z,10,running,0,,", "row 1: there is no job 'Z'"),
        ("A,30,running,0,,", "row 1: the job has no step '30'; its steps are 10, 20"),
        ("A,10,done,0,9,10", "row 1: this job and step stand on row 0 too"),
        ("A,20,running,10,,-1", "row 1: the quantity done -1 is negative"),
        ("A,20,running,99,,", "row 1: the actual time 99 is after now"),
    ],
)
def test_refusals_name_the_table_and_the_row(rows, message):
    with pytest.raises(ijsp.InputError, match=f"^the data frame of actuals: {message}"):
        read(TASKS, actuals=f"{HEADER} / {rows}", now=20)


def test_steps_are_not_matched_to_tasks_that_have_none():
    tasks, actuals = (
        frame("job,machine,duration / A,M,1 / A,N,1"),
        frame("job,step,status / A,1,done"),
    )
    with pytest.raises(ijsp.InputError, match="no steps of their own"):
        ijsp.read(tasks, actuals=actuals)


@quiet
def test_actuals_may_be_a_header_alone(saved):
    empty = saved("Work Order,Op No,Status,Qty Complete,Actual Start,Machine\n", "wip.csv")
    assert ijsp.read(frame(TASKS), actuals=empty) == read(TASKS)
