"""The completion of one job as a criterion, and the tasks that it depends on."""

import difflib

import numpy as np
from numpy.typing import NDArray

from ijsp._model.arguments import shown
from ijsp._model.criteria import MAKESPAN, Criterion
from ijsp._model.instance_data import CheckedInstance
from ijsp.errors import InputError


class Completion(Criterion):
    """The makespan of a single job. Those of two jobs differ in their titles."""

    job: int

    @classmethod
    def of(cls, job: int) -> "Completion":
        criterion = cls(*MAKESPAN._replace(title=f"completion of job {job}"))
        criterion.job = job
        return criterion


def job_number(instance: CheckedInstance, job: object, argument: str) -> int:
    """Of a job that is given by its name or by its number."""
    names = list(map(instance.job_name, range(instance.num_jobs)))
    if isinstance(job, str) and job in names:
        return names.index(job)
    if isinstance(job, int | np.integer) and not isinstance(job, bool):
        if 0 <= job < len(names):
            return int(job)
        raise InputError(
            f"{argument}: there is no job {job}; jobs count from 0 to {len(names) - 1}"
        )
    if not isinstance(job, str):
        raise InputError(f"{argument} takes a job's name or number, not {shown(job)}")
    similar = difflib.get_close_matches(job[:100], names, n=1)
    advice = f"; did you mean {shown(similar[0])}?" if similar else ""
    raise InputError(f"{argument}: the shop has no job {shown(job)}{advice}")


def needed_tasks(instance: CheckedInstance, job: int) -> NDArray[np.bool_]:
    """Whether each task must end before the job can: its own tasks, and its components'."""
    firsts, precedences = instance.first_tasks, instance._features.precedences
    is_needed = np.zeros(instance.num_tasks, bool)
    lasts = [int(firsts[job + 1]) - 1]
    while lasts:
        for last in lasts:
            is_needed[firsts[np.searchsorted(firsts, last, side="right") - 1] : last + 1] = True
        if precedences is None:
            break
        earlier, later = precedences.T
        lasts = earlier[is_needed[later] & ~is_needed[earlier]].tolist()
    return is_needed
