"""Job shop scheduling with interval durations and due dates.

The names in `__all__` are public, and so are the modules `operators`, `encodings`, `capi`,
`plot` and `study`. All other modules are private.
"""

from ijsp import _native  # noqa: F401  (first, because it explains an unbuilt checkout)

# isort: split
from ijsp import operators
from ijsp._native.simd import current as vector_path
from ijsp._version import __version__
from ijsp.catalogue import SUITE, classic_names, generate, load
from ijsp.errors import InfeasibleError, InputError, MissingExtraError, Notice
from ijsp.evaluator import Evaluator
from ijsp.feasibility import check_times
from ijsp.instance import Instance
from ijsp.interval import RANKINGS, Interval
from ijsp.schedule import Schedule
from ijsp.simulation import Simulation, sample_scenarios, simulate
from ijsp.solver import solve
from ijsp.solver.ga_setup import GeneticSetup
from ijsp.solver.result import Progress, Result
