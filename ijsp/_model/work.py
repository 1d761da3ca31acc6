"""What a task's time is made of: (duration + setup + quantity · per_piece) / efficiency."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ijsp._model import rules, shifts
from ijsp._model.decimals import snapped
from ijsp._model.instance_data import InstanceData
from ijsp._model.types import Floats, Integers

PARTS = "duration", "setup", "per_piece"


class Work(NamedTuple):
    """It is kept beside a shop's data while the shop's tables are put together.

    The data's durations are the sums, in which a workday has 24 hours until `on_machines`.
    """

    #: Of those `PARTS` that are stated, per mode: the two bounds and the likeliest value.
    parts: Mapping[str, Floats]
    in_workdays: frozenset[str] = frozenset()
    has_peaks: bool = False  # whether likeliest durations are stated
    quantities: Floats | None = None  # per task, with NaN where it has none

    @classmethod
    def of(cls, data: InstanceData) -> "Work":
        """Of durations that have no parts."""
        peaks = data.durations.mean(axis=1) if data.peaks is None else data.peaks
        parts = {"duration": np.column_stack([data.durations, peaks])}
        return cls(parts, has_peaks=data.peaks is not None)

    def of_modes(self, modes: Integers) -> "Work":
        return self._replace(parts={name: times[modes] for name, times in self.parts.items()})

    def of_tasks(self, tasks: Integers) -> "Work":
        return self if self.quantities is None else self._replace(quantities=self.quantities[tasks])

    def _terms(self, quantities: Floats | float, workdays: Floats | float) -> dict[str, Floats]:
        """What each part adds to the time, given each mode's workday as a share of 24 hours."""
        terms = dict(self.parts)
        if "per_piece" in terms:
            terms["per_piece"] = snapped(terms["per_piece"] * quantities)
        return terms | {name: terms[name] * workdays for name in self.in_workdays}

    def _total(self, data: InstanceData, workdays: Floats | float = 1) -> Floats:
        quantities: Floats | float = 0
        if self.quantities is not None:
            quantities = data.features.per_mode(np.nan_to_num(self.quantities))[:, None]
        total, *others = self._terms(quantities, workdays).values()
        for term in others:
            total = rules.added(total, term)
        return total

    def summed(self, data: InstanceData) -> InstanceData:
        """The data with these durations. A missing quantity counts as 0."""
        total = self._total(data)
        if "per_piece" in self.parts:
            total = _without_noise(data, total)
        peaks = np.clip(total[:, 2], *total[:, :2].T) if self.has_peaks else None
        return data._replace(durations=total[:, :2], peaks=peaks)

    def on_machines(self, data: InstanceData, efficiencies: Floats | None) -> InstanceData:
        """The data with each machine's own workday and its efficiency in the durations.

        The durations are scaled and not summed again, since they may have got a spread.
        """
        if not self.in_workdays and efficiencies is None:
            return data
        machines = data.machines.astype(np.int64)
        peaks = np.full(len(machines), np.nan) if data.peaks is None else data.peaks
        times = np.column_stack([data.durations, peaks])
        if self.in_workdays:
            nominal = self._total(data)
            real = self._total(data, shifts.workday_shares(data)[machines, None])
            times *= np.divide(real, nominal, out=np.ones_like(real), where=nominal > 0)
        if efficiencies is not None:
            times /= efficiencies[machines, None]
        times = _without_noise(data, times)
        peaks = np.clip(times[:, 2], *times[:, :2].T)
        return data._replace(durations=times[:, :2], peaks=None if data.peaks is None else peaks)

    def shares(self, data: InstanceData, mode: int, quantity: float) -> dict[str, Floats]:
        """The share of each of the `PARTS` in one mode's bounds and in its likeliest time."""
        machine = int(data.machines[mode])
        workday = shifts.workday_shares(data)[machine] if self.in_workdays else 1
        terms = self.of_modes(np.array([mode]))._terms(quantity, workday)
        times = np.array([terms[name][0] if name in terms else np.zeros(3) for name in PARTS])
        total = times.sum(axis=0)
        return dict(zip(PARTS, times / np.where(total > 0, total, 1), strict=True))


def _without_noise(data: InstanceData, times: Floats) -> Floats:
    """A shop with dates keeps its times to the millisecond."""
    return snapped(times) if data.clock.start is None else data.clock.rounded(times)
