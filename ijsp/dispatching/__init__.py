"""Schedules that are built one task at a time: by a priority rule, or by a learning agent.

The adapter for Gymnasium is in `ijsp.dispatching.gym`.

Attributes
----------
RULES
    The names of the built-in priority rules, for `run`. docs/dispatching.md defines each rule.
"""

from ijsp._model.choices import RULES
from ijsp.dispatching.environment import Environment
from ijsp.dispatching.features import Feature
from ijsp.dispatching.rules import run

__all__ = ["RULES", "Environment", "Feature", "run"]
