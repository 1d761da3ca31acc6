"""Pictures, drawn on matplotlib axes. They need the extra ``plot``.

Each function returns the axes that it drew on, and makes new axes if it is given none.
"""

from ijsp.errors import require_extra

require_extra("plot", "matplotlib", "Drawing")

from ijsp.plot.charts import box_plot, convergence, histogram  # noqa: E402
from ijsp.plot.gantt_chart import gantt  # noqa: E402

__all__ = ["box_plot", "convergence", "gantt", "histogram"]
