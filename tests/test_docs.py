"""The manual's examples and links."""

import re
import shutil
import sys

import pytest

import ijsp

import transcripts
from transcripts import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
needs_bash = pytest.mark.skipif(
    sys.platform == "win32" or not shutil.which("bash"), reason="the commands are for bash"
)


def blocks(page, languages):
    return re.findall(
        rf"^```(?:{languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M
    )


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") and page not in transcripts.PAGES],
    ids=lambda page: page.name,
)
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for code in blocks(page, "python"):
        exec(code, {})
        assert capsys.readouterr().out


@needs_bash
@pytest.mark.slow
@pytest.mark.parametrize("page", transcripts.PAGES, ids=lambda page: page.name)
def test_a_page_shows_what_its_commands_print(page, tmp_path):
    shown = page.read_text(encoding="utf-8")
    real = transcripts.followed(shown, tmp_path)
    assert transcripts.without_chance(shown) == transcripts.without_chance(real), (
        "if the new output is right, run: python tests/renew_docs.py"
    )


@pytest.mark.parametrize("name", ["tutorial-planner.md", "planning.md"])
def test_the_reader_enters_a_due_date_that_the_promise_covers(name):
    """Renewing the output can move the promise, and leaves the reader's edit as it is."""
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    job, promised = re.search(r"Order (\S+) can be promised for (\S+)", text).groups()
    entered_row = re.search(rf"^\+{job},.*", text, re.M)[0]
    assert entered_row.split(",")[5] >= promised


@needs_bash
def test_following_a_page_renews_only_its_output(tmp_path):
    page = """\
<!-- save as: notes.txt -->
```toml
one
two
```
<!-- edit: notes.txt -->
```diff
-two
+three
+four
+five
```
<!-- not run -->
```sh
exit 1
```
```sh
cat notes.txt
```

<!-- excerpt: 1 line; 1 line from "fo" -->
```text
{}```
"""
    assert transcripts.followed(page.format("old\n"), tmp_path) == page.format(
        "one\n...\nfour\n...\n"
    )


@needs_bash
@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("```sh\nfalse\ntrue\n```", "ended with the code 1"),
        ("```sh\ntrue\n```\n\nWords.\n\n```text\nunchecked\n```", "no command stands right above"),
        ("<!-- not ran -->\n```sh\ntrue\n```", "unknown comment"),
    ],
)
def test_a_page_that_cannot_be_followed_fails(page, message, tmp_path):
    with pytest.raises((RuntimeError, ValueError), match=message):
        transcripts.followed(page, tmp_path)


def test_only_runtimes_and_output_that_varies_may_differ():
    def masked(output, note=""):
        return transcripts.without_chance(f"{note}```text\n{output}\n```")

    assert masked("[0, 13] in 0.5 s") == masked("[0, 13] in 12 s") != masked("[0, 14] in 12 s")
    varies = "<!-- varies -->\n"
    assert masked("ga  9.5", varies) == masked("ga 10.5", varies) != masked("auto 10.5", varies)


@pytest.mark.filterwarnings("ignore:--due-factor replaces", "ignore:each machine of this flow")
def test_the_sample_of_each_format_reads(saved):
    samples = blocks(ROOT / "docs" / "formats.md", "csv|json|text")
    sizes = [ijsp.read(saved(text), due_factor=2).num_tasks for text in samples]
    assert sizes == [3, 3, 2, 4, 4, 4, 4, 4, 6, 4, 3, 3, 6, 2]


def prose(page):
    return transcripts.BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchor_of(heading):
    """As the site and a code host make it: punctuation is dropped, and hyphens stay."""
    words = re.sub(r"\[(.*?)]\(.*?\)", r"\1", heading)
    return re.sub(r"[^\w -]", "", words).strip().lower().replace(" ", "-")


def test_anchors_drop_punctuation_and_keep_hyphens():
    assert anchor_of("A what-if: what's `done_95` in [the plan](a.md)?") == (
        "a-what-if-whats-done_95-in-the-plan"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.M)
            assert anchor in map(anchor_of, headings), f"{path}#{anchor}"
