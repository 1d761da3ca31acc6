"""The two shops of a what-if: finding one's plans in the other, and their common scenarios."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ijsp._model.choices import ExecutionName
from ijsp._model.criteria import Criterion
from ijsp._model.scenarios import Drawn
from ijsp._model.types import Floats, Genes
from ijsp._native import sampling
from ijsp._native.compiled import compiled
from ijsp._native.executions import FloorPlan
from ijsp._native.floor import Floor
from ijsp._native.parallel import TASKS_PER_CALL, map_blocks
from ijsp._native.shared_draws import SharedDraws
from ijsp._native.streaming import Stream
from ijsp._replanning import matching
from ijsp.instance import Instance
from ijsp.planning.explanation import assumptions
from ijsp.schedule import Schedule
from ijsp.simulation import Simulation, _room_for_ends


class Judging(NamedTuple):
    """How the plans of both shops are judged."""

    source: Drawn
    criterion: Criterion
    execution: ExecutionName
    threads: int


class Outcome(NamedTuple):
    """One plan in the scenarios. The tables have a column per job, and rows for the first ones."""

    costs: Floats
    completions: Floats
    tardiness: Floats


class Side:
    """One shop. With a `reference`, it meets that shop's scenarios wherever their tasks match."""

    def __init__(self, shop: Instance, judging: Judging, reference: Instance | None = None) -> None:
        self.shop, self._judging = shop, judging
        self._shared = None
        if reference is not None and not _has_same_tasks(shop, reference):
            self._shared = SharedDraws(compiled(shop).with_modes(), _keys(shop, reference))
        self._mean_costs: dict[Schedule, float] = {}

    def adopted(self, plan: Schedule) -> Schedule:
        """A plan of either shop as a plan of this one, with its orders and machines."""
        if plan.instance is self.shop:
            return plan
        if _has_same_tasks(self.shop, plan.instance):
            return Schedule._of_genes(self.shop, plan._genes)
        genes = matching.carried_over(self.shop, matching.of_schedule(plan))._genes
        return Schedule._of_genes(self.shop, genes)

    def mean_cost(self, plan: Schedule) -> float:
        if plan not in self._mean_costs:
            self._mean_costs[plan] = float(self._executed(plan, num_rows=0).costs.mean())
        return self._mean_costs[plan]

    def outcome(self, plan: Schedule) -> Outcome:
        return self._executed(plan, len(_room_for_ends(self.shop, self._judging.source.size)))

    def simulation(self, plan: Schedule) -> Simulation:
        source, criterion, execution, _ = self._judging
        outcome = self.outcome(plan)
        late_probabilities = np.mean(outcome.tardiness > 0, axis=0)
        result = Simulation(outcome.costs, plan.cost(criterion.name).midpoint, late_probabilities)
        result._fill(
            criterion=criterion.name,
            execution=execution,
            **assumptions(source),
            _drawn=source,
            _completions=outcome.completions.copy,
        )
        return result

    def _executed(self, plan: Schedule, num_rows: int) -> Outcome:
        source, criterion, execution, threads = self._judging
        shop, ticks = compiled(self.shop, criterion), compiled(self.shop).ticks
        costs, (ends, due) = np.empty(source.size), np.empty((2, num_rows, self.shop.num_jobs))
        on_floor = FloorPlan.of(self.shop, plan._genes, plan.starts)

        def run(block: slice) -> None:
            floor = Floor(shop.with_modes(), *on_floor) if execution == "floor" else None
            outputs = costs[block], np.zeros(self.shop.num_jobs, np.int64), ends[block]
            stream = Stream(
                shop.appender, plan._genes, floor, *outputs, None, None, None, due[block]
            )
            draws = source.seed, source.is_triangular, source.correlation, block.start
            stream.run_drawn(*draws, ticks.due_dates, self._shared)

        size = max(TASKS_PER_CALL // self.shop.num_tasks, sampling.BLOCK)
        map_blocks(run, source.size, size, threads)
        in_units = ticks.time_unit.value
        return Outcome(costs, in_units(ends), in_units(np.maximum(ends - due, 0)))


def _keys(shop: Instance, reference: Instance) -> Genes:
    """The keys of a `SharedDraws`. What the reference lacks gets keys that it does not use.

    A shop's own keys count through its durations, due dates, waits and set-ups, in that order.
    """
    jobs = matching.matching_jobs(shop, reference)
    tasks = matching.matching_tasks(shop, reference)
    groups = [tasks, jobs, tasks, tasks]
    sizes = [reference.num_tasks, reference.num_jobs, reference.num_tasks, reference.num_tasks]
    matched = np.concatenate(groups)
    firsts = np.repeat(np.cumsum(sizes) - sizes, list(map(len, groups)))
    keys = np.where(matched >= 0, firsts + matched, sum(sizes) + np.arange(len(matched)))
    durations, due_dates, waits, setups = np.split(keys, np.cumsum(list(map(len, groups[:-1]))))

    has_uncertain_waits, has_uncertain_setups = shop._features.uncertain
    rows = [shop._features.per_mode(durations)]
    rows += [waits] * has_uncertain_waits + [setups] * has_uncertain_setups
    return np.concatenate([*rows, due_dates]).astype(np.int32)


def _has_same_tasks(shop: Instance, other: Instance) -> bool:
    """Whether the two shops number and name their jobs, tasks and alternatives alike."""

    def layout(instance: Instance) -> tuple[object, ...]:
        modes = instance._features.per_mode(np.arange(instance.num_tasks))
        arrays = instance.first_tasks, modes, instance._modes.machines
        names = instance.job_names, instance.machine_names, instance._step_names
        return *(array.tobytes() for array in arrays), *names

    return layout(shop) == layout(other)
