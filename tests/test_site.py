"""The hook that gives the site's pages their links. .ci/run builds the whole site."""

import runpy
from pathlib import Path

import pytest

pytest.importorskip("mkdocs")

ROOT = Path(__file__).resolve().parents[1]
HOOK = runpy.run_path(str(ROOT / "docs" / "site" / "links.py"))


@pytest.mark.parametrize(
    ("origin", "link", "on_the_site"),
    [
        ("README.md", "docs/method.md#robustness", "method.md#robustness"),
        ("README.md", "docs/workshop.png", "workshop.png"),
        ("docs/method.md", "../README.md", "index.md"),
        ("docs/method.md", "../examples/erp", "source/examples/erp.md"),
        ("docs/reference/c.md", "../../pyproject.toml", "../source/pyproject.toml.md"),
        ("docs/method.md", "../.ci/run", "source/ci/run.md"),
        ("docs/method.md", "nowhere.md", "nowhere.md"),
        ("docs/method.md", "https://doi.org/10.1093", "https://doi.org/10.1093"),
    ],
)
def test_a_link_leads_to_the_same_file_on_the_site(origin, link, on_the_site):
    in_code = f"`[a]({link})`\n```\n[a]({link})\n```\n"
    found = HOOK["with_site_links"](f"{in_code}[a]({link})", ROOT / origin, lambda _: None)
    assert found == f"{in_code}[a]({on_the_site})"
