"""Beginning a run from an earlier plan, and ending it near to that plan."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model.types import Genes
from ijsp._native.sequences import checked_sequence
from ijsp._replanning import matching
from ijsp._replanning.moves import Moves
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.solver.run import Run


def old_plan(
    instance: Instance, start: Schedule | ArrayLike | None
) -> tuple[Schedule | None, Genes | None]:
    """The warm start as a schedule of this instance, and as the sequence to begin with."""
    if start is None:
        return None, None
    if isinstance(start, Schedule) and start.instance is instance:
        return start, start._genes
    if isinstance(start, Schedule) and not _has_same_numbers(instance, start.instance):
        old = matching.carried_over(instance, matching.of_schedule(start, instance))
        return old, old._genes
    genes = start.sequence if isinstance(start, Schedule) else start
    old = Schedule(instance, genes := checked_sequence(instance, genes, "warm_start"))
    if isinstance(start, Schedule):
        matching.remember_starts(old, matching.starts_today(start, instance))
    says_all = instance._alternatives is None and instance._features.precedences is None
    return old, genes if says_all else old._genes


def _has_same_numbers(instance: Instance, other: Instance) -> bool:
    """Whether a sequence of one says all of a schedule of the other, and no name objects."""
    ours, theirs = (list(map(shop.job_name, range(shop.num_jobs))) for shop in (instance, other))
    is_alike = np.array_equal(instance.first_tasks, other.first_tasks)
    if set(ours).isdisjoint(theirs):
        return is_alike
    is_alike &= instance._step_names == other._step_names
    return is_alike and ours == theirs and instance._alternatives is None


def put_back(run: Run, old: Schedule, is_late: Callable[[], bool]) -> None:
    """Brings the best schedule as near to the old plan as it gets without costing more."""
    if run.best is None or run.status == "stopped":
        return
    key = run.key(run.best.sequence)
    if run.key(old._genes) > key:
        new = Schedule._of_genes(old.instance, run.best.sequence)
        old = Moves(old).undone(new, lambda genes: run.key(genes) <= key, is_late)
    if not np.array_equal(old._genes, run.best.sequence):
        run.best = None
        run.offer(run.key(old._genes), old._genes)
