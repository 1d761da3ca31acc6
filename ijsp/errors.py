"""What the package raises and warns with."""

import warnings
from importlib.util import find_spec
from inspect import currentframe


class InputError(ValueError):
    """A ``ValueError`` for bad input. The message names the cause and the location."""


class InfeasibleError(InputError):
    """An `InputError` for a well-formed schedule that breaks a constraint of its instance."""


class RunError(RuntimeError):
    """A ``RuntimeError`` for work that was cut short, and that can be retried.

    The cause may be a full disk, a killed worker or a lost cluster.
    """


class DiskFullError(InputError, RunError):
    """It is an `InputError` too, like every other failure to write a file."""


class MissingExtraError(ImportError):
    """An ``ImportError`` for a missing extra. The message has the command that installs it."""


class Notice(UserWarning):
    """A ``UserWarning`` that input was accepted, but in a way that its owner should know of."""


def notify(message: str) -> None:
    """Warns with a `Notice` that points at the first caller outside this package."""
    level, frame = 1, currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("ijsp."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, Notice, stacklevel=level)


def require_extra(extra: str, module: str, purpose: str) -> None:
    """Raises `MissingExtraError` unless `module` can be imported."""
    if find_spec(module) is None:
        raise MissingExtraError(
            f'{purpose} needs {module}: pip install "ijsp[{extra}]" '
            f'(in a source checkout: pip install ".[{extra}]")'
        )
