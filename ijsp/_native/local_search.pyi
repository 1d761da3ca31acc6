from collections.abc import Callable

from ijsp._model.types import Floats, Genes
from ijsp._native.arcs import Arcs
from ijsp._native.decoding import Decoder
from ijsp._native.settings import Goal, Scale, Stage, Step
from ijsp._native.shop import Shop

class LocalSearch:
    def __init__(
        self,
        shop: Shop,
        gap_filler: Decoder,
        scale: Scale,
        arcs: Arcs | None,
        num_sinks: int,
        *,
        is_plain: bool,
        is_crisp: bool,
        most_lanes: int,
    ) -> None: ...
    @property
    def uses_lanes(self) -> bool: ...
    def unit_work(self, stage: Stage) -> float: ...
    def step_work(self, stage: Stage, stage_work: float) -> float: ...
    def costs(self, goal: Goal, rows: Genes) -> Floats: ...
    def improve(
        self, goal: Goal, rows: Genes, works: Floats, seed: int, is_late: Callable[[], bool]
    ) -> None: ...
    def take_step(
        self, goal: Goal, step: Step, current: Genes, prices: Floats, best: Genes, seed: int
    ) -> None: ...
