"""Alternatives, set-ups, waits and downtime: the model, the decoders and the simulation."""

import pickle

import numpy as np
import pytest

import ijsp

import oracle
import shops

EXAMPLE = {
    "jobs": [[{0: (3, 5), 1: 4}, (2, 1, 2)], [(0, 2)]],
    "due_dates": [9, None],
    "families": ["red", "blue"],
    "setup_times": {0: {("red", "blue"): (1, 2)}},
    "waits": [[(1, 2), 0], [0]],
    "downtime": {2: [(4, 6)]},
}


def test_an_example_worked_by_hand():
    schedule = ijsp.Schedule(ijsp.Instance(**EXAMPLE), [0, 0, 1])
    # Both machines end the first task at a sum of 8, so the first listed takes it.
    assert schedule.machines.tolist() == [0, 2, 0]
    # The wait ends at [4, 7], and machine 2 opens at 6. Job 1 follows a set-up of [1, 2].
    assert schedule.starts.tolist() == [[0, 0], [6, 7], [4, 7]]
    assert schedule.ends.tolist() == [[3, 5], [7, 9], [6, 9]]
    other = ijsp.Schedule(schedule.instance, [0, 0, 1], machines=[1, 2, 0])
    assert (other.ends.tolist(), other != schedule) == ([[4, 4], [7, 8], [2, 2]], True)


@pytest.mark.parametrize(
    ("release", "duration", "times"),
    [
        (0, 0.3, [0, 0.3]),
        (0.1, 0.2, [0.1, 0.3]),
        (0.1, 0.3, [0.1, 1.1]),
        (0.3, 0.1, [1, 1.1]),
        (0.5, 0, [0.5, 0.5]),
    ],
)
def test_the_edges_of_a_closed_period(path, release, duration, times):
    shop = ijsp.Instance([[(0, duration)]], release_dates=[release], downtime={0: [(0.3, 1)]})
    schedule = ijsp.Schedule(shop, [0])
    assert [schedule.starts[0, 0], schedule.ends[0, 1]] == times
    assert set(ijsp.simulate(schedule, 40).costs) == {times[1]}
    assert set(ijsp.simulate(schedule, ijsp.sample_scenarios(shop, 3)).costs) == {times[1]}


def test_a_task_in_a_gap_can_shorten_a_set_up():
    shop = ijsp.Instance([[(0, 1)]] * 3, families=list("acb"), setup_times={0: {("a", "c"): 10}})
    assert ijsp.Evaluator(shop).decode([0, 1, 2]).ends[:, 0].tolist() == [1, 3, 2]


@pytest.mark.parametrize("decoder", ["insertion", "append"])
@pytest.mark.parametrize("seed", range(80))
def test_the_decoders_equal_the_oracle(decoder, seed):
    shop = shops.real_shop(seed, 2 + seed % 9, 1 + seed % 5, 4, scale=(1, 10)[seed % 3 == 0])
    shop = shop if seed < 64 else shops.choppy_shop(seed)
    criterion, inserts = ijsp.CRITERIA[seed % 5], decoder == "insertion"
    evaluator, rows = ijsp.Evaluator(shop, decoder, criterion=criterion), shops.sequences(shop, 5)
    given = ijsp.Schedule(shop, rows[0][::-1]).machines
    for machines in None, given:
        costs = evaluator.evaluate_batch(rows, machines=machines)
        ends = evaluator.completions_batch(rows, machines=machines)
        for row, cost, completions in zip(rows, costs, ends, strict=True):
            schedule, times = (
                evaluator.decode(row, machines=machines),
                oracle.task_times(shop, row, inserts, machines),
            )
            np.testing.assert_array_equal((schedule.starts, schedule.ends), times)
            wanted = oracle.chosen_machines(shop, row, inserts) if machines is None else given
            assert schedule.machines.tolist() == list(wanted)
            assert tuple(cost) == oracle.cost(shop, row, criterion, inserts, machines)
            assert (
                tuple(cost)
                == schedule.cost(criterion)
                == evaluator.evaluate(row, machines=machines)
            )
            wanted = np.array(oracle.job_ends(shop, row, inserts, machines), dtype=float)
            np.testing.assert_array_equal([completions, schedule.job_completions], [wanted] * 2)
            schedule.check()
            again = ijsp.Schedule(shop, schedule.sequence, machines=schedule.machines)
            np.testing.assert_array_equal((again.starts, again.ends), times)


@pytest.mark.parametrize("seed", range(48))
def test_every_execution_is_in_the_interval_and_both_ends_are_reached(path, seed):
    shop = shops.real_shop(seed, 2 + seed % 7, 1 + seed % 4, scale=(1, 10)[seed % 3 == 0])
    criterion, rows = ijsp.CRITERIA[seed % 5], shops.sequences(shop, 3)
    options = {"criterion": criterion, "distribution": ("uniform", "triangular")[seed % 7 == 0]}
    evaluator = ijsp.Evaluator(shop, criterion=criterion)
    schedule = evaluator.decode(rows[1])
    lower, upper = schedule.cost(criterion)
    assert ijsp.simulate(schedule, shops.extremes(shop), criterion=criterion).costs.tolist() == [
        lower,
        upper,
    ]

    costs = evaluator.simulate_batch(rows, 300, 5, distribution=options["distribution"])[1]
    assert lower <= costs.min() <= costs.max() <= upper
    assert (ijsp.simulate(schedule, 300, 5, threads=2, **options).costs == costs).all()
    drawn = ijsp.sample_scenarios(shop, 40, 5, distribution=options["distribution"])
    wanted = [oracle.scenario_cost(schedule, criterion, *row) for row in zip(*drawn, strict=True)]
    np.testing.assert_allclose(costs[:40], wanted, atol=1e-9)


@pytest.mark.parametrize("seed", [8, 14, 16, 32])
def test_all_paths_simulate_bit_for_bit_alike(seed):
    results = set()
    for path in shops.PATHS:
        with shops.on_path(path):
            shop = shops.real_shop(seed, 30, 4, 5)
            results.add(ijsp.simulate(ijsp.Schedule(shop, shop.task_jobs), 333).costs.tobytes())
    assert len(results) == 1


@pytest.mark.parametrize("decoder", ["insertion", "append"])
@pytest.mark.parametrize("seed", range(20))
def test_improving_never_worsens_a_row(decoder, seed):
    shop = shops.real_shop(seed, 10, 4, 4)
    evaluator = ijsp.Evaluator(shop, decoder, criterion=ijsp.CRITERIA[seed % 5])
    rows = shops.sequences(shop, 6)
    for machines in None, evaluator.decode(rows[0]).machines:
        before = evaluator.evaluate_batch(rows, machines=machines).sum(axis=1)
        better, costs = evaluator.improve_batch(rows, 1000, machines=machines)
        assert (costs == evaluator.evaluate_batch(better, machines=machines)).all()
        assert (costs.sum(axis=1) <= before).all()
        assert costs.sum() < before.sum() or len(set(before)) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"jobs": [[{}, (2, 1)], [(0, 2)]]}, "job 0, task 0: the list of alternatives is empty"),
        (
            {"jobs": [[{0: 1, 1: (5, 3)}, (2, 1)], [(0, 2)]]},
            "task 0, alternative 1: .* lower bound above",
        ),
        ({"jobs": [[[(0, 1), (0, 2)], (2, 1)], [(0, 2)]]}, "machine 0 is listed twice"),
        ({"families": ["red"]}, "families has 1 entries for 2 jobs"),
        ({"families": [["red"], "blue"]}, "job 0: families has 1 entries for 2 tasks"),
        ({"setup_times": {3: {}}}, "setup_times: there is no machine 3"),
        ({"setup_times": {0: {("red", "pink"): 1}}}, r"setup_times\[0\].*family 'pink'"),
        ({"setup_times": {0: {("red", "blue"): -1}}}, r"setup_times\[0\].*is negative"),
        ({"waits": [[(2, 1), 0], [0]]}, "job 0, task 0: the wait .* lower bound above"),
        ({"downtime": {2: [(6, 4)]}}, r"downtime\[2\]\[0\]: the period ends at 4"),
        ({"downtime": {2: [(4, np.inf)]}}, r"downtime\[2\]\[0\]: .* not a finite"),
        ({"downtime": {"Saw": []}}, "downtime: there is no machine 'Saw'"),
    ],
)
def test_faults_are_named(change, message):
    with pytest.raises(ijsp.InputError, match=message):
        ijsp.Instance(**EXAMPLE | change)


def test_wrong_machines_and_genes_are_refused():
    evaluator = ijsp.Evaluator(ijsp.Instance(**EXAMPLE))
    with pytest.raises(ijsp.InfeasibleError, match="task 0 of job 0 needs machine 0 or 1, not 2"):
        evaluator.evaluate([0, 0, 1], machines=[2, 2, 0])
    with pytest.raises(ijsp.InputError, match="there is no job 2097152"):
        evaluator.evaluate(np.array([1 << 21, 0, 1], np.int32))


@pytest.mark.parametrize(
    ("task", "times", "message"),
    [
        (1, [[6, 6], [7, 8]], "its job must wait 2"),
        (2, [[3, 7], [5, 9]], "the set-up takes 1"),
        (1, [[4, 7], [5, 9]], "takes 1 of its machine's open time"),
    ],
)
def test_the_checker_knows_each_rule(task, times, message):
    good = ijsp.Schedule(ijsp.Instance(**EXAMPLE), [0, 0, 1])
    starts, ends = good.starts.copy(), good.ends.copy()
    ijsp.check_times(good.instance, starts, ends, machines=good.machines)
    starts[task], ends[task] = times
    with pytest.raises(ijsp.InfeasibleError, match=message):
        ijsp.check_times(good.instance, starts, ends, machines=good.machines)


def test_its_parts_make_it_again_and_survive_pickling():
    shop = shops.real_shop(16, 6)
    names = "machine_names", "families", "setup_times", "waits", "downtime"
    parts = {name: getattr(shop, name) for name in names}
    assert (
        ijsp.Instance(shop.jobs, shop.due_dates, shop.weights, shop.release_dates, **parts) == shop
    )
    schedule = ijsp.Evaluator(shop).decode(shop.task_jobs[::-1])
    copy = pickle.loads(pickle.dumps(schedule))
    assert (copy, copy.cost()) == (schedule, schedule.tardiness)


def test_generated_shops_have_what_was_asked_for():
    asked = {"alternatives": 3, "families": 4, "wait": 20, "downtime": 0.1}
    for load in None, 0.8:
        shop = ijsp.generate(30, 5, load=load, spread=0, **asked)
        assert {len(t) if isinstance(t, dict) else 1 for job in shop.jobs for t in job} == {1, 2, 3}
        assert [len(times) for times in shop.setup_times.values()] == [4 * 3] * 5
        assert max(wait for job in shop.waits for wait in job) == (20, 20)
        assert all(np.diff(periods).mean() >= 48 for periods in shop.downtime.values())
        plain = ijsp.generate(30, 5, load=load, spread=0)
        np.testing.assert_array_equal(shop.durations, plain.durations)


@pytest.mark.parametrize("seed", range(24))
def test_work_that_begins_at_any_minute_takes_the_next_open_ones(seed):
    """A late period makes a calendar's index coarse, and so tries its other ways to find a time."""
    rng, count = np.random.default_rng(seed), 200
    edges = np.cumsum(rng.choice([1, 2, 4, 8, 16], 24)) - 1
    late = 400 << seed % 6
    periods = [*edges.reshape(-1, 2).tolist(), [late, late + 1]]
    is_open = np.ones(late + 1, bool)
    for begin, end in periods:
        is_open[begin:end] = False
    minutes, durations = np.flatnonzero(is_open), np.sort(rng.integers(1, 9, (count, 2)))
    shop = ijsp.Instance(
        [[(job, *pair)] for job, pair in enumerate(durations.tolist())],
        np.zeros(count),
        release_dates=np.arange(count),
        downtime=dict.fromkeys(range(count), periods),
    )
    plan = ijsp.Evaluator(shop).decode(np.arange(count))
    firsts = np.searchsorted(minutes, np.arange(count))[:, None]
    assert (plan.starts == minutes[firsts]).all()
    assert (plan.ends == minutes[firsts + durations - 1] + 1).all()
