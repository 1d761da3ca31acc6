"""The answers of release 1.2.3 on shops with each feature, and with all of them.

As in test_fixed_answers.py, every platform, vector path and later release must give these. Never
edit a shop or an answer here. The shops use no helper of the other tests and no library's random
numbers, so that nothing else can change them.
"""

import datetime
import hashlib
from itertools import permutations

import numpy as np
import pytest

import ijsp

JOBS, MACHINES, FAMILIES = 8, 4, ("red", "green", "blue")
FEATURES = "alternatives", "setups", "waits", "downtime", "dates", "progress"
#: A Thursday noon. The first tasks meet the night, Friday's holiday and the weekend.
START = datetime.datetime(2025, 4, 17, 12)


def digest(*arrays):
    content = b"".join(np.asarray(array, dtype="<f8").tobytes() for array in arrays)
    return hashlib.sha256(content).hexdigest()[:12]


class Numbers:
    """Park and Miller's minimal standard generator."""

    def __init__(self, seed):
        self.state = seed

    def whole(self, low, high):
        self.state = self.state * 16807 % (2**31 - 1)
        return low + self.state % (high - low + 1)

    def interval(self, low, high):
        """In halves, so that the times are not all whole."""
        lower = self.whole(2 * low, 2 * high)
        return lower / 2, (lower + self.whole(0, 4)) / 2


def routes(with_alternatives):
    numbers, jobs = Numbers(1), []
    for job in range(JOBS):
        tasks = []
        for _ in range(3 + job % 3):
            machine = numbers.whole(0, MACHINES - 1)
            other = (machine + numbers.whole(1, MACHINES - 1)) % MACHINES
            duration, other_duration = numbers.interval(1, 9), numbers.interval(1, 9)
            if numbers.whole(0, 2) > 0 and with_alternatives:
                tasks.append({machine: duration, other: other_duration})
            else:
                tasks.append((machine, *duration))
        jobs.append(tasks)
    # One task has three values, which moves the peak of its triangular distribution.
    jobs[0].append((0, 2, 3, 8))
    return jobs


def shop_with(*features):
    jobs, numbers = routes("alternatives" in features), Numbers(2)
    parts = {
        "due_dates": [numbers.interval(10, 40) for _ in jobs],
        "weights": [numbers.whole(1, 4) for _ in jobs],
        "release_dates": [0, 0, 0, *(numbers.whole(0, 12) for _ in jobs[3:])],
    }
    if "setups" in features:
        parts["families"] = [FAMILIES[job % 3] for job in range(JOBS)]
        parts["setup_times"] = {
            machine: {pair: numbers.interval(0, 6) for pair in permutations(FAMILIES, 2)}
            for machine in range(MACHINES - 1)
        }
    if "waits" in features:
        parts["waits"] = [[numbers.interval(0, 3) for _ in tasks] for tasks in jobs]
    if "downtime" in features:
        parts["downtime"] = {
            machine: [(begin, begin + numbers.whole(1, 4)) for begin in range(machine, 200, 11)]
            for machine in range(1, MACHINES)
        }
    if "dates" in features:
        parts["due_dates"] = [START.date() + datetime.timedelta(job) for job in range(JOBS)]
        parts |= {
            "start": START,
            "unit": "h",
            "hours": {0: "Mon-Sat 22:00-06:00", "*": "Mon-Fri 06:00-12:00, 12:30-22:00"},
            "holidays": ["2025-04-18", "2025-04-21", "2025-05-01"],
        }
    shop = ijsp.Instance(jobs, **parts)
    if "progress" in features:
        # Job 0 has finished its first task, and that of job 1 is running.
        machines = shop.machines[shop.first_tasks[:2]].tolist()
        actuals = {(0, 0): (machines[0], 0, 2.5), (1, 0): (machines[1], 3, None)}
        shop = shop.in_progress(4, actuals)
    return shop


def shop_named(name):
    return shop_with(*FEATURES) if name == "all" else shop_with(name)


def decoded(shop):
    """Costs under every criterion, and whole schedules, from both decoders."""
    rows, arrays = ijsp.operators.random_sequences(shop, 40, seed=1), []
    for decoder in "insertion", "append":
        for criterion in "tardiness", "makespan", "max_tardiness", "late_jobs", "flow_time":
            arrays.append(ijsp.Evaluator(shop, decoder, criterion=criterion).evaluate_batch(rows))
        for schedule in map(ijsp.Evaluator(shop, decoder).decode, rows[:5]):
            arrays += [schedule.sequence, schedule.machines, schedule.starts, schedule.ends]
    return digest(*arrays)


def evolved(shop):
    """The paper's GA under two rankings, and on the instance of midpoints."""
    arrays = []
    for options in {}, {"ranking": "lex1", "criterion": "makespan"}, {"objective": "crisp"}:
        result = ijsp.solve(shop, method="ga", seed=1, **options)
        arrays += [result.schedule.sequence, result.schedule.machines, tuple(result.cost)]
        arrays.append(result.evaluations)
    return digest(*arrays)


def simulated(shop, distribution):
    evaluator, rows = ijsp.Evaluator(shop), ijsp.operators.random_sequences(shop, 3, seed=2)
    runs = ijsp.simulate(evaluator.decode(rows[0]), 333, seed=3, distribution=distribution)
    batch = evaluator.simulate_batch(rows, 70, seed=4, distribution=distribution)
    scenarios = ijsp.sample_scenarios(shop, 20, seed=5, distribution=distribution)
    return digest(runs.costs, runs.late_probabilities, runs.epsilon, batch, *scenarios)


def generated(load):
    features = {"alternatives": 3, "families": 4, "wait": 20, "downtime": 0.1}
    shop = ijsp.generate(12, 5, seed=6, weighted=True, load=load, **features)
    return digest(shop.machines, shop.durations, shop.due_dates, shop.weights), decoded(shop)


DECODED = {
    "alternatives": "95c03f182cf9",
    "setups": "67c786cf942c",
    "waits": "ece9738eaec5",
    "downtime": "51fd8f1b98c5",
    "dates": "f1d180caacca",
    "progress": "50ec666d6bda",
    "all": "2032f4ab2599",
}
EVOLVED = {
    "alternatives": "d4ef4272fe30",
    "setups": "83069c48d72b",
    "waits": "8c5b48363d82",
    "downtime": "d838d16a9e62",
    "dates": "a84e91377d6b",
    "progress": "6b31dabbc9be",
    "all": "a459aea8794c",
}
#: With uniform durations, and with triangular ones.
SIMULATED = {
    "alternatives": ("c5a1b43312f5", "585090838d58"),
    "setups": ("57d79ac5569c", "a698bb3a99c0"),
    "waits": ("8134ff79ce74", "1cd1b16270d4"),
    "downtime": ("c270cc4d7083", "ff2834aeaed0"),
    "dates": ("0d9ef765ef7d", "5c4fcffb9450"),
    "progress": ("2c7ce1c37f82", "e185570f6ab0"),
    "all": ("50828c1d6615", "bb7dfba2b002"),
}
GENERATED = {
    None: ("f5a7d24a466e", "47031c1c1c44"),
    0.8: ("1dcd86847c9b", "58f463a6cf98"),
}


@pytest.mark.parametrize(("name", "expected"), DECODED.items())
def test_the_decoders(path, name, expected):
    assert decoded(shop_named(name)) == expected


@pytest.mark.parametrize(("name", "expected"), EVOLVED.items())
def test_the_ga(path, name, expected):
    assert evolved(shop_named(name)) == expected


@pytest.mark.parametrize(("name", "expected"), SIMULATED.items())
def test_the_simulation(path, name, expected):
    shop = shop_named(name)
    assert (simulated(shop, "uniform"), simulated(shop, "triangular")) == expected


@pytest.mark.parametrize(("load", "expected"), GENERATED.items())
def test_random_shops(load, expected):
    assert generated(load) == expected
