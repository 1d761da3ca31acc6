from collections.abc import Sequence

from ijsp._model.types import Floats, Genes
from ijsp._native.decoding import Decoder
from ijsp._native.local_search import LocalSearch
from ijsp._native.settings import Goal, PerStage

class Improver:
    def __init__(
        self,
        decoder: Decoder,
        search: LocalSearch,
        goals: Sequence[Goal],
        stage_shares: PerStage,
        decoding_work: float,
    ) -> None: ...
    def improve(
        self, rows: Genes, evaluations: int, ranking: int, seed: int, costs: Floats
    ) -> int: ...
