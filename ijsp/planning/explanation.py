"""Why is it late? Where each job's time goes, and what holds the late jobs up."""

from __future__ import annotations

from typing import Any

import numpy as np

from ijsp._model import arguments, criteria
from ijsp._model.choices import EXECUTIONS, CriterionName, DistributionName, ExecutionName
from ijsp._model.completions import job_number
from ijsp._model.features import NO_CREW
from ijsp._model.scenarios import Drawn, Given, ScenariosLike, checked
from ijsp._model.types import Floats, Genes, Immutable
from ijsp._native import assignments
from ijsp._native.compiled import compiled
from ijsp._native.executions import FloorPlan
from ijsp._native.traces import TaskSums, trace
from ijsp.instance import Instance
from ijsp.planning.loads import available_times
from ijsp.planning.parts import Part, Parts
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, _room_for_ends

#: The titles under which `Explanation.columns` has the kinds of parts.
_PART_TITLES = "work", "setups", "waits", "closed", "machines", "crews", "components"


class Explanation(Immutable):
    """Where the jobs' time goes in one schedule. `explain` makes it.

    A job's *critical path* leads back from its last task, through whatever was the last to let each
    task start. Times are in the shop's unit, and are means over the scenarios unless stated. The
    three tables are dicts of columns, as `pandas.DataFrame` and `polars.DataFrame` take them.

    Attributes
    ----------
    schedule
        The schedule that is explained.
    criterion
        The criterion of `cost`.
    cost
        The mean executed cost.
    since
        The time from which each job's parts count, with shape (jobs,). It is the job's release
        date, or `Instance.now` if that is later or the job has begun.
    completions
        When each job is complete, with shape (jobs,).
    tardiness
        By how much each job is late before weighting, with shape (jobs,).
    done_by
        The time by which each job is complete in 95% of the scenarios, with shape (jobs,).
    late_probabilities
        The share of the scenarios in which each job ends after its due date, with shape (jobs,).
    scenarios
        The number of scenarios.
    execution
        How the schedule was executed: ``"fixed"`` or ``"floor"``, as in `simulate`.
    distribution
        The distribution of the durations, as in `simulate`; None for your own scenarios.
    correlation
        The correlation of the durations, as in `simulate`; None for your own scenarios.
    """

    schedule: Schedule
    criterion: CriterionName
    cost: float
    scenarios: int
    execution: ExecutionName
    distribution: DistributionName | None = None
    correlation: float | None = None
    since: Floats
    completions: Floats
    tardiness: Floats
    done_by: Floats
    late_probabilities: Floats
    _parts: Parts
    _tasks: TaskSums
    _crews: Genes  # per task
    _durations: Floats  # per task, the least and the most work that it has left
    _hold_ups: Floats  # per machine, and then per crew
    _available: Floats  # likewise

    def parts(self, job: int | str) -> list[Part]:
        """The parts of one job's time, the longest first. They add up to the job's ``total``.

        Parameters
        ----------
        job
            The job's name or number.
        """
        instance = self.schedule.instance
        return self._parts.of_job(instance, job_number(instance, job, "job"))

    def columns(self) -> dict[str, Any]:
        """A row per job, in the shop's order.

        Returns
        -------
        dict
            ``job`` is the job's name. ``since``, ``due``, ``completion`` and ``done_by`` are dates
            if the shop has a start; ``due`` is the midpoint, and NaN or NaT for a job without one.
            Then come ``late_probability``, ``tardiness`` and ``total``, the time from ``since`` to
            the completion, which is 0 for a job that is complete already. ``total`` is the sum of
            ``work``, ``setups``, ``waits``, ``closed``, ``machines``, ``crews`` and ``components``.
            ``waits_most_for`` names the machine, crew or component of the longest wait, if any.
        """
        instance = self.schedule.instance
        due = np.where(np.isfinite(instance.due_dates), instance.due_dates, np.nan).mean(axis=1)
        times = {
            "since": self.since,
            "due": due,
            "completion": self.completions,
            "done_by": self.done_by,
        }
        parts, longest = self._parts.by_kind(instance.num_jobs), self._parts.longest_waits(instance)
        return {
            "job": list(map(instance.job_name, range(instance.num_jobs))),
            **{title: as_dates(instance, column) for title, column in times.items()},
            "late_probability": self.late_probabilities,
            "tardiness": self.tardiness,
            "total": sum(parts),
            **dict(zip(_PART_TITLES, parts, strict=True)),
            "waits_most_for": [part.name if part else "" for part in longest],
        }

    def resources(self) -> dict[str, Any]:
        """A row per machine, and then per crew.

        Returns
        -------
        dict
            ``name`` is the resource's name, and ``kind`` is ``"machine"``, ``"vendor"`` or
            ``"crew"``. ``busy`` is the time that the resource works, with a machine's set-ups.
            ``load`` is ``busy`` as a share of the resource's open time from now to the end of the
            plan, and NaN for a vendor. ``waiting`` is how long all jobs together wait for the
            resource, and ``late_waiting`` counts only the jobs that end after their due dates.
            ``holds_up`` is the share of the scenarios in which a task on the critical path of a
            late job waits for the resource.
        """
        instance, tasks, has_crew = self.schedule.instance, self._tasks, self._crews != NO_CREW
        machines, crew_names = np.arange(instance.num_machines), instance._features.crew_names

        def summed(by_machine: Floats, by_crew: Floats) -> Floats:
            return np.append(
                np.bincount(self.schedule.machines, by_machine, len(machines)),
                np.bincount(self._crews[has_crew], by_crew[has_crew], len(crew_names)),
            )

        busy = summed(tasks.work + tasks.whole_setup, tasks.work)
        kinds = np.where(instance._features.is_vendor(machines), "vendor", "machine").tolist()
        return {
            "name": [*map(instance.machine_name, machines.tolist()), *crew_names],
            "kind": kinds + ["crew"] * len(crew_names),
            "busy": busy,
            "load": busy / np.where(self._available == 0, 1, self._available),
            "waiting": summed(tasks.machine_wait, tasks.crew_wait),
            "late_waiting": summed(tasks.late_machine_wait, tasks.late_crew_wait),
            "holds_up": self._hold_ups,
        }

    def uncertain_tasks(self) -> dict[str, Any]:
        """A row per task whose uncertainty matters, the one that matters most first.

        Returns
        -------
        dict
            ``job``, ``step`` and ``machine`` as in `Schedule.columns`, with ``step_label`` if the
            shop has labels. ``lower`` and ``upper`` bound the work that the task has left.
            ``critical`` is the share of the scenarios in which it is on the critical path of a late
            job. ``impact`` is ``upper - lower`` times the mean weight of the late jobs on whose
            critical paths it lies. To first order, and in open time, the weighted tardiness differs
            by that much between the task's two bounds. Tasks without an impact are left out.
        """
        instance, (lower, upper) = self.schedule.instance, self._durations.T
        impacts = (upper - lower) * self._tasks.pressure
        tasks = np.argsort(-impacts, kind="stable")[: np.count_nonzero(impacts)]
        jobs = instance.task_jobs[tasks]
        columns = {
            "job": list(map(instance.job_name, jobs.tolist())),
            "step": tasks - instance.first_tasks[jobs],
            "machine": list(map(instance.machine_name, self.schedule.machines[tasks].tolist())),
            "lower": lower[tasks],
            "upper": upper[tasks],
            "critical": self._tasks.critical[tasks],
            "impact": impacts[tasks],
        }
        if labels := instance._step_names:
            columns["step_label"] = [labels[task] for task in tasks.tolist()]
        return columns

    def __repr__(self) -> str:
        size = f"{len(self.since)} jobs, {self.scenarios} scenarios"
        return f"Explanation({size}, mean {self.criterion}={self.cost:.6g})"


def explain(
    schedule: Schedule,
    scenarios: ScenariosLike = 1000,
    seed: int = 0,
    threads: int | None = 1,
    *,
    criterion: CriterionName | None = None,
    distribution: DistributionName = "uniform",
    correlation: float = 0.0,
    execution: ExecutionName = "fixed",
) -> Explanation:
    """Executes a schedule as `simulate` does, and says where each job's time goes.

    In each scenario, a job's time from its release, or from now, to its completion is split into
    work, set-ups, the routing's own waits, closed hours, and waiting for each machine, crew and
    component. The result has the means of those parts, which add up to the mean completion.

    Parameters
    ----------
    schedule
        The plan to explain.
    scenarios
        How many scenarios to draw, or your own, as in `simulate`.
    seed
        The seed of the scenarios. With the same arguments, `simulate` meets the same scenarios.
    threads
        The number of threads, or None for all cores. The result does not depend on the number.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan. The critical paths are those of the jobs that the criterion charges: the
        late jobs for the tardiness, the last job for the makespan, and all jobs for the flow time.
    distribution
        How each duration is drawn from its interval: ``"uniform"``, or ``"triangular"`` with the
        peak at `Instance.likely_durations`. Due dates are always uniform.
    correlation
        How much the tasks' durations rise and fall together, from 0 to 1, as in `simulate`.
    execution
        Whether machines keep their orders, ``"fixed"``, or take other waiting work, ``"floor"``, as
        in `simulate`.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 4)], [(0, 1, 3)]], due_dates=[4, 3], machine_names=["Saw"])
    >>> ijsp.planning.explain(ijsp.Schedule(shop, [0, 1])).parts(1)[0]
    Part(kind='machine', name='Saw', time=4.0)
    """
    instance = arguments.instance_of("schedule", schedule, Schedule).instance
    source = checked(instance, scenarios, seed, distribution, correlation)
    execution = arguments.choice("execution", execution, EXECUTIONS)
    goal = criteria.chosen(criterion, instance.due_dates)
    modes, crews = assignments.modes_of(instance, schedule._genes), instance._features.crews
    crews = np.full(len(modes), NO_CREW, np.int32) if crews is None else crews[modes]
    traces = trace(
        instance,
        schedule._genes,
        FloorPlan.of(instance, schedule._genes, schedule.starts),
        source,
        goal,
        arguments.threads(threads),
        is_on_floor=execution == "floor",
        resources=np.column_stack([schedule.machines, instance.num_machines + crews]),
        num_resources=instance.num_machines + len(instance._features.crew_names),
        ends=_room_for_ends(instance, source.size),
    )
    ticks = compiled(instance).ticks
    explanation = Explanation()
    explanation._fill(
        schedule=schedule,
        criterion=goal.name,
        cost=float(traces.costs.mean()),
        scenarios=source.size,
        execution=execution,
        since=traces.since,
        completions=traces.completions,
        tardiness=traces.tardiness,
        done_by=np.quantile(traces.ends, SAFE_LEVEL, axis=0, method="inverted_cdf"),
        late_probabilities=traces.late_probabilities,
        _parts=Parts.of(instance, traces, schedule.machines, crews),
        _tasks=traces.tasks,
        _crews=crews,
        _durations=ticks.time_unit.value(ticks.durations[modes]),
        _hold_ups=traces.hold_ups,
        _available=available_times(instance, schedule.machines, crews, traces.ends.max(axis=1)),
        **assumptions(source),
    )
    return explanation


def assumptions(source: Drawn | Given) -> dict[str, object]:
    """The attributes `distribution` and `correlation` of an answer that rests on the scenarios."""
    if isinstance(source, Given):
        return {}
    distribution = "triangular" if source.is_triangular else "uniform"
    return {"distribution": distribution, "correlation": source.correlation}


def as_dates(instance: Instance, times: Floats) -> Any:
    """The times as they are if the shop has no start."""
    return times if instance.start is None else instance.dates(times)
