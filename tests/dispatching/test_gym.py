import numpy as np
import pytest

import ijsp

import oracle
import shops

gymnasium = pytest.importorskip("gymnasium")

from gymnasium.utils.env_checker import check_env  # noqa: E402

from ijsp.dispatching.gym import DispatchingEnv  # noqa: E402

SEVERAL = [ijsp.generate(5, 3, seed=seed, widths="random") for seed in range(3)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("eligible", ["all", "active", "non_delay"])
def test_gymnasiums_own_checks(eligible):
    for instance in SEVERAL, shops.under_way(shops.real_shop(15, 6), 3):
        made = gymnasium.make("ijsp/Dispatching-v0", instance=instance, eligible=eligible)
        check_env(made.unwrapped)


def test_any_actions_make_a_schedule_whose_cost_is_the_return():
    environment, met = DispatchingEnv(SEVERAL, "active", criterion="makespan"), set()
    environment.action_space.seed(0)
    for seed in range(12):
        (_, info), rewards, ended = environment.reset(seed=seed), [], False
        while not ended:
            action, eligible = environment.action_space.sample(), info["action_mask"]
            assert environment.action_masks().tolist() == eligible.tolist()
            _, reward, ended, _, info = environment.step(action)
            assert info["job"] == min(np.flatnonzero(eligible), key=lambda job: (job - action) % 5)
            rewards.append(reward)
        schedule = info["schedule"]
        cost = oracle.cost(schedule.instance, schedule.sequence, "makespan", False)
        assert (len(rewards), -sum(rewards)) == (15, np.mean(cost))
        met.add(schedule.instance)
    assert met == set(SEVERAL)
    with pytest.raises(ijsp.InputError, match="the episodes are over"):
        environment.step(0)


def test_a_vector_of_environments_runs_through_the_end_of_an_episode():
    vector = gymnasium.make_vec("ijsp/Dispatching-v0", 2, instance=SEVERAL)
    vector.reset(seed=0)
    ended = [vector.step(np.array([0, 4]))[2].all() for _ in range(20)]
    assert np.flatnonzero(ended).tolist() == [14]


@pytest.mark.parametrize("action", [5, -1, 0.5, [0, 1], None])
def test_an_action_outside_the_space_is_refused(action):
    with pytest.raises(ijsp.InputError, match="action must be a whole number from 0 to 4"):
        DispatchingEnv(SEVERAL).step(action)
