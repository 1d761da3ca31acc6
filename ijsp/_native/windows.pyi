from collections.abc import Mapping

from ijsp._model.types import Floats, Genes
from ijsp._native.shop import Shop

def anneal(
    shop: Shop,
    settings: Mapping[str, object],
    deadlines: Floats | None,
    limits: Mapping[str, float],
    rows: Genes,
    sweeps: int,
    hot: float,
    cold: float,
    seed: int,
    kicks: int = 0,
    prices: Floats | None = None,
) -> None: ...
