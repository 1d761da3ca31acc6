"""Follows a page of the manual as its reader would, and gives the page with the real output.

The `sh` and `python` blocks of a page run in order, in a folder that has a copy of examples/. The
Python blocks share their variables. A `text` block right after one of them shows its output.
A comment on the line above a block, which no reader sees, changes that:

``<!-- not run -->``
    The block is passed over.
``<!-- save as: FILE -->``
    The block is written to that file.
``<!-- edit: FILE -->``
    The block is a diff. In that file, its lines with a minus are replaced by those with a plus.
``<!-- excerpt: 8 lines; 2 lines from "based on" -->``
    The output is cut to its first 8 lines, and 2 lines from the next one that begins so.
``<!-- varies -->``
    The output depends on the machine's speed, so only its words are checked, and not its numbers.

renew_docs.py writes the real output into the pages, and test_docs.py checks that it is there.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "docs" / "tutorial-researcher.md",
    ROOT / "docs" / "tutorial-planner.md",
    ROOT / "docs" / "planning.md",
    ROOT / "docs" / "replanning.md",
]

BLOCK = re.compile(
    r"^(?:<!-- (?P<note>[^\n]*) -->\n)?```(?P<language>\w*)[^\n]*\n(?P<body>.*?)^```$", re.S | re.M
)
#: `ijsp` is the one under test, and nothing gets installed.
SHELL_PRELUDE = 'ijsp() { "$PYTHON" -m ijsp "$@"; }; pip() { :; }\n'
RUNTIME = re.compile(r"(?<=runtime=)[\d.e-]+|\b[\d.]+ m?s\b")
#: A number, with the marks that a table of a comparison may put on it.
NUMBER = re.compile(r"(\*\*)?(?<![\w-])-?\d[\d.,]*(e-?\d+)?(\*\*)?†?")


def followed(text, folder):
    """The page's text, with the output of this run in place of the output that it shows."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    variables, output, output_follows_at = {"__name__": "tutorial"}, "", None
    pieces, copied_until = [], 0
    for block in BLOCK.finditer(text):
        if block["language"] != "text":
            output = carry_out(block, folder, variables)
            output_follows_at = None if output is None else block.end() + len("\n\n")
            continue
        if block.start() != output_follows_at:
            raise ValueError(f"no command stands right above this output:\n{block['body']}")
        pieces += text[copied_until : block.start("body")], as_shown(output, block["note"])
        copied_until = block.end("body")
    return "".join(pieces) + text[copied_until:]


def without_chance(text):
    """The page's text without runtimes, and without the numbers of any output that varies."""

    def masked(block):
        if block["note"] == "varies":
            return re.sub(" +", " ", NUMBER.sub("#", block[0]))
        return RUNTIME.sub("#", block[0]) if block["language"] == "text" else block[0]

    return BLOCK.sub(masked, text)


def carry_out(block, folder, variables):
    """Does what a block tells the reader to do. Returns the output, or None if nothing was run."""
    verb, _, name = (block["note"] or "").partition(": ")
    if verb == "save as":
        (folder / name).write_text(block["body"], encoding="utf-8")
    elif verb == "edit":
        edit(folder / name, block["body"])
    elif verb not in ("", "not run"):
        raise ValueError(f"unknown comment above a block: {block['note']}")
    elif not verb and block["language"] == "sh":
        return run_shell(block["body"], folder)
    elif not verb and block["language"] == "python":
        with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(block["body"], variables)
        return printed.getvalue()
    return None


def run_shell(commands, folder):
    """Returns the results and the notices, mixed as a terminal shows them."""
    settings = {"PYTHON": sys.executable, "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", SHELL_PRELUDE + commands],
        cwd=folder,
        env=os.environ | settings | {"COLUMNS": "120"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    if done.returncode:
        raise RuntimeError(f"{commands}ended with the code {done.returncode}:\n{done.stdout}")
    return done.stdout


def edit(path, diff):
    text = path.read_text(encoding="utf-8")
    for removed, added in re.findall(r"((?:^-.*\n)+)((?:^\+.*\n)*)", diff, re.M):
        old, new = (re.sub(r"^.", "", lines, flags=re.M) for lines in (removed, added))
        if text.count(old) != 1:
            raise ValueError(f"{path.name} does not have these lines exactly once:\n{old}")
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")


def as_shown(output, note):
    lines = [line.rstrip() for line in output.strip("\n").splitlines()]
    if note not in (None, "varies"):
        lines = excerpt(lines, note.removeprefix("excerpt: ").split("; "))
    return "".join(f"{line}\n" for line in lines)


def excerpt(lines, parts):
    """The lines that the parts name, with ... in place of the others."""
    kept, position = [], 0
    for part in parts:
        count, beginning = re.fullmatch(r'(\d+) lines?(?: from "(.*)")?', part).groups("")
        starts = [at for at in range(position, len(lines)) if lines[at].startswith(beginning)]
        if not starts:
            raise ValueError(f"no further line begins with {beginning!r}:\n" + "\n".join(lines))
        skipped = lines[position : starts[0]]
        kept += ["..."] if any(skipped) else skipped
        position = starts[0] + int(count)
        kept += lines[starts[0] : position]
    return [*kept, "..."] if lines[position:] else kept
