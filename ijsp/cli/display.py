"""What the commands print: results on standard output, progress on standard error."""

import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.progress import Progress, ProgressColumn
from rich.table import Table

from ijsp._model import criteria, shifts
from ijsp._model.choices import CriterionName
from ijsp._model.clock import EVERY_MACHINE, spelt
from ijsp._model.instance_data import dated, named_task
from ijsp._model.progress import time_left
from ijsp._reporting import wording
from ijsp._reporting.assumptions import Assumptions
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation
from ijsp.solver.result import Result

_MOST_JOBS, _MOST_LINES, _MOST_NAMES = 100, 20, 4
_LEVELS = 0.05, 0.5, 0.95
# Besides the control characters proper, those that break a line or turn its direction.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """The text on one line, with escapes in the place of what would steer a terminal."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def interval(bounds: Iterable[float]) -> str:
    return "[{:.12g}, {:.12g}]".format(*bounds)


def rounded(value: float) -> str:
    return f"{value:.1f}" if abs(value) >= 1000 else f"{value:.4g}"


def print_json(content: dict[str, Any]) -> None:
    finite = {k: None if isinstance(v, float) and math.isinf(v) else v for k, v in content.items()}
    print(json.dumps(finite, allow_nan=False))


def print_facts(facts: dict[str, str]) -> None:
    """A name with a line break continues the fact above it, and is not shown."""
    names = ["" if "\n" in name else name for name in facts]
    width = max(map(len, names))
    for name, value in zip(names, facts.values(), strict=True):
        print(f"{name:{width}}  {printable(value)}")


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(
            title, justify="left" if index < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(printable, row))
    print()
    width = None if sys.stdout.isatty() else 1000
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


@contextmanager
def progress(*columns: str | ProgressColumn) -> Iterator[Progress]:
    """A live line that shows only on a terminal, and leaves nothing behind."""
    console = Console(stderr=True)
    hidden = not sys.stderr.isatty()
    with Progress(
        *columns, console=console, transient=True, disable=hidden, refresh_per_second=5
    ) as bar:
        yield bar


def describe(instance: Instance) -> str:
    size = f"{instance.num_jobs} jobs, {instance.num_machines} machines, {instance.num_tasks} tasks"
    return f"{instance.name} ({size})"


def schedule_facts(
    schedule: Schedule, criterion: CriterionName, then: CriterionName | None = None
) -> dict[str, str]:
    """The costs that were asked for, the tardiness if there are due dates, and the makespan."""
    instance = schedule.instance
    facts = {"instance": describe(instance)} | state_facts(instance)
    usual = criteria.chosen(None, schedule.instance.due_dates).name, criteria.MAKESPAN.name
    for name in dict.fromkeys([criterion, then or criterion, *usual]):
        cost = schedule.cost(name)
        midpoint = f", midpoint {cost.midpoint:.12g}" * (name in (criterion, then))
        unit = f" {instance.unit}" * bool(instance.unit and name != "late_jobs")
        facts[criteria.BY_NAME[name].title] = interval(cost) + unit + midpoint
    if instance.start is not None:
        facts["all done"] = all_done(schedule)
    return facts


def all_done(schedule: Schedule) -> str:
    return wording.period(*wording.ends(schedule.instance, np.array(schedule.makespan)))


def state_facts(instance: Instance) -> dict[str, str]:
    facts = {}
    if instance.start is not None:
        facts["start"] = wording.minutes(instance, np.zeros(1))[0]
        facts |= _hours(instance) | _overtime(instance)
    if (actuals := instance._features.actuals) is not None:
        now = (
            f"{instance.now:.12g}"
            if instance.start is None
            else wording.minutes(instance, np.array([instance.now]))[0]
        )
        finished, running = np.isfinite(actuals[:, 1]).sum(), np.isinf(actuals[:, 1]).sum()
        facts["now"] = f"{now}; tasks finished: {finished}, running: {running}"
        facts |= _running(instance)
    return facts


def _running(instance: Instance) -> dict[str, str]:
    """A line for each running task, with the open time that it still needs."""
    data, lines = instance._data, []
    left, unit = time_left(data), f" {instance.unit}" if instance.unit else ""
    shown: Callable[[float], str] = "{:.6g}".format if instance.start is None else wording.about
    for task, bounds in list(left.items())[:_MOST_LINES]:
        machine = instance.machine_name(instance.machines[task])
        amount = " to ".join(dict.fromkeys(shown(max(bound, 0)) for bound in bounds))
        overdue = f", {shown(-bounds[1])}{unit} past its longest duration" if bounds[1] < 0 else ""
        lines.append(f"{named_task(data, task)} on {machine}: {amount}{unit} left{overdue}")
    return under_one_title("running", lines, len(left))


def _hours(instance: Instance) -> dict[str, str]:
    """A line for each weekly pattern. The pattern of the most machines comes first."""
    patterns = sorted(shifts.spelt_hours(instance._data).items(), key=lambda item: -len(item[1]))
    if len(patterns) == 1:
        return {"hours": patterns[0][0]}
    lines = []
    for text, machines in patterns[:_MOST_LINES]:
        names = ", ".join(map(instance.machine_name, machines[:_MOST_NAMES]))
        more = len(machines) - _MOST_NAMES
        lines.append(f"{text} on {names}" + (f" and {more} more" if more > 0 else ""))
    return under_one_title("hours", lines, len(patterns))


def _overtime(instance: Instance) -> dict[str, str]:
    periods, lines = instance._clock.overtime, []
    for machine, begin, end in periods[:_MOST_LINES]:
        until = f"{end:%H:%M}" if end.date() == begin.date() else f"{end:%a %Y-%m-%d %H:%M}"
        where = "all machines" if machine == EVERY_MACHINE else instance.machine_name(machine)
        lines.append(f"{begin:%a %Y-%m-%d %H:%M} to {until} on {where}")
    return under_one_title("overtime", lines, len(periods))


def under_one_title(title: str, lines: list[str], count: int) -> dict[str, str]:
    """Facts of which only the first shows its name. The lines are the first of `count`."""
    if count > len(lines):
        lines = [*lines, f"and {count - len(lines)} more"]
    return {f"{title}\n{index}" if index else title: line for index, line in enumerate(lines)}


def longer_search(result: Result) -> str:
    """For a search that ended without a proof: that more effort may gain, and how to ask for it."""
    if result.status == "evaluation_limit":
        flag = f"--max-evaluations {_about_ten_times(result.evaluations)}"
    else:
        flag = f"--time-limit {_about_ten_times(max(result.runtime, 1))} (seconds)"
    return f"not proven the best; a longer search may find a better schedule: try {flag}"


def _about_ten_times(effort: float) -> int:
    """With one significant digit."""
    return int(float(f"{10 * effort:.0e}"))


def new_tasks(result: Result) -> str:
    """The end of the line about the warm start, if the shop has gained tasks since."""
    is_new = None if result.warm_start is None else result.warm_start._is_new
    return "" if is_new is None or not is_new.any() else f"; new tasks behind it: {is_new.sum()}"


def replanning_facts(result: Result) -> dict[str, str]:
    old, title = result.warm_start, criteria.BY_NAME[result.criterion].title
    assert old is not None
    cost, behind = old.cost(result.criterion), new_tasks(result)
    return {
        "old order": f"would now have the {title} {interval(cost)}{behind}",
        "new plan": f"has {interval(result.cost)}; tasks moved: {result.moved}",
    }


def fuzzy_facts(result: Result) -> dict[str, str]:
    triangle = "({:.12g}, {:.12g}, {:.12g})".format(*result.schedule.fuzzy_cost(result.criterion))
    return {"fuzzy cost": f"{triangle}, expected value {result.predicted:.12g}"}


def simulation_facts(simulation: Simulation) -> dict[str, str]:
    levels = zip(_LEVELS, simulation.quantile(_LEVELS), strict=True)
    quantiles = ", ".join(f"{level:.0%} {rounded(value)}" for level, value in levels)
    title = criteria.BY_NAME[simulation.criterion].title
    one_sided = f"{simulation.epsilon:.4g} over {len(simulation.costs)} scenarios"
    facts = {
        "predicted": f"{simulation.predicted:.8g}" + f" ({title})" * (title != "tardiness"),
        "epsilon ε": f"{one_sided}; two-sided {simulation.two_sided_epsilon:.4g}",
        "executed": f"mean {rounded(simulation.mean)}; quantiles {quantiles}",
    }
    if simulation.execution != "fixed" or simulation.correlation:
        facts["based on"] = Assumptions.of(simulation).in_words()
    return facts


def print_jobs(schedule: Schedule, simulation: Simulation | None = None) -> None:
    """The first jobs with their exact figures, for a shop without dates."""
    instance = schedule.instance
    jobs = range(min(instance.num_jobs, _MOST_JOBS))
    intervals = {
        "due": instance.due_dates,
        "completion": schedule.job_completions,
        "tardiness": schedule.job_tardiness,
    }
    columns = {"job": [instance.job_name(job) for job in jobs]}
    shares, summed = instance.weights[:, None] * intervals["tardiness"], "tardiness"
    if (instance.weights != 1).any():
        columns["weight"] = [f"{instance.weights[job]:.12g}" for job in jobs]
        intervals[summed := "× weight"] = shares
    columns |= {name: list(map(interval, pairs[jobs])) for name, pairs in intervals.items()}
    is_dated = dated(instance.due_dates)
    columns["due"] = [due if is_dated[job] else "none" for job, due in enumerate(columns["due"])]
    if simulation is not None:
        columns["late"] = [f"{simulation.late_probabilities[job]:.1%}" for job in jobs]
    sums = [("total", interval(schedule.tardiness))]
    if hidden := instance.num_jobs - len(jobs):
        sums.insert(0, (f"{hidden} more", interval(shares[len(jobs) :].sum(axis=0))))
    if not is_dated.any():
        columns = {
            name: columns[name] for name in ("job", "weight", "completion") if name in columns
        }
        sums.pop()
    for label, value in sums:
        for title, cells in columns.items():
            cells.append({"job": label, summed: value}.get(title, ""))
    print_table(list(columns), zip(*columns.values(), strict=True))
    if hidden:
        print("--json lists all the jobs")


def as_json(
    schedule: Schedule, criterion: CriterionName, simulation: Simulation | None = None
) -> dict[str, Any]:
    instance = schedule.instance
    jobs = {
        "name": list(map(instance.job_name, range(instance.num_jobs))),
        "due_date": [None if math.isinf(due[0]) else due for due in instance.due_dates.tolist()],
        "completion": schedule.job_completions.tolist(),
        "tardiness": schedule.job_tardiness.tolist(),
    }
    content = {
        "instance": instance.name,
        "criterion": criterion,
        "cost": schedule.cost(criterion),
        "fuzzy_cost": schedule.fuzzy_cost(criterion),
        "tardiness": schedule.tardiness,
        "makespan": schedule.makespan,
        "sequence": schedule.sequence.tolist(),
        "machines": schedule.machines.tolist(),
    }
    if simulation is not None:
        jobs["late_probability"] = simulation.late_probabilities.tolist()
        content |= {
            "predicted": simulation.predicted,
            "epsilon": simulation.epsilon,
            "two_sided_epsilon": simulation.two_sided_epsilon,
            **Assumptions.of(simulation)._asdict(),
            "executed_mean": simulation.mean,
            "executed_quantiles": {str(level): simulation.quantile(level) for level in _LEVELS},
        }
    if instance.start is not None:
        content |= {"start": instance.start.isoformat(" "), "unit": instance.unit}
        jobs["completion_dates"] = spelt(instance.dates(schedule.job_completions)).tolist()
        if simulation is not None:
            jobs["done_95"] = wording.minutes(instance, simulation.completion_quantile(SAFE_LEVEL))
    rows = zip(*jobs.values(), strict=True)
    return content | {"jobs": [dict(zip(jobs, row, strict=True)) for row in rows]}
