"""Changes to the command line before typer reads it."""

import glob
import re


def with_both_due_factors(words: list[str]) -> list[str]:
    """Repeats a lone due factor, since typer has no option of one or two values."""
    words = [p for w in words for p in (w.split("=", 1) if w.startswith("--due-factor=") else [w])]
    for index in reversed(range(len(words) - 1)):
        following = words[index + 2] if index + 2 < len(words) else ""
        if words[index] == "--due-factor" and not re.fullmatch(r"-?[\d.,]+(e-?\d+)?", following):
            words.insert(index + 1, words[index + 1])
    return words


def with_wildcards_expanded(words: list[str]) -> list[str]:
    """Does for * and ? what Windows' shells leave to the program. Brackets are plain text."""

    def expanded(word: str) -> list[str]:
        is_pattern = "*" in word or "?" in word
        return sorted(glob.glob(word.replace("[", "[[]"))) if is_pattern else []  # noqa: PTH207

    return [each for word in words for each in expanded(word) or [word]]
