"""The C interface as ctypes functions, which Numba's ``@njit`` code can call without the GIL.

The functions and the constants are those of ijsp.h, without the prefixes ``ijsp_`` and ``IJSP_``.
Pass the result of `instance_of` as the instance, and ``array.ctypes`` for each pointer. The
functions cannot check an array's type or size, so the arrays must be C-ordered, of the type that
ijsp.h declares, and long enough.

Examples
--------
>>> import numpy as np
>>> from ijsp import capi
>>> evaluator = ijsp.Evaluator(ijsp.Instance([[(0, 4, 6)], [(0, 1, 2)]], due_dates=[8, 2]))
>>> instance, workspace = capi.instance_of(evaluator), capi.new_workspace(evaluator)
>>> sequence, costs = np.array([0, 1], dtype=np.int32), np.empty(2)
>>> status = capi.evaluate(
...     instance, workspace.ctypes, workspace.size, sequence.ctypes, len(sequence), costs.ctypes
... )
>>> status == capi.OK, costs.tolist()
(True, [3.0, 6.0])
"""

import ctypes
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ijsp._model import arguments
from ijsp._model.scenarios import MAX_SCENARIOS
from ijsp._native import assignments, header
from ijsp._native import capi as native
from ijsp.evaluator import Evaluator

__all__ = [
    "API_VERSION",
    "ERROR_ARGUMENT",
    "ERROR_MACHINE",
    "ERROR_SCENARIO",
    "ERROR_SEQUENCE",
    "ERROR_SWAP",
    "ERROR_WORKSPACE",
    "JOB_MASK",
    "OK",
    "RANKING_LEX1",
    "RANKING_LEX2",
    "RANKING_MP",
    "RANKING_YX",
    "TRIANGULAR",
    "UNIFORM",
    "choose_machines",
    "completions_batch",
    "decode",
    "decode_batch",
    "evaluate",
    "evaluate_batch",
    "execute_batch",
    "fix_machines",
    "improve_batch",
    "instance_of",
    "neighbours",
    "new_workspace",
    "num_jobs",
    "num_tasks",
    "num_values",
    "scenario_workspace_size",
    "simulate",
    "simulate_batch",
    "slack",
    "swapped",
    "workspace_size",
]

API_VERSION = native.VERSION
OK, ERROR_SEQUENCE, ERROR_WORKSPACE, ERROR_ARGUMENT = range(4)
ERROR_SCENARIO, ERROR_MACHINE, ERROR_SWAP = 5, 6, 7
JOB_MASK = assignments.JOB_MASK
RANKING_MP, RANKING_LEX1, RANKING_LEX2, RANKING_YX = range(4)
UNIFORM, TRIANGULAR = range(2)
# ijsp_import() in compiled extensions looks for the table under this name.
_C_API = native.table

_INSTANCE, _COUNT, _STATUS = ctypes.c_ssize_t, ctypes.c_int64, ctypes.c_int32
_POINTER, _SEED, _CHOICE = ctypes.c_void_p, ctypes.c_uint64, ctypes.c_int32
_LEADING = _INSTANCE, _POINTER, _COUNT, _POINTER, _COUNT


def _function(name: str, result: Any, *parameters: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *parameters)(native.ADDRESSES[name])


def _batch(name: str, *parameters: Any) -> Any:
    return _function(name, _STATUS, *_LEADING, _COUNT, *parameters, _POINTER, _POINTER)


num_jobs = _function("num_jobs", _COUNT, _INSTANCE)
num_tasks = _function("num_tasks", _COUNT, _INSTANCE)
workspace_size = _function("workspace_size", _COUNT, _INSTANCE)
evaluate = _function("evaluate", _STATUS, *_LEADING, _POINTER)
evaluate_batch = _batch("evaluate_batch")
decode = _function("decode", _STATUS, *_LEADING, _POINTER, _POINTER)
simulate = _function("simulate", _STATUS, *_LEADING, _SEED, _COUNT, _COUNT, _POINTER)
completions_batch = _batch("completions_batch")
improve_batch = _batch("improve_batch", _COUNT, _CHOICE, _SEED)
scenario_workspace_size = _function("scenario_workspace_size", _COUNT, _INSTANCE, _COUNT)
simulate_batch = _batch("simulate_batch", _COUNT, _SEED, _CHOICE)
execute_batch = _batch("execute_batch", _COUNT, _POINTER, _POINTER)
num_values = _function("num_values", _COUNT, _INSTANCE)
choose_machines = _function("choose_machines", _STATUS, *_LEADING, _POINTER)
fix_machines = _function("fix_machines", _STATUS, *_LEADING, _POINTER)
decode_batch = _batch("decode_batch", _POINTER)
slack = _function("slack", _STATUS, *_LEADING, _POINTER)
neighbours = _function("neighbours", _STATUS, *_LEADING, _POINTER, _POINTER, _POINTER)
swapped = _function("swapped", _STATUS, *_LEADING, _POINTER, _POINTER)

with suppress(FileNotFoundError):  # a bundled application may come without the header
    for _described in header.functions():
        if _described.name in native.ADDRESSES:
            globals()[_described.name].__doc__ = _described.docstring()


def instance_of(evaluator: Evaluator) -> int:
    """The address of an evaluator's opaque instance, which is every C function's first argument.

    Parameters
    ----------
    evaluator
        The evaluator. The address is valid only while the evaluator lives.
    """
    return native.address_of(arguments.instance_of("evaluator", evaluator, Evaluator))


def new_workspace(evaluator: Evaluator, *, scenarios: int | None = None) -> NDArray[np.uint8]:
    """A workspace for one thread, as an array of bytes.

    Parameters
    ----------
    evaluator
        The evaluator whose instance the workspace is for.
    scenarios
        The most scenarios that ``simulate_batch`` and ``execute_batch`` will get. The other
        functions need none.
    """
    instance = instance_of(evaluator)
    if scenarios is None:
        return np.empty(workspace_size(instance), dtype=np.uint8)
    scenarios = arguments.whole("scenarios", scenarios, 1, MAX_SCENARIOS)
    return np.empty(scenario_workspace_size(instance, scenarios), dtype=np.uint8)
