"""What all pictures share: colours, axes, and saving."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ijsp._storage import files
from ijsp._storage.files import PathLike, format_for

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
SKY, YELLOW, GREY, INK = "#56b4e9", "#f0e442", "#bbbbbb", "#222222"
PALETTE = BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW, GREY
SUFFIXES = {".png": "png", ".svg": "svg", ".pdf": "pdf"}
Size = tuple[float, float]


def literal(text: object) -> str:
    """Text that matplotlib shows as it is, and not as a formula."""
    return " ".join(str(text).split()).replace("$", r"\$")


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
