"""Dates along an axis whose coordinates stay the shop's times."""

import datetime as dt

from matplotlib import dates
from matplotlib.axes import Axes

from ijsp.instance import Instance


def label_with_dates(ax: Axes, instance: Instance) -> None:
    """The ticks fall on whole hours or days. Each day stands once, below its first tick."""
    assert instance.start is not None
    first, last = (date.replace(tzinfo=dt.UTC) for date in instance.dates(ax.get_xlim()).tolist())
    most = max(int(ax.bbox.width / ax.figure.dpi), 6)
    locator = dates.AutoDateLocator(dt.UTC, most // 3, most + 2)  # type: ignore[no-untyped-call]
    found = dates.num2date(locator.tick_values(first, last), dt.UTC)  # type: ignore[no-untyped-call]
    ticks = [tick.replace(tzinfo=None) for tick in found if first <= tick <= last]
    clock = "%H:%M:%S\n" if any(tick.second for tick in ticks) else "%H:%M\n"
    clock *= any(tick.time() != dt.time() for tick in ticks)
    labels = [
        f"{tick:{clock}}" + f"{tick:%a %Y-%m-%d}" * (at == 0 or tick.date() != ticks[at - 1].date())
        for at, tick in enumerate(ticks)
    ]
    times = [(tick - instance.start) / instance._clock.step for tick in ticks]
    ax.set_xticks(times, labels, size=8)
