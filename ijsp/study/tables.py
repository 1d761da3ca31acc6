"""A table, and its text as CSV, Markdown and LaTeX."""

import math
import re
from dataclasses import dataclass, field

from ijsp.formats import grid

Cell = str | int | float | None
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the end of a row, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "ε": r"$\varepsilon$",
    "×": r"$\times$",
    "†": r"\dag{}",
    "∞": r"$\infty$",
}


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#!])", r"\\\1", text)


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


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
    bold, daggers
        The (row, column) of each marked cell.
    """

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...] = field(repr=False)
    note: str = field(default="", repr=False)
    bold: frozenset[tuple[int, int]] = field(default=frozenset(), repr=False)
    daggers: frozenset[tuple[int, int]] = field(default=frozenset(), repr=False)

    def to_csv(self) -> str:
        return grid.render(self.header, self.rows)

    def _texts(self, latex: bool) -> list[list[str]]:
        escape, strong = (_latex_text, "\\textbf{{{}}}") if latex else (markdown_text, "**{}**")
        texts = [[escape(title.replace("_", " ")) for title in self.header]]
        for r, row in enumerate(self.rows):
            cells = [
                escape(_shown(cell) + "†" * ((r, c) in self.daggers)) for c, cell in enumerate(row)
            ]
            texts.append(
                [strong.format(t) if (r, c) in self.bold else t for c, t in enumerate(cells)]
            )
        return texts

    def _is_text(self) -> list[bool]:
        return [any(isinstance(row[c], str) for row in self.rows) for c in range(len(self.header))]

    def to_markdown(self) -> str:
        header, *rows = self._texts(latex=False)
        rule = ["---" if is_text else "---:" for is_text in self._is_text()]
        table = "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *rows))
        return table + (f"\n{markdown_text(self.note)}\n" if self.note else "")

    def to_latex(self) -> str:
        """A table environment that needs no package."""
        header, *rows = (" & ".join(cells) + r" \\" for cells in self._texts(latex=True))
        alignment = "".join("l" if is_text else "r" for is_text in self._is_text())
        lines = [
            *(r"\begin{table}", r"\centering"),
            rf"\caption{{{_latex_text(f'{self.title}. {self.note}'.strip())}}}",
            *(rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *rows, r"\hline"),
            *(r"\end{tabular}", r"\end{table}"),
        ]
        return "\n".join(lines) + "\n"
