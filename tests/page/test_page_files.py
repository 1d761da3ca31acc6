"""Writing the page, and the numbers in it. These tests need no browser."""

import json
import re
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ijsp
from ijsp.page import content

SHOP = ijsp.generate(8, 4, seed=1, assemblies=0.2, crews=0.5, families=2, downtime=0.1)
PLAN = ijsp.Schedule(SHOP, SHOP.task_jobs)


def data_of(path):
    text = path.read_text(encoding="utf-8")
    return json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])


def test_solve_writes_a_page_on_its_own_assumptions(cli, tmp_path):
    flags = "--scenarios", 50, "--execution", "floor", "--correlation", 0.3, "--json"
    code, output, _ = cli("solve", "i-ft06", "--max-evaluations", 100, *flags, "-o", "plan.HTML")
    assert code == 0
    (plan,) = data_of(tmp_path / "plan.HTML")["plans"]
    assert re.search("50 scenarios .* correlation 0.3; a free machine", plan["assumptions"][0])
    assert plan["orders"]["risk"] == [job["late_probability"] for job in json.loads(output)["jobs"]]


@pytest.mark.parametrize("command", ["solve i-ft06", "what-if i-ft06 i-ft06"])
def test_a_missing_extra_is_reported_before_the_search(cli, monkeypatch, tmp_path, command):
    monkeypatch.setitem(sys.modules, "plotly", None)
    for search in "ijsp.solver.solve.solve", "ijsp.planning.what_if":
        monkeypatch.setattr(search, lambda *_, **__: pytest.fail("it searched"))
    code, _, errors = cli(*command.split(), "-o", "plan.html")
    assert code != 0 and 'pip install "ijsp[page]"' in errors
    with pytest.raises(ImportError, match=r"ijsp\[page\]"):
        ijsp.write_schedule(PLAN, "plan.html")
    assert list(tmp_path.iterdir()) == []


def test_a_page_is_no_plan_to_read(tmp_path):
    ijsp.write_schedule(PLAN, tmp_path / "plan", "html")
    with pytest.raises(ijsp.InputError, match="a page cannot be read back"):
        ijsp.read_schedule(tmp_path / "plan", SHOP)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from(["fixed", "floor"]), st.sampled_from([0, 0.5]))
def test_the_reasons_are_of_the_same_scenarios_as_the_dates(seed, execution, correlation):
    options = {"execution": execution, "correlation": correlation, "distribution": "triangular"}
    simulation = ijsp.simulate(PLAN, 1, seed, **options)
    orders = content.of_plan(PLAN, simulation)["orders"]
    totals = [sum(part["time"] for part in parts) for parts in orders["parts"]]
    assert np.add(orders["since"], totals) == pytest.approx(orders["likelyEnd"], rel=1e-5)


def test_own_scenarios_give_the_risks_and_the_page_says_what_the_reasons_rest_on():
    simulation = ijsp.simulate(PLAN, ijsp.sample_scenarios(SHOP, 7))
    plan = content.of_plan(PLAN, simulation)
    assert plan["orders"]["risk"] == simulation.late_probabilities.tolist()
    assert "7 scenarios of your own" in plan["assumptions"][0]
    assert "Reasons and loads are based on 1,000 scenarios" in plan["assumptions"][1]


def test_both_parts_of_a_what_if_give_an_order_the_same_risk(tmp_path):
    shop = ijsp.generate(5, 3, seed=2, spread=0.5)
    changed = ijsp.Instance(
        [[(0, 5, 9)], *shop.jobs], [9, *shop.due_dates], job_names=["Rush", *"01234"]
    )
    answer = ijsp.planning.what_if(shop, changed, max_evaluations=500, scenarios=40, threads=1)
    ijsp.write_what_if(answer, tmp_path / "plan.html")
    before, after = data_of(tmp_path / "plan.html")["plans"]
    risks = answer.columns()["late_probability_after"]
    assert ((risks > 0) & (risks < 1)).any()
    assert after["orders"]["risk"] == np.roll(risks, 1).tolist()
    costs = before["cost"]["mean"], after["cost"]["mean"]
    assert costs == pytest.approx((answer.cost_before, answer.cost_after))
    with pytest.raises(ijsp.InputError, match="must end in .html"):
        ijsp.write_what_if(answer, tmp_path / "plan.csv")


def test_the_command_what_if_writes_the_comparison(cli, tmp_path):
    flags = "--max-evaluations", 500, "--scenarios", 20, "--json", "-o", "plan.html"
    code, output, _ = cli("what-if", "i-ft06", "i-ft06", *flags)
    assert code == 0
    page = data_of(tmp_path / "plan.html")
    assert page["comparison"]["difference"] == 0
    assert page["plans"][1]["cost"]["mean"] == pytest.approx(json.loads(output)["cost_after"])
