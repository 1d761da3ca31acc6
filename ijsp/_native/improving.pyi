from collections.abc import Mapping

from ijsp._model.types import Floats, Genes
from ijsp._native.decoding import Decoder
from ijsp._native.shop import Shop

class Improver:
    def __init__(
        self,
        decoder: Decoder,
        inserter: Decoder,
        guide: Shop,
        settings: Mapping[str, object],
        limits: Mapping[str, float],
        recipe: Mapping[str, object],
    ) -> None: ...
    def improve(
        self, rows: Genes, evaluations: int, ranking: int, seed: int, costs: Floats
    ) -> int: ...
