"""The branch and bound for one objective, run with one rising cutoff after the other."""

import numpy as np

from ijsp._model.types import Genes
from ijsp._native.compiled import compiled
from ijsp._native.parallel import Starter
from ijsp.instance import Instance
from ijsp.solver.exact.prover import questions
from ijsp.solver.exact.prover.cutoffs import Cutoffs
from ijsp.solver.exact.prover.forest import Forest
from ijsp.solver.exact.prover.questions import Sum
from ijsp.solver.exact.whole_shop import WholeShop

#: A pass cannot be interrupted, so no tree is grown if it would take more work or sort more tasks.
_MOST_PASS_WORK, _MOST_TASKS = 2e6, 20_000
#: How much longer a pass takes in lanes of so many bits.
_SLOWNESS = {16: 1, 32: 2, 64: 6}


def pass_work(instance: Instance) -> float:
    """The work of one pass in 16 bits, in the units of the search's budget.

    A pass sweeps each task's tail, and prices each pair of tasks on a machine for each job.
    """
    pairs = float((np.bincount(compiled(instance).machines).astype(np.int64) ** 2).sum())
    return instance.num_tasks * (4 + instance.num_jobs / 4) + pairs * instance.num_jobs / 50


def tree_fits(instance: Instance) -> bool:
    return instance.num_tasks <= _MOST_TASKS and pass_work(instance) <= _MOST_PASS_WORK


class Deepening:
    """Raises a lower bound on `objective` among the schedules that are at most `kept` in others."""

    def __init__(
        self,
        shop: WholeShop,
        objective: Sum,
        kept: dict[Sum, int],
        cutoffs: Cutoffs,
        threads: int,
        start: Starter,
    ) -> None:
        tables = questions.tables(shop, [*kept, objective])
        self._forest, self._cutoffs = Forest(tables, threads, start), cutoffs
        self._kept_cutoffs = [most + 1 for most in kept.values()]
        self._pass_work = pass_work(shop.instance) * _SLOWNESS[tables.bits]
        self._passes_at_root = 0  # the forest's count when the present search began

    @property
    def can_go_on(self) -> bool:
        return not self._forest.is_too_deep

    def deepen(
        self, best_cost: int, work: int, work_left: float
    ) -> tuple[int, tuple[int, Genes] | None]:
        """Does about `work` on each thread. Returns the work done, and any schedule with its cost.

        `best_cost` is that of the best known schedule. `work_left` is what later calls may do.
        """
        forest, passes_before = self._forest, self._forest.passes
        if forest.is_exhausted():
            cutoff = self._cutoffs.next(best_cost, work_left / self._pass_work)
            forest.begin([*self._kept_cutoffs, cutoff])
            self._passes_at_root = passes_before
        forest.lower_cutoff(best_cost)
        found = forest.explore(max(int(work / self._pass_work), 1))
        if forest.is_exhausted():
            self._cutoffs.note(forest.cutoff, forest.passes - self._passes_at_root)
        return int((forest.passes - passes_before) * self._pass_work), found
