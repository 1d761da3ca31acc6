"""A planner's questions: why a job is late, what can be promised, and what a change costs."""

from ijsp.planning.comparison import WhatIf, what_if
from ijsp.planning.explanation import Explanation, explain
from ijsp.planning.parts import Part
from ijsp.planning.promises import Promise, promise

__all__ = [
    "Explanation",
    "Part",
    "Promise",
    "WhatIf",
    "explain",
    "promise",
    "what_if",
]
