from ijsp._model.types import Genes
from ijsp._native.shop import Shop

class Floor:
    def __init__(self, shop: Shop, planned_modes: Genes, jobs_by_release: Genes) -> None: ...
