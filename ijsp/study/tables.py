"""A table, and its text as CSV, Markdown and LaTeX."""

import math
import re
from dataclasses import dataclass, field

from ijsp.formats.grids import delimited
from ijsp.study import latex

Cell = str | int | float | None


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#!])", r"\\\1", text)


def _shown(cell: Cell) -> str:
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if math.isinf(cell):
        return "∞"
    return f"{cell:.1f}" if abs(cell) >= 100 else f"{cell:.4g}" if abs(cell) >= 1 else f"{cell:.3g}"


@dataclass(frozen=True)
class Table:
    """Rows of names and numbers. CSV keeps all digits; Markdown and LaTeX round and mark.

    Attributes
    ----------
    title
        What the table shows.
    header
        The title of each column.
    rows
        The cells, row by row. An empty cell is None.
    note
        A remark that goes with the table, which may be empty.
    bold
        The (row, column) of each cell that is set in bold.
    daggers
        The (row, column) of each cell that is marked with a †.
    """

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...] = field(repr=False)
    note: str = field(default="", repr=False)
    bold: frozenset[tuple[int, int]] = field(default=frozenset(), repr=False)
    daggers: frozenset[tuple[int, int]] = field(default=frozenset(), repr=False)

    def to_csv(self) -> str:
        """The header and the rows as CSV text, with all digits."""
        return delimited.render(self.header, self.rows)

    def _titles(self) -> list[str]:
        return [title.replace("_", " ") for title in self.header]

    def _cells(self) -> list[list[latex.Cell]]:
        return [
            [
                latex.Cell(_shown(cell) + "†" * ((r, c) in self.daggers), (r, c) in self.bold)
                for c, cell in enumerate(row)
            ]
            for r, row in enumerate(self.rows)
        ]

    def _is_text(self) -> list[bool]:
        return [any(isinstance(row[c], str) for row in self.rows) for c in range(len(self.header))]

    def to_markdown(self) -> str:
        """A Markdown table with rounded numbers, followed by the note."""
        header = list(map(markdown_text, self._titles()))
        rows = [
            [f"{'**' * bold}{markdown_text(text)}{'**' * bold}" for text, bold in row]
            for row in self._cells()
        ]
        rule = ["---" if is_text else "---:" for is_text in self._is_text()]
        table = "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *rows))
        return table + (f"\n{markdown_text(self.note)}\n" if self.note else "")

    def to_latex(self) -> str:
        """Table environments that need no package. A table larger than a page comes in parts."""
        caption = f"{self.title}. {self.note}".strip()
        kinds = [{type(row[c]) for row in self.rows} for c in range(len(self.header))]
        keys = next((c for c, kind in enumerate(kinds) if float in kind), 1)  # name each row
        return latex.render(caption, self._titles(), self._cells(), self._is_text(), min(keys, 3))
