"""Answers that every platform, vector path and thread count must give.

The other tests show that such answers are right. These only pin them, so that a wheel on another
system is known to compute the very same. Researchers publish those of the GA and of `simulate`, so
they are the answers of 1.0 for ever. Only those of `auto` change, with its algorithm.
"""

import hashlib

import numpy as np
import pytest

import ijsp


def digest(*arrays):
    content = b"".join(np.asarray(array, dtype="<f8").tobytes() for array in arrays)
    return hashlib.sha256(content).hexdigest()[:12]


def test_the_suite():
    shops = map(ijsp.load, ijsp.SUITE)
    arrays = [array for shop in shops for array in (shop.machines, shop.durations, shop.due_dates)]
    assert digest(*arrays) == "a236d3adad01"


def test_decoding_and_simulation(path):
    shop = ijsp.generate(20, 6, seed=7, spread=0.15, weighted=True)
    evaluator, rows = ijsp.Evaluator(shop), ijsp.operators.random_sequences(shop, 50, seed=1)
    assert digest(evaluator.evaluate_batch(rows)) == "7e6e02c27b8f"
    assert digest(ijsp.simulate(evaluator.decode(rows[0]), 500, seed=2).tardiness) == "b63123b5cd47"


def test_scenarios_and_late_jobs(path):
    shop = ijsp.generate(9, 4, seed=3, spread=0.3, due_factor=(1.2, 2.5))
    runs = ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs[::-1]), 333, seed=2**64 - 1)
    assert digest(runs.tardiness, runs.late_probabilities, runs.epsilon) == "3c73fccf9a4d"
    assert digest(*ijsp.sample_scenarios(shop, 20, seed=5)) == "fdfc8fcc08dc"


def answer(**options):
    result = ijsp.solve(ijsp.load("i-la16"), seed=1, **options)
    return digest(result.schedule.sequence, result.evaluations)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "8c7cd6e3b7e1"),
        ({"ranking": "lex1"}, "78b282e14d78"),
        ({"ranking": "lex2"}, "e91758caf947"),
        ({"ranking": "yx"}, "99c0d6ed56ae"),
        ({"objective": "crisp"}, "2c1da6d00a7c"),
        ({"max_evaluations": 2000, "warm_start": list(range(10)) * 10}, "10ecb464ba13"),
    ],
)
def test_the_variants_of_the_ga(path, options, expected):
    assert answer(method="ga", **options) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"selection": "roulette", "crossover": "ppx"}, "9d30223cdd5c"),
        ({"selection": "sus", "replacement": "generational", "elite": 0.1}, "9d38545e393d"),
        ({"selection": "tournament", "replacement": "tournament_with_repetition"}, "1184284c2258"),
        ({"decoder": "append", "write_back": False}, "47e050a158d9"),
    ],
)
def test_other_set_ups_of_the_ga(path, changes, expected):
    assert answer(method="ga", setup=ijsp.GeneticSetup(population_size=41, **changes)) == expected


@pytest.mark.parametrize(
    ("objective", "expected"), [("interval", "01dbe5b3cb78"), ("cvar", "bbc5bf5829d3")]
)
def test_the_default_search(path, objective, expected):
    assert answer(objective=objective, max_evaluations=30_000) == expected
