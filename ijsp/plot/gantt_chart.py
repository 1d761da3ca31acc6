"""The interval Gantt chart."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb

from ijsp._model import arguments, criteria
from ijsp._model.choices import CriterionName
from ijsp._model.instance_data import dated
from ijsp._model.types import Floats, Integers
from ijsp._reporting import wording
from ijsp._reporting.assumptions import Assumptions
from ijsp._reporting.spans import closed_periods, longest_open_parts, setups
from ijsp.plot.canvas import INK, PALETTE, Size, prepared
from ijsp.plot.labels import JobLabels, due_texts
from ijsp.plot.legend import CLOSED, DUE, SAFE, SETUP, add_legend
from ijsp.plot.lettering import Lettering, width
from ijsp.plot.load import draw_load
from ijsp.plot.resources import CREW_ROW, crews_in_use, draw_crew, machine_rows
from ijsp.plot.time_axis import TimeAxis
from ijsp.plot.view import View, Window
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation, simulated

_JOB_ROW = 0.6  # the height of a job's row, where a machine's is 1
_MOST_LABELLED_ROWS, _MOST_LABELLED_MACHINES = 120, 95
_LABEL_POINTS = 7.5
_LETTER_WIDTH = 0.6  # as a share of the font's size
_LABEL_LETTERS = 32
#: The width of a typical task in inches: for a job's number, and in a window for its name.
_TASK_INCHES, _NAMED_TASK_INCHES = 0.36, 0.6


def gantt_size(
    schedule: Schedule, criterion: CriterionName | None = None, window: Window | None = None
) -> Size:
    """A figure size in inches at which most tasks have room for their label."""
    instance = schedule.instance
    view = View(schedule, criteria.chosen(criterion, instance.due_dates), window)
    rows = len(machine_rows(schedule, view)[0]) + CREW_ROW * len(crews_in_use(schedule))
    rows += _JOB_ROW * len(view.jobs)
    if view.is_dense:
        return 12, min(2 + 0.25 * rows, 24)
    typical = float(np.median(instance.durations)) or 1
    if view.has_window:
        first, last, inches = view.left, view.right, _NAMED_TASK_INCHES
    else:
        first, last, inches = instance.release_dates.min(), schedule.makespan.upper, _TASK_INCHES
    axis = TimeAxis(instance, first, last, squeezes=True)
    width = 2 + inches * np.ptp(axis.drawn(np.array([first, last]))) / typical
    return min(max(width, 11 if instance.start else 9), 30), min(2 + 0.38 * rows, 24)


def gantt(
    schedule: Schedule,
    ax: Axes | None = None,
    *,
    criterion: CriterionName | None = None,
    simulation: Simulation | None = None,
    window: Window | None = None,
) -> Axes:
    """Draws a row per machine, and below them a row per crew and a row per job.

    A task's top edge runs from its earliest start to its earliest end, and its bottom edge from its
    latest start to its latest end; where these lie far apart, they are two bars. A job's row sets
    its completion against its due date. Tasks carry their job's label, so colour is never the only
    clue. Set-ups are dark, and the periods in which a machine is closed lie over its row in grey. A
    vendor has as many rows as its overlapping tasks need. A crew's row shows how many of its
    members are at work.

    With over 3,000 tasks or 150 jobs, a machine's row shows how busy it is instead, and only the 25
    jobs that cost the most have a row.

    If the shop has a start, the axis shows dates, with the time made short in which the hours close
    all machines. A mark in each job's row shows the date that holds in 95% of the scenarios.

    Parameters
    ----------
    schedule
        The plan to draw.
    ax
        The axes to draw on; by default those of a new figure.
    criterion
        The cost that the title gives, one of `CRITERIA`. The default is as in `solve`.
    simulation
        A simulation of this schedule, for the marks. By default it is ``simulate(schedule)``. The
        line below the axis says what the simulation assumes.
    window
        The first and the last moment to show, as dates or as numbers in the shop's unit. A last
        date without a time of day includes that day. Tasks then carry their jobs' names. Only the
        jobs that are due or may end in the window have a row, and at most the 25 costliest.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that hold the chart.

    Examples
    --------
    >>> schedule = ijsp.dispatching.run(ijsp.load("i-ft06"))
    >>> ijsp.plot.gantt(schedule).figure.savefig("chart.png")
    """
    chart = _Chart(arguments.instance_of("schedule", schedule, Schedule), ax, criterion, window)
    chart.frame()
    if chart.view.is_dense:
        draw_load(chart.ax, schedule, chart.task_rows, len(chart.machines))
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


class _Chart:
    def __init__(
        self,
        schedule: Schedule,
        ax: Axes | None,
        criterion: CriterionName | None,
        window: Window | None,
    ) -> None:
        instance = schedule.instance
        self.schedule, self.instance = schedule, instance
        self.criterion = criteria.chosen(criterion, instance.due_dates)
        self.view = view = View(schedule, self.criterion, window)
        self.ax = prepared(ax, gantt_size(schedule, criterion, window))
        self.machines, self.task_rows = machine_rows(schedule, view)
        self.crews, self.crew_sizes = crews_in_use(schedule), instance.crews or {}
        self.crew_rows = len(self.machines) - 0.25 + CREW_ROW * (np.arange(len(self.crews)) + 0.5)
        # Among very many machines, the jobs keep a share of the height.
        self.job_scale = max(1, len(self.machines) / 80)
        steps = 0.4 + _JOB_ROW * np.arange(len(view.jobs), dtype=np.float64)
        self.jobs_top = len(self.machines) + CREW_ROW * len(self.crews)
        self.job_rows = self.jobs_top + self.job_scale * steps
        self.dated_rows = np.flatnonzero(dated(instance.due_dates[view.jobs]))
        self.labels = JobLabels(instance, view)
        names = self.labels.rows if view.is_dense else self.labels.names
        self.letter = Lettering(
            [instance.name, *names, *(instance.machine_names or ()), *self.crews]
        )
        self.time = TimeAxis(instance, view.left, view.right, squeezes=not view.is_dense)

    def _draw(self, shapes: list[Floats], **style: Any) -> None:
        self.ax.add_collection(PolyCollection(shapes, edgecolors=INK, **style))

    def frame(self) -> None:
        ax, view = self.ax, self.view
        bottom = self.job_rows[-1] + 0.6 * self.job_scale if len(view.jobs) else self.jobs_top
        ax.set(xlim=(view.left, view.right), ylim=(bottom, -0.6))
        self.time.apply(ax)
        ax.axhline(len(self.machines) - 0.25, color=INK, linewidth=0.6)
        ax.grid(axis="x", color="#e4e4e4")
        self._label_rows()
        self._add_captions()
        add_legend(ax, self.instance, view, self.criterion, has_crews=bool(self.crews))

    def _label_rows(self) -> None:
        ax, instance, letter, num_jobs = self.ax, self.instance, self.letter, len(self.view.jobs)
        machine_step = math.ceil(len(self.machines) / _MOST_LABELLED_MACHINES)
        job_step = math.ceil((len(self.machines) + num_jobs) / _MOST_LABELLED_ROWS)
        if self.view.is_dense or self.view.has_window:
            job_step = 1
        rows: dict[float, str] = {}
        listed = np.column_stack(np.unique(self.machines, return_index=True, return_counts=True))
        for machine, first, count in listed.tolist():
            if count > 1:
                ax.axhspan(first - 0.5, first + count - 0.5, color="#f1f1f1", zorder=0)
            if count > 1 or first % machine_step == 0:
                name = instance.machine_name(machine)
                rows[first + (count - 1) / 2] = (
                    name if instance.machine_names else f"machine {name}"
                )
        for row, name in zip(self.crew_rows.tolist(), self.crews, strict=True):
            rows[row] = f"{name} ({self.crew_sizes[name]})"
        due = dict(zip(self.job_rows.tolist(), self.labels.due_notes, strict=True))
        for row in range(0, num_jobs, job_step):
            rows[self.job_rows[row]] = self.labels.rows[row]
        labels = [letter(label, _LABEL_LETTERS) + due.get(row, "") for row, label in rows.items()]
        ax.set_yticks(list(rows), labels, size=8, fontfamily=letter.fonts)
        ax.tick_params(axis="y", length=0)

    def _add_captions(self) -> None:
        ax, instance, letter = self.ax, self.instance, self.letter
        hint = "in a machine's row, the earliest times are at the top and the latest below"
        if self.labels.omitted:
            hint += f"; narrow tasks leave out “{letter(self.labels.omitted, 24)}”"
        ax.set_xlabel(f"time ({hint})", fontfamily=letter.fonts)
        bounds = self.schedule.cost(self.criterion.name)
        cost = (
            wording.about_range(*bounds) if instance.start else "[{:.10g}, {:.10g}]".format(*bounds)
        )
        cost += f" {instance.unit}" * bool(instance.unit and not self.criterion.counts_jobs)
        title = f"{letter(instance.name or 'Schedule', 36)}: {self.criterion.title} {cost}"
        ax.set_title(title, loc="left", pad=22, fontfamily=letter.fonts)  # above the legend

    def draw_tasks(self) -> None:
        schedule, tasks = self.schedule, self.view.tasks
        times = np.stack([schedule.starts, schedule.ends], axis=-1)
        # Where the bounds lie far apart, slanted shapes would be slivers: each gets its own bar.
        # So it does in a window, where a name must not lie across several short tasks.
        drift = np.median(np.diff(self.time.drawn(schedule.starts[tasks]))) if len(tasks) else 0
        is_crisp = (times[:, 0] == times[:, 1]).all()
        if drift > 1.5 * np.median(self.instance.durations) > 0 or (
            self.view.has_window and not is_crisp
        ):
            bars = [(bound, bound, self.task_rows + 0.4 * bound - 0.2) for bound in (0, 1)]
        else:
            bars = [(0, 1, self.task_rows + 0.0)]
        for top, bottom, centres in bars:
            height = 0.8 / len(bars)
            if self.instance._features.setup_times is not None:
                after, spans = setups(schedule)
                shapes = _boxes(spans[:, top], spans[:, bottom], centres[after], height)
                self.ax.add_collection(PolyCollection(shapes, **SETUP))
            shapes = _boxes(times[tasks, top], times[tasks, bottom], centres[tasks], height)
            self._draw(shapes, facecolors=_colours(self.instance.task_jobs[tasks]), linewidths=0.4)
            self._label_tasks(self.time.midway(times[:, top], times[:, bottom]), centres)

    def _label_tasks(self, spans: Floats, centres: Floats) -> None:
        """Each gets the longest text that fits where it is in view and its machine is open."""
        ax, view, drawn = self.ax, self.view, self.time.drawn
        spans = np.clip(spans[view.tasks], view.left, view.right)
        parts = longest_open_parts(self.instance, self.schedule.machines[view.tasks], spans)
        points = ax.bbox.width * 72 / ax.figure.dpi / np.ptp(drawn(np.array(ax.get_xlim())))
        letters = np.diff(drawn(parts))[:, 0] * points / (_LETTER_WIDTH * _LABEL_POINTS)
        for task, part, room in zip(view.tasks.tolist(), parts, letters, strict=True):
            texts = map(self.letter, self.labels.of_task(self.instance.task_jobs[task]))
            if (text := next((text for text in texts if width(text) <= room), None)) is not None:
                ax.text(
                    *(part.mean(), centres[task], text),
                    size=_LABEL_POINTS,
                    fontfamily=self.letter.fonts,
                    ha="center",
                    va="center_baseline",
                    in_layout=False,
                )

    def draw_closed(self) -> None:
        """Over the tasks, which pause there."""
        closed = closed_periods(self.instance, self.view.left, self.view.right)
        shapes = []
        if closed:
            for row, machine in enumerate(self.machines.tolist()):
                periods = closed.get(machine, np.empty((0, 2)))
                shapes += _boxes(periods, periods, np.full(len(periods), row + 0.0), 0.9)
        if shapes:
            self.ax.add_collection(PolyCollection(shapes, zorder=2, **CLOSED))

    def draw_crews(self) -> None:
        for row, (name, tasks) in zip(self.crew_rows.tolist(), self.crews.items(), strict=True):
            draw_crew(self.ax, self.schedule, tasks, self.crew_sizes[name], row)

    def draw_dates(self, simulation: Simulation) -> None:
        safe = simulation.completion_quantile(SAFE_LEVEL)[self.view.jobs]
        self.ax.plot(safe, self.job_rows, **SAFE)
        basis = f"{SAFE_LEVEL:.0%} dates: {Assumptions.of(simulation).in_words()}"
        self.ax.set_xlabel(f"{self.ax.get_xlabel()}\n{basis}", size=9)

    def draw_jobs(self) -> None:
        instance, jobs, rows = self.instance, self.view.jobs, self.job_rows
        ends, colours = self.schedule.job_completions[jobs], _colours(jobs)
        starts = self.schedule.starts[instance.first_tasks[jobs], 0]
        self.ax.hlines(rows, starts, ends[:, 0], colors=list(colours), linewidth=2, zorder=0.9)
        self._draw_due_dates(jobs[self.dated_rows], rows[self.dated_rows])
        self._draw(_boxes(ends, ends, rows, 0.3 * self.job_scale), facecolors=colours, linewidths=1)

    def _draw_due_dates(self, jobs: Integers, rows: Floats) -> None:
        """A due date beyond the axis is written out: at the axis's end, or in a window's labels."""
        stated = self.instance.due_dates[jobs]
        due = np.clip(stated, *self.view.due_limits)
        if self.view.has_window:
            is_shown = (stated[:, 1] >= self.view.left) & (stated[:, 0] <= self.view.right)
            due, rows = due[is_shown], rows[is_shown]
        elif len(beyond := np.flatnonzero((due != stated).all(axis=1))):
            texts = due_texts(self.instance)
            for at in beyond:
                side = "right" if stated[at, 1] > due[at, 1] else "left"
                note = f" due {texts[jobs[at]]} "
                self.ax.text(due[at, 0], rows[at], note, size=_LABEL_POINTS, ha=side, va="center")
        widths = np.where(due[:, 0] == due[:, 1], 2.5, 1)  # a single date is only a line
        self._draw(
            _boxes(due, due, rows, 0.5 * self.job_scale), linewidths=widths, clip_on=False, **DUE
        )
