"""A study's results, its tables, and its report."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ijsp._model.choices import CriterionName
from ijsp._model.types import Immutable
from ijsp._storage.files import PathLike, write_atomically
from ijsp.errors import InputError, MissingExtraError, notify
from ijsp.instance import Instance
from ijsp.study.folder import Design, Folder
from ijsp.study.runs import Row
from ijsp.study.summaries import Summary
from ijsp.study.tables import Table, markdown_text


class Study(Immutable):
    """The study in a folder, as far as it has run.

    Attributes
    ----------
    rows
        The finished runs, by instance, variant and run.
    """

    folder: Path
    rows: tuple[Row, ...]
    _design: Design
    _bounds: dict[str, tuple[float, str]]

    def __init__(self, folder: PathLike) -> None:
        files = Folder(folder)
        design = files.design()
        rows = tuple(files.read_rows(design))
        self._fill(folder=files.path, rows=rows, _design=design, _bounds=files.read_bounds())

    @property
    def instances(self) -> Mapping[str, Instance]:
        """The instances by the names in the rows, widened ones included."""
        return {case.name: case.instance for case in self._design.cases()}

    @property
    def criterion(self) -> CriterionName:
        """What the rows' costs are of."""
        return self._design.criterion

    def _summary(self) -> Summary:
        if missing := len(self._design.keys()) - len(self.rows):
            raise InputError(f"{self.folder}: {missing} runs are missing; resume the study first")
        return Summary(self.rows, self._design.criterion)

    def tables(self) -> dict[str, Table]:
        """table2, table3, table4, borda, executed, and sensitivity if that was run."""
        return self._summary().tables(self._bounds)

    def write_report(self) -> Path:
        """Writes the tables, the pictures and report.md, whose path it returns."""
        design = self._design
        parts = [
            "# Study report\n",
            f"{design.runs} runs of each variant on each instance, with the seed {design.seed}. "
            f"Each schedule was executed in {design.scenarios} scenarios.\n",
        ]
        for name, table in self.tables().items():
            write_atomically(self.folder / f"{name}.csv", table.to_csv())
            write_atomically(self.folder / f"{name}.tex", table.to_latex())
            number = f"Table {name[-1]}: " if name.startswith("table") else ""
            parts += [f"## {number}{markdown_text(table.title)}\n", table.to_markdown()]
        try:
            parts += self._write_pictures()
        except MissingExtraError as error:
            notify(f"the report has no pictures. {error}, and repeat the command to add them")
        write_atomically(self.folder / "report.md", "\n".join(parts))
        return self.folder / "report.md"

    def _write_pictures(self) -> list[str]:
        from ijsp.plot.canvas import save
        from ijsp.study.figures import draw

        parts = []
        for section, stem, figure in draw(self._design, self._summary()):
            save(figure, self.folder / f"{stem}.png")
            parts += [f"## {section}\n", f"![{markdown_text(stem)}]({stem}.png)\n"]
        return list(dict.fromkeys(parts))

    def __repr__(self) -> str:
        return f"Study({str(self.folder)!r}, {len(self.rows)} runs)"
