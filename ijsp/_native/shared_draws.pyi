from ijsp._model.types import Genes
from ijsp._native.shop import Shop

class SharedDraws:
    def __init__(self, shop: Shop, keys: Genes) -> None: ...
