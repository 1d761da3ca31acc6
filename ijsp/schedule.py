"""An order of the tasks on each machine, and the times that follow from it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.types import Floats, Genes, Immutable, Integers
from ijsp._native.compiled import compiled
from ijsp._native.decoding import Decoder
from ijsp._native.sequences import checked_sequence
from ijsp.feasibility import check_in_order
from ijsp.instance import Instance
from ijsp.interval import Interval


class Schedule(Immutable):
    """The schedule in which each machine takes its tasks in the order of `sequence`.

    That is append decoding. `Evaluator.decode` can also fill gaps.

    Attributes
    ----------
    sequence
        The jobs of the tasks in order of start. Append decoding gives the same times again.
    starts, ends
        The earliest and latest time of each task, with shape (tasks, 2).
    tardiness
        The interval that holds the total weighted tardiness of every scenario.
    """

    instance: Instance
    sequence: Genes
    starts: Floats
    ends: Floats
    tardiness: Interval

    def __init__(self, instance: Instance, sequence: ArrayLike) -> None:
        arguments.instance_of("instance", instance, Instance)
        self._decode(instance, sequence, compiled(instance).appender)

    def _decode(self, instance: Instance, sequence: ArrayLike, decoder: Decoder) -> Schedule:
        own, starts, ends, tardiness = decoder.schedule(checked_sequence(instance, sequence))
        self._fill(
            instance=instance,
            sequence=own,
            starts=starts,
            ends=ends,
            tardiness=Interval(*tardiness),
        )
        return self

    def cost(self, criterion: str | None = None) -> Interval:
        """The interval that holds a criterion's value in every scenario; see `solve`."""
        shop = compiled(self.instance, criteria.chosen(criterion, self.instance.due_dates))
        bounds = shop.appender.evaluate(self.sequence)
        assert bounds is not None
        return Interval(*bounds)

    @property
    def makespan(self) -> Interval:
        return Interval(*self.ends.max(axis=0))

    @property
    def job_completions(self) -> Floats:
        """When each job ends, with shape (jobs, 2)."""
        return self.ends[self.instance.first_tasks[1:] - 1]

    @property
    def job_tardiness(self) -> Floats:
        """Each job's tardiness before weighting, with shape (jobs, 2)."""
        ticks = compiled(self.instance).ticks
        lateness = np.rint(ticks.time_unit.ticks(self.job_completions)) - ticks.due_dates[:, ::-1]
        return ticks.time_unit.value(np.maximum(lateness, 0))

    @property
    def machine_orders(self) -> tuple[tuple[int, ...], ...]:
        """Per machine, the jobs of its tasks in the order in which it takes them."""
        instance = self.instance
        machines = instance.machines[self._tasks()]
        jobs = tuple(self.sequence[np.argsort(machines, kind="stable")].tolist())
        ends = np.cumsum(np.bincount(machines, minlength=instance.num_machines)).tolist()
        return tuple(jobs[first:end] for first, end in pairwise([0, *ends]))

    def _tasks(self) -> Integers:
        """The task that each gene of the sequence stands for."""
        tasks = np.empty(len(self.sequence), dtype=np.intp)
        tasks[np.argsort(self.sequence, kind="stable")] = np.arange(len(tasks))
        return tasks

    def check(self) -> None:
        """Verifies the times without the decoders; raises `InfeasibleError` on a fault."""
        check_in_order(self.instance, self.starts, self.ends, self._tasks())

    def __eq__(self, other: object) -> bool:
        """Schedules of one instance are equal if their machine orders are."""
        if not isinstance(other, Schedule):
            return NotImplemented
        return self.instance == other.instance and self.machine_orders == other.machine_orders

    def __hash__(self) -> int:
        return hash(self.machine_orders)

    def __repr__(self) -> str:
        return f"Schedule(tardiness={self.tardiness}, makespan={self.makespan})"
