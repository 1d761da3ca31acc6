"""The parts into which each job's time is split."""

from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.traces import Traces
from ijsp.instance import Instance

Kind: TypeAlias = Literal["work", "setups", "waits", "closed", "machine", "crew", "component"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Part(NamedTuple):
    """A part of one job's time, as a mean over the scenarios.

    Attributes
    ----------
    kind
        ``"work"``, ``"setups"``, the routing's own ``"waits"``, ``"closed"`` hours, or waiting for
        a ``"machine"``, a ``"crew"`` or a ``"component"``.
    name
        The machine, the crew or the other job that is waited for. It is empty for the other kinds.
    time
        The length of the part, in the shop's unit.
    """

    kind: Kind
    name: str
    time: float


class Parts(NamedTuple):
    """All jobs' parts that take any time: job by job, and each job's longest first."""

    jobs: Integers
    kinds: Integers  # positions in `KINDS`
    subjects: Integers  # the number of the machine, the crew or the other job, or else 0
    times: Floats

    @classmethod
    def of(cls, instance: Instance, traces: Traces, machines: Genes, crews: Genes) -> "Parts":
        """`machines` and `crews` have a number per task."""
        jobs, tasks, nothing = instance.task_jobs, traces.tasks, np.zeros_like(machines)
        components, parents = jobs[traces.arcs].T
        entries: dict[Kind, tuple[Genes, Genes, Floats]] = {
            "work": (jobs, nothing, tasks.work),
            "setups": (jobs, nothing, tasks.setup),
            "waits": (jobs, nothing, tasks.routing_wait),
            "closed": (jobs, nothing, tasks.closed),
            "machine": (jobs, machines, tasks.machine_wait),
            "crew": (jobs, crews, tasks.crew_wait),
            "component": (parents, components, traces.arc_waits),
        }
        owners, subjects, times = map(np.concatenate, zip(*map(entries.get, KINDS), strict=True))
        kinds = np.arange(len(KINDS)).repeat([len(entries[kind][0]) for kind in KINDS])
        owners, kinds, subjects, times = (a[times > 0] for a in (owners, kinds, subjects, times))

        # A job's tasks may wait for the same thing, so entries with equal keys are added up.
        shape = instance.num_jobs, len(KINDS), int(subjects.max(initial=0)) + 1
        keys, groups = np.unique(
            np.ravel_multi_index((owners, kinds, subjects), shape), return_inverse=True
        )
        times = np.bincount(groups, times).astype(np.float64)
        owners, kinds, subjects = np.unravel_index(keys, shape)
        order = np.lexsort((-times, owners))
        return cls(owners[order], kinds[order], subjects[order], times[order])

    def of_job(self, instance: Instance, job: int) -> list[Part]:
        first, end = np.searchsorted(self.jobs, [job, job + 1])
        rows = zip(*(column[first:end].tolist() for column in self[1:]), strict=True)
        return [
            Part(KINDS[kind], _name(instance, KINDS[kind], subject), time)
            for kind, subject, time in rows
        ]

    def by_kind(self, num_jobs: int) -> Floats:
        """The times with shape (kinds, jobs)."""
        times = np.zeros((len(KINDS), num_jobs))
        np.add.at(times, (self.kinds, self.jobs), self.times)
        return times

    def longest_waits(self, instance: Instance) -> list[Part | None]:
        """Per job, its longest wait for a machine, a crew or a component, if it has any."""
        waits = np.flatnonzero(self.kinds >= KINDS.index("machine"))
        longest = waits[np.diff(self.jobs[waits], prepend=-1) > 0]
        found: list[Part | None] = [None] * instance.num_jobs
        for job, kind, subject, time in zip(*(a[longest].tolist() for a in self), strict=True):
            found[job] = Part(KINDS[kind], _name(instance, KINDS[kind], subject), time)
        return found


def _name(instance: Instance, kind: Kind, subject: int) -> str:
    if kind == "machine":
        return instance.machine_name(subject)
    if kind == "crew":
        return instance._features.crew_names[subject]
    return instance.job_name(subject) if kind == "component" else ""
