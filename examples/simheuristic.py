"""A simheuristic for durations that are lognormal, and that run late together on a bad day.

The local search proposes schedules by their intervals. Simulation in our own scenarios decides
which survive, and fresh scenarios judge the winner.
"""

import numpy as np

import ijsp
from ijsp.operators import insertion_mutation, job_order_crossover, random_sequences

shop = ijsp.load("i-ft10")
evaluator, random = ijsp.Evaluator(shop), np.random.default_rng(0)


def scenarios(count: int) -> tuple[np.ndarray, np.ndarray]:
    day, own = random.normal(0, 0.1, (count, 1)), random.normal(0, 0.25, (count, shop.num_tasks))
    due_dates = random.uniform(*shop.due_dates.T, (count, shop.num_jobs))
    return shop.durations.mean(axis=1) * np.exp(day + own), due_dates


sample, population = scenarios(512), random_sequences(shop, 60, seed=random)
for generation in range(60):
    mates = random.permutation(population)
    children = np.vstack(job_order_crossover(population, mates, seed=random))
    children = insertion_mutation(children, probability=0.5, seed=random)
    # Only half are improved, or the intervals would have the last word.
    children[::2] = evaluator.improve_batch(children[::2], 300, seed=generation)[0]
    population = np.vstack([population, children])
    means = evaluator.simulate_batch(population, sample).mean(axis=1)
    population = population[np.unique(means, return_index=True)[1][:60]]

winner, by_interval = evaluator.decode(population[0]), ijsp.solve(shop).schedule
unseen = scenarios(20_000)
print(winner)
for name, schedule in ("the simheuristic", winner), ("the best interval", by_interval):
    print(f"mean executed tardiness of {name}: {ijsp.simulate(schedule, unseen).mean:.1f}")
