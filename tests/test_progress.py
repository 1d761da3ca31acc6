"""Work in progress, and planning again from an earlier plan."""

import itertools

import numpy as np
import pytest

import ijsp
from ijsp import capi

import oracle
import shops

SHOP = ijsp.Instance(
    [[{0: (3, 5), 1: 4}, (2, 1, 2)], [(0, 2, 4)], [(0, 1)]],
    [9, 20, 6],
    families=["red", "blue", "red"],
    setup_times={0: {("blue", "red"): 2}},
    downtime={0: [(4, 4.5)]},
)


def test_an_example_worked_by_hand():
    noon = SHOP.in_progress(5, {(0, 0): (1, 0, 4), (1, 0): (0, 2, None)})
    # Job 1 has had 2.5 of its [2, 4]. The rush job 2 must wait for it, and then for a set-up.
    schedule = ijsp.Schedule(noon, [2, 0, 0, 1])
    assert schedule.starts.tolist() == [[0, 0], [5, 5], [2, 2], [7, 8.5]]
    assert schedule.ends.tolist() == [[4, 4], [6, 7], [5, 6.5], [8, 9.5]]
    assert (schedule.machine_orders, noon.now) == (((1, 2), (0,), (0,)), 5)
    later = noon.in_progress(7, {(1, 0): (0, 2, 7)})
    assert ijsp.Schedule(later, [2, 0, 0, 1]).ends[:, 1].tolist() == [4, 9, 7, 10]


@pytest.mark.parametrize("seed", range(96))
def test_the_kernels_equal_the_oracle(seed):
    shop = shops.real_shop(seed, 2 + seed % 7, 1 + seed % 4, 4, scale=(1, 10)[seed % 3 == 0])
    shop = shops.under_way(shops.random_shop(seed) if seed % 11 == 0 else shop, seed)
    criterion, inserts, row = ijsp.CRITERIA[seed % 5], seed % 4 < 3, shops.sequences(shop, 1)[0]
    evaluator = ijsp.Evaluator(shop, "insertion" if inserts else "append", criterion=criterion)
    schedule = evaluator.decode(row)
    np.testing.assert_array_equal(
        (schedule.starts, schedule.ends), oracle.task_times(shop, row, inserts)
    )
    assert evaluator.evaluate(row) == oracle.cost(shop, row, criterion, inserts)
    schedule.check()
    assert ijsp.Schedule(shop, schedule.sequence, machines=schedule.machines) == schedule

    starts, ends = np.empty((2, shop.num_tasks, 2))
    memory = capi.new_workspace(evaluator)
    pointers = row.ctypes.data, len(row), starts.ctypes.data, ends.ctypes.data
    assert capi.decode(capi.instance_of(evaluator), memory.ctypes.data, len(memory), *pointers) == 0
    np.testing.assert_array_equal((starts, ends), (schedule.starts, schedule.ends))


@pytest.mark.parametrize("seed", range(48))
def test_executions_equal_the_oracle(path, seed):
    shop = shops.under_way(shops.real_shop(seed, 2 + seed % 7, 1 + seed % 4), seed)
    criterion, schedule = ijsp.CRITERIA[seed % 5], ijsp.Schedule(shop, shops.sequences(shop, 1)[0])
    drawn = ijsp.sample_scenarios(shop, 20)
    wanted = [oracle.scenario_cost(schedule, criterion, *row) for row in zip(*drawn, strict=True)]
    for scenarios in 20, drawn:
        costs = ijsp.simulate(schedule, scenarios, criterion=criterion).costs
        np.testing.assert_allclose(costs, wanted, atol=1e-9)
    extremes = ijsp.simulate(schedule, shops.extremes(shop), criterion=criterion)
    assert tuple(extremes.costs) == schedule.cost(criterion)
    quantiles = [extremes.completion_quantile(level) for level in (0.5, 0.51)]
    np.testing.assert_array_equal(np.transpose(quantiles), schedule.job_completions)


@pytest.mark.no_sanitizers
@pytest.mark.parametrize("seed", range(48))
def test_auto_and_exact_equal_brute_force(poor_start, seed):
    shop = shops.under_way(shops.tiny_real_shop(seed), seed + 100)
    criterion, ranking = ijsp.CRITERIA[seed % 5], ijsp.RANKINGS[seed // 5 % 4]
    best = oracle.best_key(shop, ranking, criterion)
    for method, limit in ("auto", None), ("exact", None), ("exact", 60):
        result = ijsp.solve(shop, method, "interval", ranking, 0, limit, 1, criterion=criterion)
        assert oracle.key(result.schedule, ranking, criterion) == best, method
        result.schedule.check()


@pytest.mark.parametrize(
    "options",
    [{"method": "ga"}, {"objective": "cvar"}, {"objective": "crisp"}, {"then": "makespan"}],
)
def test_nothing_overtakes_a_running_task(options):
    plant = ijsp.generate(40, 5, load=0.8, alternatives=2, families=3, wait=10, downtime=0.1)
    shop = shops.under_way(plant, 3)
    ijsp.solve(shop, max_evaluations=20_000, **options).schedule.check()


@pytest.mark.parametrize(
    ("actuals", "message"),
    [
        ({(0, 1): (2, 0, 1)}, r"actuals\[\(0, 1\)\]: .* task 0 of job 0 before it has no actual"),
        ({(0, 0): (0, 0, None), (0, 1): (2, 4, 5)}, "before it in its job .* is still running"),
        ({(1, 0): (0, None, None)}, "the start must be a"),
        ({(1, 0): (0, 0, None), (2, 0): (0, 1, None)}, "on its machine .* is still running"),
        ({(1, 0): (0, 3, 2)}, "ends at 2, before it starts at 3"),
        ({(1, 0): (0, 3, 6)}, "the actual time 6 is after now, 5"),
        ({(1, 0): (0, 6, None)}, "the actual time 6 is after now, 5"),
        ({(1, 0): (1, 0, 1)}, "task 0 of job 1 cannot use machine 1"),
        ({(1, 1): (0, 0, 1)}, "there is no such task"),
        ({(1, 0): (0, 0)}, r"must be \(machine, start, end or None\)"),
        ({(1, 0): (0, "2027-01-04", None)}, "dates need a start"),
    ],
)
def test_contradictions_are_refused(actuals, message):
    with pytest.raises(ijsp.InputError, match=message):
        SHOP.in_progress(5, actuals)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"remaining": {(0, 0): 1}}, r"remaining\[\(0, 0\)\]: .* neither running nor paused"),
        ({"remaining": {(1, 0): -1}}, r"remaining\[\(1, 0\)\] must be"),
        ({"remaining": [1]}, "remaining must be a dict"),
        ({"paused": [(2, 0)]}, r"paused: \(2, 0\): the task has no actuals"),
        ({"paused": (1, 0)}, "a key is"),
    ],
)
def test_faults_in_remaining_and_paused(options, message):
    with pytest.raises(ijsp.InputError, match=message):
        SHOP.in_progress(5, {(0, 0): (1, 0, 4), (1, 0): (0, 2, None)}, **options)


def test_a_remaining_time_holds_in_both_bounds_and_in_every_scenario():
    noon = SHOP.in_progress(9, {(1, 0): (0, 2, None)}, remaining={(1, 0): 3})
    schedule = ijsp.Schedule(noon, [1, 2, 0, 0])
    assert schedule.ends[2].tolist() == [12, 12]
    assert ijsp.simulate(schedule).completion_quantile(0.01)[1] == 12
    schedule.check()
    with pytest.warns(ijsp.Notice, match="past the longest duration.* task 0 of job 1.*remaining"):
        SHOP.in_progress(9, {(1, 0): (0, 2, None)})


def test_a_paused_task_waits_its_turn_with_what_is_left():
    shop = ijsp.Instance([[(2, 1), {0: (4, 5, 9), 1: 1}], [(0, 2)]], waits=[[50, 0], 0])
    actuals = {(0, 0): (2, None, 0), (0, 1): (0, 1, 4)}
    noon = shop.in_progress(6, actuals, paused=[(0, 1)])
    assert (noon.jobs[0][1], noon.likely_durations[1]) == ((0, 1, 6), 2)
    assert ijsp.Schedule(noon, [1, 0, 0]).ends[1:].tolist() == [[9, 14], [8, 8]]
    noon = shop.in_progress(6, actuals, paused={(0, 1)}, remaining={(0, 1): 7})
    assert ijsp.Schedule(noon, [0, 0, 1]).ends[1].tolist() == [13, 13]


@pytest.mark.filterwarnings("ignore:bookings overlap", "ignore:running past")
@pytest.mark.parametrize("seed", range(40))
def test_bookings_at_any_times_in_the_past(tmp_path, seed):
    rng, shop = np.random.default_rng(seed), shops.real_shop(seed, 4, 2, 3)
    actuals, running = {}, set()
    for job, tasks in enumerate(shop.jobs):
        count = int(rng.integers(len(tasks) + 1))
        for step in range(count):
            machine = int(shop.machines[shop.first_tasks[job] + step])
            start, end = sorted(rng.integers(-3, 10, 2).tolist())
            if step == count - 1 and machine not in running and rng.random() < 0.5:
                running.add(machine)
                end = None
            actuals[job, step] = machine, start, end
    shop = shop.in_progress(10, actuals)
    row = shops.sequences(shop, 1)[0]
    schedule = ijsp.Evaluator(shop).decode(row)
    np.testing.assert_array_equal((schedule.starts, schedule.ends), oracle.task_times(shop, row))
    assert tuple(ijsp.simulate(schedule, shops.extremes(shop)).costs) == schedule.cost()
    ijsp.check_times(shop, schedule.starts, schedule.ends, machines=schedule.machines)
    ijsp.write(shop, tmp_path / "shop.json")
    ijsp.write_schedule(schedule, tmp_path / "plan.csv")
    assert ijsp.read_schedule(tmp_path / "plan.csv", ijsp.read(tmp_path / "shop.json")) == schedule
    if seed % 4 == 0:
        best = ijsp.solve(shop, "exact", threads=1, warm_start=schedule)
        best.schedule.check()
        assert best.cost.midpoint == ijsp.solve(shop, threads=1).cost.midpoint


def test_the_checker_holds_a_plan_to_the_facts():
    noon = SHOP.in_progress(5, {(0, 0): (1, 0, 4), (1, 0): (0, 2, None)})
    good = ijsp.Schedule(noon, [2, 0, 0, 1])
    for task, shift, message in (0, 1, "actual time is 0"), (1, -1, "before now, 5"):
        moved = np.outer(np.arange(4) == task, [shift, shift])
        with pytest.raises(ijsp.InfeasibleError, match=message):
            ijsp.check_times(noon, good.starts + moved, good.ends + moved)


def queue(names, due_dates):
    return ijsp.Instance([[(0, 1)]] * len(names), due_dates, job_names=list(names))


def test_an_earlier_plan_is_found_by_names():
    morning = ijsp.Schedule(queue("ABCDE", [9] * 5), [4, 2, 0, 3, 1])

    def order(schedule):
        return "".join(schedule.columns()["job"])

    result = ijsp.solve(queue("BNAEC", [9] * 5), warm_start=morning)
    assert (order(result.schedule), order(result.warm_start), result.moved) == ("ECABN", "ECABN", 0)
    for method in "auto", "exact", "ga":
        result = ijsp.solve(queue("BNAEC", [2, 1, 9, 9, 9]), method, warm_start=morning)
        assert (order(result.schedule), result.moved, result.cost) == ("NBECA", 1, (0, 0))
        assert result.warm_start.tardiness == (6, 6)
    with pytest.raises(ijsp.InputError, match="none of this shop's jobs"):
        ijsp.solve(queue("XY", [1, 1]), warm_start=morning)


def test_a_job_may_have_lost_its_finished_tasks():
    morning = ijsp.Instance([[(0, 1), (1, 1)], [(1, 1), (0, 1), (1, 1)]], [9, 9])
    noon = ijsp.Instance([[(1, 1)], [(0, 1), (1, 1)]], [9, 9])
    for sequence, order in ([1, 0, 0, 1, 1], (0, 1)), ([1, 0, 1, 1, 0], (1, 0)):
        result = ijsp.solve(noon, warm_start=ijsp.Schedule(morning, sequence))
        assert result.schedule.machine_orders[1] == order


@pytest.mark.parametrize("seed", range(10))
def test_the_count_of_moved_tasks_is_the_least(seed):
    old = np.random.default_rng(seed).permutation(7).tolist()
    result = ijsp.solve(queue("ABCDEFG", range(1, 8)), warm_start=old)
    rising = (
        n for n in range(8) for kept in itertools.combinations(old, n) if list(kept) == sorted(kept)
    )
    assert result.moved == 7 - max(rising)
