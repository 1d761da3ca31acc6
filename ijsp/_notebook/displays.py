"""The three displays."""

from ijsp._model import criteria, loads
from ijsp._model.choices import CriterionName
from ijsp._model.instance_data import dated
from ijsp._notebook import markup
from ijsp._notebook.chart import chart
from ijsp._notebook.markup import counted, interval, label, number, period
from ijsp._notebook.subjects import Outcome, Plan, Shop

#: Of an instance's table: the jobs, the tasks of a job, and the alternatives of a task.
_MOST_JOBS, _MOST_STEPS, _MOST_ALTERNATIVES = 10, 10, 3
_MOST_CREWS = 10
#: Of a list of vendors, or of the jobs that one job waits for.
_MOST_NAMES = 5


def of_instance(shop: Shop) -> str:
    """The first jobs, each with its dates, its weight and its route."""
    jobs, is_dated = range(min(shop.num_jobs, _MOST_JOBS)), dated(shop.due_dates)
    columns = {"job": [label(shop.job_name(job)) for job in jobs]}
    if shop.release_dates.any():
        columns["release"] = [period(shop, shop.release_dates[[job, job]]) for job in jobs]
    if is_dated.any():
        columns["due"] = [period(shop, shop.due_dates[j]) if is_dated[j] else "none" for j in jobs]
    if (shop.weights != 1).any():
        columns["weight"] = [number(shop.weights[job]) for job in jobs]
    unit = f" in {shop.unit}" if shop.unit else ""
    columns[f"machines and durations{unit}"] = [_route(shop, job) for job in jobs]
    if shop._features.precedences is not None:
        columns["waits for"] = [_awaited(shop, job) for job in jobs]

    parts = [markup.table(zip(*columns.values(), strict=True), columns)]
    if hidden := shop.num_jobs - len(jobs):
        parts.append(markup.note(f"… and {counted(hidden, 'more job')}."))
    if shop._features.crew_names:
        parts += _crews(shop, unit)
    if (vendors := shop._features.vendors) is not None:
        names = _first_few([shop.machine_name(machine) for machine in vendors.tolist()])
        parts.append(markup.note(f"Vendors, which have no queue: {names}."))
    if features := shop._features.present:
        parts.append(markup.note(f"The shop has {', '.join(features)}."))
    return markup.display("Instance", shop, *parts)


def _first_few(names: list[str]) -> str:
    hidden = len(names) - _MOST_NAMES
    return ", ".join(map(label, names[:_MOST_NAMES])) + f" and {hidden:,} more" * (hidden > 0)


def _awaited(shop: Shop, job: int) -> str:
    """The other jobs with a task that one of this job's tasks must follow."""
    earlier, later = shop.task_jobs[shop._features.precedences].T
    return _first_few(list(map(shop.job_name, sorted(set(earlier[later == job].tolist())))))


def _crews(shop: Shop, unit: str) -> list[str]:
    """The first crews, each with its size and the work ahead of it."""
    names, sizes = shop._features.crew_names, shop._features.crew_sizes
    assert sizes is not None
    load = loads.of_crews(shop._data)
    rows = [
        (label(name), f"{sizes[crew]:,}", f"{load.tasks[crew]:,}", interval(load.total[crew]))
        for crew, name in enumerate(names[:_MOST_CREWS])
    ]
    parts = [markup.table(rows, ("crew", "members", "tasks", f"load{unit}"))]
    if hidden := len(names) - len(rows):
        parts.append(markup.note(f"… and {counted(hidden, 'more crew')}."))
    return parts


def _route(shop: Shop, job: int) -> str:
    tasks = range(*shop.first_tasks[job : job + 2])
    steps = [_task(shop, task) for task in tasks[:_MOST_STEPS]]
    if hidden := len(tasks) - len(steps):
        steps.append(counted(hidden, "more task"))
    return " → ".join(steps)


def _task(shop: Shop, task: int) -> str:
    """Each of its machines, with an interval or a triangle (lower, likeliest, upper)."""
    firsts = shop._features.first_modes
    modes = range(task, task + 1) if firsts is None else range(*firsts[task : task + 2])
    texts = []
    for mode in modes[:_MOST_ALTERNATIVES]:
        lower, upper = shop._modes.durations[mode]
        duration = interval((lower, upper))
        if shop._peaks is not None and lower < upper:
            duration = f"({number(lower)}, {number(shop._peaks[mode])}, {number(upper)})"
        machine = label(shop.machine_name(shop._modes.machines[mode]))
        texts.append(f"<b>{machine}</b>: {duration}".replace(" ", "\xa0"))
    if hidden := len(modes) - len(texts):
        texts.append(f"{hidden:,} more")
    return " or ".join(texts)


def of_schedule(plan: Plan) -> str:
    facts = markup.table(_costs(plan).items())
    return markup.display("Schedule", plan.instance, facts, chart(plan))


def of_result(outcome: Outcome) -> str:
    plan, status = outcome.schedule, str(outcome.status)
    if outcome.lower_bound and outcome.gap:  # a bound of 0 says nothing, and a gap of 0 no more
        status += f"; lower bound {number(outcome.lower_bound)}, gap {outcome.gap:.1%}"
    facts = _costs(plan, outcome.criterion) | {
        "predicted": f"{outcome.predicted:.8g}",
        "status": status,
        "search": f"{counted(outcome.evaluations, 'evaluation')} in {outcome.runtime:.2f} s",
    }
    if outcome.moved is not None:
        facts["moved"] = f"{counted(outcome.moved, 'task')} of the warm start"
    return markup.display("Result", plan.instance, markup.table(facts.items()), chart(plan))


def _costs(plan: Plan, *wanted: CriterionName) -> dict[str, str]:
    """Those criteria, the tardiness if there are due dates, and the makespan."""
    shop, costs = plan.instance, {}
    usual = criteria.chosen(None, shop.due_dates), criteria.MAKESPAN
    for criterion in dict.fromkeys([*(criteria.BY_NAME[name] for name in wanted), *usual]):
        unit = f" {shop.unit}" if shop.unit and not criterion.counts_jobs else ""
        costs[criterion.title] = interval(plan.cost(criterion.name)) + unit
    if shop.start is not None:
        costs["all done"] = period(shop, plan.cost("makespan"))
    return costs
