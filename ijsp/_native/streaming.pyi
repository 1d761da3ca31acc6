from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.decoding import Decoder
from ijsp._native.floor import Floor
from ijsp._native.shared_draws import SharedDraws
from ijsp._native.tracing import Tracer

class Stream:
    def __init__(
        self,
        decoder: Decoder,
        sequence: Genes,
        floor: Floor | None,
        costs: Floats,
        late: Integers,
        ends: Floats,
        second_decoder: Decoder | None,
        second_costs: Floats | None,
        tracer: Tracer | None = None,
        due_dates: Floats | None = None,
    ) -> None: ...
    def run_drawn(
        self,
        seed: int,
        is_triangular: bool,
        correlation: float,
        first: int,
        due: Floats,
        shared: SharedDraws | None = None,
    ) -> None: ...
    def run_given(self, durations: Floats, due: Floats) -> bool: ...
