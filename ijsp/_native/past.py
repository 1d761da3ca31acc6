"""Work in progress as the kernels see it.

Tasks that have begun move to machines of their own, so that no sequence can delay them. A finished
one takes no time there, and a wait brings its job to its actual end. The real machines open at
`now`, or when their running task ends. A finished task needs no crew any more, and a task that has
begun waits for no other job.
"""

import numpy as np

from ijsp._model.features import NO_CREW, Features
from ijsp._model.types import Floats, Genes
from ijsp._native.ticks import Past, Ticks


def set_apart(first_tasks: Genes, machines: Genes, ticks: Ticks) -> tuple[Genes, Ticks]:
    """The machine of each mode, and the ticks without actuals."""
    features = ticks.features
    assert features.now is not None and features.actuals is not None
    now, actuals = features.now[0, 0], features.actuals
    (starts, ends), count = actuals.T, len(actuals)
    modes = features.per_task(np.minimum, np.arange(len(machines)))
    jobs = np.arange(len(first_tasks) - 1).repeat(np.diff(first_tasks))
    finished, running = np.flatnonzero(np.isfinite(ends)), np.flatnonzero(np.isinf(ends))
    closed, real = features.calendars(), machines[modes]
    first_new = features.first_unused_machine(machines)
    moved = machines.copy()
    moved[modes[running]] = first_new + np.arange(len(running))
    moved[modes[finished]] = first_new + len(running) + jobs[finished]

    offsets = np.zeros(len(machines) + count * ticks.uncertain[0])
    offsets[modes[finished]] = -np.inf
    for task in running.tolist():
        times = np.array([starts[task], now])
        if real[task] in closed:
            times = closed[real[task]].open_time(times)
            closed[int(moved[modes[task]])] = closed[real[task]]
        offsets[modes[task]] = times[0] - times[1]
    shifts = np.where(np.isfinite(ends), ends, 0)
    begun = np.flatnonzero(~np.isnan(starts))
    # The next task has ended that wait.
    shifts[np.setdiff1d(begun, first_tasks, assume_unique=True) - 1] = -np.inf
    offsets[len(machines) :] = shifts[: len(offsets) - len(machines)]
    waits = (np.zeros((count, 2)) if features.waits is None else features.waits) + shifts[:, None]

    begun = begun[np.lexsort((starts[begun], ends[begun]))]
    lasts = np.full(first_new + len(running), -1)
    for task in begun.tolist():
        lasts[real[task]] = task
    busy = np.full(len(lasts), -1, np.int32)
    busy[real[running]] = modes[running]
    features = _without_past_links(features.with_calendars(closed), actuals)
    releases = np.maximum(ticks.release_dates, now)
    releases[jobs[running]], releases[jobs[finished]] = now, 0
    left = offsets[: len(machines)]
    return moved, ticks._replace(
        durations=np.maximum(ticks.durations + left[:, None], 0).astype(np.int64),
        peaks=None if ticks.peaks is None else np.maximum(ticks.peaks + left, 0),
        release_dates=releases.astype(np.int64),
        features=features._replace(waits=np.where(np.isinf(waits), 0, waits), actuals=None),
        past=Past(lasts, busy, offsets, actuals, ticks.release_dates),
    )


def _without_past_links(features: Features, actuals: Floats) -> Features:
    if features.crews is not None:
        is_finished = features.per_mode(np.isfinite(actuals[:, 1]))
        features = features._replace(crews=np.where(is_finished, np.int32(NO_CREW), features.crews))
    if features.precedences is not None:
        ahead = features.precedences[np.isnan(actuals[features.precedences[:, 1], 0])]
        features = features._replace(precedences=ahead if len(ahead) else None)
    return features
