"""A status in the table of orders."""

import pytest

import ijsp

TASKS = "job,machine,duration\nA,M,2\nB,M,3\nB,N,1\nC,M,4\n"


def test_a_cancelled_order_is_not_planned(saved):
    orders = saved("job,due,status\nA,2,open\nB,1,Cancelled\nC,6,\n", "orders.csv")
    shop = ijsp.read(saved(TASKS, "tasks.csv"), jobs=orders)
    assert shop.job_names == ("A", "C")
    assert ijsp.solve(shop).cost == (0, 0)


def test_an_order_that_is_done_is_left_out_with_a_notice(saved):
    orders = saved("job,due,status\nA,2,open\nB,1,closed\nC,6,open\n", "orders.csv")
    with pytest.warns(ijsp.Notice, match="order that is done.*line 3"):
        shop = ijsp.read(saved(TASKS, "tasks.csv"), jobs=orders)
    assert shop.job_names == ("A", "C")


def test_the_running_task_of_a_cancelled_order_keeps_its_machine(saved):
    tasks = saved("job,machine,duration,actual_start\nA,M,2,\nB,M,3,0\nB,N,9,\n", "tasks.csv")
    orders = saved("job,due,status\nA,2,open\nB,9,cancelled\n", "orders.csv")
    shop = ijsp.read(tasks, jobs=orders, now=1)
    assert ijsp.solve(shop).schedule.makespan == (5, 5)
