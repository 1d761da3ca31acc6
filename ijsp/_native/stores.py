"""Scenarios in the kernels' layout, a part at a time."""

from ijsp._model.instance_data import CheckedInstance
from ijsp._model.scenarios import Drawn, Given, width
from ijsp._native.decoding import Decoder
from ijsp._native.executing import BLOCK, Store

#: A store has about this many values. More take memory, and with fewer a sequence is decoded for
#: too few scenarios at a time.
_VALUES = 1_000_000


def part_size(instance: CheckedInstance) -> int:
    return max(_VALUES // (width(instance) * BLOCK), 1) * BLOCK


def stored(decoder: Decoder, scenarios: Drawn | Given, part: slice) -> Store:
    store = Store(decoder, part.stop - part.start)
    if isinstance(scenarios, Drawn):
        store.draw(scenarios.seed, scenarios.is_triangular, scenarios.correlation, part.start)
    elif not store.copy(scenarios.durations[part], scenarios.due_dates[part]):
        scenarios.check_values()
    return store
