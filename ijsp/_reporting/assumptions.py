"""What a simulated date or risk rests on. Every output that gives one says so."""

from typing import NamedTuple

from ijsp._model.choices import DistributionName, ExecutionName
from ijsp.simulation import Simulation

PLANNED_SEQUENCE = "machines keep the planned sequence"
#: What a schedule's earliest and latest times rest on, in the manner of `Assumptions.in_words`.
OF_BOUNDS = f"any durations within their ranges; {PLANNED_SEQUENCE}"
_EXECUTIONS: dict[ExecutionName, str] = {
    "fixed": PLANNED_SEQUENCE,
    "floor": "a free machine takes the first planned task that can start",
}


class Assumptions(NamedTuple):
    """The arguments of `simulate` that a date depends on. The fields are also keys in JSON.

    The distribution and the correlation are None for the user's own scenarios.
    """

    scenarios: int
    execution: ExecutionName
    distribution: DistributionName | None
    correlation: float | None

    @classmethod
    def of(cls, simulation: Simulation) -> "Assumptions":
        return cls(
            len(simulation.costs),
            simulation.execution,
            simulation.distribution,
            simulation.correlation,
        )

    def in_words(self) -> str:
        """One line that can follow "based on"."""
        count = f"{self.scenarios:,} scenario{'' if self.scenarios == 1 else 's'}"
        if self.distribution is None:
            scenarios = f"{count} of your own"
        elif self.correlation:
            durations = f"{self.distribution} durations with correlation {self.correlation:g}"
            scenarios = f"{count} of {durations}"
        else:
            scenarios = f"{count} of independent, {self.distribution} durations"
        return f"{scenarios}; {_EXECUTIONS[self.execution]}"
