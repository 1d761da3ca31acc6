import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import ijsp
from ijsp.dispatching import Environment, Feature

import oracle
import shops

ELIGIBLE = "all", "active", "non_delay"


def play(environment, seed=0):
    """Random episodes. Returns the features and the mask before each step, and the rewards."""
    rng, seen, rewards = np.random.default_rng(seed), [environment.reset()], []
    while not environment.is_done:
        mask = seen[-1][1]
        *observed, reward = environment.step(((1 + rng.random(mask.shape)) * mask).argmax(axis=1))
        seen.append(observed)
        rewards.append(reward)
    assert not any(array.any() for array in seen.pop())
    return seen, np.array(rewards)


def reachable(shop, eligible):
    """The schedules of all sequences that the masks allow."""
    prefixes = np.empty((1, 0), np.int64)
    for _ in range(shop.num_tasks):
        environment = Environment(shop, len(prefixes), eligible)
        _, mask = environment.reset()
        for jobs in prefixes.T:
            _, mask, _ = environment.step(jobs)
        rows, jobs = np.nonzero(mask)
        prefixes = np.column_stack([prefixes[rows], jobs])
    return {ijsp.Schedule(shop, sequence) for sequence in prefixes}


@pytest.mark.parametrize("seed", range(16))
def test_the_rewards_add_up_to_minus_the_midpoint(seed):
    for number, shop in enumerate(shops.every_kind(seed)):
        criterion = ijsp.CRITERIA[(seed + number) % 5]
        environment = Environment(shop, 3, ELIGIBLE[seed % 3], criterion=criterion)
        _, rewards = play(environment, seed)
        costs = [oracle.cost(shop, row, criterion, False) for row in environment.sequences]
        assert -rewards.sum(axis=0) == pytest.approx(np.mean(costs, axis=1), rel=1e-12)
        assert rewards.shape == (shop.num_tasks, 3)
        assert (rewards <= 0).all()


def test_a_delay_is_charged_at_the_step_that_makes_it_certain():
    shop = ijsp.Instance([[(0, 2, 4), (1, 1)], [(0, 5), (1, 1)]], [3, 6], [1, 10])
    environment = Environment(shop)
    # Job 0 is late by [0, 2] at best. Behind it, job 1 is late by [2, 4].
    assert [environment.step([job])[2][0] for job in (0, 1, 0, 1)] == [-1, -30, 0, 0]


def expected_features(shop, done, job):
    """The features of a job after the jobs `done`, from the oracle's times."""
    exact, step = oracle.shop_of(shop), done.count(job)
    placed = oracle.place(shop, [*done, job], False)
    slot = placed.pop((job, step))
    tasks, machine = exact.modes[job], slot.machine
    waits = np.array([exact.wait((job, k)) for k in range(len(tasks))], object)
    fastest = np.array([np.min(list(task.values()), axis=0) for task in tasks], object)
    work_after = waits[step:].sum(axis=0) + fastest[step + 1 :].sum(axis=0)
    before = ([None] + [other for other in placed.values() if other.machine == machine])[-1]
    ready = np.add(placed[job, step - 1].end, waits[step - 1]) if step else exact.releases[job]
    coming = [t for j, own in enumerate(exact.modes) for t in own[done.count(j) :]]
    due_date = shop.due_dates[job]
    return [
        *tasks[step][machine],
        *slot.start,
        *(tasks[step][machine] + work_after),
        *(due_date - (slot.end + work_after)[::-1]),
        due_date.mean(),
        shop.release_dates[job] + (fastest[: step + 1].sum() + waits[:step].sum()) / 2,
        sum(ready) / 2,
        (sum(slot.start) - (sum(before.end) if before else 0)) / 2,
        sum(exact.setup(machine, before and before.task, slot.task)) / 2,
        sum(Fraction(sum(task[machine]), 2 * len(task)) for task in coming if machine in task),
        len(tasks) - step,
        shop.weights[job],
        machine,
    ]


@pytest.mark.parametrize("seed", range(16))
def test_the_features(seed):
    real = shops.with_first_setups(shops.real_shop(seed, scale=10), seed, scale=10)
    for shop in shops.random_shop(seed, machines=6), real:
        environment = Environment(shop)
        seen, _ = play(environment, seed)
        sequence = environment.sequences[0].tolist()
        for step, (features, mask) in enumerate(seen):
            assert np.flatnonzero(mask[0]).tolist() == sorted(set(sequence[step:]))
            assert not features[~mask].any()
            for job in np.flatnonzero(mask[0]).tolist():
                expected = np.array(expected_features(shop, sequence[:step], job), float)
                assert features[0, job] == pytest.approx(expected, abs=1e-9)


def test_each_feature_has_its_name():
    shop = ijsp.Instance(
        [[(0, 1, 3), (7, 10, 14), (0, 20)], [(7, 30)]],
        [(100, 110), 0],
        [6, 1],
        [40, 0],
        families=["a", "b"],
        setup_times={7: {("b", "a"): (4, 6)}},
    )
    environment = Environment(shop, criterion="makespan")
    environment.step([1])
    row = environment.step([0])[0][0, 0]
    assert {feature.name.lower(): row[feature] for feature in Feature} == {
        "duration_lower": 10, "duration_upper": 14, "start_lower": 41, "start_upper": 43,
        "work_left_lower": 30, "work_left_upper": 34, "slack_lower": 23, "slack_upper": 39,
        "due_date": 105, "flow_due_date": 54, "ready": 42, "idle": 12, "setup": 5,
        "machine_work_left": 12, "tasks_left": 2, "weight": 6, "machine": 7,
    }  # fmt: skip


@pytest.mark.parametrize("due_date", [None, 5, 10**6])
def test_a_job_without_a_due_date_is_due_last_and_has_slack(due_date):
    shop = ijsp.Instance([[(0, 3, 5), (1, 2)], [(0, 9), (1, 4)]], [None, due_date])
    for features, mask in play(Environment(shop, 8))[0]:
        due_dates, undated = features[..., Feature.DUE_DATE], features[mask[:, 0], 0]
        assert np.isfinite(features).all()
        assert (due_dates[:, 0] >= due_dates[:, 1])[mask[:, 0]].all()
        assert (undated[:, Feature.SLACK_LOWER] >= 0).all()


def test_work_in_progress_takes_only_what_is_left():
    shop = shops.two_jobs().in_progress(4, {(0, 0): (0, 0, 3), (1, 0): (1, 1, None)})
    environment = Environment(shop)
    features, _ = environment.reset()
    assert features[0, :, :2].tolist() == [[0, 0], [1, 3]]
    features, _, _ = environment.step([0])
    assert features[0, 0, [Feature.START_LOWER, Feature.START_UPPER]].tolist() == [5, 7]


def small_crisp_shop(seed):
    rng = np.random.default_rng(seed)
    jobs = [[(m, rng.integers(1, 6)) for m in rng.integers(0, 3, n)] for n in (3, 2, 2)]
    return ijsp.Instance(jobs, release_dates=rng.integers(0, 3, 3))


def has_gap(schedule, must_fit):
    """Whether a task's machine idles after the task is ready: at all, or for its whole duration."""
    shop, starts, ends = schedule.instance, schedule.starts[:, 0], schedule.ends[:, 0]
    ready = np.roll(ends, 1)
    ready[shop.first_tasks[:-1]] = shop.release_dates
    for task, machine in enumerate(shop.machines):
        others = (shop.machines == machine) & (np.arange(shop.num_tasks) != task)
        length = ends[task] - starts[task] if must_fit else 1
        for time in np.arange(ready[task], starts[task]):
            if not (others & (starts < time + length) & (ends > time)).any():
                return True
    return False


@pytest.mark.parametrize("seed", range(10))
def test_a_crisp_shop_gets_exactly_its_active_and_its_non_delay_schedules(seed):
    shop = small_crisp_shop(seed)
    every = {ijsp.Schedule(shop, sequence) for sequence in oracle.all_schedules(shop)}
    assert reachable(shop, "all") == every
    assert reachable(shop, "active") == {plan for plan in every if not has_gap(plan, True)}
    assert reachable(shop, "non_delay") == {plan for plan in every if not has_gap(plan, False)}


def assert_an_active_schedule_is_as_good_as_any(shop):
    active = np.array([plan.job_completions for plan in reachable(shop, "active")])
    for sequence in oracle.all_schedules(shop):
        assert (active <= oracle.job_ends(shop, sequence, False)).all(axis=(1, 2)).any()


@pytest.mark.parametrize("seed", range(20))
def test_with_intervals_no_schedule_beats_all_active_ones(seed):
    assert_an_active_schedule_is_as_good_as_any(shops.tiny_shop(seed))
    assert_an_active_schedule_is_as_good_as_any(shops.tiny_real_shop(16 * seed + 12))


def test_a_task_that_ends_first_in_one_bound_only_is_active():
    # Job 1 is complete at 2 in the lower bound only if it passes job 0 on machine 0. Job 0 ends
    # first by the midpoint, so the textbook conflict set would hold job 0 alone.
    shop = ijsp.Instance([[(0, 4)], [(1, 1, 9), (0, 1)]])
    assert Environment(shop, eligible="active").reset()[1].tolist() == [[True, True]]
    assert_an_active_schedule_is_as_good_as_any(shop)


def test_a_task_that_starts_first_in_one_bound_is_non_delay():
    firsts = (4, 4), (3, 9), (5, 5), (4, 6)
    shop = ijsp.Instance([[(job, *first), (4, 1)] for job, first in enumerate(firsts)])
    environment = Environment(shop, eligible="non_delay")
    masks = [environment.step([job])[1] for job in range(4)]
    assert masks[-1].tolist() == [[True, True, False, True]]


def test_each_episode_of_several_shops_is_as_if_alone():
    several = [ijsp.generate(4, 3, seed=0), ijsp.generate(4, 3, seed=1, spread=0.1, families=2)]
    environment = Environment(several, 5, "active")
    seen, rewards = play(environment)
    assert Environment(iter(several)).count == 2
    for episode, sequence in enumerate(environment.sequences):
        alone = Environment(several[episode % 2], eligible="active")
        features, mask = alone.reset()
        for step, job in enumerate(sequence):
            np.testing.assert_array_equal(features[0], seen[step][0][episode])
            np.testing.assert_array_equal(mask[0], seen[step][1][episode])
            features, mask, reward = alone.step([job])
            assert reward[0] == rewards[step, episode]


@pytest.mark.parametrize("duplicate", [copy.copy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_goes_on_by_itself(duplicate):
    environment = Environment(shops.two_jobs(), 2, criterion="flow_time")
    assert duplicate(environment).sequences.shape == (2, 0)
    environment.step([0, 1])
    other = duplicate(environment)
    np.testing.assert_equal(other.step([1, 1]), environment.step([1, 1]))
    other.reset()
    assert environment.sequences.tolist() == [[0, 1], [1, 1]]
    assert repr(other).endswith("4 tasks), count=2, eligible='all', criterion='flow_time')")


def test_threads_that_share_an_environment_take_turns():
    shop = ijsp.Instance([[(0, 1)] * 200, [(0, 1)]])
    environment = Environment(shop, 64)

    def step(_):
        try:
            return len(environment.step(np.zeros(64, np.int64))) > 0
        except ijsp.InputError:
            return False

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(step, range(300))) == 200


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([1, 3], "position 1: there is no job 3; jobs count from 0 to 2"),
        (np.array([2**32 + 1, 1]), "position 0: there is no job 4294967297"),
        ([1, -1], "position 1: there is no job -1"),
        ([1, 0], "position 1: job 0 has no task left"),
        ([1, 2], "position 1: job 2 is not eligible under 'non_delay'"),
        ([1, 1.5], "position 1: 1.5 is not a job number"),
        ([1], r"shape \(2,\), a job for each episode, not \(1,\)"),
        (1, r"shape \(2,\), a job for each episode, not \(\)"),
        (np.ones((2, 1), np.int64), r"shape \(2,\)"),
    ],
)
def test_a_refused_step_changes_nothing(jobs, message):
    shop = ijsp.Instance([[(0, 1)], [(1, 1)], [(0, 1)]])
    environment = Environment(shop, 2, "non_delay")
    environment.step([0, 0])
    with pytest.raises(ijsp.InputError, match=message):
        environment.step(jobs)
    environment.step(np.array([1, 9, 1, 9])[::2])
    environment.step(np.array([2, 2], np.uint8))
    assert environment.sequences.tolist() == [[0, 1, 2]] * 2
    with pytest.raises(ijsp.InputError, match="the episodes are over"):
        environment.step([0, 0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ft06"], "instance must be of type Instance, not str"),
        ([[]], "the list of instances is empty"),
        ([[shops.two_jobs(), 3]], "instance 1 must be of type Instance, not int"),
        ([[shops.two_jobs(), ijsp.load("ft06")]], "instance 1 has 6 jobs and 36 tasks"),
        ([[shops.two_jobs()] * 3, 2], "count must be a whole number of at least 3, not 2"),
        ([shops.two_jobs(), 10**9], "count is above the limit"),
        ([shops.two_jobs(), 1, "nondelay"], "eligible must be one of all, active, non_delay"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ijsp.InputError, match=message):
        Environment(*arguments)
