"""As much of an instance, a schedule and a result as is shown. Their classes are layers above."""

import datetime
from typing import Protocol

from numpy.typing import ArrayLike

from ijsp._model.choices import CriterionName, Status
from ijsp._model.clock import Dates
from ijsp._model.instance_data import CheckedInstance
from ijsp._model.types import Floats, Genes


class Shop(CheckedInstance, Protocol):
    name: str

    @property
    def num_machines(self) -> int: ...
    @property
    def task_jobs(self) -> Genes: ...
    @property
    def start(self) -> datetime.datetime | None: ...
    @property
    def unit(self) -> str | None: ...
    def dates(self, times: ArrayLike) -> Dates: ...


class Plan(Protocol):
    starts: Floats
    ends: Floats

    @property
    def instance(self) -> Shop: ...
    @property
    def machines(self) -> Genes: ...
    def cost(self, criterion: CriterionName | None = None) -> tuple[float, float]: ...


class Outcome(Protocol):
    @property
    def schedule(self) -> Plan: ...
    @property
    def criterion(self) -> CriterionName: ...
    @property
    def predicted(self) -> float: ...
    @property
    def status(self) -> Status: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def runtime(self) -> float: ...
    @property
    def lower_bound(self) -> float | None: ...
    @property
    def gap(self) -> float | None: ...
    @property
    def moved(self) -> int | None: ...
