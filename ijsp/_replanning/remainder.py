"""What is left to decide once some tasks are frozen, as a shop of its own.

Frozen tasks go before all others, so their times depend on no choice. The rest of the shop only
needs to know when they let go of each job, machine and member of a crew. Work in progress can say
that: each of these is held by a *stand-in*, a running task that has just so much work left in each
bound. The remainder is thus an ordinary instance, and every method can search it.

- A job keeps its number. One stand-in takes the place of its running and frozen tasks.
- Further jobs follow, without a weight or a due date. Each is one stand-in: for a machine, for a
  member of a crew, or for a task that another job waits for. None ends after a real job.

A schedule costs the same in both shops, with one exception in which the remainder costs less: a
machine's stand-in cannot end in a closed period, where a frozen task of no duration can.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.clock import Clock
from ijsp._model.features import NO_CREW, spans
from ijsp._model.instance_data import Modes, no_due_dates
from ijsp._model.types import Floats, Genes, Integers, distinct
from ijsp._native import assignments
from ijsp._native.compiled import compiled
from ijsp._replanning.freezing import has_begun, in_front
from ijsp.instance import Instance
from ijsp.schedule import Schedule

#: The machine of a stand-in that gets one of its own, which never closes.
_OWN_MACHINE = -1


class _StandIn(NamedTuple):
    #: The open time from now until its end, as a pair of ticks.
    work: Floats
    machine: int = _OWN_MACHINE
    family: int = -1
    crew: int = NO_CREW


class _Front:
    """The times of the running and frozen tasks, in ticks."""

    def __init__(self, whole: Instance, genes: Genes, is_held: NDArray[np.bool_]) -> None:
        shop = compiled(whole)
        self._features = features = shop.ticks.features
        self._now = 0 if features.now is None else features.now[0, 0]
        self._ends = np.rint(shop.ticks.time_unit.ticks(shop.appender.schedule(genes)[2]))
        self._modes = assignments.modes_of(whole, genes)
        self._machines = whole._modes.machines[self._modes]
        tasks = assignments.tasks_of(genes)
        self._tasks = tasks[is_held[tasks]]

    def until_ready(self, task: int) -> _StandIn:
        """Ends when the task's successors can begin."""
        wait = 0 if self._features.waits is None else self._features.waits[task]
        return _StandIn(np.maximum(self._ends[task] + wait - self._now, 0))

    def of_machines(self) -> list[_StandIn]:
        """Each has the family of its machine's last task, for the next set-up."""
        features, calendars = self._features, self._features.calendars()
        queued = self._tasks[~features.is_vendor(self._machines[self._tasks])]
        stand_ins = []
        for machine, last in dict(
            zip(self._machines[queued].tolist(), queued, strict=True)
        ).items():
            times = np.append(self._now, self._ends[last])
            if machine in calendars:
                times = calendars[machine].open_time(times)
            family = -1 if features.families is None else int(features.families[last])
            stand_ins.append(_StandIn(times[1:] - times[0], machine, family))
        return stand_ins

    def of_members(self) -> list[_StandIn]:
        """In each bound, a crew of k members is free at the k latest ends of its tasks."""
        features, stand_ins = self._features, []
        if features.crews is not None and features.crew_sizes is not None:
            crews = features.crews[self._modes[self._tasks]]
            for crew, size in enumerate(features.crew_sizes.tolist()):
                latest = np.sort(self._ends[self._tasks[crews == crew]], axis=0)[-size:]
                stand_ins += [_StandIn(end - self._now, crew=crew) for end in latest]
        return stand_ins


class Remainder(Instance):
    """An instance without its frozen tasks. It is made by `of`, and only the solvers see it."""

    whole: Instance
    _old_genes: Genes
    _is_frozen: NDArray[np.bool_]
    #: The genes of the running and frozen tasks, in their order of placing.
    _front: Genes
    #: For each task, its number in the whole shop, or -1 for a stand-in.
    _whole_tasks: Integers

    @classmethod
    def of(cls, whole: Instance, old_genes: Genes, is_frozen: NDArray[np.bool_]) -> Remainder:
        """`old_genes` is the old plan's own sequence, and `is_frozen` has an entry per task."""
        actuals, is_begun = whole._features.actuals, has_begun(whole)
        is_held = is_frozen if actuals is None else is_frozen | np.isinf(actuals[:, 1])
        is_settled = is_frozen | is_begun
        genes = in_front(in_front(old_genes, is_settled), is_begun)
        front = _Front(whole, genes, is_held)

        # A job's last held task turns into the job's stand-in, and its other held tasks go.
        is_followed = np.append(is_held[1:] & (np.diff(whole.task_jobs) == 0), False)
        kept = np.flatnonzero(~(is_held & is_followed))
        arcs = whole._features.precedences
        arcs = np.empty((0, 2), np.int32) if arcs is None else arcs[~is_settled[arcs[:, 1]]]
        awaited = distinct(arcs[is_settled[arcs[:, 0]], 0])
        of_jobs = list(map(front.until_ready, kept[is_held[kept]]))
        further = [*map(front.until_ready, awaited), *front.of_machines(), *front.of_members()]

        numbers = np.full(whole.num_tasks, -1, np.int32)
        numbers[kept] = np.arange(len(kept))
        numbers[awaited] = len(kept) + np.arange(len(awaited))
        remainder = cls.__new__(cls)
        remainder._fill(
            whole=whole,
            _old_genes=old_genes,
            _is_frozen=is_frozen,
            _front=genes[: is_settled.sum()],
            _whole_tasks=np.append(np.where(is_held[kept], -1, kept), np.full(len(further), -1)),
        )
        remainder._fill_jobs(np.bincount(whole.task_jobs[kept]), len(further))
        remainder._fill_tasks([*of_jobs, *further], numbers[arcs])
        return remainder

    def _fill_jobs(self, lengths: Integers, num_further: int) -> None:
        whole, zeros = self.whole, np.zeros(num_further)
        self._fill(
            first_tasks=np.cumsum([0, *lengths, *[1] * num_further], dtype=np.int32),
            due_dates=np.vstack([whole.due_dates, no_due_dates(num_further)]),
            weights=np.append(whole.weights, zeros),
            release_dates=np.append(whole.release_dates, zeros),
            name=whole.name,
            job_names=None,
            machine_names=None,
            _clock=Clock(),
        )

    def _fill_tasks(self, stand_ins: list[_StandIn], precedences: Genes) -> None:
        whole, features, tasks = self.whole, self.whole._features, self._whole_tasks
        work, machines, families, crews = map(np.array, zip(*stand_ins, strict=True))
        work = compiled(whole).ticks.time_unit.value(work)
        is_own = machines == _OWN_MACHINE
        first_own = features.first_unused_machine(whole._modes.machines)
        machines[is_own] = first_own + np.arange(is_own.sum())

        owners = features.per_mode(np.arange(whole.num_tasks))
        firsts = np.searchsorted(owners, np.arange(whole.num_tasks + 1))
        counts = np.where(tasks < 0, 1, np.diff(firsts)[tasks])
        modes = np.where((tasks < 0).repeat(counts), -1, spans(firsts[tasks], counts))
        first_modes = np.cumsum(np.append(0, counts), dtype=np.int32)
        has_choices = len(modes) > len(tasks)

        def merged(values: NDArray[Any] | None, origins: Integers, of_stand_ins: Any) -> Any:
            if values is None:
                return None
            result = values[origins]
            result[origins < 0] = of_stand_ins
            return result

        now = whole.now or 0.0
        actuals = features.actuals
        actuals = np.full((whole.num_tasks, 2), np.nan) if actuals is None else actuals
        own = Modes(
            merged(whole._modes.machines, modes, machines),
            merged(whole._modes.durations, modes, work),
        )
        self._fill(
            machines=own.machines[first_modes[:-1]],
            durations=own.durations[first_modes[:-1]],
            _alternatives=own if has_choices else None,
            _peaks=merged(whole._peaks, modes, work.mean(axis=1)),
            _features=features._replace(
                first_modes=first_modes if has_choices else None,
                families=merged(features.families, tasks, families),
                waits=merged(features.waits, tasks, 0),
                now=np.full((1, 2), now),
                actuals=merged(actuals, tasks, (now, np.inf)),
                precedences=precedences if len(precedences) else None,
                crews=merged(features.crews, modes, crews),
            ),
        )

    def like(self, whole: Instance) -> Remainder:
        """The remainder of the same shop with other times. It has the same tasks."""
        return self if whole is self.whole else self.of(whole, self._old_genes, self._is_frozen)

    def _fuzzy_part(self, first: int, second: int) -> Instance:
        return self.like(self.whole._fuzzy_part(first, second))

    def in_whole(self, rows: Genes) -> Genes:
        """The whole shop's sequence for each row, with the frozen tasks in front."""
        rows = rows.copy()
        compiled(self).pin(rows)
        is_open = ~has_begun(self)[assignments.tasks_of(rows)]
        front = np.broadcast_to(self._front, (len(rows), len(self._front)))
        return np.hstack([front, rows[is_open].reshape(len(rows), -1)])

    def part_of(self, old: Schedule) -> Schedule:
        """A schedule of the whole shop, without its frozen tasks."""
        is_begun, tasks = has_begun(self), old._tasks()
        is_open = np.isin(tasks, self._whole_tasks[~is_begun])
        part = Schedule._of_genes(self, np.append(self.task_jobs[is_begun], old._genes[is_open]))
        if old._is_new is not None:
            part._fill(_is_new=old._is_new[self._whole_tasks] & ~is_begun)
        return part
