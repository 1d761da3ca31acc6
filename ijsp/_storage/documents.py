"""Versioned JSON: the envelope that all of the package's own formats share."""

import gc
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ijsp._model.arguments import shown, whole
from ijsp._model.instance_data import MAX_TASKS
from ijsp.errors import InputError

#: The newest version of each kind of document. A file gets the oldest that can hold it.
VERSIONS = {"instance": 3, "schedule": 2, "setup": 1, "study": 2, "comparison": 1, "project": 1}
MAX_NESTING = 32
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_OTHER_BYTES = bytes(set(range(256)) - set(b'[]{}",'))


def looks_like_json(text: str) -> bool:
    # With a comment or the like above it, the parser's complaint is the most helpful one.
    return (
        '"format": "ijsp-' in text[:1000]
        or re.match(r'\s*(\{\s*["}]|\[\s*[-\d\[\]{"]|[\[{]\s*$)', text) is not None
    )


def _marks(text: str) -> bytes:
    """The quotes and commas, with 1 for each opening bracket and -1 for each closing one."""
    bare = _ESCAPE.sub("", text) if "\\" in text else text
    return bare.encode(errors="replace").translate(_STEPS, _OTHER_BYTES)


def _check_limits(text: str) -> None:
    """Refuses before the parser has built anything."""
    marks = np.frombuffer(_marks(text), dtype=np.uint8)
    marks = marks[~np.logical_xor.accumulate(marks == ord('"')) & (marks != ord('"'))]
    steps = marks[marks != ord(",")].view(np.int8)
    if len(steps) > 8 * MAX_TASKS + 100 or len(marks) - len(steps) > 16 * MAX_TASKS:
        raise InputError(f"the JSON holds more values than the limit of {MAX_TASKS:,} tasks allows")
    # The depth passes the limit long before it could wrap around.
    if len(steps) and steps.cumsum(dtype=np.int8).max() > MAX_NESTING:
        raise InputError(f"the JSON is nested deeper than the limit of {MAX_NESTING} levels")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(key)} stands twice in one JSON object; remove one")
    return members


@contextmanager
def _without_collector() -> Iterator[None]:
    """JSON has no cycles, and looking for some takes up to half of the parser's time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def parse_json(text: str) -> Any:
    _check_limits(text)
    try:
        with _without_collector():
            return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: broken JSON: {error.msg}"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number of thousands of digits") from None


def check_version(version: object, kind: str) -> None:
    if whole("the format's version", version, 1) > VERSIONS[kind]:
        raise InputError(
            f"the {kind} format has version {shown(version)}, but this ijsp reads versions up to "
            f"{VERSIONS[kind]}; a newer file needs a newer ijsp"
        )


def unwrap(document: Any, kind: str) -> dict[str, Any]:
    """The members of a document of the given kind, less its format and version."""
    found = document.get("format") if isinstance(document, dict) else None
    if found != f"ijsp-{kind}":
        other = f", not {shown(found)}" if found else ""
        raise InputError(f'the JSON must be an object with "format": "ijsp-{kind}"{other}')
    if "version" not in document:
        raise InputError('the JSON has no "version"; add "version": 1')
    check_version(document["version"], kind)
    return {key: value for key, value in document.items() if key not in ("format", "version")}


def parse(text: str, kind: str) -> dict[str, Any]:
    return unwrap(parse_json(text), kind)


def members(
    value: Any, where: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """A JSON object with the given keys. Others are refused, since they may be misspelt."""
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a JSON object, not {shown(value)}")
    for key in value:
        if key not in required and key not in optional:
            known = ", ".join([*required, *optional])
            raise InputError(f"{where} has the unknown key {shown(key)}; the keys are {known}")
    for key in required:
        if key not in value:
            raise InputError(f'{where} has no "{key}"')
    return value


def number(value: float) -> float:
    """A whole float as an int, so that JSON shows 3 and not 3.0."""
    return int(value) if abs(value) < 2**53 and value == int(value) else value


class Lines(NamedTuple):
    """A list that is rendered already, as pieces of lines that each end in a comma."""

    pieces: Iterable[str]


def render(kind: str, content: dict[str, Any], version: int = 1) -> str:
    """A document with one line for each member, and for each object in a list of them."""
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def pieces() -> Iterator[str]:
        yield f'{{\n  "format": "ijsp-{kind}",\n  "version": {version}'
        for key, value in content.items():
            yield f',\n  "{key}": '
            if isinstance(value, list) and value and isinstance(value[0], dict):
                value = Lines([f"    {dump(item)},\n" for item in value])
            if isinstance(value, Lines):
                *others, last = value.pieces
                yield from ("[\n", *others, last.removesuffix(",\n"), "\n  ]")
            else:
                yield dump(value)
        yield "\n}\n"

    # Readers drop this character, taking it for a byte-order mark.
    return "".join(pieces()).replace("\ufeff", "\\ufeff")
