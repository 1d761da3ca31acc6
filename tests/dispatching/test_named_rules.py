import math
import signal
import threading
from fractions import Fraction

import numpy as np
import pytest

import ijsp
from ijsp.dispatching import RULES, Environment, Feature, run

import shops

ELIGIBLE = "all", "active", "non_delay"


def textbook(shop, rule, eligible):
    """The rule for crisp durations and no features, in plain Python. The least key goes first."""
    routes = [[(machine, int(time)) for machine, time, _ in job] for job in shop.jobs]
    due = [Fraction(early + late) / 2 for early, late in shop.due_dates]
    weight = shop.weights.astype(int).tolist()
    release = shop.release_dates.astype(int).tolist()
    totals = [sum(time for _, time in route) for route in routes]
    ready, free, sequence = list(release), [0] * shop.num_machines, []

    def start(job):
        return max(ready[job], free[routes[job][0][0]])

    def key(job, mean_time):
        time, work, now = routes[job][0][1], sum(time for _, time in routes[job]), start(job)
        slack = due[job] - now - work
        urgency = math.exp(-max(0, slack - (work - time)) / (3 * mean_time))
        return {
            "spt": time,
            "lpt": -time,
            "wspt": -Fraction(weight[job], time),
            "mwkr": -work,
            "lwkr": work,
            "mopnr": -len(routes[job]),
            "fdd/mwkr": Fraction(release[job] + totals[job] - work + time, work),
            "fifo": ready[job],
            "edd": due[job],
            "mdd": max(due[job], now + work),
            "mst": slack,
            "cr": Fraction(due[job] - now, work),
            "atc": -weight[job] / time * urgency,
        }[rule]

    while jobs := [job for job, route in enumerate(routes) if route]:
        if eligible == "non_delay":
            jobs = [job for job in jobs if start(job) == min(map(start, jobs))]
        if eligible == "active":
            end, first = min((start(job) + routes[job][0][1], job) for job in jobs)
            jobs = [j for j in jobs if routes[j][0][0] == routes[first][0][0] and start(j) < end]
        mean_time = sum(routes[job][0][1] for job in jobs) / len(jobs)
        job = min(jobs, key=lambda job: key(job, mean_time))
        begin, (machine, time) = start(job), routes[job].pop(0)
        ready[job] = free[machine] = begin + time
        sequence.append(job)
    return ijsp.Schedule(shop, sequence)


@pytest.mark.parametrize("eligible", ELIGIBLE)
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_is_the_textbook_one(rule, eligible):
    plant = ijsp.generate(14, 4, load=1.2, spread=0, due_factor=(1, 4), weighted=True)
    for shop in plant, ijsp.load("la01", due_factor=2.5, weighted=True):
        assert run(shop, rule, eligible) == textbook(shop, rule, eligible)


@pytest.mark.parametrize("seed", range(16))
def test_every_rule_schedules_every_kind_of_shop(seed):
    for number, shop in enumerate(shops.every_kind(seed)):
        run(shop, RULES[(seed + number) % len(RULES)], ELIGIBLE[seed % 3]).check()


def most_work_left(features):
    return features[..., Feature.WORK_LEFT_LOWER] + features[..., Feature.WORK_LEFT_UPPER]


@pytest.mark.parametrize("seed", range(16))
def test_a_named_rule_a_function_and_an_environment_agree(seed):
    eligible = ELIGIBLE[seed % 3]
    for shop in shops.random_shop(seed, 8), shops.under_way(shops.real_shop(seed, 8), seed):
        environment = Environment(shop, eligible=eligible)
        features, mask = environment.reset()
        while not environment.is_done:
            priorities = np.where(mask, most_work_left(features), -np.inf)
            features, mask, _ = environment.step(priorities.argmax(axis=1))
        named = run(shop, "mwkr", eligible)
        assert named == run(shop, most_work_left, eligible)
        assert named == ijsp.Schedule(shop, environment.sequences[0])


@pytest.mark.parametrize("rule", RULES)
def test_a_change_of_unit_changes_no_schedule(rule):
    shop = shops.random_shop(1, 30, 4)
    in_tenths = shops.rebuilt(shop, lambda times: times / 10)
    assert run(shop, rule, "all").machine_orders == run(in_tenths, rule, "all").machine_orders


def test_a_function_sees_the_eligible_jobs_in_the_unit_of_the_shop():
    shop = ijsp.Instance([[(0, 0.1, 0.3)], [(0, 0.5)], [(0, 0.7)]], release_dates=[0, 9, 0])
    seen = []
    plan = run(shop, lambda rows: seen.append(rows) or [False, True], "non_delay")
    assert [rows[:, :2].tolist() for rows in seen] == [[[0.1, 0.3], [0.7, 0.7]]]
    assert plan.sequence.tolist() == [2, 0, 1]


def test_atc_tells_distant_due_dates_apart():
    shop = ijsp.Instance([[(0, 1)]] * 3, [3e6, 1e6, 2e6])
    assert run(shop, "atc").sequence.tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["SPT"], "rule, unless it is a function, must be one of spt, lpt"),
        ([3], "rule, unless it is a function, must be one of"),
        (["spt", "some"], "eligible must be one of all, active, non_delay"),
        ([lambda rows: None, "all"], "a number for each of its 2 rows of features, not None"),
        ([lambda rows: rows, "all"], r"not float64 of shape \(2, 17\)"),
        ([lambda rows: ["a", "b"], "all"], r"not \['a', 'b'\]"),
        ([lambda rows: [1, [2]], "all"], r"not \[1, \[2\]\]"),
        ([lambda rows: [1, np.nan], "all"], "NaN to a task with DURATION_LOWER=4, "),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ijsp.InputError, match=message):
        run(shops.two_jobs(), *arguments)


def test_the_error_of_a_function_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run(shops.two_jobs(), lambda rows: 1 / 0, "all")


def test_ctrl_c_ends_a_run_that_would_take_minutes():
    shop = ijsp.generate(30_000, 2)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        run(shop, "atc", "all")
    timer.join()
