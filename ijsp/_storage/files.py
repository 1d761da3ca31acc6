"""The one place where files are opened: size limits, text encodings and atomic writes."""

import codecs
import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import chain
from pathlib import Path
from typing import BinaryIO, TypeAlias, TypeVar

from ijsp._model.arguments import choice, shown
from ijsp.errors import DiskFullError, InputError, notify

PathLike: TypeAlias = str | os.PathLike[str]
_Format = TypeVar("_Format", bound=str)

MAX_BYTES = 512 * 2**20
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


def is_standard_input(path: PathLike) -> bool:
    return isinstance(path, str) and path == "-" and not Path(path).is_file()


def stem(path: PathLike) -> str:
    """A name for what a file holds."""
    name = "stdin" if is_standard_input(path) else as_path(path).stem
    return "".join(character if character.isprintable() else "?" for character in name)


def is_same_file(one: PathLike, other: PathLike) -> bool:
    """Whether two paths lead to one file, also where the file system ignores case."""
    first, second = (Path(os.path.realpath(as_path(path))) for path in (one, other))
    try:
        if first == second or first.samefile(second):
            return True
        # Some network drives give each spelling an identity of its own.
        if first.name.casefold() == second.name.casefold() and first.parent.samefile(second.parent):
            return not {first.name, second.name} <= {entry.name for entry in first.parent.iterdir()}
    except OSError:
        pass
    return False


def format_for(path: PathLike, format: _Format | None, suffixes: Mapping[str, _Format]) -> _Format:
    """The format to write: the named one, or else the one of the file's suffix."""
    if format is not None:
        return choice("the format to write", format, suffixes.values())
    suffix = as_path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)} to show the format")
    return suffixes[suffix]


def blaming(path: PathLike) -> AbstractContextManager[None]:
    """Puts the file's name in front of each input error."""
    return naming("standard input" if is_standard_input(path) else str(as_path(path)))


@contextmanager
def naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _open(path: PathLike) -> AbstractContextManager[BinaryIO]:
    if not is_standard_input(path):
        return as_path(path).open("rb")
    if sys.stdin is None:
        raise InputError("cannot be read: it is closed")
    return nullcontext(sys.stdin.buffer)


def read_bytes(path: PathLike) -> bytes:
    too_large = InputError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB")
    try:
        with _open(path) as file:
            if not is_standard_input(path) and os.fstat(file.fileno()).st_size > MAX_BYTES:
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


def lines(text: str) -> Iterator[str]:
    """Each line, without a copy of the whole text."""

    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + 2**16) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(pieces())


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    return enumerate(lines(text), first)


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
        if target.exists():
            _check_not_locked(target, given)
        draft = target.with_name(f".ijsp-{os.urandom(6).hex()}.tmp")
        draft.touch(exist_ok=False)
        try:
            yield target, draft
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise write_error(f"{given}: cannot be written", error) from None


def _check_not_locked(target: Path, given: Path) -> None:
    """Windows refuses to replace a file that Excel has open, and to open it for writing."""
    try:
        target.open("r+b").close()
    except PermissionError:
        raise InputError(
            f"{given}: cannot be written: another program has it open; close it there"
        ) from None


def write_error(what: str, error: OSError) -> InputError:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return (DiskFullError if is_full else InputError)(f"{what}: {error.strerror}")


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
