from ijsp._model.types import Floats, Genes, Integers
from ijsp._native.decoding import Decoder
from ijsp._native.shop import Shop

BLOCK: int

def run(
    decoder: Decoder,
    due: Floats,
    sequence: Genes,
    seed: int,
    is_triangular: bool,
    first: int,
    costs: Floats,
) -> Integers: ...
def confine(costs: Floats, lower: float, upper: float) -> None: ...
def draw(shop: Shop, seed: int, is_triangular: bool, correlation: float, count: int) -> Floats: ...
