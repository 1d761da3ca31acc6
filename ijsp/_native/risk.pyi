import numpy as np
from numpy.typing import NDArray

from ijsp._model.types import Floats, Genes
from ijsp._native.shop import Shop

def measure(
    shop: Shop, blocks: NDArray[np.float32], count: int, tail: float, rows: Genes
) -> Floats: ...
