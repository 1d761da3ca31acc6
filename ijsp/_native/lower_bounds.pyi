from ijsp._model.types import Floats, Integers
from ijsp._native.shop import Shop

def cost_of(shop: Shop, completions: Floats) -> tuple[float, float]: ...
def least_lateness(
    shop: Shop, heads: Integers, work: Integers, tails: Integers, dates: Floats
) -> float: ...
