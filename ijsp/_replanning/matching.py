"""Finding an earlier plan's tasks in today's shop, by their names."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Integers
from ijsp.errors import InfeasibleError
from ijsp.feasibility import successions
from ijsp.instance import Instance
from ijsp.schedule import Schedule


class Planned(NamedTuple):
    """A task of the earlier plan."""

    job: str
    step: str  # its label, or else its number in the job
    machine: str
    #: Its earliest start on today's clock, if that is known.
    start: float = np.nan


class Origin(NamedTuple):
    """What a plan that was carried over knows of the earlier one. Each array is per task."""

    earliest_starts: Floats
    #: Whether the task's planned machine can no longer do it.
    has_lost_machine: NDArray[np.bool_]


def origin(schedule: Schedule) -> Origin:
    """Where the earlier plan's starts are not known, the schedule's own stand for them."""
    own = Origin(schedule.starts[:, 0], np.zeros(len(schedule.sequence), bool))
    starts, has_lost_machine = schedule._origin or own
    return Origin(np.where(np.isnan(starts), own.earliest_starts, starts), has_lost_machine)


def remember_starts(schedule: Schedule, earliest_starts: Floats) -> None:
    """For a schedule that has all of an earlier plan's tasks, on that plan's machines."""
    schedule._fill(_origin=Origin(earliest_starts, np.zeros(len(earliest_starts), bool)))


def starts_today(schedule: Schedule, today: Instance) -> Floats:
    """Each task's earliest start, on the clock of a shop that may have another start or unit."""
    starts, earlier = origin(schedule).earliest_starts, schedule.instance
    if earlier.start is None or today.start is None:
        return starts
    step = today._clock.step
    return (earlier.start - today.start) / step + starts * (earlier._clock.step / step)


def of_schedule(schedule: Schedule, today: Instance | None = None) -> list[Planned]:
    """The tasks in the schedule's order of placing."""
    instance, tasks = schedule.instance, schedule._tasks()
    jobs = map(instance.job_name, schedule.sequence.tolist())
    steps = map(_step_labels(instance).__getitem__, tasks.tolist())
    machines = map(instance.machine_name, schedule.machines[tasks].tolist())
    starts = starts_today(schedule, today or instance)[tasks].tolist()
    return list(map(Planned, jobs, steps, machines, starts))


def _step_labels(instance: Instance) -> Sequence[str]:
    """Of each task."""
    numbers = np.arange(instance.num_tasks) - instance.first_tasks[instance.task_jobs]
    return instance._step_names or list(map(str, numbers.tolist()))


def _step_key(label: str) -> object:
    """A spreadsheet turns 0010 into 10."""
    try:
        return float(label)
    except ValueError:
        return label


def _matches(
    labels: Sequence[str], machines: Sequence[Container[str]], old: list[Planned]
) -> list[int]:
    """For each of a job's tasks, its position among the old ones or -1.

    The labels decide, unless the machines show that the job's first rows were only deleted.
    """
    positions = {_step_key(task.step): position for position, task in enumerate(old)}
    by_label = [positions.get(_step_key(label), -1) for label in labels]
    from_the_end = [max(position, -1) for position in range(len(old) - len(labels), len(old))]

    def agreement(found: list[int]) -> int:
        pairs = zip(found, machines, strict=True)
        return sum(position >= 0 and old[position].machine in own for position, own in pairs)

    return max(by_label, from_the_end, key=agreement)


def matching_jobs(shop: Instance, reference: Instance) -> Integers:
    """For each job, the number of the reference's job of that name, or -1."""
    numbers = {reference.job_name(job): job for job in range(reference.num_jobs)}
    return np.array([numbers.get(shop.job_name(job), -1) for job in range(shop.num_jobs)])


def matching_tasks(shop: Instance, reference: Instance) -> Integers:
    """For each task, the reference's task of that job and step, or -1."""
    jobs, tasks = matching_jobs(shop, reference), np.full(shop.num_tasks, -1)
    labels, their_labels = _step_labels(shop), _step_labels(reference)
    for job in np.flatnonzero(jobs >= 0).tolist():
        ours = range(*shop.first_tasks[job : job + 2])
        theirs = range(*reference.first_tasks[jobs[job] : jobs[job] + 2])
        old = [
            Planned("", their_labels[task], reference.machine_name(reference.machines[task]))
            for task in theirs
        ]
        machines = [{shop.machine_name(shop.machines[task])} for task in ours]
        positions = _matches(labels[ours.start : ours.stop], machines, old)
        tasks[ours] = [theirs[position] if position >= 0 else -1 for position in positions]
    return tasks


def carried_over(instance: Instance, plan: Iterable[Planned]) -> Schedule:
    """The plan's order and machines for the tasks that are left. New jobs follow, by due date.

    `plan` is in the order of placing. A new task that an old one must follow goes just before that
    old task: a new step of an old job, or a new component of an old parent.
    """
    old: dict[str, list[tuple[int, Planned]]] = {}
    for turn, planned in enumerate(plan):
        old.setdefault(planned.job, []).append((turn, planned))
    own, firsts = instance._modes.machines.tolist(), instance.first_tasks.tolist()
    choices: list[dict[str, int]] = [{} for _ in range(instance.num_tasks)]
    for task, machine in zip(
        instance._features.per_mode(np.arange(len(choices))), own, strict=True
    ):
        choices[task][instance.machine_name(machine)] = machine

    labels = _step_labels(instance)
    turns, machines = np.full(instance.num_tasks, np.inf), np.full(instance.num_tasks, -1)
    starts = np.full(instance.num_tasks, np.nan)
    for job in range(instance.num_jobs):
        tasks, listed = range(firsts[job], firsts[job + 1]), old.get(instance.job_name(job), [])
        of_job = slice(tasks.start, tasks.stop)
        positions = _matches(labels[of_job], choices[of_job], [planned for _, planned in listed])
        for task, position in zip(tasks, positions, strict=True):
            if position >= 0:
                turns[task], starts[task] = listed[position][0], listed[position][1].start
                machines[task] = choices[task].get(listed[position][1].machine, -1)
    if (is_new := np.isinf(turns)).all():
        raise InfeasibleError("the earlier plan has none of this shop's jobs")
    _give_turns(instance, turns, is_new)
    jobs = instance.task_jobs
    sequence = jobs[np.lexsort((instance.due_dates[jobs, 0], turns))]

    # The decoder chooses where a task has no machine yet.
    genes = Schedule._checked(
        instance, sequence, np.where(machines < 0, instance.machines, machines)
    )
    is_free = (machines < 0)[np.argsort(np.argsort(sequence, kind="stable"))]
    schedule = Schedule._of_genes(instance, np.where(is_free, sequence, genes))
    schedule._fill(_is_new=is_new, _origin=Origin(starts, (machines < 0) & ~is_new))
    return schedule


def _give_turns(instance: Instance, turns: Floats, is_new: NDArray[np.bool_]) -> None:
    """Gives each new task the turn of the first old task that must follow it, if there is one."""
    pairs = successions(instance)
    new_predecessors: dict[int, list[int]] = {}
    for earlier, later in pairs[is_new[pairs[:, 0]]].tolist():
        new_predecessors.setdefault(later, []).append(earlier)
    old_tasks = [task for task in new_predecessors if not is_new[task]]
    for old_task in sorted(old_tasks, key=turns.__getitem__):
        waiting = [old_task]
        while waiting:
            task = waiting.pop()
            turns[task] = turns[old_task]
            waiting += [each for each in new_predecessors.pop(task, ()) if np.isinf(turns[each])]
