"""A report: each table as CSV and LaTeX, each picture as PNG, and all of them in report.md."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ijsp._storage.files import write_atomically
from ijsp.errors import MissingExtraError, notify
from ijsp.study.tables import Table, markdown_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_report(
    folder: Path,
    heading: str,
    paragraphs: Iterable[str],
    tables: Mapping[str, Table],
    draw: Callable[[], Iterable[tuple[str, str, "Figure"]]],
) -> Path:
    """Returns the path of report.md.

    `draw` gives each picture's section, its file's stem, and the picture. It is only called if
    matplotlib is installed.
    """
    parts = [f"# {heading}\n", *(f"{markdown_text(text)}\n" for text in paragraphs if text)]
    for name, table in tables.items():
        write_atomically(folder / f"{name}.csv", table.to_csv())
        write_atomically(folder / f"{name}.tex", table.to_latex())
        number = f"Table {name[-1]}: " if name.startswith("table") else ""
        parts += [f"## {number}{markdown_text(table.title)}\n", table.to_markdown()]
    try:
        from ijsp.plot.canvas import save
    except MissingExtraError as error:
        notify(f"the report has no pictures. {error}, and repeat the command to add them")
    else:
        for section, stem, figure in draw():
            save(figure, folder / f"{stem}.png")
            if f"## {section}\n" not in parts:
                parts.append(f"## {section}\n")
            parts.append(f"![{markdown_text(stem)}]({stem}.png)\n")
    write_atomically(folder / "report.md", "\n".join(parts))
    return folder / "report.md"
