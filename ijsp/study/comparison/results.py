"""A comparison's results, its tables, and its report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ijsp._model.choices import CriterionName
from ijsp._model.types import Immutable
from ijsp._storage.files import PathLike
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.study.bounds import Bound
from ijsp.study.comparison import references, summaries
from ijsp.study.comparison.design import Design
from ijsp.study.comparison.runs import ComparisonRow
from ijsp.study.comparison.scores import Scores
from ijsp.study.comparison.verdict import verdict
from ijsp.study.folder import Folder
from ijsp.study.report import write_report
from ijsp.study.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Comparison(Immutable):
    """The comparison in a folder, as far as it has run. Opening a comparison runs nothing.

    Parameters
    ----------
    folder
        The `output` of `compare` or of ``ijsp compare``.

    Attributes
    ----------
    folder
        The comparison's folder.
    rows
        The finished runs, by instance, algorithm and run.
    """

    folder: Path
    rows: tuple[ComparisonRow, ...]
    _design: Design
    _bounds: dict[str, Bound]
    _given: dict[str, float]

    def __init__(self, folder: PathLike) -> None:
        files = Folder(folder)
        design = Design.read(files)
        self._fill(folder=files.path, rows=tuple(design.journal(files).read()), _design=design)
        self._fill(_bounds=files.read_bounds(), _given=references.stored(files))

    @property
    def instances(self) -> Mapping[str, Instance]:
        """The instances by the names in the rows."""
        return dict(self._design.instances)

    @property
    def criterion(self) -> CriterionName:
        """The criterion of the rows' costs."""
        return self._design.criterion

    @cached_property
    def _scores(self) -> Scores:
        design = self._design
        if missing := len(design.instances) * len(design.algorithms) * design.runs - len(self.rows):
            raise InputError(
                f"{self.folder}: {missing} runs are missing; resume the comparison first"
            )
        return Scores(design, self.rows, self._bounds, self._given)

    def tables(self) -> dict[str, Table]:
        """The report's tables by name. All runs must be finished.

        The names are ``costs``, ``references``, ``tests``, ``ranks``, ``friedman``,
        ``overall_tests`` and ``convergence``. Tests need two algorithms, and the tests across the
        instances also need two instances. See docs/compare.md#the-report.
        """
        return summaries.tables(self._scores)

    def verdict(self) -> str:
        """A few sentences: which algorithm has won, how sure that is, and which runs overran."""
        return verdict(self._scores)

    def write_report(self) -> Path:
        """Writes the tables, the pictures and report.md, and returns the path of report.md."""
        design = self._design
        method = (
            f"{design.runs} runs of each algorithm on each instance, of {design.seconds:g} CPU "
            f"seconds each. The criterion is {design.criterion}, the ranking {design.ranking}, "
            f"and the seed {design.seed}."
        )

        def draw() -> Iterator[tuple[str, str, Figure]]:
            from ijsp.study.comparison import figures

            return figures.draw(self._scores)

        paragraphs = method, self.verdict()
        return write_report(self.folder, "Comparison report", paragraphs, self.tables(), draw)

    def __repr__(self) -> str:
        return f"Comparison({str(self.folder)!r}, {len(self.rows)} runs)"
