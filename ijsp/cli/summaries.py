"""The printed summary of a plan, for ``solve``, ``simulate`` and ``check``.

A shop with dates has a planner, who gets the orders at risk and rounded numbers. Any other shop
gets the exact figures, as a shop with dates does under ``--verbose``.
"""

from ijsp._model import criteria
from ijsp._model.choices import CriterionName
from ijsp._reporting import wording
from ijsp._reporting.assumptions import OF_BOUNDS, PLANNED_SEQUENCE, Assumptions
from ijsp.cli import display, risks
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation


def is_plain(instance: Instance, verbose: bool) -> bool:
    """Whether the summary is in plain words and rounded numbers."""
    return instance.start is not None and not verbose


def print_summary(
    schedule: Schedule, simulation: Simulation | None, facts: dict[str, str], verbose: bool
) -> None:
    if schedule.instance.start is None:
        display.print_facts(facts)
        display.print_jobs(schedule, simulation)
        return
    risks.print_orders(schedule, simulation, verbose)
    basis = OF_BOUNDS if simulation is None else Assumptions.of(simulation).in_words()
    display.print_facts({"based on": basis} | facts)


def plan_facts(
    schedule: Schedule, criterion: CriterionName, simulation: Simulation | None, verbose: bool
) -> dict[str, str]:
    """The shop, the plan's costs, and what the simulation found."""
    if is_plain(schedule.instance, verbose):
        return plain_facts(schedule, criterion, simulation)
    facts = display.schedule_facts(schedule, criterion)
    return facts if simulation is None else facts | display.simulation_facts(simulation)


def plain_facts(
    schedule: Schedule,
    criterion: CriterionName,
    simulation: Simulation | None,
    then: CriterionName | None = None,
) -> dict[str, str]:
    """The costs that were asked for, and then the shop. On the floor, the bounds need not hold."""
    instance = schedule.instance
    is_on_floor = simulation is not None and simulation.execution == "floor"
    proviso = f" if {PLANNED_SEQUENCE}" if is_on_floor else ""
    facts: dict[str, str] = {}
    for name in dict.fromkeys([criterion, then or criterion]):
        cost = schedule.cost(name)
        is_range = cost.lower < cost.upper
        bounds = _with_unit(wording.about_range(*cost), instance, name)
        lines = [bounds + (" from best to worst" if is_range else "") + proviso]
        if simulation is not None and name == criterion and (is_on_floor or is_range):
            safe = _with_unit(wording.about(simulation.quantile(SAFE_LEVEL)), instance, name)
            mean = mean_cost(instance, simulation)
            lines.insert(0, f"{mean}, and at most {safe} in {SAFE_LEVEL:.0%} of the scenarios")
        facts |= display.under_one_title(title(instance, name), lines, len(lines))
    facts["all done"] = display.all_done(schedule) + proviso
    return facts | {"instance": display.describe(instance)} | display.state_facts(instance)


def mean_cost(instance: Instance, simulation: Simulation) -> str:
    mean = _with_unit(wording.about(simulation.mean), instance, simulation.criterion)
    return f"{mean} on average"


def title(instance: Instance, name: CriterionName) -> str:
    """Of a cost, whose hours are no hours on the clock if the orders have weights."""
    is_weighted = name != criteria.MAKESPAN.name and (instance.weights != 1).any()
    return ("weighted " if is_weighted else "") + criteria.BY_NAME[name].title


def _with_unit(amount: str, instance: Instance, name: CriterionName) -> str:
    return amount if criteria.BY_NAME[name].counts_jobs else f"{amount} {instance.unit}"
