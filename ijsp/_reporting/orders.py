"""What every list of a plan's orders says of them."""

import numpy as np
from numpy.typing import NDArray

from ijsp._model import carried_titles
from ijsp._model.feature_objects import by_job
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL

#: An order is at risk above this chance of being late. Its 95% date is then after its due date.
AT_RISK = round(1 - SAFE_LEVEL, 9)


def finished_jobs(schedule: Schedule) -> NDArray[np.bool_]:
    """Whether each job's last task has ended, and any wait after that task too."""
    instance = schedule.instance
    if (actuals := instance._features.actuals) is None or instance.now is None:
        return np.zeros(instance.num_jobs, dtype=np.bool_)
    has_ended = np.isfinite(actuals[instance.first_tasks[1:] - 1, 1])
    return np.asarray(has_ended & (schedule.job_completions[:, 1] <= instance.now))


def carried_by_jobs(instance: Instance) -> dict[str, list[str]]:
    """Also those of the tasks' columns in which each job has one text, such as its customer."""
    of_jobs, of_tasks = carried_titles.retitled(instance._job_columns, instance._task_columns)
    columns = {title: list(texts) for title, texts in of_jobs}
    for title, texts in of_tasks:
        stated = [set(own) - {""} for own in by_job(list(texts), instance.first_tasks)]
        if max(map(len, stated)) == 1:
            columns[title] = ["".join(own) for own in stated]
    return columns
