"""What defines a study of the paper's variants, and how its folder stores that."""

from typing import Any, NamedTuple

import numpy as np

from ijsp._model import arguments
from ijsp._model.choices import CRITERIA, VARIANTS, CriterionName
from ijsp._model.criteria import TARDINESS
from ijsp._model.instance_data import dated
from ijsp._storage import documents
from ijsp._version import __version__
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.solver.genetic.setup import GeneticSetup
from ijsp.study.folder import Folder, Journal, RunKey, digest, listed_instances
from ijsp.study.runs import Case, Row, cases_of


class Design(NamedTuple):
    """All that decides a study's results."""

    instances: dict[str, Instance]
    setups: dict[str, GeneticSetup]
    runs: int
    seed: int
    scenarios: int
    sensitivity: bool
    bounds: float | None
    criterion: CriterionName

    def checked(self) -> "Design":
        return self._replace(
            runs=arguments.whole("runs", self.runs, 1, 10**6),
            seed=arguments.seed(self.seed),
            scenarios=arguments.whole("scenarios", self.scenarios, 1, 10**8),
            sensitivity=bool(self.sensitivity),
            bounds=None if self.bounds is None else arguments.positive("bounds", self.bounds),
            criterion=arguments.choice("criterion", self.criterion, CRITERIA),
        )

    def cases(self) -> list[Case]:
        named = self.instances.items()
        return [
            case for item in named for case in cases_of(*item, self.criterion, self.sensitivity)
        ]

    def keys(self) -> list[RunKey]:
        names = [case.name for case in self.cases()]
        return [(name, v, run) for name in names for v in VARIANTS for run in range(self.runs)]

    def journal(self, folder: Folder) -> Journal[Row]:
        return Journal(folder, Row, self.keys(), self.instances.values())

    def manifest(self, as_typed: bool = False) -> dict[str, Any]:
        instances = listed_instances(self.instances, as_typed)
        setups = [setup._stored() for setup in self.setups.values()]
        return self._asdict() | {"instances": instances, "setups": setups}

    def document(self) -> str:
        """Version 1 has no criterion, and is always of the tardiness in the paper's shop."""
        content = {"ijsp": __version__, **self.manifest()}
        is_plain = not any(shop._features.present for shop in self.instances.values())
        if content["criterion"] == TARDINESS.name and is_plain:
            del content["criterion"]
        return documents.render("study", content, 2 if "criterion" in content else 1)

    def claim(self, folder: Folder) -> None:
        """Makes the folder this study's, or makes sure that it is already."""
        if folder.is_begun():
            stored, wanted = _stored_manifest(folder), self.manifest()
            if stored["instances"] != wanted["instances"]:
                wanted = self.manifest(as_typed=True)
            folder.check_same(stored, wanted)
        folder.begin(self.document(), self.instances)

    @classmethod
    def read(cls, folder: Folder) -> "Design":
        stored = _stored_manifest(folder)
        with folder.blaming_manifest():
            try:
                setups = {s["variant"]: GeneticSetup().replace(**s) for s in stored["setups"]}
            except (TypeError, KeyError):
                raise InputError('"setups" is damaged') from None
            design = cls({}, setups, *(stored[key] for key in cls._fields[2:])).checked()
        return design._replace(instances=folder.read_instances(stored["instances"]))


def _stored_manifest(folder: Folder) -> dict[str, Any]:
    return folder.read_manifest("study", Design._fields, {"criterion": TARDINESS.name})


def as_begun(folder: Folder, instances: dict[str, Instance]) -> dict[str, Instance]:
    """The instances to resume with. Release 1.1 read a missing due date as a far one."""
    lacking = [name for name, shop in instances.items() if not dated(shop.due_dates).all()]
    if not lacking or not folder.is_begun() or _stored_manifest(folder)["ijsp"] != "1.1.0":
        return instances
    stored = Design.read(folder).instances

    def is_same(name: str) -> bool:
        now, then = instances[name], stored[name]
        if now.num_jobs != then.num_jobs:
            return False
        filled = np.where(np.isinf(now.due_dates), then.due_dates, now.due_dates)
        return digest(now._replace(due_dates=filled)) == digest(then)

    return instances | {n: stored[n] for n in lacking if n in stored and is_same(n)}
