"""``ijsp what-if``."""

from dataclasses import fields
from typing import Annotated, Any

import numpy as np
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn
from typer import Argument, Option

from ijsp import planning
from ijsp._model.choices import OBJECTIVES, ObjectiveName
from ijsp._model.types import Floats
from ijsp._reporting import wording
from ijsp._reporting.orders import AT_RISK
from ijsp._storage import files
from ijsp.cli import answers, display, summaries
from ijsp.cli.changes import Changes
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
    check_one_from_input,
)
from ijsp.cli.schedules import check_output, read_order
from ijsp.errors import InputError
from ijsp.formats import schedules
from ijsp.page.what_ifs import write_what_if
from ijsp.planning import WhatIf

_SIDES = "before", "after"
_SEARCH = ["warm_start", "criterion", "objective", "time_limit", "max_evaluations", "threads"]
_SCENARIOS = ["scenarios", "seed", "distribution", "correlation", "execution"]
#: The keys of a project's [solve] that the command heeds.
PROJECT_KEYS = _SEARCH + _SCENARIOS
#: The sections of the help, with their parameters.
SECTIONS = {
    "The change": [field.name for field in fields(Changes)],
    "Search": [*_SEARCH, "schedule_column"],
    "Scenarios": _SCENARIOS,
    "Results": ["output", "as_json", "verbose"],
    "Reading both shops": [field.name for field in fields(Source)],
}


def what_if(
    instance: InstanceName,
    source: Source,
    changes: Changes,
    changed: Annotated[
        str | None,
        Argument(metavar="[CHANGED]", help="The changed shop.  [default: INSTANCE, with flags]"),
    ] = None,
    warm_start: Annotated[
        str | None, Option(metavar="FILE", help="The present plan, from which both shops start.")
    ] = None,
    schedule_column: ScheduleColumns = None,
    criterion: Criterion = None,
    objective: Annotated[
        ObjectiveName, one_of(OBJECTIVES, "What the searches minimise.")
    ] = "expected",
    time_limit: Annotated[
        float | None, Option(help="The budget in seconds, for both shops together.")
    ] = None,
    max_evaluations: MaxEvaluations = None,
    threads: Threads = None,
    scenarios: Scenarios = 1000,
    seed: Seed = 0,
    distribution: Distribution = "uniform",
    correlation: Correlation = 0.0,
    execution: Execution = "fixed",
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save as .html, or the new plan as .json, .csv or .xlsx.",
        ),
    ] = None,
    as_json: AsJson = False,
    verbose: Annotated[bool, Option("--verbose", "-v", help="List every job.")] = False,
) -> None:
    """Show what a change to the shop costs, in total and job by job."""
    if changed is None and not changes:
        raise InputError(
            "state the change: give a second shop, or --down, --add-overtime or --crew-size"
        )
    check_one_from_input(instance, changed, warm_start)
    tables = [path for shop in (instance, changed) if shop for path in source.files(shop).values()]
    check_output(output, instance, changed, warm_start, *tables)
    shop = source.open(instance)
    other = shop if changed is None else source.open(changed)
    other = changes.applied_to(other, source.day_first) if changes else other
    plan = warm_start and read_order(warm_start, shop, schedule_column, source, adapt=True)

    with display.progress(SpinnerColumn(), TimeElapsedColumn(), TextColumn("planning both")) as bar:
        bar.add_task("", total=None)
        answer = planning.what_if(
            shop,
            other,
            warm_start=plan or None,
            criterion=criterion,
            objective=objective,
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
            display.print_json(_as_json(answer))
        else:
            print(_verdict(answer))
            _print_jobs(answer, verbose)
            print()
            display.print_facts(_facts(answer))
    finally:
        if output is not None:
            _save(answer, output)


def _save(answer: WhatIf, output: str) -> None:
    if files.format_for(output, None, schedules.SUFFIXES) == "html":
        write_what_if(answer, output)
    else:
        schedules.write_schedule(answer.after, output, simulation=answer._simulation(answer.after))


def _as_json(answer: WhatIf) -> dict[str, Any]:
    shop = answer.before.instance
    totals = "criterion", "difference", "error", "cost_before", "cost_after", "cost_if_kept"
    return {
        "instance": shop.name,
        "unit": shop.unit,
        **{name: getattr(answer, name) for name in totals},
        **answers.assumptions_of(answer)._asdict(),
        "jobs": answers.json_rows(answer.columns()),
    }


def _title(answer: WhatIf) -> str:
    return summaries.title(answer.after.instance, answer.criterion)


def _verdict(answer: WhatIf) -> str:
    size, error = (
        answers.cost(answer.before.instance, answer.criterion, value)
        for value in (abs(answer.difference), answer.error)
    )
    if answer.difference == 0 and answer.error == 0:
        return f"The change makes no difference to the {_title(answer)}."
    verb = "raises" if answer.difference >= 0 else "lowers"
    effect = f"{verb} the {_title(answer)} by {size}"
    if answer.error == 0:
        return f"The change {effect}."
    if abs(answer.difference) > answer.error:
        return f"The change {effect}, give or take {error}."
    return (
        f"The change makes no clear difference. It {effect}, give or take {error}.\n"
        "A longer --time-limit narrows that."
    )


def _facts(answer: WhatIf) -> dict[str, str]:
    def cost(value: float) -> str:
        return answers.cost(answer.before.instance, answer.criterion, value)

    before, after = cost(answer.cost_before), cost(answer.cost_after)
    facts = {_title(answer): f"{before} without the change and {after} with it, on average"}
    table = answer._numbers
    at_risk = [int((table[f"late_probability_{side}"] > AT_RISK).sum()) for side in _SIDES]
    if any(at_risk):
        jobs = answers.counted(at_risk[0], answers.noun(answer.before.instance))
        facts["late or at risk"] = f"{jobs} without the change and {at_risk[1]:,} with it"
    if answer.cost_if_kept is not None:
        facts["present plan"] = f"{cost(answer.cost_if_kept)} with the change, if it is kept"
    return facts | {"based on": answers.assumptions_of(answer).in_words()}


def _print_jobs(answer: WhatIf, verbose: bool) -> None:
    shop, table = answer.before.instance, answer._numbers
    noun, delays = answers.noun(shop), table["delay"]
    is_on_one_side = np.isnan(delays)
    is_later, is_earlier = delays > table["delay_error"], -delays > table["delay_error"]
    is_affected = is_on_one_side | is_later | is_earlier
    is_affected |= np.abs(table["difference"]) > table["error"]
    rows = np.lexsort(
        (-np.abs(np.nan_to_num(delays)), -np.abs(table["difference"]), ~is_on_one_side)
    )
    listed = rows if verbose else rows[is_affected[rows]][: answers.MOST_ROWS]
    if is_later.any() or is_earlier.any():
        later, earlier = answers.counted(int(is_later.sum()), noun), int(is_earlier.sum())
        later = later if is_later.any() else f"no {noun}"
        print(f"It clearly delays {later}, and brings {earlier or 'none'} forward.")
    if len(listed) == 0:
        return

    def with_errors(values: Floats, errors: Floats) -> list[str]:
        texts = []
        for value, error in zip(values[listed].tolist(), errors[listed].tolist(), strict=True):
            size = (
                f"{'+' if value > 0 else '-'}{answers.amount(shop, abs(value))}" if value else "0"
            )
            text = f"{size} ± {answers.amount(shop, error)}" if error else size
            texts.append("" if np.isnan(value) or text == "0" else text)
        return texts

    def risks(column: Floats) -> list[str]:
        pairs = zip(column[listed].tolist(), due, strict=True)
        return ["" if np.isnan(risk) or not date else wording.chance(risk) for risk, date in pairs]

    names = [answer._jobs[row] for row in listed]
    due_by_name = {
        side.job_name(job): date
        for side in (shop, answer.after.instance)
        for job, date in enumerate(answers.due_dates(side))
    }
    due = [due_by_name[name] for name in names]
    before, after = (answers.moments(shop, answer._likely_done[s][listed]) for s in _SIDES)
    columns = {
        noun: names,
        "due": due,
        "likely done before": [date or "(new)" for date in before],
        "likely done after": [date or "(gone)" for date in after],
        "mean delay": with_errors(delays, table["delay_error"]),
        "risk before": risks(table["late_probability_before"]),
        "risk after": risks(table["late_probability_after"]),
    }
    heading = f"Every {noun}" if verbose else f"The {noun}s that it affects most"
    answers.print_columns(heading, columns)
    if len(listed) < len(rows):
        print(f"\n--verbose lists all {len(rows):,} {noun}s.")
