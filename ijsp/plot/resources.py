"""Vendors and crews in a Gantt chart: both can have several tasks at a time."""

import numpy as np
from matplotlib.axes import Axes

from ijsp._model.lanes import free_lanes
from ijsp._model.types import Floats, Integers
from ijsp._native.assignments import modes_of
from ijsp.plot.canvas import BLUE, INK, SKY
from ijsp.plot.view import View
from ijsp.schedule import Schedule

#: The height of a crew's row, where a machine's is 1.
CREW_ROW = 1.6
#: Of that, each bound's curve takes so much.
_CURVE_SHARE = 0.4
#: For the earliest times and for the latest.
CREW_COLOURS = SKY, BLUE


def machine_rows(schedule: Schedule, view: View) -> tuple[Integers, Integers]:
    """The machine of each row, and the row of each task.

    Unless the view is dense, a vendor has enough rows for no two tasks in view to overlap in one.
    """
    instance = schedule.instance
    machines = np.unique(instance._modes.machines)
    lanes, counts = np.zeros(instance.num_tasks, np.intp), np.ones(len(machines), np.intp)
    has_lanes = instance._features.is_vendor(machines) & (not view.is_dense)
    for row in np.flatnonzero(has_lanes).tolist():
        tasks = view.tasks[schedule.machines[view.tasks] == machines[row]]
        times = np.clip([schedule.starts[tasks], schedule.ends[tasks]], view.left, view.right)
        lanes[tasks] = free_lanes(*times)
        counts[row] += lanes[tasks].max(initial=0)
    machines = machines.repeat(counts)
    return machines, np.searchsorted(machines, schedule.machines) + lanes


def crews_in_use(schedule: Schedule) -> dict[str, Integers]:
    """The tasks of each crew that has any."""
    features = schedule.instance._features
    if features.crews is None:
        return {}
    crews = features.crews[modes_of(schedule.instance, schedule._genes)]
    tasks = {name: np.flatnonzero(crews == crew) for crew, name in enumerate(features.crew_names)}
    return {name: own for name, own in tasks.items() if len(own)}


def _headcounts(starts: Floats, ends: Floats) -> tuple[Floats, Integers]:
    """The times at which a task starts or ends, and how many tasks run from each time on."""
    times = np.unique([starts, ends])
    begun, ended = (np.searchsorted(np.sort(each), times, side="right") for each in (starts, ends))
    return times, begun - ended


def draw_crew(ax: Axes, schedule: Schedule, tasks: Integers, size: int, centre: float) -> None:
    """How many members are at work: for the earliest times above, and for the latest below.

    A dotted line marks the whole crew. Only actual times can lie above it.
    """
    curves = [_headcounts(schedule.starts[tasks, b], schedule.ends[tasks, b]) for b in (0, 1)]
    height = _CURVE_SHARE * CREW_ROW
    per_member = height / max(size, *(counts.max() for _, counts in curves))
    ax.axhline(centre + CREW_ROW / 2, color=INK, linewidth=0.6)
    # The vertical axis runs downwards.
    bases = centre - 0.05, centre + 0.05 + height
    for (times, counts), base, colour in zip(curves, bases, CREW_COLOURS, strict=True):
        tops = base - per_member * counts
        ax.fill_between(times, base, tops, step="post", facecolor=colour, linewidth=0)
        ax.axhline(base - per_member * size, color=INK, linewidth=0.5, linestyle=":")
