"""A decoder's cost is that of its schedule: appending the schedule's own sequence gives it again.

The shops are tiny, and rich in what has a rule of its own: durations of 0 in one bound or in both,
equal times, set-ups that break the triangle inequality, and work that meets a closed period.
"""

import random
import warnings
from itertools import product

import pytest

import ijsp

import oracle

FAMILIES = "a", "b", "c"
SHOPS_PER_SEED, SEQUENCES_PER_SHOP = 40, 4


def degenerate_shop(rng):
    num_jobs, num_machines = rng.randint(3, 6), rng.choice([1, 1, 2, 3])
    has_alternatives, has_waits, is_under_way = (rng.random() < 0.3 for _ in range(3))
    has_setups, has_downtime, has_empty_tasks = (rng.random() < 0.8 for _ in range(3))
    is_crisp = rng.random() < 0.5

    def interval(*values):
        lower, upper = sorted(rng.choices(values, k=2))
        return (rng.choice([lower, upper]),) * 2 if is_crisp else (lower, upper)

    def task():
        count = rng.randint(1, num_machines) if has_alternatives else 1
        durations = (0, 0, 1, 2, 3) if has_empty_tasks else (1, 1, 2, 3)
        return {machine: interval(*durations) for machine in rng.sample(range(num_machines), count)}

    def closed_periods():
        begins = rng.choices(range(25), k=rng.randint(1, 4))
        return [(begin, begin + rng.choice([1, 2, 6])) for begin in begins]

    jobs = [[task() for _ in range(rng.randint(1, num_machines + 1))] for _ in range(num_jobs)]
    parts = {"machine_names": [f"M{machine}" for machine in range(num_machines)]}
    if has_setups:
        parts["families"] = [rng.choices(FAMILIES, k=len(tasks)) for tasks in jobs]
        used = sorted({family for families in parts["families"] for family in families})
        # None stands for a machine that has run nothing yet.
        pairs = list(product([*used, None] if rng.random() < 0.5 else used, used))
        parts["setup_times"] = {
            machine: {pair: interval(0, 0, 1, 3, 7, 12) for pair in pairs}
            for machine in range(num_machines)
        }
    if has_waits:
        parts["waits"] = [[interval(0, 0, 1, 4) for _ in tasks] for tasks in jobs]
    if has_downtime:
        parts["downtime"] = {machine: closed_periods() for machine in range(num_machines)}
    due_dates = [interval(0, 0, 5, 10) for _ in jobs]
    release_dates = rng.choices([0, 0, 0, 2, 5, 9], k=num_jobs)
    if is_under_way:
        release_dates[0] = 0
    shop = ijsp.Instance(jobs, due_dates, release_dates=release_dates, **parts)
    if is_under_way:
        actual = shop.machines[0], 0, rng.choice([None, None, 0, 1])
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "running past the longest duration")
            shop = shop.in_progress(rng.randint(1, 3), {(0, 0): actual})
    return shop


def check(shop, sequence, decoder):
    # The flow time changes with every job's completion.
    evaluator = ijsp.Evaluator(shop, decoder, criterion="flow_time")
    cost, schedule = evaluator.evaluate(sequence), evaluator.decode(sequence)
    replay = ijsp.Schedule(shop, schedule.sequence, machines=schedule.machines)
    assert cost == replay.cost("flow_time")
    assert schedule.starts.tolist() == replay.starts.tolist()
    assert schedule.ends.tolist() == replay.ends.tolist()
    assert tuple(cost) == oracle.cost(shop, sequence, "flow_time", decoder == "insertion")


@pytest.mark.parametrize("decoder", ["insertion", "append"])
@pytest.mark.parametrize("seed", range(4))
def test_the_cost_is_that_of_the_own_sequence(path, decoder, seed):
    rng = random.Random(f"{path} {seed}")
    for _ in range(SHOPS_PER_SEED):
        shop = degenerate_shop(rng)
        for _ in range(SEQUENCES_PER_SHOP):
            check(shop, rng.sample(shop.task_jobs.tolist(), shop.num_tasks), decoder)


def test_an_insertion_that_saves_a_set_up_its_pause():
    shop = ijsp.Instance(
        [[(0, 9)], [(0, 0)], [(0, 70)], [(0, 43)]],
        due_dates=[0] * 4,
        release_dates=[0, 0, 167, 0],
        families=list("ddab"),
        setup_times={0: {("b", "a"): 83, ("d", "a"): 371, ("d", "b"): 229}},
        downtime={0: [(276, 293)]},
    )
    # After job 0, the set-up for job 2 ends at 9 + 371 + 17 = 397. Job 3 fits in between, from 238
    # to 298 with the pause, and the set-up from its family ends at 381. Job 1 goes first.
    evaluator = ijsp.Evaluator(shop)
    assert evaluator.decode([0, 2, 3, 1]).ends[:, 0].tolist() == [9, 0, 451, 298]
    assert tuple(evaluator.evaluate([0, 2, 3, 1])) == (758, 758)
