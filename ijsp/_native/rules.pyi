from collections.abc import Callable

from ijsp._model.types import Floats, Genes
from ijsp._native.features import ShopFacts

def dispatch(
    shop: ShopFacts, rule: int | Callable[[Floats], int], eligible: int, sequence: Genes
) -> None: ...
