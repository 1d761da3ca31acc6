"""What defines a comparison, and how its folder stores that."""

from typing import Any, NamedTuple

from ijsp._model import arguments
from ijsp._model.choices import CRITERIA, RANKINGS, CriterionName, RankingName
from ijsp._storage import documents
from ijsp._version import __version__
from ijsp.errors import InputError, notify
from ijsp.instance import Instance
from ijsp.study.comparison.runs import ComparisonRow
from ijsp.study.folder import Folder, Journal, listed_instances

_KIND = "comparison"


class Design(NamedTuple):
    """All that decides which runs a comparison has, and their budgets."""

    instances: dict[str, Instance]
    algorithms: list[str]
    #: For each algorithm, a hash of its code when the folder was begun.
    fingerprints: list[str]
    seconds: float
    runs: int
    seed: int
    criterion: CriterionName
    ranking: RankingName

    def checked(self) -> "Design":
        return self._replace(
            seconds=arguments.positive("seconds", self.seconds),
            runs=arguments.whole("runs", self.runs, 1, 10**6),
            seed=arguments.seed(self.seed),
            criterion=arguments.choice("criterion", self.criterion, CRITERIA),
            ranking=arguments.choice("ranking", self.ranking, RANKINGS),
        )

    def journal(self, folder: Folder) -> Journal[ComparisonRow]:
        keys = [
            (name, label, run)
            for name in self.instances
            for label in self.algorithms
            for run in range(self.runs)
        ]
        return Journal(folder, ComparisonRow, keys, self.instances.values())

    def claim(self, folder: Folder) -> None:
        """Makes the folder this comparison's, or makes sure that it is already."""
        manifest = self._asdict() | {"instances": listed_instances(self.instances)}
        document = documents.render(_KIND, {"ijsp": __version__, **manifest})
        if folder.is_begun():
            stored = _stored_manifest(folder)
            del manifest["fingerprints"]
            folder.check_same(stored, manifest)
            self._check_code(folder, stored["fingerprints"], document)
        folder.begin(document, self.instances)

    def _check_code(self, folder: Folder, stored: list[str], document: str) -> None:
        """Says which algorithms have runs by other code. One that has no runs is taken as new."""
        have_runs = {row.algorithm for row in self.journal(folder).read()}
        changed = [
            label
            for label, then, now in zip(self.algorithms, stored, self.fingerprints, strict=True)
            if then != now
        ]
        if outdated := [label for label in changed if label in have_runs]:
            notify(
                f"the code of {', '.join(outdated)} has changed since {folder.path} was begun, and "
                "the runs of the old code are kept; choose another folder to measure the new code"
            )
        elif changed:
            folder.write_manifest(document)

    @classmethod
    def read(cls, folder: Folder) -> "Design":
        stored = _stored_manifest(folder)
        with folder.blaming_manifest():
            design = cls({}, *(stored[key] for key in cls._fields[1:])).checked()
        return design._replace(instances=folder.read_instances(stored["instances"]))


def _stored_manifest(folder: Folder) -> dict[str, Any]:
    stored = folder.read_manifest(_KIND, Design._fields)
    with folder.blaming_manifest():
        for key in "algorithms", "fingerprints":
            texts = stored[key]
            is_texts = isinstance(texts, list) and all(isinstance(text, str) for text in texts)
            if not is_texts or not texts or len(texts) != len(stored["algorithms"]):
                raise InputError(f'"{key}" is damaged')
    return stored
