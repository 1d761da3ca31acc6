"""Renews the output and the pictures of the pages that transcripts.py lists.

python tests/renew_docs.py [PAGE...]

It needs the extra `test`, and Chromium. Read the pages afterwards, since their sentences speak of
the output. A picture is renewed if the page's commands have written a file of its name, or else an
HTML page of its name, of which it is then a screenshot.
"""

import io
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import transcripts

WIDEST_PICTURE = 1440


def screenshot(html):
    """The top of a plan's page, with its riskiest order chosen."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDEST_PICTURE, "height": 1385})
        page.goto(html.as_uri())
        page.click("#order-table tbody tr")
        page.click("h1")
        return Image.open(io.BytesIO(page.screenshot()))


def save_small(picture, path):
    """With a palette, the file takes a third of the room."""
    picture.thumbnail((WIDEST_PICTURE, picture.height), Image.Resampling.LANCZOS)
    picture.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def renew(page, folder):
    text = transcripts.followed(page.read_text(encoding="utf-8"), folder)
    page.write_text(text, encoding="utf-8")
    for link in re.findall(r"!\[[^]]*]\(([^)]*)\)", text):
        target = page.parent / link
        if drawn := next(folder.rglob(target.name), None):
            save_small(Image.open(drawn), target)
        elif html := next(folder.rglob(f"{target.stem}.html"), None):
            save_small(screenshot(html), target)


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    for page in [Path(name).resolve() for name in sys.argv[1:]] or transcripts.PAGES:
        with tempfile.TemporaryDirectory() as folder:
            renew(page, Path(folder))
        print(f"renewed {page.relative_to(transcripts.ROOT)}")
