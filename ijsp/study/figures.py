"""The paper's figures, from the rows of a finished study."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np
from matplotlib.figure import Figure

from ijsp import plot
from ijsp._model.choices import RANKINGS, VARIANTS, VariantName
from ijsp.plot.canvas import PALETTE, entitle, new_figure, prepared
from ijsp.schedule import Schedule
from ijsp.simulation import simulate
from ijsp.study.design import Design
from ijsp.study.folder import file_stem
from ijsp.study.runs import WIDENINGS
from ijsp.study.summaries import Summary

_EPSILON = "ε × 1000"


def draw(design: Design, summary: Summary) -> Iterator[tuple[str, str, Figure]]:
    """Each picture's section of the report, its file's stem, and the picture."""
    stems = {name: file_stem(index, name) for index, name in enumerate(summary.names)}
    for name, stem in stems.items():
        yield "Figure 1: ε over the runs", f"figure1-{stem}", _boxes(summary, name)
    for name, stem in stems.items():
        section = f"Figure 2: executed {summary.title} of the best schedules"
        yield section, f"figure2-{stem}", _histograms(design, summary, name)
    if summary.is_widened:
        yield "ε against the width of the intervals", "sensitivity", _widths(summary)


def _boxes(summary: Summary, name: str) -> Figure:
    """The crisp variant has an axis of its own, since it would flatten the other four."""
    figure = new_figure((7, 3.2))
    panels: list[tuple[VariantName, ...]] = [("crisp",), RANKINGS]
    for ax, variants in zip(figure.subplots(1, 2, width_ratios=[1, 4]), panels, strict=True):
        plot.box_plot(
            {v: 1000 * np.array(summary.values("epsilon", name, v)) for v in variants}, ax
        )
        ax.set_ylabel(_EPSILON)
    entitle(figure, name)
    return figure


def _histograms(design: Design, summary: Summary, name: str) -> Figure:
    panels: list[tuple[VariantName, tuple[int, int]]] = [("crisp", WIDENINGS[0])]
    panels += [("lex2", WIDENINGS[0])]
    panels += [("lex2", WIDENINGS[-1])] * summary.is_widened
    figure = new_figure((4 * len(panels), 3.2))
    for ax, (variant, widening) in zip(
        figure.subplots(1, len(panels), sharex=True), panels, strict=True
    ):
        row = summary.best(name, variant, widening)
        instance = design.instances[name].widened(widening[0] / 100, widening[1] / 100)
        schedule = Schedule(instance, row.sequence, machines=row.machines or None)
        drawn = design.scenarios, row.scenario_seed
        plot.histogram(simulate(schedule, *drawn, 1, row.predicted, criterion=design.criterion), ax)
        entitle(ax, row.instance, f", {variant}", size=11)
    return figure


def _widths(summary: Summary) -> Figure:
    figure = new_figure((13, 3.4))
    axes = figure.subplots(1, len(VARIANTS))
    duration_levels, due_levels = (sorted(set(levels)) for levels in zip(*WIDENINGS, strict=True))
    for ax, variant in zip(axes, VARIANTS, strict=True):
        prepared(ax).set(title=variant, xlabel="durations widened by (%)", xticks=duration_levels)
        for due, colour, style in zip(due_levels, PALETTE, ("o-", "s--", "^:"), strict=False):
            means = [
                fmean(summary.epsilon(name, variant, (durations, due)) for name in summary.names)
                for durations in duration_levels
            ]
            ax.plot(duration_levels, means, style, color=colour, label=f"due dates +{due}%")
        ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    axes[0].set_ylabel(f"{_EPSILON}, mean over the instances")
    axes[0].legend(frameon=False, loc="lower right")
    return figure
