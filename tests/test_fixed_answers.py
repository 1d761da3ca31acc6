"""Answers that every platform, vector path and thread count must give.

The other tests show that such answers are right. These only pin them, so that a wheel on another
system is known to compute the very same. Change them only with the algorithm that makes them.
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


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"method": "ga"}, "8c7cd6e3b7e1"),
        ({"method": "ga", "ranking": "lex1"}, "78b282e14d78"),
        ({"max_evaluations": 30_000}, "a5f8ba7bab0c"),
        ({"max_evaluations": 30_000, "objective": "cvar"}, "ad75e79da46b"),
    ],
)
def test_searches(path, options, expected):
    result = ijsp.solve(ijsp.load("i-la16"), seed=1, **options)
    assert digest(result.schedule.sequence, result.evaluations) == expected
