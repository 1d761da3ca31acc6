"""The orders at risk, with which the console begins for a shop with dates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ijsp._model.instance_data import dated
from ijsp._model.types import Floats, Integers
from ijsp._reporting import wording
from ijsp._reporting.orders import AT_RISK, finished_jobs
from ijsp.cli import display
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.simulation import SAFE_LEVEL, Simulation

#: A shop with no more open orders than this has all of them listed.
_MOST_ROWS = 25


class _Outlook(NamedTuple):
    """What is known of the orders. The arrays and the columns have an entry for each job."""

    headline: str
    is_at_risk: NDArray[np.bool_]
    risk: Floats
    completion: Floats
    columns: dict[str, list[str]]
    #: What holds for the orders that are not at risk.
    of_the_rest: str


def print_orders(schedule: Schedule, simulation: Simulation | None, verbose: bool) -> None:
    """A sentence, and a table that begins with the worst order. `verbose` lists every order."""
    instance, is_open = schedule.instance, ~finished_jobs(schedule)
    outlook = (
        _of_bounds(schedule, is_open)
        if simulation is None
        else _of_scenarios(schedule, simulation, is_open)
    )
    print(outlook.headline + _of_finished(schedule, ~is_open))

    jobs = _worst_first(instance, outlook, is_open)
    listed = jobs if verbose else jobs[is_open[jobs]]
    if not verbose and len(listed) > _MOST_ROWS:
        if dated(instance.due_dates[is_open]).any():
            listed = listed[outlook.is_at_risk[listed]]
        listed = listed[:_MOST_ROWS]
    columns = _of_the_shop(instance) | outlook.columns
    if verbose and simulation is not None and simulation.execution == "fixed":
        columns |= _bounds(schedule)
    if len(listed):
        # A column with nothing to say of these orders is left out.
        cells = {title: [texts[job] for job in listed] for title, texts in columns.items()}
        cells = {title: texts for title, texts in cells.items() if any(texts)}
        display.print_table(list(cells), zip(*cells.values(), strict=True))
    unlisted = np.setdiff1d(np.flatnonzero(is_open), listed)
    if len(unlisted):
        print(f"\n{_of_unlisted(instance, outlook, unlisted)} --verbose lists every order.")
    print()


def _orders(count: int, kind: str = "") -> str:
    return f"{count:,} {kind}order{'' if count == 1 else 's'}"


def _headline(instance: Instance, is_open: NDArray[np.bool_], parts: dict[str, int]) -> str:
    """`parts` counts the orders at risk by how late they are, in words that follow a number."""
    if not is_open.any():
        return "Every order is finished."
    if not dated(instance.due_dates[is_open]).any():
        return "No open order has a due date, so none can be late."
    at_risk, count = sum(parts.values()), int(is_open.sum())
    orders = _orders(count, "open ")
    if not at_risk:
        return "The open order is not at risk." if count == 1 else f"None of {orders} is at risk."
    kinds = ", and ".join(f"{number:,} {words}" for words, number in parts.items() if number)
    return f"{at_risk:,} of {orders} {'is' if at_risk == 1 else 'are'} at risk: {kinds}."


def _of_scenarios(
    schedule: Schedule, simulation: Simulation, is_open: NDArray[np.bool_]
) -> _Outlook:
    instance, risk = schedule.instance, simulation.late_probabilities
    is_at_risk = is_open & (risk > AT_RISK)
    probable = int((is_open & (risk > 0.5)).sum())
    parts = {"will probably be late": probable, "may be late": int(is_at_risk.sum()) - probable}
    median, has_due_date = simulation.completion_quantile(0.5), dated(instance.due_dates)
    lateness = median - instance.due_dates.mean(axis=1)
    columns = {
        "risk": np.where(has_due_date, list(map(wording.chance, risk)), "").tolist(),
        "likely done": wording.ends(instance, median),
        "late by": [
            wording.length(instance, time) if time > 0 and share > 0.5 else ""
            for time, share in zip(lateness, risk, strict=True)
        ],
        f"{SAFE_LEVEL:.0%} done by": wording.ends(
            instance, simulation.completion_quantile(SAFE_LEVEL)
        ),
    }
    rest = f"on time in at least {SAFE_LEVEL:.0%} of the scenarios"
    return _Outlook(_headline(instance, is_open, parts), is_at_risk, risk, median, columns, rest)


def _of_bounds(schedule: Schedule, is_open: NDArray[np.bool_]) -> _Outlook:
    instance, is_late = schedule.instance, schedule.job_tardiness > 0
    always, at_worst = is_late[is_open].sum(axis=0).tolist()
    parts = {"will be late": always, "may be late": at_worst - always}
    late_bounds = is_late.sum(axis=1)
    words = np.array(["no", "maybe", "yes"])[late_bounds]
    columns = {"late": np.where(dated(instance.due_dates), words, "").tolist(), **_bounds(schedule)}
    return _Outlook(
        _headline(instance, is_open, parts),
        is_open & is_late[:, 1],
        late_bounds / 2,
        schedule.job_completions[:, 1],
        columns,
        "on time even at worst",
    )


def _of_the_shop(instance: Instance) -> dict[str, list[str]]:
    columns = {"order": list(map(instance.job_name, range(instance.num_jobs)))}
    if (instance.weights != 1).any():
        columns["weight"] = list(map(wording.about, instance.weights))
    return columns | {"due": wording.due_dates(instance)}


def _bounds(schedule: Schedule) -> dict[str, list[str]]:
    earliest, latest = (wording.ends(schedule.instance, t) for t in schedule.job_completions.T)
    return {"done at best": earliest, "done at worst": latest}


def _worst_first(instance: Instance, outlook: _Outlook, is_open: NDArray[np.bool_]) -> Integers:
    """By risk, and then by lateness. Orders without a due date follow, the last to end first."""
    lateness = outlook.completion - instance.due_dates.mean(axis=1)
    return np.lexsort((-outlook.completion, -lateness, -outlook.risk, ~is_open))


def _of_finished(schedule: Schedule, is_finished: NDArray[np.bool_]) -> str:
    """Orders that were late count in the cost, although no plan can help them."""
    late = int((schedule.job_tardiness[is_finished, 1] > 0).sum())
    if not late:
        return ""
    return f" {_orders(late, 'finished ')} {'was' if late == 1 else 'were'} late."


def _of_unlisted(instance: Instance, outlook: _Outlook, jobs: Integers) -> str:
    at_risk = int(outlook.is_at_risk[jobs].sum())
    undated = int((~dated(instance.due_dates[jobs])).sum())
    counts = {
        "at risk": at_risk,
        outlook.of_the_rest: len(jobs) - at_risk - undated,
        "without a due date": undated,
    }
    kinds = ", ".join(f"{_orders(count)} {words}" for words, count in counts.items() if count)
    return f"Not listed: {kinds}."
