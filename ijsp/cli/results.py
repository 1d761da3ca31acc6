"""What ``ijsp solve`` prints of its result."""

from collections.abc import Callable
from typing import NamedTuple

from ijsp._model import criteria
from ijsp._model.choices import CriterionName, MethodName, ObjectiveName, RankingName
from ijsp.cli import display, summaries
from ijsp.schedule import Schedule
from ijsp.simulation import Simulation
from ijsp.solver.result import Result


class Request(NamedTuple):
    """What the search was asked for. The criterion is None unless the user named one."""

    method: MethodName
    objective: ObjectiveName
    ranking: RankingName
    seed: int
    criterion: CriterionName | None
    then: CriterionName | None


def print_json(asked: Request, result: Result, executed: Simulation) -> None:
    content = {name: getattr(asked, name) for name in ("method", "objective", "ranking", "seed")}
    names = "status", "evaluations", "runtime", "lower_bound", "gap"
    content |= {name: getattr(result, name) for name in names}
    content |= {"then": asked.then, "then_cost": asked.then and result.schedule.cost(asked.then)}
    old = result.warm_start
    content |= {"warm_start_cost": old and old.cost(result.criterion), "moved": result.moved}
    display.print_json(content | display.as_json(result.schedule, result.criterion, executed))


def print_summary(
    asked: Request,
    result: Result,
    executed: Simulation,
    execute: Callable[[Schedule], Simulation],
    verbose: bool,
) -> None:
    """`execute` simulates another plan as the new one was, for the warm start."""
    if summaries.is_plain(result.schedule.instance, verbose):
        facts = _plain_facts(asked, result, executed, execute)
    else:
        facts = _exact_facts(asked, result, executed)
    if asked.method == "auto" and result.status != "optimal":
        facts["advice"] = display.longer_search(result)
    if note := _note(asked, result):
        facts["note"] = note
    summaries.print_summary(result.schedule, executed, facts, verbose)


def _plain_facts(
    asked: Request, result: Result, executed: Simulation, execute: Callable[[Schedule], Simulation]
) -> dict[str, str]:
    shop = result.schedule.instance
    facts = summaries.plain_facts(result.schedule, result.criterion, executed, asked.then)
    if result.warm_start is not None:
        title = summaries.title(shop, result.criterion)
        old_cost = summaries.mean_cost(shop, execute(result.warm_start))
        facts["old order"] = f"would now have the {title} {old_cost}{display.new_tasks(result)}"
        facts["new plan"] = (
            f"has {summaries.mean_cost(shop, executed)}; tasks moved: {result.moved}"
        )
    ending = {"optimal": "; proven the best", "interrupted": ", until Ctrl-C"}
    return facts | {"search": f"{result.runtime:.1f} s{ending.get(result.status, '')}"}


def _exact_facts(asked: Request, result: Result, executed: Simulation) -> dict[str, str]:
    facts = display.schedule_facts(result.schedule, result.criterion, asked.then)
    if asked.objective == "fuzzy":
        facts |= display.fuzzy_facts(result)
    facts |= display.simulation_facts(executed)
    if result.warm_start is not None:
        facts |= display.replanning_facts(result)
    is_ranked = asked.objective == "interval"
    goal = f"ranking {asked.ranking}" if is_ranked else f"objective {asked.objective}"
    effort = f"{result.evaluations:,} evaluations in {result.runtime:.2f} s"
    facts["search"] = f"method {asked.method}, {goal}; {effort}"
    facts["status"] = result.status
    # Unless it was searched for, a bound of 0 says nothing.
    if result.lower_bound is not None and (result.lower_bound or asked.method == "exact"):
        facts["status"] += f"; lower bound {result.lower_bound:.10g}, gap {result.gap:.1%}"
    return facts


def _note(asked: Request, result: Result) -> str:
    """What was minimised, wherever the user may have expected something else."""
    if asked.criterion is None and result.criterion == criteria.MAKESPAN.name:
        return "no job has a due date, so the makespan was minimised; --due-factor makes dates"
    is_on_time = criteria.BY_NAME[result.criterion].date == "due" and result.cost.upper == 0
    if is_on_time and asked.then is None:
        return "no job is late, but the makespan was not minimised; --then makespan does that"
    return ""
