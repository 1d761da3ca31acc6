"""A small Gantt chart as SVG. `ijsp.plot.gantt` draws the full one, with matplotlib."""

import math

import numpy as np

from ijsp._model.lanes import free_lanes
from ijsp._model.types import Floats, Integers, distinct
from ijsp._notebook import markup
from ijsp._notebook.markup import counted, label, period
from ijsp._notebook.subjects import Plan, Shop

#: With more tasks, a machine's row shows only when the machine is busy.
_MOST_TASKS = 400
_MOST_MACHINES = 25
#: A vendor has a row for each lane of its tasks, or so many rows that thinner lanes share.
_MOST_VENDOR_ROWS = 5
# In pixels. A letter's width is a generous guess, since the font is the notebook's.
_WIDTH, _ROW, _BAR, _LETTER, _MARGIN = 720, 18, 14, 7, 56
#: The busy periods of a large shop are rounded to so many pixels.
_GRAIN = 3
#: About so many times stand on the axis, or half as many dates.
_TICKS = 8
#: Consecutive jobs' hues lie this far apart, so that no two of them meet.
_GOLDEN_ANGLE = 137.5


class _Axis:
    """From the shop's times to pixels."""

    def __init__(self, times: Floats, left: float) -> None:
        self.first, self.left = float(times.min()), left
        self.length = float(times.max()) - self.first or 1.0

    def pixels(self, times: Floats) -> Floats:
        return self.left + (times - self.first) / self.length * _WIDTH

    def round_times(self, count: int) -> Floats:
        """At most `count` + 1 multiples of 1, 2 or 5 times a power of ten."""
        least = self.length / count
        power = 10.0 ** math.floor(math.log10(least))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
        first, last = math.ceil(self.first / step), math.floor((self.first + self.length) / step)
        return step * (float(first) + np.arange(last - first + 1))


def chart(plan: Plan) -> str:
    """A row for each machine in use, with each task from its latest start to its latest end.

    Those times are a real execution. Their midpoints could lie where a machine is closed.
    """
    shop, used = plan.instance, distinct(plan.machines)
    machines = used[:_MOST_MACHINES].tolist()
    times = np.column_stack([plan.starts[:, 1], plan.ends[:, 1]])
    letters = max(len(markup.shortened(shop.machine_name(machine))) for machine in machines)
    axis = _Axis(times, max(_LETTER * (letters + 1), _MARGIN))
    is_dense = shop.num_tasks > _MOST_TASKS

    groups, rows = [], 0
    for machine in machines:
        tasks = np.flatnonzero(plan.machines == machine)
        spans, lanes = axis.pixels(times[tasks]), np.zeros(len(tasks), np.intp)
        if not is_dense and shop._features.is_vendor(np.array([machine]))[0]:
            lanes[:] = free_lanes(*np.hsplit(times[tasks], 2))
        name = label(shop.machine_name(machine))
        groups += [
            f'<g transform="translate(0 {_ROW * rows})">',
            f'<text x="{axis.left - _LETTER}" y="11" text-anchor="end">{name}</text>',
            *([_busy_periods(spans, axis)] if is_dense else _bars(plan, tasks, spans, lanes)),
            "</g>",
        ]
        rows += min(int(lanes.max()) + 1, _MOST_VENDOR_ROWS)

    shapes = [*_ticks(shop, axis, _ROW * rows), *groups]
    width, height = axis.left + _WIDTH + _MARGIN, _ROW * (rows + 1)
    picture = (
        f'<svg role="img" aria-label="Gantt chart" viewBox="0 0 {width} {height}" width="{width}" '
        'style="max-width:100%" font-size="11" text-anchor="middle" fill="currentColor">'
        f"{''.join(shapes)}</svg>"
    )
    caption = "When each machine is busy" if is_dense else "Each task with its job"
    if (plan.ends[:, 0] != plan.ends[:, 1]).any():
        caption += ", if everything takes its longest"
    if shop._features.closed_periods is not None:
        caption += "; a task's bar includes its pauses"
    if hidden := len(used) - len(machines):
        caption += f"; {counted(hidden, 'more machine')} not shown"
    return picture + markup.note(f"{caption}.")


def _ticks(shop: Shop, axis: _Axis, height: int) -> list[str]:
    """A line through the rows for each of some round times, with that time or date below it."""
    times = axis.round_times(_TICKS if shop.start is None else _TICKS // 2)
    texts = map(markup.number, times) if shop.start is None else markup.dates(shop, times)
    return [
        f'<path d="M{x:.1f} 0v{height}" stroke="currentColor" opacity="0.2"/>'
        f'<text x="{x:.1f}" y="{height + 12}">{text}</text>'
        for x, text in zip(axis.pixels(times), texts, strict=True)
    ]


def _bars(plan: Plan, tasks: Integers, spans: Floats, lanes: Integers) -> list[str]:
    """Each has its intervals as a tooltip, and its job's name if that fits."""
    shop, shapes = plan.instance, []
    scale = min(_MOST_VENDOR_ROWS / (int(lanes.max()) + 1), 1)
    for task, (left, right), top in zip(tasks, spans, lanes * _ROW * scale, strict=True):
        job = int(shop.task_jobs[task])
        name, width = shop.job_name(job), max(right - left - 0.5, 0.5)  # neighbours stay apart
        start, end = period(shop, plan.starts[task]), period(shop, plan.ends[task])
        shapes.append(
            f'<rect x="{left:.1f}" y="{top:.4g}" width="{width:.1f}" height="{_BAR * scale:.3g}" '
            f'fill="hsl({job * _GOLDEN_ANGLE % 360:.0f},60%,75%)">'
            f"<title>{label(name)}: starts {start}, ends {end}</title></rect>"
        )
        if scale == 1 and _LETTER * len(markup.shortened(name)) <= width:
            shapes.append(
                f'<text x="{(left + right) / 2:.1f}" y="{top + 11:g}" fill="#222" '
                f'pointer-events="none">{label(name)}</text>'
            )
    return shapes


def _busy_periods(spans: Floats, axis: _Axis) -> str:
    """One path over the grains in which the machine has a task for at least half of the time."""
    starts, ends = np.sort(spans, axis=0).T
    # A vendor's tasks overlap. Each period then counts from the end of the one before it.
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    work = np.append(0, np.cumsum(ends - starts))
    edges = axis.left + np.arange(0, _WIDTH + 1, _GRAIN)
    work_until = np.interp(edges, np.column_stack([starts, ends]).ravel(), work.repeat(2)[1:-1])
    is_busy = np.diff(work_until) >= _GRAIN / 2
    periods = edges[np.flatnonzero(np.diff(is_busy, prepend=False, append=False))].reshape(-1, 2)
    path = "".join(f"M{begin:.0f} {_BAR // 2}H{end:.0f}" for begin, end in periods.tolist())
    return f'<path d="{path}" stroke="#56b4e9" stroke-width="{_BAR}"/>'
