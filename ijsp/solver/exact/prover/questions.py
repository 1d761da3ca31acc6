"""What a proof of optimality has to answer, and the kernel's tables for each question."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ijsp._model.criteria import Criterion
from ijsp._model.ranking import Ranking
from ijsp._model.types import Genes, Integers
from ijsp._native.compiled import compiled
from ijsp._native.proof_tables import ProofTables, Rule
from ijsp._native.ticks import NEVER
from ijsp._native.trees import MOST_LIMITS
from ijsp.instance import Instance
from ijsp.solver.exact.whole_shop import WholeCost, WholeShop

#: When the search chooses a branch, a delay counts for this share of what it would cost a late job.
_DELAY_SHARE = 0.1
_ALL_RULES = ~Rule(0)
#: A ranking compares up to two sums of each criterion, and each sum takes one of the limits.
_MOST_CRITERIA = MOST_LIMITS // 2


def is_covered(instance: Instance, criteria: Sequence[Criterion]) -> bool:
    """Whether the prover can take this shop. Each criterion must be a weighted sum over targets.

    The largest of the jobs' charges is the lateness of one target if all jobs weigh the same.
    """
    if instance._features.present or len(criteria) > _MOST_CRITERIA:
        return False
    for criterion in criteria:
        ticks = compiled(instance, criterion).ticks
        weights = ticks.weights[(ticks.weights > 0) & (ticks.due_dates[:, 0] < NEVER)]
        if criterion.is_min_max and (weights != weights[:1]).any():
            return False
    return True


class Sum(NamedTuple):
    """A sum of the bounds of one criterion's cost, in the integers of a `WholeShop`."""

    criterion: int  # its position among the shop's costs
    shares: tuple[int, int]  # of the lower bound and of the upper, each 0 or 1

    def of(self, shop: WholeShop, sequence: Genes) -> int:
        cost = shop.costs[self.criterion]
        return sum(shop.cost_of(sequence, cost, bound) for bound in (0, 1) if self.shares[bound])


def ranked_sums(shop: WholeShop, ranking: Ranking, criterion: int) -> list[Sum]:
    """The sums that order a criterion's intervals as the ranking does, the decisive one first."""
    if shop.is_crisp:
        return [Sum(criterion, (1, 0))]
    if ranking.second == (0, 0):
        return [Sum(criterion, ranking.first)]
    # With the midpoint fixed, the narrowest interval is the one with the least upper bound.
    second = (1, 0) if ranking.second == (1, 0) else (0, 1)
    return [Sum(criterion, ranking.first), Sum(criterion, second)]


def _targets(cost: WholeCost, horizon: int) -> tuple[Integers, Integers, Integers]:
    """Each job's target and pair of dates, and each target's weight."""
    if not cost.criterion.is_min_max:
        return np.arange(len(cost.weights)), cost.dates, cost.weights
    counts = (cost.weights > 0) & (cost.dates < horizon).any(axis=1)
    dates = np.where(counts[:, None], cost.dates, horizon)
    return np.zeros_like(cost.weights), dates, np.array([cost.weights[counts].max(initial=0)])


def tables(shop: WholeShop, limits: Sequence[Sum]) -> ProofTables:
    """For the question: how low can the last sum be, if each earlier one has a cutoff?"""
    routes, costs = compiled(shop.instance), shop.costs
    # A bound that no limit looks at would only add overlaps to branch on, so it copies the other.
    used = [bound for bound in (0, 1) if any(limit.shares[bound] for limit in limits)]
    columns = [used[0], used[-1]]
    durations = shop.durations[:, columns]
    horizon = max(int(shop.release_dates.max() + shop.durations[:, 1].sum()), 1)

    first_tasks, count = routes.first_tasks, routes.num_tasks
    jobs = np.arange(len(first_tasks) - 1).repeat(np.diff(first_tasks))
    work_before = np.cumsum(durations, axis=0) - durations
    releases = shop.release_dates[jobs, None] + work_before - work_before[first_tasks[jobs]]
    rank = np.argsort(routes.machines, kind="stable")  # a task's old number, by its new one
    following = np.append(np.argsort(rank)[1:], 0)
    following[first_tasks[1:] - 1] = count + np.arange(len(first_tasks) - 1)

    targets, dates, weights = zip(*(_targets(cost, horizon) for cost in costs), strict=True)
    first_targets = np.cumsum([0, *map(len, weights)])
    limit_weights = np.zeros((len(limits), first_targets[-1], 2), dtype=np.int64)
    for row, limit in zip(limit_weights, limits, strict=True):
        own = slice(*first_targets[limit.criterion : limit.criterion + 2])
        row[own] = np.outer(weights[limit.criterion], limit.shares)

    objective, rules = costs[-1].criterion, _ALL_RULES
    if objective.counts_jobs or objective.is_min_max:
        rules &= ~Rule.MACHINE_BOUND
    # The price must be positive, or an overlap that costs nothing would never be resolved.
    delay_price = _DELAY_SHARE * max(float(limit_weights[-1].sum()) / 2 / len(weights[-1]), 1e-3)
    if objective.counts_jobs:
        delay_price /= max(float(durations.mean()), 1) * count / len(weights[-1])

    def narrow(numbers: Integers) -> Genes:
        return np.ascontiguousarray(numbers, dtype=np.int32).ravel()

    return ProofTables(
        first_task=narrow(np.cumsum([0, *np.bincount(routes.machines)])),
        machine=routes.machines[rank],
        job=narrow(jobs[rank]),
        next=narrow(following[rank]),
        rank=narrow(rank),
        duration=np.ascontiguousarray(durations[rank]),
        release=np.ascontiguousarray(releases[rank]),
        horizon=horizon,
        num_criteria=len(costs),
        target=narrow(np.column_stack(targets) + first_targets[:-1]),
        date=np.minimum(np.stack(dates, axis=1)[..., columns], horizon).reshape(-1, 2).copy(),
        weight=limit_weights.reshape(-1, 2),
        counts_jobs=narrow(np.array([costs[c].criterion.counts_jobs for c, _ in limits])),
        rules=rules,
        delay_price=delay_price,
    )
