"""`solve`, which checks its arguments and hands the work to one of three methods."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.choices import (
    METHODS,
    OBJECTIVES,
    RANKINGS,
    CriterionName,
    DistributionName,
    MethodName,
    ObjectiveName,
    RankingName,
)
from ijsp._model.ranking import BY_NAME
from ijsp._model.scenarios import MAX_SCENARIOS, Drawn, Given, ScenariosLike, checked
from ijsp._native import seeds
from ijsp._replanning.moves import Moves
from ijsp.errors import InputError, notify
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.simulation import DEFAULT_TAIL, executed
from ijsp.solver.exact import method as exact
from ijsp.solver.exact.prover import proof
from ijsp.solver.genetic.algorithm import evolve
from ijsp.solver.genetic.setup import GeneticSetup
from ijsp.solver.result import Result
from ijsp.solver.run import CLOCK, Callback, Run
from ijsp.solver.search import algorithm as search
from ijsp.solver.search import fuzzy, steadying
from ijsp.solver.search.objectives import IntervalObjective, Objective, SampledObjective
from ijsp.solver.search.sample import Risk
from ijsp.solver.steering import Steering, doubt_remainder, frozen_apart
from ijsp.solver.turns import in_turn
from ijsp.solver.warm_starts import old_plan, put_back

SAMPLED = "expected", "cvar"
#: The objectives that rank the intervals of one instance. Only the default search has the others.
_RANKED = "interval", "crisp"
#: After a warm start, this share of a time limit is kept for putting tasks back.
_PUTTING_BACK_SHARE = 0.03


def solve(
    instance: Instance,
    method: MethodName = "auto",
    objective: ObjectiveName = "interval",
    ranking: RankingName = "mp",
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    *,
    criterion: CriterionName | None = None,
    then: CriterionName | None = None,
    max_evaluations: int | None = None,
    warm_start: Schedule | ArrayLike | None = None,
    freeze: float | timedelta | str | None = None,
    first: Iterable[str | int] | str | int | None = None,
    steady: float | None = None,
    callback: Callback | None = None,
    setup: GeneticSetup | None = None,
    tail: float | None = None,
    scenarios: ScenariosLike | None = None,
    distribution: DistributionName = "uniform",
) -> Result:
    """Searches for the schedule of least cost.

    Ctrl-C ends the search, and the best schedule so far is returned with the status
    ``"interrupted"``. Without a time limit, the seed alone decides the result of ``"auto"`` and
    ``"ga"``, whatever the threads and the vector path.

    Parameters
    ----------
    instance
        The shop.
    method
        ``"auto"`` is the strongest search, ``"ga"`` the paper's genetic algorithm, and ``"exact"``
        goes on until it has proven the optimum, with a rising lower bound.
    objective
        What to minimise: the cost's ``"interval"`` under `ranking`, the ``"crisp"`` cost of the
        instance of midpoints, the ``"fuzzy"`` expected value (a + 2b + c) / 4 of
        `Schedule.fuzzy_cost`, the ``"expected"`` executed cost, or ``"cvar"``, the mean of its
        worst `tail`. The last three need ``method="auto"``.
    ranking
        How two intervals are compared, one of `RANKINGS`.
    seed
        The seed of all random numbers.
    time_limit
        A budget in wall-clock seconds. ``"auto"`` plans for its budget and uses it up, unless it
        proves the optimum. The other methods may end sooner.
    threads
        The number of threads, or None for all cores.
    criterion
        The cost: the total weighted ``"tardiness"``, the ``"makespan"``, the largest weighted
        tardiness ``"max_tardiness"``, the weight of the ``"late_jobs"``, or the total weighted
        ``"flow_time"``. By default the tardiness if any job has a due date, else the makespan.
    then
        A second criterion, which is minimised afterwards without worsening the first. The second
        criterion gets the last quarter of a budget, and all that the first has left.
    max_evaluations
        A budget in work, counted as in `Result.evaluations`. It is checked between iterations.
        ``"exact"`` takes no such budget.
    warm_start
        A schedule or a sequence to start from. A schedule may be of an earlier state of the shop:
        its tasks are found by their names, and new jobs follow them. ``"auto"`` and ``"exact"``
        keep it unless they find a better one, and put back moved tasks where that costs nothing.
    freeze
        A length of time in the shop's unit, or in a shop with dates also a span such as
        ``timedelta(hours=4)`` or ``"4:00"``. The warm start's tasks whose earliest start is less
        than that after `Instance.now`, or after 0, keep their machines and their order. They
        precede all other tasks on their machines and in their crews.
    first
        Jobs, by name or number, whose completions are minimised in this order before the criterion
        is. Only frozen tasks go before them. They get a tenth of a limit.
    steady
        A tolerance, such as 0.03 for 3%. The result moves as few of the warm start's tasks as can
        be found, at a cost at most that share above the best plan found. The same share holds for
        `then`, and none for `first`. This search gets the last 30% of a limit.
    callback
        Called with a `Progress` after each iteration. Returning True stops the search.
    setup
        The GA's parameters; by default the paper's for the ranking.
    tail
        The share of scenarios that ``"cvar"`` averages; 0.1 by default.
    scenarios
        What ``"expected"`` and ``"cvar"`` average over: a count, or your own scenarios as in
        `simulate`. By default the count suits the shop's size. Of your own scenarios, the search
        sees a random part of at most three quarters, and `Result.predicted` comes from the others.
    distribution
        The distribution of the durations in the drawn scenarios, as in `simulate`.

    Examples
    --------
    >>> shop = ijsp.Instance([[(0, 3, 5), (1, 2)], [(1, 4, 6), (0, 1)]], due_dates=[(6, 8), 7])
    >>> result = ijsp.solve(shop, method="exact")
    >>> result.cost, result.status
    (Interval(0, 2), 'optimal')
    >>> result.schedule.machine_orders
    ((0, 1), (1, 0))
    """
    started = CLOCK.get()()
    arguments.instance_of("instance", instance, Instance)
    _check_combination(method, objective, ranking, setup, tail)
    goals = [criteria.chosen(criterion, instance.due_dates)]
    if then is not None:
        goals.append(criteria.chosen(then, instance.due_dates, "then"))
        if goals[0] == goals[1]:
            raise InputError(f"then must differ from the criterion, which is {then} already")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {arguments.shown(callback)}")
    if objective == "cvar":
        tail = DEFAULT_TAIL if tail is None else arguments.positive("tail", tail, 1)
    if objective == "crisp":
        ranking = "mp"
    old, start = old_plan(instance, warm_start)
    steering = Steering.of(instance, old is not None, freeze, first, steady)
    searched, searched_old = instance.crisp() if objective == "crisp" else instance, old
    if old is not None and start is not None and steering.frozen_span is not None:
        searched, searched_old, start = frozen_apart(searched, old, start, steering.frozen_span)
    run = Run(
        searched,
        BY_NAME[ranking],
        arguments.seed(seed),
        arguments.threads(threads),
        started,
        warm_start=start,
        callback=callback,
        main=goals[0],
        is_steadied=steering.tolerance is not None,
    )
    goals = [*steering.completions, *goals]
    if time_limit is not None and time_limit != math.inf:
        run.time_limit = arguments.positive("time_limit", time_limit)
    if max_evaluations is not None:
        if method == "exact":
            raise InputError("method exact counts no evaluations; give it a time_limit instead")
        run.max_evaluations = arguments.whole("max_evaluations", max_evaluations, 1)

    risk, unseen = _risk(run, objective, tail, scenarios, distribution)
    make_objective, is_proven = _searched(objective, risk)
    # Where release 1.0 took a warm start too, the GA keeps its seeded answers.
    is_pinned = method == "ga" and not instance._features.present and not steering.is_asked
    is_pinned &= not (old and np.any(old._is_new))
    puts_back = old is not None and objective in _RANKED and not is_pinned
    seconds, evaluations = run.time_limit, run.max_evaluations
    if steering.tolerance is None:
        run.time_limit *= 1 - _PUTTING_BACK_SHARE * puts_back
    else:
        run.time_limit *= 1 - steadying.SHARE
        run.max_evaluations *= 1 - steadying.SHARE
    try:
        if method == "ga":
            in_turn(run, goals, partial(evolve, setup=setup or GeneticSetup.paper(ranking)))
        elif method == "exact":
            in_turn(run, goals, partial(exact.chosen(run, goals), warm_up=search.warm_up))
        else:
            prover = proof.stints if objective in _RANKED else None
            improve = partial(search.improve, make_objective=make_objective, prover=prover)
            in_turn(run, goals, improve, is_proven)
        run.time_limit, run.max_evaluations = seconds, evaluations
        if searched_old is not None and steering.tolerance is not None:
            steadying.steady(run, make_objective, searched_old, steering.tolerance)
        elif searched_old is not None and puts_back:
            put_back(run, searched_old, lambda: run.time_left() <= 0)
    except KeyboardInterrupt:
        run.status = "interrupted"
    doubt_remainder(run)
    result = _conclude(instance, run, run.main.name, objective, tail, unseen)
    moved = None if old is None else int(Moves(old).of(result.schedule).sum())
    return replace(result, warm_start=old, moved=moved)


def _risk(
    run: Run,
    objective: ObjectiveName,
    tail: float | None,
    scenarios: object,
    distribution: DistributionName,
) -> tuple[Risk | None, Drawn | Given | None]:
    """What a sampled objective averages, and the scenarios that its prediction comes from."""
    source = checked(run.whole, 1 if scenarios is None else scenarios, run.seed, distribution)
    if objective not in SAMPLED:
        if scenarios is not None or distribution != "uniform":
            what = "distribution" if scenarios is None else "scenarios"
            raise InputError(
                f"{what} belongs to the objectives expected and cvar, not to {objective}"
            )
        return None, None
    if isinstance(source, Given):
        source.check_values()
        if source.size < 2:
            raise InputError(
                "scenarios needs at least two rows: one to search on, one to predict from"
            )
        risk, held_back = Risk(tail or 1.0).split(source, run.seed)
        if risk.tail * held_back.size <= 1:
            which = "the only one" if held_back.size == 1 else f"the worst of the {held_back.size}"
            notify(
                f"predicted comes from a single scenario: {which} of your {source.size} that the "
                "search does not see; give more scenarios to predict from"
            )
        return risk, held_back
    if source.size * run.whole.num_tasks > MAX_SCENARIOS:
        raise InputError(f"scenarios × tasks is above the limit of {MAX_SCENARIOS:,} values")
    risk = Risk(tail or 1.0, source.is_triangular, None if scenarios is None else source.size)
    count = max(64, min(100_000, 10_000_000 // run.whole.num_tasks))
    return risk, Drawn(count, seeds.derive("prediction", run.seed), source.is_triangular)


def _searched(
    objective: ObjectiveName, risk: Risk | None
) -> tuple[Callable[[Run], Objective], Callable[[Run], bool]]:
    """What the default search minimises, and the test of whether a lower bound proves its best."""
    if objective == "fuzzy":
        return fuzzy.FuzzyObjective, fuzzy.is_at_lower_bound
    if risk is None:
        return IntervalObjective, Run.is_at_lower_bound
    if risk.given is not None:  # the instance's bounds say nothing of those scenarios
        return partial(SampledObjective, risk=risk), lambda _: False
    return partial(SampledObjective, risk=risk), Run.is_certain_and_at_lower_bound


def _check_combination(
    method: MethodName,
    objective: ObjectiveName,
    ranking: RankingName,
    setup: GeneticSetup | None,
    tail: float | None,
) -> None:
    arguments.choice("method", method, METHODS)
    arguments.choice("objective", objective, OBJECTIVES)
    arguments.choice("ranking", ranking, RANKINGS)
    if objective not in _RANKED and method != "auto":
        basis = "sampled scenarios" if objective in SAMPLED else "three values of each duration"
        raise InputError(
            f"method {method} cannot minimise the objective {objective}, which is measured on "
            f"{basis}; use method auto, or the objective interval or crisp"
        )
    if objective not in _RANKED and ranking != "mp":
        raise InputError(f"ranking {ranking} orders intervals; objective {objective} is a number")
    if tail is not None and objective != "cvar":
        raise InputError(f"tail belongs to the objective cvar, not to {objective}")
    if setup is not None:
        arguments.instance_of("setup", setup, GeneticSetup)
        if method != "ga":
            raise InputError(f"the GA's parameters need method ga, not {method}")


def _conclude(
    instance: Instance,
    run: Run,
    criterion: CriterionName,
    objective: ObjectiveName,
    tail: float | None,
    unseen: Drawn | Given | None,
) -> Result:
    # There may be none after Ctrl-C.
    sequence = instance.task_jobs if run.start is None else run.in_whole(run.start[None])[0]
    schedule = Schedule._of_genes(instance, sequence)
    judged = Schedule._of_genes(run.whole, schedule._genes) if objective == "crisp" else schedule
    minimised = judged.cost(criterion)
    predicted, value = minimised.midpoint, run.ranking.leading(*minimised)
    if objective == "fuzzy":
        predicted = value = fuzzy.expected_value(schedule.fuzzy_cost(criterion))
    if unseen is not None:
        fresh = executed(schedule, unseen, run.threads, criterion, predicted)
        predicted = fresh.mean if tail is None else fresh.cvar(tail)

    bound, gap = run.lower_bound if run.has_reached_main else None, None
    if bound is not None:
        bound = min(bound, value)
        gap = (value - bound) / value if value else 0.0
    assert run.status is not None
    effort = run.evaluations, run.elapsed(), tuple(run.history)
    return Result(schedule, predicted, run.status, *effort, bound, gap, criterion=criterion)
