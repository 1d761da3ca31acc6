"""One schedule from a priority rule."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments
from ijsp._model.choices import ELIGIBLE, RULES, EligibleName, RuleName
from ijsp._model.types import Floats
from ijsp._native.rules import dispatch
from ijsp.dispatching.features import Feature, facts_of
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.schedule import Schedule

OwnRule: TypeAlias = Callable[[Floats], ArrayLike]


def run(
    instance: Instance, rule: RuleName | OwnRule = "mwkr", eligible: EligibleName = "active"
) -> Schedule:
    """The schedule that always appends the eligible task of the highest priority.

    Ties go to the lowest job. A task with alternatives takes the machine on which it ends first.

    Parameters
    ----------
    instance
        The shop.
    rule
        One of `RULES`, or a function. The function gets an array with a row for each eligible job,
        in the order of the jobs, and a column for each `Feature`. It returns a priority for each
        row. It is not called where only one job is eligible.
    eligible
        Which jobs may go next. ``"all"`` allows every unfinished job, ``"active"`` the jobs in
        Giffler and Thompson's conflict set, and ``"non_delay"`` the jobs that can start first. A
        job is never eligible while its next task has a predecessor in another job that is not yet
        appended.

    Examples
    --------
    >>> from ijsp.dispatching import Feature, run
    >>> shop = ijsp.Instance([[(0, 4, 6)], [(0, 1, 2)]], due_dates=[8, 2])
    >>> run(shop, "edd").sequence.tolist()
    [1, 0]
    >>> run(shop, lambda features: features[:, Feature.DURATION_UPPER]).sequence.tolist()
    [0, 1]
    """
    arguments.instance_of("instance", instance, Instance)
    eligible_number = ELIGIBLE.index(arguments.choice("eligible", eligible, ELIGIBLE))
    chooser: int | Callable[[Floats], int]
    if callable(rule):
        chooser = partial(_best_row, rule)
    else:
        chooser = RULES.index(arguments.choice("rule, unless it is a function,", rule, RULES))
    genes = np.empty(instance.num_tasks, dtype=np.int32)
    dispatch(facts_of(instance), chooser, eligible_number, genes)
    return Schedule._of_genes(instance, genes)


def _best_row(rule: OwnRule, features: Floats) -> int:
    count, returned = len(features), rule(features)
    try:
        priorities = np.asarray(returned)
    except ValueError:  # rows of unequal lengths
        priorities = np.asarray(None)
    if priorities.shape != (count,) or priorities.dtype.kind not in "biuf":
        is_array = isinstance(returned, np.ndarray)
        found = f"{priorities.dtype} of shape {priorities.shape}" if is_array else None
        raise InputError(
            f"the rule must return a number for each of its {count} rows of features, "
            f"not {found or arguments.shown(returned)}"
        )
    best = int(priorities.argmax())  # the first NaN, if there is one
    if priorities[best] != priorities[best]:
        row = zip(Feature, features[best], strict=True)
        listed = ", ".join(f"{feature.name}={arguments.plain(value)}" for feature, value in row)
        raise InputError(f"the rule gave the priority NaN to a task with {listed}")
    return best
