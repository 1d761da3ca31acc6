"""Assemblies and crews for a generated shop."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ijsp._model import rules
from ijsp._model.instance_data import InstanceData
from ijsp._model.types import Floats, Integers

_FEWEST_COMPONENTS, _MOST_COMPONENTS = 2, 4
#: At this share of assemblies, all other orders are their components.
MOST_ASSEMBLIES = 1 / (1 + _FEWEST_COMPONENTS)
_MACHINES_PER_TEAM = 5


class Teams(NamedTuple):
    """Groups of neighbouring machines, each with a crew of its own."""

    of_machine: Integers
    sizes: Integers

    @classmethod
    def of(cls, num_machines: int, members_per_machine: float) -> "Teams":
        count = max(1, round(num_machines / _MACHINES_PER_TEAM))
        of_machine = np.arange(num_machines) * count // num_machines
        # Rounding the running total keeps the whole staff at the wanted ratio.
        totals = np.floor(members_per_machine * np.cumsum(np.bincount(of_machine)) + 0.5)
        return cls(of_machine, np.maximum(1, np.diff(totals, prepend=0)).astype(np.int32))

    def capacity(self, shares: Floats) -> float:
        """The shop's work per unit of time at which its busiest crew never rests.

        `shares` has the share of all work that falls to each machine.
        """
        return float((self.sizes / np.bincount(self.of_machine, shares)).min())

    def at_work(self, data: InstanceData) -> InstanceData:
        """The shop in which each task holds a member of its machine's crew."""
        features = data.features._replace(
            crew_names=tuple(f"T{team + 1}" for team in range(len(self.sizes))),
            crew_sizes=self.sizes.astype(np.int32),
            crews=self.of_machine[data.machines.astype(np.int64)].astype(np.int32),
        )
        return data._replace(features=features)


def with_assemblies(
    data: InstanceData, share: float, draw: Callable[[int], Floats]
) -> InstanceData:
    """Makes this share of the orders the parents of the orders that are listed just before them.

    An assembly and its components are released with the first of them. Each keeps the time that
    it had from its release to its due date, and the assembly gets its components' longest on top.
    `draw` gives so many random numbers from 0 to 1.
    """
    num_jobs = len(data.job_lengths)
    sizes = _group_sizes(num_jobs, share, draw)
    group_ends = np.cumsum(sizes)
    firsts, parents = (group_ends - sizes).repeat(sizes), (group_ends - 1).repeat(sizes)
    components = np.flatnonzero(parents != np.arange(num_jobs))
    parents = parents[components]

    releases = np.zeros(num_jobs) if data.release_dates is None else data.release_dates
    allowed = data.due_dates - releases[:, None]
    for_components = np.zeros_like(allowed)
    np.maximum.at(for_components, parents, allowed[components])

    job_ends = np.cumsum(data.job_lengths)
    precedences = np.column_stack(
        [job_ends[components] - 1, (job_ends - data.job_lengths)[parents]]
    )
    return data._replace(
        release_dates=releases[firsts],
        due_dates=rules.added(releases[firsts, None] + allowed, for_components),
        features=data.features._replace(precedences=precedences.astype(np.int32)),
    )


def _group_sizes(num_jobs: int, share: float, draw: Callable[[int], Floats]) -> Integers:
    """The sizes of the assemblies with their components, and a 1 per other order, shuffled."""
    smallest = 1 + _FEWEST_COMPONENTS
    count = min(max(1, round(share * num_jobs)), num_jobs // smallest)
    wanted = ((_MOST_COMPONENTS - _FEWEST_COMPONENTS + 1) * draw(count)).astype(np.int64)
    # An assembly gets more than the fewest components only while orders are left over.
    granted = np.diff(np.minimum(np.cumsum(wanted), num_jobs - count * smallest), prepend=0)
    groups = smallest + granted
    sizes = np.append(groups, np.ones(num_jobs - groups.sum(), np.int64))
    return sizes[np.argsort(draw(len(sizes)), kind="stable")]
