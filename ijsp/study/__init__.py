"""The experiments of the paper's Section 5, on any instances."""

from ijsp._model.choices import VARIANTS
from ijsp.study.consensus import borda_count, rank_variants
from ijsp.study.results import Study
from ijsp.study.runner import run
from ijsp.study.runs import Row
from ijsp.study.tables import Table
from ijsp.study.tuning import tune

__all__ = ["VARIANTS", "Row", "Study", "Table", "borda_count", "rank_variants", "run", "tune"]
