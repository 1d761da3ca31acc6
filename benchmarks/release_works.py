"""What release.py times, in the interface of 1.0. It answers each line of input with seconds."""

import sys
from collections.abc import Callable
from functools import cache, partial

import ijsp
from ijsp import operators

from harness import seconds


class Case:
    """An instance, and rows of 100,000 tasks in all."""

    def __init__(self, name: str) -> None:
        self.shop = shop = ijsp.load(name)
        self.inserting, self.appending = ijsp.Evaluator(shop), ijsp.Evaluator(shop, "append")
        self.count = 100_000 // shop.num_tasks
        self.rows = operators.random_sequences(shop, self.count, seed=0)
        self.mates = operators.random_sequences(shop, self.count, seed=1)
        self.singles, self.schedule = list(self.rows), self.inserting.decode(self.rows[0])


def _cross(name: str, case: Case) -> object:
    return getattr(operators, f"{name}_crossover")(case.rows, case.mates, seed=0)


def _mutate(name: str, case: Case) -> object:
    return getattr(operators, f"{name}_mutation")(case.rows, seed=0)


WORKS: dict[str, Callable[[Case], object]] = {
    "evaluate_batch": lambda c: c.inserting.evaluate_batch(c.rows),
    "evaluate_batch, appending": lambda c: c.appending.evaluate_batch(c.rows),
    "evaluate": lambda c: [c.inserting.evaluate(row) for row in c.singles],
    "decode": lambda c: [c.inserting.decode(row) for row in c.singles[:50]],
    "GA": lambda c: ijsp.solve(c.shop, "ga", seed=0, threads=1, max_evaluations=3000),
    "simulate, 1,000 scenarios": lambda c: ijsp.simulate(c.schedule, 1000),
    "simulate, 20,000 scenarios": lambda c: ijsp.simulate(c.schedule, 20_000),
    "sample_scenarios": lambda c: ijsp.sample_scenarios(c.shop, c.count),
    "random_sequences": lambda c: operators.random_sequences(c.shop, c.count, seed=0),
    **{
        f"{name}_crossover": partial(_cross, name)
        for name in ("job_order", "generalised_order", "precedence_preserving")
    },
    **{f"{name}_mutation": partial(_mutate, name) for name in ("swap", "inversion", "insertion")},
}

if __name__ == "__main__":
    print(ijsp.__path__[0], flush=True)
    case = cache(Case)
    for line in sys.stdin:
        work, name = line.strip().split("\t")
        print(seconds(partial(WORKS[work], case(name))), flush=True)
