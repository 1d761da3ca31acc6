from typing import NamedTuple

from ijsp._model.types import Genes
from ijsp._native.shop import Shop

def dispatch(
    shop: Shop, rule: NamedTuple, typical_duration: float, jobs_by_release: Genes, sequence: Genes
) -> float: ...
