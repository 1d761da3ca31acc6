"""The one place where an instance becomes the kernels' shop."""

import weakref
from functools import cached_property

import numpy as np

from ijsp._model.criteria import TARDINESS, Criterion
from ijsp._model.instance_data import CheckedInstance
from ijsp._model.types import Floats, Genes
from ijsp._native.decoding import Decoder
from ijsp._native.shop import Shop
from ijsp._native.ticks import Ticks, to_ticks


class CompiledShop:
    """Routes and exact times in the forms that the kernels take. Threads can share it."""

    def __init__(self, first_tasks: Genes, machines: Genes, ticks: Ticks) -> None:
        self.first_tasks, self.ticks = first_tasks, ticks
        # Kernels spend memory on every machine, so they get only those in use.
        self.machines: Genes = (np.cumsum(np.bincount(machines) > 0, dtype=np.int32) - 1)[machines]

    @cached_property
    def shop(self) -> Shop:
        return Shop(self.first_tasks, self.machines, self.ticks)

    @cached_property
    def horizon(self) -> int:
        """No schedule ends later."""
        return int(self.ticks.durations[:, 1].sum() + self.ticks.release_dates.max())

    @cached_property
    def appender(self) -> Decoder:
        return Decoder(self.shop, False)

    def decoder(self, name: str) -> Decoder:
        """A new decoder, "insertion" or "append", on the vector path now in use."""
        return Decoder(self.shop, name == "insertion")

    def costs(self, rows: Genes) -> Floats:
        """The pair of costs of each valid sequence's append decoding, in units of cost."""
        costs = np.empty((len(rows), 2))
        self.appender.cost_rows(rows, costs, False)
        return costs

    def completions(self, sequence: Genes) -> Floats:
        """The pair of ticks at which each job ends in a sequence's append decoding."""
        ends = self.appender.schedule(sequence)[2][self.first_tasks[1:] - 1]
        return np.rint(self.ticks.time_unit.ticks(ends))

    def with_ticks(self, ticks: Ticks) -> "CompiledShop":
        """The same routes with other times."""
        return CompiledShop(self.first_tasks, self.machines, ticks)


# By identity, since hashing an instance reads all of it.
_of_instance: dict[int, dict[str, CompiledShop]] = {}


def compiled(instance: CheckedInstance, criterion: Criterion = TARDINESS) -> CompiledShop:
    """The instance as the kernels need it. It is made once, and lives as long as the instance."""
    if (shops := _of_instance.get(id(instance))) is None:
        ticks = to_ticks(
            instance.durations, instance.release_dates, instance.due_dates, instance.weights
        )
        if instance._peaks is not None:
            ticks = ticks._replace(
                peaks=np.clip(ticks.time_unit.ticks(instance._peaks), *ticks.durations.T)
            )
        shops = {TARDINESS.name: CompiledShop(instance.first_tasks, instance.machines, ticks)}
        weakref.finalize(instance, _of_instance.pop, id(instance), None)
        shops = _of_instance.setdefault(id(instance), shops)
    if criterion.name not in shops:
        shop = shops[TARDINESS.name]
        shops.setdefault(criterion.name, shop.with_ticks(shop.ticks.measuring(criterion)))
    return shops[criterion.name]
