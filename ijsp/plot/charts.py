"""Charts of simulations and of searches."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, Literal, Protocol, runtime_checkable

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ijsp._model import arguments, criteria
from ijsp._model.choices import CriterionName
from ijsp._model.curves import Curve, values_at
from ijsp.errors import InputError
from ijsp.plot.canvas import BLUE, INK, PALETTE, SKY, VERMILION, prepared
from ijsp.plot.lettering import Lettering
from ijsp.simulation import Simulation

#: A mean curve is drawn through at most so many points.
_MOST_POINTS = 1000
#: They tell curves apart in print, and once the colours repeat.
_LINE_STYLES = "-", "--", "-."


class _Entry(Protocol):
    @property
    def evaluations(self) -> int: ...
    @property
    def runtime(self) -> float: ...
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
    """Draws the executed cost, with the prediction and the mean marked.

    Parameters
    ----------
    simulation
        A result of `simulate`.
    ax
        The axes to draw on; by default those of a new figure.
    """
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
    """Draws a box for each named sample. Values that are not finite are counted in its label.

    Parameters
    ----------
    samples
        An array of numbers for each label.
    ax
        The axes to draw on; by default those of a new figure.
    """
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


def convergence(
    result: _Result | Mapping[str, _Result | Sequence[_Result]],
    ax: Axes | None = None,
    *,
    against: Literal["evaluations", "seconds"] = "evaluations",
) -> Axes:
    """Draws the best schedule's value against the evaluations or the seconds so far.

    Parameters
    ----------
    result
        One result of `solve`, which is drawn with its interval, or results by label, for a curve
        each. A label with a list of results gets their mean, in a band between their quartiles.
    ax
        The axes to draw on; by default those of a new figure.
    against
        What the horizontal axis shows: the evaluations, or the wall-clock seconds.
    """
    arguments.choice("against", against, ("evaluations", "seconds"))

    def curve(run: _Result) -> Curve:
        efforts = [e.runtime if against == "seconds" else e.evaluations for e in run.history]
        return Curve(efforts, [entry.value for entry in run.history])

    if isinstance(result, Mapping):
        groups = _labelled_results(result)
        names = sorted({run.criterion for runs in groups.values() for run in runs})
        if len(names) > 1:
            raise InputError(f"the results must have one criterion, not {' and '.join(names)}")
        criterion, ax = criteria.BY_NAME[names[0]], prepared(ax)
        mean_curves({label: list(map(curve, runs)) for label, runs in groups.items()}, ax)
    else:
        efforts, values = curve(_checked_result("result", result))
        criterion, ax = criteria.BY_NAME[result.criterion], prepared(ax)
        lower, upper = np.array([entry.cost for entry in result.history]).T
        ax.fill_between(efforts, lower, upper, step="post", color=SKY, alpha=0.35, label="interval")
        ax.step(efforts, values, ".-", where="post", color=BLUE, markevery=[-1], label="best value")
        ax.legend(frameon=False)
    ax.set(xlabel=against, ylabel=criterion.title)
    if criterion.date == "due":  # the others cannot come near 0
        ax.set_ylim(0, None)
    return ax


def _checked_result(what: str, result: object) -> _Result:
    if not isinstance(result, _Result):
        raise InputError(f"{what} must be of type Result, not {type(result).__name__}")
    if not result.history:
        raise InputError(f"{what} has no history: it was interrupted before its first iteration")
    return result


def _labelled_results(results: Mapping[str, object]) -> dict[str, list[_Result]]:
    if not results:
        raise InputError("result is an empty mapping")
    groups = {}
    for label, given in results.items():
        what = f"the result {arguments.shown(label)}"
        runs = given if isinstance(given, list | tuple) else [given]
        if not runs:
            raise InputError(f"{what} is an empty list")
        groups[label] = [_checked_result(what, run) for run in runs]
    return groups


def mean_curves(groups: Mapping[str, Sequence[Curve]], ax: Axes, end: float = 0) -> None:
    """Draws the mean of each label's curves, in a band between their quartiles, and a legend.

    A mean begins once all its runs have a value. It goes on to its last step, or to `end`.
    """
    prepared(ax)
    letter = Lettering(groups)
    handles, texts = ax.get_legend_handles_labels()
    for (label, curves), colour, style in zip(groups.items(), cycle(PALETTE), cycle(_LINE_STYLES)):
        efforts = np.unique(np.concatenate([[end], *(curve.efforts for curve in curves)]))
        efforts = efforts[efforts >= max(curve.efforts[0] for curve in curves)]
        if len(efforts) > _MOST_POINTS:
            efforts = efforts[np.linspace(0, len(efforts) - 1, _MOST_POINTS).round().astype(int)]
        values = values_at(curves, efforts)
        if len(curves) > 1:
            low, high = np.quantile(values, [0.25, 0.75], axis=0)
            ax.fill_between(efforts, low, high, step="post", color=colour, alpha=0.2, linewidth=0)
        line: dict[str, Any] = {
            "color": colour,
            "linestyle": style,
            "marker": ".",
            "markevery": [-1],
        }
        handles += ax.step(efforts, values.mean(axis=0), where="post", label=label, **line)
        texts.append(letter(label, 24))
    ax.legend(handles, texts, frameon=False, prop={"family": letter.fonts})
