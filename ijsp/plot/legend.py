"""The marks of a Gantt chart, and the legend that names them."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ijsp._model.criteria import Criterion
from ijsp._model.instance_data import dated
from ijsp.instance import Instance
from ijsp.plot.canvas import BLUE, GREY, INK, VERMILION
from ijsp.plot.resources import CREW_COLOURS
from ijsp.plot.view import View
from ijsp.simulation import SAFE_LEVEL

SETUP: dict[str, Any] = {"facecolor": "#555555", "linewidth": 0}
SAFE: dict[str, Any] = {"marker": "v", "markersize": 5, "color": INK, "linestyle": "none"}
DUE: dict[str, Any] = {"facecolor": "none", "hatch": "////", "alpha": 0.55}
_SINGLE_DUE: dict[str, Any] = {"marker": "|", "mew": 2.5, "ms": 9, "color": "grey", "ls": "none"}
CLOSED: dict[str, Any] = {
    "facecolor": "#d9d9d9",
    "edgecolor": "#9a9a9a",
    "linewidth": 0,
    "hatch": "xxxx",
}


def add_legend(
    ax: Axes, instance: Instance, view: View, criterion: Criterion, has_crews: bool
) -> None:
    """Also draws the line that marks the present."""
    shows_setups = instance._features.setup_times is not None and not view.is_dense
    worst = "tardiest" if criterion.date == "due" else "costliest"
    whose = f"the {len(view.jobs)} {worst} jobs'" if view.has_costliest_jobs else "job's"
    key: list[Artist] = [
        *[Patch(facecolor=BLUE, label="busy (paler: part of the time)")] * view.is_dense,
        *[Patch(**SETUP, label="set-up")] * shows_setups,
        *[Patch(**CLOSED, label="closed")] * (instance._features.closed_periods is not None),
        *[Patch(facecolor=CREW_COLOURS[0], label="crew at work")] * has_crews,
        Patch(facecolor=GREY, edgecolor=INK, label=f"{whose} completion"),
    ]
    due = instance.due_dates[view.jobs]
    due = due[dated(due)]
    if (due[:, 0] < due[:, 1]).any():
        key.append(Patch(**DUE, edgecolor=INK, label="due date"))
    elif len(due):
        key.append(Line2D([], [], **_SINGLE_DUE, label="due date"))
    marks = [Line2D([], [], **SAFE, label=f"{SAFE_LEVEL:.0%} done by")] * bool(instance.start)
    if instance.now is not None and (
        not view.has_window or view.left <= instance.now <= view.right
    ):
        marks.append(ax.axvline(instance.now, color=VERMILION, linewidth=1.5, label="now"))
    style = {"frameon": False, "borderpad": 0, "borderaxespad": 0.4, "fontsize": 9}
    ax.legend(handles=[*key, *marks], loc="lower left", bbox_to_anchor=(0, 1), ncols=8, **style)
