"""SciPy's differential evolution on random keys, vectorised."""

import numpy as np
from scipy.optimize import differential_evolution

import ijsp
from ijsp.encodings import from_random_keys

shop = ijsp.load("i-ft10")
evaluator = ijsp.Evaluator(shop)


def midpoints(keys: np.ndarray) -> np.ndarray:
    # SciPy passes a column per individual.
    return evaluator.evaluate_batch(from_random_keys(shop, keys.T)).mean(axis=1)


result = differential_evolution(
    midpoints,
    bounds=[(0, 1)] * shop.num_tasks,
    popsize=1,
    maxiter=300,
    vectorized=True,
    updating="deferred",
    polish=False,
    seed=1,
)
print(evaluator.decode(from_random_keys(shop, result.x)))
