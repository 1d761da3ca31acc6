import pickle

import numpy as np
import pytest

import ijsp

import shops


def test_fields():
    schedule = ijsp.Schedule(shops.two_jobs(), [1, 1, 0, 0])
    assert schedule.starts.tolist() == [[5, 7], [8, 12], [0, 0], [4, 6]]
    assert schedule.machine_orders == ((1, 0), (1, 0))
    assert schedule.job_completions.tolist() == [[10, 14], [5, 7]]
    assert schedule.job_tardiness.tolist() == [[2, 8], [0, 0]]
    assert repr(schedule) == "Schedule(tardiness=[2, 8], makespan=[10, 14])"
    clone = pickle.loads(pickle.dumps(schedule))
    assert clone == schedule != ijsp.Schedule(shops.two_jobs(), [0, 1, 0, 1])
    assert not clone.sequence.flags.writeable


def test_a_task_without_duration_takes_its_turn():
    shop = ijsp.Instance([[(0, 5)], [(0, 0)]], [9, 0])
    assert ijsp.Schedule(shop, [0, 1]).tardiness == (5, 5)


def test_job_tardiness_is_exact():
    assert ijsp.Schedule(ijsp.Instance([[(0, 0.7)]], [0.4]), [0]).job_tardiness.tolist() == [
        [0.3, 0.3]
    ]


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ([(1, 1), (4, 6), (6, 9)], None),
        ([(0, 0), (4, 6), (6, 9)], "before the job's release date 1"),
        ([(1, 1), (4, 5), (6, 9)], "task 1 of job 0 starts at 5 in the upper bound, before task 0"),
        ([(1, 1), (4, 6), (5, 9)], "on machine 1, task 0 of job 1 starts at 5 in the lower bound"),
        # Each bound is feasible alone, but they take machine 1 in different orders.
        ([(1, 1), (4, 6), (0, 8)], "on machine 1"),
        ([(1, 1), (4, 6), (10, 9)], "earliest start after its latest"),
    ],
)
def test_check_times(starts, message):
    shop = ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 1)]], [0, 0], release_dates=[1, 0])
    if message is None:
        assert ijsp.check_times(shop, starts, starts + shop.durations) is None
    else:
        with pytest.raises(ijsp.InfeasibleError, match=message):
            ijsp.check_times(shop, starts, starts + shop.durations)


def test_check_times_sees_every_task_that_is_moved_forward():
    shop = shops.random_shop(4, jobs=6, zeros=False)
    schedule = ijsp.Schedule(shop, shop.task_jobs)
    for task in range(shop.num_tasks):
        shift = np.zeros_like(schedule.starts)
        shift[task, 0] = 0.001
        with pytest.raises(ijsp.InfeasibleError):
            ijsp.check_times(shop, schedule.starts - shift, schedule.ends - shift)
        with pytest.raises(ijsp.InfeasibleError, match="but takes"):
            ijsp.check_times(shop, schedule.starts, schedule.ends - shift)


def test_times_under_a_mask_are_not_checked_as_if_they_were_there():
    schedule = ijsp.Schedule(shops.two_jobs(), [0, 0, 1, 1])
    starts = np.ma.masked_equal(schedule.starts, 0)
    with pytest.raises(ijsp.InputError, match="masked entries in starts"):
        ijsp.check_times(schedule.instance, starts, schedule.ends)
