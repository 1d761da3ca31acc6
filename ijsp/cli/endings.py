"""How a command ends: its exit code, and the one line that says why."""

import errno
import io
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any

import typer

from ijsp.cli.display import printable
from ijsp.errors import InputError, MissingExtraError, RunError


class Code(IntEnum):
    DONE = 0
    INFEASIBLE = 1
    BAD_INPUT = 2
    FAILED = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141
    TERMINATED = 143


# Depending on its version, typer has these from click or from a copy of its own.
_UsageError: Any = next(
    kind for kind in typer.BadParameter.__mro__ if kind.__name__ == "UsageError"
)


def say(kind: str, message: object) -> None:
    """One line on standard error, unless even that cannot be written."""
    with suppress(OSError):
        print(printable(f"{kind}: {message}"), file=sys.stderr)


@contextmanager
def _terminating_like_ctrl_c() -> Iterator[list[int]]:
    """Yields a list that holds the signal once it has come."""
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        if not received:  # a second one must not cut the saving short
            received.append(number)
            raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield received
        return
    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield received
    finally:
        signal.signal(signal.SIGTERM, before)


def code_of(command: Callable[[], object]) -> int:
    """Runs a command, and turns whatever ends it into an exit code."""
    with _terminating_like_ctrl_c() as received:
        try:
            code = _run(command)
        except KeyboardInterrupt:
            code = Code.INTERRUPTED
        except Exception as error:
            code = _explain(error)
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:  # else Python would try again as it exits, and complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return Code.TERMINATED if received and code == Code.INTERRUPTED else code


def _run(command: Callable[[], object]) -> int:
    code: int = Code.DONE
    try:
        command()
    except typer.Exit as ended:
        code = ended.exit_code
    except SystemExit as ended:  # rich ends so on a closed pipe
        raise BrokenPipeError from ended
    sys.stdout.flush()
    return code


def _explain(error: Exception) -> Code:
    if isinstance(error, _UsageError):
        error.show(text := io.StringIO())
        print(*map(printable, text.getvalue().splitlines()), sep="\n", file=sys.stderr)
        return Code.BAD_INPUT
    if isinstance(error, InputError | MissingExtraError | RunError):
        say("error", "; ".join([str(error), *getattr(error, "__notes__", ())]))
        return Code.FAILED if isinstance(error, RunError) else Code.BAD_INPUT
    if isinstance(error, MemoryError):
        say("error", "there is not enough memory")
        return Code.BAD_INPUT
    # Windows reports a closed pipe as an invalid argument.
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and os.name == "nt"
    if isinstance(error, BrokenPipeError) or is_invalid:
        return Code.CLOSED_PIPE
    if isinstance(error, OSError):
        say("error", f"{error.filename or 'the output'}: {error.strerror or error}")
    elif sys.flags.dev_mode:
        traceback.print_exception(error)
    else:
        say("error", f"a fault in ijsp, {error!r}; python -X dev -m ijsp shows where")
    return Code.FAILED
