"""Two typical scenarios in the place of the bounds, to guide a search for a mean or a tail."""

import numpy as np

from ijsp._local_search.timeline import Timeline, in_open_time
from ijsp._model.types import Floats
from ijsp._native.compiled import CompiledShop
from ijsp._native.settings import Pair
from ijsp.solver.search.sample import Sample, StoredSample, points

#: Where the durations of two typical scenarios lie in their intervals: above the middle, since
#: waiting adds up delays and not gains. The second pair is added in full for the narrowest tail.
_TYPICAL_DURATIONS = (0.5, 0.62), (0.05, 0.1)
#: The same for due dates: the points of two-point Gauss quadrature, and earlier ones for a tail.
_TYPICAL_DUE_DATES = (0.21, 0.79), (-0.13, -0.25)
#: Ticks are divided until the longest task has this many, so that those points differ.
_LEAST_TICKS = 64


def typical_shop(
    original: CompiledShop,
    timeline: Timeline,
    tail: float = 1,
    sample: Sample | StoredSample | None = None,
) -> CompiledShop:
    """The shop on that timeline. A sample's intervals take the place of the shop's own."""

    def typical(intervals: Floats, shares: tuple[Pair, Pair]) -> Floats:
        return points(intervals, np.add(shares[0], np.multiply(shares[1], 1 - tail)))

    ticks = original.ticks
    finer = -(-_LEAST_TICKS // max(int(ticks.durations.max()), 1))
    durations = ticks.durations.astype(np.float64) if sample is None else sample.durations
    durations = np.maximum(typical(durations, _TYPICAL_DURATIONS), 0)
    due = typical((sample or ticks).due_dates, _TYPICAL_DUE_DATES)
    opened = in_open_time(original.with_ticks(ticks._replace(due_dates=due)))
    ticks = timeline.shop(opened).ticks
    return original.with_ticks(
        ticks._replace(
            durations=np.rint(finer * durations).astype(np.int64),
            release_dates=finer * ticks.release_dates,
            due_dates=finer * ticks.due_dates,
            features=ticks.features.with_times(
                lambda times: np.rint(finer * typical(times, _TYPICAL_DURATIONS)),
                lambda periods: finer * periods,
            ),
        )
    )
