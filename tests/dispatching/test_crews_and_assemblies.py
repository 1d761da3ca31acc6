"""Dispatching in shops with precedences, crews and vendors."""

import numpy as np
import pytest

import ijsp
from ijsp.dispatching import RULES, Environment, Feature, run

import oracle
import shops

ELIGIBLE = "all", "active", "non_delay"


def next_slots(shop, done):
    """By job, where the oracle would append its next task. Blocked jobs are left out."""
    exact, slots = oracle.shop_of(shop), {}
    for job, tasks in enumerate(exact.modes):
        task = job, done.count(job)
        if task[1] < len(tasks) and all(k < done.count(j) for j, k in exact.predecessors[task]):
            slots[job] = oracle.place(shop, [*done, job], False)[task]
    return slots


def eligible_jobs(shop, slots, eligible):
    """By the definitions in docs/dispatching.md."""

    def is_before(time, other):
        return time[0] < other[0] or time[1] < other[1]

    def needs(slot):
        return oracle.shop_of(shop).queues(slot.task, slot.machine)

    if eligible == "all":
        return list(slots)
    if eligible == "non_delay":
        first = min((slot.start for slot in slots.values()), key=sum)
        return [job for job, slot in slots.items() if np.less_equal(slot.start, first).any()]
    first = min(slots.values(), key=lambda slot: sum(slot.end))
    early, rivals = [s for s in slots.values() if is_before(s.start, first.end)], [first]
    for rival in rivals:  # the list grows meanwhile
        rivals += [slot for slot in early if slot not in rivals and needs(slot) & needs(rival)]
    return [job for job, slot in slots.items() if slot in rivals or is_before(slot.end, first.end)]


@pytest.mark.parametrize("seed", range(42))
def test_each_step_is_that_of_a_slow_dispatcher(seed):
    shop, eligible = shops.whole_shop(seed, jobs=5), ELIGIBLE[seed // 7 % 3]
    environment, rng, done = Environment(shop, eligible=eligible), np.random.default_rng(seed), []
    features, mask = environment.reset()
    while not environment.is_done:
        slots = next_slots(shop, done)
        assert np.flatnonzero(mask[0]).tolist() == eligible_jobs(shop, slots, eligible)
        for job, slot in slots.items():
            found = features[0, job, [Feature.START_LOWER, Feature.START_UPPER, Feature.MACHINE]]
            assert found.tolist() == [*slot.start, slot.machine]
        done.append(int(rng.choice(np.flatnonzero(mask[0]))))
        features, mask, _ = environment.step(done[-1:])


@pytest.mark.parametrize("seed", range(35))
def test_the_rewards_add_up_and_a_rule_agrees_with_the_environment(seed):
    shop, eligible = shops.whole_shop(seed, jobs=6), ELIGIBLE[seed % 3]
    shop = shops.under_way(shop, seed) if seed % 2 else shop
    criterion = ijsp.CRITERIA[seed // 7]
    environment, total = Environment(shop, eligible=eligible, criterion=criterion), 0
    features, mask = environment.reset()
    while not environment.is_done:
        priorities = np.where(mask, features[..., Feature.TASKS_LEFT], -np.inf)
        features, mask, rewards = environment.step(priorities.argmax(axis=1))
        total += rewards[0]
        assert rewards[0] <= 0
    sequence = environment.sequences[0]
    assert -total == pytest.approx(np.mean(oracle.cost(shop, sequence, criterion, False)))
    assert run(shop, "mopnr", eligible) == ijsp.Schedule(shop, sequence)
    run(shop, RULES[seed % len(RULES)], eligible).check()


def all_completions(shop, eligible):
    """The jobs' completions in each schedule that the masks allow."""
    prefixes = np.empty((1, 0), np.int64)
    for _ in range(shop.num_tasks):
        environment = Environment(shop, len(prefixes), eligible)
        _, mask = environment.reset()
        for jobs in prefixes.T:
            _, mask, _ = environment.step(jobs)
        rows, jobs = np.nonzero(mask)
        prefixes = np.column_stack([prefixes[rows], jobs])
    return ijsp.Evaluator(shop, "append").completions_batch(prefixes)


@pytest.mark.parametrize("seed", range(4, 4 + 5 * 28, 5))
def test_no_schedule_beats_all_active_ones(seed):
    """These seeds give shops without set-ups and alternatives."""
    shop = shops.tiny_whole_shop(seed)
    shop = shops.tiny_whole_shop(seed, crisp=True) if shop.crews else shop
    active = all_completions(shop, "active")
    for completions in all_completions(shop, "all"):
        assert (active <= completions).all(axis=(1, 2)).any()


def test_a_rival_brings_its_own_machine_into_the_conflict():
    # Job 1 wants the member of job 0, and job 2 the machine of job 1. Job 3 is apart.
    tasks = [[(0, 1)], [(1, 5)], [(1, 5)], [(2, 5)]]
    shop = ijsp.Instance(tasks, crews={"a": 1}, task_crews=["a", "a", None, None])
    assert Environment(shop, eligible="active").reset()[1].tolist() == [[True, True, True, False]]


def test_a_blocked_job_is_refused_and_is_ready_after_its_predecessors():
    tasks, precedences = [[(0, 3, 5)], [(1, 7)], [(2, 1)]], [((0, 0), (2, 0)), ((1, 0), (2, 0))]
    environment = Environment(ijsp.Instance(tasks, precedences=precedences))
    features, mask, _ = environment.step([0])
    assert (features[0, 2, Feature.READY], mask.tolist()) == (4, [[False, True, False]])
    with pytest.raises(ijsp.InputError, match="job 2 must wait for a task of job 1"):
        environment.step([2])
    features, mask, _ = environment.step([1])
    assert (features[0, 2, Feature.READY], mask.tolist()) == (7, [[False, False, True]])
