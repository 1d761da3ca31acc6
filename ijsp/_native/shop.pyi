from ijsp._model.types import Genes, Integers
from ijsp._native.tables import Tables
from ijsp._native.ticks import Ticks

JOB_BITS: int

class Shop:
    def __init__(
        self,
        first_task: Integers,
        machine: Integers,
        number: Integers,
        ticks: Ticks,
        tables: Tables | None,
        horizon: int,
    ) -> None: ...
    def tasks_of(self, sequence: Genes) -> Genes | None: ...
