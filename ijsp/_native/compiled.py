"""The one place where an instance becomes the kernels' shop."""

import weakref
from functools import cached_property

import numpy as np

from ijsp._model.criteria import TARDINESS, Criterion
from ijsp._model.instance_data import CheckedInstance
from ijsp._model.types import Floats, Genes
from ijsp._native import past, vendors
from ijsp._native.decoding import Decoder
from ijsp._native.neighbourhood import Neighbourhood
from ijsp._native.shop import Shop
from ijsp._native.tables import Tables, machines_in_use, tables
from ijsp._native.ticks import NEVER, Ticks, to_ticks


class CompiledShop:
    """Routes and exact times in the forms that the kernels take. Threads can share it."""

    def __init__(self, first_tasks: Genes, machines: Genes, ticks: Ticks) -> None:
        self.first_tasks, self.ticks, self.numbered = first_tasks, ticks, machines
        self.num_tasks, self.is_plain = int(first_tasks[-1]), not ticks.features.present
        in_use = machines_in_use(ticks, machines)
        self.machines: Genes = np.searchsorted(in_use, machines).astype(np.int32)

    @cached_property
    def shop(self) -> Shop:
        """For the decoders and the simulation. The paper's shop needs no table of modes."""
        return self._native(None if self.is_plain else self._tables)

    def with_modes(self, own_clocks: bool = True) -> Shop:
        """For the search, which reads every shop through a table of its modes."""
        if not own_clocks and self.has_downtime:
            on_the_wall_clock = np.full_like(self._tables.clock_of, -1)
            return self._native(self._tables._replace(clock_of=on_the_wall_clock))
        return self._with_modes

    @cached_property
    def _with_modes(self) -> Shop:
        return self._native(self._tables) if self.is_plain else self.shop

    @cached_property
    def _tables(self) -> Tables:
        return tables(self.ticks, self.numbered, self.num_tasks)

    def _native(self, more: Tables | None) -> Shop:
        routes = self.first_tasks, self.machines, self.real_machines
        return Shop(*routes, self.ticks, more, self.horizon)

    @property
    def real_machines(self) -> Genes:
        """Each mode's machine in the instance."""
        return self.numbered if self.ticks.real_machines is None else self.ticks.real_machines

    @cached_property
    def task_jobs(self) -> Genes:
        num_jobs = len(self.first_tasks) - 1
        return np.arange(num_jobs, dtype=np.int32).repeat(np.diff(self.first_tasks))

    @property
    def has_precedences(self) -> bool:
        return self.ticks.features.precedences is not None

    @property
    def has_crews(self) -> bool:
        return self.ticks.features.crews is not None

    @property
    def has_alternatives(self) -> bool:
        return self.ticks.features.first_modes is not None

    @property
    def has_setups(self) -> bool:
        return self.ticks.features.setup_times is not None

    @property
    def has_downtime(self) -> bool:
        return self.ticks.features.closed_periods is not None

    @cached_property
    def horizon(self) -> int:
        """No schedule ends later."""
        return int(self.ticks.features.horizon(self.ticks.durations, self.ticks.release_dates))

    @cached_property
    def appender(self) -> Decoder:
        return Decoder(self.shop, False)

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        return Neighbourhood(self.appender, self.with_modes(own_clocks=False), NEVER)

    def decoder(self, name: str) -> Decoder:
        """A new decoder, "insertion" or "append", on the vector path now in use."""
        return Decoder(self.shop, name == "insertion")

    def gap_filler(self) -> Decoder:
        """A decoder that never does worse than appending. With set-ups, insertion can."""
        return Decoder(self.shop, not self.has_setups)

    def pin(self, rows: Genes) -> None:
        """Puts valid rows in an order of placing, with the machines that appending chooses."""
        if self.has_alternatives or self.has_precedences:
            self.appender.cost_rows(rows, np.empty((len(rows), 2)), True)

    def costs(self, rows: Genes) -> Floats:
        """The pair of costs of each valid sequence's append decoding, in units of cost."""
        costs = np.empty((len(rows), 2))
        self.appender.cost_rows(rows, costs, False)
        return costs

    def completions(self, sequence: Genes) -> Floats:
        """The pair of ticks at which each job ends in a sequence's append decoding."""
        lasts, waits = self.first_tasks[1:] - 1, self.ticks.features.waits
        ends = np.rint(self.ticks.time_unit.ticks(self.appender.schedule(sequence)[2][lasts]))
        return ends if waits is None else ends + waits[lasts]

    def with_ticks(self, ticks: Ticks) -> "CompiledShop":
        """The same routes with other times."""
        return CompiledShop(self.first_tasks, self.numbered, ticks)


# By identity, since hashing an instance reads all of it.
_of_instance: dict[int, dict[Criterion, CompiledShop]] = {}


def compiled(instance: CheckedInstance, criterion: Criterion = TARDINESS) -> CompiledShop:
    """The instance as the kernels need it. It is made once, and lives as long as the instance."""
    if (shops := _of_instance.get(id(instance))) is None:
        machines, durations = instance._modes
        of_jobs = instance.release_dates, instance.due_dates, instance.weights
        ticks = to_ticks(durations, *of_jobs, instance._features)
        if instance._peaks is not None:
            ticks = ticks._replace(
                peaks=np.clip(ticks.time_unit.ticks(instance._peaks), *ticks.durations.T)
            )
        if instance._features.vendors is not None or instance._features.now is not None:
            ticks = ticks._replace(real_machines=machines)
        if instance._features.vendors is not None:
            machines, ticks = vendors.set_apart(instance.first_tasks, machines, ticks)
        if instance._features.now is not None:
            machines, ticks = past.set_apart(instance.first_tasks, machines, ticks)
        shops = {TARDINESS: CompiledShop(instance.first_tasks, machines, ticks)}
        weakref.finalize(instance, _of_instance.pop, id(instance), None)
        shops = _of_instance.setdefault(id(instance), shops)
    if criterion not in shops:
        shop = shops[TARDINESS]
        shops.setdefault(criterion, shop.with_ticks(shop.ticks.measuring(criterion)))
    return shops[criterion]
