"""The flags --gantt and --window."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from ijsp.cli.options import check_apart
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.schedule import Schedule
from ijsp.simulation import Simulation


@dataclass
class Picture:
    """The Gantt chart that a command saves, if any. Only a chart needs matplotlib."""

    gantt: Annotated[
        str | None, Option(metavar="FILE", help="Save a chart as .png, .svg or .pdf.")
    ] = None
    window: Annotated[
        str | None,
        Option(metavar="FIRST..LAST", help="The chart's dates or times, or a single day."),
    ] = None

    def check_file(self, *inputs: str | None) -> None:
        """Before any work is done."""
        if self.gantt is None:
            if self.window is not None:
                raise InputError("--window is for a chart; name its file with --gantt")
            return
        from ijsp.plot import canvas

        canvas.check_target(self.gantt)
        check_apart(self.gantt, *inputs)

    def times(self, instance: Instance, day_first: bool | None) -> tuple[float, float] | None:
        """The window in the shop's times."""
        if self.window is None:
            return None
        from ijsp.plot.view import window_times

        first, dots, last = self.window.partition("..")
        ends = (_number_or_date(end, instance) for end in (first, last if dots else first))
        return window_times(instance, tuple(ends), day_first)

    def save(
        self, schedule: Schedule, simulation: Simulation, window: tuple[float, float] | None
    ) -> None:
        if self.gantt is None:
            return
        from ijsp.plot import canvas, gantt_chart

        criterion = simulation.criterion
        figure = canvas.new_figure(gantt_chart.gantt_size(schedule, criterion, window))
        ax = figure.add_subplot()
        gantt_chart.gantt(schedule, ax, criterion=criterion, simulation=simulation, window=window)
        canvas.save(figure, self.gantt)


def _number_or_date(text: str, instance: Instance) -> float | str:
    """Eight digits are a date, if the shop has dates."""
    text = text.strip()
    if instance.start is not None and len(text) == 8 and text.isdigit():
        return text
    try:
        return float(text)
    except ValueError:
        return text
