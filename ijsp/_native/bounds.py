"""Lower bounds that take no search."""

from weakref import WeakKeyDictionary

import numpy as np

from ijsp._model import precedences
from ijsp._model.features import NO_CREW
from ijsp._model.types import Floats, Integers, distinct
from ijsp._native import lower_bounds
from ijsp._native.compiled import CompiledShop
from ijsp._native.ticks import NEVER

#: Bisection looks at no more tasks than this in all, which takes some milliseconds.
_BISECTED_TASKS = 200_000
#: It also stops long before the rounding of floats could decide.
_MOST_BISECTIONS = 30
_known: WeakKeyDictionary[CompiledShop, tuple[float, float]] = WeakKeyDictionary()


def _heads(shop: CompiledShop, bound: int) -> tuple[Integers, Integers]:
    """Each task's start if no task waited for a machine or a crew, and its time with its wait."""
    ticks, jobs = shop.ticks, shop.task_jobs
    times = ticks.features.least_times(ticks.durations)[:, bound]
    earlier = np.cumsum(times) - times
    starts = earlier + (ticks.release_dates - earlier[shop.first_tasks[:-1]])[jobs]
    return precedences.heads(ticks.features.precedences, jobs, starts, times), times


def unhindered(shop: CompiledShop) -> Floats:
    """The pair of ticks at which each job would end if it never waited for a machine or a crew."""
    if shop.has_precedences:
        ends = np.column_stack([np.add(*_heads(shop, bound)) for bound in range(2)])
        return np.ascontiguousarray(ends[shop.first_tasks[1:] - 1], dtype=np.float64)
    work = np.add.reduceat(
        shop.ticks.features.least_times(shop.ticks.durations), shop.first_tasks[:-1]
    )
    return np.ascontiguousarray(work + shop.ticks.release_dates[:, None], dtype=np.float64)


def lower_bound(shop: CompiledShop) -> tuple[float, float]:
    """A cost for each bound, in units of cost. No schedule is below it in either."""
    if shop not in _known:
        lower, upper = lower_bounds.cost_of(shop.shop, unhindered(shop))
        if shop.ticks.criterion.is_min_max:
            lower, upper = max(lower, _of_machines(shop, 0)), max(upper, _of_machines(shop, 1))
        _known[shop] = lower, upper
    return _known[shop]


def _end_by_crews(shop: CompiledShop, bound: int, heads: Integers, tails: Integers) -> float:
    """The last job cannot end before the members of any crew have shared that crew's work."""
    features, end = shop.ticks.features, -np.inf
    if features.crews is None or features.crew_sizes is None:
        return end
    work = features.per_task(np.minimum, shop.ticks.durations[:, bound])
    crews = features.per_task(np.minimum, features.crews)
    # A task counts only if it needs the same crew on all its machines.
    counts = (crews == features.per_task(np.maximum, features.crews)) & (crews != NO_CREW)
    if shop.ticks.past is not None:  # more tasks may be running than their crew has members
        counts &= np.isnan(shop.ticks.past.actuals[:, 0])
    for crew in distinct(crews[counts]).tolist():
        tasks = counts & (crews == crew)
        size = min(int(features.crew_sizes[crew]), int(tasks.sum()))
        # Each member has a first task and a last one, and idles before and after those.
        idle = np.sort(heads[tasks])[:size].sum() + np.sort(tails[tasks])[:size].sum()
        end = max(end, -((idle + work[tasks].sum()) // -size))
    return float(end)


def _of_machines(shop: CompiledShop, bound: int) -> float:
    """The least that a min-max criterion can be, because of any one machine's or crew's work."""
    ticks, firsts = shop.ticks, shop.first_tasks
    counts = (ticks.weights > 0) & (ticks.due_dates[:, 1 - bound] < NEVER)
    if not counts.any():
        return 0
    dates = np.where(counts, ticks.due_dates[:, 1 - bound], NEVER)
    weights = np.where(counts, ticks.weights, ticks.weights[counts][0])
    features = ticks.features
    jobs: Integers = shop.task_jobs
    work = features.per_task(np.minimum, ticks.durations[:, bound])
    done = np.append(0, np.cumsum(features.least_times(ticks.durations)[:, bound]))
    heads, times = _heads(shop, bound)
    tails = done[firsts[1:]][jobs] - done[:-1] - work
    if shop.has_precedences and np.ptp(dates) == 0 and np.ptp(weights) == 0:
        # All jobs count alike, so a tail may go on through other jobs.
        waits = times - work
        tails = waits + precedences.tails(features.precedences, jobs, tails - waits, times)
    together = weights.min() * (_end_by_crews(shop, bound, heads, tails) - dates.max())
    if features.first_modes is not None:
        # A task with alternatives counts for no one machine, but for all of them together.
        end = heads.min() - work.sum() // -(int(shop.machines.max()) + 1) + tails.min()
        together = max(together, weights.min() * (end - dates.max()))
        work = work * (np.diff(features.first_modes) == 1)
        heads, work, tails, jobs = map(features.per_mode, (heads, work, tails, jobs))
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
