"""Lower bounds and proven optima, from the exact method."""

import math
from collections.abc import Mapping
from importlib.util import find_spec
from typing import NamedTuple

from ijsp._model import arguments
from ijsp._model.choices import CriterionName, RankingName
from ijsp._native import seeds
from ijsp.instance import Instance
from ijsp.solver.result import Result
from ijsp.solver.solve import solve
from ijsp.study.runs import uninterrupted

#: The time limit of a call that only finds out whether the exact method can begin.
_PROBE_SECONDS = 0.01
#: Equal midpoints of decimal bounds can differ by this share, from rounding.
_ROUNDING = 1e-14


class Bound(NamedTuple):
    """No schedule is below `value` in what the ranking compares first."""

    value: float
    #: Of the exact method. With "optimal", some schedule has that value.
    status: str


class Proofs(NamedTuple):
    """How the exact method is run on each instance of a study."""

    criterion: CriterionName
    ranking: RankingName
    seconds: float
    seed: int
    threads: int | None

    @classmethod
    def planned(
        cls,
        instances: Mapping[str, Instance],
        criterion: CriterionName,
        ranking: RankingName,
        seconds: float | None,
        seed: int,
        workers: int | None,
        dask: str | None,
    ) -> "Proofs | None":
        """None without `seconds`. A proof that would lack CP-SAT fails now, not after the runs."""
        if seconds is None:
            return None
        threads = None if workers == 1 and dask is None else 1
        proofs = cls(criterion, ranking, arguments.positive("bounds", seconds), seed, threads)
        if dask is None and find_spec("ortools") is None:
            # Only `solve` knows which shops and criteria need the extra, so it is asked.
            for instance in instances.values():
                proofs._solve(instance, seed, _PROBE_SECONDS)
        return proofs

    def bound(self, name: str, instance: Instance) -> tuple[str, Bound]:
        result = self._solve(instance, seeds.derive("bound", self.seed, name), self.seconds)
        assert result.lower_bound is not None
        return name, Bound(result.lower_bound, result.status)

    def _solve(self, instance: Instance, seed: int, seconds: float) -> Result:
        result = solve(
            instance,
            "exact",
            ranking=self.ranking,
            seed=seed,
            time_limit=seconds,
            threads=self.threads,
            criterion=self.criterion,
        )
        return uninterrupted(result)


def percent_above(value: float, reference: float) -> float:
    """The gap of a cost. Any cost above a reference of 0 has an infinite one."""
    if math.isclose(value, reference, rel_tol=_ROUNDING):
        return 0.0
    return 100 * (value - reference) / reference if reference else math.inf


def reaches(value: float, reference: float) -> bool:
    """Whether a cost is at most the reference, but for the rounding of a midpoint."""
    return value <= reference * (1 + _ROUNDING)
