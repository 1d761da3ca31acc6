"""Simulated annealing in Numba, calling the evaluator at native speed without the GIL."""

import random

import numba
import numpy as np

import ijsp
from ijsp.capi import OK, evaluate, instance_of, new_workspace


@numba.njit(nogil=True)
def anneal(instance: int, workspace: np.ndarray, genes: np.ndarray, steps: int) -> np.ndarray:
    random.seed(1)
    tardiness = np.empty(2)
    best, best_cost, cost = genes.copy(), np.inf, np.inf
    for step in range(steps):
        a, b = random.randrange(genes.size), random.randrange(genes.size)
        genes[a], genes[b] = genes[b], genes[a]
        status = evaluate(
            instance, workspace.ctypes, workspace.size, genes.ctypes, genes.size, tardiness.ctypes
        )
        if status != OK:
            raise ValueError("not a sequence of this instance")
        if tardiness.mean() <= cost + random.expovariate(1.0) * 40 * (1 - step / steps):
            cost = tardiness.mean()
            if cost < best_cost:
                best, best_cost = genes.copy(), cost
        else:
            genes[a], genes[b] = genes[b], genes[a]
    return best


shop = ijsp.load("i-ft10")
evaluator = ijsp.Evaluator(shop)  # must outlive the calls: it owns the instance
start = ijsp.operators.random_sequences(shop, 1, seed=1)[0]  # int32, as the C interface needs
print(evaluator.decode(anneal(instance_of(evaluator), new_workspace(evaluator), start, 200_000)))
