"""``ijsp solve``."""

from dataclasses import dataclass, fields
from functools import partial
from typing import Annotated

from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Column
from typer import Exit, Option

from ijsp._model import arguments
from ijsp._model.choices import (
    CRITERIA,
    DECODERS,
    EXECUTIONS,
    METHODS,
    OBJECTIVES,
    RANKINGS,
    STEPS,
    CriterionName,
    CrossoverName,
    DecoderName,
    MethodName,
    MutationName,
    ObjectiveName,
    RankingName,
    ReplacementName,
    SelectionName,
    VariantName,
)
from ijsp._model.scenarios import drawn
from ijsp.cli import display, results
from ijsp.cli.endings import Code
from ijsp.cli.help import one_of
from ijsp.cli.options import (
    AsJson,
    Correlation,
    Criterion,
    Distribution,
    Execution,
    InstanceName,
    MaxEvaluations,
    Scenarios,
    ScheduleColumns,
    Seed,
    Source,
    Threads,
    Verbose,
    check_one_from_input,
)
from ijsp.cli.pictures import Picture
from ijsp.cli.schedules import check_output, read_order
from ijsp.cli.steering import First, Freeze, Steady, number_or_span
from ijsp.formats import schedules
from ijsp.simulation import simulate
from ijsp.solver import solve as solver
from ijsp.solver.genetic.setup import GeneticSetup, goal_of
from ijsp.solver.result import Progress


@dataclass
class GeneticOptions:
    """Changes to the GA's set-up. The fields are those of `GeneticSetup`."""

    population_size: Annotated[int | None, Option(help="The number of individuals.")] = None
    patience: Annotated[
        int | None, Option(help="End after so many generations without a gain.")
    ] = None
    selection: Annotated[
        SelectionName | None, one_of(STEPS["selection"], "How the parents are chosen.")
    ] = None
    tournament_size: Annotated[
        int | None, Option(help="The entrants in each draw of the selection by tournament.")
    ] = None
    crossover: Annotated[
        CrossoverName | None, one_of(STEPS["crossover"], "How two parents give two children.")
    ] = None
    crossover_probability: Annotated[
        float | None, Option(help="The chance that a pair is crossed.")
    ] = None
    mutation: Annotated[
        MutationName | None, one_of(STEPS["mutation"], "How a child is changed.")
    ] = None
    mutation_probability: Annotated[
        float | None, Option(help="The chance that a child is mutated.")
    ] = None
    replacement: Annotated[
        ReplacementName | None, one_of(STEPS["replacement"], "How the next generation is chosen.")
    ] = None
    elite: Annotated[
        float | None,
        Option(help="The survivors under generational: a count, or a share below 1."),
    ] = None
    write_back: Annotated[
        bool | None, Option(help="Replace each evaluated sequence by its schedule's own.")
    ] = None
    decoder: Annotated[
        DecoderName | None, one_of(DECODERS, "Whether a task may fill a gap on its machine.")
    ] = None


_DATES = ["start", "unit", "day_first", "hours", "holidays", "overtime", "now"]
#: The sections of the help, with their parameters.
SECTIONS = {
    "What to minimise": ["criterion", "then", "objective", "ranking", "tail", "distribution"],
    "Search": [
        "method",
        "seed",
        "time_limit",
        "max_evaluations",
        "threads",
        "warm_start",
        "schedule_column",
    ],
    "Holding the plan still": ["freeze", "first", "steady"],
    "Results": [
        "output",
        "gantt",
        "window",
        "as_json",
        "verbose",
        "scenarios",
        "correlation",
        "execution",
    ],
    "Reading the instance": [field.name for field in fields(Source) if field.name not in _DATES],
    "Dates, shifts and work in progress": _DATES,
    "Genetic algorithm": ["setup", *(field.name for field in fields(GeneticOptions))],
}


def solve(
    instance: InstanceName,
    source: Source,
    genetic: GeneticOptions,
    picture: Picture,
    criterion: Criterion = None,
    then: Annotated[
        CriterionName | None,
        one_of(CRITERIA, "A second cost, which is minimised without worsening the first."),
    ] = None,
    method: Annotated[
        MethodName | None,
        one_of(
            METHODS,
            "Our search, the paper's GA, or a proof.  [default: auto, or ga with a GA option]",
        ),
    ] = None,
    objective: Annotated[
        ObjectiveName | None,
        one_of(OBJECTIVES, "Which value of the cost counts.  [default: interval]"),
    ] = None,
    ranking: Annotated[
        RankingName | None,
        one_of(RANKINGS, "How two intervals of costs are compared.  [default: mp]"),
    ] = None,
    tail: Annotated[
        float | None,
        Option(help="The share of the worst scenarios that cvar averages.  [default: 0.1]"),
    ] = None,
    seed: Seed = 0,
    time_limit: Annotated[float | None, Option(help="The search's budget in seconds.")] = None,
    max_evaluations: MaxEvaluations = None,
    threads: Threads = None,
    warm_start: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="A plan to start from, which may be of an earlier state of the shop.",
        ),
    ] = None,
    schedule_column: ScheduleColumns = None,
    freeze: Freeze = None,
    first: First = None,
    steady: Steady = None,
    scenarios: Scenarios = 1000,
    distribution: Distribution = "uniform",
    correlation: Correlation = 0.0,
    execution: Execution = "fixed",
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx or .html."),
    ] = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
    setup: Annotated[str | None, Option(metavar="FILE", help="A set-up from ijsp tune.")] = None,
) -> None:
    """Find a schedule, and show its cost and robustness."""
    # The simulation follows the search, which a wrong flag must not waste.
    drawn(scenarios, seed, distribution, correlation)
    arguments.choice("execution", execution, EXECUTIONS)
    check_output(output, instance, setup, *source.files(instance).values())
    picture.check_file(instance, setup, warm_start, *source.files(instance).values())
    check_one_from_input(instance, warm_start, setup)
    shop = source.open(instance)
    window = picture.times(shop, source.day_first)
    start = (
        None
        if warm_start is None
        else read_order(warm_start, shop, schedule_column, source, adapt=True)
    )

    parameters = None if setup is None else GeneticSetup.read(setup)
    if parameters is not None and objective is None and ranking is None:
        objective, ranking = goal_of(parameters.variant)
    objective, ranking = (
        "interval" if objective is None else objective,
        "mp" if ranking is None else ranking,
    )
    if changes := {name: value for name, value in vars(genetic).items() if value is not None}:
        variant: VariantName = (
            "crisp" if objective == "crisp" else arguments.choice("ranking", ranking, RANKINGS)
        )
        parameters = (parameters or GeneticSetup.paper(variant)).replace(**changes)
    if method is None:
        method = "auto" if parameters is None else "ga"

    clock = TimeElapsedColumn(Column(no_wrap=True))
    wrapping_text = TextColumn("{task.description}", table_column=Column())
    with display.progress(SpinnerColumn(), clock, wrapping_text) as bar:
        line = bar.add_task("searching", total=None)

        def show(best: Progress) -> None:
            text = f"best {display.rounded(best.value)} (Ctrl-C keeps it)"
            if best.lower_bound:
                text += f", lower bound {display.rounded(best.lower_bound)}"
            bar.update(line, description=f"{text}, {best.evaluations:,} evaluations")

        result = solver.solve(
            *(shop, method, objective, ranking, seed, time_limit, threads),
            criterion=criterion,
            then=then,
            max_evaluations=max_evaluations,
            warm_start=start,
            freeze=number_or_span(freeze),
            first=first,
            steady=steady,
            callback=None if bar.disable else show,
            setup=parameters,
            tail=tail,
            distribution=distribution if objective in solver.SAMPLED else "uniform",
        )

    schedule = result.schedule
    execute = partial(
        simulate,
        scenarios=scenarios,
        seed=seed,
        threads=threads,
        criterion=result.criterion,
        distribution=distribution,
        correlation=correlation,
        execution=execution,
    )
    executed = execute(schedule, predicted=result.predicted)
    # Neither a closed pipe nor a full disk may cost the user both the files and the printout.
    try:
        asked = results.Request(method, objective, ranking, seed, criterion, then)
        if as_json:
            results.print_json(asked, result, executed)
        else:
            results.print_summary(asked, result, executed, execute, verbose)
    finally:
        if output is not None:
            schedules.write_schedule(schedule, output, simulation=executed)
        picture.save(schedule, executed, window)
    if result.status == "interrupted":
        raise Exit(Code.INTERRUPTED)
