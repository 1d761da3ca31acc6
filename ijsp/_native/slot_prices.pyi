from ijsp._model.types import Genes, Integers

class SlotPrices:
    def __init__(
        self,
        first_task: Genes,
        machine: Genes,
        duration: Integers,
        release: Integers,
        date: Integers,
        weight: Integers,
        counts_jobs: bool,
        priced_slots: int,
        step: float,
    ) -> None: ...
    @property
    def iterations(self) -> int: ...
    @property
    def step(self) -> float: ...
    @property
    def bound(self) -> float: ...
    def climb(self, iterations: int) -> None: ...
