"""Makes page.png again. It needs the extra `test`, and Chromium.

python docs/page_picture.py
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import ijsp

HERE = Path(__file__).parent
#: An order that is late, and that has tasks in the first days.
ORDER = "WO-24040"


def main() -> None:
    shop = ijsp.read(HERE.parent / "examples" / "erp" / "shop.toml")
    plan = ijsp.solve(shop, objective="expected", max_evaluations=1_000_000).schedule
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        ijsp.write_schedule(plan, path := Path(folder, "plan.html"))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 1385})
        page.goto(path.as_uri())
        page.click(f"#order-table >> text={ORDER}")
        page.fill("#to", "2027-03-02")
        page.click("h1")
        picture = Image.open(io.BytesIO(page.screenshot()))
    # With a palette, the file takes a third of the room.
    small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(HERE / "page.png", optimize=True)


if __name__ == "__main__":
    main()
