"""The page as a user meets it, in Chromium. No test may cause a request or an error."""

import io
import os
import shutil
from pathlib import Path

import pytest

import ijsp

# The browser runs none of our native code, and only once in .ci/run.
pytestmark = pytest.mark.no_sanitizers

ORDERS = "#order-table tbody tr"


def lacking(reason):
    if os.environ.get("IJSP_REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("the page's tests need Playwright, from the extra `test`")
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(program).exists():
            lacking("the page's tests need `chromium`, or `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def tab(browser):
    """One for all tests, in a time zone whose clocks change on the shop's second day."""
    context = browser.new_context(
        timezone_id="America/St_Johns", viewport={"width": 1400, "height": 1100}, offline=True
    )
    context.set_default_timeout(20_000)
    return context.new_page()


@pytest.fixture
def opened(tab, tmp_path):
    """Opens a schedule's page, or the file that is given."""
    requests, errors = [], []
    listeners = {
        "request": lambda request: requests.append(request.url),
        "pageerror": lambda error: errors.append(error.stack),
        "console": lambda message: errors.append(message.text),  # such as a blocked request
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    path = tmp_path / "plan.html"

    def open_page(schedule=None):
        if schedule is not None:
            ijsp.write_schedule(schedule, path)
        tab.goto(path.as_uri())
        assert errors == []
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert errors == []
    assert set(requests) == {path.as_uri()}


def cells(page, rows):
    return page.eval_on_selector_all(
        rows, "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def listed(page):
    return [row[0] for row in cells(page, ORDERS)]


def labels(page):
    """The texts on the bars, with the boxes that they take on the screen."""
    return page.eval_on_selector_all(
        "#bars .textpoint text",
        "texts => texts.map(text => [text.textContent, text.getBoundingClientRect().toJSON()])",
    )


def trace(page, name):
    return page.evaluate("name => byId('bars').data.find(trace => trace.name === name)", name)


def periods(page, name):
    """The left and right edges of a trace's boxes, to the minute."""
    edges = [edge and edge[5:16] for edge in trace(page, name)["x"]]
    return list(zip(edges[::5], edges[1::5], strict=True))


def window(page):
    return page.evaluate("byId('axis').layout.xaxis.range")


def printed(page):
    import pypdf

    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    return [sheet.extract_text() for sheet in sheets]


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """Only Cover's time is uncertain. By hand, from Saturday 13 March at 08:00:

    Saw     Frame 08-12, Axle 12-16 and Sunday 08-10
    Plater  Frame 12-22, Cover from 08 for 6 to 10 hours
    Bench   Cart, which needs Axle, Sunday 10-13
    """
    folder = tmp_path_factory.mktemp("shop")
    tables = {
        "tasks": "job,machine,duration_min,duration_max,crew\n"
        "Frame,Saw,4,4,Fitters\nFrame,Plater,10,10,\nAxle,Saw,6,6,Fitters\n"
        "Cart,Bench,3,3,Fitters\nCover,Plater,6,10,\n",
        "jobs": "job,due,parent,Customer\nFrame,2027-03-13,,Müller\nAxle,,Cart,Acme\n"
        "Cart,2027-03-13,,Acme\nCover,2027-03-13 17:00,,Zenith\n",
        "machines": "machine,count,hours\nSaw,1,Mon-Sun 08:00-16:00\n"
        "Plater,unlimited,24/7\nBench,1,Mon-Sun 08:00-16:00\n",
        "crews": "crew,count\nFitters,2\n",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    further = {name: folder / f"{name}.csv" for name in ("jobs", "machines", "crews")}
    start = "2027-03-13 08:00"
    with pytest.warns(ijsp.Notice):  # of the column Customer, and of Axle's missing due date
        shop = ijsp.read(folder / "tasks.csv", **further, start=start, unit="h")
    return ijsp.Schedule(shop.in_progress(start, {}), [0, 0, 1, 2, 3])


def test_the_orders_are_listed_by_risk_and_can_be_sorted_and_searched(opened, plan):
    page = opened(plan)
    cart, cover, frame, axle = cells(page, ORDERS)
    assert cart == ["Cart", "100%", "Sat 13 Mar", "Sun 14 Mar 13:00", "Sun 14 Mar 13:00", "Acme"]
    assert cover[0] == "Cover" and cover[2] == "Sat 13 Mar 17:00"
    assert int(cover[1].removesuffix("%")) == pytest.approx(25, abs=4)
    assert frame[:4] == ["Frame", "0%", "Sat 13 Mar", "Sat 13 Mar 22:00"]
    assert axle[:3] == ["Axle", "", ""]
    assert page.locator(".figure strong").all_text_contents()[:2] == ["2 of 4", "1"]
    assert "1,000 scenarios of independent, uniform" in page.inner_text("#assumptions")

    page.click("#orders th button:text-is('Order')")
    assert listed(page) == ["Axle", "Cart", "Cover", "Frame"]
    page.click("#orders th button:text-is('Due')")
    assert listed(page) == ["Cover", "Cart", "Frame", "Axle"]
    page.click("#orders th button:text-is('Due')")
    assert listed(page) == ["Cart", "Frame", "Cover", "Axle"]
    for text, found in ("acme", ["Cart", "Axle"]), ("muller", ["Frame"]), (".*", []):
        page.fill("#search", text)
        assert listed(page) == found

    load = {row[0].strip(): row[1:3] for row in cells(page, "#load-table tbody tr")}
    # Until the plan ends, the machines are open for 8 + 5 hours.
    assert load.pop("Plater vendor")[0] == ""
    assert load == {
        "Fitters crew of 2": ["50%", "13 h"],
        "Saw": ["77%", "10 h"],
        "Bench": ["23%", "3 h"],
    }


def test_choosing_an_order_marks_its_tasks_and_says_why_it_is_late(opened, plan):
    page = opened(plan)
    page.click("#clear")
    assert periods(page, "chosen") == []
    page.click(f"{ORDERS} >> text=Cart")
    assert periods(page, "chosen") == [("03-14T10:00", "03-14T13:00")]
    assert periods(page, "components") == [("03-13T12:00", "03-14T10:00")]
    assert "which is 13 h late" in page.inner_text("#reasons .verdict")
    assert [row[:2] for row in cells(page, "#parts tr")] == [
        ["Waiting for component Axle", "26 h"],
        ["Work", "3 h"],
    ]

    page.click("#parts >> text=Axle")
    assert [row[:2] for row in cells(page, "#parts tr")] == [
        ["Waiting for machine Saw", "4 h"],
        ["Closed hours", "16 h"],
        ["Work", "6 h"],
    ]
    page.click("#whole")
    box = dict(labels(page))["Cover"]
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    assert "Zenith" in page.locator("#tooltip:visible").inner_text()
    page.mouse.click(box["x"] + 5, box["y"] + 5)
    assert page.inner_text("#reasons h2 .name") == page.inner_text("tr.chosen td") == "Cover"
    page.select_option("#timing", "latest")
    assert periods(page, "chosen") == [("03-13T08:00", "03-13T18:00")]


def test_the_chart_zooms_by_date_on_the_shops_own_clock(opened, plan):
    page = opened(plan)
    rows = ["Saw", "Bench", "Fitters", "Plater"]
    assert page.locator("#row-labels .name").all_text_contents() == rows
    crew = trace(page, "crews")
    steps = [
        (time[5:13], crew["y"][0] - y)
        for time, y in zip(crew["x"][1:3], crew["y"][1:3], strict=True)
    ]
    assert steps == [("03-13T08", 15), ("03-14T13", 15)]  # one of two members, in a row of 30
    assert ("03-13T16:00", "03-14T08:00") in periods(page, "closed")
    lines = page.evaluate("byId('bars').layout.shapes")
    assert [line["x0"][:16] for line in lines if line["name"] == "now"] == ["2027-03-13T08:00"]
    *_, frame, cover = [box for text, box in labels(page) if text in ("Frame", "Cover")]
    assert cover["bottom"] <= frame["top"]  # both are at the vendor from 12:00 to 16:00

    page.fill("#from", "2027-03-14")
    page.fill("#to", "2027-03-14")
    assert [end[:10] for end in window(page)] == ["2027-03-14", "2027-03-15"]
    found, chart = dict(labels(page)), page.locator("#bars").bounding_box()
    assert found.keys() == {"Axle", "Cart"}

    def hour_at(box):
        return 24 * (box["x"] + box["width"] / 2 - chart["x"]) / chart["width"]

    bar = page.locator("#bars .bars .point path").last.bounding_box()
    assert hour_at(found["Cart"]) == pytest.approx(11.5, abs=0.1)
    assert hour_at(bar) == pytest.approx(-12, abs=0.1)  # Cover, at noon on the day before
    tick = page.locator("#axis .xtick text", has_text="12:00").bounding_box()
    assert hour_at(tick) == pytest.approx(12.4, abs=0.4)  # it stands to the right of its time

    middle = chart["x"] + chart["width"] / 2, chart["y"] + 60
    page.mouse.move(*middle)
    page.mouse.down()
    page.mouse.move(middle[0] + chart["width"] / 2 - 1, middle[1], steps=2)
    page.mouse.up()
    page.wait_for_selector("#bars .textpoint >> text=Frame")
    assert window(page)[0][:13].replace("T", " ") == "2027-03-13 12"


def test_each_queue_prints_on_a_sheet_of_its_own(opened, plan):
    page = opened(plan)
    overview, *_, saw, plater, bench = printed(page)
    assert "Müller" in overview
    assert [sheet.split()[0] for sheet in (saw, plater, bench)] == ["Saw", "Plater", "Bench"]
    assert saw.index("Frame") < saw.index("Axle") and "Cart" not in saw
    assert "Sun 14 Mar 10:00 Sun 14 Mar 13:00" in " ".join(bench.split())

    page.evaluate("window.print = () => {}")  # in the place of the dialogue
    page.click("summary >> text=Bench")
    page.click("details[open] >> text=Print this queue")
    assert printed(page) == [bench]
    page.click("#print-queues")
    assert printed(page) == [saw, plater, bench]


NAMES = [
    "</script><script>alert(1)</script>",
    "<!-- <script>",
    "<img src=x onerror=alert(1)>",
    "<b>a</b><br><a href='x'>\"b\"</a>",
    "&amp; &#60; &lt;i&gt; \\u003c",
    "%{x} %{text} ${data} $plotly $x^2$",
    "__proto__",
    "הזמנה 12 (דחוף)",
    "2027-01-01",
    "long " * 38 + "name",
]


def test_names_stay_text(opened):
    count = len(NAMES)
    shop = ijsp.Instance(
        [[(job, 4, 6)] for job in range(count)],
        [1] * count,
        name=NAMES[0] + "</title>" + NAMES[5],
        job_names=NAMES,
        machine_names=NAMES,
        crews={NAMES[2]: count},
        task_crews=[NAMES[2]] * count,
    )._replace(job_columns=((NAMES[3], tuple(NAMES)),), step_names=tuple(NAMES))
    page = opened(ijsp.Schedule(shop, range(count)))
    assert page.title() == page.text_content("h1") == shop.name
    assert sorted((row[0], row[-1]) for row in cells(page, ORDERS)) == sorted(
        zip(NAMES, NAMES, strict=True)
    )
    assert page.locator("#row-labels .name").all_text_contents() == [*NAMES, NAMES[2]]
    page.click("#zoom-out")
    *whole, (cut, box) = labels(page)
    assert [text for text, _ in whole] == NAMES[:-1]
    assert cut.endswith("…") and NAMES[-1].startswith(cut[:-1]) and box["width"] < 700

    page.evaluate("dispatchEvent(new Event('beforeprint'))")  # which makes every queue
    assert page.locator("img, a, #plan script, bdi *").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 1400


def test_a_shop_without_dates_or_due_dates(opened):
    shop = ijsp.Instance(
        [[(0, 2, 4), (1, 2)], [(0, 3)]], families=["a", "b"], setup_times={0: {("a", "b"): (1, 3)}}
    )
    page = opened(ijsp.Schedule(shop, [0, 0, 1]))
    titles = page.locator("#orders th button").all_text_contents()
    assert titles == ["Order", "Likely done", "95% done by"]
    assert listed(page) == ["1", "0"]
    assert "expected makespan" in page.inner_text("#figures")
    tasks, setups = trace(page, "tasks"), trace(page, "set-ups")
    assert (tasks["base"], tasks["x"]) == ([0, 3, 5], [3, 2, 3])
    assert (setups["base"], setups["x"]) == ([3], [2])
    page.fill("#from", "5")
    page.press("#from", "Enter")
    assert window(page)[0] == 5
    assert [text for text, _ in labels(page)] == ["1"]


def test_a_long_list_comes_in_parts_and_is_searched_whole(opened):
    shop = ijsp.Instance([[(job % 3, 0)] for job in range(70)], [0] * 70)
    page = opened(ijsp.Schedule(shop.in_progress(1, {(0, 0): (0, 0, 1)}), range(70)))
    assert len(listed(page)) == 50
    page.locator(ORDERS).last.scroll_into_view_if_needed()
    page.locator(ORDERS).nth(69).wait_for()
    assert cells(page, ORDERS)[69][:2] == ["0", "finished late"]
    assert all("Likely done" in sheet for sheet in printed(page)[:2])
    page.fill("#search", "69")
    assert listed(page) == ["69"]


def test_a_what_if_has_the_difference_and_both_plans(opened, tmp_path):
    def shop(**jobs):
        tasks = [[(0, duration)] for duration, _ in jobs.values()]
        return ijsp.Instance(tasks, [due for _, due in jobs.values()], job_names=list(jobs))

    # The best order with Rush is Rush, Gear, Shaft, in which the last two end 3 later than before.
    before = shop(Gear=(2, 2), Shaft=(4, 8), Spare=(1, 50))
    after = shop(Gear=(2, 4), Shaft=(4, 8), Rush=(3, 3))
    answer = ijsp.planning.what_if(before, after, max_evaluations=50_000, scenarios=10, threads=1)
    ijsp.write_what_if(answer, tmp_path / "plan.html")
    page = opened()
    assert "tardiness rises from 0 to 2: +2." in page.inner_text("#difference")
    rows = {row[0]: row[1:4] for row in cells(page, "#changed-orders tbody tr")}
    assert rows["Gear"] == ["+1", "0% → 100%", "+3"]
    assert (rows["Rush"], rows["Spare"]) == (["0", "– → 0%", "new"], ["0", "0% → –", "dropped"])
    assert "Rush" in listed(page)
    page.click("#changed-orders >> text=Spare")
    assert page.inner_text("[aria-pressed=true]") == "The plan without the change"
    assert page.inner_text("#reasons h2 .name") == "Spare" and "Rush" not in listed(page)
