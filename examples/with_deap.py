"""DEAP's simple GA on sequences. Its stock operators would break them, so it uses ours."""

import random

from deap import algorithms, base, creator, tools

import ijsp
from ijsp import operators

shop = ijsp.load("i-ft10")
evaluator = ijsp.Evaluator(shop)
random.seed(1)
creator.create("Fitness", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.Fitness)


def mate(first: list[int], second: list[int]) -> tuple[list[int], list[int]]:
    children = operators.job_order_crossover([first], [second], seed=random.getrandbits(64))
    first[:], second[:] = (rows[0].tolist() for rows in children)
    return first, second


def mutate(genes: list[int]) -> tuple[list[int]]:
    genes[:] = operators.insertion_mutation([genes], seed=random.getrandbits(64))[0].tolist()
    return (genes,)


toolbox = base.Toolbox()
toolbox.register("evaluate", lambda genes: (evaluator.evaluate(genes).midpoint,))
toolbox.register("mate", mate)
toolbox.register("mutate", mutate)
toolbox.register("select", tools.selTournament, tournsize=3)

population = list(map(creator.Individual, operators.random_sequences(shop, 100, seed=1).tolist()))
best = tools.HallOfFame(1)
algorithms.eaSimple(population, toolbox, 0.9, 0.3, ngen=40, halloffame=best, verbose=False)
print(evaluator.decode(best[0]))
