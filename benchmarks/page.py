"""How long the page of a plan with 10,000 tasks takes to open. It needs Playwright and Chromium.

python benchmarks/page.py
"""

import shutil
import sys
import time
from functools import partial

import numpy as np
from playwright.sync_api import Page, sync_playwright

import ijsp

import harness

ROUNDS = 3
#: A new browser keeps the cores busy for a while, which is no part of opening a page.
START_UP_SECONDS = 2
#: Returns once the browser has painted what the page has made.
PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def plan() -> ijsp.Schedule:
    """A plant with dates, two shifts, set-ups, assemblies and crews."""
    plant = ijsp.generate(1560, 40, load=0.4, families=6, assemblies=0.05, crews=0.8)
    shop = ijsp.Instance(
        plant.jobs,
        plant.due_dates,
        release_dates=plant.release_dates,
        job_names=[f"WO-{24001 + job}" for job in range(plant.num_jobs)],
        families=plant.families,
        setup_times=plant.setup_times,
        precedences=plant.precedences,
        crews=plant.crews,
        task_crews=plant.task_crews,
        start="2027-03-01 06:00",
        unit="min",
        hours="Mon-Fri 06:00-22:00",
    )
    return ijsp.dispatching.run(shop, "edd", "non_delay")


def click(page: Page, selector: str) -> None:
    page.evaluate("selector => document.querySelector(selector).click()", selector)
    page.evaluate(PAINTED)


def opening() -> None:
    schedule, path = plan(), harness.SCRATCH / "plan.html"
    writing = harness.seconds(partial(ijsp.write_schedule, schedule, path))

    def load(page: Page) -> None:
        page.goto(path.as_uri())
        page.evaluate(PAINTED)
        assert page.evaluate("document.querySelector('#bars .point') !== null")

    steps = {
        "opening": load,
        "choosing an order": partial(click, selector="#order-table tbody tr:nth-child(2)"),
        "showing all tasks at once": partial(click, selector="#whole"),
    }
    rounds = []
    with sync_playwright() as playwright:
        for _ in range(ROUNDS):  # a new browser has nothing in its caches
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1920, "height": 1080})
            time.sleep(START_UP_SECONDS)
            rounds.append([harness.seconds(partial(step, page)) for step in steps.values()])
            browser.close()

    size = f"{schedule.instance.num_tasks:,} tasks in {path.stat().st_size / 1e6:.1f} MB"
    row = harness.table(f"{size}, Chromium {browser.version}", "Step", "Median (s)", "Longest (s)")
    row("writing, once", f"{writing:.2f}", "")
    for step, seconds in zip(steps, np.transpose(rounds), strict=True):
        row(step, f"{np.median(seconds):.2f}", f"{seconds.max():.2f}")
    harness.target(max(seconds[0] for seconds in rounds) <= 3, "the page opens in 3 s")


if __name__ == "__main__":
    harness.main({"opening": opening}, sys.argv[1:])
