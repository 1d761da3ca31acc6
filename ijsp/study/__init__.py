"""The experiments of the paper's Section 5, on any instances, and comparisons of any algorithms.

Attributes
----------
VARIANTS
    The names of the paper's five variants of the GA: ``"crisp"``, which works on the instance of
    midpoints, and one for each of the `RANKINGS`.
"""

from ijsp._model.choices import VARIANTS
from ijsp.study.comparison.budget import Budget
from ijsp.study.comparison.results import Comparison
from ijsp.study.comparison.runner import compare
from ijsp.study.comparison.runs import ComparisonRow
from ijsp.study.consensus import borda_count, rank_variants
from ijsp.study.results import Study
from ijsp.study.runner import run
from ijsp.study.runs import Row
from ijsp.study.tables import Table
from ijsp.study.tuning import tune

__all__ = [
    "VARIANTS",
    "Budget",
    "Comparison",
    "ComparisonRow",
    "Row",
    "Study",
    "Table",
    "borda_count",
    "compare",
    "rank_variants",
    "run",
    "tune",
]
