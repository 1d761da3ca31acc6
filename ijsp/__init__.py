"""Job shop scheduling with interval durations and due dates.

The names in ``__all__`` are public, and so are those in the ``__all__`` of the modules `operators`,
`encodings`, `capi`, `dispatching`, `dispatching.gym`, `planning`, `plot` and `study`. Everything
else is private.

Attributes
----------
CRITERIA
    The names of the costs: the total weighted ``"tardiness"``, the ``"makespan"``, the largest
    weighted tardiness ``"max_tardiness"``, the total weight of the ``"late_jobs"``, and the total
    weighted ``"flow_time"``. See docs/criteria.md.
RANKINGS
    The names of the orders of intervals. ``"mp"`` compares the midpoints, ``"lex1"`` the lower and
    then the upper bounds, ``"lex2"`` the upper and then the lower bounds, and ``"yx"`` the
    midpoints and then the widths.
SUITE
    The names of the 13 instances of the benchmark suite, for `load`. The first seven have the sizes
    of the paper's instances.
__version__
    The number of the installed release, as a text.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ijsp._model.choices import CRITERIA, RANKINGS
from ijsp._native import simd
from ijsp._version import __version__
from ijsp.errors import InfeasibleError, InputError, MissingExtraError, Notice, RunError
from ijsp.evaluator import Evaluator
from ijsp.feasibility import check_times
from ijsp.instance import Instance
from ijsp.interval import Interval
from ijsp.schedule import Schedule
from ijsp.simulation import Simulation, sample_scenarios, simulate

__all__ = [
    "CRITERIA",
    "RANKINGS",
    "SUITE",
    "Evaluator",
    "GeneticSetup",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Interval",
    "MissingExtraError",
    "Notice",
    "Progress",
    "Result",
    "RunError",
    "Schedule",
    "Simulation",
    "__version__",
    "check_times",
    "classic_names",
    "generate",
    "get_include",
    "load",
    "read",
    "read_schedule",
    "sample_scenarios",
    "simulate",
    "solve",
    "vector_path",
    "write",
    "write_schedule",
    "write_what_if",
]

# Loaded on first use, which keeps `import ijsp` quick.
_LAZY_MODULES = "capi", "dispatching", "encodings", "operators", "planning", "plot", "study"
_LAZY_NAMES = {
    "catalogue": ("SUITE", "classic_names", "generate", "load"),
    "formats.instances": ("read", "write"),
    "formats.schedules": ("read_schedule", "write_schedule"),
    "page.what_ifs": ("write_what_if",),
    "solver.solve": ("solve",),
    "solver.genetic.setup": ("GeneticSetup",),
    "solver.result": ("Progress", "Result"),
}

if TYPE_CHECKING:
    from ijsp import capi as capi
    from ijsp import dispatching as dispatching
    from ijsp import encodings as encodings
    from ijsp import operators as operators
    from ijsp import planning as planning
    from ijsp import plot as plot
    from ijsp import study as study
    from ijsp.catalogue import SUITE, classic_names, generate, load
    from ijsp.formats.instances import read, write
    from ijsp.formats.schedules import read_schedule, write_schedule
    from ijsp.page.what_ifs import write_what_if
    from ijsp.solver.genetic.setup import GeneticSetup
    from ijsp.solver.result import Progress, Result
    from ijsp.solver.solve import solve
else:

    def __getattr__(name: str) -> object:
        if name in _LAZY_MODULES:
            return import_module(f"ijsp.{name}")
        for module, names in _LAZY_NAMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"ijsp.{module}"), name))
        raise AttributeError(f"module 'ijsp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "capi", "dispatching", "encodings", "operators", "planning", "study"]


def get_include() -> str:
    """The folder of the header ijsp.h, for the include path of an extension."""
    from pathlib import Path  # would slow `import ijsp`

    return str(Path(__file__).with_name("include"))


def vector_path() -> str:
    """The kernels in use: ``"avx512"``, ``"avx2"``, ``"neon"`` or ``"scalar"``."""
    return simd.current()
