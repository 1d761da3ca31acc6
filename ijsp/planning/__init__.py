"""A planner's questions about a plan."""

from ijsp.planning.explanation import Explanation, explain
from ijsp.planning.parts import Part

__all__ = [
    "Explanation",
    "Part",
    "explain",
]
