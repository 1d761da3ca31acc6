"""Lower bounds that take no search."""

import numpy as np

from ijsp._model.types import Floats
from ijsp._native import floors
from ijsp._native.compiled import CompiledShop
from ijsp._native.ticks import NEVER


def unhindered(shop: CompiledShop) -> Floats:
    """The pair of ticks at which each job would end if it never waited."""
    work = np.add.reduceat(shop.ticks.durations, shop.first_tasks[:-1])
    return np.ascontiguousarray(work + shop.ticks.release_dates[:, None], dtype=np.float64)


def floor(shop: CompiledShop) -> Floats:
    """A cost for each bound, in units of cost. No schedule is below it in either."""
    cost = np.array(floors.cost_of(shop.shop, unhindered(shop)))
    if shop.ticks.criterion.takes_largest:
        cost = np.maximum(cost, [_of_machines(shop, bound) for bound in (0, 1)])
    return cost


def _of_machines(shop: CompiledShop, bound: int) -> float:
    """The least that the largest charge can be, because of any one machine's work."""
    ticks, firsts = shop.ticks, shop.first_tasks
    dates = np.where(ticks.weights > 0, ticks.due_dates[:, 1 - bound], NEVER)
    if (dates >= NEVER).all():
        return 0
    jobs, work = np.arange(len(dates)).repeat(np.diff(firsts)), ticks.durations[:, bound]
    done = np.append(0, np.cumsum(work))
    heads = done[:-1] + (ticks.release_dates - done[firsts[:-1]])[jobs]
    tails = done[firsts[1:]][jobs] - done[1:]
    order = np.lexsort((heads, shop.machines))
    heads, work, tails, jobs = (values[order] for values in (heads, work, tails, jobs))
    lateness = floors.least_lateness(shop.shop, heads, work, tails, dates[jobs])
    return float(ticks.weights[dates < NEVER].min() * max(lateness, 0))
