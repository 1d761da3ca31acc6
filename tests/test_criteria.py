"""Each criterion in the evaluator and the simulation, against the oracle."""

import pickle

import numpy as np
import pytest
from hypothesis import given

import ijsp

import oracle
import shops

each_criterion = pytest.mark.parametrize("criterion", ijsp.CRITERIA)


def test_the_criteria_of_a_small_schedule():
    """The jobs end at [3, 5] and [7, 11], after starting at 1 and 2."""
    shop = ijsp.Instance([[(0, 2, 4)], [(0, 4, 6)]], [(3, 4), 6], [3, 2], [1, 2])
    assert {name: ijsp.Schedule(shop, [0, 1]).cost(name) for name in ijsp.CRITERIA} == {
        "tardiness": (2, 16),
        "makespan": (7, 11),
        "max_tardiness": (2, 10),
        "late_jobs": (2, 5),
        "flow_time": (16, 30),
    }


@each_criterion
@given(shops.with_sequence(shops.instances(open_dates=True)))
def test_decimal_costs_are_the_oracles(criterion, case):
    shop, sequence = case
    for decoder in "append", "insertion":
        evaluator = ijsp.Evaluator(shop, decoder, criterion=criterion)
        wanted = oracle.cost(shop, sequence, criterion, decoder == "insertion")
        schedule = evaluator.decode(sequence)
        assert evaluator.evaluate(sequence) == schedule.cost(criterion) == wanted
        assert schedule.tardiness == oracle.tardiness(shop, sequence, decoder == "insertion")


@each_criterion
@pytest.mark.parametrize("longest", [9, 10**5, 10**11])
def test_batches_on_every_path(path, criterion, longest):
    shop = shops.partly_dated(shops.random_shop(longest, 19, longest=longest))
    rows = shops.sequences(shop, 7)
    found = ijsp.Evaluator(shop, criterion=criterion).evaluate_batch(rows, threads=2)
    assert list(map(tuple, found)) == [oracle.cost(shop, row, criterion) for row in rows]


@each_criterion
def test_executed_costs_are_the_oracles(path, criterion):
    shop = shops.partly_dated(shops.random_shop(3, 7, longest=4))
    schedule = ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
    runs = ijsp.simulate(schedule, 77, seed=5, criterion=criterion)
    scenarios = ijsp.sample_scenarios(shop, 77, seed=5)
    wanted = oracle.executed(shop, schedule.sequence, criterion, *scenarios)
    assert runs.costs == pytest.approx(wanted, rel=1e-12)
    assert runs.predicted == schedule.cost(criterion).midpoint
    assert runs.epsilon == pytest.approx(np.maximum(wanted / runs.predicted - 1, 0).mean())
    assert (runs.mean, runs.quantile(1)) == pytest.approx((wanted.mean(), wanted.max()))

    usual = ijsp.simulate(schedule, 77, seed=5)
    for copy in pickle.loads(pickle.dumps(runs)), runs:
        assert copy.criterion == criterion
        assert copy.tardiness.tolist() == usual.costs.tolist()
        assert copy.late_probabilities.tolist() == usual.late_probabilities.tolist()


def test_a_job_that_ends_on_its_due_date_is_not_late(path):
    schedule = ijsp.Schedule(ijsp.Instance([[(0, 0.1), (1, 0.2)]], [0.3]), [0, 0])
    assert schedule.cost("late_jobs") == (0, 0)
    assert not ijsp.simulate(schedule, criterion="late_jobs").costs.any()


@pytest.mark.parametrize(
    ("due_dates", "criterion"),
    [(None, "makespan"), ([None, None], "makespan"), ([None, 3], "tardiness")],
)
def test_the_default_follows_the_due_dates(due_dates, criterion):
    shop = ijsp.Instance(shops.two_jobs().jobs, due_dates)
    result = ijsp.solve(shop)
    named = result, ijsp.Evaluator(shop), ijsp.simulate(result.schedule)
    assert [each.criterion for each in named] == [criterion] * 3
    assert result.cost == result.schedule.cost() == getattr(result.schedule, criterion)


def test_a_job_without_a_due_date_stays_without_one():
    shop = ijsp.Instance(shops.two_jobs().jobs, [None, (2, 4)])
    copies = shop.crisp(), shop.widened(9, 9), ijsp.Instance(shop.jobs, shop.due_dates)
    for copy in copies:
        assert copy.due_dates[0].tolist() == [np.inf, np.inf]
        schedule = ijsp.Schedule(copy, [1, 1, 0, 0])
        assert schedule.job_tardiness[0].tolist() == [0, 0]
        assert ijsp.simulate(schedule).late_probabilities[0] == 0
    assert np.isinf(ijsp.sample_scenarios(shop, 3)[1]).tolist() == [[True, False]] * 3


@pytest.mark.parametrize("due", [np.inf, -np.inf, np.nan, (3, np.inf), (None, 3)])
def test_only_none_stands_for_no_due_date(due):
    with pytest.raises(ijsp.InputError, match=r"job 0: .*due date"):
        ijsp.Instance([[(0, 1)]], [due])


def test_an_evaluator_keeps_its_criterion():
    evaluator = ijsp.Evaluator(shops.two_jobs(), "append", criterion="flow_time")
    copy = pickle.loads(pickle.dumps(evaluator))
    assert copy.evaluate([0, 0, 1, 1]) == (15, 21)
    assert repr(copy).endswith("decoder='append', criterion='flow_time')")


def test_an_unknown_criterion_is_refused_with_the_known_ones():
    shop = shops.two_jobs()
    calls = (
        lambda: ijsp.Evaluator(shop, criterion="cmax"),
        lambda: ijsp.Schedule(shop, shop.task_jobs).cost("cmax"),
        lambda: ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), criterion="cmax"),
        lambda: ijsp.solve(shop, criterion="cmax"),
        lambda: ijsp.solve(shop, then="cmax"),
    )
    for call in calls:
        with pytest.raises(ijsp.InputError, match=r"one of tardiness, makespan, .* not 'cmax'"):
            call()


def test_rounding_to_ticks_makes_no_job_late():
    """These durations fit no common tick."""
    durations = np.random.default_rng(0).random(40)
    shop = ijsp.Instance([[(job, time)] for job, time in enumerate(durations)], durations)
    schedule = ijsp.Schedule(shop, shop.task_jobs)
    assert schedule.cost("late_jobs") == (0, 0)
    assert not ijsp.simulate(schedule, criterion="late_jobs").costs.any()
    sooner = ijsp.Instance(shop.jobs, durations - 1e-9)
    assert ijsp.Schedule(sooner, shop.task_jobs).cost("late_jobs") == (40, 40)
