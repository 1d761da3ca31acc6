"""Versioned JSON: the envelope that all of the package's own formats share."""

import json
import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from ijsp._model.arguments import shown, whole
from ijsp._model.instance_data import MAX_TASKS
from ijsp.errors import InputError

#: The newest version of each kind of document.
VERSIONS = {"instance": 1, "schedule": 1, "setup": 1, "study": 1}
MAX_NESTING = 32
_STRINGS = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_OTHER_BYTES = bytes(set(range(256)) - set(b"[]{}"))


def looks_like_json(text: str) -> bool:
    # With a comment or the like above it, the parser's complaint is the most helpful one.
    return (
        '"format": "ijsp-' in text[:1000]
        or re.match(r'\s*(\{\s*["}]|\[\s*[-\d\[\]{"]|[\[{]\s*$)', text) is not None
    )


def _check_limits(text: str) -> None:
    """Refuses before the parser has built anything."""
    bare = _STRINGS.sub(b"", text.encode(errors="replace"))
    steps = np.frombuffer(bare.translate(_STEPS, _OTHER_BYTES), dtype=np.int8)
    if len(steps) > 8 * MAX_TASKS + 100 or bare.count(b",") > 12 * MAX_TASKS:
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


def parse_json(text: str) -> Any:
    _check_limits(text)
    try:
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
        raise InputError(f'the JSON has no "version"; add "version": {VERSIONS[kind]}')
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


def render(kind: str, content: dict[str, Any]) -> str:
    """A document with one line for each member, and for each object in a list of them."""
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def member(key: str, value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return f'  "{key}": [\n' + ",\n".join(f"    {dump(item)}" for item in value) + "\n  ]"
        return f'  "{key}": {dump(value)}'

    document = {"format": f"ijsp-{kind}", "version": VERSIONS[kind], **content}
    return "{\n" + ",\n".join(member(*item) for item in document.items()) + "\n}\n"
