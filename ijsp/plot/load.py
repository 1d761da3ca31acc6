"""The machines' rows of a Gantt chart that has too many tasks to draw."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ijsp._model.types import Floats, Integers
from ijsp.plot.canvas import BLUE
from ijsp.schedule import Schedule

_PERIODS, _MOST_STRIPS = 400, 300


def draw_load(ax: Axes, schedule: Schedule, task_rows: Integers, count: int) -> None:
    """A strip for each of the `count` rows, or for each few, with a half for each bound."""
    starts, ends, (left, right) = schedule.starts, schedule.ends, ax.get_xlim()
    edges = np.linspace(left, right, _PERIODS + 1)
    by_row = np.argsort(task_rows, kind="stable")
    firsts = np.linspace(0, count, min(count, _MOST_STRIPS) + 1).round()
    groups = np.split(by_row, np.searchsorted(task_rows[by_row], firsts[1:-1]))
    strips = []
    for tasks, machines in zip(groups, np.diff(firsts), strict=True):
        halves = [_busy_shares(starts[tasks, b], ends[tasks, b], edges) for b in (0, 1)]
        gap = np.zeros((1, _PERIODS))
        strips += [gap, np.repeat(halves, 4, axis=0) / machines, gap]
    ax.imshow(
        np.vstack(strips),
        LinearSegmentedColormap.from_list("busy", ["white", BLUE]),
        vmin=0,
        vmax=1,
        aspect="auto",
        interpolation="nearest" if count <= 80 else "antialiased",
        extent=(left, right, count - 0.5, -0.5),
    )


def _busy_shares(starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """How many of the tasks run in each period between the edges, on average."""

    def elapsed(times: Floats) -> Floats:
        times = np.sort(times) - edges[0]
        count = np.searchsorted(times, edges - edges[0])
        return np.asarray(count * (edges - edges[0]) - np.append(0, np.cumsum(times))[count])

    return np.asarray(np.diff(elapsed(starts) - elapsed(ends)) / np.diff(edges))
