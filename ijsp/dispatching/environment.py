"""Many episodes of dispatching at once, for reinforcement learning and for rules that evolve."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijsp._model import arguments, criteria
from ijsp._model.choices import ELIGIBLE, CriterionName, EligibleName
from ijsp._model.types import Floats, Genes
from ijsp._native.compiled import compiled
from ijsp._native.episodes import Episodes, IneligibleJob
from ijsp._native.sequences import rectangular, whole_numbers
from ijsp.dispatching.features import Feature, facts_of
from ijsp.errors import InputError
from ijsp.instance import Instance

#: The limit of episodes × (tasks + machines + jobs × features), which keeps memory to a few GB.
_MOST_VALUES = 100_000_000


class Environment:
    """Episodes that each build a schedule, by appending one task in every step.

    An episode has as many steps as the shop has tasks, so all episodes end together. Its rewards
    add up to minus the midpoint of its schedule's cost. A copy or a pickle goes on from the same
    step.

    Parameters
    ----------
    instance
        One shop, or several with equally many jobs and tasks. Episode i runs on shop number i
        modulo the number of shops.
    count
        The number of episodes. By default there is one for each shop.
    eligible
        Which jobs may go next: ``"all"``, ``"active"`` or ``"non_delay"``, as in `run`.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.

    Examples
    --------
    >>> environment = ijsp.dispatching.Environment(ijsp.load("i-ft06"), count=8)
    >>> features, mask = environment.reset()
    >>> while not environment.is_done:
    ...     features, mask, rewards = environment.step(mask.argmax(axis=1))
    >>> environment.sequences.shape
    (8, 36)
    """

    def __init__(
        self,
        instance: Instance | Iterable[Instance],
        count: int | None = None,
        eligible: EligibleName = "all",
        *,
        criterion: CriterionName | None = None,
    ) -> None:
        instances = _alike_instances(instance)
        num_jobs, num_tasks = instances[0].num_jobs, instances[0].num_tasks
        count = len(instances) if count is None else arguments.whole("count", count, len(instances))
        num_machines = max(shop.num_machines for shop in instances)
        most = _MOST_VALUES // (num_tasks + num_machines + num_jobs * len(Feature))
        if count > most:
            raise InputError(f"count is above the limit of {most:,} episodes for this shop's size")
        eligible_number = ELIGIBLE.index(arguments.choice("eligible", eligible, ELIGIBLE))
        chosen = criteria.chosen(criterion, np.vstack([shop.due_dates for shop in instances]))
        facts = tuple(facts_of(shop, chosen) for shop in instances)
        self._instances, self._eligible, self._criterion = instances, eligible, chosen.name
        self._episodes = Episodes(facts, count, eligible_number)
        self._count, self._shape = count, (count, num_jobs, len(Feature))

    @property
    def instances(self) -> tuple[Instance, ...]:
        """The shops on which the episodes run."""
        return self._instances

    @property
    def count(self) -> int:
        """The number of episodes."""
        return self._count

    @property
    def eligible(self) -> EligibleName:
        """The name of the rule for which jobs may go next."""
        return self._eligible

    @property
    def criterion(self) -> CriterionName:
        """The criterion of the rewards, also if it was chosen by default."""
        return self._criterion

    def reset(self) -> tuple[Floats, NDArray[np.bool_]]:
        """Begins every episode again.

        Returns
        -------
        features : numpy.ndarray
            A value for each `Feature` of each job, with shape (count, jobs, features). A finished
            job's row is all zeros.
        mask : numpy.ndarray
            Whether each job is eligible, with shape (count, jobs).
        """
        features, mask = np.empty(self._shape), np.empty(self._shape[:2], np.bool_)
        self._episodes.reset(features, mask)
        return features, mask

    def step(self, jobs: ArrayLike) -> tuple[Floats, NDArray[np.bool_], Floats]:
        """Appends one task in each episode, and returns new arrays.

        Parameters
        ----------
        jobs
            For each episode, the eligible job whose next task is appended, with shape (count,).

        Returns
        -------
        features : numpy.ndarray
            The features as in `reset`, with shape (count, jobs, features).
        mask : numpy.ndarray
            Whether each job is eligible, with shape (count, jobs).
        rewards : numpy.ndarray
            The reward of each episode, with shape (count,).
        """
        chosen = self._job_numbers(jobs)
        features, mask = np.empty(self._shape), np.empty(self._shape[:2], np.bool_)
        rewards = np.empty(self._count)
        try:
            self._episodes.step(chosen, features, mask, rewards)
        except IneligibleJob as fault:
            self._refuse(*fault.args)
        return features, mask, rewards

    @property
    def is_done(self) -> bool:
        """Whether the episodes have appended all their tasks."""
        return self._episodes.is_done()

    @property
    def sequences(self) -> Genes:
        """The jobs that each episode has appended so far, with shape (count, steps).

        `Schedule` and the decoder ``"append"`` turn a complete row into the episode's schedule.
        """
        return self._episodes.sequences()

    def _job_numbers(self, jobs: ArrayLike) -> NDArray[np.int64]:
        # What `argmax` returns is passed on at once, since the checks take as long as a step.
        if type(jobs) is np.ndarray and jobs.shape == (self._count,) and jobs.dtype == np.int64:
            return jobs if jobs.flags.carray else jobs.copy()
        if (shape := rectangular(jobs, "jobs").shape) != (self.count,):
            raise InputError(
                f"jobs must have shape ({self.count},), a job for each episode, not {shape}"
            )
        return whole_numbers(jobs, "jobs", 1).astype(np.int64)

    def _refuse(self, episode: int, job: int) -> NoReturn:
        shop = self.instances[episode % len(self.instances)]
        if self.is_done:
            raise InputError("the episodes are over; call reset() to begin again") from None
        if not 0 <= job < shop.num_jobs:
            cause = f"there is no job {job}; jobs count from 0 to {shop.num_jobs - 1}"
        elif (self.sequences[episode] == job).sum() == (shop.task_jobs == job).sum():
            cause = f"job {job} has no task left"
        elif (other := _awaited_job(shop, self.sequences[episode], job)) is not None:
            cause = f"the next task of job {job} must wait for a task of job {other}; see the mask"
        else:
            cause = f"job {job} is not eligible under {self.eligible!r}; see the mask"
        raise InputError(f"jobs, position {episode}: {cause}") from None

    def __reduce__(self) -> tuple[partial[Environment], tuple[object, ...], dict[str, Genes]]:
        given = self.instances, self.count, self.eligible
        return partial(type(self), criterion=self.criterion), given, {"steps": self.sequences.T}

    def __setstate__(self, state: dict[str, Genes]) -> None:
        for jobs in state["steps"]:
            self.step(jobs)

    def __repr__(self) -> str:
        shops = self.instances[0] if len(self.instances) == 1 else f"{len(self.instances)} shops"
        return (
            f"Environment({shops}, count={self.count}, eligible={self.eligible!r}, "
            f"criterion={self.criterion!r})"
        )


def _awaited_job(shop: Instance, appended: Genes, job: int) -> int | None:
    """A job with a task that is not yet appended, and that precedes this job's next task."""
    counts = np.bincount(appended, minlength=shop.num_jobs)
    next_tasks = shop.first_tasks[:-1] + counts
    precedences = compiled(shop).ticks.features.precedences
    if precedences is None:
        return None
    for earlier, later in precedences.tolist():
        if later == next_tasks[job] and earlier >= next_tasks[shop.task_jobs[earlier]]:
            return int(shop.task_jobs[earlier])
    return None


def _alike_instances(given: Instance | Iterable[Instance]) -> tuple[Instance, ...]:
    """One instance or several, which all have equally many jobs and tasks."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (arguments.instance_of("instance", given, Instance),)
    instances = tuple(given)
    if not instances:
        raise InputError("the list of instances is empty")
    for number, shop in enumerate(instances):
        arguments.instance_of(f"instance {number}", shop, Instance)
        if (shop.num_jobs, shop.num_tasks) != (instances[0].num_jobs, instances[0].num_tasks):
            raise InputError(
                f"instance {number} has {shop.num_jobs} jobs and {shop.num_tasks} tasks, but "
                f"instance 0 has {instances[0].num_jobs} and {instances[0].num_tasks}; "
                "use an environment for each size"
            )
    return instances
