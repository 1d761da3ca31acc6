"""The pictures of a finished comparison."""

from collections.abc import Iterable, Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ijsp._model.curves import Curve, values_at
from ijsp.plot.canvas import INK, entitle, new_figure
from ijsp.plot.charts import box_plot, mean_curves
from ijsp.study.comparison.scores import Scores
from ijsp.study.folder import file_stem

_SECTION = "Convergence, and the runs' final values"
_REFERENCES = {"optimum": "optimum", "given": "given value", "best found": "best found"}
#: With more letters in all the labels than this, those under the boxes are slanted.
_LEVEL_LETTERS = 40
#: The poor values of this first share of the budget may leave the picture at its top.
_OPENING_SHARE = 0.05


def draw(scores: Scores) -> Iterator[tuple[str, str, Figure]]:
    """Each picture's section of the report, its file's stem, and the picture."""
    for index, name in enumerate(scores.names):
        yield _SECTION, f"convergence-{file_stem(index, name)}", _instance(scores, name)


def _instance(scores: Scores, name: str) -> Figure:
    figure = new_figure((10, 4))
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    value, source = scores.references[name]
    for ax in left, right:
        ax.axhline(value, color=INK, linestyle=":", linewidth=1, label=_REFERENCES[source])
    curves = {label: scores.curves(name, label) for label in scores.labels}
    mean_curves(curves, left, end=scores.design.seconds)
    left.set(xlabel="CPU seconds", ylabel=scores.measure)
    _leave_out_opening(left, curves.values(), _OPENING_SHARE * scores.design.seconds, value)
    box_plot(scores.samples(name), right)
    if len(scores.labels) * max(map(len, scores.labels)) > _LEVEL_LETTERS:
        for text in right.get_xticklabels():
            text.set(rotation=30, horizontalalignment="right", rotation_mode="anchor")
    entitle(figure, name)
    return figure


def _leave_out_opening(
    ax: Axes, groups: Iterable[list[Curve]], seconds: float, reference: float
) -> None:
    """Fits the axis to the means from `seconds` on, since first schedules would flatten them."""
    shown = [reference]
    for curves in groups:
        all_begun = max(seconds, *(curve.efforts[0] for curve in curves))
        shown += values_at(curves, np.array([all_begun, np.inf])).mean(axis=0).tolist()
    if (span := max(shown) - min(shown)) > 0:
        ax.set_ylim(min(shown) - 0.05 * span, max(shown) + 0.25 * span)
