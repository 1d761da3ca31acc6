"""The manual's examples and links."""

import re
from pathlib import Path

import pytest

import ijsp

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, languages):
    return re.findall(
        rf"^```(?:{languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for code in blocks(page, "python"):
        exec(code, {})
        assert capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:--due-factor replaces", "ignore:each machine of this flow")
def test_the_sample_of_each_format_reads(saved):
    samples = blocks(ROOT / "docs" / "formats.md", "csv|json|text")
    sizes = [ijsp.read(saved(text), due_factor=2).num_tasks for text in samples]
    assert sizes == [3, 3, 2, 4, 4, 4, 4, 4, 6, 4, 3, 3, 6, 2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text(encoding="utf-8").lower()
