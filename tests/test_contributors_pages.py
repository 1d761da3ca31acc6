"""The contributors' pages cite files and names, which must exist."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FEATURE_PAGE = (ROOT / "docs" / "adding-a-feature.md").read_text(encoding="utf-8")
#: For each row of that page's tables: its file, and its cell of names.
ROWS = re.findall(r"^\| `([^`]+)` \| ([^|]+) \|", FEATURE_PAGE, re.M)


def test_the_traced_feature_is_where_the_page_says():
    assert len(ROWS) == FEATURE_PAGE.count("\n| `") > 0
    missing = []
    for file, names in ROWS:
        words = set(re.findall(r"\w+", (ROOT / file).read_text(encoding="utf-8")))
        missing += [(file, name) for name in re.findall(r"`(\w+)`", names) if name not in words]
    assert missing == []


@pytest.mark.parametrize("page", ["adding-a-feature.md", "development.md"])
def test_cited_paths_exist(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    patterns = re.findall(r"`((?:ijsp|ext|tests|benchmarks|docs)/[^` ]*)`", text)
    assert patterns
    assert [pattern for pattern in patterns if not any(ROOT.glob(pattern.rstrip("/")))] == []
