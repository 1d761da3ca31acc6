"""The arguments `freeze`, `first` and `steady` of `solve`."""

from collections.abc import Iterable
from typing import NamedTuple

from ijsp._model import arguments
from ijsp._model.completions import Completion, job_number
from ijsp._model.types import Genes
from ijsp._native.compiled import compiled
from ijsp._replanning import freezing
from ijsp._replanning.remainder import Remainder
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.solver.run import Run

#: Two costs that differ by no more than this share differ only by the rounding of times.
_ROUNDING = 1e-9


class Steering(NamedTuple):
    """The three arguments once they are checked."""

    #: In the shop's unit.
    frozen_span: float | None
    completions: list[Completion]
    tolerance: float | None

    @classmethod
    def of(
        cls, instance: Instance, has_old_plan: bool, freeze: object, first: object, steady: object
    ) -> "Steering":
        for name, value in ("freeze", freeze), ("steady", steady):
            if value is not None and not has_old_plan:
                raise InputError(f"{name} holds an earlier plan still, so it needs a warm start")
        is_list = isinstance(first, Iterable) and not isinstance(first, str | bytes)
        listed = first if isinstance(first, Iterable) and is_list else [first] * (first is not None)
        jobs = dict.fromkeys(job_number(instance, job, "first") for job in listed)
        return cls(
            None if freeze is None else freezing.checked_span(instance, freeze),
            list(map(Completion.of, jobs)),
            None if steady is None else arguments.real("steady", steady, 0),
        )

    @property
    def is_asked(self) -> bool:
        return self != (None, [], None)


def frozen_apart(
    instance: Instance, old: Schedule, start: Genes, span: float
) -> tuple[Instance, Schedule, Genes]:
    """The shop to search, with the old plan and the sequence to begin with in that shop."""
    is_frozen = freezing.frozen_tasks(old, span)
    if not is_frozen.any():
        return instance, old, start
    remainder = Remainder.of(instance, old._genes, is_frozen)
    part = remainder.part_of(old)
    return remainder, part, part._genes


def doubt_remainder(run: Run) -> None:
    """Withdraws a proof if the whole shop costs more than the remainder that it was made in."""
    if run.best is None or run.whole is run.instance:
        return
    sequence = run.in_whole(run.best.sequence[None])
    for criterion, cost in zip(run.criteria, run.best.costs, strict=True):
        shop = compiled(run.whole, criterion)
        true_cost = shop.ticks.cost_unit.value(shop.costs(sequence)[0])
        if (true_cost * (1 - _ROUNDING) > cost).any():
            run.withdraw_proof()
            if isinstance(criterion, Completion) and run.lower_bound is not None:
                run.lower_bound = run.least_main_value() if run.has_reached_main else None
