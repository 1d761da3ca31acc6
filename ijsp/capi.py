"""The C interface as ctypes functions, which Numba's ``@njit`` code can call without the GIL.

The functions are those of ijsp.h without the ``ijsp_`` prefix. Pass `instance_of` as the
instance, and ``array.ctypes`` for each pointer. They cannot check an array's type or size.
"""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ijsp._model import arguments
from ijsp._native import capi as native
from ijsp.evaluator import Evaluator

__all__ = [
    "API_VERSION",
    "ERROR_ARGUMENT",
    "ERROR_SEQUENCE",
    "ERROR_WORKSPACE",
    "OK",
    "decode",
    "evaluate",
    "evaluate_batch",
    "instance_of",
    "new_workspace",
    "num_jobs",
    "num_tasks",
    "simulate",
    "workspace_size",
]

API_VERSION = native.VERSION
OK, ERROR_SEQUENCE, ERROR_WORKSPACE, ERROR_ARGUMENT = range(4)
# ijsp_import() in compiled extensions looks for the table under this name.
_C_API = native.table

_INSTANCE, _COUNT, _STATUS = ctypes.c_ssize_t, ctypes.c_int64, ctypes.c_int32
_POINTER = ctypes.c_void_p
_LEADING = _INSTANCE, _POINTER, _COUNT, _POINTER, _COUNT


def _function(name: str, result: Any, *parameters: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *parameters)(native.ADDRESSES[name])


num_jobs = _function("num_jobs", _COUNT, _INSTANCE)
num_tasks = _function("num_tasks", _COUNT, _INSTANCE)
workspace_size = _function("workspace_size", _COUNT, _INSTANCE)
evaluate = _function("evaluate", _STATUS, *_LEADING, _POINTER)
evaluate_batch = _function("evaluate_batch", _STATUS, *_LEADING, _COUNT, _POINTER, _POINTER)
decode = _function("decode", _STATUS, *_LEADING, _POINTER, _POINTER)
simulate = _function("simulate", _STATUS, *_LEADING, ctypes.c_uint64, _COUNT, _COUNT, _POINTER)


def instance_of(evaluator: Evaluator) -> int:
    """The address of the evaluator's opaque instance. It is valid while the evaluator lives."""
    return native.address_of(arguments.instance_of("evaluator", evaluator, Evaluator))


def new_workspace(evaluator: Evaluator) -> NDArray[np.uint8]:
    """A workspace for one thread."""
    return np.empty(workspace_size(instance_of(evaluator)), dtype=np.uint8)
