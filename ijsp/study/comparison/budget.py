"""The budget of one run: its CPU clock, and the schedules that the algorithm offers."""

import os
import threading
import time
from typing import NamedTuple

from numpy.typing import ArrayLike

from ijsp._model import arguments
from ijsp._model.choices import RANKINGS, CriterionName, RankingName
from ijsp._model.ranking import BY_NAME
from ijsp.errors import InputError
from ijsp.evaluator import Evaluator
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.schedule import Schedule

#: An algorithm may finish its last step after the budget: the grace is this share of the budget,
#: and these seconds, which are a little more than one tick of the CPU clock on Windows.
_GRACE_SHARE, _GRACE_SECONDS = 0.05, 0.02


def cpu_seconds() -> float:
    """The CPU time of all threads of this process, and of its child processes that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def with_grace(seconds: float) -> float:
    """The CPU time beyond which a run with a budget of `seconds` has overrun."""
    return seconds * (1 + _GRACE_SHARE) + _GRACE_SECONDS


def value_of(cost: Interval, ranking: RankingName) -> float:
    """What the ranking compares first: the midpoint, or a bound. Equal decimals stay equal."""
    return float(cost.key(ranking)[0] / sum(BY_NAME[ranking].first))


class _Improvement(NamedTuple):
    seconds: float
    cost: Interval


class Budget:
    """What an algorithm gets besides the shop: a seed, a clock, and a place for its schedules.

    `compare` makes a budget for each run. Make one yourself to try an algorithm; its clock starts
    at once. The parameters other than `instance` are attributes too.

    Parameters
    ----------
    instance
        The shop whose sequences are offered.
    seconds
        The CPU seconds that the run may take, on all its threads together.
    seed
        The seed for the run's random numbers. In a comparison it is below ``2**31``, so that every
        generator takes it.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.
    ranking
        The order of the costs' intervals, one of `RANKINGS`.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 4, 6)], [(0, 1, 2)]], due_dates=[8, 2])
    >>> budget = ijsp.study.Budget(shop, seconds=10)
    >>> budget.offer([1, 0]), budget.offer([0, 1])
    (Interval(0, 0), Interval(3, 6))
    >>> budget.best.sequence.tolist()
    [1, 0]
    """

    def __init__(
        self,
        instance: Instance,
        seconds: float,
        *,
        seed: int = 0,
        criterion: CriterionName | None = None,
        ranking: RankingName = "mp",
    ) -> None:
        inserter = Evaluator(instance, criterion=criterion)
        self.seconds = arguments.positive("seconds", seconds)
        self.seed = arguments.seed(seed)
        self.criterion: CriterionName = inserter.criterion
        self.ranking: RankingName = arguments.choice("ranking", ranking, RANKINGS)
        self._best: Schedule | None = None

        # In the paper's shop, insertion starts no task later than appending does. With set-ups or
        # alternatives it may, and a sequence that was meant for appending must not lose by that.
        self._evaluators = [inserter]
        if instance._features.present:
            self._evaluators.append(Evaluator(instance, "append", criterion=criterion))
        self._key = BY_NAME[ranking].key
        self._deadline = with_grace(self.seconds)
        self._improvements: list[_Improvement] = []
        self._lock = threading.Lock()
        self._began = cpu_seconds()

    @property
    def best(self) -> Schedule | None:
        """The best schedule that was offered in time, and None before the first offer."""
        return self._best

    def used(self) -> float:
        """The CPU seconds since the run began."""
        return cpu_seconds() - self._began

    def is_spent(self) -> bool:
        """Whether the algorithm should make its last offer and return."""
        return self.used() >= self.seconds

    def offer(
        self, sequence: ArrayLike | Schedule, *, machines: ArrayLike | None = None
    ) -> Interval:
        """Decodes a sequence, keeps its schedule if that is the best so far, and returns its cost.

        The decoder is insertion. Beyond the paper's shop, the better of insertion and appending
        counts. An offer that comes after the run has overrun counts only if it is the first.

        Parameters
        ----------
        sequence
            A sequence with shape (tasks,), or a schedule, which brings its own machines.
        machines
            The machine of each task, with shape (tasks,). By default a task with alternatives takes
            the machine on which it ends first.
        """
        if isinstance(sequence, Schedule):
            if machines is not None:
                raise InputError("a Schedule has its own machines; offer it without machines=")
            if sequence.instance._alternatives is not None:
                machines = sequence.machines
            sequence = sequence.sequence
        evaluator, *others = self._evaluators
        cost = evaluator.evaluate(sequence, machines=machines)
        for other in others:
            other_cost = other.evaluate(sequence, machines=machines)
            if self._key(*other_cost) < self._key(*cost):
                evaluator, cost = other, other_cost
        with self._lock:
            if self._improves(cost):
                seconds = self.used()
                if seconds <= self._deadline or self._best is None:
                    self._best = evaluator.decode(sequence, machines=machines)
                    self._improvements.append(_Improvement(seconds, cost))
        return cost

    def _improves(self, cost: Interval) -> bool:
        return not self._improvements or self._key(*cost) < self._key(*self._improvements[-1].cost)

    def _curve(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The seconds and the value of each improvement. Those in the grace are at the budget."""
        seconds = (
            min(round(each, 6), self.seconds) if each <= self._deadline else round(each, 6)
            for each, _ in self._improvements
        )
        return tuple(seconds), tuple(value_of(cost, self.ranking) for _, cost in self._improvements)

    def __repr__(self) -> str:
        return f"Budget({self.used():.3g} of {self.seconds:g} s, seed={self.seed})"
