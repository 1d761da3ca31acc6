"""What if? Comparing two states of a shop.

A *side* is one of the two shops: *before* the change, or *after* it. sides.py executes plans on
each side in common scenarios, trials.py runs the searches, and differences.py computes the
differences and their errors.
"""

from __future__ import annotations

import math
import time
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.choices import (
    EXECUTIONS,
    CriterionName,
    DistributionName,
    ExecutionName,
    ObjectiveName,
)
from ijsp._model.scenarios import drawn
from ijsp._model.types import Floats, Immutable
from ijsp._replanning.matching import matching_jobs
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.planning.differences import Rows, Shifts, by_row, likely_done
from ijsp.planning.explanation import as_dates, assumptions
from ijsp.planning.sides import Judging, Side
from ijsp.planning.trials import Pair, Trial, best_of, run_trials, usual_evaluations
from ijsp.schedule import Schedule
from ijsp.simulation import Simulation
from ijsp.solver.solve import SAMPLED, solve
from ijsp.solver.warm_starts import old_plan


class WhatIf(Immutable):
    """What a change to a shop costs. `what_if` makes it.

    Attributes
    ----------
    difference
        `cost_after` minus `cost_before`. It is positive if the change does harm.
    error
        Half the width of a 95% interval around the difference. It covers the sampling of the
        scenarios and the noise of the search.
    cost_if_kept
        The mean cost of the warm start in the changed shop, without any replanning. Jobs that the
        warm start lacks are put last. It is None without a warm start.
    criterion
        The criterion of the costs.
    cost_before
        The mean executed cost without the change.
    cost_after
        The mean executed cost with the change.
    before
        The best schedule that was found for the shop without the change.
    after
        The best schedule that was found for the changed shop.
    scenarios
        The number of scenarios.
    execution
        How the schedules were executed: ``"fixed"`` or ``"floor"``, as in `simulate`.
    distribution
        The distribution of the durations, as in `simulate`.
    correlation
        The correlation of the durations, as in `simulate`.
    """

    difference: float
    error: float
    criterion: CriterionName
    cost_before: float
    cost_after: float
    cost_if_kept: float | None
    before: Schedule
    after: Schedule
    scenarios: int
    execution: ExecutionName
    distribution: DistributionName
    correlation: float
    _judging: Judging
    _jobs: list[str]  # the column "job" of `columns`
    _numbers: dict[str, Floats]  # its other columns, with the completions as plain times
    _likely_done: dict[str, Floats]  # per row, the median completions "before" and "after"

    def columns(self) -> dict[str, Any]:
        """A row per job of either shop, as `pandas.DataFrame` and `polars.DataFrame` take it.

        Returns
        -------
        dict
            ``job`` is the job's name. ``completion``, ``tardiness`` and ``late_probability`` each
            have a column that ends in ``_before`` and one that ends in ``_after``. Completion and
            tardiness are means over the scenarios, and the tardiness is not weighted. Completions
            are dates if the shops have a start. A shop that lacks the job has NaN or NaT.
            ``delay`` is the rise of the job's mean completion, with its ``delay_error``.
            ``difference`` is the rise of its mean weighted tardiness, with its ``error``; for these
            two, a job counts as on time in a shop that lacks it. If the criterion is the tardiness,
            the column ``difference`` adds up to the attribute `difference`. Where scenarios × jobs
            exceed 20 million, that holds only roughly, since the columns use the first scenarios.
        """
        columns: dict[str, Any] = {"job": list(self._jobs)}
        for title, values in self._numbers.items():
            is_time = title.startswith("completion")
            columns[title] = (
                as_dates(self.before.instance, values.copy()) if is_time else values.copy()
            )
        return columns

    def _simulation(self, plan: Schedule) -> Simulation:
        """Of `before` or `after` in the what-if's own scenarios, so that all outputs agree.

        `simulate` would draw other scenarios for a changed shop that has other tasks.
        """
        return Side(plan.instance, self._judging, self.before.instance).simulation(plan)

    def __repr__(self) -> str:
        return f"WhatIf({self.criterion} {self.difference:+.6g} ± {self.error:.3g})"


def what_if(
    shop: Instance,
    changed: Instance,
    *,
    warm_start: Schedule | ArrayLike | None = None,
    criterion: CriterionName | None = None,
    objective: ObjectiveName = "expected",
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    scenarios: int = 1000,
    distribution: DistributionName = "uniform",
    correlation: float = 0.0,
    execution: ExecutionName = "fixed",
) -> WhatIf:
    """Plans two states of a shop, and compares their mean costs in the same scenarios.

    Both shops are searched several times with the same budget, also from each other's plans. Every
    plan is then executed in both shops, and each shop takes the plan that costs it least. So equal
    shops differ by exactly 0, and with ``execution="fixed"`` more downtime never lowers the cost.

    Parameters
    ----------
    shop
        The shop without the change.
    changed
        The shop with the change, with the same start and unit. Jobs are matched by their names, and
        tasks by their steps. Either shop may have jobs that the other lacks.
    warm_start
        The present plan of `shop`, as in `solve`.
    criterion
        The cost, one of `CRITERIA`. By default it is the tardiness if any job has a due date, and
        else the makespan.
    objective
        What the searches minimise, as in `solve`. Whatever the objective, the plans are judged by
        their mean cost.
    time_limit
        A budget in wall-clock seconds, for all searches together. Without a time limit, the seed
        alone decides the result.
    max_evaluations
        A budget in work, for all searches together. By default the work is about that of one
        `solve`.
    seed
        The seed of the searches and of the scenarios.
    threads
        The number of threads, or None for all cores.
    scenarios
        The number of scenarios, at least 2. `shop` meets the scenarios that `simulate` draws for
        it. In `changed`, each duration is drawn at the same quantile as in `shop`.
    distribution
        How each duration is drawn from its interval: ``"uniform"``, or ``"triangular"`` with the
        peak at `Instance.likely_durations`. Due dates are always uniform.
    correlation
        How much the tasks' durations rise and fall together, from 0 to 1, as in `simulate`.
    execution
        Whether machines keep the planned sequence, ``"fixed"``, or take other waiting work,
        ``"floor"``, as in `simulate`.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 4)], [(0, 2)]], due_dates=[4, 6])
    >>> changed = ijsp.Instance(shop.jobs, due_dates=[4, 6], downtime={0: [(5, 8)]})
    >>> ijsp.planning.what_if(shop, changed)
    WhatIf(tardiness +3 ± 0)
    """
    deadline = math.inf
    if time_limit is not None and time_limit != math.inf:
        deadline = time.perf_counter() + arguments.positive("time_limit", time_limit)
    _check_comparable(shop, changed)
    if max_evaluations is not None:
        max_evaluations = arguments.whole("max_evaluations", max_evaluations, 1)
    elif deadline == math.inf:
        max_evaluations = usual_evaluations(shop)
    judging = Judging(
        drawn(arguments.whole("scenarios", scenarios, 2), seed, distribution, correlation),
        criteria.chosen(criterion, np.vstack([shop.due_dates, changed.due_dates])),
        arguments.choice("execution", execution, EXECUTIONS),
        arguments.threads(threads),
    )
    sides = Side(shop, judging), Side(changed, judging, reference=shop)
    plan = old_plan(shop, warm_start)[0]
    start = None if plan is None else Pair.of(plan, sides)
    search = partial(
        solve,
        objective=objective,
        criterion=judging.criterion.name,
        threads=judging.threads,
        distribution=distribution if objective in SAMPLED else "uniform",
    )
    trials = run_trials(sides, start, search, judging.source.seed, deadline, max_evaluations)

    answer = _compared(sides, trials)
    answer._fill(
        criterion=judging.criterion.name,
        cost_if_kept=None if start is None else sides[1].mean_cost(start.after),
        scenarios=judging.source.size,
        execution=execution,
        _judging=judging,
        **assumptions(judging.source),
    )
    return answer


def _check_comparable(shop: Instance, changed: Instance) -> None:
    arguments.instance_of("shop", shop, Instance)
    arguments.instance_of("changed", changed, Instance)
    for name in "start", "unit":
        ours, theirs = getattr(shop, name), getattr(changed, name)
        if ours != theirs:
            raise InputError(
                f"the shop has {f'the {name} {ours}' if ours else f'no {name}'} and the changed "
                f"shop has {theirs or 'none'}, so their times cannot be compared; give both the "
                f"same {name}"
            )
    if (matching_jobs(changed, shop) < 0).all():
        raise InputError("the two shops have no job in common; jobs are matched by their names")


def _compared(sides: tuple[Side, Side], trials: list[Trial]) -> WhatIf:
    """Compares each shop's best plan of all trials. The caller fills the remaining attributes.

    To measure the noise of the search, each trial estimates the differences twice: from all its
    plans, and from `Trial.plans_from_changed_shop` alone. Each of these two sets of estimates
    gives an error, and the larger error is reported.
    """
    shops = [side.shop for side in sides]
    rows = Rows.of(*shops)

    def estimate(plans: list[Pair]) -> Shifts:
        """The differences if each shop takes its best of only these plans."""
        return Shifts.between(list(map(Side.outcome, sides, best_of(plans, sides))), shops, rows)

    estimates = (
        [estimate(trial.plans) for trial in trials],
        [estimate(trial.plans_from_changed_shop) for trial in trials],
    )
    best = best_of([plan for trial in trials for plan in trial.plans], sides)
    outcomes = list(map(Side.outcome, sides, best))
    shifts = Shifts.between(outcomes, shops, rows)
    of_all_plans, of_changed_shop = map(shifts.errors, estimates)
    cost_error, delay_errors, tardiness_errors = map(np.maximum, of_all_plans, of_changed_shop)

    numbers, medians = {}, {}
    # The suffixes are "before" and "after".
    for suffix, outcome, jobs in zip(
        Pair._fields, outcomes, (rows.before, rows.after), strict=True
    ):
        medians[suffix] = by_row(likely_done(outcome.completions), jobs)
        numbers[f"completion_{suffix}"] = by_row(outcome.completions.mean(axis=0), jobs)
        numbers[f"tardiness_{suffix}"] = by_row(outcome.tardiness.mean(axis=0), jobs)
        numbers[f"late_probability_{suffix}"] = by_row((outcome.tardiness > 0).mean(axis=0), jobs)
    numbers["delay"] = shifts.completion.mean
    numbers["delay_error"] = delay_errors
    numbers["difference"] = shifts.tardiness.mean
    numbers["error"] = tardiness_errors
    answer = WhatIf()
    answer._fill(
        difference=float(shifts.cost.mean),
        error=float(cost_error),
        cost_before=sides[0].mean_cost(best.before),
        cost_after=sides[1].mean_cost(best.after),
        before=best.before,
        after=best.after,
        _jobs=rows.names,
        _numbers=numbers,
        _likely_done=medians,
    )
    return answer
