"""`what_if`: its two guarantees, its common scenarios, and cases worked out by hand."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import ijsp
from ijsp._model.criteria import TARDINESS
from ijsp._model.scenarios import Drawn
from ijsp.planning import comparison, what_if
from ijsp.planning.differences import Shift
from ijsp.planning.sides import Judging, Side

import oracle
import shops

pytestmark = pytest.mark.filterwarnings("ignore::ijsp.Notice")
QUICK = {"max_evaluations": 160, "scenarios": 40, "threads": 1, "objective": "interval"}


def with_outage(shop, seed):
    rng, features = np.random.default_rng(seed), shop._data.features
    begin = rng.integers(0, 12) + rng.choice([0, 0.25, 1 / 3])  # the tick may change
    machines, periods = [rng.choice(shop.machines)], [(begin, begin + rng.integers(1, 5))]
    if features.closed_machines is not None:
        machines, periods = (
            [*machines, *features.closed_machines],
            [*periods, *features.closed_periods],
        )
    closed = {"closed_machines": np.array(machines, np.int32), "closed_periods": np.array(periods)}
    return shop._replace(features=features._replace(**closed))


def test_an_outage_by_hand():
    """The order A, B is on time. With the outage B ends at 9, 3 late; first, it makes A 5 late."""
    arguments = [[(0, 4)], [(0, 2)]], [4, 6], [1, 1.5]
    shop, changed = (
        ijsp.Instance(*arguments, job_names=["A", "B"], downtime=downtime)
        for downtime in (None, {0: [(5, 8)]})
    )
    answer = what_if(shop, changed, warm_start=[1, 0], threads=1)
    assert (answer.cost_before, answer.cost_after, answer.cost_if_kept) == (0, 4.5, 5)
    assert (answer.difference, answer.error, repr(answer)) == (4.5, 0, "WhatIf(tardiness +4.5 ± 0)")
    table = pickle.loads(pickle.dumps(answer)).columns()
    assert table["job"] == ["A", "B"]
    assert table["delay"].tolist() == table["tardiness_after"].tolist() == [0, 3]
    assert table["difference"].tolist() == [0, 4.5]
    assert (answer.before.instance, answer.after.instance) == (shop, changed)


def test_jobs_are_matched_by_name_and_may_be_on_one_side():
    shop = ijsp.Instance([[(0, 2)], [(0, 3)]], [2, 4], job_names=["Old", "Both"])
    changed = ijsp.Instance([[(0, 3)], [(0, 5)]], [4, 5], job_names=["Both", "New"])
    answer = what_if(shop, changed, warm_start=ijsp.Schedule(shop, [0, 1]), **QUICK)
    table = answer.columns()
    assert table["job"] == ["Old", "Both", "New"]
    np.testing.assert_equal(table["completion_before"], [2, 5, np.nan])
    np.testing.assert_equal(table["completion_after"], [np.nan, 3, 8])
    np.testing.assert_equal(table["delay"], [np.nan, -2, np.nan])
    assert (table["difference"].tolist(), answer.difference) == ([0, -1, 3], 2)


@pytest.mark.parametrize("execution", ["fixed", "floor"])
def test_an_unchanged_shop_gives_exactly_nothing_under_a_time_limit(execution):
    shop, twin = (ijsp.generate(12, 4, crews=0.6, alternatives=2, spread=0.2) for _ in range(2))
    answer = what_if(shop, twin, time_limit=0.05, scenarios=50, execution=execution)
    assert (answer.difference, answer.error) == (0, 0)
    assert answer.cost_before == answer.cost_after > 0
    table = answer.columns()
    assert not np.any([table[key] for key in ("delay", "delay_error", "difference", "error")])


@pytest.mark.parametrize("seed", range(14))
def test_more_downtime_never_shows_a_gain(seed):
    shop = shops.whole_shop(seed, jobs=7)
    shop = shops.under_way(shop, seed) if seed % 3 == 0 else shop
    changed, criterion = with_outage(shop, seed), ijsp.CRITERIA[seed % 5]
    answer = what_if(shop, changed, seed=seed, criterion=criterion, **QUICK)
    assert answer.difference >= 0
    assert answer.difference == pytest.approx(answer.cost_after - answer.cost_before, abs=1e-6)
    for plan, cost in (answer.before, answer.cost_before), (answer.after, answer.cost_after):
        plan.check()
        assert ijsp.simulate(plan, 40, seed, criterion=criterion).mean == pytest.approx(cost)
    if criterion == "tardiness":
        assert answer.columns()["difference"].sum() == pytest.approx(answer.difference)


@pytest.mark.parametrize("seed", [2, 3, 6, 7])
def test_larger_crews_never_show_a_loss(seed):
    shop = shops.whole_shop(seed, jobs=7)
    features = shop._data.features
    changed = shop._replace(features=features._replace(crew_sizes=features.crew_sizes + 1))
    assert what_if(shop, changed, seed=seed, **QUICK).difference <= 0


@pytest.mark.parametrize("seed", [0, 3, 6])
def test_a_tiny_crisp_shop_gives_the_difference_of_the_optima(seed):
    shop = shops.tiny_whole_shop(seed, crisp=True)
    changed = with_outage(shop, seed)
    answer = what_if(shop, changed, criterion="flow_time", **QUICK | {"max_evaluations": 48_000})
    before, after = (oracle.best_key(each, "lex1", "flow_time")[0] for each in (shop, changed))
    assert answer.difference == pytest.approx(float(after - before))


def named_shop(names):
    """Each job has machines of its own, so its completion shows what it has drawn."""
    jobs = {
        "A": [(0, 1, 2, 9), {1: (2, 7), 2: (3, 4)}],
        "B": [(3, 0, 5), (3, 1, 3)],
        "C": [{4: (1, 8), 5: (2, 9)}],
    }
    return ijsp.Instance(
        [jobs[name] for name in names],
        due_dates=[(0, 5)] * len(names),
        job_names=names,
        machine_names=list("uvwxyz"),
        waits=[[(0, 2)] * len(jobs[name]) for name in names],
        families=["red"] * len(names),
        setup_times={3: {("red", "red"): (0, 4)}},
    )


@pytest.mark.parametrize(("is_triangular", "correlation"), [(False, 0), (True, 0), (True, 0.5)])
def test_tasks_meet_the_same_scenarios_wherever_they_stand(is_triangular, correlation):
    shop, changed = named_shop(["A", "B"]), named_shop(["C", "B", "A"])
    judging = Judging(Drawn(200, 7, is_triangular, correlation), TARDINESS, "fixed", 1)
    plan, side = ijsp.Schedule(shop, shop.task_jobs), Side(changed, judging, reference=shop)
    before, after = Side(shop, judging).outcome(plan), side.outcome(side.adopted(plan))
    assert np.array_equal(before.completions, after.completions[:, [2, 1]])
    assert np.array_equal(before.tardiness, after.tardiness[:, [2, 1]])
    together = np.corrcoef(after.completions.T)[0, 1:]
    assert (together > 0.2).all() if correlation else (abs(together) < 0.2).all()


def test_the_same_jobs_in_another_order_make_no_difference():
    answer = what_if(named_shop(["A", "B", "C"]), named_shop(["C", "A", "B"]), **QUICK)
    assert (answer.difference, answer.error) == (0, 0)


def test_both_shops_get_the_same_budget_and_each_others_plans(monkeypatch):
    calls = []

    def spy(shop, **options):
        calls.append((shop, options, result := ijsp.solve(shop, **options)))
        return result

    monkeypatch.setattr(comparison, "solve", spy)
    shop = shops.random_shop(1, jobs=8)
    changed = with_outage(shop, 1)
    what_if(shop, changed, **QUICK)
    assert [call[0] for call in calls] == [shop, changed] * 8
    assert {options["max_evaluations"] for _, options, _ in calls} == {10}
    for ours, theirs in (2, 1), (3, 0):
        start, found = calls[ours][1]["warm_start"], calls[theirs][2].schedule
        assert start.machine_orders == found.machine_orders


def test_the_error_covers_the_sampling_and_the_search():
    """A task of [0, 12] becomes one of [0, 24], so the difference is uniform in [0, 12]."""
    shop, changed = (ijsp.Instance([[(0, 0, upper)]]) for upper in (12, 24))
    answer = what_if(shop, changed, **QUICK | {"scenarios": 1200})
    assert answer.error == pytest.approx(1.96 * np.sqrt(12 / 1200), rel=0.05)
    assert abs(answer.difference - 6) < answer.error

    # The trials have the mean 13 and the standard deviation 2.
    trials = [Shift(np.array(mean), np.array(0)) for mean in (12, 12, 12, 16)]
    assert Shift(np.array(12), np.array(0)).error(trials) == pytest.approx(1 + 3.182)


def test_the_error_covers_a_warm_start_that_no_search_can_match(monkeypatch):
    """The plan is optimal at 0, and costs 10 after the outage. Each search then finds the other
    order, which costs 2 in both shops, and no search finds its way back."""

    def stuck(shop, warm_start, **options):
        found = ijsp.Schedule(shop, [1, 1, 0]) if shop.downtime else warm_start
        return ijsp.Result(found, 0, "converged", 1, 0)

    monkeypatch.setattr(comparison, "solve", stuck)
    jobs = [[(0, 2)], [(0, 2), (1, 1)]]
    shop, changed = (ijsp.Instance(jobs, [2, 5], downtime=d) for d in (None, {1: [(4, 14)]}))
    answer = what_if(shop, changed, warm_start=[0, 1, 1], **QUICK)
    assert (answer.difference, answer.error, answer.cost_if_kept) == (2, 2, 10)


def test_the_seed_alone_decides_without_a_time_limit():
    shop = shops.whole_shop(7, jobs=8)
    one, two = (what_if(shop, with_outage(shop, 0), **QUICK | {"threads": n}) for n in (1, 2))
    np.testing.assert_equal(one.columns(), two.columns())


def test_an_interrupted_search_gives_no_answer(monkeypatch):
    def interrupted(shop, **options):
        return replace(ijsp.solve(shop, **options), status="interrupted")

    monkeypatch.setattr(comparison, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        what_if(shops.two_jobs(), shops.two_jobs(), **QUICK)


@pytest.mark.parametrize(
    ("changed", "options", "message"),
    [
        ("shop.toml", {}, "changed must be of type Instance"),
        (ijsp.Instance([[(0, 1)]], job_names=["A"]), {}, "no job in common"),
        (ijsp.Instance([[(0, 1)]], start="2027-03-01", unit="h"), {}, "give both the same start"),
        (None, {"scenarios": 1}, "scenarios must be"),
        (None, {"time_limit": 0}, "time_limit must be"),
        (None, {"objective": "best"}, "objective must be"),
        (None, {"warm_start": [0, 0]}, "warm_start"),
    ],
)
def test_bad_arguments_are_refused(changed, options, message):
    shop = ijsp.Instance([[(0, 1)]])
    with pytest.raises(ijsp.InputError, match=message):
        what_if(shop, changed or shop, **options)
