"""The interval Gantt chart."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ijsp._model import arguments, criteria
from ijsp._model.choices import CriterionName
from ijsp._model.clock import spelt
from ijsp._model.instance_data import dated
from ijsp._model.types import Floats, Integers
from ijsp._native.compiled import compiled
from ijsp.plot.canvas import BLUE, GREY, INK, PALETTE, VERMILION, Size, prepared
from ijsp.plot.lettering import Lettering, width
from ijsp.plot.resources import CREW_COLOURS, CREW_ROW, crews_in_use, draw_crew, machine_rows
from ijsp.plot.spans import closed_periods, longest_open_parts, setups
from ijsp.plot.time_axis import TimeAxis
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation, simulated

_JOB_ROW = 0.6  # the height of a job's row, where a machine's is 1
_MOST_LABELLED_ROWS = 120
_LABEL_POINTS = 7.5
_LABEL_LETTERS = 32
# Beyond these, single tasks and jobs cannot be told apart.
_MOST_TASKS, _MOST_JOBS = 3000, 150
_COSTLIEST_JOBS = 25
_LOAD_PERIODS, _LOAD_ROWS = 400, 300
_SETUP: dict[str, Any] = {"facecolor": "#555555", "linewidth": 0}
_SAFE: dict[str, Any] = {"marker": "v", "markersize": 5, "color": INK, "linestyle": "none"}
_CLOSED: dict[str, Any] = {
    "facecolor": "#d9d9d9",
    "edgecolor": "#9a9a9a",
    "linewidth": 0,
    "hatch": "xxxx",
}


def _is_dense(schedule: Schedule) -> bool:
    return schedule.instance.num_tasks > _MOST_TASKS or schedule.instance.num_jobs > _MOST_JOBS


def gantt_size(schedule: Schedule) -> Size:
    """A figure size in inches at which most tasks have room for their label."""
    instance = schedule.instance
    machines, _ = machine_rows(schedule, has_lanes=not _is_dense(schedule))
    rows = len(machines) + CREW_ROW * len(crews_in_use(schedule))
    if _is_dense(schedule):
        return 12, min(2 + 0.25 * (rows + _JOB_ROW * _COSTLIEST_JOBS), 24)
    typical = float(np.median(instance.durations)) or 1
    first, last = instance.release_dates.min(), schedule.makespan.upper
    axis = TimeAxis(instance, first, last, squeezes=True)
    width = 2 + 0.36 * np.ptp(axis.drawn(np.array([first, last]))) / typical
    return min(max(width, 11 if instance.start else 9), 30), min(
        2 + 0.38 * (rows + _JOB_ROW * instance.num_jobs), 24
    )


def gantt(
    schedule: Schedule,
    ax: Axes | None = None,
    *,
    criterion: CriterionName | None = None,
    simulation: Simulation | None = None,
) -> Axes:
    """Draws a row per machine, and below them a row per crew and a row per job.

    A task's top edge runs from its earliest start to its earliest end, and its bottom edge from
    its latest start to its latest end; where these lie far apart, they are two bars.
    A job's row sets its completion against its due date.
    Tasks carry their job's label, so colour is never the only clue. Set-ups are dark, and the
    periods in which a machine is closed lie over its row in grey. A vendor has as many rows as its
    overlapping tasks need. A crew's row shows how many of its members are at work.

    With over 3,000 tasks or 150 jobs, a machine's row shows how busy it is instead, and only the
    25 jobs that cost the most have a row. The cost is that of `criterion`, as in `solve`; the
    title gives it.

    If the shop has a start, the axis shows dates, with the time made short in which the hours close
    all machines. A mark in each job's row shows the date that holds in 95% of the scenarios of
    `simulation`, which by default is ``simulate(schedule)``.
    """
    chart = _Chart(arguments.instance_of("schedule", schedule, Schedule), ax, criterion)
    chart.frame()
    if chart.is_dense:
        chart.draw_load()
    else:
        chart.draw_tasks()
    chart.draw_closed()
    chart.draw_crews()
    chart.draw_jobs()
    if schedule.instance.start is not None:
        chart.draw_dates(simulated(schedule, simulation))
    return chart.ax


def _boxes(top: Floats, bottom: Floats, centres: Floats, height: float) -> list[Floats]:
    """Four-sided shapes from the (left, right) of their top edges and of their bottom edges."""
    x = np.column_stack([top, bottom[:, ::-1]])
    y = centres[:, None] + height / 2 * np.array([-1, -1, 1, 1])
    return list(np.stack([x, y], axis=-1))


def _colours(jobs: Integers) -> Floats:
    """The palette, then paler rounds of it."""
    base = np.array(list(map(to_rgb, PALETTE)))[jobs % len(PALETTE)]
    strength = np.array([0.8, 0.35, 0.57])[jobs // len(PALETTE) % 3]
    return np.asarray(1 - strength[:, None] * (1 - base))


def _busy_shares(starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """How many of the tasks run in each period between the edges, on average."""

    def elapsed(times: Floats) -> Floats:
        times = np.sort(times) - edges[0]
        count = np.searchsorted(times, edges - edges[0])
        return np.asarray(count * (edges - edges[0]) - np.append(0, np.cumsum(times))[count])

    return np.asarray(np.diff(elapsed(starts) - elapsed(ends)) / np.diff(edges))


class _Chart:
    def __init__(
        self, schedule: Schedule, ax: Axes | None, criterion: CriterionName | None
    ) -> None:
        self.schedule, self.instance = schedule, schedule.instance
        self.criterion = criteria.chosen(criterion, self.instance.due_dates)
        self.ax, self.is_dense = prepared(ax, gantt_size(schedule)), _is_dense(schedule)
        instance = self.instance
        self.machines, self.task_rows = machine_rows(schedule, has_lanes=not self.is_dense)
        self.crews, self.crew_sizes = crews_in_use(schedule), instance.crews or {}
        self.crew_rows = len(self.machines) - 0.25 + CREW_ROW * (np.arange(len(self.crews)) + 0.5)
        self.shows_setups = instance._features.setup_times is not None and not self.is_dense
        self.jobs: Integers = np.arange(instance.num_jobs)
        if self.is_dense:
            shop = compiled(instance, self.criterion)
            lateness = shop.completions(schedule._genes) - shop.ticks.due_dates[:, ::-1]
            costs = shop.ticks.weights * np.maximum(lateness, 0).sum(axis=1)
            self.jobs = np.sort(np.argsort(-costs, kind="stable")[:_COSTLIEST_JOBS])
        # Among very many machines, the jobs keep a share of the height.
        self.job_scale = max(1, len(self.machines) / 80)
        steps = 0.4 + _JOB_ROW * np.arange(len(self.jobs), dtype=np.float64)
        self.job_rows = len(self.machines) + CREW_ROW * len(self.crews) + self.job_scale * steps
        self.names = list(map(instance.job_name, self.jobs.tolist()))
        self.has_short_names = self.is_dense or max(map(len, self.names)) <= 3
        self.letter = Lettering(
            [instance.name, *self.names, *(instance.machine_names or ()), *self.crews]
        )

        # A due date far from the schedule would squeeze it, so the axis stops short of that.
        first = float(min(instance.release_dates.min(), schedule.starts.min()))
        if instance._features.has_first_setups:
            first = float(setups(schedule)[1].min(initial=first))
        span = schedule.makespan.upper - first or 1
        self.dated_rows = np.flatnonzero(dated(instance.due_dates[self.jobs]))
        stated = instance.due_dates[self.jobs[self.dated_rows]]
        self.due = np.clip(stated, first - 0.25 * span, first + 1.5 * span)
        self.left = min(first, self.due.min(initial=np.inf) - 0.01 * span)
        self.right = self.due.max(initial=first + span) + 0.01 * span
        self.time = TimeAxis(instance, self.left, self.right, squeezes=not self.is_dense)

    def _draw(self, shapes: list[Floats], **style: object) -> None:
        self.ax.add_collection(PolyCollection(shapes, edgecolors=INK, **style))  # type: ignore[arg-type]

    def frame(self) -> None:
        ax, instance, letter = self.ax, self.instance, self.letter
        bottom = self.job_rows[-1] + 0.6 * self.job_scale
        ax.set(xlim=(self.left, self.right), ylim=(bottom, -0.6))
        self.time.apply(ax)
        most = _MOST_LABELLED_ROWS - len(self.jobs) * self.is_dense
        every = -(-(len(self.machines) + len(self.jobs) * (not self.is_dense)) // most)
        rows: dict[float, str] = {}
        listed = np.column_stack(np.unique(self.machines, return_index=True, return_counts=True))
        for machine, first, count in listed.tolist():
            if count > 1:
                ax.axhspan(first - 0.5, first + count - 0.5, color="#f1f1f1", zorder=0)
            if count > 1 or first % every == 0:
                name = instance.machine_name(machine)
                rows[first + (count - 1) / 2] = (
                    name if instance.machine_names else f"machine {name}"
                )
        for row, name in zip(self.crew_rows.tolist(), self.crews, strict=True):
            rows[row] = f"{name} ({self.crew_sizes[name]})"
        for job in range(0, len(self.jobs), 1 if self.is_dense else every):
            name = self.names[job]
            rows[self.job_rows[job]] = f"job {name}" if self.has_short_names else f"{job}: {name}"
        labels = [letter(label, _LABEL_LETTERS) for label in rows.values()]
        ax.set_yticks(list(rows), labels, size=8, fontfamily=letter.fonts)
        ax.tick_params(axis="y", length=0)
        ax.axhline(len(self.machines) - 0.25, color=INK, linewidth=0.6)
        ax.grid(axis="x", color="#e4e4e4")
        ax.set_xlabel(
            "time (in a machine's row, the earliest times are at the top and the latest below)"
        )
        cost = "[{:.10g}, {:.10g}]".format(*self.schedule.cost(self.criterion.name))
        cost += f" {instance.unit}" * bool(instance.unit and not self.criterion.counts_jobs)
        title = f"{letter(instance.name or 'Schedule', 36)}: {self.criterion.title} {cost}"
        ax.set_title(title, loc="left", pad=22, fontfamily=letter.fonts)  # above the legend
        worst = "tardiest" if self.criterion.date == "due" else "costliest"
        whose = f"the {len(self.jobs)} {worst} jobs'" if self.is_dense else "job's"
        key = [
            *[Patch(facecolor=BLUE, label="busy (paler: part of the time)")] * self.is_dense,
            *[Patch(**_SETUP, label="set-up")] * self.shows_setups,
            *[Patch(**_CLOSED, label="closed")] * (instance._features.closed_periods is not None),
            *[Patch(facecolor=CREW_COLOURS[0], label="crew at work")] * bool(self.crews),
            Patch(facecolor=GREY, edgecolor=INK, label=f"{whose} completion"),
            Patch(facecolor="none", edgecolor=INK, hatch="////", alpha=0.55, label="due date"),
        ][: None if len(self.due) else -1]
        marks = [Line2D([], [], **_SAFE, label=f"{SAFE_LEVEL:.0%} done by")] * bool(instance.start)
        if instance.now is not None:
            marks.append(ax.axvline(instance.now, color=VERMILION, linewidth=1.5, label="now"))
        style = {"frameon": False, "borderpad": 0, "borderaxespad": 0.4, "fontsize": 9}
        ax.legend(handles=[*key, *marks], loc="lower left", bbox_to_anchor=(0, 1), ncols=8, **style)

    def draw_tasks(self) -> None:
        ax, schedule, jobs = self.ax, self.schedule, self.instance.task_jobs
        times = np.stack([schedule.starts, schedule.ends], axis=-1)
        # Where the bounds lie far apart, slanted shapes would be slivers: each gets its own bar.
        if (
            np.median(np.diff(self.time.drawn(schedule.starts)))
            > 1.5 * np.median(self.instance.durations)
            > 0
        ):
            bars = [(bound, bound, self.task_rows + 0.4 * bound - 0.2) for bound in (0, 1)]
        else:
            bars = [(0, 1, self.task_rows + 0.0)]
        tags = list(map(self.letter, self.names if self.has_short_names else self.jobs))
        drawn = self.time.drawn
        points_per_time = (
            ax.bbox.width * 72 / ax.figure.dpi / np.ptp(drawn(np.array(ax.get_xlim())))
        )
        needed = 0.55 * _LABEL_POINTS * np.array(list(map(width, tags)))[jobs]
        for top, bottom, centres in bars:
            height = 0.8 / len(bars)
            if self.shows_setups:
                after, spans = setups(schedule)
                shapes = _boxes(spans[:, top], spans[:, bottom], centres[after], height)
                ax.add_collection(PolyCollection(shapes, **_SETUP))
            shapes = _boxes(times[:, top], times[:, bottom], centres, height)
            self._draw(shapes, facecolors=_colours(jobs), linewidths=0.4)
            lefts, rights = longest_open_parts(
                schedule, self.time.midway(times[:, top], times[:, bottom])
            ).T
            for task in np.flatnonzero((drawn(rights) - drawn(lefts)) * points_per_time >= needed):
                ax.text(
                    *((lefts[task] + rights[task]) / 2, centres[task], tags[jobs[task]]),
                    size=_LABEL_POINTS,
                    fontfamily=self.letter.fonts,
                    ha="center",
                    va="center_baseline",
                    in_layout=False,
                )

    def draw_closed(self) -> None:
        """Over the tasks, which pause there."""
        closed = closed_periods(self.instance, self.left, self.right)
        shapes = []
        for row, machine in enumerate(self.machines.tolist() if closed else ()):
            periods = closed.get(machine, np.empty((0, 2)))
            shapes += _boxes(periods, periods, np.full(len(periods), row + 0.0), 0.9)
        if shapes:
            self.ax.add_collection(PolyCollection(shapes, zorder=2, **_CLOSED))

    def draw_load(self) -> None:
        """A strip for each machine, or for each few, with a half for each bound."""
        starts, ends, count = self.schedule.starts, self.schedule.ends, len(self.machines)
        edges = np.linspace(self.left, self.right, _LOAD_PERIODS + 1)
        by_row = np.argsort(self.task_rows, kind="stable")
        firsts = np.linspace(0, count, min(count, _LOAD_ROWS) + 1).round()
        groups = np.split(by_row, np.searchsorted(self.task_rows[by_row], firsts[1:-1]))
        strips = []
        for tasks, machines in zip(groups, np.diff(firsts), strict=True):
            halves = [_busy_shares(starts[tasks, b], ends[tasks, b], edges) for b in (0, 1)]
            gap = np.zeros((1, _LOAD_PERIODS))
            strips += [gap, np.repeat(halves, 4, axis=0) / machines, gap]
        self.ax.imshow(
            np.vstack(strips),
            LinearSegmentedColormap.from_list("busy", ["white", BLUE]),
            vmin=0,
            vmax=1,
            aspect="auto",
            interpolation="nearest" if count <= 80 else "antialiased",
            extent=(self.left, self.right, count - 0.5, -0.5),
        )

    def draw_crews(self) -> None:
        for row, (name, tasks) in zip(self.crew_rows.tolist(), self.crews.items(), strict=True):
            draw_crew(self.ax, self.schedule, tasks, self.crew_sizes[name], row)

    def draw_dates(self, simulation: Simulation) -> None:
        safe = simulation.completion_quantile(SAFE_LEVEL)[self.jobs]
        self.ax.plot(safe, self.job_rows, **_SAFE)

    def draw_jobs(self) -> None:
        instance, rows, due, colours = self.instance, self.job_rows, self.due, _colours(self.jobs)
        ends = self.schedule.job_completions[self.jobs]
        starts = self.schedule.starts[instance.first_tasks[self.jobs], 0]
        self.ax.hlines(rows, starts, ends[:, 0], colors=list(colours), linewidth=2, zorder=0.9)
        windows = _boxes(due, due, rows[self.dated_rows], 0.5 * self.job_scale)
        self._draw(windows, facecolors="none", hatch="////", linewidths=1, alpha=0.55)
        self._draw(_boxes(ends, ends, rows, 0.3 * self.job_scale), facecolors=colours, linewidths=1)
        stated = instance.due_dates[self.jobs[self.dated_rows]]
        starts, rows = starts[self.dated_rows], rows[self.dated_rows]
        for row in np.flatnonzero((due != stated).all(axis=1)):
            side = "right" if due[row, 0] > starts[row] else "left"
            bounds = (
                map("{:.10g}".format, stated[row])
                if instance.start is None
                else spelt(instance.dates(stated[row]), "m")
            )
            note = f" due {' to '.join(dict.fromkeys(bounds))} "
            self.ax.text(due[row, 0], rows[row], note, ha=side, va="center", size=_LABEL_POINTS)
