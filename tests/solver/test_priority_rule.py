"""The search's priority rule in shops with precedences, crews and closed hours."""

import numpy as np
import pytest

import ijsp
from ijsp._native.assignments import jobs_of
from ijsp._native.compiled import compiled
from ijsp._native.priorities import dispatch
from ijsp.solver.search.dispatching import Rule

import oracle
import shops


def dispatched(shop, **coefficients):
    """The jobs in the order of appending, and each task's machine."""
    genes = np.empty(shop.num_tasks, dtype=np.int32)
    native = compiled(shop).with_modes()
    by_release = np.argsort(compiled(shop).ticks.release_dates, kind="stable").astype(np.int32)
    dispatch(native, Rule(**coefficients), 5, by_release, genes)
    jobs = jobs_of(genes)
    machines = compiled(shop).real_machines[np.sort(native.tasks_of(genes))]
    return jobs.tolist(), machines.tolist()


@pytest.mark.parametrize("seed", range(42))
def test_tasks_are_appended_after_their_predecessors_and_with_crews_by_their_starts(seed):
    shop = shops.whole_shop(seed, jobs=8)
    shop = shops.under_way(shop, seed) if seed % 4 == 3 else shop
    jobs, machines = dispatched(shop, pessimism=1)
    model = oracle.shop_of(shop)
    begun = dict(model.actuals)
    listed = [(job, jobs[:at].count(job)) for at, job in enumerate(jobs)]
    order = [task for task in listed if task not in begun]
    for at, task in enumerate(order):
        assert set(model.predecessors[task]) <= {*begun, *order[:at]}
    if shop.crews:
        placed = oracle.place(shop, [job for job, _ in [*begun, *order]], False, machines)
        starts = [placed[task].start[1] for task in order]
        assert starts == sorted(starts)


def test_a_free_member_goes_to_the_best_task_of_all_machines():
    weights = [3, 1, 5, 2, 4]
    tasks = [[(machine, 2)] for machine in range(5)]
    shop = ijsp.Instance(tasks, [0] * 5, weights, crews={"a": 1}, task_crews=["a"] * 5)
    assert dispatched(shop)[0] == [2, 4, 0, 3, 1]


def test_a_closed_machine_chooses_when_it_opens():
    shop = ijsp.Instance([[(0, 2)], [(0, 2)]], [0, 0], [1, 9], [1, 4], downtime={0: [(0, 5)]})
    assert dispatched(shop)[0] == [1, 0]


@pytest.mark.parametrize(("due_dates", "weights"), [([50, 90, 6], [1] * 3), ([0] * 3, [2, 1, 9])])
def test_a_component_has_the_urgency_and_the_weight_of_its_assembly(due_dates, weights):
    tasks = [[(0, 2)], [(0, 2)], [(1, 2)]]
    alone = ijsp.Instance(tasks, due_dates, weights)
    assembled = ijsp.Instance(tasks, due_dates, weights, precedences=[((1, 0), (2, 0))])
    assert [job for job in dispatched(alone)[0] if job < 2] == [0, 1]
    assert dispatched(assembled)[0][0] == 1


def test_work_for_a_scarce_crew_counts_as_work_at_a_bottleneck():
    """Jobs 0 and 1 are alike, but for the crew of one that job 0 needs later."""
    tasks = [[(0, 1), (1, 4)], [(0, 1), (2, 4)], *([(3 + i, 20)] for i in range(3))]
    crews = [[None, "a"], None, "a", "a", "a"]
    shop = ijsp.Instance(tasks, [0] * 5, crews={"a": 1}, task_crews=crews)
    assert next(job for job in dispatched(shop)[0] if job < 2) == 1
