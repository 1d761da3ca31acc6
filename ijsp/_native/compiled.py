"""The one place where an instance becomes the kernels' shop."""

import weakref
from functools import cached_property

import numpy as np

from ijsp._model.instance_data import CheckedInstance
from ijsp._model.types import Genes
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
        return Shop(self.first_tasks, self.machines, *self.ticks)

    @cached_property
    def appender(self) -> Decoder:
        return Decoder(self.shop, False)

    def decoder(self, name: str) -> Decoder:
        """A new decoder, "insertion" or "append", on the vector path now in use."""
        return Decoder(self.shop, name == "insertion")

    def with_ticks(self, ticks: Ticks) -> "CompiledShop":
        """The same routes with other times."""
        return CompiledShop(self.first_tasks, self.machines, ticks)


# By identity, since hashing an instance reads all of it.
_of_instance: dict[int, CompiledShop] = {}


def compiled(instance: CheckedInstance) -> CompiledShop:
    """The instance as the kernels need it. It is made once, and lives as long as the instance."""
    if (found := _of_instance.get(id(instance))) is None:
        ticks = to_ticks(
            instance.durations, instance.release_dates, instance.due_dates, instance.weights
        )
        found = CompiledShop(instance.first_tasks, instance.machines, ticks)
        weakref.finalize(instance, _of_instance.pop, id(instance), None)
        found = _of_instance.setdefault(id(instance), found)
    return found
