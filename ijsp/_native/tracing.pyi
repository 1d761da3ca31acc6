from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.floor import Floor

class Tracer:
    def __init__(
        self,
        floor: Floor,
        sequence: Genes,
        is_on_floor: bool,
        since: Floats,
        resources: Genes,
        task_sums: Floats,
        arc_sums: Floats,
        completion_sums: Floats,
        tardiness_sums: Floats,
        hold_ups: Integers,
    ) -> None: ...
