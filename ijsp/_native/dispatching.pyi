from collections.abc import Mapping

from ijsp._model.types import Genes
from ijsp._native.shop import Shop

def dispatch(shop: Shop, rule: Mapping[str, float], by_release: Genes, genes: Genes) -> None: ...
