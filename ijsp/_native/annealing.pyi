from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Genes
from ijsp._native.decoding import Decoder

class Annealer:
    @property
    def evaluations(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def at_floor(self) -> bool: ...
    def __init__(
        self,
        decoder: Decoder,
        ranking: Sequence[Sequence[float]],
        floor: tuple[float, float],
        job_move_work: int,
        sample: NDArray[np.float32] | None = None,
        tail: float = 1,
        slack: float = 0,
    ) -> None: ...
    def start(self, sequence: Genes, guide: tuple[float, float], seed: int) -> None: ...
    def run(self, work: int, hot: float, cold: float, job_share: float) -> None: ...
    def anneal_rows(
        self,
        rows: Genes,
        guides: Floats,
        seed: int,
        work: int,
        hot: float,
        cold: float,
        job_share: float,
    ) -> Floats: ...
    def measure(self, sequence: Genes) -> float: ...
    def best_found(self) -> tuple[tuple[float, float], Genes]: ...
    def where_now(self) -> tuple[float, Genes]: ...
