"""Makes one HTML file of the page's content, its assets and Plotly's script."""

import html
import json
from importlib import resources
from string import Template

from ijsp._version import __version__
from ijsp.errors import require_extra
from ijsp.page import content
from ijsp.schedule import Schedule
from ijsp.simulation import Simulation

_STYLES = "base.css", "sections.css", "print.css"
#: They become one script, in which each may use what the earlier ones define.
_SCRIPTS = (
    "elements.js",
    "wording.js",
    "table.js",
    "plan.js",
    "summary.js",
    "orders.js",
    "reasons.js",
    "loads.js",
    "queues.js",
    "chart_rows.js",
    "chart_traces.js",
    "chart.js",
    "comparison.js",
    "main.js",
)


def check_possible() -> None:
    require_extra("page", "plotly", "Writing a page")


def of_plan(schedule: Schedule, simulation: Simulation) -> str:
    check_possible()
    return render(content.of_page(schedule.instance, [content.of_plan(schedule, simulation)]))


def _asset(name: str) -> str:
    return (resources.files("ijsp.page") / "assets" / name).read_text(encoding="utf-8")


def render(page: content.Content) -> str:
    from plotly.offline import get_plotlyjs

    # Without a "<", no name can end the script element or open a comment in it.
    data = json.dumps(page, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_asset("page.html")).substitute(
        title=html.escape(page["title"]),
        version=__version__,
        style="\n".join(map(_asset, _STYLES)),
        data=data,
        plotly=get_plotlyjs(),
        script="\n".join(map(_asset, _SCRIPTS)),
    )
