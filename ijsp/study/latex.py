"""Tables as LaTeX that needs no package, in parts that each fit a page."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {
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
# In ems of \footnotesize, for the narrowest standard page: the article class at 12 points.
_LINE_WIDTH = 38.5
_PADDING = 0.8
_LONGEST_NAME = 10.0  # beyond it, a name wraps
_LINES_PER_PAGE = 34
_NEEDS = (
    "% Some names here have characters that pdfLaTeX lacks. Compile with XeLaTeX or LuaLaTeX,",
    r"% with \usepackage{fontspec} and \setmainfont{...} set to a font that has them.",
)


class Cell(NamedTuple):
    text: str
    bold: bool = False

    @property
    def ems(self) -> float:
        """A little more than its width."""
        wide = sum(c.isupper() or c in "mw%∞" or c > "\u2e7f" for c in self.text)
        narrow = sum(c in " .,-il" for c in self.text)
        return (0.51 * len(self.text) + 0.46 * wide - 0.17 * narrow) * (1.16 if self.bold else 1)


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(character, character) for character in text)


def _is_plain(character: str) -> bool:
    """Whether pdfLaTeX sets it without a package."""
    bare = unicodedata.normalize("NFD", character)
    has_usual_accents = bare[0].isascii() and len(bare) <= 2 and "\u0328" not in bare
    return (
        character in _ESCAPES
        or character in "ßæÆøØœŒłŁ–"
        or (has_usual_accents and character < "\u0180")
    )


def _set(cell: Cell, wraps: bool) -> str:
    pieces = re.findall(r".{1,8}", cell.text) if wraps else [cell.text]
    text = r"\allowbreak{}".join(map(_escaped, pieces))
    return rf"\textbf{{{text}}}" if cell.bold else text


def _panels(widths: Sequence[float], leading: int) -> Iterator[list[int]]:
    """Groups of columns that fit a line. Each begins with the `leading` ones."""
    panel = list(range(leading))
    for column in range(leading, len(widths)):
        if (
            len(panel) > leading
            and sum(widths[c] + _PADDING for c in (*panel, column)) > _LINE_WIDTH
        ):
            yield panel
            panel = list(range(leading))
        panel.append(column)
    yield panel


def _pages(heights: Sequence[int]) -> Iterator[range]:
    first, lines = 0, 0
    for row, height in enumerate(heights):
        if lines and lines + height > _LINES_PER_PAGE:
            yield range(first, row)
            first, lines = row, 0
        lines += height
    yield range(first, len(heights))


def render(
    caption: str,
    header: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    is_text: Sequence[bool],
    keys: int,
) -> str:
    """A table environment for each part. Each repeats the first `keys` columns."""
    columns = range(len(header))
    natural = [max([0.0, *(row[c].ems for row in rows)]) for c in columns]
    wraps = [is_text[c] and natural[c] > _LONGEST_NAME for c in columns]
    words = [title.split() or [""] for title in header]
    widths = [
        max(
            [
                min(natural[c], _LONGEST_NAME) if wraps[c] else natural[c],
                *(Cell(w).ems for w in words[c]),
            ]
        )
        for c in columns
    ]
    kinds = [f"p{{{widths[c]:.1f}em}}" if wraps[c] else "rl"[is_text[c]] for c in columns]
    titles = [
        rf"\shortstack[{'rl'[is_text[c]]}]{{"
        + r"\\".join(rf"\strut {_escaped(w)}" for w in words[c])
        + "}"
        for c in columns
    ]
    heights = [max([1, *(1 + int(row[c].ems / 7) for c in columns if wraps[c])]) for row in rows]
    parts = [(page, panel) for panel in _panels(widths, keys) for page in _pages(heights)]

    is_plain = all(map(_is_plain, caption + "".join(cell.text for row in rows for cell in row)))
    lines = [] if is_plain else list(_NEEDS)
    for number, (page, panel) in enumerate(parts):
        body = (
            " & ".join(r"\raggedright " * wraps[c] + _set(row[c], wraps[c]) for c in panel)
            for row in islice(rows, page.start, page.stop)
        )
        end = r" \tabularnewline" if wraps[panel[-1]] else r" \\"
        lines += [
            *(r"\begin{table}[htbp]", r"\centering"),
            r"\tablename~\thetable, continued\par\smallskip"
            if number
            else rf"\caption{{{_escaped(caption)}}}",
            rf"\footnotesize\setlength{{\tabcolsep}}{{{_PADDING / 2}em}}",
            rf"\begin{{tabular}}{{{''.join(kinds[c] for c in panel)}}}",
            *(r"\hline", " & ".join(titles[c] for c in panel) + end, r"\hline"),
            *(line + end for line in body),
            *(r"\hline", r"\end{tabular}", r"\end{table}"),
            *[r"\clearpage"] * (number % 10 == 9),  # LaTeX holds only so many floats back
        ]
    return "\n".join(lines) + "\n"
