"""One timetable to work to, between a schedule's earliest and latest times."""

import numpy as np

from ijsp._model.types import Floats
from ijsp.schedule import Schedule

TARGETS = "target_start", "target_end"


def target_times(schedule: Schedule) -> Floats:
    """Each task's start and end if every time is in the middle of its range; shape (tasks, 2).

    Unlike the middle of a task's two bounds, these times can all be kept at once: they heed the
    working hours, and overbook no machine and no crew.
    """
    middle = Schedule._of_genes(schedule.instance.crisp(), schedule._genes)
    # Times that are no short decimals are rounded, and differently in the two instances.
    starts = np.clip(middle.starts[:, 0], *schedule.starts.T)
    return np.column_stack([starts, np.clip(middle.ends[:, 0], *schedule.ends.T)])
