"""Iterative deepening: the rising cutoffs that the branch and bound refutes, one after the other.

A depth-first search proves nothing until it ends. So it is first run with a cutoff far below the
best known cost. If no schedule is below that cutoff, the cutoff is a lower bound. The work grows
about exponentially with the cutoff, so all earlier searches cost a fraction of the last.
"""

import math

#: Each search should take about this many times the work of the one before.
_GROWTH = 6
#: The first step is a share of the way from the first bound to the best known cost. The work grows
#: faster in a larger shop, so that share is max(_FIRST_STEP_TASKS / tasks, _LEAST_FIRST_STEP).
_FIRST_STEP_TASKS, _LEAST_FIRST_STEP = 4, 1 / 64
#: Searches with fewer passes than this say too little about the growth.
_TELLING_PASSES = 200
#: The best known cost is the next cutoff once it is at most this many steps away.
_FINAL_STEPS = 2
#: With a limit, the last search is planned for this share of the work that is left.
_PLANNED_SHARE = 0.6


def _steps_for(growth: float) -> float:
    """The number of steps that make the work grow so much: the logarithm to the base _GROWTH.

    It is taken as (x ** (1 / 64) - 1) / (_GROWTH ** (1 / 64) - 1), since square roots, unlike
    logarithms, are rounded alike on every platform.
    """
    root, base_root = growth, float(_GROWTH)
    for _ in range(6):
        root, base_root = math.sqrt(root), math.sqrt(base_root)
    return (root - 1) / (base_root - 1)


class Cutoffs:
    def __init__(self, bound: int, best_cost: int, num_tasks: int) -> None:
        #: No schedule is below this.
        self.refuted = bound
        self._passes = 0  # that it took to refute that
        share = max(_FIRST_STEP_TASKS / num_tasks, _LEAST_FIRST_STEP)
        self._step = max((best_cost - bound) * share, 1)  # makes the work grow by _GROWTH

    def next(self, best_cost: int, passes_left: float) -> int:
        """The cutoff to refute next, given how many passes the limits are expected to allow."""
        steps_to_best = (best_cost - self.refuted) / self._step
        # The number of steps whose search would just fit into the work that is left.
        affordable = _steps_for(max(_PLANNED_SHARE * passes_left / max(self._passes, 1), 1))
        # A proof is worth a gamble of half a step.
        if steps_to_best <= min(_FINAL_STEPS, affordable + 0.5):
            return best_cost
        # If a second search could gain less than half a step, this one is the last, and takes all.
        is_last = affordable < 1.5
        steps = affordable if is_last else 1
        return min(self.refuted + max(round(steps * self._step), 1), best_cost)

    def note(self, refuted: int, passes: int) -> None:
        """Learns from a search that has ended how fast the work grows."""
        rise, growth = refuted - self.refuted, passes / max(self._passes, _TELLING_PASSES)
        # The growth is noisy. So a short rise is ignored, and the step changes by at most half.
        if passes > _TELLING_PASSES and rise > self._step / 3:
            fitting = rise / _steps_for(growth) if growth > 1 else math.inf
            self._step = max(min(max(fitting, 0.5 * self._step), 1.5 * self._step), 1)
        self.refuted, self._passes = max(refuted, self.refuted), passes
