from ijsp._model.criteria import Criterion
from ijsp._model.types import Floats, Genes, Integers

class Shop:
    def __init__(
        self,
        first_task: Integers,
        machine: Integers,
        duration: Integers,
        release: Integers,
        due: Floats,
        weight: Floats,
        time_unit: tuple[int, int],
        cost_unit: tuple[int, int],
        criterion: Criterion,
        peak: Floats | None,
    ) -> None: ...
    def tasks_of(self, sequence: Genes) -> Genes | None: ...
