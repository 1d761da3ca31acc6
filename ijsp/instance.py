"""A job shop with interval durations and due dates."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import (
    arguments,
    feature_objects,
    gathering,
    precedences,
    progress,
    reach,
    rules,
    shifts,
    whole_shop_objects,
)
from ijsp._model import instance_data as raw
from ijsp._model.choices import UnitName
from ijsp._model.clock import NEEDS_START, Clock, Dates
from ijsp._model.feature_objects import Pair
from ijsp._model.features import Features
from ijsp._model.overtime import with_overtime
from ijsp._model.types import Floats, Genes, Immutable, frozen
from ijsp._model.whole_shop_objects import TaskCrew, TaskKey
from ijsp.errors import InputError


class Instance(Immutable):
    """A shop: its jobs, each a list of tasks to be done in order, and when the jobs are due.

    Jobs, tasks and machines count from 0. Tasks are numbered job by job. All times are in one unit,
    which is yours to choose; a shop with dates names it as `unit`. An instance is immutable, and
    its arrays are read-only. docs/real-shops.md has the rules for everything beyond the paper's
    shop, and docs/dates.md the forms of dates and hours.

    Parameters
    ----------
    jobs
        Per job, its tasks as ``(machine, duration)``, ``(machine, lower, upper)`` or
        ``(machine, lower, likely, upper)``. A dict such as ``{0: (3, 5), 1: 4}`` lists a task's
        alternative machines with its duration on each. Jobs may differ in length and may revisit a
        machine.
    due_dates
        Per job, ``(lower, upper)``, a number, or None if the job is never late. A due date may be
        negative. By default no job has one.
    weights
        Per job, the factor of its cost; 1 by default.
    release_dates
        Per job, the time before which it cannot start; 0 by default.
    name
        The shop's label in outputs.
    job_names
        A label for each job.
    machine_names
        A label for each machine.
    families
        Per job, the name of its tasks' family, or a list with a name or None for each task.
    setup_times
        Per machine, the time between an earlier and a later family, as a number or an interval:
        ``{0: {("red", "blue"): (1, 2)}}``. The key ``(None, "red")`` gives the set-up before the
        machine's first task, if that task is red.
    waits
        Per job, a list of how long it waits after each task: numbers or ``(lower, upper)``.
    downtime
        Per machine, the periods in which it is closed: ``{2: [(4, 6)]}``.
    start
        The date of time 0, such as ``"2027-01-04 08:00"``. A start needs a `unit`. Due dates,
        release dates and downtime may then be dates. A due date without a time of day is that day's
        end.
    unit
        The unit of all plain numbers: ``"s"``, ``"min"``, ``"h"``, ``"d"`` or ``"week"``. With a
        unit, durations may be time spans. Only `read` takes ``"workday"``.
    hours
        The weekly hours outside which machines are closed, such as ``"Mon-Fri 08:00-17:00"``. A
        dict gives hours by machine, with ``"*"`` for all other machines. Hours need a `start`.
    holidays
        The dates on which all machines are closed.
    overtime
        Periods in which machines are open in spite of their hours and the holidays: a list of texts
        such as ``"2027-03-06 08:00-12:00"`` or of pairs of dates, or a dict of such lists by
        machine.
    precedences
        Pairs of tasks, each as ``(job, task of the job)``. With ``[((0, 1), (2, 0))]``, task 1 of
        job 0 and its wait end before task 0 of job 2 starts. Jobs may be names.
    crews
        The number of people or tools in each crew: ``{"fitters": 2}``.
    task_crews
        Per job, the crew of which each of its tasks holds one member, or a list with a crew or None
        for each task. A dict such as ``{0: "fitters"}`` gives a task's crew by its machine.
    vendors
        The machines that do any number of tasks at a time.

    Attributes
    ----------
    first_tasks
        The number of each job's first task, and last the number of all tasks, with shape (jobs +
        1,). Job j has the tasks from ``first_tasks[j]`` up to ``first_tasks[j + 1]``.
    machines
        The machine of each task, with shape (tasks,). For a task with alternatives this is the
        first one, and `jobs` has them all.
    durations
        The lower and the upper duration of each task on that machine, with shape (tasks, 2).
    due_dates
        The lower and the upper due date of each job, with shape (jobs, 2). Both are infinite for a
        job without a due date.
    weights
        The weight of each job, with shape (jobs,).
    release_dates
        The release date of each job, with shape (jobs,).
    name
        The shop's label, which may be empty.
    job_names
        The jobs' labels, or None if none were given.
    machine_names
        The machines' labels, or None if none were given.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], due_dates=[(6, 8), 7])
    >>> shop
    Instance(2 jobs, 2 machines, 4 tasks)
    >>> shop.durations.tolist()
    [[3.0, 5.0], [2.0, 2.0], [4.0, 6.0], [1.0, 1.0]]

    Ten hours of work in a shop that is open for eight hours a day end on the second day:

    >>> dated = ijsp.Instance(
    ...     [[(0, 10)]], start="2027-01-04 08:00", unit="h", hours="Mon-Fri 08:00-16:00"
    ... )
    >>> print(dated.dates(ijsp.Schedule(dated, [0]).makespan.upper))
    2027-01-05T10:00:00.000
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
    _peaks: Floats | None = None  # per mode
    _features: Features = Features()
    _stated: Features | None = None  # without the shifts and holidays, if there are any
    _clock: Clock = Clock()
    _step_names: tuple[str, ...] | None = None  # per task, as its table had them
    _job_columns: raw.CarriedColumns = ()
    _task_columns: raw.CarriedColumns = ()
    _alternatives: raw.Modes | None = None

    def __init__(
        self,
        jobs: Iterable[Iterable[Sequence[Any] | Mapping[int, Any]]],
        due_dates: Iterable[Any] | None = None,
        weights: Iterable[float] | None = None,
        release_dates: Iterable[Any] | None = None,
        *,
        name: str = "",
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
        families: Iterable[Any] | None = None,
        setup_times: Mapping[Any, Mapping[Any, Any]] | None = None,
        waits: Iterable[Any] | None = None,
        downtime: Mapping[Any, Iterable[Sequence[Any]]] | None = None,
        start: Any = None,
        unit: UnitName | None = None,
        hours: str | Mapping[Any, str] | None = None,
        holidays: Any = None,
        overtime: Any = None,
        precedences: Iterable[Sequence[Sequence[Any]]] | None = None,
        crews: Mapping[str, int] | None = None,
        task_crews: Iterable[Any] | None = None,
        vendors: Iterable[int | str] | None = None,
    ) -> None:
        clock = Clock.of(start, unit)
        if clock.work_unit is not None:
            raise InputError(shifts.WORKDAYS_NEED_TABLE)
        clock = clock.complete()
        jobs, waits, setup_times = (
            clock.converted(spans, "span", "a duration") for spans in (jobs, waits, setup_times)
        )
        due_dates = clock.converted(due_dates, "end", "due_dates")
        release_dates = clock.converted(release_dates, "release", "release_dates")
        data = gathering.gather_tasks(jobs)._replace(clock=clock)
        count = len(data.job_lengths)
        data = data._replace(
            due_dates=gathering.gather_due_dates(due_dates, count),
            weights=gathering.gather_numbers(weights, "weights", count),
            release_dates=gathering.gather_numbers(release_dates, "release_dates", count),
            name=raw.check_name(name, "name"),
            job_names=gathering.gather_names(job_names, "job_names"),
            machine_names=gathering.gather_names(machine_names, "machine_names"),
            features=feature_objects.of_tasks(data, families, waits),
        )
        raw.check(data, raw.numbered_location)
        clock = shifts.with_hours(
            clock, hours, lambda key: feature_objects.machine_number(data, key, "hours")
        )
        clock = with_overtime(
            clock, overtime, lambda key: [feature_objects.machine_number(data, key, "overtime")]
        )
        data = data._replace(features=feature_objects.of_machines(data, setup_times, downtime))
        features = whole_shop_objects.of_objects(data, precedences, crews, task_crews, vendors)
        data = data._replace(features=features, clock=shifts.with_holidays(clock, holidays))
        raw.check_links(data)
        self._adopt(data)

    @classmethod
    def _from_data(
        cls, data: raw.InstanceData, location: raw.Location = raw.numbered_location
    ) -> Instance:
        raw.check(data, location)
        instance = cls.__new__(cls)
        instance._adopt(data)
        return instance

    def _adopt(self, data: raw.InstanceData) -> None:
        clock = data.clock.complete()
        zeros, stated = np.zeros(len(data.job_lengths)), data.features
        if stated.precedences is not None:
            between_jobs = precedences.normalised(stated.precedences, data.task_jobs)
            stated = stated._replace(precedences=between_jobs)
        stated = stated.normalised()
        features = shifts.with_calendars(data._replace(features=stated))
        reach.check(data._replace(features=stated), features)
        # Adding 0.0 makes a copy, and turns -0.0 into 0.0.
        modes = raw.Modes(
            data.machines.astype(np.int32), np.ascontiguousarray(data.durations + 0.0)
        )
        firsts = features.first_modes
        self._fill(
            first_tasks=np.concatenate([[0], np.cumsum(data.job_lengths)]).astype(np.int32),
            machines=modes.machines if firsts is None else modes.machines[firsts[:-1]],
            durations=modes.durations if firsts is None else modes.durations[firsts[:-1]],
            _alternatives=None if firsts is None else modes,
            _features=features,
            _stated=None if features is stated else stated,
            _clock=clock if clock.start else Clock(),  # a unit alone only serves to read times
            _step_names=data.step_names,
            _job_columns=data.job_columns,
            _task_columns=data.task_columns,
            due_dates=data.due_dates + 0.0,
            weights=zeros + (1 if data.weights is None else data.weights),
            release_dates=zeros + (0 if data.release_dates is None else data.release_dates),
            name=data.name,
            job_names=data.job_names,
            machine_names=data.machine_names,
            _peaks=rules.likeliest(data.peaks, data.durations),
        )

    @property
    def _data(self) -> raw.InstanceData:
        same = "due_dates", "weights", "release_dates", "name", "job_names", "machine_names"
        return raw.InstanceData(
            np.diff(self.first_tasks),
            **self._modes._asdict(),
            **{name: getattr(self, name) for name in same},
            peaks=self._peaks,
            features=self._stated or self._features,
            clock=self._clock,
            step_names=self._step_names,
            job_columns=self._job_columns,
            task_columns=self._task_columns,
        )

    def _replace(self, **changes: Any) -> Instance:
        return self._from_data(self._data._replace(**changes))

    @property
    def _modes(self) -> raw.Modes:
        return self._alternatives or raw.Modes(self.machines, self.durations)

    @property
    def num_jobs(self) -> int:
        """The number of jobs."""
        return len(self.due_dates)

    @cached_property
    def num_machines(self) -> int:
        """The number of machines, idle ones included."""
        return len(self.machine_names or ()) or int(self._modes.machines.max()) + 1

    @property
    def num_tasks(self) -> int:
        """The number of tasks in all jobs, which is the length of a sequence."""
        return len(self.machines)

    @cached_property
    def task_jobs(self) -> Genes:
        """The job of each task, with shape (tasks,). This array and its shuffles are sequences."""
        return frozen(np.arange(self.num_jobs, dtype=np.int32).repeat(np.diff(self.first_tasks)))

    @property
    def jobs(self) -> tuple[tuple[Any, ...], ...]:
        """Per job, its tasks as (machine, lower, upper), or as a dict of their alternatives."""
        machines, durations = self._modes
        tasks: list[Any] = list(zip(machines.tolist(), *durations.T.tolist(), strict=True))
        if (firsts := self._features.first_modes) is not None:
            tasks = [
                {task[0]: task[1:] for task in tasks[a:b]} if b > a + 1 else tasks[a]
                for a, b in pairwise(firsts.tolist())
            ]
        return feature_objects.by_job(tasks, self.first_tasks)

    @property
    def families(self) -> tuple[tuple[str | None, ...], ...] | None:
        """Per job, the family of each task; None if the shop has no families."""
        names = feature_objects.task_families(self._features)
        return None if names is None else feature_objects.by_job(names, self.first_tasks)

    @property
    def setup_times(self) -> dict[int, dict[tuple[str | None, str], Pair]] | None:
        """Per machine, the (lower, upper) set-up by pair of families; None without set-ups."""
        times: dict[int, dict[tuple[str | None, str], Pair]] = {}
        for machine, first, second, time in feature_objects.setups(self._features):
            times.setdefault(machine, {})[first, second] = time
        return times or None

    @property
    def waits(self) -> tuple[tuple[Pair, ...], ...] | None:
        """Per job, the (lower, upper) wait after each task; None if the shop has no waits."""
        if (waits := self._features.waits) is None:
            return None
        return feature_objects.by_job(feature_objects.pairs(waits), self.first_tasks)

    @property
    def downtime(self) -> dict[int, list[Pair]] | None:
        """Per machine, the (start, end) of each closed period; None if the shop has no downtime.

        The periods that the weekly hours and the holidays close are not listed.
        """
        periods = self._data.features.periods_by_machine()
        return {machine: feature_objects.pairs(periods[machine]) for machine in periods} or None

    @property
    def precedences(self) -> tuple[tuple[TaskKey, TaskKey], ...] | None:
        """The (earlier, later) pairs of tasks in different jobs; None if the shop has none.

        Each task is given as (job, task of the job).
        """
        return tuple(whole_shop_objects.precedence_keys(self._features, self.first_tasks)) or None

    @property
    def crews(self) -> dict[str, int] | None:
        """The number of members in each crew, by its name; None if the shop has no crews."""
        names, sizes = self._features.crew_names, self._features.crew_sizes
        return None if sizes is None else dict(zip(names, sizes.tolist(), strict=True))

    @property
    def task_crews(self) -> tuple[tuple[TaskCrew, ...], ...] | None:
        """Per job, the crew of each task; None if the shop has no crews.

        A task has a crew's name, None, or a dict by machine if its crew depends on its machine.
        """
        crews = whole_shop_objects.task_crews(self._features, self._modes.machines)
        return None if crews is None else feature_objects.by_job(crews, self.first_tasks)

    @property
    def vendors(self) -> tuple[int, ...] | None:
        """The machines that do any number of tasks at a time; None if the shop has none."""
        vendors = self._features.vendors
        return None if vendors is None else tuple(vendors.tolist())

    @property
    def start(self) -> datetime.datetime | None:
        """The date of time 0; None if the shop has plain times."""
        return self._clock.start

    @property
    def unit(self) -> str | None:
        """The unit of all times, such as ``"h"``; None if the shop has no `start`."""
        return self._clock.unit

    @property
    def now(self) -> float | None:
        """The time that `in_progress` was given, in the shop's unit; None if it was not called."""
        return None if self._features.now is None else float(self._features.now[0, 0])

    def dates(self, times: ArrayLike) -> Dates:
        """The dates of some times, to the millisecond. The shop must have a `start`.

        Parameters
        ----------
        times
            Times since the start in the shop's unit, in an array of any shape.

        Returns
        -------
        numpy.ndarray
            An array of ``datetime64`` with the same shape.
        """
        if self.start is None:
            raise InputError(f"the shop has plain times, and {NEEDS_START}")
        return self._clock.dates(arguments.floats("times", times))

    def in_progress(
        self,
        now: Any,
        actuals: Mapping[Any, Sequence[Any]],
        *,
        remaining: Mapping[Any, Any] | None = None,
        paused: Iterable[tuple[Any, int]] | None = None,
    ) -> Instance:
        """The same jobs and tasks at the time `now`, before which nothing else can start.

        A running task stays on its machine, ahead of all other work there. In each bound it has its
        duration left, less the open time since its start. Finished jobs count in every cost.

        Parameters
        ----------
        now
            The present, as a time in the shop's unit or as a date.
        actuals
            For each task that has begun, ``(job, task of the job): (machine, start, end)``. The end
            is None while the task runs. Jobs and machines may be names, and times may be dates. The
            entries add to any actuals that the instance has. A finished task's start may be None.
        remaining
            For running or paused tasks, ``(job, task of the job): time`` that they still need.
        paused
            The ``(job, task of the job)`` of tasks that have begun, but have left their machine.
            Such a task waits its turn there, with the work that is left as its new duration. Its
            end in `actuals` is the time of the pause; None stands for when the machine began
            another task, or else for `now`.

        Examples
        --------
        >>> shop = ijsp.Instance([[(0, 3, 5), (1, 2)]])
        >>> later = shop.in_progress(4, {(0, 0): (0, 0, 4)})  # the first task took 4
        >>> ijsp.Schedule(later, [0, 0]).makespan
        Interval(6, 6)
        """
        data = self._data
        time = progress.time_now(data.clock, now)
        found = progress.of_objects(data, actuals, remaining, paused)
        instance = self._from_data(progress.applied(data, time, found))
        progress.question(instance._data, found)
        return instance

    @cached_property
    def likely_durations(self) -> Floats:
        """Each task's likeliest duration, with shape (tasks,).

        It is the midpoint, unless the task was given three values.
        """
        if self._peaks is None:
            return frozen(rules.usual_peaks(self.durations))
        firsts = self._features.first_modes
        return self._peaks if firsts is None else frozen(self._peaks[firsts[:-1]])

    def job_name(self, job: int) -> str:
        """The job's name, or else its number as a text.

        Parameters
        ----------
        job
            The job's number.
        """
        return self.job_names[job] if self.job_names else str(job)

    def machine_name(self, machine: int) -> str:
        """The machine's name, or else its number as a text.

        Parameters
        ----------
        machine
            The machine's number.
        """
        return self.machine_names[machine] if self.machine_names else str(machine)

    def crisp(self) -> Instance:
        """The instance with every duration, wait, set-up and due date at its midpoint."""
        return self._replace(
            durations=rules.midpoints(self._modes.durations),
            features=self._data.features.with_times(rules.midpoints),
            peaks=None,
            due_dates=rules.of_finite(rules.midpoints, self.due_dates),
        )

    def _fuzzy_part(self, first: int, second: int) -> Instance:
        """The instance whose interval of costs is two values of the fuzzy cost (a, b, c).

        They are numbered from 0, so (0, 1) gives [a, b].
        """

        def part(intervals: Floats, peaks: Floats | None = None) -> Floats:
            return rules.triangles(intervals, peaks)[:, [first, second]]

        def of_due_dates(intervals: Floats) -> Floats:  # a later date gives a lower cost
            return rules.triangles(intervals)[:, [2 - second, 2 - first]]

        return self._replace(
            durations=part(self._modes.durations, self._peaks),
            features=self._data.features.with_times(part),
            peaks=None,
            due_dates=rules.of_finite(of_due_dates, self.due_dates),
        )

    @cached_property
    def _likeliest(self) -> Instance:
        """The instance with each duration at its likeliest value, and all else at its midpoint."""
        return self._fuzzy_part(1, 1)

    def widened(self, durations: float = 0, due_dates: float = 0) -> Instance:
        """The instance with wider intervals around the same midpoints.

        A duration's half-width is capped at its midpoint, so that no bound turns negative.

        Parameters
        ----------
        durations
            The share that is added to the width of each duration, wait and set-up; 0.2 adds 20%.
        due_dates
            The share that is added to the width of each due date.
        """
        durations = arguments.real("durations", durations, 0)
        due_dates = arguments.real("due_dates", due_dates, 0)
        wider = rules.widened(self._modes.durations, durations, True)
        return self._replace(
            durations=wider,
            features=self._data.features.with_times(lambda t: rules.widened(t, durations, True)),
            peaks=None if self._peaks is None else np.clip(self._peaks, *wider.T),
            due_dates=rules.of_finite(lambda d: rules.widened(d, due_dates, False), self.due_dates),
        )

    def with_due_factor(self, early: float, late: float | None = None) -> Instance:
        """The instance with due dates at multiples of each job's total duration.

        The total is that of the midpoints, with the waits and with each task on its fastest
        machine. The product is rounded down at the last decimal place that any duration has, and
        counts from the job's release date.

        Parameters
        ----------
        early
            The factor for the lower due date.
        late
            The factor for the upper due date; by default the same as `early`.

        Examples
        --------
        >>> ijsp.Instance([[(0, 4), (1, 6)]]).with_due_factor(1.5, 2).due_dates.tolist()
        [[15.0, 20.0]]
        """
        factors = early, early if late is None else late
        times = self._features.least_times(self._modes.durations)
        due = rules.due_dates(self.first_tasks[:-1], times, self.release_dates, factors)
        return self._replace(due_dates=due)

    def with_spread(self, spread: rules.Spread) -> Instance:
        """The instance with each crisp duration widened to an interval.

        Waits and set-up times stay as they are.

        Parameters
        ----------
        spread
            The share by which a task may take less or more; 0.1 gives ±10%. With ``(0.15, 0.3)`` a
            task may take 15% less or 30% more, and its crisp duration stays the likeliest.

        Examples
        --------
        >>> ijsp.Instance([[(0, 10)]]).with_spread((0.1, 0.3)).durations.tolist()
        [[9.0, 13.0]]
        """
        below, above = rules.spread_shares(spread)
        crisp = self._modes.durations
        durations = rules.spread(crisp, below, above)
        peaks = None if below == above else np.clip(crisp[:, 0], *durations.T)
        return self._replace(durations=durations, peaks=peaks)

    @cached_property
    def _content(self) -> tuple[object, ...]:
        numbers = *self._modes, self.due_dates, self.weights, self.release_dates
        names = self.job_names, self.machine_names
        peaks = None if self._peaks is None else self._peaks.tobytes()
        arrays = (array.tobytes() for array in (self.first_tasks, *numbers))
        return *arrays, *names, peaks, *self._data.features.content(), self._clock.content

    def __eq__(self, other: object) -> bool:
        """Instances are equal if all is but their `name`, step labels and carried columns."""
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def _repr_html_(self) -> str:
        from ijsp._notebook import displays  # only a notebook needs it

        return displays.of_instance(self)

    def __repr__(self) -> str:
        name = f"{arguments.shown(self.name)}, " if self.name else ""
        size = f"{self.num_jobs} jobs, {self.num_machines} machines, {self.num_tasks} tasks"
        return f"Instance({name}{size})"
