"""The one place where files are opened: size limits, text encodings and atomic writes."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from ijsp._model.arguments import choice, shown
from ijsp.errors import InputError, notify

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 256 * 2**20
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"a path is expected, not {shown(path)}")
    return Path(path)


def format_for(path: PathLike, format: str | None, suffixes: dict[str, str]) -> str:
    """The format to write: the named one, or else the one of the file's suffix."""
    if format is not None:
        return choice("the format to write", format, suffixes.values())
    suffix = as_path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)} to show the format")
    return suffixes[suffix]


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Puts the file's name in front of each input error."""
    name = as_path(path)
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def read_bytes(path: PathLike) -> bytes:
    too_large = InputError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB")
    try:
        with as_path(path).open("rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_BYTES:
                raise too_large
            chunks: list[bytes] = []
            while chunk := file.read(2**20):
                chunks.append(chunk)
                if len(chunks) > MAX_BYTES // 2**20:  # a pipe has no size to ask for
                    raise too_large
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return b"".join(chunks)


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text of a file, without byte-order marks and with plain line ends."""
    chosen = _marked_encoding(content) or encoding
    guessed = False
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        if chosen:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {line} is not valid {chosen}; name the file's encoding with --encoding"
            ) from None
        text, guessed = content.decode("cp1252", errors="replace"), True
    except (LookupError, ValueError, TypeError):
        raise InputError(f"there is no text encoding {shown(encoding)}") from None
    if "\0" in text:
        raise InputError("this is not a text file or an xlsx workbook; save it as one of those")
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x1a")
    if guessed and (odd := re.search(r"[^\x00-\x7f]", text)):
        line = text.count("\n", 0, odd.start()) + 1
        notify(
            f"line {line} is not UTF-8, so the file is read as Windows-1252; "
            "if names look wrong, give its code page with --encoding"
        )
    return text


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path))


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """Each line with its number, without a copy of the whole text."""
    for number, match in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), first):
        yield number, match[0]


@contextmanager
def _draft(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """The real target, and a free name beside it that is removed afterwards."""
    given = as_path(path)
    try:
        target = Path(os.path.realpath(given))
        if target.exists() and not target.is_file():
            raise InputError(f"{given}: cannot be written: it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{given}: cannot be written: it is read-only")
        draft = target.with_name(f".ijsp-{os.urandom(6).hex()}.tmp")
        draft.touch(exist_ok=False)
        try:
            yield target, draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{given}: cannot be written: {error.strerror}") from None


def is_draft(path: Path) -> bool:
    """Whether this is what a killed process left of an atomic write."""
    return path.match(".ijsp-*.tmp")


def check_writable(path: PathLike) -> None:
    """Raises now the error that `write_atomically` would raise later."""
    with _draft(path):
        pass


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Whatever happens, the file has either all of its old content or all of the new."""
    with _draft(path) as (target, draft):
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
