from collections.abc import Mapping

from ijsp._model.types import Floats, Genes
from ijsp._native.shop import Shop

def costs(shop: Shop, settings: Mapping[str, object], rows: Genes) -> Floats: ...
def anneal(
    shop: Shop,
    settings: Mapping[str, object],
    deadlines: Floats | None,
    rows: Genes,
    sweeps: int,
    hot: float,
    cold: float,
    seed: int,
    current: Genes | None = None,
    prices: Floats | None = None,
) -> None: ...
