"""An iterated tabu search over the swaps on critical paths, set beside the paper's GA.

python tabu_search.py [SECONDS RUNS INSTANCE...]
"""

import sys
from collections import deque

import numpy as np

import ijsp
from ijsp.operators import job_order_crossover, random_sequences
from ijsp.study import Budget, compare

TENURE = 10  # a swap may not be undone for so many steps, unless that gives a new best
STEPS = 100  # of one walk
STARTS = 200  # a walk starts from the best of so many children of the best schedule


def tabu_search(shop: ijsp.Instance, budget: Budget) -> None:
    evaluator = ijsp.Evaluator(shop, criterion=budget.criterion)
    random = np.random.default_rng(budget.seed)
    best = budget.offer(shop.task_jobs).midpoint
    while not budget.is_spent():
        parents = np.tile(budget.best.sequence, (STARTS, 1))
        strangers = random_sequences(shop, STARTS, seed=random)
        children, _ = job_order_crossover(parents, strangers, seed=random)
        starts, costs, chosen = evaluator.decode_batch(children, return_machines=True)
        midpoints = costs.sum(axis=1) / 2
        start = np.where(midpoints == best, np.inf, midpoints).argmin()  # no copy of the best
        sequence, machines, tabu = starts[start], chosen[start], deque(maxlen=TENURE)
        for _ in range(STEPS):
            if budget.is_spent():
                break
            swaps, costs = evaluator.neighbours(sequence, machines=machines)
            midpoints = costs.sum(axis=1) / 2
            for choice in midpoints.argsort(kind="stable"):
                first, second = swaps[choice].tolist()
                if (first, second) not in tabu or midpoints[choice] < best:
                    sequence = evaluator.swapped(sequence, (first, second), machines=machines)
                    tabu.append((second, first))
                    if midpoints[choice] < best:
                        best = budget.offer(sequence, machines=machines).midpoint
                    break
        best = min(best, budget.offer(sequence, machines=machines).midpoint)


if __name__ == "__main__":
    seconds, runs, *instances = sys.argv[1:] or (0.2, 10, "i-ft10", "i-ta21")
    algorithms = {"tabu": tabu_search, "ga": "ga"}
    done = compare(instances, algorithms, seconds=float(seconds), runs=int(runs), output="tabu")
    print(done.tables()["costs"].to_markdown())
    print(done.verdict())
