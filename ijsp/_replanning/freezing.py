"""Which tasks of an earlier plan are frozen."""

import numpy as np
from numpy.typing import NDArray

from ijsp._model import arguments
from ijsp._model.dates import DateError
from ijsp._model.instance_data import named_task
from ijsp._model.types import Genes
from ijsp._native import assignments
from ijsp._replanning import matching
from ijsp.errors import InputError, notify
from ijsp.feasibility import successions
from ijsp.instance import Instance
from ijsp.schedule import Schedule

#: A start this near to the end of the frozen span, as a share of that time, is at the end.
_ROUNDING = 1e-12


def checked_span(instance: Instance, freeze: object) -> float:
    """`freeze` in the shop's unit."""
    try:
        length = instance._clock.length_of(freeze)
    except DateError:
        raise InputError(
            f"freeze is the time span {freeze}, but the shop has no dates; give a plain number"
        ) from None
    return arguments.real("freeze", freeze if length is None else length, 0)


def has_begun(instance: Instance) -> NDArray[np.bool_]:
    """Per task."""
    actuals = instance._features.actuals
    return np.zeros(instance.num_tasks, bool) if actuals is None else ~np.isnan(actuals[:, 0])


def frozen_tasks(old: Schedule, span: float) -> NDArray[np.bool_]:
    """Whether each task has yet to begin, and starts in the old plan within the span from now.

    The starts are those that the plan had when it was made. Where they are not known, they are
    those of its order in today's shop. A task is not frozen if its machine can no longer do it, or
    if it now has to wait for a task that is not frozen: it would keep its machine idle meanwhile.
    """
    instance, is_begun = old.instance, has_begun(old.instance)
    starts, has_lost_machine = matching.origin(old)
    end = (instance.now or 0) + span
    is_early = (starts < end - _ROUNDING * abs(end)) & ~is_begun
    if old._is_new is not None:
        is_early &= ~old._is_new
    is_frozen = is_early & ~has_lost_machine
    earlier, later = successions(instance).T
    while (is_held_up := is_frozen[later] & ~(is_frozen | is_begun)[earlier]).any():
        is_frozen[later[is_held_up]] = False
    if len(released := np.flatnonzero(is_early & ~is_frozen)):
        others = f" and {len(released) - 1} more" if len(released) > 1 else ""
        notify(
            f"not frozen: {named_task(instance._data, released[0])}{others}; such a task has lost "
            "its machine since the old plan, or now waits for a task that is not frozen"
        )
    return np.asarray(is_frozen)


def in_front(genes: Genes, tasks: NDArray[np.bool_]) -> Genes:
    """The sequence with these tasks first. They must include the earlier ones of their jobs."""
    return genes[np.argsort(~tasks[assignments.tasks_of(genes)], kind="stable")]
