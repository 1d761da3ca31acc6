"""The local search, taken one step at a time."""

import numpy as np

from ijsp._local_search.engine import local_search
from ijsp._model import criteria
from ijsp._native import bounds
from ijsp._native.compiled import compiled
from ijsp._native.settings import Goal, Step


class Stepper:
    """One chain of a shop's local search. `current` goes on from step to step."""

    def __init__(self, shop, start, criterion="tardiness", deadlines=None):
        self.kernels = compiled(shop, criteria.BY_NAME[criterion])
        self.search = local_search(self.kernels, deadlines is not None)
        self.current = np.array(start, dtype=np.int32)
        self.prices = np.zeros((shop.num_tasks, 2))
        self.goal = Goal(
            incumbent=tuple(self.kernels.costs(self.current[None])[0]),
            lower_bound=bounds.lower_bound(self.kernels),
            deadlines=deadlines,
        )

    def step(self, stage, units, seed=0, begin=0, end=1):
        """The best sequence of the step. The stage has so many sweeps, or units of work."""
        step, best = (
            Step(stage, units * self.search.unit_work(stage), begin, end),
            self.current.copy(),
        )
        self.search.take_step(self.goal, step, self.current, self.prices, best, seed)
        return best
