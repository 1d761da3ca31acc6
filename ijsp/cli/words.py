"""Changes to the command line before typer reads it."""

import glob
import os
import re

_is_number = re.compile(r"-?[\d.,]+(e-?\d+)?").fullmatch


def with_both_due_factors(words: list[str]) -> list[str]:
    """Repeats a lone due factor, since typer has no option of one or two values."""
    words = [p for w in words for p in (w.split("=", 1) if w.startswith("--due-factor=") else [w])]
    for index in reversed(range(len(words) - 1)):
        following = words[index + 2] if index + 2 < len(words) else ""
        if words[index] == "--due-factor" and not _is_number(following):
            words.insert(index + 1, words[index + 1])
    return words


def with_one_word_spreads(words: list[str]) -> list[str]:
    """Joins the two values of a spread, since typer has no option of one or two values."""
    if words[:1] == ["generate"]:  # its one spread may stand before the number of jobs
        return words
    words = [p for w in words for p in (w.split("=", 1) if w.startswith("--spread=") else [w])]
    for index in reversed(range(len(words) - 2)):
        flag, below, above = [*words, ""][index : index + 3]
        if flag == "--spread" and _is_number(above) and not os.path.isfile(above):  # noqa: PTH113
            words[index + 1 : index + 3] = [f"{below} {above}"]
    return words


def with_wildcards_expanded(words: list[str]) -> list[str]:
    """Does for * and ? what Windows' shells leave to the program. Brackets are plain text."""

    def expanded(word: str) -> list[str]:
        is_pattern = "*" in word or "?" in word
        return sorted(glob.glob(word.replace("[", "[[]"))) if is_pattern else []  # noqa: PTH207

    return [each for word in words for each in expanded(word) or [word]]
