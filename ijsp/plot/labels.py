"""What a Gantt chart calls its jobs, on their rows and on their tasks."""

import math
import os.path

from ijsp._reporting import wording
from ijsp.instance import Instance
from ijsp.plot.view import View

#: Names of up to this many letters fit on most tasks.
_SHORT = 3


def due_texts(instance: Instance) -> list[str]:
    """Each job's due date, or its earliest and latest one. The text is empty if it has none."""
    if instance.start is not None:
        return wording.due_dates(instance)
    return [
        " to ".join(dict.fromkeys(f"{bound:.10g}" for bound in due if math.isfinite(bound)))
        for due in instance.due_dates.tolist()
    ]


class JobLabels:
    """A whole plan numbers its jobs, unless their names are short. A window has room for names.

    Attributes
    ----------
    rows
        The label of each job of the view.
    due_notes
        What follows each of those labels: in a window, the due date.
    omitted
        The beginning that all names share, which a narrow task leaves out.
    """

    def __init__(self, instance: Instance, view: View) -> None:
        self.names = list(map(instance.job_name, range(instance.num_jobs)))
        self._uses_names = view.has_window or view.is_dense or max(map(len, self.names)) <= _SHORT
        self.omitted = ""
        if view.has_window and instance.job_names and not view.is_dense:
            shortest = min(map(len, self.names))
            shared = os.path.commonprefix(self.names)  # noqa: RUF071
            self.omitted = shared[: max(shortest - _SHORT, 0)]
        self.rows = [
            self._row(job, view.has_window and bool(instance.job_names))
            for job in view.jobs.tolist()
        ]
        self.due_notes = [""] * len(view.jobs)
        if view.has_window:
            texts = due_texts(instance)
            self.due_notes = [texts[job] and f", due {texts[job]}" for job in view.jobs.tolist()]

    def _row(self, job: int, is_bare: bool) -> str:
        if not self._uses_names:
            return f"{job}: {self.names[job]}"
        return self.names[job] if is_bare else f"job {self.names[job]}"

    def of_task(self, job: int) -> list[str]:
        """The texts that a task of the job may carry, the longest first."""
        if not self._uses_names:
            return [str(job)]
        return [self.names[job], self.names[job].removeprefix(self.omitted)]
