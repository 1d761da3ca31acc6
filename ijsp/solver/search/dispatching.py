"""Starting schedules from a priority rule, whose coefficients are tuned to the shop."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ijsp._local_search.scales import typical_duration
from ijsp._model.types import Floats, Genes
from ijsp._native import bounds
from ijsp._native.compiled import CompiledShop, compiled
from ijsp._native.operators import uniforms
from ijsp._native.priorities import dispatch
from ijsp.solver.run import Key
from ijsp.solver.search.budget import Period
from ijsp.solver.search.job_orders import first_families
from ijsp.solver.search.state import Search


class Rule(NamedTuple):
    """A free machine takes the waiting task of highest priority. Times are in typical durations.

        priority = log(weight)
                   - shortest_task * log(duration)
                   - least_work * log(work left in the job)
                   - patience * log(1 + urgency * slack / patience)
                   - batching * log(1 + set-up)
                   + feeding * starving / (starving + work ahead of the job's next machine)
                   - lost_cause * (bounds in which the job is given up)

    With a large `patience`, the first five terms are nearly the logarithm of the apparent
    tardiness cost with set-ups (ATCS).

    A task that other jobs wait for, as an assembly waits for a component, looks ahead through those
    jobs too. It takes the highest of the weights, the longest path as its work left, and the least
    of the slacks. Machines that want the same member of a crew compare their tasks' priorities.
    """

    #: Every time is taken to be lower + pessimism * (upper - lower).
    pessimism: float = 0.9
    shortest_task: float = 0.4
    least_work: float = 0.4
    #: In the work left, a task counts duration / (1 + bottleneck_focus * idle share). The idle
    #: share is that of its machine or of its crew, whichever has the higher load.
    bottleneck_focus: float = 3
    urgency: float = 0.16
    #: slack = max(0, due date - now - lead_time * work left)
    lead_time: float = 1.7
    patience: float = 2
    feeding: float = 1.35
    starving: float = 2.7
    #: A job's last task feeds no machine, and gets this in place of the term for feeding.
    finishing: float = 0.45
    lost_cause: float = 4
    #: Where late jobs are counted, a job is given up once now + giving_up * work left is late.
    giving_up: float = 1.15
    batching: float = 1.5
    #: A task goes to the machine with the least end + fastest_machine * duration + least_setup *
    #: set-up, since the time of a slow machine is lost to other tasks too.
    fastest_machine: float = 1
    least_setup: float = 1


#: The rules to try first. The second is near the apparent tardiness cost, the third goes by slack
#: alone, which suits loose due dates, and the last keeps families together.
_FIRST_RULES = (
    Rule(),
    Rule(shortest_task=0.9, least_work=0.05, urgency=0.4, patience=20, feeding=0.3),
    Rule(shortest_task=0.2, least_work=0.05, urgency=2, patience=20, lead_time=2.5),
    Rule(shortest_task=0.2, least_work=0.7, urgency=0.06, batching=8, least_setup=5),
)
#: The same under a min-max criterion, where long jobs have to go first.
_FIRST_MIN_MAX_RULES = (
    Rule(shortest_task=0.05, least_work=-0.5, lead_time=2.5),
    Rule(shortest_task=0.05, least_work=-0.05, urgency=2, patience=20, lead_time=1.2),
    Rule(shortest_task=0.05, least_work=-0.1, feeding=8, finishing=0.05),
    Rule(shortest_task=0.2, least_work=-2, bottleneck_focus=0.1, batching=8, least_setup=5),
)
#: The rules that one step of the tuning tries.
_TRIALS = 4
#: A trial changes this share of the coefficients, each by a factor of up to `_LARGEST_FACTOR`.
_CHANGED_SHARE, _LARGEST_FACTOR = 0.4, 2.2


class RuleTuner:
    """Hill climbing on a rule's coefficients. It makes a first schedule at once."""

    #: Of the best rule so far.
    best_sequence: Genes

    def __init__(self, search: Search) -> None:
        self._search, self._duration = search, typical_duration(search.shop)
        shop, rules = search.shop, _FIRST_RULES
        if shop.ticks.criterion.is_min_max:
            shop, rules = _with_min_max_dates(search), _FIRST_MIN_MAX_RULES
        self._shop = shop.with_modes()
        # Of jobs that are released together, a family's are routed in a row, and so stay together.
        by_release = np.lexsort((first_families(shop), shop.ticks.release_dates))
        self._jobs_by_release = by_release.astype(np.int32)
        self._best_key: Key = (np.inf,)
        self._rule, *others = rules
        #: Of one rule. The first dispatching measures it.
        self._work = 12.0 * shop.num_tasks
        self._try([self._rule])
        if not search.is_over():
            self._try(others)

    def tune(self, period: Period) -> None:
        while not self._search.is_over(period):
            draws = uniforms(3 * _TRIALS * len(self._rule), self._search.seed())
            chosen, direction, size = draws.reshape(3, _TRIALS, -1)
            factors = 1 + (_LARGEST_FACTOR - 1) * size * size * (chosen < _CHANGED_SHARE)
            trials = np.multiply(self._rule, np.where(direction < 0.5, factors, 1 / factors))
            trials = np.copysign(np.clip(np.abs(trials), 1e-3, 1e3), trials)
            self._try([Rule(*trial) for trial in trials.tolist()])

    def _try(self, rules: list[Rule]) -> None:
        rows = np.empty((len(rules), self._search.shop.num_tasks), dtype=np.int32)
        works = np.full(len(rules), self._work)
        tried = self._search.step(rows, partial(self._apply, rules, rows, works), self._work)
        self._work = float(works[0])
        for rule, row, key in zip(rules, rows, map(tuple, tried.keys.tolist()), strict=True):
            if key < self._best_key:
                self._rule, self.best_sequence, self._best_key = rule, row, key

    def _apply(
        self, rules: list[Rule], rows: Genes, works: Floats, block: slice, seed: int
    ) -> None:
        for i in range(block.start, block.stop):
            works[i] = dispatch(
                self._shop, rules[i], self._duration, self._jobs_by_release, rows[i]
            )


def _with_min_max_dates(search: Search) -> CompiledShop:
    """The shop with each job due when it would begin to raise the cost above its lower bound."""
    ticks = search.shop.ticks
    _, least_cost = bounds.lower_bound(compiled(search.run.instance, ticks.criterion))
    slack = least_cost / np.where(ticks.weights > 0, ticks.weights, 1)
    due_dates = ticks.due_dates + slack[:, None]
    return search.shop.with_ticks(ticks._replace(due_dates=due_dates, weights=np.ones_like(slack)))
