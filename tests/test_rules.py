"""The textbook rules in rules.py. A baseline that is too weak would flatter the search."""

from itertools import permutations

import pytest

import ijsp

import rules


def cost(shop, plan, criterion):
    return ijsp.Schedule(shop, plan.sequence, machines=plan.machines).cost(criterion).midpoint


def one_machine(durations, due_dates=None, weights=None, **parts):
    return ijsp.Instance([[(0, duration)] for duration in durations], due_dates, weights, **parts)


@pytest.mark.parametrize(
    ("rule", "criterion", "weighted"),
    [
        (rules.earliest_due_date, "max_tardiness", False),
        (rules.weighted_shortest_processing_time, "flow_time", True),
        (rules.moore_hodgson, "late_jobs", False),
    ],
)
@pytest.mark.parametrize("seed", range(5))
def test_the_rules_that_are_optimal_on_one_machine(rule, criterion, weighted, seed):
    durations = ijsp.generate(6, 1, seed=seed, spread=0).durations[:, 0].tolist()
    due_dates = [sum(durations) * share for share in (0.5, 0.25, 0.75, 0.375, 0.625, 0.5)]
    shop = one_machine(durations, due_dates, [3, 1, 4, 1, 5, 9] if weighted else None)
    costs = ijsp.Evaluator(shop, criterion=criterion).evaluate_batch(list(permutations(range(6))))
    assert cost(shop, rule(shop), criterion) == costs.min()


def test_the_worst_case_of_lpt():
    # On m machines its makespan is 4m - 1, where 3m is possible.
    shop = ijsp.Instance([[dict.fromkeys(range(3), p)] for p in (3, 4, 5, 3, 4, 5, 3)])
    assert cost(shop, rules.longest_processing_time(shop), "makespan") == 11


def test_least_setup_keeps_a_family_together_and_takes_the_nearest_next():
    setups = {("a", "b"): 9, ("a", "c"): 2, ("c", "b"): 4, ("b", "a"): 1, ("b", "c"): 1}
    shop = one_machine([1] * 4, [1, 2, 3, 4], families=list("abca"), setup_times={0: setups})
    assert rules.least_setup(shop).sequence == [0, 3, 2, 1]


def test_atcs_weighs_slack_against_set_ups():
    # The mean duration and the mean set-up are 10, and job 0 goes first. At time 10, job 1 has no
    # slack but a set-up, so its priority is exp(-1 / setup_look_ahead) / 10. Job 2 has a slack of
    # 20 and no set-up, so its priority is exp(-2 / look_ahead) / 10.
    setups = {0: {("a", "b"): 10, ("b", "a"): 10}}
    shop = one_machine([10] * 3, [0, 20, 40], families=list("aba"), setup_times=setups)
    assert rules.apparent_tardiness_cost(shop, 2, 1.1).sequence == [0, 1, 2]
    assert rules.apparent_tardiness_cost(shop, 2, 0.9).sequence == [0, 2, 1]


def test_dispatching_leaves_no_machine_idle_that_has_work():
    # Job 1 is due first, but is released just after machine 0 has begun job 0.
    shop = ijsp.Instance([[(0, 5), (1, 1)], [(0, 1), (1, 1)], [(0, 1)]], [8, 3, 9], None, [0, 1, 0])
    plan = rules.earliest_due_date(shop)
    schedule = ijsp.Schedule(shop, plan.sequence, machines=plan.machines)
    assert schedule.starts[:, 0].tolist() == [0, 5, 5, 6, 6]


def test_neh_on_taillard_s_first_flow_shop():
    # Taillard's generator with his seed for 20 jobs on 5 machines. The optimum is 1278.
    state, durations = 873654221, []
    for _ in range(100):
        state = state * 16807 % (2**31 - 1)
        durations.append(1 + state * 99 // (2**31 - 1))
    shop = ijsp.Instance([list(enumerate(durations[job::20])) for job in range(20)])
    assert cost(shop, rules.nawaz_enscore_ham(shop), "makespan") == 1286


@pytest.mark.parametrize("seed", range(3))
def test_neh_with_set_ups_equals_its_definition(seed):
    shop = ijsp.generate(9, 3, seed=seed, stages=3, families=4, setup_range=(20, 90), spread=0)

    def makespan(order):
        """Append decoding: the other jobs come last, where they delay none of the order."""
        others = [job for job in range(9) if job not in order]
        schedule = ijsp.Schedule(shop, [job for job in order + others for _ in range(3)])
        return schedule.job_completions[order].max()

    order = []
    for job in sorted(range(9), key=lambda job: -sum(task[1] for task in shop.jobs[job])):
        order = min(([*order[:i], job, *order[i:]] for i in range(len(order) + 1)), key=makespan)
    assert rules.nawaz_enscore_ham(shop).sequence[::3] == order
