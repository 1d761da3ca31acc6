"""A memetic algorithm: JOX, a mutation, and ijsp's local search on every child.

python memetic.py [INSTANCE SECONDS]
"""

import sys
import time

import numpy as np

import ijsp
from ijsp.operators import insertion_mutation, job_order_crossover, random_sequences


def memetic(shop: ijsp.Instance, seconds: float, seed: int = 0, size: int = 32) -> ijsp.Schedule:
    evaluator, random = ijsp.Evaluator(shop), np.random.default_rng(seed)
    deadline = time.perf_counter() + seconds

    def improved(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        own_seed = int(random.integers(2**63))
        rows, costs = evaluator.improve_batch(rows, evaluations=2500, seed=own_seed, threads=None)
        return rows, costs.mean(axis=1)

    population, costs = improved(random_sequences(shop, size, seed=random))
    while time.perf_counter() < deadline:
        children, _ = job_order_crossover(population, random.permutation(population), seed=random)
        children, new_costs = improved(insertion_mutation(children, probability=0.3, seed=random))
        # The best survive, but only one of each cost, which keeps the population diverse.
        costs, rows = np.unique(np.append(costs, new_costs), return_index=True)
        population, costs = np.vstack([population, children])[rows[:size]], costs[:size]
    return evaluator.decode(population[costs.argmin()])


if __name__ == "__main__":
    name, seconds = sys.argv[1:] or ("i-ft10", 2)
    print(memetic(ijsp.load(name), float(seconds)))
