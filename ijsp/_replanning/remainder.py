"""What is left to decide once some tasks are frozen, as a shop of its own.

A task of the *whole* shop is *held* if it is running or frozen, and *settled* if it is held or
finished. Settled tasks go before all others, so their times depend on no choice. The other tasks
only need to know when the held tasks release each job, machine and member of a crew. The remainder
states those times as work in progress: each job, machine or member is occupied by a *stand-in*, a
made-up task that runs from now and ends at that time, in the lower bound and in the upper bound.
The remainder is thus an ordinary instance, and every method can search it.

- A job keeps its number and its finished tasks. One stand-in replaces all its held tasks.
- Extra jobs follow, with the weight 0 and no due date. Each consists of one stand-in: for a settled
  task that another job waits for, for a machine, or for a member of a crew. Each ends no later than
  some real job does, so the extra jobs leave the makespan as it is.

A schedule costs the same in both shops, with one exception. A frozen task of no duration can end
while its machine is closed, but a stand-in cannot. The machine is then free earlier in the
remainder, which may cost less. `doubt_remainder` in ijsp/solver/steering.py checks for that.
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

#: For a stand-in that occupies no real machine. Each gets a new machine, which never closes.
_OWN_MACHINE = -1


class _StandIn(NamedTuple):
    #: The time from now to the stand-in's end in which its machine is open: (lower, upper) ticks.
    work: Floats
    machine: int = _OWN_MACHINE
    family: int = -1
    crew: int = NO_CREW


class _Front:
    """Makes the stand-ins, from the ends of the settled tasks at the front of a sequence.

    All times are in the whole shop's ticks.
    """

    def __init__(self, whole: Instance, genes: Genes, is_held: NDArray[np.bool_]) -> None:
        shop = compiled(whole)
        self._features = features = shop.ticks.features
        self._now = 0 if features.now is None else features.now[0, 0]
        _, _, ends, _ = shop.appender.schedule(genes)
        self._ends = np.rint(shop.ticks.time_unit.ticks(ends))
        self._modes = assignments.modes_of(whole, genes)
        self._machines = whole._modes.machines[self._modes]
        tasks = assignments.tasks_of(genes)
        #: The held tasks, in their order of placing.
        self._tasks = tasks[is_held[tasks]]

    def until_ready(self, task: int) -> _StandIn:
        """A stand-in that lasts until the task and the routing's wait after the task are over."""
        wait = 0 if self._features.waits is None else self._features.waits[task]
        return _StandIn(np.maximum(self._ends[task] + wait - self._now, 0))

    def of_machines(self) -> list[_StandIn]:
        """A stand-in for each machine that has held tasks, except for vendors, which have no queue.

        It ends with the machine's last held task, and has that task's family for the next set-up.
        """
        features, calendars = self._features, self._features.calendars()
        queued = self._tasks[~features.is_vendor(self._machines[self._tasks])]
        # The dict keeps the last of each machine's tasks.
        last_tasks = dict(zip(self._machines[queued].tolist(), queued, strict=True))
        stand_ins = []
        for machine, last in last_tasks.items():
            times = np.append(self._now, self._ends[last])
            if machine in calendars:
                times = calendars[machine].open_time(times)
            family = -1 if features.families is None else int(features.families[last])
            stand_ins.append(_StandIn(times[1:] - times[0], machine, family))
        return stand_ins

    def of_members(self) -> list[_StandIn]:
        """A stand-in for each member of a crew who has a held task.

        In each bound, the k members of a crew become free at the k latest ends of its held tasks.
        """
        features, stand_ins = self._features, []
        if features.crews is not None and features.crew_sizes is not None:
            crews = features.crews[self._modes[self._tasks]]
            for crew, size in enumerate(features.crew_sizes.tolist()):
                latest = np.sort(self._ends[self._tasks[crews == crew]], axis=0)[-size:]
                stand_ins += [_StandIn(end - self._now, crew=crew) for end in latest]
        return stand_ins


class Remainder(Instance):
    """A shop with stand-ins for its held tasks. `of` makes it, and only the searches see it."""

    #: The shop that has the frozen tasks. This and the next two are the arguments of `of`.
    whole: Instance
    _old_genes: Genes
    _is_frozen: NDArray[np.bool_]
    #: The whole shop's genes of the settled tasks: those that have begun, and then the frozen ones.
    _front: Genes
    #: For each task, its number in the whole shop, or -1 for a stand-in.
    _whole_tasks: Integers

    @classmethod
    def of(cls, whole: Instance, old_genes: Genes, is_frozen: NDArray[np.bool_]) -> Remainder:
        """`old_genes` is the old plan's own sequence, and `is_frozen` has an entry per task."""
        actuals, is_begun = whole._features.actuals, has_begun(whole)
        # A running task has an infinite actual end.
        is_held = is_frozen if actuals is None else is_frozen | np.isinf(actuals[:, 1])
        is_settled = is_frozen | is_begun
        genes = in_front(in_front(old_genes, is_settled), is_begun)
        front = _Front(whole, genes, is_held)

        # A job's last held task turns into the job's stand-in. Its other held tasks are dropped.
        next_is_held = np.append(is_held[1:] & (np.diff(whole.task_jobs) == 0), False)
        kept = np.flatnonzero(~(is_held & next_is_held))
        # Of the precedences between jobs, only those into an unsettled task still matter. A settled
        # task that such an arc begins at is `awaited`, and the arc moves to its extra stand-in.
        arcs = whole._features.precedences
        arcs = np.empty((0, 2), np.int32) if arcs is None else arcs[~is_settled[arcs[:, 1]]]
        awaited = distinct(arcs[is_settled[arcs[:, 0]], 0])
        of_jobs = list(map(front.until_ready, kept[is_held[kept]]))
        extra = [*map(front.until_ready, awaited), *front.of_machines(), *front.of_members()]

        # For each task of the whole shop, the number that it has in the remainder's arcs.
        numbers = np.full(whole.num_tasks, -1, np.int32)
        numbers[kept] = np.arange(len(kept))
        numbers[awaited] = len(kept) + np.arange(len(awaited))
        remainder = cls.__new__(cls)
        remainder._fill(
            whole=whole,
            _old_genes=old_genes,
            _is_frozen=is_frozen,
            _front=genes[: is_settled.sum()],
            _whole_tasks=np.append(np.where(is_held[kept], -1, kept), np.full(len(extra), -1)),
        )
        remainder._fill_jobs(np.bincount(whole.task_jobs[kept]), len(extra))
        remainder._fill_tasks([*of_jobs, *extra], numbers[arcs])
        return remainder

    def _fill_jobs(self, lengths: Integers, num_extra: int) -> None:
        """`lengths` has the number of tasks that each real job has in the remainder."""
        whole, zeros = self.whole, np.zeros(num_extra)
        self._fill(
            first_tasks=np.cumsum([0, *lengths, *[1] * num_extra], dtype=np.int32),
            due_dates=np.vstack([whole.due_dates, no_due_dates(num_extra)]),
            weights=np.append(whole.weights, zeros),
            release_dates=np.append(whole.release_dates, zeros),
            name=whole.name,
            job_names=None,
            machine_names=None,
            _clock=Clock(),
        )

    def _fill_tasks(self, stand_ins: list[_StandIn], precedences: Genes) -> None:
        """`stand_ins` has an item for each -1 in `_whole_tasks`, in the same order."""
        whole, features, tasks = self.whole, self.whole._features, self._whole_tasks
        work, machines, families, crews = map(np.array, zip(*stand_ins, strict=True))
        work = compiled(whole).ticks.time_unit.value(work)
        is_own = machines == _OWN_MACHINE
        first_own = features.first_unused_machine(whole._modes.machines)
        machines[is_own] = first_own + np.arange(is_own.sum())

        # A real task keeps all its modes, and a stand-in has one mode. `modes` has each mode's
        # number in the whole shop, or -1 for that of a stand-in.
        owners = features.per_mode(np.arange(whole.num_tasks))
        firsts = np.searchsorted(owners, np.arange(whole.num_tasks + 1))
        counts = np.where(tasks < 0, 1, np.diff(firsts)[tasks])
        modes = np.where((tasks < 0).repeat(counts), -1, spans(firsts[tasks], counts))
        first_modes = np.cumsum(np.append(0, counts), dtype=np.int32)
        has_choices = len(modes) > len(tasks)

        def merged(values: NDArray[Any] | None, origins: Integers, of_stand_ins: Any) -> Any:
            """The whole shop's `values[origins]`, with `of_stand_ins` where an origin is -1."""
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
        """The remainder of `whole`, which differs from `self.whole` only in its times.

        The same tasks are frozen, so a sequence of one remainder is also a sequence of the other.
        """
        return self if whole is self.whole else self.of(whole, self._old_genes, self._is_frozen)

    def _fuzzy_part(self, first: int, second: int) -> Instance:
        return self.like(self.whole._fuzzy_part(first, second))

    def in_whole(self, rows: Genes) -> Genes:
        """Turns each row, a sequence of the remainder, into a sequence of the whole shop.

        The settled tasks come first. The others keep the order and the machines that the
        remainder's decoder gives them.
        """
        rows = rows.copy()
        compiled(self).pin(rows)
        # In the remainder, the tasks that have begun are the finished ones and the stand-ins.
        is_unsettled = ~has_begun(self)[assignments.tasks_of(rows)]
        front = np.broadcast_to(self._front, (len(rows), len(self._front)))
        return np.hstack([front, rows[is_unsettled].reshape(len(rows), -1)])

    def part_of(self, old: Schedule) -> Schedule:
        """Turns `old`, a schedule of the whole shop, into a schedule of the remainder."""
        is_begun, tasks = has_begun(self), old._tasks()
        unsettled = old._genes[np.isin(tasks, self._whole_tasks[~is_begun])]
        part = Schedule._of_genes(self, np.append(self.task_jobs[is_begun], unsettled))
        if old._is_new is not None:
            part._fill(_is_new=old._is_new[self._whole_tasks] & ~is_begun)
        return part
