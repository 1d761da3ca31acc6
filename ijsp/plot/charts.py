"""Charts of simulations and of searches."""

from collections.abc import Mapping, Sequence
from typing import Protocol, runtime_checkable

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.choices import CriterionName
from ijsp.errors import InputError
from ijsp.plot.canvas import BLUE, INK, SKY, VERMILION, prepared
from ijsp.plot.lettering import Lettering
from ijsp.simulation import Simulation


class _Entry(Protocol):
    @property
    def evaluations(self) -> int: ...
    @property
    def cost(self) -> tuple[float, float]: ...
    @property
    def value(self) -> float: ...


@runtime_checkable
class _Result(Protocol):
    """As much of the result of `solve` as is drawn."""

    @property
    def history(self) -> Sequence[_Entry]: ...
    @property
    def criterion(self) -> CriterionName: ...


def histogram(simulation: Simulation, ax: Axes | None = None) -> Axes:
    """Draws the executed cost, with the prediction and the mean marked."""
    values = arguments.instance_of("simulation", simulation, Simulation).costs
    ax = prepared(ax)
    low, high = float(values.min()), float(values.max())
    margin = max(0.5, 0.01 * high) if high - low <= 1e-9 * high else 0
    ax.hist(
        values,
        bins=31,
        range=(low - margin, high + margin),
        color=SKY,
        edgecolor="white",
        linewidth=0.4,
    )
    predicted, mean = simulation.predicted, simulation.mean
    ax.axvline(
        predicted, color=VERMILION, linewidth=2, ymax=0.86, label=f"predicted {predicted:.5g}"
    )
    ax.axvline(mean, color=INK, linestyle="--", linewidth=1.2, ymax=0.86, label=f"mean {mean:.5g}")
    title = criteria.BY_NAME[simulation.criterion].title
    ax.set(xlabel=f"executed {title}", ylabel="scenarios", ylim=(0, 1.18 * ax.get_ylim()[1]))
    ax.legend(frameon=False, ncols=2, loc="upper center", fontsize=9)
    return ax


def box_plot(samples: Mapping[str, ArrayLike], ax: Axes | None = None) -> Axes:
    """Draws a box for each named sample. Infinite values are counted in its label."""
    if not arguments.instance_of("samples", samples, Mapping):
        raise InputError("samples is empty")
    ax = prepared(ax)
    letter = Lettering(samples)
    boxes, labels = [], []
    for name, sample in samples.items():
        values = np.ravel(arguments.floats(f"the sample {arguments.shown(name)}", sample))
        boxes.append(values[np.isfinite(values)])
        left_out = len(values) - len(boxes[-1])
        labels.append(letter(name, 24) + (f"\n({left_out} not finite)" if left_out else ""))
    ax.boxplot(
        boxes,
        tick_labels=labels,
        patch_artist=True,
        boxprops={"facecolor": SKY, "edgecolor": INK},
        medianprops={"color": INK, "linewidth": 1.6},
        flierprops={"markersize": 3},
    )
    ax.tick_params(axis="x", labelfontfamily=letter.fonts)
    ax.grid(axis="y", color="#e4e4e4")
    return ax


def convergence(result: _Result, ax: Axes | None = None) -> Axes:
    """Draws the best schedule's value and interval against the evaluations so far."""
    if not isinstance(result, _Result):
        raise InputError(f"result must be of type Result, not {type(result).__name__}")
    history = result.history
    if not history:
        raise InputError("the result has no history: it was interrupted before its first iteration")
    ax = prepared(ax)
    evaluations = [entry.evaluations for entry in history]
    lower, upper = np.array([entry.cost for entry in history]).T
    ax.fill_between(evaluations, lower, upper, step="post", color=SKY, alpha=0.35, label="interval")
    values = [entry.value for entry in history]
    ax.step(evaluations, values, ".-", where="post", color=BLUE, markevery=[-1], label="best value")
    criterion = criteria.BY_NAME[result.criterion]
    ax.set(xlabel="evaluations", ylabel=criterion.title)
    if criterion.date == "due":  # the others cannot come near 0
        ax.set_ylim(0, None)
    ax.legend(frameon=False)
    return ax
