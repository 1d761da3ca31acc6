"""pymoo's GA on plain permutations, with a whole population in each evaluation."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

import ijsp
from ijsp.encodings import from_permutations

shop = ijsp.load("i-ft10")
evaluator = ijsp.Evaluator(shop)


class Tardiness(Problem):
    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = evaluator.evaluate_batch(from_permutations(shop, x)).mean(axis=1)


algorithm = GA(
    pop_size=60,
    sampling=PermutationRandomSampling(),
    crossover=OrderCrossover(),
    mutation=InversionMutation(),
)
result = minimize(Tardiness(n_var=shop.num_tasks, n_obj=1), algorithm, ("n_gen", 60), seed=1)
print(evaluator.decode(from_permutations(shop, result.X)))
