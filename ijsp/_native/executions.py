"""Executing one plan in many scenarios: by which kernel, and in which blocks."""

import threading
from typing import NamedTuple

import numpy as np

from ijsp._model.criteria import Criterion
from ijsp._model.instance_data import CheckedInstance
from ijsp._model.scenarios import Drawn, Given
from ijsp._model.types import Floats, Genes, Integers
from ijsp._native import assignments, sampling, stores
from ijsp._native.compiled import compiled
from ijsp._native.floor import Floor
from ijsp._native.parallel import EXECUTIONS_PER_DECODING, TASKS_PER_CALL, map_blocks
from ijsp._native.streaming import Stream


class FloorPlan(NamedTuple):
    """The arguments of a `Floor` after its shop."""

    planned_modes: Genes
    jobs_by_release: Genes

    @classmethod
    def of(cls, instance: CheckedInstance, genes: Genes, starts: Floats) -> "FloorPlan":
        """The tasks go by the midpoints of their starts, and at a tie by the sequence."""
        ticks = compiled(instance).ticks
        positions = np.argsort(assignments.jobs_of(genes), kind="stable")
        tasks = np.lexsort((positions, np.rint(ticks.time_unit.ticks(starts)).sum(axis=1)))
        return cls(
            assignments.modes_of(instance, genes)[tasks].astype(np.int32),
            np.argsort(ticks.release_dates, kind="stable").astype(np.int32),
        )


class Outcome(NamedTuple):
    #: Per scenario.
    costs: Floats
    #: Per job, the number of scenarios in which it is late.
    late_counts: Integers


def execute(
    instance: CheckedInstance,
    genes: Genes,
    source: Drawn | Given,
    criterion: Criterion,
    bounds: tuple[float, float],
    threads: int,
    floor: FloorPlan | None = None,
    ends: Floats | None = None,
    tardiness: Floats | None = None,
) -> Outcome:
    """Executes a schedule's own sequence: in its fixed orders, unless `floor` is given.

    `bounds` is the schedule's cost under the criterion. `ends` gets the ticks at which the jobs
    end, with a row for each of the first scenarios. With `ends`, `tardiness` gets that of each
    scenario.
    """
    shop, num_jobs = compiled(instance, criterion), len(instance.weights)
    due = (shop if criterion.date == "due" else compiled(instance)).ticks.due_dates
    costs, late = np.empty(source.size), np.zeros(num_jobs, dtype=np.int64)
    # The paper's shop has a kernel that draws each independent duration as it needs it, and stores
    # none.
    needs_store = not shop.is_plain or floor is not None or ends is not None
    lock = threading.Lock()

    def in_store(block: slice) -> Integers:
        counts = np.zeros(num_jobs, dtype=np.int64)
        stream = Stream(
            shop.appender,
            genes,
            None if floor is None else Floor(shop.with_modes(), *floor),
            costs[block],
            counts,
            np.empty((0, 0)) if ends is None else ends[block],
            None if tardiness is None else compiled(instance).appender,
            None if tardiness is None else tardiness[block],
        )
        if isinstance(source, Drawn):
            draws = source.seed, source.is_triangular, source.correlation, block.start
            stream.run_drawn(*draws, due)
        elif not stream.run_given(source.durations[block], source.due_dates[block]):
            source.check_values()
        return counts

    def run(block: slice) -> None:
        if needs_store or isinstance(source, Given) or source.correlation > 0:
            counts = in_store(block)
        else:
            draws = source.seed, source.is_triangular, block.start
            counts = sampling.run(shop.appender, due, genes, *draws, costs[block])
        if isinstance(source, Drawn) and floor is None:
            # Only past 2**53 ticks can rounding carry such a value out of the interval.
            sampling.confine(costs[block], *bounds)
        with lock:
            np.add(late, counts, out=late)

    map_blocks(run, source.size, _block_size(instance, source, floor is not None), threads)
    return Outcome(costs, late)


def _block_size(instance: CheckedInstance, source: Drawn | Given, is_on_floor: bool) -> int:
    """The scenarios of one call of a kernel, which takes some milliseconds."""
    if is_on_floor or (isinstance(source, Drawn) and source.correlation > 0):
        tasks = TASKS_PER_CALL  # such a scenario is nearer to a decoding than to an execution
    elif compiled(instance).is_plain:
        tasks = EXECUTIONS_PER_DECODING * TASKS_PER_CALL
    else:
        return stores.part_size(instance)
    return max(tasks // (instance.num_tasks * sampling.BLOCK), 1) * sampling.BLOCK
