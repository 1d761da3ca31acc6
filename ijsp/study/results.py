"""A study's results, its tables, and its report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ijsp._model.choices import CriterionName
from ijsp._model.types import Immutable
from ijsp._storage.files import PathLike
from ijsp.errors import InputError, notify
from ijsp.instance import Instance
from ijsp.study.bounds import Bound
from ijsp.study.design import Design
from ijsp.study.folder import Folder
from ijsp.study.report import write_report
from ijsp.study.runs import Row
from ijsp.study.summaries import Summary
from ijsp.study.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Study(Immutable):
    """The study in a folder, as far as it has run. Opening a study runs nothing.

    Parameters
    ----------
    folder
        The `output` of `run` or of ``ijsp study``.

    Attributes
    ----------
    folder
        The study's folder.
    rows
        The finished runs, by instance, variant and run.
    """

    folder: Path
    rows: tuple[Row, ...]
    _design: Design
    _bounds: dict[str, Bound]

    def __init__(self, folder: PathLike) -> None:
        files = Folder(folder)
        design = Design.read(files)
        rows = tuple(design.journal(files).read())
        self._fill(folder=files.path, rows=rows, _design=design, _bounds=files.read_bounds())

    @property
    def instances(self) -> Mapping[str, Instance]:
        """The instances by the names in the rows, widened ones included."""
        return {case.name: case.instance for case in self._design.cases()}

    @property
    def criterion(self) -> CriterionName:
        """The criterion of the rows' costs."""
        return self._design.criterion

    def _summary(self) -> Summary:
        if missing := len(self._design.keys()) - len(self.rows):
            raise InputError(f"{self.folder}: {missing} runs are missing; resume the study first")
        return Summary(self.rows, self._design.criterion)

    def tables(self) -> dict[str, Table]:
        """The report's tables by name. All runs must be finished.

        The names are ``table2``, ``table3``, ``table4``, ``borda`` and ``executed``, and also
        ``optima`` and ``sensitivity`` if the study has proven optima or widened instances. See
        docs/study.md#the-folder.
        """
        return self._summary().tables(self._bounds)

    def write_report(self) -> Path:
        """Writes the tables, the pictures and report.md, and returns the path of report.md."""
        design, summary = self._design, self._summary()
        method = (
            f"{design.runs} runs of each variant on each instance, with the seed {design.seed}. "
            f"Each schedule was executed in {design.scenarios} scenarios."
        )

        def draw() -> Iterator[tuple[str, str, Figure]]:
            from ijsp.study import figures

            return figures.draw(design, summary)

        remark = summary.costless_remark()
        path = write_report(self.folder, "Study report", (method, remark), self.tables(), draw)
        if remark:
            notify(remark)
        return path

    def __repr__(self) -> str:
        return f"Study({str(self.folder)!r}, {len(self.rows)} runs)"
