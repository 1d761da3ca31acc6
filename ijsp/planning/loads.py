"""How much time the machines and the crews have for a plan."""

import numpy as np

from ijsp._model.calendars import Calendar, difference
from ijsp._model.types import Floats, Genes, distinct
from ijsp.instance import Instance


def available_times(instance: Instance, machines: Genes, crews: Genes, ends: Floats) -> Floats:
    """For each machine and then each crew, its mean open time from now to the end of the plan.

    A crew has no calendar. Each of its members counts while any machine is open on which the crew
    has a task. A vendor has no limit, and gets NaN.

    Parameters
    ----------
    machines, crews
        Those of each task.
    ends
        The end of the plan in each scenario.
    """
    features, now = instance._features, instance.now or 0.0
    calendars, ends = features.calendars(), np.maximum(ends, now)
    known: dict[Calendar | None, float] = {None: float(np.mean(ends - now))}

    def open_time(calendar: Calendar | None) -> float:
        if calendar is not None and calendar not in known:
            times = calendar.open_time(ends) - calendar.open_time(np.array(now))
            known[calendar] = float(times.mean())
        return known[calendar]

    times = [open_time(calendars.get(machine)) for machine in range(instance.num_machines)]
    for vendor in instance.vendors or ():
        times[vendor] = np.nan
    for crew, size in enumerate((instance.crews or {}).values()):
        own = [calendars.get(machine) for machine in distinct(machines[crews == crew]).tolist()]
        times.append(size * open_time(_closed_in_all(own, now, float(ends.max()))))
    return np.array(times)


def _closed_in_all(calendars: list[Calendar | None], first: float, last: float) -> Calendar | None:
    """The periods between two times in which all these are closed. None is never closed."""
    different = [calendar for calendar in dict.fromkeys(calendars) if calendar is not None]
    if None in calendars or not different:
        return None
    if len(different) == 1:
        return different[0]
    closed = different[0].periods(first, last)
    for calendar in different[1:]:
        closed = difference(closed, difference(closed, calendar.periods(first, last)))
    return Calendar(None, closed)
