"""What the console says of a shop with dates."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ijsp
from ijsp._reporting import wording

CLOCK = "--start", "2027-03-11 08:00", "--unit", "h"
# Each order has a machine of its own, and 16 hours are left of the 11th.
ORDERS = """job,machine,duration_min,duration_max,due
Safe,A,1,2,2027-03-11
Close,B,10,18,2027-03-11
Lost,C,66,66,2027-03-11
Stock,D,3,3,
Rare,E,0,4.1,2027-03-11 12:00
"""


def rows(output):
    """The cells of the table, which follows the first paragraph."""
    header, _, *lines = output.split("\n\n")[1].splitlines()
    return [re.split(r"\s{2,}", line.strip()) for line in (header, *lines)]


@pytest.fixture
def shop(saved):
    return saved(ORDERS, "shop.csv"), *CLOCK


@pytest.mark.parametrize("command", ["solve", "simulate"])
def test_the_orders_at_risk_come_first(cli, shop, saved, command):
    plan = [saved("0 1 2 3 4", "plan.txt")] if command == "simulate" else []
    output = cli(command, *shop, *plan, "--scenarios", 50_000)[1]
    assert output.startswith(
        "2 of 5 open orders are at risk: 1 will probably be late, and 1 may be late.\n"
    )
    header, lost, close, rare, safe, stock = rows(output)
    assert header == ["order", "due", "risk", "likely done", "late by", "95% done by"]
    assert lost == ["Lost", "2027-03-11", "100%", "2027-03-14 02:00", "2 days", "2027-03-14 02:00"]
    assert close[:3] == ["Close", "2027-03-11", "25%"]
    assert rare[:3] == ["Rare", "2027-03-11 12:00", "2%"]
    assert (safe[2], stock) == ("0%", ["Stock", "2027-03-11 11:00", "2027-03-11 11:00"])
    assert "50,000 scenarios of independent, uniform durations; machines keep" in output
    assert "50.3 h on average" in output  # 50 + 2² / (2 · 8)
    assert "50 to 52.1 h from best to worst" in output
    assert not re.search(r"ε|gap|predicted|\[", output)


def test_verbose_adds_the_exact_figures_and_leaves_the_json_alone(cli, shop):
    output = cli("solve", *shop, "--verbose", "--method", "exact")[1]
    assert output.startswith("2 of 5 open orders")
    assert rows(output)[2][-2:] == ["2027-03-11 18:00", "2027-03-12 02:00"]
    assert all(part in output for part in ("[50, 52.1] h", "epsilon ε", "gap 0.0%", "based on"))
    brief, full = (json.loads(cli("solve", *shop, "--json", *flag)[1]) for flag in ([], ["-v"]))
    assert brief | {"runtime": 0} == full | {"runtime": 0}
    assert {"epsilon", "gap", "lower_bound", "predicted"} <= brief.keys()


def test_check_goes_by_the_bounds(cli, shop, saved):
    output = cli("check", *shop, saved("0 1 2 3 4", "plan.txt"))[1]
    assert output.startswith("3 of 5 open orders are at risk: 1 will be late, and 2 may be late.")
    assert [row[2] for row in rows(output)[:5]] == ["late", "yes", "maybe", "maybe", "no"]
    assert "any durations within their ranges" in output
    assert output.endswith("feasible\n")


def test_the_bounds_are_not_promised_on_the_floor(cli, shop):
    output = cli("solve", *shop, "--execution", "floor")[1]
    assert "from best to worst if machines keep the planned sequence" in output
    assert "done at worst" not in cli("solve", *shop, "--execution", "floor", "-v")[1]


@pytest.mark.parametrize(
    ("late", "listed", "rest"),
    [
        (3, 3, "37 orders on time in at least 95% of the scenarios."),
        (30, 25, "5 orders at risk, 10 orders on time"),
    ],
)
def test_a_large_shop_lists_only_the_worst_orders(cli, saved, late, listed, rest):
    lines = [f"J{job},M{job},{job + 1},{40 - late}" for job in range(40)]
    shop = saved("\n".join(["job,machine,duration,due", *lines]), "shop.csv"), *CLOCK
    output = cli("solve", *shop)[1]
    assert [row[0] for row in rows(output)[1:]] == [
        f"J{39 - position}" for position in range(listed)
    ]
    assert f"Not listed: {rest}" in output
    assert len(rows(cli("solve", *shop, "-v")[1])) == 41


@pytest.mark.parametrize(
    ("open_row", "headline"),
    [
        ("", "Every order is finished."),
        ("B,Saw,1,,,", "No open order has a due date, so none can be late."),
        ("B,Saw,1,9,,", "The open order is not at risk."),
        ("B,Saw,1,4,,", "1 of 1 open order is at risk: 1 will probably be late."),
    ],
)
def test_a_finished_order_is_not_at_risk(cli, saved, open_row, headline):
    table = f"job,machine,duration,due,actual_start,actual_end\nA,Saw,3,1,0,3\n{open_row}"
    output = cli("solve", saved(table, "shop.csv"), *CLOCK, "--now", 4)[1]
    assert output.startswith(f"{headline} 1 finished order was late.\n")
    assert not re.search(r"^A ", output, re.M)


def test_a_shop_without_dates_has_the_exact_figures_anyway(cli, saved):
    words = "simulate", "i-ft06", saved("0 1 2 3 4 5 " * 6, "plan.txt")
    assert cli(*words) == cli(*words, "--verbose")
    assert cli(*words)[1].startswith("instance")


@given(st.floats(0, 1e12), st.floats(1e-3, 1e12))
def test_a_rounded_range_holds_the_exact_one(lower, width):
    lower, upper = round(lower, 3), round(lower + width, 3)
    shown = [float(t.replace(",", "")) for t in wording.about_range(lower, upper).split(" to ")]
    assert 0.99 * lower <= shown[0] <= lower * (1 + 1e-11)
    assert upper * (1 - 1e-11) <= shown[-1] <= 1.01 * upper


def test_words_for_numbers_and_dates():
    assert list(map(wording.about, (0, 2.70725, 1200, 123456.0))) == [
        "0",
        "2.71",
        "1,200",
        "123,000",
    ]
    assert list(map(wording.chance, (0, 0.001, 0.254, 0.999, 1))) == [
        "0%",
        "<1%",
        "25%",
        ">99%",
        "100%",
    ]
    due = [("2027-03-11", "2027-03-12 09:30"), None, "2027-03-12 00:00"]
    shop = ijsp.Instance([[(0, 1)]] * 3, due, start="2027-03-11 08:00", unit="min")
    assert wording.due_dates(shop) == ["2027-03-11 to 2027-03-12 09:30", "", "2027-03-11"]
    spans = [wording.length(shop, time) for time in (0.2, 59.5, 47 * 60, 72 * 60)]
    assert spans == ["1 min", "1 h", "47 h", "3 days"]
