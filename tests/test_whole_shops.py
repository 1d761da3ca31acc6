"""Precedences, crews and vendors, in any mix with the other features, against the oracle."""

import numpy as np
import pytest
from test_capi import Caller

import ijsp
from ijsp import capi
from ijsp._model import criteria
from ijsp._native.bounds import lower_bound
from ijsp._native.compiled import compiled

import oracle
import shops


def some_shop(seed):
    """Of 2 to 9 jobs. Every third shop is under way."""
    shop = shops.whole_shop(seed, 2 + seed % 8, 1 + seed % 9 // 2, 4, scale=(1, 10)[seed % 13 < 4])
    return shops.under_way(shop, seed) if seed % 3 == 1 else shop


def test_an_example_worked_by_hand():
    shop = ijsp.Instance(
        [[(0, 1, 6)], [(1, 3, 4)], [(2, 2)], [(3, 5)], [(3, 1)]],
        waits=[[0], [0], [(1, 2)], [0], [0]],
        precedences=[((2, 0), (3, 0))],
        crews={"fitters": 2},
        task_crews=["fitters", "fitters", "fitters", None, None],
        vendors=[3],
    )
    schedule = ijsp.Schedule(shop, [3, 0, 1, 2, 4])
    # Job 2 gets the fitter of job 0 in the lower bound, and that of job 1 in the upper. Job 3
    # follows job 2 and its wait, and job 4 does not queue behind it at the vendor.
    assert schedule.starts.tolist() == [[0, 0], [0, 0], [1, 4], [4, 8], [0, 0]]
    assert schedule.sequence.tolist() == [0, 1, 2, 3, 4]


def test_an_overdrawn_crew_begins_nothing_until_fewer_tasks_run_than_it_has_members():
    shop = ijsp.Instance(
        [[(0, 3, 9)], [(1, 5)], [(2, 7)], [(3, 1)]], crews={"c": 2}, task_crews=["c"] * 4
    )
    with pytest.warns(UserWarning, match="more tasks are running than their crew has members"):
        shop = shop.in_progress(1, {(job, 0): (job, 0, None) for job in range(3)})
    schedule = ijsp.Schedule(shop, [3, 0, 1, 2])
    assert schedule.starts[3].tolist() == [5, 7]
    assert set(ijsp.simulate(schedule, shops.extremes(shop)).costs) == {7, 9}
    schedule.check()


@pytest.mark.parametrize("decoder", ["insertion", "append"])
@pytest.mark.parametrize("seed", range(28))
def test_the_decoders_equal_the_oracle(decoder, seed):
    shop, criterion, inserts = some_shop(seed), ijsp.CRITERIA[seed // 2 % 5], decoder == "insertion"
    evaluator, rows = ijsp.Evaluator(shop, decoder, criterion=criterion), shops.sequences(shop, 3)
    given = ijsp.Schedule(shop, rows[0][::-1]).machines
    for machines in None, given:
        costs = evaluator.evaluate_batch(rows, machines=machines)
        ends = evaluator.completions_batch(rows, machines=machines)
        for row, cost, completions in zip(rows, costs, ends, strict=True):
            schedule = evaluator.decode(row, machines=machines)
            times = oracle.task_times(shop, row, inserts, machines)
            np.testing.assert_array_equal((schedule.starts, schedule.ends), times)
            chosen = oracle.chosen_machines(shop, row, inserts) if machines is None else given
            assert schedule.machines.tolist() == list(chosen)
            assert tuple(cost) == oracle.cost(shop, row, criterion, inserts, machines)
            assert tuple(cost) == schedule.cost(criterion)
            wanted = np.array(oracle.job_ends(shop, row, inserts, machines), dtype=float)
            np.testing.assert_array_equal([completions, schedule.job_completions], [wanted] * 2)
            schedule.check()
            again = ijsp.Schedule(shop, schedule.sequence, machines=schedule.machines)
            np.testing.assert_array_equal((again.starts, again.ends), times)
            assert again == schedule
    own, own_costs = evaluator.decode_batch(rows, machines=given)
    assert (own_costs == costs).all()
    assert [tuple(cost) for cost in costs] == [
        oracle.cost(shop, row, criterion, False, given) for row in own
    ]


@pytest.mark.parametrize("seed", range(28))
def test_every_execution_is_in_the_interval_and_both_ends_are_reached(path, seed):
    shop, criterion = some_shop(seed), ijsp.CRITERIA[seed // 2 % 5]
    evaluator, rows = ijsp.Evaluator(shop, criterion=criterion), shops.sequences(shop, 2)
    schedule = evaluator.decode(rows[1])
    lower, upper = schedule.cost(criterion)
    extremes = ijsp.simulate(schedule, shops.extremes(shop), criterion=criterion)
    assert extremes.costs.tolist() == [lower, upper]

    costs = evaluator.simulate_batch(rows, 200, 5)[1]
    assert lower <= costs.min() <= costs.max() <= upper
    assert (ijsp.simulate(schedule, 200, 5, criterion=criterion).costs == costs).all()
    drawn = zip(*ijsp.sample_scenarios(shop, 8, 5), strict=True)
    wanted = [oracle.scenario_cost(schedule, criterion, *row) for row in drawn]
    np.testing.assert_allclose(costs[:8], wanted, atol=1e-9)


@pytest.mark.parametrize("seed", [0, 3, 14, 16, 28])
def test_all_paths_simulate_bit_for_bit_alike(seed):
    results = set()
    for path in shops.PATHS:
        with shops.on_path(path):
            shop = shops.whole_shop(seed, 30, 8, 5)
            shop = shops.under_way(shop, seed) if seed % 4 == 0 else shop
            results.add(ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), 333).costs.tobytes())
    assert len(results) == 1


@pytest.mark.parametrize("seed", range(14))
def test_the_c_interface_agrees_with_the_oracle_and_keeps_within_its_workspace(path, seed):
    shop = some_shop(seed + 14)
    evaluator, row = ijsp.Evaluator(shop), shops.sequences(shop, 1)[0]
    call, length, schedule = Caller(evaluator, scenarios=45), len(row), evaluator.decode(row)
    pair, costs, (starts, ends) = np.empty(2), np.empty(45), np.empty((2, length, 2))
    assert call(capi.evaluate, row, length, pair) == capi.OK
    assert tuple(pair) == oracle.tardiness(shop, row)
    assert call(capi.decode, row, length, starts, ends) == capi.OK
    np.testing.assert_array_equal((starts, ends), oracle.task_times(shop, row))
    assert call(capi.simulate, row, length, 7, 0, 45, costs) == capi.OK
    assert (costs == ijsp.simulate(schedule, 45, 7).costs).all()
    own = tuple(map(np.ascontiguousarray, ijsp.sample_scenarios(shop, 45)))
    assert call(capi.execute_batch, row, 1, length, 45, *own, costs, None) == capi.OK
    assert (costs == ijsp.simulate(schedule, own).costs).all()
    assert call(capi.improve_batch, row, 1, length, 300, 0, 0, pair, None) == capi.OK
    assert tuple(pair) == evaluator.evaluate(row)
    assert pair.sum() <= sum(schedule.tardiness)


@pytest.mark.parametrize("seed", range(14))
def test_the_genetic_algorithm_and_the_fuzzy_cost_agree_with_the_oracle(seed):
    shop, criterion = some_shop(seed), ijsp.CRITERIA[seed % 5]
    result = ijsp.solve(shop, "ga", criterion=criterion, max_evaluations=1000)
    schedule = result.schedule
    plan = schedule.sequence, criterion, False, schedule.machines
    lower, upper = oracle.cost(shop, *plan)
    assert result.cost == (lower, upper)
    likeliest, _ = oracle.cost(shop.crisp(), *plan)
    assert schedule.fuzzy_cost(criterion) == pytest.approx((lower, likeliest, upper))


@pytest.mark.parametrize("seed", range(1, 8))
def test_no_schedule_is_below_the_lower_bounds(seed):
    shop = shops.tiny_whole_shop(seed)
    shop = shops.under_way(shop, seed) if seed % 3 == 1 else shop
    schedules = [ijsp.Schedule(shop, row, machines=own) for row, own in oracle.all_plans(shop)]
    for criterion in ijsp.CRITERIA:
        kernels = compiled(shop, criteria.chosen(criterion, shop.due_dates))
        bounds = kernels.ticks.cost_unit.value(np.array(lower_bound(kernels)))
        assert (bounds <= np.min([each.cost(criterion) for each in schedules], axis=0)).all()
