"""The lines of a draft: keys with their guesses and open questions, as TOML."""

import json
import re
import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

QUESTION = "QUESTION:"
_WIDTH = 100


class Entry(NamedTuple):
    """A key with its value, or only a comment."""

    key: str | None = None
    value: Any = None
    #: It follows the value on its line, or stands alone.
    remark: str = ""
    #: It stands above the key.
    question: str = ""
    #: Whether the key is only a proposal, and so is commented out.
    is_proposal: bool = False


def proposal(key: str, value: Any, question: str) -> Entry:
    return Entry(key, value, question=question, is_proposal=True)


def rendered(entries: Iterable[Entry]) -> str:
    lines = []
    for entry in entries:
        if entry.question:
            lines += comment(f"{QUESTION} {entry.question}")
        if entry.key is None:
            lines += comment(entry.remark)
        else:
            remark = f"  # {_printable(entry.remark)}" if entry.remark else ""
            lines.append(f"{'# ' * entry.is_proposal}{entry.key} = {_toml(entry.value)}{remark}")
    return "".join(f"{line}\n" for line in lines)


def comment(text: str) -> list[str]:
    lines = textwrap.wrap(_printable(text), _WIDTH - 2, break_on_hyphens=False)
    return [f"# {line}" for line in lines]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key) for key in value)
        members = (f"{key} = {_toml(own)}" for key, own in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(members)} }}"
    # Texts, numbers and lists of them are spelt as in JSON, but TOML also escapes DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
