"""Checking task times against an instance. Only the calendars are shared with the decoders.

`checks` has the entry points and each task's own rules, `turns` the rules of jobs and machines, and
`crews` those of crews. `placing` finds the order of placing for times that come without one.
"""

from ijsp.feasibility.checks import check_execution, check_in_order, check_times
from ijsp.feasibility.placing import placing_order
from ijsp.feasibility.timing import describe_task, successions

__all__ = [
    "check_execution",
    "check_in_order",
    "check_times",
    "describe_task",
    "placing_order",
    "successions",
]
