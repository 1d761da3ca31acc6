"""``ijsp check`` and ``ijsp simulate``."""

from typing import Annotated

from typer import Argument, Exit, Option

from ijsp import simulation
from ijsp._model import criteria
from ijsp._model.choices import CriterionName
from ijsp._storage import files
from ijsp.cli import display, summaries
from ijsp.cli.endings import Code
from ijsp.cli.options import (
    AsJson,
    Correlation,
    Criterion,
    Distribution,
    Execution,
    InstanceName,
    Scenarios,
    ScheduleColumns,
    Seed,
    Source,
    Threads,
    Verbose,
    check_apart,
    check_one_from_input,
    titles,
)
from ijsp.cli.pictures import Picture
from ijsp.errors import InfeasibleError
from ijsp.formats import schedules
from ijsp.instance import Instance
from ijsp.schedule import Schedule

ScheduleFile = Annotated[
    str,
    Argument(metavar="SCHEDULE", help="Our plan, a timetable, a sequence or machine orders."),
]
_FLAG = "--schedule-column"


def read_order(
    path: str, shop: Instance, settings: list[str] | None, source: Source, adapt: bool = False
) -> Schedule:
    columns = titles(settings, _FLAG)
    return schedules.read_schedule(
        path, shop, verify=False, columns=columns, adapt=adapt, day_first=source.day_first
    )


def check_output(output: str | None, *inputs: str | None) -> None:
    """Refuses before the work a plan's file that could not be written, or that is an input."""
    if output is not None:
        schedules.check_possible(output)
        check_apart(output, *inputs)
        files.check_writable(output)


def check(
    instance: InstanceName,
    schedule: ScheduleFile,
    source: Source,
    schedule_column: ScheduleColumns = None,
    criterion: Criterion = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Verify a schedule. Exits with 1 if it breaks a constraint."""
    check_one_from_input(instance, schedule)
    shop, plan = source.open(instance), None
    criterion = criteria.chosen(criterion, shop.due_dates).name
    try:
        plan, verify = schedules.examine(
            schedule, shop, titles(schedule_column, _FLAG), source.day_first
        )
        with files.blaming(schedule):
            verify()
        plan.check()
    except InfeasibleError as error:
        _print_violation(str(error), plan, criterion, as_json)
        raise Exit(Code.INFEASIBLE) from None
    if as_json:
        display.print_json({"feasible": True} | display.as_json(plan, criterion))
    else:
        facts = summaries.plan_facts(plan, criterion, None, verbose) | {"status": "feasible"}
        summaries.print_summary(plan, None, facts, verbose)


def _print_violation(
    violation: str, order: Schedule | None, criterion: CriterionName, as_json: bool
) -> None:
    if as_json:
        cost = (
            {}
            if order is None
            else {"order_tardiness": order.tardiness, "order_cost": order.cost(criterion)}
        )
        display.print_json({"feasible": False, "violation": violation} | cost)
        return
    print(f"infeasible: {display.printable(violation)}")
    if order is not None:
        title, bounds = criteria.BY_NAME[criterion].title, display.interval(order.cost(criterion))
        print(f"its order, timed anew, has the {title} {bounds}")


def simulate(
    instance: InstanceName,
    schedule: ScheduleFile,
    source: Source,
    picture: Picture,
    schedule_column: ScheduleColumns = None,
    criterion: Criterion = None,
    scenarios: Scenarios = 1000,
    distribution: Distribution = "uniform",
    correlation: Correlation = 0.0,
    execution: Execution = "fixed",
    seed: Seed = 0,
    threads: Threads = None,
    predicted: Annotated[
        float | None, Option(help="The cost that epsilon compares with.  [default: the midpoint]")
    ] = None,
    histogram: Annotated[
        str | None, Option(metavar="FILE", help="Save the histogram as .png, .svg or .pdf.")
    ] = None,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx or .html."),
    ] = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
) -> None:
    """Execute a schedule's order in sampled scenarios, and show its robustness."""
    check_output(output, instance, schedule, *source.files(instance).values())
    if histogram is not None:
        from ijsp.plot import canvas, charts

        canvas.check_target(histogram)
    picture.check_file(instance, schedule, histogram, *source.files(instance).values())
    check_one_from_input(instance, schedule)
    plan = read_order(schedule, source.open(instance), schedule_column, source)
    window = picture.times(plan.instance, source.day_first)
    executed = simulation.simulate(
        *(plan, scenarios, seed, threads, predicted),
        criterion=criterion,
        distribution=distribution,
        correlation=correlation,
        execution=execution,
    )
    if histogram is not None:
        figure = canvas.new_figure()
        canvas.entitle(charts.histogram(executed, figure.add_subplot()), plan.instance.name)
        canvas.save(figure, histogram)
    if output is not None:
        schedules.write_schedule(plan, output, simulation=executed)
    picture.save(plan, executed, window)
    if as_json:
        display.print_json(display.as_json(plan, executed.criterion, executed))
    else:
        facts = summaries.plan_facts(plan, executed.criterion, executed, verbose)
        summaries.print_summary(plan, executed, facts, verbose)
