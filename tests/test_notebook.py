"""What a notebook shows. The HTML is well-formed XML, so an XML parser reads it back."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import ijsp

import shops

TAGS = {"div", "strong", "small", "b", "table", "thead", "tr", "th", "td"}
TAGS |= {"svg", "g", "path", "rect", "text", "title"}


def shown(subject):
    page = ElementTree.fromstring(subject._repr_html_())
    assert {element.tag for element in page.iter()} <= TAGS
    return page


def text(element):
    return "".join(element.itertext()).replace("\xa0", " ")


def cells(page):
    return [list(map(text, row)) for row in page.iter("tr")]


def ticks(page):
    """The scale of the chart, from the labels of its axis."""
    labels = page.find("svg").findall("text")
    return np.polyfit([float(t.get("x")) for t in labels], [float(t.text) for t in labels], 1)


def test_an_instance_lists_its_jobs():
    jobs = [[(0, 1, 2, 5), {1: 3, 0: (4, 6)}], [(1, 2.5)]]
    page = shown(ijsp.Instance(jobs, [(3, 4), None], [2, 1], [0, 7], name="demo"))
    assert text(page).startswith("Instance demo: 2 jobs, 2 machines, 3 tasks")
    assert cells(page) == [
        ["job", "release", "due", "weight", "machines and durations"],
        ["0", "0", "[3, 4]", "2", "0: (1, 2, 5) → 1: 3 or 0: (4, 5, 6)"],
        ["1", "7", "none", "1", "1: 2.5"],
    ]
    assert "The shop has alternative machines." in text(page)


def test_a_result_shows_its_criterion_first():
    result = ijsp.solve(shops.two_jobs(), criterion="flow_time", warm_start=[0, 0, 1, 1])
    facts = dict(cells(shown(result)))
    assert list(facts)[:3] == ["flow time", "tardiness", "makespan"]
    assert (facts["flow time"], facts["predicted"]) == ("[11, 15]", "13")
    assert facts["status"].startswith(result.status)
    assert facts["moved"].startswith(str(result.moved))


def test_a_shop_with_a_start_shows_dates():
    shop = ijsp.Instance(
        [[(0, 6, 10)]],
        ["2027-01-05 12:00"],
        start="2027-01-04 08:00",
        unit="h",
        hours="08:00-16:00",
    )
    assert cells(shown(shop))[1][1] == "2027-01-05 12:00"
    page = shown(ijsp.Schedule(shop, [0]))
    assert dict(cells(page))["all done"] == "2027-01-04 14:00 to 2027-01-05 10:00"
    assert page.find("svg").find("text").text == "2027-01-04 08:00"


@pytest.mark.parametrize("seed", range(16))
def test_each_bar_lies_at_its_tasks_latest_times(seed):
    shop = shops.real_shop(seed, scale=10 ** (seed % 3)) if seed else shops.random_shop(seed)
    shop = shops.under_way(shop, seed) if seed % 4 == 3 else shop
    schedule = ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
    page, found = shown(schedule), []
    scale = ticks(page)
    for row in page.iter("g"):
        for bar in row.iter("rect"):
            left, width = float(bar.get("x")), float(bar.get("width"))
            names = row.find("text").text, bar.find("title").text.partition(":")[0]
            found.append((*names, *np.polyval(scale, [left, left + width])))
    tasks = np.argsort(schedule.machines, kind="stable")
    assert [bar[:2] for bar in found] == [
        (shop.machine_name(schedule.machines[task]), shop.job_name(shop.task_jobs[task]))
        for task in tasks
    ]
    wanted = np.column_stack([schedule.starts[tasks, 1], schedule.ends[tasks, 1]])
    np.testing.assert_allclose([bar[2:] for bar in found], wanted, atol=scale[0])
    assert len(cells(shown(shop))) == 1 + shop.num_jobs


def test_a_large_shop_shows_when_each_machine_is_busy():
    shop = ijsp.Instance([[(0, 1)]] * 500, release_dates=[0] * 300 + [800] * 200)
    page = shown(ijsp.Schedule(shop, shop.task_jobs))
    pixels = re.findall(r"M(\d+) \d+H(\d+)", page.find("svg").find("g").find("path").get("d"))
    times = np.polyval(ticks(page), np.array(pixels, float))
    np.testing.assert_allclose(times, [[0, 300], [800, 1000]], atol=3)


@pytest.mark.parametrize("count", [3, 12])
def test_no_task_at_a_vendor_hides_another(count):
    shop = ijsp.Instance([[(0, 9), (1, 1)]] * count, release_dates=range(count), vendors=[0])
    page = shown(ijsp.Schedule(shop, shop.task_jobs))
    vendor, machine = page.iter("g")
    next_row = float(machine.get("transform").split()[1].rstrip(")"))
    boxes = [
        [float(r.get(key)) for key in ("x", "y", "width", "height")] for r in vendor.iter("rect")
    ]
    assert len(boxes) == count
    for index, (x, y, width, height) in enumerate(boxes):
        assert y + height <= next_row
        for other_x, other_y, other_width, _ in boxes[:index]:
            are_side_by_side = x + width <= other_x or other_x + other_width <= x
            assert are_side_by_side or abs(y - other_y) >= height


def test_a_vendor_in_a_large_shop_is_busy_while_it_has_any_task():
    releases = [0] * 300 + [150] * 100 + [800] * 100
    shop = ijsp.Instance([[(0, 200)]] * 500, release_dates=releases, vendors=[0])
    page = shown(ijsp.Schedule(shop, shop.task_jobs))
    pixels = re.findall(r"M(\d+) \d+H(\d+)", page.find("svg").find("g").find("path").get("d"))
    times = np.polyval(ticks(page), np.array(pixels, float))
    np.testing.assert_allclose(times, [[0, 350], [800, 1000]], atol=3)


@pytest.mark.parametrize("duration", [0, 1e-30, 1e26])
def test_extreme_times(duration):
    shop = ijsp.Instance([[(0, duration)]], release_dates=[1e3 * duration])
    assert not re.search(
        "nan|inf", ElementTree.tostring(shown(ijsp.Schedule(shop, [0])), "unicode")
    )


def test_names_are_text_and_never_markup():
    names = ["<script>x()</script>", '"><i>&amp;', "$a$ \u202eb"]
    shop = ijsp.Instance(
        [[(machine, 9)] for machine in range(3)], name="<u>", job_names=names, machine_names=names
    )
    for subject in shop, ijsp.Schedule(shop, [0, 1, 2]), ijsp.solve(shop):
        page = shown(subject)
        assert all(name in text(page) for name in [*names, "<u>"])
        assert text(page).count("\u202e") == text(page).count("\u202eb\u2069")
        assert "mathjax_ignore" in page.get("class")


@pytest.mark.parametrize(("jobs", "machines"), [(20, 20), (400, 1), (3, 2000), (2000, 30)])
def test_the_size_is_bounded(jobs, machines):
    def long_names(count):
        return [f"{number} {'long ' * 100}" for number in range(count)]

    base = ijsp.generate(jobs, machines)
    names = {"job_names": long_names(jobs), "machine_names": long_names(machines)}
    shop = ijsp.Instance(base.jobs, base.due_dates, name="long " * 1000, **names)
    schedule = ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
    assert len(shop._repr_html_()) < 12_000
    assert len(schedule._repr_html_()) < 100_000
    assert (f"and {jobs - 10:,} more jobs" in text(shown(shop))) == (jobs > 10)
    assert (f"{machines - 25:,} more machines" in text(shown(schedule))) == (machines > 25)


def test_it_needs_no_matplotlib():
    code = """import sys, ijsp
sys.modules["matplotlib"] = None
print(ijsp.solve(ijsp.load("i-ft06"), max_evaluations=10)._repr_html_().count("<rect"))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "36"


def test_an_instance_shows_its_precedences_crews_and_vendors():
    shop = ijsp.Instance(
        [[(0, 2, 4), (1, 5)], [(0, 3)]],
        job_names=["<Shaft>", "Gearbox"],
        machine_names=["Lathe", "Zinc & Co"],
        precedences=[((0, 1), (1, 0))],
        crews={"<Fitters>": 2},
        task_crews=[["<Fitters>", None], "<Fitters>"],
        vendors=[1],
    )
    text = " ".join(re.sub("<[^>]*>", " ", shop._repr_html_()).split())
    assert "Gearbox Lathe : 3 &lt;Shaft&gt;" in text
    assert "&lt;Fitters&gt; 2 2 [5, 7]" in text
    assert "no queue: Zinc &amp; Co." in text
