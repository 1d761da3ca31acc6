"""``ijsp check`` and ``ijsp simulate``."""

from typing import Annotated

from typer import Argument, Exit, Option

from ijsp import simulation
from ijsp.cli import display
from ijsp.cli.options import AsJson, InstanceName, Scenarios, Seed, Source, Threads
from ijsp.errors import InfeasibleError
from ijsp.formats.schedules import read_schedule

ScheduleFile = Annotated[
    str, Argument(metavar="SCHEDULE", help="Our JSON or CSV, a sequence, or machine orders.")
]


def check(
    instance: InstanceName, schedule: ScheduleFile, source: Source, as_json: AsJson = False
) -> None:
    """Verify a schedule. Exits with 1 if it breaks a constraint."""
    shop = source.open(instance)
    try:
        plan = read_schedule(schedule, shop)
        plan.check()
    except InfeasibleError as error:
        if as_json:
            display.print_json({"feasible": False, "violation": str(error)})
        else:
            print(f"infeasible: {error}")
        raise Exit(1) from None
    if as_json:
        display.print_json({"feasible": True} | display.as_json(plan))
    else:
        display.print_facts(display.schedule_facts(plan) | {"status": "feasible"})
        display.print_jobs(plan)


def simulate(
    instance: InstanceName,
    schedule: ScheduleFile,
    source: Source,
    scenarios: Scenarios = 1000,
    seed: Seed = 0,
    threads: Threads = None,
    predicted: Annotated[
        float | None, Option(help="What epsilon compares with.  [default: the midpoint]")
    ] = None,
    histogram: Annotated[
        str | None, Option(metavar="FILE", help="Save the histogram as .png, .svg or .pdf.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Execute a schedule's order in sampled scenarios, and show its robustness."""
    if histogram is not None:
        from ijsp.plot import canvas, charts

        canvas.check_target(histogram)
    plan = read_schedule(schedule, source.open(instance), verify=False)
    executed = simulation.simulate(plan, scenarios, seed, threads, predicted)
    if histogram is not None:
        figure = canvas.new_figure()
        charts.histogram(executed, figure.add_subplot()).set_title(
            canvas.literal(plan.instance.name)
        )
        canvas.save(figure, histogram)
    if as_json:
        display.print_json(display.as_json(plan, executed))
    else:
        display.print_facts(display.schedule_facts(plan) | display.simulation_facts(executed))
        display.print_jobs(plan, executed)
