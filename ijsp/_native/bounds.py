"""Lower bounds that take no search."""

from weakref import WeakKeyDictionary

import numpy as np

from ijsp._model.types import Floats
from ijsp._native import lower_bounds
from ijsp._native.compiled import CompiledShop
from ijsp._native.ticks import NEVER

#: Bisection looks at no more tasks than this in all, which takes some milliseconds.
_BISECTED_TASKS = 200_000
#: It also stops long before the rounding of floats could decide.
_MOST_BISECTIONS = 30
_known: WeakKeyDictionary[CompiledShop, tuple[float, float]] = WeakKeyDictionary()


def unhindered(shop: CompiledShop) -> Floats:
    """The pair of ticks at which each job would end if it never waited."""
    work = np.add.reduceat(
        shop.ticks.features.least_times(shop.ticks.durations), shop.first_tasks[:-1]
    )
    return np.ascontiguousarray(work + shop.ticks.release_dates[:, None], dtype=np.float64)


def lower_bound(shop: CompiledShop) -> tuple[float, float]:
    """A cost for each bound, in units of cost. No schedule is below it in either."""
    if shop not in _known:
        lower, upper = lower_bounds.cost_of(shop.shop, unhindered(shop))
        if shop.ticks.criterion.takes_largest:
            lower, upper = max(lower, _of_machines(shop, 0)), max(upper, _of_machines(shop, 1))
        _known[shop] = lower, upper
    return _known[shop]


def _of_machines(shop: CompiledShop, bound: int) -> float:
    """The least that a min-max criterion can be, because of any one machine's work."""
    ticks, firsts = shop.ticks, shop.first_tasks
    counts = (ticks.weights > 0) & (ticks.due_dates[:, 1 - bound] < NEVER)
    if not counts.any():
        return 0
    dates = np.where(counts, ticks.due_dates[:, 1 - bound], NEVER)
    weights = np.where(counts, ticks.weights, ticks.weights[counts][0])
    features, jobs = ticks.features, np.arange(len(dates)).repeat(np.diff(firsts))
    work = features.per_task(np.minimum, ticks.durations[:, bound])
    done = np.append(0, np.cumsum(features.least_times(ticks.durations)[:, bound]))
    heads = done[:-1] + (ticks.release_dates - done[firsts[:-1]])[jobs]
    tails = done[firsts[1:]][jobs] - done[:-1] - work
    together = 0.0
    if features.first_options is not None:
        # A task with alternatives counts for no one machine, but for all of them together.
        end = heads.min() - work.sum() // -(int(shop.machines.max()) + 1) + tails.min()
        together = weights.min() * (end - dates.max())
        work = work * (np.diff(features.first_options) == 1)
        heads, work, tails, jobs = map(features.per_option, (heads, work, tails, jobs))
    order = np.lexsort((heads, shop.machines))
    heads, work, tails, jobs = (values[order] for values in (heads, work, tails, jobs))

    def lateness(cost: float) -> float:
        """How long some job must end after the date up to which it costs no more than that."""
        allowed = (dates + cost / weights)[jobs]
        return lower_bounds.least_lateness(shop.shop, heads, work.copy(), tails, allowed)

    # Which job is the late one is not known, so bisection closes in from both weights.
    least, most = max(lateness(0), 0) * np.array([weights.min(), weights.max()])
    step = 0 if (dates % 1).any() or (weights % 1).any() or most > 2**50 else 1
    for _ in range(min(_BISECTED_TASKS // len(jobs), _MOST_BISECTIONS)):
        if least >= most:
            break
        middle = (least + most) // 2 if step else (least + most) / 2
        least, most = (middle + step, most) if lateness(middle) > 0 else (least, middle)
    return float(max(least, together))
