from ijsp._model.types import Floats
from ijsp._native.shop import Shop

class ShopFacts:
    def __init__(self, shop: Shop, due_dates: Floats, weights: Floats) -> None: ...
