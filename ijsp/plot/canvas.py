"""What all pictures share: colours, axes, and saving."""

import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ijsp._storage import files
from ijsp._storage.files import PathLike, format_for
from ijsp.plot.lettering import Lettering

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
SKY, YELLOW, GREY, INK = "#56b4e9", "#f0e442", "#bbbbbb", "#222222"
PALETTE = BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW, GREY
SUFFIXES = {".png": "png", ".svg": "svg", ".pdf": "pdf"}
Size = tuple[float, float]


def entitle(target: Axes | Figure, name: str, suffix: str = "", **style: Any) -> None:
    """Sets a title that begins with a user's text."""
    letter = Lettering([name])
    setter = target.set_title if isinstance(target, Axes) else target.suptitle
    setter(letter(name, 36) + suffix, fontfamily=letter.fonts, **style)


def prepared(ax: Axes | None, size: Size = (6.4, 4)) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # only here, since it starts a window system

        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def new_figure(size: Size = (6.4, 4)) -> Figure:
    """A figure for a file. It needs no display, and pyplot does not hold on to it."""
    return Figure(figsize=size, layout="constrained")


def check_target(path: PathLike) -> None:
    format_for(path, None, SUFFIXES)
    files.check_writable(path)


def save(figure: Figure, path: PathLike) -> None:
    content = io.BytesIO()
    figure.savefig(content, format=format_for(path, None, SUFFIXES), dpi=130)
    files.write_atomically(path, content.getvalue())
