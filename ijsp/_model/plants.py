"""Random plants: shops whose orders arrive over time."""

from collections.abc import Callable

import numpy as np

from ijsp._model import rules
from ijsp._model.instance_data import InstanceData, check_size
from ijsp._model.types import Floats, Integers

_FEWEST_TASKS, _MOST_TASKS = 3, 10
_SHORTEST, _LONGEST = 10, 90
#: Orders that wait at time 0, per machine, so that the plant is busy from the start.
_BACKLOG = 1
#: How far a due date's bounds lie from its middle, as a share of the order's work.
_DUE_HALF_WIDTH = 0.125


def random_plant(
    num_jobs: int,
    num_machines: int,
    stages: int | None,
    capacity: float,
    load: float,
    due_factors: tuple[float, float],
    with_intervals: bool,
    weighted: bool,
    draw: Callable[[int], Floats],
) -> InstanceData:
    """With `stages`, the plant is a flow line, and each task has its stage for a machine.

    `capacity` is the work per unit of time at which the bottleneck never rests. `draw` gives so
    many random numbers from 0 to 1.
    """

    def whole(low: int, high: int, count: int) -> Integers:
        return low + ((high - low + 1) * draw(count)).astype(np.int64)

    if stages is None:
        lengths, routes = _random_routes(num_jobs, num_machines, whole)
    else:
        check_size(num_jobs * num_machines)
        lengths, routes = np.full(num_jobs, stages), np.tile(np.arange(stages), (num_jobs, 1))
    visited = np.arange(routes.shape[1]) < lengths[:, None]
    crisp = whole(_SHORTEST, _LONGEST, routes.size).reshape(routes.shape) * visited
    durations = (
        rules.suite_durations(crisp) if with_intervals else crisp.reshape(-1, 1) * np.ones(2)
    )

    # Given their number, the arrivals of a Poisson process are uniform over its span.
    work, waiting = crisp.sum(axis=1), min(_BACKLOG * num_machines, num_jobs // 4)
    span = int(work[waiting:].sum()) / (capacity * load)
    releases = np.concatenate(
        [np.zeros(waiting), np.floor(span * np.sort(draw(num_jobs - waiting)))]
    )
    factors = due_factors[0] + (due_factors[1] - due_factors[0]) * draw(num_jobs)
    allowed = np.floor(work[:, None] * (factors[:, None] + [-_DUE_HALF_WIDTH, _DUE_HALF_WIDTH]))
    weights = rules.standard_weights(5)[whole(0, 4, num_jobs)] if weighted else None
    return InstanceData(
        lengths,
        routes[visited],
        durations[visited.ravel()],
        releases[:, None] + allowed,
        weights,
        releases,
    )


def _random_routes(
    num_jobs: int, num_machines: int, whole: Callable[[int, int, int], Integers]
) -> tuple[Integers, Integers]:
    """Each order's number of tasks, and a row of distinct machines that begins with its route."""
    fewest, most = min(_FEWEST_TASKS, num_machines), min(_MOST_TASKS, num_machines)
    check_size(num_jobs * fewest)
    lengths = whole(fewest, most, num_jobs)
    routes = np.empty((num_jobs, most), dtype=np.int64)
    for step in range(most):
        # The k-th of the machines that the order has not visited yet.
        routes[:, step] = whole(0, num_machines - step - 1, num_jobs)
        for earlier in np.sort(routes[:, :step], axis=1).T:
            routes[:, step] += routes[:, step] >= earlier
    return lengths, routes
