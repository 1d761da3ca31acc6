"""pymoo's NSGA-II on the tardiness and the makespan, both from the jobs' completions.

python nsga2.py    # writes front.png
"""

import numpy as np
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import ijsp
from ijsp.operators import insertion_mutation, job_order_crossover, random_sequences

shop = ijsp.load("i-ft10")
by_tardiness, by_makespan = ijsp.Evaluator(shop), ijsp.Evaluator(shop, criterion="makespan")
random = np.random.default_rng(0)


def objectives(sequences: np.ndarray) -> np.ndarray:
    """The intervals of both, with shape (count, objectives, bounds)."""
    ends = by_tardiness.completions_batch(sequences)
    # The earliest end meets the latest due date, and the latest end the earliest.
    tardiness = np.maximum(ends - shop.due_dates[:, ::-1], 0).sum(axis=1)
    return np.stack([tardiness, ends.max(axis=1)], axis=1)


class Midpoints(Problem):
    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = objectives(x).mean(axis=2)


class JobOrder(Crossover):
    def _do(self, problem: Problem, parents: np.ndarray, **kwargs: object) -> np.ndarray:
        return np.array(job_order_crossover(*parents, seed=random))


class MoveAndImprove(Mutation):
    """Moves a task. Then a third of the children is improved in each objective."""

    def _do(self, problem: Problem, children: np.ndarray, **kwargs: object) -> np.ndarray:
        children = insertion_mutation(children, probability=0.5, seed=random)
        for third, evaluator in enumerate([by_tardiness, by_makespan]):
            children[third::3] = evaluator.improve_batch(children[third::3], evaluations=150)[0]
        return children


algorithm = NSGA2(
    pop_size=120,
    sampling=random_sequences(shop, 120, seed=random),
    crossover=JobOrder(n_parents=2, n_offsprings=2),
    mutation=MoveAndImprove(),
    eliminate_duplicates=False,
)
result = minimize(Midpoints(n_var=shop.num_tasks, n_obj=2), algorithm, ("n_gen", 100), seed=1)
front, rows = np.unique(result.F, axis=0, return_index=True)
for sequence in result.X[rows]:
    print(by_tardiness.decode(sequence))

figure = Figure(figsize=(6, 3.6), layout="constrained")
ax = figure.add_subplot(xlabel="tardiness (midpoint)", ylabel="makespan (midpoint)")
ax.step(*front.T, "o-", where="post")
ax.set_title(f"{shop.name}: the front that NSGA-II finds", loc="left")
figure.savefig("front.png", dpi=110)
