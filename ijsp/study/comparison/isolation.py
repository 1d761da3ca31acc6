"""Keeping the rest of the process out of a run's time, and a cut-short run out of the results."""

import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import numpy.random  # noqa: F401  (NumPy would load it in the time of the first run)

#: The CPU clock is that of the process, so the threads of one Dask worker must take turns.
_ONE_RUN_AT_A_TIME = threading.RLock()


@contextmanager
def isolated() -> Iterator[None]:
    with _ONE_RUN_AT_A_TIME, _collecting_only_new_objects(), _passing_on_interrupts():
        yield


@contextmanager
def _collecting_only_new_objects() -> Iterator[None]:
    """Keeps the garbage collector from scanning the whole program in the time of a run.

    In a large program, one such scan could make a short run overrun.
    """
    if gc.get_freeze_count():  # the program sees to that itself
        yield
        return
    gc.freeze()
    try:
        yield
    finally:
        gc.collect()
        gc.unfreeze()


@contextmanager
def _passing_on_interrupts() -> Iterator[None]:
    """Raises `KeyboardInterrupt` again if the algorithm has caught it, as `solve` does."""
    handlers: dict[int, Any] = {}
    was_interrupted = False

    def note(number: int, frame: FrameType | None) -> None:
        nonlocal was_interrupted
        try:
            handlers[number](number, frame)
        except KeyboardInterrupt:
            was_interrupted = True
            raise

    if threading.current_thread() is threading.main_thread():  # no other gets signals
        for number in signal.SIGINT, signal.SIGTERM:
            if callable(handler := signal.getsignal(number)):
                handlers[number] = handler
                signal.signal(number, note)
    try:
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
    if was_interrupted:
        raise KeyboardInterrupt
