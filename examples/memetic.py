"""A memetic algorithm: JOX, ijsp's local search on every child, and survivors that keep apart.

python memetic.py [INSTANCE SECONDS]
"""

import sys
import time

import numpy as np
from scipy.spatial.distance import pdist, squareform

import ijsp
from ijsp.operators import job_order_crossover, random_sequences


def memetic(shop: ijsp.Instance, seconds: float, seed: int = 0, size: int = 24) -> ijsp.Schedule:
    evaluator, random = ijsp.Evaluator(shop), np.random.default_rng(seed)
    deadline = time.perf_counter() + seconds

    def improved(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        own_seed = int(random.integers(2**63))
        rows, costs = evaluator.improve_batch(rows, evaluations=250, seed=own_seed, threads=None)
        return rows, costs.mean(axis=1)

    def distances(rows: np.ndarray) -> np.ndarray:  # by the places of the tasks
        return squareform(pdist(rows.argsort(axis=1, kind="stable"), "cityblock"))

    rows, costs = improved(random_sequences(shop, 2 * size, seed=random))
    radius = distances(rows).mean() * 0.6
    while (left := deadline - time.perf_counter()) > 0:
        # The best survive, but rows near a better survivor come last. The radius shrinks to 0.
        apart, crowded, order = distances(rows), np.zeros(len(rows), bool), costs.argsort()
        for place, row in enumerate(order):
            if not crowded[place]:
                crowded[place + 1 :] |= apart[row, order[place + 1 :]] <= radius * left / seconds
        kept = order[crowded.argsort(kind="stable")[:size]]
        # Each mates with the nearest of three others, since unlike parents have poor children.
        suitors = kept[(np.arange(size) + random.integers(1, size, (3, size))) % size]
        mates = suitors[apart[kept, suitors].argmin(axis=0), np.arange(size)]
        young, new = improved(np.vstack(job_order_crossover(rows[kept], rows[mates], seed=random)))
        rows, costs = np.vstack([young, rows[kept]]), np.append(new, costs[kept])
    return evaluator.decode(rows[costs.argmin()])


if __name__ == "__main__":
    name, seconds = sys.argv[1:] or ("i-ft10", 2)
    print(memetic(ijsp.load(name), float(seconds)))
