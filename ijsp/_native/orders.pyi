from ijsp._native.shop import Shop
from ijsp._types import Genes

def to_sequences(shop: Shop, orders: Genes, repair: bool) -> Genes: ...
