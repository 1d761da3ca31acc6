"""Long local searches, a few side by side. On a large shop they do all the work."""

import numpy as np

from ijsp._model.types import Genes
from ijsp._native.settings import PerStage, Stage, Step
from ijsp.solver.search.budget import Period
from ijsp.solver.search.state import Judged, Search

#: For a sum, the least and the most of a chain's work that goes to the annealing. The rest goes to
#: priced sweeps.
_ANNEALING_SHARES = 0.2, 0.85
#: The annealing gets the most if it took this share off the cost in the last round.
_FULL_GAIN = 0.15
#: With this much work per pair of tasks, moves of runs alone can rebuild a whole schedule.
_THOROUGH_WORK = 500
#: Per task, the work of loading a schedule for a step and of storing it again.
_LOADING_WORK = 10


class Chains:
    """Takes each of some schedules through the stages of the local search, step by step.

    The budget says how far a stage has got, so under a time limit the cooling follows the clock.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        #: The share by which each stage lowered the best cost when it last ran.
        self._gains: dict[Stage, float] = {}

    def plan_for_sum(self, work: float) -> tuple[PerStage, bool]:
        """How to divide one chain's work, and whether its annealing is thorough."""
        least, most = _ANNEALING_SHARES
        gain = self._gains.get(Stage.ANNEALING, 0)
        annealing = least + (most - least) * min(gain / _FULL_GAIN, 1)
        thoroughness = 0.0
        if not self._search.objective.local_search().uses_lanes:
            thoroughness = work / (_THOROUGH_WORK * self._search.shop.num_tasks**2)
        annealing = max(annealing, thoroughness / (1 + thoroughness))
        return PerStage(priced_sweeps=1 - annealing, annealing=annealing), thoroughness > 1

    def improve(self, starts: Genes, shares: PerStage, period: Period, keep_apart: bool) -> Genes:
        """The best sequence that a chain from each start meets.

        Each stage begins from each chain's best. Unless the chains are kept apart, the later stages
        begin from the best of all chains.
        """
        self._prices = np.zeros((*starts.shape, 2))
        self._best = self._search.unjudged(starts)
        shares = self._affordable(shares, period.work() / len(starts))
        for stage, part in zip(Stage, period.split(shares), strict=True):
            if shares[stage] == 0:
                continue
            leader = int(self._search.objective.order(*self._best)[0])
            cost_before = self._least_cost()
            self._current = self._best.rows.copy()
            if cost_before < np.inf and not keep_apart:
                self._current[:], self._prices[:] = self._current[leader], self._prices[leader]
            self._run_stage(stage, part)
            if 0 < cost_before < np.inf:
                self._gains[stage] = 1 - self._least_cost() / cost_before
        return self._best.rows

    def _affordable(self, shares: PerStage, work: float) -> PerStage:
        """Without the stages whose share of the work would be of no use, but for the largest."""
        unit_work = self._search.objective.local_search().unit_work
        return PerStage(
            *(
                share if share == max(shares) or share * work >= unit_work(stage) else 0
                for stage, share in zip(Stage, shares, strict=True)
            )
        )

    def _least_cost(self) -> float:
        """What the ranking compares first, for the criterion that is being minimised."""
        return float(self._best.keys[:, -2].min())

    def _run_stage(self, stage: Stage, period: Period) -> None:
        begin = 0.0
        while not self._search.is_over(period):
            local_search = self._search.objective.local_search()
            stage_work = max(period.work() / len(self._current), 1)
            end = min(begin + local_search.step_work(stage, stage_work) / stage_work, 1)
            self._take(Step(stage, stage_work, begin, end))
            begin = period.progress()

    def _take(self, step: Step) -> None:
        local_search, goal = self._search.objective.local_search(), self._search.goal()
        best_of_step = np.empty_like(self._current)

        def take(chains: slice, first_seed: int) -> None:
            for seed, i in enumerate(range(chains.start, chains.stop), first_seed):
                current, prices = self._current[i], self._prices[i]
                local_search.take_step(goal, step, current, prices, best_of_step[i], seed)

        work = max((step.end - step.begin) * step.stage_work, local_search.unit_work(step.stage))
        loading = _LOADING_WORK * self._search.shop.num_tasks
        self._keep(self._search.step(best_of_step, take, work + loading))

    def _keep(self, new: Judged) -> None:
        """Keeps each chain's new row if that is better than the chain's best."""
        both, chains = self._best.joined(new), np.arange(len(new.rows))
        old_ranks, new_ranks = np.argsort(self._search.objective.order(*both)).reshape(2, -1)
        self._best = both.picked(np.where(new_ranks < old_ranks, chains + len(chains), chains))
