"""The searches of a what-if, and the choice among their plans.

A *trial* searches both shops from the warm start, and then each shop from the other's plan. The
trials differ only in their seeds, so their spread measures the noise of the search.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ijsp._native import seeds
from ijsp.instance import Instance
from ijsp.planning.sides import Side
from ijsp.schedule import Schedule
from ijsp.solver.result import Result

NUM_TRIALS = 4
#: Student's t for a two-sided 95% interval from `NUM_TRIALS` values.
STUDENT_T = 3.182
_ROUNDS_PER_TRIAL = 2
#: Two costs count as equal within this share, since the two shops may round to different ticks.
ROUNDING = 1e-9
#: Without a limit, the work of all searches per pair of tasks, and at most. A unit of work is
#: timing one task once. A tiny shop counts as one of `_LEAST_TASKS`, since it can still be hard.
_WORK_PER_PAIR, _MOST_WORK, _LEAST_TASKS = 3e4, 4e9, 40
#: What a search gets when the time is up. It then returns its start, or a dispatching rule's plan.
_LEAST_SECONDS = 1e-3


class Pair(NamedTuple):
    """One plan, as a schedule of each shop."""

    before: Schedule
    after: Schedule

    @classmethod
    def of(cls, plan: Schedule, sides: Sequence[Side]) -> "Pair":
        return cls(*(side.adopted(plan) for side in sides))


class Trial(NamedTuple):
    """The plans of one trial, each named for the shop in which it was found."""

    start: Pair | None
    before: Pair
    after: Pair
    before_from_after: Pair
    after_from_before: Pair

    @property
    def plans(self) -> list[Pair]:
        return [plan for plan in self if plan is not None]

    @property
    def plans_from_changed_shop(self) -> list[Pair]:
        """The changed shop's own plan, and what the first shop's search has made of that.

        A warm start has often been searched for longer than a trial, and may be of no use after the
        change. All trials then overstate the difference alike, but these two plans do not.
        """
        return [self.after, self.before_from_after]


def usual_evaluations(shop: Instance) -> int:
    """The budget of a what-if that is given none. It is about that of one `solve`."""
    work = min(_WORK_PER_PAIR * max(shop.num_tasks, _LEAST_TASKS) ** 2, _MOST_WORK)
    return math.ceil(work / shop.num_tasks)


def run_trials(
    sides: Sequence[Side],
    start: Pair | None,
    search: Callable[..., Result],
    seed: int,
    deadline: float,
    max_evaluations: int | None,
) -> list[Trial]:
    """Searches both shops `_ROUNDS_PER_TRIAL` times in each trial.

    Parameters
    ----------
    search
        `solve`, with the arguments that all searches share.
    deadline, max_evaluations
        For all searches together. The deadline is by `time.perf_counter`, and may be infinite.
    """
    num_rounds = NUM_TRIALS * _ROUNDS_PER_TRIAL
    evaluations = max_evaluations and max(max_evaluations // (num_rounds * len(sides)), 1)
    overhead = 0.0  # the seconds of the last round that went into other things than searching

    def search_both(round_number: int, starts: Sequence[Schedule | None]) -> list[Pair]:
        nonlocal overhead
        began = time.perf_counter()
        time_left = deadline - began - overhead  # the final comparison takes about that too
        for_searching = time_left / (num_rounds - round_number) - overhead
        seconds, searched = max(for_searching / len(sides), _LEAST_SECONDS), 0.0
        found = []
        for side, plan in zip(sides, starts, strict=True):
            result = search(
                side.shop,
                seed=seeds.derive("what if", seed, round_number),
                time_limit=seconds,
                max_evaluations=evaluations,
                warm_start=plan,
            )
            if result.status == "interrupted":
                raise KeyboardInterrupt
            found.append(Pair.of(result.schedule, sides))
            searched += min(result.runtime, seconds)
        best_of(found, sides)  # judging takes time too, and the sides remember the costs
        overhead = time.perf_counter() - began - searched
        return found

    trials = []
    for first_round in range(0, num_rounds, _ROUNDS_PER_TRIAL):
        before, after = search_both(first_round, start or (None, None))
        crossed = search_both(first_round + 1, (after.before, before.after))
        trials.append(Trial(start, before, after, *crossed))
    return trials


def best_of(plans: Sequence[Pair], sides: Sequence[Side]) -> Pair:
    """For each shop, the first of the plans with the least mean cost in the reported scenarios.

    Both shops choose from the same plans. So if no plan costs less after the change, as with more
    downtime, the best one does not either. Equal shops choose the same plan.
    """
    chosen = []
    for side, schedules in zip(sides, zip(*plans, strict=True), strict=True):
        costs = list(map(side.mean_cost, schedules))
        is_best = [cost <= min(costs) * (1 + ROUNDING) for cost in costs]
        chosen.append(schedules[is_best.index(True)])
    return Pair(*chosen)
