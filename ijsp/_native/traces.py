"""Where the jobs' time goes when a plan is executed; ext/dispatching/tracing.pyx has the rules."""

import math
from typing import NamedTuple

import numpy as np

from ijsp._model.criteria import Criterion
from ijsp._model.instance_data import CheckedInstance
from ijsp._model.scenarios import Drawn, Given
from ijsp._model.types import Floats, Genes, Integers
from ijsp._native import sampling
from ijsp._native.compiled import compiled
from ijsp._native.executions import FloorPlan
from ijsp._native.floor import Floor
from ijsp._native.parallel import TASKS_PER_CALL, map_blocks
from ijsp._native.streaming import Stream
from ijsp._native.tracing import Tracer

#: The scenarios are summed in at most this many groups, so that no sum depends on the threads.
_MOST_GROUPS = 16


class TaskSums(NamedTuple):
    """The kernel's columns, with a value per task. All but the last two are times."""

    work: Floats
    #: The part of the set-up before the task for which its job has to wait.
    setup: Floats
    routing_wait: Floats
    closed: Floats
    machine_wait: Floats
    crew_wait: Floats
    #: The set-up before the task, with the part that is over before the job arrives.
    whole_setup: Floats
    #: The two waits again, in the scenarios in which the job ends after its due date.
    late_machine_wait: Floats
    late_crew_wait: Floats
    #: 1 in a scenario in which the task is on the critical path of a late job.
    critical: Floats
    #: The weight of the late jobs on whose critical path the task is.
    pressure: Floats


class Traces(NamedTuple):
    """Means over the scenarios, in the instance's units."""

    tasks: TaskSums
    #: Rows of a task and a task of another job that follows it.
    arcs: Integers
    #: For each of those, how long the second waits for the first.
    arc_waits: Floats
    #: Per job: its release date, or `now` if that is later or the job has begun.
    since: Floats
    completions: Floats
    tardiness: Floats
    late_probabilities: Floats
    #: Per resource, the share of the scenarios in which it holds up a late job.
    hold_ups: Floats
    #: The cost in each scenario.
    costs: Floats
    #: When each job ends, with a row for each of the first scenarios.
    ends: Floats


def trace(
    instance: CheckedInstance,
    genes: Genes,
    plan: FloorPlan,
    source: Drawn | Given,
    criterion: Criterion,
    threads: int,
    *,
    is_on_floor: bool,
    resources: Genes,
    num_resources: int,
    ends: Floats,
) -> Traces:
    """Executes a schedule, of which `genes` and `plan` are two forms.

    `resources` has each task's machine and crew, as numbers below `num_resources`. `ends` is room
    for the jobs' ends in the first scenarios.
    """
    shop, ticks = compiled(instance, criterion), compiled(instance).ticks
    now = 0 if ticks.features.now is None else ticks.features.now[0, 0]
    since = np.maximum(ticks.release_dates, now).astype(np.float64)
    arcs, costs = _arcs(instance), np.empty(source.size)
    blocks_per_call = max(TASKS_PER_CALL // (instance.num_tasks * sampling.BLOCK), 1)
    size = blocks_per_call * sampling.BLOCK
    firsts = range(0, source.size, size)
    calls_per_group = math.ceil(len(firsts) / _MOST_GROUPS)

    def sums_of(group: slice) -> tuple[Floats | Integers, ...]:
        task_sums = np.zeros((instance.num_tasks, len(TaskSums._fields)))
        arc_sums, (completions, tardiness) = np.zeros(len(arcs)), np.zeros((2, instance.num_jobs))
        hold_ups, late = np.zeros(num_resources, np.int64), np.zeros(instance.num_jobs, np.int64)
        sums = task_sums, arc_sums, completions, tardiness, hold_ups
        floor = Floor(shop.with_modes(), *plan)
        tracer = Tracer(floor, genes, is_on_floor, since, resources, *sums)
        for first in firsts[group.start * calls_per_group : group.stop * calls_per_group]:
            block = slice(first, first + size)
            outputs = costs[block], late, ends[block]
            stream = Stream(shop.appender, genes, None, *outputs, None, None, tracer)
            if isinstance(source, Drawn):
                draws = source.seed, source.is_triangular, source.correlation, first
                stream.run_drawn(*draws, ticks.due_dates)
            elif not stream.run_given(source.durations[block], source.due_dates[block]):
                source.check_values()
        return *sums, late

    groups = map_blocks(sums_of, math.ceil(len(firsts) / calls_per_group), 1, threads)
    task_means, arc_waits, completions, tardiness, hold_ups, late = (
        np.sum(sums, axis=0) / source.size for sums in zip(*groups, strict=True)
    )
    in_units = ticks.time_unit.value
    *times, critical, pressure = task_means.T
    if criterion.is_weighted and ticks.weights.any():  # the kernels' weights have their own unit
        pressure = pressure * (instance.weights.max() / ticks.weights.max())
    tasks = TaskSums._make([*map(in_units, times), critical, pressure])
    of_jobs = in_units(since), in_units(completions), in_units(tardiness), late
    return Traces(tasks, arcs, in_units(arc_waits), *of_jobs, hold_ups, costs, in_units(ends))


def _arcs(instance: CheckedInstance) -> Integers:
    """The kernels' precedences, in the order of their `arcs.predecessors`."""
    pairs = compiled(instance).ticks.features.precedences
    if pairs is None:
        return np.empty((0, 2), np.int32)
    return pairs[np.argsort(pairs[:, 1], kind="stable")]
