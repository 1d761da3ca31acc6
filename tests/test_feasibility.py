"""The checker on precedences, crews and vendors."""

from itertools import permutations

import numpy as np
import pytest

import ijsp
from ijsp import feasibility

import shops


def crew_shop(durations, size):
    """Each job is one task on a machine of its own, and all need the one crew."""
    jobs = [[(machine, *bounds)] for machine, bounds in enumerate(durations)]
    return ijsp.Instance(jobs, crews={"fitters": size}, task_crews=["fitters"] * len(jobs))


def check(shop, starts):
    starts = np.array(starts, float).reshape(shop.num_tasks, -1) * [1, 1]
    ijsp.check_times(shop, starts, starts + shop.durations)


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ([(1, 4), (0, 0)], "job 0 starts at 1 in the lower bound, before its predecessor task 0"),
        ([(3, 4), (0, 0)], "upper bound, but it must wait 2 after task 0 of job 1 ends at 3"),
    ],
)
def test_a_task_waits_for_its_predecessor_in_another_job(starts, message):
    shop = ijsp.Instance(
        [[(0, 1)], [(1, 2, 3)]], waits=[[0], [(1, 2)]], precedences=[((1, 0), (0, 0))]
    )
    check(shop, [(3, 5), (0, 0)])
    with pytest.raises(ijsp.InfeasibleError, match=message):
        check(shop, starts)


def test_only_a_vendors_tasks_may_overlap():
    jobs = [[(0, 4)], [(0, 2)], [(1, 4)], [(1, 2)]]
    check(ijsp.Instance(jobs, vendors=[0]), [0, 1, 0, 4])
    with pytest.raises(ijsp.InfeasibleError, match="on machine 1"):
        check(ijsp.Instance(jobs, vendors=[0]), [0, 1, 0, 1])


@pytest.mark.parametrize("last", [2, 0])
def test_an_overdrawn_crew_is_named_with_the_tasks_that_hold_it(last):
    shop = crew_shop([(4,), (5,), (last,)], 2)
    check(shop, [0, 0, 4])
    message = "job 2 starts at 3.*'fitters' of 2 .* busy with task 0 of job 0, task 0 of job 1"
    with pytest.raises(ijsp.InfeasibleError, match=message):
        check(shop, [0, 0, 3])
    starts, tasks = np.array([0.0, 0, 3]), np.arange(3)
    with pytest.raises(ijsp.InfeasibleError, match=message):
        feasibility.check_execution(shop, starts, starts + shop.durations[:, 0], tasks, tasks, 0)


def test_a_member_is_held_through_a_pause_and_by_a_running_task():
    parts = {"crews": {"c": 1}, "task_crews": ["c", "c"]}
    shop = ijsp.Instance([[(0, 2)], [(1, 1)]], downtime={0: [(1, 5)]}, **parts)
    for each in shop, shop.in_progress(2, {(0, 0): (0, 0, None)}):
        ijsp.check_times(each, [(0, 0), (6, 6)], [(6, 6), (7, 7)])
        with pytest.raises(ijsp.InfeasibleError, match="has no member free"):
            ijsp.check_times(each, [(0, 0), (2, 2)], [(6, 6), (3, 3)])


def test_the_bounds_must_share_one_order_of_serving():
    with pytest.raises(ijsp.InfeasibleError, match="a crew keeps one order in both bounds"):
        check(crew_shop([(1,), (1,)], 1), [(0, 3), (1, 1)])


def test_foreign_bounds_pass_if_and_only_if_some_order_of_serving_fits_them():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(300):
        size = int(rng.integers(1, 4))
        shop = crew_shop(np.sort(rng.integers(0, 4, (size + 2, 2))).tolist(), size)
        starts = np.sort(rng.integers(0, 7, (size + 2, 2)))
        ends = starts + shop.durations
        fits = any(
            all(
                ((ends[list(order[:position])] > starts[task]).sum(axis=0) < size).all()
                for position, task in enumerate(order)
            )
            for order in permutations(range(size + 2))
        )
        if fits:
            check(shop, starts)
        else:
            with pytest.raises(ijsp.InfeasibleError, match="crew 'fitters'"):
                check(shop, starts)
        verdicts.append(fits)
    assert 50 < sum(verdicts) < 250


@pytest.mark.parametrize("seed", range(28))
def test_a_schedules_times_pass_without_its_order_and_none_can_be_earlier(seed):
    shop = shops.whole_shop(seed, 3 + seed % 6, 2 + seed % 4)
    shop = shops.under_way(shop, seed) if seed % 3 == 1 else shop
    schedule = ijsp.Schedule(shop, shops.sequences(shop, 1, seed + 1)[0])
    times, machines = (schedule.starts, schedule.ends), schedule.machines
    ijsp.check_times(shop, *times, machines=machines)
    order = feasibility.placing_order(shop, *times, machines)
    assert (ijsp.Schedule(shop, shop.task_jobs[order], machines=machines).ends <= times[1]).all()
    for task in range(shop.num_tasks):
        earlier = np.array(times)
        earlier[:, task, 0] -= 0.5
        with pytest.raises(ijsp.InfeasibleError):
            feasibility.check_in_order(shop, *earlier, schedule._tasks(), machines)
