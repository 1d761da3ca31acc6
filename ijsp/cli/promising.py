"""``ijsp promise``."""

from dataclasses import fields
from decimal import ROUND_CEILING
from typing import Annotated, Any

import numpy as np
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn
from typer import Argument, Option

from ijsp import planning
from ijsp._model.clock import spelt, to_minutes_up
from ijsp._reporting import wording
from ijsp._reporting.assumptions import Assumptions
from ijsp.cli import answers, display, summaries
from ijsp.cli.options import (
    AsJson,
    Correlation,
    Criterion,
    Distribution,
    Execution,
    InstanceName,
    MaxEvaluations,
    ScheduleColumns,
    Seed,
    Source,
    Threads,
    check_one_from_input,
)
from ijsp.cli.schedules import check_output, read_order
from ijsp.cli.steering import Freeze, number_or_span
from ijsp.formats import schedules
from ijsp.planning import Promise
from ijsp.simulation import simulate

_ASSUMPTIONS = ["seed", "distribution", "correlation", "execution"]
#: The keys of a project's [solve] that the command heeds. The budget of a whole search and the
#: few scenarios of its summary would not suit a promise.
PROJECT_KEYS = ["warm_start", "freeze", "criterion", "threads", *_ASSUMPTIONS]
#: The sections of the help, with their parameters.
SECTIONS = {
    "The promise": ["confidence", "tolerance", "warm_start", "schedule_column", "freeze"],
    "Search": ["criterion", "time_limit", "max_evaluations", "threads"],
    "Scenarios": ["scenarios", *_ASSUMPTIONS],
    "Results": ["output", "as_json", "verbose"],
    "Reading the instance": [field.name for field in fields(Source)],
}


def promise(
    instance: InstanceName,
    job: Annotated[
        str, Argument(metavar="JOB", help="The order in question. It needs no due date.")
    ],
    source: Source,
    confidence: Annotated[
        float, Option(help="The share of the scenarios in which the date holds.")
    ] = 0.95,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="By how much the other jobs' mean cost may rise.")
    ] = 0.03,
    warm_start: Annotated[
        str | None, Option(metavar="FILE", help="The present plan, which may lack the job.")
    ] = None,
    schedule_column: ScheduleColumns = None,
    freeze: Freeze = None,
    criterion: Criterion = None,
    time_limit: Annotated[float | None, Option(help="The search's budget in seconds.")] = None,
    max_evaluations: MaxEvaluations = None,
    threads: Threads = None,
    scenarios: Annotated[
        int | None,
        Option(help="The number of scenarios behind the date.  [default: by the shop's size]"),
    ] = None,
    seed: Seed = 0,
    distribution: Distribution = "uniform",
    correlation: Correlation = 0.0,
    execution: Execution = "fixed",
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Save the plan that keeps the promise."),
    ] = None,
    as_json: AsJson = False,
    verbose: Annotated[bool, Option("--verbose", "-v", help="List every delayed job.")] = False,
) -> None:
    """Find the date that can be promised for a job, and the jobs that it delays."""
    check_one_from_input(instance, warm_start)
    check_output(output, instance, *source.files(instance).values())
    shop, plan = source.open(instance), None
    if warm_start is not None:
        plan = read_order(warm_start, shop, schedule_column, source, adapt=True)

    with display.progress(SpinnerColumn(), TimeElapsedColumn(), TextColumn("searching")) as bar:
        bar.add_task("", total=None)
        answer = planning.promise(
            shop,
            job,
            warm_start=plan,
            confidence=confidence,
            tolerance=tolerance,
            freeze=number_or_span(freeze),
            criterion=criterion,
            time_limit=time_limit,
            max_evaluations=max_evaluations,
            seed=seed,
            threads=threads,
            scenarios=scenarios,
            distribution=distribution,
            correlation=correlation,
            execution=execution,
        )
    try:  # a closed pipe must not cost the user the file too
        if as_json:
            display.print_json(_as_json(answer, tolerance))
        else:
            print(display.printable(_verdict(answer)))
            _print_delayed(answer, verbose)
            print()
            display.print_facts(_facts(answer, tolerance, is_saved=output is not None))
    finally:
        if output is not None:
            executed = simulate(
                answer.schedule,
                seed=seed,
                threads=threads,
                criterion=criterion,
                distribution=distribution,
                correlation=correlation,
                execution=execution,
            )
            schedules.write_schedule(answer.schedule, output, simulation=executed)


def _assumptions(answer: Promise) -> Assumptions:
    return Assumptions(answer.scenarios, answer.execution, answer.distribution, answer.correlation)


def _as_json(answer: Promise, tolerance: float) -> dict[str, Any]:
    shop, date = answer.schedule.instance, answer.date
    names = "job", "confidence", "time", "criterion", "cost_before", "cost_after", "moved"
    return {
        "instance": shop.name,
        "unit": shop.unit,
        **{name: getattr(answer, name) for name in names},
        "date": None if date is None else spelt(to_minutes_up(np.array([date])), "m").item(),
        "tolerance": tolerance,
        **_assumptions(answer)._asdict(),
        "delayed": answers.json_rows(answer.columns()),
    }


def _verdict(answer: Promise) -> str:
    """The time is rounded up, so that it still holds."""
    shop = answer.schedule.instance
    if shop.start is None:
        when = f"the time {wording.about(answer.time, ROUND_CEILING)}"
    else:
        when = wording.ends(shop, np.array([answer.time]))[0]
    name = f"{answers.noun(shop).capitalize()} {answer.job}"
    return f"{name} can be promised for {when}, with a confidence of {100 * answer.confidence:g}%."


def _print_delayed(answer: Promise, verbose: bool) -> None:
    shop, table = answer.schedule.instance, answer._numbers
    noun, count = answers.noun(shop), len(answer._delayed_jobs)
    if count == 0:
        print(f"That delays no other {noun}.")
        return
    print(f"That delays {answers.counted(count, f'other {noun}')}.")
    added_risk = table["late_probability_after"] - table["late_probability_before"]
    rows = np.argsort(-np.maximum(added_risk.round(2), 0), kind="stable")
    rows = rows if verbose else rows[: answers.MOST_ROWS]
    jobs, due_dates = answer._delayed_jobs[rows].tolist(), answers.due_dates(shop)

    def risks(title: str) -> list[str]:
        pairs = zip(table[title][rows].tolist(), jobs, strict=True)
        return [wording.chance(risk) if due_dates[job] else "" for risk, job in pairs]

    columns = {
        noun: list(map(shop.job_name, jobs)),
        "due": [due_dates[job] for job in jobs],
        "likely done before": answers.moments(shop, answer._likely_done["before"][rows]),
        "likely done after": answers.moments(shop, answer._likely_done["after"][rows]),
        "mean delay": [answers.amount(shop, delay) for delay in table["delay"][rows].tolist()],
        "risk before": risks("late_probability_before"),
        "risk after": risks("late_probability_after"),
    }
    answers.print_columns("By added risk and then by delay", columns)
    if len(rows) < count:
        print(f"\n--verbose lists all {count:,}.")


def _facts(answer: Promise, tolerance: float, is_saved: bool) -> dict[str, str]:
    shop = answer.schedule.instance
    before, after = (
        answers.cost(shop, answer.criterion, cost)
        for cost in (answer.cost_before, answer.cost_after)
    )
    title = summaries.title(shop, answer.criterion)
    facts = {
        f"other {answers.noun(shop)}s": f"{title} {before} before and {after} after, on average; "
        f"it may rise by {100 * tolerance:g}%"
    }
    if answer.moved is not None:
        facts["new plan"] = f"tasks moved: {answer.moved}"
    facts["based on"] = _assumptions(answer).in_words()
    advice = [] if is_saved else ["the date holds only in the new plan, which --output saves"]
    if answer.moved is None:
        advice.append("the others were planned in haste; give your present plan as --warm-start")
    return facts | display.under_one_title("advice", advice, len(advice))
