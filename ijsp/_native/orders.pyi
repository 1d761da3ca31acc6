from ijsp._model.types import Genes
from ijsp._native.shop import Shop

def to_sequences(shop: Shop, orders: Genes, repair: bool) -> Genes: ...
