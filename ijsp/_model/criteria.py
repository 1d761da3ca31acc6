"""What a schedule costs. Each criterion charges the jobs for ending after some date."""

from typing import Literal, NamedTuple

import numpy as np

from ijsp._model import arguments
from ijsp._model.choices import CRITERIA, CriterionName
from ijsp._model.types import Floats


class Criterion(NamedTuple):
    """ext/simd/criterion.h applies these fields."""

    name: CriterionName
    #: As it stands in a sentence, or on an axis.
    title: str
    #: The date after which a job is charged.
    date: Literal["due", "release", "zero"]
    is_weighted: bool = True
    #: Whether a job past its date is charged once, and not per unit of time.
    counts_jobs: bool = False
    #: Whether it is a min-max criterion: the largest of the jobs' charges, and not their sum.
    is_min_max: bool = False


TARDINESS = Criterion("tardiness", "tardiness", "due")
MAKESPAN = Criterion("makespan", "makespan", "zero", is_weighted=False, is_min_max=True)
BY_NAME = {
    criterion.name: criterion
    for criterion in (
        TARDINESS,
        MAKESPAN,
        Criterion("max_tardiness", "maximum tardiness", "due", is_min_max=True),
        Criterion("late_jobs", "late jobs", "due", counts_jobs=True),
        Criterion("flow_time", "flow time", "release"),
    )
}


def chosen(name: object, due_dates: Floats, argument: str = "criterion") -> Criterion:
    """The named one. None is the tardiness if any job has a due date, and else the makespan."""
    if name is None:
        # Mostly the first job settles it, which spares a small call two array operations.
        has_due_date = due_dates[0, 0] < np.inf or np.isfinite(due_dates[:, 0]).any()
        return TARDINESS if has_due_date else MAKESPAN
    return BY_NAME[arguments.choice(argument, name, CRITERIA)]
