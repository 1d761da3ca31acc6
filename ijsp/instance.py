"""A job shop with interval durations and due dates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ijsp._model import arguments, rules
from ijsp._model import instance_data as raw
from ijsp._model.types import Floats, Genes, Immutable, frozen


class Instance(Immutable):
    """Jobs, each a list of tasks to be done in order, and when they are due.

    Parameters
    ----------
    jobs
        Per job, its tasks as ``(machine, duration)``, ``(machine, lower, upper)`` or
        ``(machine, lower, likely, upper)``.
        Machines count from 0. Jobs may differ in length and may revisit a machine.
    due_dates
        Per job, ``(lower, upper)``, a number, or None if it is never late. It may be negative.
        By default no job has one.
    weights, release_dates
        A number per job; 1 and 0 by default.
    name, job_names, machine_names
        Labels for output.

    Attributes
    ----------
    machines, durations
        Per task, with shapes (tasks,) and (tasks, 2). Tasks are numbered job by job:
        job j has those from ``first_tasks[j]`` up to ``first_tasks[j + 1]``.
    due_dates, weights, release_dates
        Per job, with shapes (jobs, 2), (jobs,) and (jobs,). Both bounds are infinite for a job
        without a due date.

    Examples
    --------
    >>> Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], due_dates=[(6, 8), 7])
    Instance(2 jobs, 2 machines, 4 tasks)
    """

    first_tasks: Genes
    machines: Genes
    durations: Floats
    due_dates: Floats
    weights: Floats
    release_dates: Floats
    name: str
    job_names: tuple[str, ...] | None
    machine_names: tuple[str, ...] | None
    _peaks: Floats | None = None

    def __init__(
        self,
        jobs: Iterable[Iterable[Sequence[Any]]],
        due_dates: Iterable[Any] | None = None,
        weights: Iterable[float] | None = None,
        release_dates: Iterable[float] | None = None,
        *,
        name: str = "",
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
    ) -> None:
        lengths, machines, durations, peaks = raw.gather_tasks(jobs)
        data = raw.InstanceData(
            lengths,
            machines,
            durations,
            raw.gather_due_dates(due_dates, len(lengths)),
            raw.gather_numbers(weights, "weights", len(lengths)),
            raw.gather_numbers(release_dates, "release_dates", len(lengths)),
            raw.check_name(name, "name"),
            raw.gather_names(job_names, "job_names"),
            raw.gather_names(machine_names, "machine_names"),
            peaks,
        )
        self._adopt(data, raw.numbered_place)

    @classmethod
    def _from_data(cls, data: raw.InstanceData, place: raw.Place = raw.numbered_place) -> Instance:
        instance = cls.__new__(cls)
        instance._adopt(data, place)
        return instance

    def _adopt(self, data: raw.InstanceData, place: raw.Place) -> None:
        raw.check(data, place)
        zeros = np.zeros(len(data.job_lengths))
        self._fill(
            first_tasks=np.concatenate([[0], np.cumsum(data.job_lengths)]).astype(np.int32),
            machines=data.machines.astype(np.int32),
            # Adding 0.0 makes a copy, and turns -0.0 into 0.0.
            durations=np.ascontiguousarray(data.durations + 0.0),
            due_dates=data.due_dates + 0.0,
            weights=zeros + (1 if data.weights is None else data.weights),
            release_dates=zeros + (0 if data.release_dates is None else data.release_dates),
            name=data.name,
            job_names=data.job_names,
            machine_names=data.machine_names,
            _peaks=rules.likeliest(data.peaks, data.durations),
        )

    def _replace(self, **changes: Any) -> Instance:
        fields = {name: vars(self)[name] for name in raw.InstanceData._fields[1:-1]}
        fields = fields | {"peaks": self._peaks} | changes
        return self._from_data(raw.InstanceData(np.diff(self.first_tasks), **fields))

    @property
    def num_jobs(self) -> int:
        return len(self.due_dates)

    @cached_property
    def num_machines(self) -> int:
        return len(self.machine_names or ()) or int(self.machines.max()) + 1

    @property
    def num_tasks(self) -> int:
        return len(self.machines)

    @cached_property
    def task_jobs(self) -> Genes:
        """The job of each task. This array is a sequence, and so is any shuffle of it."""
        return frozen(np.arange(self.num_jobs, dtype=np.int32).repeat(np.diff(self.first_tasks)))

    @property
    def jobs(self) -> tuple[tuple[tuple[int, float, float], ...], ...]:
        """Per job, its tasks as (machine, lower, upper)."""
        tasks = tuple(zip(self.machines.tolist(), *self.durations.T.tolist(), strict=True))
        return tuple(tasks[first:last] for first, last in pairwise(self.first_tasks.tolist()))

    @cached_property
    def likely_durations(self) -> Floats:
        """Each task's likeliest duration: the midpoint, unless the task has three values."""
        return frozen(rules.usual_peaks(self.durations)) if self._peaks is None else self._peaks

    def job_name(self, job: int) -> str:
        """The job's name, or else its number."""
        return self.job_names[job] if self.job_names else str(job)

    def machine_name(self, machine: int) -> str:
        """The machine's name, or else its number."""
        return self.machine_names[machine] if self.machine_names else str(machine)

    def crisp(self) -> Instance:
        """The instance of midpoints."""
        return self._replace(
            durations=rules.midpoints(self.durations),
            peaks=None,
            due_dates=rules.of_finite(rules.midpoints, self.due_dates),
        )

    def widened(self, durations: float = 0, due_dates: float = 0) -> Instance:
        """The instance with wider intervals around the same midpoints; 0.2 adds 20%.

        A duration's half-width is capped at its midpoint, so that no bound turns negative.
        """
        durations = arguments.real("durations", durations, 0)
        due_dates = arguments.real("due_dates", due_dates, 0)
        wider = rules.widened(self.durations, durations, True)
        return self._replace(
            durations=wider,
            peaks=None if self._peaks is None else np.clip(self._peaks, *wider.T),
            due_dates=rules.of_finite(lambda d: rules.widened(d, due_dates, False), self.due_dates),
        )

    def with_due_factor(self, early: float, late: float | None = None) -> Instance:
        """The instance with due dates at `early` to `late` times each job's total duration.

        The total is that of the midpoints. The product is rounded down at the last decimal
        place that any duration has, and counts from the job's release date.
        """
        factors = early, early if late is None else late
        due = rules.due_dates(self.first_tasks[:-1], self.durations, self.release_dates, factors)
        return self._replace(due_dates=due)

    def with_spread(self, spread: float) -> Instance:
        """The instance with each crisp duration widened both ways; 0.1 gives ±10%."""
        return self._replace(durations=rules.spread(self.durations, spread))

    @cached_property
    def _content(self) -> tuple[object, ...]:
        numbers = self.machines, self.durations, self.due_dates, self.weights, self.release_dates
        names = self.job_names, self.machine_names
        peaks = None if self._peaks is None else self._peaks.tobytes()
        return *(array.tobytes() for array in (self.first_tasks, *numbers)), *names, peaks

    def __eq__(self, other: object) -> bool:
        """Instances are equal if all but their `name` is."""
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __repr__(self) -> str:
        name = f"{arguments.shown(self.name)}, " if self.name else ""
        size = f"{self.num_jobs} jobs, {self.num_machines} machines, {self.num_tasks} tasks"
        return f"Instance({name}{size})"
