import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given

import ijsp

import oracle
import shops


def assert_all_paths_match_the_oracle(instance, rows):
    for decoder in "insertion", "append":
        insertion = decoder == "insertion"
        expected = [oracle.tardiness(instance, row, insertion) for row in rows]
        times = oracle.task_times(instance, rows[0], insertion)
        own_sequences = set()
        for path in shops.PATHS:
            with shops.on_path(path):
                evaluator = ijsp.Evaluator(instance, decoder)
            for dtype in np.int32, np.int64:
                batch = evaluator.evaluate_batch(np.array(rows, dtype))
                assert list(map(tuple, batch.tolist())) == expected, path
            schedule = evaluator.decode(rows[0])
            assert schedule.tardiness == evaluator.evaluate(rows[0]) == expected[0]
            np.testing.assert_array_equal((schedule.starts, schedule.ends), times)
            schedule.check()
            own_sequences.add(tuple(schedule.sequence.tolist()))
        (own,) = own_sequences
        np.testing.assert_array_equal(oracle.task_times(instance, own, insertion=False), times)


def test_a_case_worked_by_hand():
    # Job 0 holds machine 1 from [3, 5]. Job 1 needs it for [4, 6], which fits no gap, so it
    # ends at [10, 14] against the due date 7; job 0 ends at [5, 7] against [6, 8].
    assert ijsp.Evaluator(shops.two_jobs()).evaluate([0, 0, 1, 1]) == (3, 8)


@given(shops.with_sequence(shops.instances()))
def test_random_instances(case):
    assert_all_paths_match_the_oracle(case[0], [case[1]])


@pytest.mark.parametrize("longest", [9, 10**5, 10**11], ids=["16 bits", "32 bits", "64 bits"])
@pytest.mark.parametrize(
    "jobs",
    [1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 13, 15, 16, 17, 24, 25, 31, 32, 33, 47, 48, 49, 64, 65, 130],
)
def test_each_side_of_every_lane_count(jobs, longest):
    rng = np.random.default_rng(jobs)
    durations = np.sort(rng.integers(jobs % 2, longest, (jobs, 3, 2)))
    routes = rng.permuted(np.tile([0, 1, 2], (jobs, 1)), axis=1)
    tasks = np.concatenate([routes[:, :, None], durations], axis=2)
    shop = ijsp.Instance(
        tasks, [0] * jobs, release_dates=rng.integers(0, jobs * longest // 2, jobs)
    )
    assert_all_paths_match_the_oracle(shop, shops.sequences(shop, 3).tolist())


@pytest.mark.parametrize("length", [7, 14, 15, 16, 17, 33])
@pytest.mark.parametrize("jobs", [2, 16, 17])
def test_long_jobs(jobs, length):
    # One vector path counts a job's genes in four bits.
    rng = np.random.default_rng(length)
    shop = ijsp.Instance(rng.integers(0, 9, (jobs, length, 2)), [20] * jobs)
    assert_all_paths_match_the_oracle(shop, shops.sequences(shop, 2).tolist())


def test_uneven_machines():
    shop = shops.random_shop(3, jobs=150, machines=2)
    lonely = ijsp.Instance([*shop.jobs, [(7, 1), (900_000, 2)]], [*shop.due_dates, (0, 0)])
    assert_all_paths_match_the_oracle(lonely, shops.sequences(lonely, 2).tolist())


@pytest.mark.parametrize("offset", [-2, -1, 0, 1])
@pytest.mark.parametrize("bits", [14, 15, 16, 29, 30, 31, 32, 50])
def test_each_side_of_every_integer_width(bits, offset):
    # The makespan is the whole horizon, since all tasks share a machine.
    horizon = 2**bits + offset
    jobs = [[(0, 1, 2), (0, 0)], [(0, horizon - 9, horizon - 5)], [(0, 3)]]
    shop = ijsp.Instance(jobs, [0, 1, (2, horizon - 1)], [1, 0, 1])
    assert_all_paths_match_the_oracle(shop, [[0, 1, 2, 0], [1, 0, 0, 2], [2, 0, 0, 1]])


def test_a_schedule_that_overflows_16_bits_among_ones_that_do_not():
    # Every other job runs the route backwards, so one job after another takes 12 times
    # as long as any machine's load, which is what the width was chosen by.
    route = [(machine, 701) for machine in range(12)]
    shop = ijsp.Instance([route, route[::-1]] * 6, [(0, 1)] * 12)
    slow, quick = shop.task_jobs.tolist(), list(range(12)) * 12
    assert (
        ijsp.Schedule(shop, slow).makespan.upper > 2**16 > ijsp.Schedule(shop, quick).makespan.upper
    )
    assert_all_paths_match_the_oracle(shop, [slow, quick, quick, slow, slow])


def test_times_too_large_for_a_sort_key(path):
    shop = ijsp.Instance([[(0, 2**56), (1, 1)], [(0, 2**57), (1, 0)]] + [[(1, 1)]] * 30, [0] * 32)
    schedule = ijsp.Evaluator(shop).decode(shop.task_jobs)
    assert schedule.tardiness == pytest.approx(oracle.tardiness(shop, shop.task_jobs), rel=1e-14)
    assert schedule.sequence.tolist() == [0, *range(2, 32), 0, 1, 1]


def test_tenths_fill_a_gap_exactly(path):
    shop = ijsp.Instance([[(1, 0.3), (0, 1)], [(0, 0.1), (0, 0.2)]], [1.3, 0.3])
    assert ijsp.Evaluator(shop).evaluate([0, 0, 1, 1]) == (0, 0)


def test_a_gap_must_fit_in_both_bounds(path):
    shop = ijsp.Instance([[(1, 2, 9), (0, 1)], [(0, 3, 4)]], [0, 0])
    assert ijsp.Evaluator(shop).decode([0, 0, 1]).starts[2].tolist() == [3, 10]


@pytest.mark.parametrize("factor", [0.1, 1e-6, 1 / 60, 3600, 1e9])
def test_a_change_of_unit_changes_no_schedule(factor):
    shop = shops.random_shop(5, jobs=12)
    other = shops.rebuilt(shop, lambda times: times * factor)
    for row in shops.sequences(shop, 20):
        ours, theirs = ijsp.Evaluator(shop).decode(row), ijsp.Evaluator(other).decode(row)
        assert ours.sequence.tolist() == theirs.sequence.tolist()
        assert theirs.tardiness == pytest.approx(ours.tardiness * factor, rel=1e-14)


@pytest.mark.parametrize("size", [1e-12, 1, 1e20])
def test_floats_that_are_no_decimals(path, size):
    rng = np.random.default_rng(0)
    jobs = [[(m, *np.sort(rng.random(2)) * size) for m in rng.permutation(4)] for _ in range(9)]
    shop = ijsp.Instance(jobs, rng.random(9) * size, rng.random(9), rng.random(9) * size)
    for row in shops.sequences(shop, 5):
        schedule = ijsp.Evaluator(shop).decode(row)
        schedule.check()
        assert schedule.tardiness == pytest.approx(oracle.tardiness(shop, row), rel=1e-12, abs=0)


def test_a_far_due_date_costs_no_precision():
    shop = ijsp.Instance([[(0, 0.1), (0, 0.2)], [(1, 1)]], [0.3, 1e25])
    assert ijsp.Evaluator(shop).evaluate([0, 0, 1]) == (0, 0)


@pytest.mark.parametrize("seed", range(8))
def test_insertion_reaches_the_optimum_of_brute_force(seed):
    shop = shops.tiny_shop(seed)
    found = ijsp.Evaluator(shop).evaluate_batch(list(oracle.all_schedules(shop)))
    assert (found.sum(axis=1).min(),) == oracle.best_key(shop, "mp")


def test_every_kind_of_array(path):
    shop = shops.random_shop(2)
    evaluator, rows = ijsp.Evaluator(shop), shops.sequences(shop, 5)
    read_only = rows.copy()
    read_only.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + rows.astype(np.int64).tobytes(), np.int64, offset=1)
    forms = [
        rows.astype(kind)
        for kind in ("i1", "u1", "i2", "u2", "u4", "u8", ">i4", ">i8", "f2", "f4", "f8", "O")
    ]
    forms += [rows.tolist(), read_only, np.asfortranarray(rows), rows.repeat(2, axis=1)[:, ::2]]
    forms += [rows[:, ::-1].copy()[:, ::-1], unaligned.reshape(rows.shape)]
    expected = [list(oracle.tardiness(shop, row)) for row in rows]
    for form in forms:
        assert evaluator.evaluate_batch(form).tolist() == expected
        assert list(evaluator.evaluate(form[0])) == expected[0]
    assert evaluator.evaluate_batch(rows[:0]).shape == evaluator.evaluate_batch([]).shape == (0, 2)


@pytest.mark.parametrize("method", ["evaluate", "decode", "evaluate_batch", "simulate_batch"])
def test_a_masked_array_is_refused_only_if_it_hides_a_gene(method):
    call = getattr(ijsp.Evaluator(shops.two_jobs()), method)
    genes = np.ma.array([[0, 0, 1, 1]] if "batch" in method else [0, 0, 1, 1])
    assert np.all(call(genes) == call(genes.data))
    with pytest.raises(ijsp.InputError, match="masked entries in sequence"):
        call(np.ma.masked_equal(genes, 1))


@pytest.mark.parametrize(
    ("sequence", "message"),
    [
        ([0, 0, 1, 2], "position 3: there is no job 2"),
        ([0, -1, 1, 1], "position 1: there is no job -1"),
        ([0, 0, 1, 17], "position 3: there is no job 17"),
        ([0, 0, 1, 2**32 + 1], "position 3: there is no job 4294967297"),
        ([0, 0, 1, 2**62 + 1], "position 3: there is no job"),
        ([0, 0, 1, 2**80], "position 3"),
        (np.array([0, 0, 1, 2**64 - 1], np.uint64), "position 3"),
        ([0, 1, 0, 0], "position 3: job 0 has 2 tasks but appears 3 times"),
        ([0, 0, 1.5, 1], "position 2: 1.5 is not a job number"),
        ([0, 0, float("nan"), 1], "position 2"),
        ([0, None, 1, 1], "position 1"),
        (["0", "0", "1", "1"], "position 0"),
        ([False, False, True, True], "position 0"),
        (np.zeros(4, "M8[s]"), "position 0"),
        ([0, 0, 1], "shape"),
        ([[0, 0, 1, 1]], "shape"),
        ([0, [0, 1], 1, 1], "equal length"),
        (None, "shape"),
    ],
)
def test_wrong_sequences(path, sequence, message):
    evaluator = ijsp.Evaluator(shops.two_jobs())
    for call in evaluator.evaluate, evaluator.decode, lambda row: evaluator.evaluate_batch([row]):
        with pytest.raises(ijsp.InputError, match=message):
            call(sequence)


def test_no_count_can_wrap_around_into_a_valid_one(path):
    shop = ijsp.Instance([[(0, 1)] * 8] * 5, [0] * 5)
    rng = np.random.default_rng(0)
    for counts in [
        [24, 7, 8, 1, 0],
        [40, 0, 0, 0, 0],
        *rng.multinomial(40, [0.5] + [0.125] * 4, 50),
    ]:
        with pytest.raises(ijsp.InputError, match="appears"):
            ijsp.Evaluator(shop).evaluate(np.repeat(range(5), counts))


def test_threads_give_the_same_values_and_the_same_first_error():
    shop = ijsp.load("i-ta21")
    evaluator, rows = ijsp.Evaluator(shop), shops.sequences(shop, 3001)
    expected = evaluator.evaluate_batch(rows)
    np.testing.assert_array_equal(evaluator.evaluate_batch(rows, threads=3), expected)
    with ThreadPoolExecutor(8) as pool:
        np.testing.assert_array_equal(list(pool.map(evaluator.evaluate, rows)), expected)
    rows[[1501, 2900], 7] = 99
    with pytest.raises(ijsp.InputError, match="row 1501, position 7"):
        evaluator.evaluate_batch(rows, threads=3)


def test_an_evaluator_pickles():
    clone = pickle.loads(pickle.dumps(ijsp.Evaluator(shops.two_jobs(), "append")))
    assert (clone.decoder, clone.evaluate([0, 0, 1, 1])) == ("append", (3, 8))


@pytest.mark.parametrize("scale", [1, 1000, 10**10])
@pytest.mark.parametrize("shortest", [(0, 0), (0, 2), (1, 1), (4, 6)])
def test_gaps_that_leave_the_window_are_still_filled(path, scale, shortest):
    """Jobs that come late in the sequence, and are ready early, reach far back."""
    random = np.random.default_rng(sum(shortest))

    def task():
        lower = shortest[0] + int(random.integers(0, 4) ** 2)
        upper = max(lower, shortest[1]) + int(random.integers(0, 3))
        return int(random.integers(3)), scale * lower, scale * upper

    jobs = [[task() for _ in range(random.integers(1, 7))] for _ in range(60)] + [[(3, 1)]]
    shop = ijsp.Instance(jobs, release_dates=scale * random.integers(0, 400, 61))
    rows = [shop.task_jobs, *shops.sequences(shop, 2)]
    rows.append(ijsp.Schedule(shop, rows[-1]).sequence)
    evaluator, last_tasks = ijsp.Evaluator(shop), shop.first_tasks[1:] - 1
    for row, completions in zip(rows, evaluator.completions_batch(rows), strict=True):
        starts, ends = oracle.task_times(shop, row)
        assert evaluator.decode(row).starts.tolist() == starts.tolist()
        assert completions.tolist() == ends[last_tasks].tolist()


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize(
    "lengths", [[n] for n in range(1, 10)] + [[15] * 16, [3] * 9, [16, 2], [1] * 17]
)
def test_genes_that_are_counted_in_nibbles(path, dtype, lengths):
    """A vector path counts up to 16 jobs of up to 15 tasks in four bits each, eight at a time."""
    shop = ijsp.Instance([[(t % 3, 1 + j, 2 + j) for t in range(n)] for j, n in enumerate(lengths)])
    evaluator, row = ijsp.Evaluator(shop), shops.sequences(shop, 1)[0].astype(dtype)
    assert tuple(evaluator.evaluate(row)) == oracle.cost(shop, row, "makespan")
    for position in 0, len(row) // 2, len(row) - 1:
        # Some of these equal the right gene in their low bits, and one overflows a job's count.
        for change in -1, 1, 16, 2**16, 2**30, -(2**31), *([2**32, 2**62] * (dtype == np.int64)):
            wrong = row.copy()
            wrong[position] += change
            with pytest.raises(ijsp.InputError):
                evaluator.evaluate_batch([row, row, wrong, row])
