"""The algorithms of a comparison: finding each from its name, and noticing that it has changed."""

import hashlib
import importlib
import inspect
import pickle
import re
import sys
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

import joblib

from ijsp._model import arguments
from ijsp._version import __version__
from ijsp.errors import InputError
from ijsp.instance import Instance
from ijsp.study.comparison import built_in
from ijsp.study.comparison.budget import Budget

#: An algorithm. It offers its schedules to the budget, and returns when the budget is spent.
Function: TypeAlias = Callable[[Instance, Budget], object]
BUILT_IN: dict[str, Function] = {"ga": built_in.ga, "auto": built_in.auto}


class Algorithm(NamedTuple):
    """A callable, or the text that names one. Text is looked up again on each worker."""

    target: Function | str
    #: The working directory of the caller, from which a module or a file is found.
    directory: Path

    def load(self) -> Function:
        if not isinstance(self.target, str):
            return self.target
        if self.target in BUILT_IN:
            return BUILT_IN[self.target]
        location, _, name = self.target.rpartition(":")
        if not location or not name:
            raise InputError(
                "an algorithm is ga, auto, MODULE:FUNCTION or FILE.py:FUNCTION, "
                f"not {arguments.shown(self.target)}"
            )
        found = _imported(location, self.directory)
        for part in name.split("."):
            if not hasattr(found, part):
                raise InputError(f"{location} has no function {name}")
            found = getattr(found, part)
        if not callable(found):
            raise InputError(f"{self.target} is not a function")
        return found

    def fingerprint(self) -> str:
        """A hash of the algorithm's source, by which a resumed comparison notices an edit.

        For `ga` and `auto`, the version of ijsp is hashed instead.
        """
        function = self.load()
        code = f"ijsp {__version__}" if function in BUILT_IN.values() else _code(function)
        return hashlib.sha256(code.encode(errors="replace")).hexdigest()[:16]


def _imported(location: str, directory: Path) -> object:
    """Imports the module that `location` names, as "package.module" or as "path/file.py".

    `directory`, or for a file the folder that holds it, is added to `sys.path` and stays there.
    The module can therefore import the modules beside it, as a script can.
    """
    file = (directory / location).resolve() if location.endswith(".py") else None
    if file is not None:
        if not file.is_file():
            raise InputError(f"there is no file {location}")
        directory = file.parent
    if str(directory) not in sys.path:
        sys.path.insert(0, str(directory))
    try:
        module = importlib.import_module(location if file is None else file.stem)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {location}: {described(error)}") from error
    if file is not None and Path(getattr(module, "__file__", None) or "").resolve() != file:
        raise InputError(f"another module is named {file.stem} too; rename {location}")
    return module


def _code(function: object) -> str:
    """The text to hash: a function's name, its source, and the source of its whole module.

    The module `__main__` is left out, so that editing the rest of the script that calls `compare`
    is no change of the algorithm. A `partial` adds its arguments, without their memory addresses.
    A callable object is represented by its class. It adds the numbers and words among its
    attributes, and a function those among the variables that it closes over.
    """
    if isinstance(function, partial):
        settings = repr((function.args, function.keywords))
        return _code(function.func) + re.sub(r" at 0x\w+", "", settings)
    defined = function if hasattr(function, "__qualname__") else type(function)
    module = inspect.getmodule(defined)
    values = list(getattr(function, "__dict__", {}).values())
    if inspect.isfunction(function):
        values += inspect.getclosurevars(function).nonlocals.values()
    code = [defined.__qualname__, *(repr(v) for v in values if isinstance(v, int | float | str))]
    with suppress(OSError, TypeError):  # no source if compiled, or typed at a prompt
        code.append(inspect.getsource(defined))  # type: ignore[arg-type]
        if module is not None and module.__name__ != "__main__":
            code.append(inspect.getsource(module))
    return "\n".join(code)


def described(error: BaseException) -> str:
    """The message for an error in a user's code.

    It ends with the file and the line of the innermost frame outside ijsp, the standard library
    and the installed packages, if there is such a frame.
    """
    paths = sysconfig.get_paths()
    libraries = [
        str(Path(__file__).parents[2]),
        paths["stdlib"],
        paths["purelib"],
        paths["platlib"],
    ]
    own_frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith("<frozen")
        and not any(map(Path(frame.filename).is_relative_to, libraries))
    ]
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if not own_frames:
        return text
    return f"{text} ({own_frames[-1].filename}, line {own_frames[-1].lineno})"


def labelled(algorithms: Mapping[str, Function | str]) -> dict[str, Algorithm]:
    """The algorithms by their labels. Each is loaded once, so that a wrong one fails at once."""
    if not arguments.instance_of("algorithms", algorithms, Mapping):
        raise InputError("algorithms is empty")
    found = {}
    for label, target in algorithms.items():
        if not isinstance(label, str) or not label or label != " ".join(label.split()):
            raise InputError(
                "an algorithm's label must be one line of text with single blanks between its "
                f"words, not {arguments.shown(label)}"
            )
        if not isinstance(target, str) and not callable(target):
            raise InputError(
                f"the algorithm {label} must be a function or its name, "
                f"not {arguments.shown(target)}"
            )
        found[label] = Algorithm(target, Path.cwd())
        _check_parameters(label, found[label].load())
    return found


def check_sendable(algorithms: Mapping[str, Algorithm]) -> None:
    """Refuses a callable that cannot reach a worker, such as one that holds an open file."""
    for label, algorithm in algorithms.items():
        try:
            pickle.dumps(joblib.wrap_non_picklable_objects(algorithm))
        except Exception as error:
            raise InputError(
                f"the algorithm {label} cannot be sent to a worker ({error}); "
                'put it in a module, and name it as "module:function"'
            ) from error


def _check_parameters(label: str, function: Function) -> None:
    try:
        inspect.signature(function).bind("shop", "budget")
    except TypeError as error:
        raise InputError(f"the algorithm {label} must take (shop, budget): {error}") from None
    except ValueError:
        pass  # a compiled function need not have a signature
