"""An order of the tasks on each machine, and the times that follow from it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijsp._model import arguments, carried_titles, criteria, progress
from ijsp._model.choices import CriterionName
from ijsp._model.features import NO_CREW
from ijsp._model.types import Floats, Genes, Immutable, Integers, frozen
from ijsp._native import assignments
from ijsp._native.compiled import compiled
from ijsp._native.decoding import Decoder
from ijsp._native.sequences import checked_sequence
from ijsp.feasibility import check_in_order
from ijsp.instance import Instance
from ijsp.interval import Interval, unchecked_interval

BOUNDS = "earliest_start", "latest_start", "earliest_end", "latest_end"


class Schedule(Immutable):
    """The schedule in which each machine takes its tasks in the order of `sequence`.

    This is append decoding; `Evaluator.decode` can also fill gaps. Each crew serves its tasks in
    the order of the sequence too. A task that is listed before a predecessor in another job is
    placed as soon as that predecessor is. All times are in the shop's unit.

    Schedules of one instance are equal if they have the same machines, and the same order on each
    machine and in each crew. A vendor has no order.

    Parameters
    ----------
    instance
        The shop.
    sequence
        The job numbers, with shape (tasks,). Each job is listed as often as it has tasks.
    machines
        The machine of each task, with shape (tasks,). By default a task with alternatives takes the
        machine on which it ends first.

    Attributes
    ----------
    instance
        The shop.
    sequence
        The schedule's own sequence, with shape (tasks,). It lists the tasks' jobs in the order of
        the starts, or in a shop with crews in the order of placing. Append decoding on the same
        machines gives the same times again.
    starts
        The earliest and the latest start of each task, with shape (tasks, 2).
    ends
        The earliest and the latest end of each task, with shape (tasks, 2).
    tardiness
        The interval that holds the total weighted tardiness of every scenario.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], due_dates=[(6, 8), 7])
    >>> schedule = ijsp.Schedule(shop, [0, 1, 0, 1])
    >>> schedule
    Schedule(tardiness=[0, 2], makespan=[6, 8])
    >>> schedule.job_completions.tolist()
    [[6.0, 8.0], [5.0, 7.0]]
    >>> schedule.machine_orders
    ((0, 1), (1, 0))
    """

    instance: Instance
    sequence: Genes
    starts: Floats
    ends: Floats
    tardiness: Interval
    _assigned: Genes | None = None
    _is_new: NDArray[np.bool_] | None = None  # per task, if it is an earlier plan's order
    _origin: tuple[Floats, NDArray[np.bool_]] | None = None  # a `matching.Origin`

    def __init__(
        self, instance: Instance, sequence: ArrayLike, *, machines: ArrayLike | None = None
    ) -> None:
        arguments.instance_of("instance", instance, Instance)
        self._decode(instance, self._checked(instance, sequence, machines))

    @staticmethod
    def _checked(instance: Instance, sequence: ArrayLike, machines: ArrayLike | None) -> Genes:
        genes = checked_sequence(instance, sequence)
        return (
            genes
            if machines is None
            else assignments.assigned(instance, genes, machines, "sequence")
        )

    @classmethod
    def _of_genes(
        cls, instance: Instance, genes: Genes, decoder: Decoder | None = None
    ) -> Schedule:
        """From a valid sequence, which may have machine assignments."""
        return cls.__new__(cls)._decode(instance, genes, decoder)

    def _decode(self, instance: Instance, genes: Genes, decoder: Decoder | None = None) -> Schedule:
        own, starts, ends, tardiness = (decoder or compiled(instance).appender).schedule(genes)
        if (actuals := instance._features.actuals) is not None:
            starts = np.where(np.isnan(actuals[:, :1]), starts, actuals[:, :1])
            ends = np.where(np.isfinite(actuals[:, 1:]), actuals[:, 1:], ends)
        has_assignments = instance._alternatives is not None
        self._fill(
            instance=instance,
            sequence=assignments.jobs_of(own) if has_assignments else own,
            _assigned=own if has_assignments else None,
            starts=starts,
            ends=ends,
            tardiness=unchecked_interval(tardiness),
        )
        return self

    @property
    def _genes(self) -> Genes:
        return self.sequence if self._assigned is None else self._assigned

    @cached_property
    def machines(self) -> Genes:
        """The machine of each task, with shape (tasks,)."""
        instance = self.instance
        return frozen(instance._modes.machines[assignments.modes_of(instance, self._genes)])

    def cost(self, criterion: CriterionName | None = None) -> Interval:
        """The interval that holds a criterion's value in every scenario.

        Parameters
        ----------
        criterion
            The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date,
            and else the makespan.
        """
        shop = compiled(self.instance, criteria.chosen(criterion, self.instance.due_dates))
        bounds = shop.appender.evaluate(self._genes)
        assert bounds is not None
        return Interval(*bounds)

    def fuzzy_cost(self, criterion: CriterionName | None = None) -> tuple[float, float, float]:
        """The costs (a, b, c) with all durations at their lower, likeliest and upper values.

        The values a and c are the bounds of `cost`. The value b takes due dates, waits and set-ups
        at their midpoints.

        Parameters
        ----------
        criterion
            The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date,
            and else the makespan.
        """
        lower, upper = self.cost(criterion)
        likeliest = Schedule._of_genes(self.instance._likeliest, self._genes).cost(criterion).lower
        # Times that are no short decimals are rounded, and differently in the two instances.
        return lower, min(max(likeliest, lower), upper), upper

    def slack(self, criterion: CriterionName | None = None) -> Floats:
        """How much longer each task may take before the cost rises.

        The orders on the machines and in the crews stay as they are, and so do all other durations.
        A task with a slack of 0 is critical. The slack is infinite if no delay of the task can
        raise the cost.

        Parameters
        ----------
        criterion
            The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date,
            and else the makespan.

        Returns
        -------
        numpy.ndarray
            The slack in the machine's open time, with shape (tasks, 2). The first column is for the
            lower duration and the lower cost, and the second for the upper ones.
        """
        shop = compiled(self.instance, criteria.chosen(criterion, self.instance.due_dates))
        slack = shop.neighbourhood.slack(self._genes)
        assert slack is not None
        return slack

    @property
    def makespan(self) -> Interval:
        """The interval that holds the last job's completion in every scenario."""
        return Interval(*self.job_completions.max(axis=0))

    @property
    def job_completions(self) -> Floats:
        """The earliest and latest end of each job and its last wait, with shape (jobs, 2)."""
        if self.instance._features.waits is None:
            return self.ends[self.instance.first_tasks[1:] - 1]
        shop = compiled(self.instance)
        return shop.ticks.time_unit.value(shop.completions(self._genes))

    @property
    def job_tardiness(self) -> Floats:
        """The least and the most tardiness of each job, before weighting, with shape (jobs, 2)."""
        ticks = compiled(self.instance).ticks
        lateness = np.rint(ticks.time_unit.ticks(self.job_completions)) - ticks.due_dates[:, ::-1]
        return ticks.time_unit.value(np.maximum(lateness, 0))

    @property
    def machine_orders(self) -> tuple[tuple[int, ...], ...]:
        """Per machine, the jobs of its tasks in the order in which it takes them.

        A vendor's jobs are listed as in `sequence`. With crews, the machine orders are not all of a
        schedule.
        """
        instance, tasks = self.instance, self._tasks()
        if instance._features.crews is not None:  # tasks that have begun may be placed anywhere
            tasks = progress.in_turn(instance._features, tasks)
        machines = self.machines[tasks]
        jobs = tuple(instance.task_jobs[tasks[np.argsort(machines, kind="stable")]].tolist())
        ends = np.cumsum(np.bincount(machines, minlength=instance.num_machines)).tolist()
        return tuple(jobs[first:end] for first, end in pairwise([0, *ends]))

    def _tasks(self) -> Integers:
        """The task that each gene of the sequence stands for."""
        tasks = np.empty(len(self.sequence), dtype=np.intp)
        tasks[np.argsort(self.sequence, kind="stable")] = np.arange(len(tasks))
        return tasks

    def columns(self) -> dict[str, Any]:
        """A row per task, as ``pandas.DataFrame`` and ``polars.DataFrame`` take it.

        The rows are in the order of `sequence`. The columns are ``job``, ``step``, ``machine``,
        ``earliest_start``, ``latest_start``, ``earliest_end``, ``latest_end`` and ``position``, and
        ``step_label`` if the shop's table labels its steps. The times are dates if the shop has a
        start. The unused columns of the shop's tables of orders and tasks come last, as text.
        """
        return self._own_columns() | self._carried_columns()

    def _own_columns(self) -> dict[str, Any]:
        def named(name: Callable[[int], str], count: int, numbers: Integers) -> list[str]:
            return list(np.array(list(map(name, range(count))), dtype=object)[numbers])

        instance, tasks, jobs = self.instance, self._tasks(), self.sequence
        columns: dict[str, Any] = {
            "job": named(instance.job_name, instance.num_jobs, jobs),
            "step": tasks - instance.first_tasks[jobs],
            "machine": named(instance.machine_name, instance.num_machines, self.machines[tasks]),
        }
        times = np.hstack([self.starts, self.ends])[tasks].T
        columns |= zip(
            BOUNDS, times if instance.start is None else instance.dates(times), strict=True
        )
        columns["position"] = np.arange(len(tasks))
        if labels := instance._step_names:
            columns["step_label"] = [labels[task] for task in tasks.tolist()]
        return columns

    def _carried_columns(self) -> dict[str, list[str]]:
        """The shop's carried columns, with a text for each row of `columns`."""
        instance = self.instance
        carried = carried_titles.retitled(instance._job_columns, instance._task_columns)
        return {
            title: list(map(texts.__getitem__, owners.tolist()))
            for own, owners in zip(carried, (self.sequence, self._tasks()), strict=True)
            for title, texts in own
        }

    def check(self) -> None:
        """Verifies the times without the decoders, and raises `InfeasibleError` on a fault."""
        check_in_order(self.instance, self.starts, self.ends, self._tasks(), self.machines)

    @cached_property
    def _choices(self) -> tuple[bytes, ...]:
        """The machines, and the tasks that have yet to begin by machine and by crew, in order."""
        features, tasks, machines = self.instance._features, self._tasks(), self.machines
        if features.actuals is not None:
            tasks = tasks[np.isnan(features.actuals[tasks, 0])]
        queued = tasks[~features.is_vendor(machines[tasks])]
        choices = [machines, queued[np.argsort(machines[queued], kind="stable")]]
        if features.crews is not None:
            crews = features.crews[assignments.modes_of(self.instance, self._genes)]
            served = tasks[crews[tasks] != NO_CREW]
            choices.append(served[np.argsort(crews[served], kind="stable")])
        return tuple(array.tobytes() for array in choices)

    def __setstate__(self, state: dict[str, object]) -> None:
        if "_marked" in state:  # the name in pickles of the releases 1.2 and 1.3
            state["_assigned"] = state.pop("_marked")
        super().__setstate__(state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return self.instance == other.instance and self._choices == other._choices

    def __hash__(self) -> int:
        return hash(self._choices)

    def _repr_html_(self) -> str:
        from ijsp._notebook import displays  # only a notebook needs it

        return displays.of_schedule(self)

    def __repr__(self) -> str:
        return f"Schedule(tardiness={self.tardiness}, makespan={self.makespan})"
