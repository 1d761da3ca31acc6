"""Instances on which every run costs 0, and which therefore tell nothing apart."""

from collections.abc import Collection

from ijsp._model import criteria
from ijsp._model.choices import CriterionName


def remark(costless: Collection[str], instances: int, criterion: CriterionName) -> str:
    """What to say about those of so many `instances`; nothing if there are none."""
    if not costless:
        return ""
    chosen = criteria.BY_NAME[criterion]
    fact = f"Every cost is 0 under the criterion {criterion}"
    if len(costless) < instances:
        fact += f" on {', '.join(costless)}, so there is no winner there."
    else:
        fact += ", so there is no winner."
    if chosen.date != "due":
        return fact
    return (
        f"{fact} The due dates are missing or too loose: choose another criterion, such as "
        '--criterion makespan (in Python, criterion="makespan"), or tighter due dates.'
    )
