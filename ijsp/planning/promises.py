"""What can I promise? The date for one order, and what it costs the others."""

from __future__ import annotations

import math
from datetime import timedelta
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ijsp._model import arguments, criteria
from ijsp._model.choices import EXECUTIONS, CriterionName, DistributionName, ExecutionName
from ijsp._model.completions import job_number, needed_tasks
from ijsp._model.ranking import BY_NAME
from ijsp._model.scenarios import Drawn, drawn
from ijsp._model.types import Floats, Immutable
from ijsp._native import seeds
from ijsp._replanning import freezing, matching
from ijsp._replanning.moves import Moves
from ijsp._replanning.remainder import Remainder
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.planning.differences import Shift, likely_done
from ijsp.planning.explanation import as_dates, assumptions
from ijsp.planning.promise_search import PromiseSearch, Question
from ijsp.schedule import Schedule
from ijsp.simulation import _MOST_COMPLETIONS
from ijsp.solver.run import CLOCK, Run
from ijsp.solver.search.budget import Budget, usual_work
from ijsp.solver.solve import solve
from ijsp.solver.steering import Steering, frozen_apart
from ijsp.solver.warm_starts import old_plan

#: Without a limit, a promise does this share of the work of a `solve`.
_EFFORT = 0.11
#: If the other jobs have to be planned first, that gets this share of the budget.
_PLANNING_SHARE = 0.4
#: This share of a time limit is kept for the scenarios that the date comes from.
_DATING_SHARE = 0.15
#: Scenarios × tasks for judging a plan and for the date, each with the range of the scenarios.
_JUDGING, _DATING = (1_000_000, 100, 4000), (8_000_000, 2000, 20_000)
#: On the floor, a scenario takes so much longer that there are this many times fewer.
_FLOOR_FACTOR = 5
#: By default the date is missed in at least the first number of scenarios. It needs the second.
_USUAL_MISSES, _LEAST_MISSES = 50, 5
#: A job counts as delayed if its mean delay is more than this many standard errors.
_STANDARD_ERRORS = 3


class Promise(Immutable):
    """When a job can be complete, and what that costs the other jobs. `promise` makes it.

    Attributes
    ----------
    schedule
        The plan that keeps the promise. It is a schedule of the shop that was given.
    moved
        How many tasks of the warm start that plan has moved, or None without a warm start.
    job
        The job's name.
    confidence
        The confidence that was asked for.
    time
        The time by which the job is complete with that confidence, in the shop's unit.
    criterion
        The criterion of the two costs.
    cost_before
        The other jobs' mean cost without the promise.
    cost_after
        The other jobs' mean cost with the promise.
    scenarios
        The number of scenarios.
    execution
        How the schedules were executed: ``"fixed"`` or ``"floor"``, as in `simulate`.
    distribution
        The distribution of the durations, as in `simulate`.
    correlation
        The correlation of the durations, as in `simulate`.
    """

    job: str
    confidence: float
    time: float
    schedule: Schedule
    moved: int | None
    criterion: CriterionName
    cost_before: float
    cost_after: float
    scenarios: int
    execution: ExecutionName
    distribution: DistributionName
    correlation: float
    _delayed_jobs: NDArray[np.intp]
    _numbers: dict[str, Floats]  # the other columns, with times in the place of dates
    _likely_done: dict[str, Floats]  # per delayed job, the median completions "before" and "after"

    @property
    def date(self) -> np.datetime64 | None:
        """The promised `time` as a date, or None if the shop has no start."""
        shop = self.schedule.instance
        return None if shop.start is None else shop.dates([self.time])[0]

    @property
    def delayed(self) -> dict[str, float]:
        """The other jobs that end later on average, each with its mean delay in the shop's unit.

        The longest delay comes first.
        """
        names = map(self.schedule.instance.job_name, self._delayed_jobs.tolist())
        return dict(zip(names, self._numbers["delay"].tolist(), strict=True))

    def columns(self) -> dict[str, Any]:
        """A row per delayed job, as `pandas.DataFrame` and `polars.DataFrame` take it.

        Returns
        -------
        dict
            ``job`` is the job's name, and ``delay`` is as in `delayed`. ``completion`` and
            ``late_probability`` each have a column that ends in ``_before`` and one that ends in
            ``_after``. Completions are means, and dates if the shop has a start.
        """
        columns: dict[str, Any] = {"job": list(self.delayed)}
        for title, values in self._numbers.items():
            is_time, own = title.startswith("completion"), values.copy()
            columns[title] = as_dates(self.schedule.instance, own) if is_time else own
        return columns

    def __repr__(self) -> str:
        when = f"{self.time:.6g}" if self.date is None else str(self.date)
        return f"Promise({self.job!r} by {when} with confidence {self.confidence:g})"


def promise(
    shop: Instance,
    job: str | int,
    *,
    warm_start: Schedule | ArrayLike | None = None,
    confidence: float = 0.95,
    tolerance: float = 0.03,
    freeze: float | timedelta | str | None = None,
    criterion: CriterionName | None = None,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    scenarios: int | None = None,
    distribution: DistributionName = "uniform",
    correlation: float = 0.0,
    execution: ExecutionName = "fixed",
) -> Promise:
    """Searches for the earliest date for a job that the other jobs can afford.

    The date comes from scenarios that had no say in the plan. The due dates and the weights of the
    job and of its components play no part. A component is a job whose last task the job waits for,
    directly or not. A job that has further tasks to do after that counts as one of the other jobs.

    Parameters
    ----------
    shop
        The shop, which includes the job in question.
    job
        The job's name or number.
    warm_start
        The present plan, as in `solve`. Usually the plan lacks the job. The other jobs' cost is
        compared with their cost in this plan. Any other jobs that the plan lacks are planned first,
        in part of the budget.
    confidence
        The share of the scenarios in which the date holds, above 0 and below 1.
    tolerance
        The share by which the other jobs' expected cost may rise, such as 0.03 for 3%.
    freeze
        The span in which the warm start's tasks stay as they are, as in `solve`.
    criterion
        The other jobs' cost, one of `CRITERIA`. By default it is the tardiness if any other job has
        a due date, and else the makespan.
    time_limit
        A budget in wall-clock seconds. Without a time limit, the seed alone decides the result.
    max_evaluations
        A budget in work. By default the work is about a tenth of that of a `solve`.
    seed
        The seed of the search and of the scenarios.
    threads
        The number of threads, or None for all cores. The search takes at most two.
    scenarios
        The number of scenarios that the date comes from. By default the number suits the shop and
        the confidence.
    distribution
        How each duration is drawn from its interval: ``"uniform"``, or ``"triangular"`` with the
        peak at `Instance.likely_durations`. Due dates are always uniform.
    correlation
        How much the tasks' durations rise and fall together, from 0 to 1, as in `simulate`.
    execution
        Whether machines keep their orders, ``"fixed"``, or take other waiting work, ``"floor"``, as
        in `simulate`.

    Examples
    --------
    >>> jobs, names = [[(0, 4)], [(0, 3)], [(0, 2)]], ["a", "b", "Rush"]
    >>> shop = ijsp.Instance(jobs, due_dates=[4, 20, None], job_names=names)
    >>> answer = ijsp.planning.promise(shop, "Rush", warm_start=[0, 1, 2])
    >>> answer.time, answer.delayed
    (6.0, {'b': 2.0})
    """
    started = CLOCK.get()()
    number = job_number(arguments.instance_of("shop", shop, Instance), job, "job")
    is_in_order = needed_tasks(shop, number)[shop.first_tasks[1:] - 1]  # by each job's last task
    undated = shop._replace(
        due_dates=np.where(is_in_order[:, None], np.inf, shop.due_dates),
        weights=np.where(is_in_order, 0, shop.weights),
    )
    question = Question(
        number,
        is_in_order,
        criteria.chosen(criterion, undated.due_dates),
        _checked_confidence(confidence),
        arguments.real("tolerance", tolerance, 0),
        arguments.choice("execution", execution, EXECUTIONS),
    )
    source = drawn(_dating_count(shop, question, scenarios), seed, distribution, correlation)
    old = _without_trace_of_dates(undated, warm_start)
    span = Steering.of(undated, old is not None, freeze, None, None).frozen_span
    run = Run(undated, BY_NAME["mp"], source.seed, arguments.threads(threads), started)
    if time_limit is not None and time_limit != math.inf:
        run.time_limit = (1 - _DATING_SHARE) * arguments.positive("time_limit", time_limit)
    if max_evaluations is not None:
        run.max_evaluations = arguments.whole("max_evaluations", max_evaluations, 1)
    elif run.time_limit == math.inf:
        run.max_evaluations = math.ceil(_EFFORT * usual_work(shop) / shop.num_tasks)

    before = _plan_of_others(run, question, old, span, distribution)
    after = _earliest_plan(run, question, before, old, span, source)
    answer = _compared(question, before, after, source, run.threads)
    answer._fill(
        job=shop.job_name(number),
        schedule=Schedule._of_genes(shop, after._genes),
        moved=None if old is None else int(Moves(old).of(after).sum()),
    )
    return answer


def _checked_confidence(confidence: object) -> float:
    share = arguments.real("confidence", confidence)
    if not 0 < share < 1:
        raise InputError(
            f"confidence must be above 0 and below 1, such as 0.95; not {arguments.shown(share)}"
        )
    return share


def _count(shop: Instance, question: Question, sizes: tuple[int, int, int]) -> int:
    """Of the scenarios for one purpose."""
    values, least, most = sizes
    values //= _FLOOR_FACTOR if question.execution == "floor" else 1
    return min(max(values // shop.num_tasks, least), most, _MOST_COMPLETIONS // shop.num_jobs)


def _dating_count(shop: Instance, question: Question, scenarios: object) -> int:
    most, share = _MOST_COMPLETIONS // shop.num_jobs, 1 - question.confidence
    if scenarios is None:
        scenarios = min(max(_count(shop, question, _DATING), round(_USUAL_MISSES / share)), most)
    count, needed = arguments.whole("scenarios", scenarios, 1, most), round(_LEAST_MISSES / share)
    if count < needed:
        raise InputError(
            f"a confidence of {question.confidence} needs at least {needed:,} scenarios, and there "
            f"are {count:,}"
        )
    return count


def _without_trace_of_dates(
    undated: Instance, warm_start: Schedule | ArrayLike | None
) -> Schedule | None:
    """The warm start in that shop. A plan that was carried over has its new jobs by due date."""
    if isinstance(warm_start, Schedule) and warm_start._is_new is not None:
        is_old = ~warm_start._is_new[warm_start._tasks()]
        planned = compress(matching.of_schedule(warm_start, undated), is_old)
        return matching.carried_over(undated, planned)
    return old_plan(undated, warm_start)[0]


def _plan_of_others(
    run: Run,
    question: Question,
    old: Schedule | None,
    span: float | None,
    distribution: DistributionName,
) -> Schedule:
    """The plan that the promise is compared with. Unless it has the order, the order comes last."""
    shop = run.instance
    is_new = np.ones(shop.num_tasks, bool) if old is None else old._is_new
    is_in_order = question.is_in_order[shop.task_jobs]
    if old is not None and (is_new is None or not (is_new & ~is_in_order).any()):
        return old
    assert is_new is not None
    evaluations = _PLANNING_SHARE * run.max_evaluations
    result = solve(
        shop,
        objective="expected",
        seed=run.seed,
        time_limit=_PLANNING_SHARE * run.time_limit,
        threads=run.threads,
        criterion=question.criterion.name,
        max_evaluations=None if evaluations == math.inf else math.ceil(evaluations),
        warm_start=old,
        freeze=span,
        steady=None if old is None else question.tolerance,
        distribution=distribution,
    )
    if result.status == "interrupted":
        raise KeyboardInterrupt
    run.evaluations = result.evaluations
    if not is_new[is_in_order].all() or _has_successors(shop, is_in_order):
        return result.schedule
    return Schedule._of_genes(shop, freezing.in_front(result.schedule._genes, ~is_in_order))


def _has_successors(shop: Instance, tasks: NDArray[np.bool_]) -> bool:
    """Whether any other task waits for one of these."""
    arcs = shop._features.precedences
    return arcs is not None and bool((tasks[arcs[:, 0]] & ~tasks[arcs[:, 1]]).any())


def _earliest_plan(
    run: Run,
    question: Question,
    before: Schedule,
    old: Schedule | None,
    span: float | None,
    source: Drawn,
) -> Schedule:
    shop, run.warm_start = run.instance, before._genes
    if old is None:
        old = Schedule._of_genes(shop, before._genes)
        old._fill(_is_new=question.is_in_order[shop.task_jobs])
    if span is not None:
        run.instance, old, _ = frozen_apart(shop, old, old._genes, span)
    if isinstance(run.instance, Remainder):
        run.warm_start = run.instance.part_of(before)._genes
    sample = source._replace(
        size=_count(shop, question, _JUDGING), seed=seeds.derive("judging", source.seed)
    )
    search = PromiseSearch(run, Moves(old), question, sample)
    search.search(Budget(run, run.time_limit, uses_all_time=True))
    return Schedule._of_genes(shop, run.in_whole(search.best[None])[0])


def _compared(
    question: Question, before: Schedule, after: Schedule, source: Drawn, threads: int
) -> Promise:
    """The promise, but for what it says of the shop that has the order's due date."""
    fresh = source._replace(seed=seeds.derive("dating", source.seed))
    earlier, later = (question.outcome(plan, fresh, threads) for plan in (before, after))
    delay = Shift.between(earlier.completions, later.completions)
    is_delayed = (delay.mean > _STANDARD_ERRORS * delay.standard_error) & ~question.is_in_order
    jobs = np.argsort(-delay.mean, kind="stable")
    jobs = jobs[is_delayed[jobs]]

    numbers, medians = {"delay": delay.mean[jobs]}, {}
    for suffix, outcome in ("before", earlier), ("after", later):
        medians[suffix] = likely_done(outcome.completions[:, jobs])
        numbers[f"completion_{suffix}"] = outcome.completions.mean(axis=0)[jobs]
        numbers[f"late_probability_{suffix}"] = outcome.late_probabilities[jobs]
    answer = Promise()
    answer._fill(
        confidence=question.confidence,
        time=question.time(later),
        criterion=question.criterion.name,
        cost_before=float(earlier.costs.mean()),
        cost_after=float(later.costs.mean()),
        scenarios=source.size,
        execution=question.execution,
        **assumptions(source),
        _delayed_jobs=jobs,
        _numbers=numbers,
        _likely_done=medians,
    )
    return answer
