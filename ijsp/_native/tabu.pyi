from collections.abc import Mapping

from ijsp._model.types import Floats, Genes
from ijsp._native.shop import Shop

class Walker:
    def __init__(
        self,
        shop: Shop,
        settings: Mapping[str, object],
        deadlines: Floats | None,
        genes: Genes,
        seed: int,
    ) -> None: ...
    def advance(self, moves: int) -> bool: ...
    def store_best(self, genes: Genes) -> None: ...
