"""Standard output and standard error, set up so that no output is lost in silence."""

import io
import os
import sys
from typing import TextIO


def prepare() -> None:
    """Afterwards both streams exist, and a write either delivers all its text or raises."""
    # Python has None for a stream that was closed at the start, and `print` then says nothing.
    if sys.stdout is None:
        sys.stdout = _null_stream(os.O_RDONLY)  # every write fails, as on the closed one
    if sys.stderr is None:
        sys.stderr = _null_stream(os.O_WRONLY)  # else `print` would send notices to the output
    if isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        # With PYTHONUNBUFFERED, nothing writes the rest after a short write. A buffer does.
        sys.stdout = os.fdopen(
            sys.stdout.fileno(), "w", buffering=1, encoding=sys.stdout.encoding, closefd=False
        )
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a legacy console cannot show every name
            stream.reconfigure(errors="backslashreplace")


def _null_stream(access: int) -> TextIO:
    return os.fdopen(os.open(os.devnull, access), "w", encoding="utf-8")
