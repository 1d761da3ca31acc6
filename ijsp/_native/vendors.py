"""Vendors as the kernels see them.

A vendor never has a queue. So each job gets a machine of its own at each vendor that it visits,
with that vendor's calendar, and the kernels need no rule for vendors.
"""

import numpy as np

from ijsp._model.types import Genes
from ijsp._native.ticks import Ticks


def set_apart(first_tasks: Genes, machines: Genes, ticks: Ticks) -> tuple[Genes, Ticks]:
    """The machine of each mode, and the ticks with the new machines' calendars."""
    features = ticks.features
    num_jobs, calendars = len(first_tasks) - 1, features.calendars()
    jobs = features.per_mode(np.arange(num_jobs).repeat(np.diff(first_tasks)))
    modes = np.flatnonzero(features.is_vendor(machines))
    visits, numbers = np.unique(
        machines[modes].astype(np.int64) * num_jobs + jobs[modes], return_inverse=True
    )
    first_new = features.first_unused_machine(machines)
    moved = machines.copy()
    moved[modes] = first_new + numbers
    for new, vendor in enumerate((visits // num_jobs).tolist(), first_new):
        if vendor in calendars:
            calendars[new] = calendars[vendor]
    return moved, ticks._replace(features=features.with_calendars(calendars))
