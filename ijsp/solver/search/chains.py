"""Long annealings, first with prices and then window by window. On a large shop they do it all."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ijsp._local_search.annealing import Annealer, Cooling
from ijsp._model.types import Genes
from ijsp._native.parallel import WORK_PER_CALL
from ijsp.solver.search.budget import Stage
from ijsp.solver.search.state import Judged, Search


@dataclass(frozen=True)
class Parameters:
    #: The first temperature with prices. More leaves the start behind, and takes longer to settle.
    heat: float = 0.2
    #: With fewer sweeps than this, the heat shrinks in proportion, since it could not be undone.
    settling_sweeps: int = 200
    #: A call makes at least this many sweeps. Fewer keep a limit better, but loading costs one.
    least_sweeps: int = 3
    #: In a long stage, calls grow until there are so many, and up to this many times their usual
    #: work. Longer ones load and judge less often, and delay Ctrl-C.
    long_calls: tuple[int, int] = 30, 5
    #: The least and the most of a stage that goes to windows, and so not to prices.
    packing: tuple[float, float] = 0.2, 0.85
    #: They get the most if they took this share off the cost in the last round.
    rewarding: float = 0.15
    #: A window's sweeps in one pass, per root of the sweeps in all. More dig deeper, less often.
    depth: float = 3
    #: The most of them. Beyond, the prices at the window's end have gone stale.
    most_sweeps: int = 200
    #: The most work of one pass. More digs deeper on a large shop, and delays Ctrl-C.
    pass_work: float = 5e7
    #: The sweeps that repair one kick. Fewer allow more kicks, and judge them less fairly.
    kick_sweeps: int = 12
    #: Their first and last temperature. More rebuilds the window, and less only polishes it.
    window_heat: tuple[float, float] = 0.3, 0.03


PARAMETERS = Parameters()


class Chains:
    """Anneals some schedules side by side, and learns how to divide the work for that."""

    def __init__(self, search: Search) -> None:
        self._search, self._packing = search, PARAMETERS.packing[0]
        #: By the clock, the last pass of windows took this many times its work. A pass cannot be
        #: interrupted, so the next one allows for that.
        self._lag = 1.0

    def anneal(self, starts: Genes, stage: Stage, keep_apart: bool) -> Judged:
        """The best that a chain from each start meets. Unless kept apart, they join the leader."""
        self._annealer: Annealer = self._search.annealer()
        self._current, self._prices = starts.copy(), np.zeros((*starts.shape, 2))
        self._best = self._search.unjudged(starts)
        least, most = PARAMETERS.packing
        can_pack = self._sweeps(stage, self._annealer.swapping_work) * self._packing >= 1
        packing = self._packing if can_pack else 0
        cooling_stage, packing_stage = stage.split((1 - packing, packing))

        self._cool(cooling_stage)
        leader = int(self._search.objective.order(*self._best)[0])
        before = self._best.keys[leader, -2]
        self._current = self._best.rows.copy()
        if not keep_apart:
            self._current[:], self._prices[:] = self._current[leader], self._prices[leader]
        self._pack(packing_stage)
        if 0 < before < np.inf:
            gain = max(1 - self._best.keys[:, -2].min() / before, 0)
            self._packing = least + (most - least) * min(gain / PARAMETERS.rewarding, 1)
        return self._best

    def _sweeps(self, stage: Stage, sweep_work: float) -> float:
        """How many the rest of the stage allows each chain."""
        return (1 - stage.progress()) * stage.work() / (len(self._current) * sweep_work)

    def _cool(self, stage: Stage) -> None:
        """Sweeps with prices, at a temperature that falls to 0."""
        work = self._annealer.pricing_work
        heat = PARAMETERS.heat * min(self._sweeps(stage, work) / PARAMETERS.settling_sweeps, 1)
        usual, (calls, growth) = WORK_PER_CALL / work, PARAMETERS.long_calls
        grown = min(self._sweeps(stage, work) / calls, growth * usual)
        per_call = max(usual, grown, PARAMETERS.least_sweeps)
        while not self._search.is_over(stage):
            left = max(self._sweeps(stage, work), 1)
            sweeps, hot = int(min(per_call, left)), heat * (1 - stage.progress())
            rows, cooling = (
                np.empty_like(self._current),
                Cooling(sweeps, hot, hot - hot * sweeps / left),
            )
            change = partial(self._sweep, rows, cooling)
            self._keep(self._search.step(rows, change, (sweeps + 1) * work))

    def _sweep(self, rows: Genes, cooling: Cooling, block: slice, seed: int) -> None:
        state = self._current[block], self._prices[block]
        self._annealer.with_prices(rows[block], cooling, seed, *state)

    def _pack(self, stage: Stage) -> None:
        """Passes of windows, in which jobs are kicked and the damage is annealed away."""
        work, budget = self._annealer.swapping_work, self._search.budget
        depth = PARAMETERS.depth * math.sqrt(self._sweeps(stage, work))
        depth = min(depth, PARAMETERS.most_sweeps, PARAMETERS.pass_work / work)
        while not self._search.is_over(stage):
            sweeps = max(min(depth, self._sweeps(stage, work * self._lag)), 1)
            annealings = max(int(sweeps / PARAMETERS.kick_sweeps), 1)
            cooling = Cooling(int(sweeps / annealings), *PARAMETERS.window_heat)
            change = partial(self._roll, cooling, annealings - 1)
            pass_work = annealings * cooling.sweeps * work + self._annealer.pricing_work
            before = budget.used()
            self._keep(self._search.step(self._current, change, pass_work))
            if budget.is_timed:
                taken = (budget.used() - before) * budget.total()
                self._lag = max(taken / (pass_work * len(self._current)), 1)

    def _roll(self, cooling: Cooling, kicks: int, block: slice, seed: int) -> None:
        self._annealer.in_windows(self._current[block], cooling, seed, kicks, self._prices[block])

    def _keep(self, new: Judged) -> None:
        both, own = self._best.joined(new), np.arange(len(new.rows))
        old_places, new_places = np.argsort(self._search.objective.order(*both)).reshape(2, -1)
        self._best = both.picked(own + len(own) * (new_places < old_places))
