"""Minimising one criterion after the other: the jobs that go first, the criterion, and `then`."""

import math
from collections.abc import Callable

from ijsp._model.choices import Status
from ijsp._model.completions import Completion
from ijsp._model.criteria import Criterion
from ijsp._replanning import rushing
from ijsp.solver.run import Run

#: The jobs that go first get at most this share of a limit together, and of the usual work.
_FIRST_JOBS_SHARE = 0.1
#: With a second criterion, the main one ends at this share of a limit.
_MAIN_SHARE = 0.75


def in_turn(
    run: Run,
    goals: list[Criterion],
    minimise: Callable[[Run], None],
    is_proven: Callable[[Run], bool] = Run.is_at_lower_bound,
) -> None:
    """Minimises each goal without worsening those before it, and sets the status of the whole."""
    seconds, evaluations = run.time_limit, run.max_evaluations
    first_jobs = [goal.job for goal in goals if isinstance(goal, Completion)]
    unproven: Status | None = None
    for turn, goal in enumerate(goals):
        if run.has_reached_main and unproven is not None and seconds <= run.elapsed():
            break
        share, run.effort = 1 if goal == goals[-1] else _MAIN_SHARE, 1
        if turn < len(first_jobs):
            run.effort = _FIRST_JOBS_SHARE / len(first_jobs)
            share = run.effort * (turn + 1)
        run.time_limit, run.max_evaluations = share * seconds, share * evaluations
        _take_up(run, goal, first_jobs)
        minimise(run)
        if run.status == "stopped" and goal != goals[-1]:
            return
        if is_proven(run):
            run.status = "optimal"
        if run.status != "optimal":
            unproven = run.status or "converged"
        elif goal == run.main and unproven is None and run.lower_bound is not None:
            run.lower_bound = math.inf  # as high as the cost itself
    run.status = unproven or "optimal"


def _take_up(run: Run, goal: Criterion, first_jobs: list[int]) -> None:
    """Begins a turn. Around the jobs that go first, it has starting points of its own."""
    if not first_jobs or run.has_reached_main:
        run.hints = []
        run.take_up(goal)
        return
    if run.warm_start is None:
        run.warm_start = run.instance.task_jobs
    assert run.start is not None
    if isinstance(goal, Completion):
        earlier_jobs = first_jobs[: first_jobs.index(goal.job)]
        run.hints = [rushing.next_in_front(run.instance, run.start, earlier_jobs, goal.job)]
        run.take_up(goal)
        return
    run.hints = [rushing.woven_in(run.instance, run.warm_start, run.start, first_jobs)]
    # A prover's bound so far was on a completion.
    has_bounds, run.lower_bound = run.lower_bound is not None, None
    run.take_up(goal)
    if has_bounds:
        run.lower_bound = run.least_main_value()
