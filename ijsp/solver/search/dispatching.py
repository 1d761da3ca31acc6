"""Starting schedules: from a dispatching rule that is tuned to the shop, and job by job."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ijsp._local_search.annealing import typical_duration
from ijsp._model.types import Genes
from ijsp._native import bounds
from ijsp._native.compiled import compiled
from ijsp._native.dispatching import dispatch
from ijsp._native.operators import uniforms
from ijsp.solver.run import Key
from ijsp.solver.search.budget import Stage
from ijsp.solver.search.state import Search


class Rule(NamedTuple):
    """A task's priority is the logarithm of its job's weight, plus the terms that these scale.

    Times are in typical durations.
    """

    #: Where durations are taken to lie between their bounds. The upper ones cost the most.
    pessimism: float = 0.92
    #: Favours short tasks, which let more jobs through.
    shortest_task: float = 0.4
    #: Favours jobs with little work left, which finish sooner.
    least_work: float = 0.4
    #: Discounts the work left on machines that have time to spare.
    bottlenecks: float = 3
    #: A job's slack is the time until it is due, less this many times its work left.
    lead_time: float = 1.7
    #: What each unit of slack takes off at first.
    urgency: float = 0.16
    #: The larger, the longer slack goes on counting at that rate.
    patience: float = 2
    #: Favours tasks whose next machine is running out of work.
    feeding: float = 1.35
    #: The work ahead of that machine at which this has halved.
    starving: float = 2.7
    #: Favours a job's last task, which feeds no machine.
    finishing: float = 0.45
    #: Where late jobs are counted, a job is given up once this many times its work left is late.
    giving_up: float = 1.15
    #: What that takes off, for each bound.
    lost: float = 4
    #: Favours tasks that need a short set-up.
    batching: float = 1.5
    #: A task goes to the machine on which it would end first, with its duration counted this many
    #: more times, since a slow machine is lost to other tasks too.
    fastest_machine: float = 1
    #: The same for its set-up.
    least_setup: float = 1


@dataclass(frozen=True)
class Parameters:
    #: The rules to try first. The second is near the apparent tardiness cost, and the third goes
    #: by slack alone, which suits loose due dates.
    first_rules: tuple[Rule, ...] = (
        Rule(),
        Rule(shortest_task=0.9, least_work=0.05, urgency=0.4, patience=20, feeding=0.3),
        Rule(shortest_task=0.2, least_work=0.05, urgency=2, patience=20, lead_time=2.5),
        Rule(shortest_task=0.2, least_work=0.7, urgency=0.06),
    )
    #: The same where only the largest charge counts, so that long jobs have to go first.
    first_rules_for_largest: tuple[Rule, ...] = (
        Rule(shortest_task=0.05, least_work=-0.5, lead_time=2.5),
        Rule(shortest_task=0.05, least_work=-0.05, urgency=2, patience=20, lead_time=1.2),
        Rule(shortest_task=0.05, least_work=-0.1, feeding=8, finishing=0.05),
        Rule(shortest_task=0.2, least_work=-2, bottlenecks=0.1, urgency=0.06),
    )
    #: Rules tried in one step. More use more threads, and learn less from each other.
    batch: int = 4
    #: The share of a rule's numbers that a trial changes. More goes faster at first.
    changed: float = 0.4
    #: The largest factor of such a change. More escapes a poor rule, and less settles a good one.
    factor: float = 2.2
    #: Work per task of dispatching.
    work: float = 18
    #: How much chance decides the order in which jobs enter. More is more diverse, and worse.
    noise: float = 0.3
    #: An entering job takes this many times its work. More interleaves the jobs more.
    stretch: float = 1.3


PARAMETERS = Parameters()


class Tuner:
    """Climbs from rule to rule. It begins with one, so there is a good schedule at once."""

    best: Genes

    def __init__(self, search: Search) -> None:
        self._search, self._duration = search, typical_duration(search.shop)
        releases = search.shop.ticks.release_dates
        self._by_release = np.argsort(releases, kind="stable").astype(np.int32)
        self._key: Key = (np.inf,)
        self._shop, rules = search.shop, PARAMETERS.first_rules
        if (ticks := search.shop.ticks).criterion.takes_largest:
            # No job is urgent while it stays below what some job must cost anyway.
            floor = bounds.floor(compiled(search.run.instance, ticks.criterion))
            slack = floor[1] / np.where(ticks.weights > 0, ticks.weights, 1)
            due, alike = ticks.due_dates + slack[:, None], np.ones_like(slack)
            self._shop = self._shop.with_ticks(ticks._replace(due_dates=due, weights=alike))
            rules = PARAMETERS.first_rules_for_largest
        self._rule, *others = rules
        self._try([self._rule])
        if not search.is_over():
            self._try(others)

    def starts(self, count: int, stage: Stage) -> Genes:
        """The best schedule so far, that of the rule once the stage has tuned it, and others."""
        self._tune(stage)
        return np.vstack([self._search.best, self.best, job_by_job(self._search, count - 2)])

    def _tune(self, stage: Stage) -> None:
        while not self._search.is_over(stage):
            draws = uniforms(3 * PARAMETERS.batch * len(self._rule), self._search.seed())
            chosen, direction, size = draws.reshape(3, PARAMETERS.batch, -1)
            factors = 1 + (PARAMETERS.factor - 1) * size * size * (chosen < PARAMETERS.changed)
            trials = np.multiply(self._rule, np.where(direction < 0.5, factors, 1 / factors))
            trials = np.copysign(np.clip(np.abs(trials), 1e-3, 1e3), trials)
            self._try([Rule(*trial) for trial in trials.tolist()])

    def _try(self, rules: list[Rule]) -> None:
        size = self._search.run.instance.num_tasks
        rows = np.empty((len(rules), size), dtype=np.int32)
        tried = self._search.step(rows, partial(self._apply, rules, rows), PARAMETERS.work * size)
        for rule, row, key in zip(rules, rows, map(tuple, tried.keys.tolist()), strict=True):
            if key < self._key:
                self._rule, self.best, self._key = rule, row, key

    def _apply(self, rules: list[Rule], rows: Genes, block: slice, seed: int) -> None:
        for rule, row in zip(rules[block], rows[block], strict=True):
            numbers = rule._asdict() | {"typical_duration": self._duration}
            dispatch(self._shop.shop, numbers, self._by_release, row)


def job_by_job(search: Search, count: int) -> Genes:
    """Sequences that let the jobs in one after another, as fast as the busiest machine allows.

    Each orders the jobs by its own blend of work per weight, due date and chance. They are worse
    than the rule's schedule, but differ in which jobs are late, as a population needs.
    """
    shop, jobs = search.shop, search.run.instance.task_jobs
    ticks, rows = shop.ticks, np.empty((count, len(jobs)), dtype=np.int32)
    durations = ticks.features.least_times(ticks.durations)[:, 1]
    if ticks.past is not None:
        durations = np.where(np.isfinite(ticks.past.actuals[:, 1]), 0, durations)
    work = np.add.reduceat(durations, shop.first_tasks[:-1])
    done_before = np.cumsum(durations) - durations
    done_before -= done_before[shop.first_tasks[:-1]][jobs]
    choices = ticks.features.per_option(
        np.bincount(ticks.features.per_option(np.arange(len(jobs))))
    )
    pace = np.bincount(shop.machines, ticks.durations[:, 1] / choices).max() / max(work.sum(), 1)
    by_worth, by_date = (
        np.argsort(np.argsort(key, kind="stable"), kind="stable") / len(work)
        for key in (-ticks.weights / (work + 1), ticks.due_dates[:, 0])
    )
    for row in rows:
        draws = uniforms(len(work) + 2, search.seed())
        blend, noise = draws[-1] * draws[-1], PARAMETERS.noise * (0.5 + 2 * draws[-2]) * draws[:-2]
        order = np.argsort(by_worth + blend * (by_date - by_worth) + noise, kind="stable")
        entry = np.empty(len(work))
        entry[order] = pace * (np.cumsum(work[order]) - work[order])
        times = np.maximum(entry, ticks.release_dates)[jobs] + PARAMETERS.stretch * done_before
        row[:] = jobs[np.argsort(times, kind="stable")]
    shop.pin(rows)
    return rows
