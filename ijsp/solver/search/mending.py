"""Mending a warm start: small changes, each judged by the objective itself.

An earlier plan is good nearly everywhere, but its new jobs come last, and an outage may have made
other jobs late. A round of the search would melt the whole plan, and may have too little work to
make it as good again. So the costliest jobs are first put in anew, and a descent follows.
"""

import numpy as np

from ijsp._model.types import Genes
from ijsp._native import assignments
from ijsp._native.operators import uniforms
from ijsp.solver.search.budget import Period
from ijsp.solver.search.descent import descend
from ijsp.solver.search.state import Search

#: The mending's share of the search's whole budget.
SHARE = 0.15
#: The share of the mending in which jobs are put in anew.
_INSERTING_SHARE = 0.4
#: One step tries so many positions for one job.
_POSITIONS = 16


def mend(search: Search, period: Period) -> None:
    inserting, descending = period.split((_INSERTING_SHARE, 1 - _INSERTING_SHARE))
    while not search.is_over(inserting) and (job := _costly_job(search)) is not None:
        search.step(_reinserted(search, job), None, 0)
    descend(search, descending)


def _costly_job(search: Search) -> int | None:
    """A job that is drawn in proportion to its weighted lateness, or None if no job is late."""
    guide = search.objective.guide
    lateness = guide.completions(search.best)[:, 1] - guide.ticks.due_dates[:, 0]
    totals = np.cumsum(guide.ticks.weights * np.maximum(lateness, 0))
    if totals[-1] == 0:
        return None
    drawn = uniforms(1, search.seed())[0] * totals[-1]
    return min(int(np.searchsorted(totals, drawn, side="right")), len(totals) - 1)


def _reinserted(search: Search, job: int) -> Genes:
    """Copies of the best sequence, with the job's tasks evenly spread over a random stretch.

    The stretch ends no later than the job does now. The decoder chooses the job's machines.
    """
    is_own = assignments.jobs_of(search.best) == job
    others, last_position = search.best[~is_own], np.flatnonzero(is_own)[-1] + 1 - is_own.sum()
    draws = uniforms(2 * _POSITIONS, search.seed()).reshape(_POSITIONS, 2)
    ends = draws[:, 0] * last_position
    begins = draws[:, 1] ** 2 * ends
    steps = np.linspace(1, 0, is_own.sum())[::-1]
    positions = np.rint(begins[:, None] + steps * (ends - begins)[:, None]).astype(np.intp)
    rows = np.array([np.insert(others, own_positions, job) for own_positions in positions])
    search.shop.pin(rows)
    return rows
