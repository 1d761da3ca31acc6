"""Promises, against brute force and fresh scenarios."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from steering import frozen_in, keeps_frozen, plans_of, random_plan

import ijsp
from ijsp._model.completions import needed_tasks
from ijsp.cli import main
from ijsp.planning import promise

import shops

BUDGET = {"max_evaluations": 20_000, "scenarios": 4000}


def three_orders(due=0):
    jobs = [[(0, 4)], [(0, 3)], [(0, 2)]]
    return ijsp.Instance(jobs, [3, 20, due], job_names=["a", "b", "Rush"])


@pytest.mark.parametrize(
    ("asked", "time", "delayed"),
    [
        ({}, 6, {"b": 2}),
        ({"tolerance": 1.9}, 6, {"b": 2}),
        ({"tolerance": 2}, 2, {"a": 2, "b": 2}),
        ({"tolerance": 2, "freeze": 1}, 6, {"b": 2}),
        ({"freeze": 5}, 9, {}),
        ({"criterion": "makespan"}, 9, {}),
        ({"criterion": "makespan", "tolerance": 0.3}, 2, {"a": 2, "b": 2}),
        ({"warm_start": None}, 6, {"b": 2}),
    ],
)
def test_a_single_machine_by_hand(asked, time, delayed):
    answer = promise(three_orders(), "Rush", **{"warm_start": [0, 1, 2]} | asked, **BUDGET)
    assert (answer.time, answer.delayed, answer.date) == (time, delayed, None)
    assert answer.schedule.job_completions[2].tolist() == [time, time]
    assert answer.columns()["job"] == list(delayed)


@pytest.mark.parametrize(
    ("awaited_step", "tolerance", "time", "costs", "delayed"),
    [(0, 0, 7, (1, 1), {}), (0, 2, 3, (1, 3), {"a": 2}), (1, 0, 7, (0, 0), {})],
)
def test_a_job_is_a_component_only_if_its_last_task_is_awaited(
    awaited_step, tolerance, time, costs, delayed
):
    shop = ijsp.Instance(
        [[(0, 1), (0, 4)], [(0, 2)]],
        [4, 0],
        job_names=["a", "Rush"],
        precedences=[((0, awaited_step), (1, 0))],
    )
    answer = promise(shop, "Rush", warm_start=[0, 0, 1], tolerance=tolerance, **BUDGET)
    assert (answer.time, answer.delayed) == (time, delayed)
    assert answer.criterion == ("makespan" if awaited_step else "tardiness")
    assert (answer.cost_before, answer.cost_after) == costs


@pytest.mark.parametrize("seed", range(12))
def test_the_earliest_time_within_the_tolerance_is_found(seed):
    shop = [shops.tiny_shop, shops.tiny_real_shop, shops.tiny_whole_shop][seed % 3](seed).crisp()
    old, tolerance = random_plan(shop, seed), [0, 0.2][seed % 2]
    awaited = {earlier[0] for earlier, _ in shop.precedences or ()}
    job = int(old.job_completions[:, 0].argmax())
    is_other = np.arange(shop.num_jobs) != job
    if awaited:  # components do not count either
        is_other = np.isin(np.arange(shop.num_jobs), shop.task_jobs[~needed_tasks(shop, job)])

    def cost(plan):
        return (shop.weights * plan.job_tardiness[:, 0])[is_other].sum()

    allowed = [plan for plan in plans_of(shop) if cost(plan) <= (1 + tolerance) * cost(old)]
    answer = promise(
        shop, job, warm_start=old, tolerance=tolerance, criterion="tardiness", scenarios=100
    )
    assert answer.time == min(plan.job_completions[job, 0] for plan in allowed)
    assert answer.schedule in allowed
    assert (answer.cost_before, answer.cost_after) == (cost(old), cost(answer.schedule))


@pytest.fixture(scope="module")
def plant():
    """A shop with shifts, crews and assemblies, and a plan for it."""
    base = ijsp.generate(12, 4, seed=2, spread=0.3, alternatives=2, crews=0.7, assemblies=0.3)
    parts = {name: getattr(base, name) for name in ("precedences", "crews", "task_crews")}
    clock = {"start": "2027-01-04", "unit": "min", "hours": "Mon-Fri 08:00-12:00"}

    def shop(due=None):
        if due is None:
            return ijsp.Instance(base.jobs, 8 * base.due_dates, **parts, **clock)
        return ijsp.Instance(
            [*base.jobs, base.jobs[0]],
            [*(8 * base.due_dates), due],
            job_names=[*map(str, range(12)), "Rush"],
            **parts | {"task_crews": [*base.task_crews, base.task_crews[0]]},
            **clock,
        )

    return shop, ijsp.solve(shop(), objective="expected", max_evaluations=20_000).schedule


@pytest.mark.parametrize(
    "assumed", [{}, {"execution": "floor"}, {"correlation": 0.5, "distribution": "triangular"}]
)
def test_the_date_and_the_tolerance_hold_in_fresh_scenarios(plant, assumed):
    shop, plan = plant[0](0), plant[1]
    answer = promise(shop, "Rush", warm_start=plan, freeze=1000, **assumed, **BUDGET)
    answer.schedule.check()
    fresh = ijsp.simulate(answer.schedule, 4000, seed=5, **assumed)
    assert fresh.completion_quantile(0.93)[-1] <= answer.time <= fresh.completion_quantile(0.97)[-1]
    assert answer.date == shop.dates([answer.time])[0]
    assert answer.cost_after <= 1.03 * answer.cost_before
    before = ijsp.simulate(plan, 4000, **assumed).mean
    assert answer.execution == "floor" or answer.cost_before == pytest.approx(before, rel=0.02)
    old = ijsp.solve(shop, warm_start=plan, max_evaluations=1).warm_start
    assert keeps_frozen(answer.schedule, old, frozen_in(old, 1000) & (shop.task_jobs < 12))


@pytest.mark.parametrize("has_plan", [True, False])
def test_neither_the_due_date_nor_the_threads_matter(plant, has_plan):
    make, plan = plant
    answers = [
        promise(make(due), "Rush", warm_start=plan if has_plan else None, threads=threads, **BUDGET)
        for due, threads in [(0, 1), (5000.123, 2), (1e7, 1)]
    ]
    assert len({(each.time, each.schedule._genes.tobytes()) for each in answers}) == 1


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"job": "Rash"}, "no job 'Rash'; did you mean 'Rush'"),
        ({"confidence": 95}, "confidence must be above 0 and below 1"),
        ({"confidence": 0.999, "scenarios": 100}, "needs at least 5,000 scenarios"),
        ({"tolerance": -1}, "tolerance must be"),
        ({"freeze": 1}, "needs a warm start"),
        ({"execution": "flor"}, "execution"),
    ],
)
def test_a_wrong_question_is_refused(asked, message):
    with pytest.raises(ijsp.InputError, match=message):
        promise(three_orders(), **{"job": "Rush"} | asked)


def run(capsys, *words):
    with pytest.raises(SystemExit) as ending:
        main([*map(str, words), "--max-evaluations", "3000"])
    printed = capsys.readouterr()
    assert ending.value.code == 0, printed.err
    return printed.out


@pytest.mark.filterwarnings("ignore:columns that are not used")
def test_a_new_row_in_the_orders_gets_a_date_and_a_plan(tmp_path, capsys):
    folder = shutil.copytree(Path(__file__).parents[1] / "examples/erp", tmp_path / "erp")
    project, old, new = folder / "shop.toml", tmp_path / "old.json", tmp_path / "new.csv"
    run(capsys, "solve", project, "--output", old)
    orders = (folder / "orders.csv").read_text()
    asked = "promise", project, "Rush", "--warm-start", old, "--scenarios", 200
    found = []
    for due in "", "2027-03-02":
        (folder / "orders.csv").write_text(
            f"{orders}Rush,P-1012,40,Customer A,2027-03-01,{due},1,\n"
        )
        found.append(json.loads(run(capsys, *asked, "--json", "--output", new)))
    assert found[0] == found[1]
    assert (found[0]["execution"], found[0]["scenarios"]) == ("fixed", 200)
    assert all(row["delay"] > 0 for row in found[0]["delayed"])
    earliest, latest = ijsp.read_schedule(new, ijsp.read(project)).job_completions[-1]
    assert earliest < found[0]["time"] < latest

    text = run(capsys, *asked)
    assert f"Order Rush can be promised for {found[0]['date']}, with a confidence of 95%." in text
    assert "200 scenarios of independent, uniform durations; machines keep" in text
