"""The native local search, set up for one shop. This is where its methods are chosen.

| Shop | Criterion | Stages |
| --- | --- | --- |
| the paper's | a sum | priced sweeps, then annealing in vector lanes |
| with features | a sum | priced sweeps, then annealing with moves of runs |
| any | min-max | job insertion if a flow line, annealing if set-ups or downtime, tabu search |
"""

import numpy as np

from ijsp._local_search.scales import scale_of
from ijsp._model.types import Integers
from ijsp._native.arcs import Arcs
from ijsp._native.compiled import CompiledShop
from ijsp._native.local_search import LocalSearch
from ijsp._native.settings import PerStage

#: The vector lanes of a window. More see further, and slow each sweep.
MOST_LANES = 128


def local_search(
    shop: CompiledShop, has_deadlines: bool = False, prices_moves: bool = False
) -> LocalSearch:
    """Only the annealing with moves of runs can put a price on moves from an old plan."""
    is_plain = shop.is_plain and not prices_moves
    ticks, num_jobs = shop.ticks, len(shop.ticks.weights)
    is_min_max = ticks.criterion.is_min_max
    has_deadline_sinks = has_deadlines and not is_min_max
    precedences = ticks.features.precedences
    pairs: Integers = np.empty((0, 2), np.int64) if precedences is None else precedences
    if has_deadline_sinks:
        sinks = shop.num_tasks + num_jobs + np.arange(num_jobs)
        pairs = np.vstack([pairs, np.column_stack([shop.first_tasks[1:] - 1, sinks])])
    num_sinks = num_jobs * (2 if has_deadline_sinks else 1)
    arcs = Arcs.between(pairs, shop.num_tasks, shop.num_tasks + num_sinks) if len(pairs) else None
    return LocalSearch(
        # Tails add up times, so a min-max criterion needs all machines on one clock.
        shop.with_modes(own_clocks=not is_min_max),
        shop.gap_filler(),
        scale_of(shop),
        arcs,
        num_sinks,
        is_plain=is_plain,
        is_crisp=not (np.diff(ticks.durations).any() or np.diff(ticks.due_dates).any()),
        most_lanes=MOST_LANES if is_plain and not is_min_max else 0,
    )


def is_flow_line(shop: CompiledShop) -> bool:
    """Whether the machines fall into stages that all jobs visit in one order."""
    if shop.has_precedences or shop.has_crews:
        return False  # one order of the jobs does not describe such a schedule
    ticks, firsts, machines = shop.ticks, shop.first_tasks, shop.real_machines
    steps = np.arange(shop.num_tasks) - firsts[:-1].repeat(np.diff(firsts))
    stage_of_machine = np.zeros(machines.max() + 1, np.int64)
    np.maximum.at(stage_of_machine, machines, ticks.features.per_mode(steps))
    earliest = ticks.features.per_task(np.minimum, stage_of_machine[machines])
    latest = ticks.features.per_task(np.maximum, stage_of_machine[machines])
    goes_on = steps[1:] > 0
    return bool(goes_on.any() and (latest[:-1] < earliest[1:])[goes_on].all())


def stage_shares(shop: CompiledShop) -> PerStage:
    """How a search of this shop divides its work, unless it has learnt better."""
    if not shop.ticks.criterion.is_min_max:
        return PerStage(priced_sweeps=0.8, annealing=0.2)
    weights = PerStage(job_insertion=2 if is_flow_line(shop) else 0, tabu_search=1)
    # The tabu search moves no runs, and only estimates pauses. The annealing does both exactly.
    if shop.has_setups:
        weights = weights._replace(annealing=6)
    elif shop.has_downtime:
        weights = weights._replace(annealing=1)
    return weights.times(1 / sum(weights))
