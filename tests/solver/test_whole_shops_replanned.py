"""Warm starts and moved tasks in shops with precedences, crews and vendors."""

import pytest

import ijsp
from ijsp._replanning import matching
from ijsp._replanning.moves import Moves

import oracle
import shops


def carried_over(shop, plan):
    return matching.carried_over(shop, matching.of_schedule(plan))


def test_a_crews_order_tells_schedules_apart_and_a_vendors_does_not():
    jobs = [[(0, 2)], [(1, 2)]]
    with_crew = ijsp.Instance(jobs, crews={"c": 1}, task_crews=["c", "c"])
    at_vendor = ijsp.Instance([jobs[0]] * 2, vendors=[0])
    for shop, count in (with_crew, 2), (at_vendor, 1), (ijsp.Instance(jobs), 1):
        one, other = ijsp.Schedule(shop, [0, 1]), ijsp.Schedule(shop, [1, 0])
        assert len({one, other}) == count
        assert not Moves(one).of(other).any()


@pytest.mark.parametrize("seed", [0, 3, 5, 6])
def test_schedules_are_as_many_as_the_oracles_plans(seed):
    shop = shops.tiny_whole_shop(seed)
    plans = [ijsp.Schedule(shop, row, machines=own) for row, own in oracle.all_plans(shop)]
    assert len(set(plans)) == len(plans)
    assert set(plans) >= {ijsp.Schedule(shop, row) for row in shops.sequences(shop, 20)}


@pytest.mark.parametrize("seed", range(14))
def test_a_plan_that_is_carried_over_keeps_its_order_of_placing(seed):
    shop = shops.whole_shop(seed, 8, 4)
    plan = ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
    assert carried_over(shop, plan) == plan


def test_new_components_go_just_before_their_old_parent():
    old = ijsp.Instance([[(0, 1)]] * 3, job_names=["first", "parent", "last"])
    shop = ijsp.Instance(
        [[(0, 1)]] * 6,
        job_names=["other", "last", "parent", "first", "part", "raw"],
        precedences=[(("raw", 0), ("part", 0)), (("part", 0), ("parent", 0))],
    )
    plan = carried_over(shop, ijsp.Schedule(old, [0, 1, 2]))
    names = list(map(shop.job_name, plan.sequence))
    assert names == ["first", "raw", "part", "parent", "last", "other"]


def test_a_task_is_put_back_along_with_its_predecessors():
    # A crew keeps the order of placing, in which the component comes too late for the old place.
    shop = ijsp.Instance(
        [[(1, 1)], [(0, 1)], [(0, 1)], [(0, 1)]],
        precedences=[((0, 0), (1, 0))],
        crews={"c": 1},
        task_crews=["c", None, None, None],
    )
    old, new = ijsp.Schedule(shop, [0, 1, 2, 3]), ijsp.Schedule(shop, [2, 3, 0, 1])
    assert Moves(old).of(new).tolist() == [False, True, False, False]
    assert Moves(old).undone(new, lambda genes: True, lambda: False) == old


@pytest.mark.parametrize("method", ["auto", "ga"])
@pytest.mark.parametrize("seed", range(7))
def test_a_warm_start_is_never_worsened(method, seed):
    shop = shops.whole_shop(seed, 8, 4)
    plan = ijsp.solve(shop, "ga", max_evaluations=1000).schedule
    for start in plan, shops.sequences(shop, 1)[0]:
        old = start if start is plan else ijsp.Schedule(shop, start)
        result = ijsp.solve(shop, method, warm_start=start, max_evaluations=300)
        result.schedule.check()
        assert result.predicted <= old.tardiness.midpoint
        assert result.moved == 0 or result.predicted < old.tardiness.midpoint
