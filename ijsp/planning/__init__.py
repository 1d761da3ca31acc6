"""A planner's questions about a plan."""

from ijsp.planning.comparison import WhatIf, what_if
from ijsp.planning.explanation import Explanation, explain
from ijsp.planning.parts import Part

__all__ = [
    "Explanation",
    "Part",
    "WhatIf",
    "explain",
    "what_if",
]
