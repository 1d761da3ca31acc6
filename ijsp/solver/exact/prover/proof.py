"""A proof of optimality that is made in short stints, so that a search can run in between.

Work is counted in the units of the search's budget, of which a thread does about 2e8 a second.
"""

import math
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ijsp._model.types import Genes
from ijsp._native.bounds import lower_bound
from ijsp._native.compiled import compiled
from ijsp._native.parallel import WORK_PER_CALL, Starter
from ijsp.solver.exact.prover import deepening, questions
from ijsp.solver.exact.prover.cutoffs import Cutoffs
from ijsp.solver.exact.prover.questions import Sum
from ijsp.solver.exact.prover.relaxation import Relaxation
from ijsp.solver.exact.whole_shop import WholeShop
from ijsp.solver.run import Best, Run

#: What the Python around one stint counts for.
_STINT_OVERHEAD = 10_000
#: A stint takes at most this share of all the work, so that a small budget is kept too.
_LARGEST_STINT = 0.05
#: No tree is grown with work for fewer passes than this. With less work per task than the
#: second number, nothing is begun.
_LEAST_PASSES, _LEAST_WORK_PER_TASK = 50, 2000
#: The relaxation is planned for this share of the work, and for no more than so much.
_RELAXATION_SHARE, _MOST_RELAXATION_WORK = 0.7, 2e9
#: The tree goes first, which is enough for a tiny shop: for so many passes, or this share of work.
_HEAD_START_PASSES, _HEAD_START_SHARE = 500, 0.15
#: Then the relaxation gets so many times the tree's work, by whether its bound is the higher one.
_RATIO_IF_LEADING, _RATIO_IF_TRAILING = 6, 0.3
#: The callback is called at least once in so much work.
_WORK_PER_REPORT = 1e8


def stints(run: Run, threads: int, work_left: Callable[[], float]) -> Generator[int]:
    """Works on a proof for the run's last criterion, and yields the work of each stint.

    The run must have a schedule by the first stint. It gets each better schedule and each better
    bound, and the status "optimal" after a proof. The stints also end, without a status, if there
    is nothing more to gain. `work_left` says how much work the proof may expect from now on.
    With one thread, the same `work_left` always leads to the same stints.
    """
    is_worthwhile = work_left() >= _LEAST_WORK_PER_TASK * run.instance.num_tasks
    if is_worthwhile and questions.is_covered(run.instance, run.criteria):
        with ThreadPoolExecutor(threads) as pool:
            proof = _Proof(run, threads, work_left, lambda function: pool.submit(function).result)
            yield from proof.of_ranking()


class _Proof:
    def __init__(
        self, run: Run, threads: int, work_left: Callable[[], float], start: Starter
    ) -> None:
        self.run, self.threads, self.work_left, self.start = run, threads, work_left, start
        self.shop = WholeShop.of(run.instance, run.criteria)
        self.stint_work = int(min(WORK_PER_CALL, _LARGEST_STINT * work_left() / threads))
        self.unreported_work = 0

    @property
    def best(self) -> Best:
        assert self.run.best is not None
        return self.run.best

    def of_ranking(self) -> Iterator[int]:
        """Minimises each sum that the ranking compares, and lets no earlier sum get worse."""
        run, shop = self.run, self.shop
        *earlier, last = (
            questions.ranked_sums(shop, run.ranking, position)
            for position in range(len(run.criteria))
        )
        kept = {each: each.of(shop, self.best.sequence) for sums in earlier for each in sums}
        for objective in last:
            optimum = yield from self.minimise(objective, kept)
            if optimum is None:
                return
            kept[objective] = optimum
        if shop.exact:  # with rounded numbers, what is proven optimal is not quite the real shop
            run.status = run.status or "optimal"

    def minimise(self, objective: Sum, kept: dict[Sum, int]) -> Generator[int, None, int | None]:
        """Returns the least `objective` of the schedules that are at most `kept` in other sums.

        It returns None once the relaxation has settled and no tree can go on: if the shop is too
        large for a tree, the work is too little, or a stack is full.
        """
        shop, incumbent = self.shop, self.best
        best_cost = objective.of(shop, incumbent.sequence)
        bound = self.unsearched_bound(objective)
        if bound >= best_cost:
            return best_cost
        planned = min(_RELAXATION_SHARE * self.work_left(), _MOST_RELAXATION_WORK)
        relaxation = Relaxation(shop, objective, incumbent.sequence, planned)
        cutoffs, tree = Cutoffs(bound, best_cost, shop.instance.num_tasks), None
        pass_work = deepening.pass_work(shop.instance)
        if deepening.tree_fits(shop.instance) and self.work_left() >= _LEAST_PASSES * pass_work:
            tree = deepening.Deepening(shop, objective, kept, cutoffs, self.threads, self.start)

        head_start = min(_HEAD_START_PASSES * pass_work, _HEAD_START_SHARE * self.work_left())
        relaxed_work = tree_work = 0
        while bound < best_cost:
            ratio = _RATIO_IF_LEADING if relaxation.bound > cutoffs.refuted else _RATIO_IF_TRAILING
            prefers_relaxation = not relaxation.is_settled() and (
                relaxed_work < ratio * (tree_work - head_start)
            )
            is_news = False
            if tree is not None and tree.can_go_on and not prefers_relaxation:
                work, found = tree.deepen(best_cost, self.stint_work, self.work_left())
                tree_work += work
                if found is not None:
                    best_cost, is_news = min(best_cost, found[0]), self.offer(found[1])
            elif not relaxation.is_settled():
                work = relaxation.climb(self.stint_work)
                relaxed_work += work
            else:
                return None
            bound = max(relaxation.bound, cutoffs.refuted)
            if not kept:  # the result's bound is on what is compared first
                is_news |= self.publish(objective, bound)
            self.report(work, is_news)
            if bound < best_cost:
                yield work + _STINT_OVERHEAD
            if self.best is not incumbent:  # a better schedule, of the tree or of the search
                incumbent = self.best
                best_cost = min(best_cost, objective.of(shop, incumbent.sequence))
        return best_cost

    def unsearched_bound(self, objective: Sum) -> int:
        """The bound that the default search knows, in the shop's integers."""
        cost = self.shop.costs[objective.criterion]
        pair = (
            lower_bound(compiled(self.run.instance, cost.criterion)) - cost.offsets
        ) / cost.scale
        return sum(max(math.floor(pair[k]), 0) for k in (0, 1) if objective.shares[k])

    def offer(self, sequence: Genes) -> bool:
        return self.run.offer(self.run.key(sequence), sequence)

    def publish(self, objective: Sum, bound: int) -> bool:
        """Raises the run's bound, and says whether it rose."""
        cost = self.shop.costs[0]
        in_cost_units = bound * cost.scale / sum(objective.shares) + self.run.ranking.leading(
            *cost.offsets
        )
        value = float(
            compiled(self.run.instance, cost.criterion).ticks.cost_unit.value(
                np.array(in_cost_units)
            )
        )
        if self.run.lower_bound is not None and value <= self.run.lower_bound:
            return False
        self.run.lower_bound = value
        return True

    def report(self, work: int, is_news: bool) -> None:
        self.unreported_work += work
        if (is_news or self.unreported_work >= _WORK_PER_REPORT) and self.run.status is None:
            self.unreported_work = 0
            self.run.report()
