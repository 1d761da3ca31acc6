"""``ijsp explain``."""

from typing import Annotated, Any

import numpy as np
from typer import Option

from ijsp import planning
from ijsp._model import criteria
from ijsp._model.completions import job_number
from ijsp._model.types import Integers
from ijsp._reporting import wording
from ijsp._reporting.orders import AT_RISK, finished_jobs
from ijsp.cli import answers, display, summaries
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
    check_one_from_input,
)
from ijsp.cli.schedules import ScheduleFile, read_order
from ijsp.planning import Explanation, Part
from ijsp.simulation import SAFE_LEVEL

_MOST_TASKS = 5
#: The titles of the parts' columns on the console.
_TITLES = {
    "work": "work",
    "setups": "set-ups",
    "waits": "routing",
    "closed": "closed",
    "machines": "machines",
    "crews": "crews",
    "components": "components",
}
_PHRASES = {
    "work": "work",
    "setups": "set-ups",
    "waits": "the routing's own waits",
    "closed": "closed hours",
    "machine": "waiting for machine {}",
    "crew": "waiting for crew {}",
    "component": "waiting for component {}",
}


def explain(
    instance: InstanceName,
    schedule: ScheduleFile,
    source: Source,
    job: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Show only this job, with all the parts of its time."),
    ] = None,
    schedule_column: ScheduleColumns = None,
    criterion: Criterion = None,
    scenarios: Scenarios = 1000,
    distribution: Distribution = "uniform",
    correlation: Correlation = 0.0,
    execution: Execution = "fixed",
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
    verbose: Annotated[bool, Option("--verbose", "-v", help="List every job and machine.")] = False,
) -> None:
    """Show why jobs are late: where their time goes, and what holds them up."""
    check_one_from_input(instance, schedule)
    shop = source.open(instance)
    chosen = [job_number(shop, name, "--job") for name in job or ()]
    found = planning.explain(
        *(read_order(schedule, shop, schedule_column, source), scenarios, seed, threads),
        criterion=criterion,
        distribution=distribution,
        correlation=correlation,
        execution=execution,
    )
    if as_json:
        display.print_json(_as_json(found, chosen or list(range(shop.num_jobs))))
        return
    for number in chosen:
        _print_job(found, number)
    if not chosen:
        _print_jobs(found, verbose)
        _print_resources(found, verbose)
        _print_tasks(found)
        print()
    mean = f"{answers.cost(shop, found.criterion, found.cost)} on average"
    display.print_facts(
        {
            summaries.title(shop, found.criterion): mean,
            "based on": answers.assumptions_of(found).in_words(),
        }
    )


def _as_json(found: Explanation, jobs: list[int]) -> dict[str, Any]:
    shop, rows = found.schedule.instance, answers.json_rows(found.columns())
    return {
        "instance": shop.name,
        "unit": shop.unit,
        "criterion": found.criterion,
        "mean": found.cost,
        **answers.assumptions_of(found)._asdict(),
        "jobs": [rows[job] | {"parts": list(map(Part._asdict, found.parts(job)))} for job in jobs],
        "resources": answers.json_rows(found.resources()),
        "uncertain_tasks": answers.json_rows(found.uncertain_tasks()),
    }


def _print_job(found: Explanation, job: int) -> None:
    shop, parts = found.schedule.instance, found.parts(job)
    times = np.array([found.since[job], found.completions[job], found.done_by[job]])
    since, mean, safe = answers.moments(shop, times)
    if shop.start is not None:  # a beginning at midnight belongs to the new day
        since = wording.minutes(shop, times)[0]
    name, due = f"{answers.noun(shop).title()} {shop.job_name(job)}", answers.due_dates(shop)[job]
    if finished_jobs(found.schedule)[job]:
        print(display.printable(f"{name} is finished.") + "\n")
        return
    risk = f"is due {'at ' * (shop.start is None)}{due}, and is late in "
    risk += f"{wording.chance(found.late_probabilities[job])} of the scenarios"
    print(display.printable(f"{name} {risk if due else 'has no due date'}."))
    print(f"It is done at {mean} on average, and by {safe} in {SAFE_LEVEL:.0%} of the scenarios.")
    total = sum(part.time for part in parts)
    if parts:
        columns = {
            "part": [_PHRASES[part.kind].format(part.name) for part in parts],
            "time": [answers.amount(shop, part.time) for part in parts],
            "share": [wording.chance(part.time / total) for part in parts],
        }
        heading = (
            f"Its time from {since} until it is done, {answers.amount(shop, total)} on average"
        )
        answers.print_columns(heading, columns)
    print()


def _worst_first(found: Explanation) -> tuple[str, Integers, Integers]:
    """A headline, the open jobs from the worst on, and those of them that need explaining."""
    shop, is_open = found.schedule.instance, ~finished_jobs(found.schedule)
    noun, risks = answers.noun(shop), found.late_probabilities
    open_jobs = answers.counted(int(is_open.sum()), noun if shop.now is None else f"open {noun}")
    jobs = np.lexsort((-found.completions, -risks, -found.tardiness * shop.weights))
    jobs = jobs[is_open[jobs]]
    at_risk = jobs[risks[jobs] > AT_RISK]
    if len(at_risk):
        verb = "is" if len(at_risk) == 1 else "are"
        return f"{len(at_risk):,} of {open_jobs} {verb} at risk.", jobs, at_risk
    if len(jobs) == 0:
        return f"Every {noun} is finished.", jobs, jobs
    if np.isinf(shop.due_dates[jobs]).all():
        return f"No {noun} has a due date. Those that end last come first.", jobs, jobs
    return f"None of {open_jobs} is at risk.", jobs, jobs


def _print_jobs(found: Explanation, verbose: bool) -> None:
    shop, table = found.schedule.instance, found.columns()
    headline, jobs, notable = _worst_first(found)
    print(headline)
    lists_all = verbose or len(jobs) <= answers.MOST_ROWS
    listed = jobs if lists_all else notable[: answers.MOST_ROWS]
    if len(listed) == 0:
        return

    def amounts(values: Any) -> list[str]:
        return [answers.amount(shop, value) if value else "" for value in values[listed].tolist()]

    noun, due = answers.noun(shop), answers.due_dates(shop)
    longest = found._parts.longest_waits(shop)
    columns = {
        noun: [shop.job_name(job) for job in listed],
        "waits most for": [_subject(longest[job]) for job in listed],
        "risk": [wording.chance(found.late_probabilities[job]) * bool(due[job]) for job in listed],
        "mean tardiness": amounts(found.tardiness),
        "total": amounts(table["total"]),
    }
    columns |= {title: amounts(table[key]) for key, title in _TITLES.items()}
    since = "its release" if shop.now is None else "now or its release"
    heading = f"Where each {noun}'s time goes on average, from {since} until it is done"
    answers.print_columns(heading, columns, text_columns=2)
    more = f"--verbose lists all {len(jobs):,} {noun}s, and " * (len(listed) < len(jobs))
    print(f"\n{more}--job NAME shows the parts of one {noun} in full.")


def _subject(wait: Part | None) -> str:
    """What is waited for. A mere number does not say whether it is a machine or a component."""
    if wait is None:
        return ""
    return f"{wait.kind} {wait.name}" if wait.name.isdigit() else wait.name


def _whom(found: Explanation) -> str:
    """The jobs whose critical paths count under the criterion."""
    criterion, noun = criteria.BY_NAME[found.criterion], answers.noun(found.schedule.instance)
    if criterion.is_min_max:
        return f"the {'latest' if criterion.date == 'due' else 'last'} {noun}"
    return f"a late {noun}" if criterion.date == "due" else f"some {noun}"


def _print_resources(found: Explanation, verbose: bool) -> None:
    shop, table = found.schedule.instance, found.resources()
    rows = np.lexsort((-np.nan_to_num(table["load"]), -table["holds_up"], -table["late_waiting"]))
    rows = rows if verbose else rows[table["busy"][rows] > 0]
    if len(rows) == 0:
        return
    listed, noun = rows if verbose else rows[: answers.MOST_ROWS], answers.noun(shop)

    def amounts(key: str) -> list[str]:
        return [answers.amount(shop, time) if time else "" for time in table[key][listed].tolist()]

    kinds = [table["kind"][row] for row in listed]
    columns = {
        "name" if shop.crews else "machine": [table["name"][row] for row in listed],
        "kind": kinds if len(set(table["kind"])) > 1 else [""] * len(kinds),
        "load": ["" if np.isnan(load) else f"{load:.0%}" for load in table["load"][listed]],
        f"all {noun}s wait": amounts("waiting"),
        f"late {noun}s wait": amounts("late_waiting"),
        f"holds up {_whom(found)}": list(map(wording.chance, table["holds_up"][listed])),
    }
    what = "machines and crews" if shop.crews else "machines"
    answers.print_columns(f"The {what}", columns, text_columns=2)
    print(
        f"\nThe last column is the share of the scenarios in which that {noun}'s critical path "
        "waits for it, however briefly."
    )
    if len(listed) < len(rows):
        print(f"--verbose lists all {len(table['name']):,} {what}.")


def _print_tasks(found: Explanation) -> None:
    shop = found.schedule.instance
    table = {title: column[:_MOST_TASKS] for title, column in found.uncertain_tasks().items()}
    if not table["job"]:
        return
    bounds = zip(table["lower"], table["upper"], strict=True)
    unit = f" {shop.unit}" if shop.unit else ""
    noun = answers.noun(shop)
    columns = {
        noun: table["job"],
        "step": list(map(str, table.get("step_label", table["step"]))),
        "machine": table["machine"],
        "takes": [wording.about_range(*pair) + unit for pair in bounds],
        f"holds up {_whom(found)}": list(map(wording.chance, table["critical"])),
        "at stake": [answers.amount(shop, impact) for impact in table["impact"]],
    }
    answers.print_columns("The tasks whose uncertainty matters most", columns, text_columns=3)
    print(f"\nAt stake is the task's range, times the weight of the {noun}s that it holds up.")
