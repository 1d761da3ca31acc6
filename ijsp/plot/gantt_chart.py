"""The interval Gantt chart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from ijsp._model import arguments
from ijsp._model.types import Floats
from ijsp.plot.canvas import INK, PALETTE, Size, literal, prepared
from ijsp.schedule import Schedule

_JOB_ROW = 0.6  # the height of a job's row, where a machine's is 1
_MOST_LABELLED_ROWS = 120
_LABEL_POINTS = 7.5


def gantt_size(schedule: Schedule) -> Size:
    """A figure size in inches at which most tasks have room for their label."""
    instance = schedule.instance
    typical = float(np.median(instance.durations)) or 1
    rows = len(np.unique(instance.machines)) + _JOB_ROW * instance.num_jobs
    width = 2 + 0.36 * schedule.makespan.upper / typical
    return min(max(width, 9), 30), min(1.8 + 0.38 * rows, 24)


def _boxes(top: Floats, bottom: Floats, centres: Floats, height: float) -> list[Floats]:
    """Four-sided shapes from the (left, right) of their top edges and of their bottom edges."""
    x = np.column_stack([top, bottom[:, ::-1]])
    y = centres[:, None] + height / 2 * np.array([-1, -1, 1, 1])
    return list(np.stack([x, y], axis=-1))


def gantt(schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draws a row per machine, and below them a row per job.

    A task's top edge runs from its earliest start to its earliest end, and its bottom edge from
    its latest start to its latest end; where these lie far apart, they are two bars.
    A job's row sets its completion against its due date.
    Tasks carry their job's label, so colour is never the only clue.
    """
    instance = arguments.instance_of("schedule", schedule, Schedule).instance
    ax = prepared(ax, gantt_size(schedule))
    machines, task_rows = np.unique(instance.machines, return_inverse=True)
    jobs = range(instance.num_jobs)
    job_rows = len(machines) + 0.4 + _JOB_ROW * np.arange(instance.num_jobs, dtype=np.float64)
    # The palette, then paler rounds of it.
    base = np.array([to_rgb(PALETTE[job % len(PALETTE)]) for job in jobs])
    strength = np.array([(0.8, 0.35, 0.57)[job // len(PALETTE) % 3] for job in jobs])
    colours = 1 - strength[:, None] * (1 - base)
    names = [instance.job_name(job) for job in jobs]
    short = max(map(len, names)) <= 3
    tags = names if short else list(map(str, jobs))

    def draw(shapes: list[Floats], **style: object) -> None:
        ax.add_collection(PolyCollection(shapes, edgecolors=INK, **style))  # type: ignore[arg-type]

    times = np.stack([schedule.starts, schedule.ends], axis=-1)
    # Where the bounds lie far apart, slanted shapes would be slivers: each bound gets its own bar.
    if np.median(np.diff(schedule.starts)) > 1.5 * np.median(instance.durations) > 0:
        bars = [
            (times[:, bound], times[:, bound], task_rows + 0.4 * bound - 0.2) for bound in (0, 1)
        ]
    else:
        bars = [(times[:, 0], times[:, 1], task_rows + 0.0)]
    for top, bottom, centres in bars:
        shapes = _boxes(top, bottom, centres, 0.8 / len(bars))
        draw(shapes, facecolors=colours[instance.task_jobs], linewidths=0.4)

    # A due date far from the schedule would squeeze it, so the axis stops short of that.
    span = schedule.makespan.upper or 1
    due = np.clip(instance.due_dates, -0.25 * span, 1.5 * span)
    left, right = min(0, due.min() - 0.01 * span), max(span, due.max()) + 0.01 * span
    ends = schedule.job_completions
    starts = schedule.starts[instance.first_tasks[:-1], 0]
    ax.hlines(job_rows, starts, ends[:, 0], colors=list(colours), linewidth=2, zorder=0.9)
    draw(_boxes(due, due, job_rows, 0.5), facecolors="none", hatch="////", linewidths=1, alpha=0.55)
    draw(_boxes(ends, ends, job_rows, 0.3), facecolors=colours, linewidths=1)
    for job in np.flatnonzero((due != instance.due_dates).all(axis=1))[:_MOST_LABELLED_ROWS]:
        side = "right" if due[job, 0] > 0 else "left"
        note = " due {:g} to {:g} ".format(*instance.due_dates[job])
        ax.text(due[job, 0], job_rows[job], note, ha=side, va="center", size=_LABEL_POINTS)

    ax.set(xlim=(left, right), ylim=(job_rows[-1] + 0.6, -0.6))
    labels = [
        instance.machine_name(m) if instance.machine_names else f"machine {m}" for m in machines
    ]
    labels += [f"job {names[job]}" if short else f"{job}: {names[job]}" for job in jobs]
    every = -(-len(labels) // _MOST_LABELLED_ROWS)
    rows = [*range(len(machines)), *job_rows]
    ax.set_yticks(rows[::every], [literal(label)[:40] for label in labels[::every]], size=8)
    ax.tick_params(axis="y", length=0)
    ax.axhline(len(machines) - 0.25, color=INK, linewidth=0.6)
    ax.grid(axis="x", color="#e4e4e4")
    ax.set_xlabel(
        "time (in a machine's row, the earliest times are at the top and the latest below)"
    )
    ax.set_title(
        literal(f"{instance.name or 'Schedule'}: tardiness {schedule.tardiness}"), loc="left"
    )
    key = [
        Patch(facecolor="#bbbbbb", edgecolor=INK, label="job's completion"),
        Patch(facecolor="none", edgecolor=INK, hatch="////", alpha=0.55, label="due date"),
    ]
    ax.legend(
        handles=key, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderpad=0
    )

    points_per_time = ax.bbox.width * 72 / ax.figure.dpi / (right - left)
    needed = 0.55 * _LABEL_POINTS * np.array(list(map(len, tags)))[instance.task_jobs]
    for top, bottom, centres in bars:
        left_ends, right_ends = ((top + bottom) / 2).T
        for task in np.flatnonzero((right_ends - left_ends) * points_per_time >= needed):
            place = (left_ends[task] + right_ends[task]) / 2, centres[task]
            tag = literal(tags[instance.task_jobs[task]])
            ax.text(
                *place, tag, size=_LABEL_POINTS, ha="center", va="center_baseline", in_layout=False
            )
    return ax
