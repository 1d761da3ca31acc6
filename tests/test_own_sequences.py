"""A decoder's cost is that of its schedule: appending the schedule's own sequence gives it again.

The shops are tiny, and rich in what has a rule of its own: durations of 0 in one bound or in both,
equal times, set-ups that break the triangle inequality, and work that meets a closed period.
"""

import math
import random

import pytest

import ijsp

import oracle
import shops

SHOPS_PER_SEED, SEQUENCES_PER_SHOP = 40, 4


def check(shop, sequence, decoder):
    # The flow time changes with every job's completion.
    evaluator = ijsp.Evaluator(shop, decoder, criterion="flow_time")
    cost, schedule = evaluator.evaluate(sequence), evaluator.decode(sequence)
    replay = ijsp.Schedule(shop, schedule.sequence, machines=schedule.machines)
    assert cost == replay.cost("flow_time")
    assert schedule.starts.tolist() == replay.starts.tolist()
    assert schedule.ends.tolist() == replay.ends.tolist()
    assert tuple(cost) == oracle.cost(shop, sequence, "flow_time", decoder == "insertion")


@pytest.mark.parametrize("decoder", ["insertion", "append"])
@pytest.mark.parametrize("seed", range(4))
def test_the_cost_is_that_of_the_own_sequence(path, decoder, seed):
    rng = random.Random(f"{path} {seed}")
    for _ in range(SHOPS_PER_SEED):
        shop = shops.degenerate_shop(rng)
        for _ in range(SEQUENCES_PER_SHOP):
            check(shop, rng.sample(shop.task_jobs.tolist(), shop.num_tasks), decoder)


def test_an_insertion_that_saves_a_set_up_its_pause():
    shop = ijsp.Instance(
        [[(0, 9)], [(0, 0)], [(0, 70)], [(0, 43)]],
        due_dates=[0] * 4,
        release_dates=[0, 0, 167, 0],
        families=list("ddab"),
        setup_times={0: {("b", "a"): 83, ("d", "a"): 371, ("d", "b"): 229}},
        downtime={0: [(276, 293)]},
    )
    # After job 0, the set-up for job 2 ends at 9 + 371 + 17 = 397. Job 3 fits in between, from 238
    # to 298 with the pause, and the set-up from its family ends at 381. Job 1 goes first.
    evaluator = ijsp.Evaluator(shop)
    assert evaluator.decode([0, 2, 3, 1]).ends[:, 0].tolist() == [9, 0, 451, 298]
    assert tuple(evaluator.evaluate([0, 2, 3, 1])) == (758, 758)


@pytest.mark.parametrize("decoder", ["insertion", "append"])
def test_a_batch_has_each_schedules_own_sequence(path, decoder):
    rng = random.Random(0)
    plain = [shops.random_shop(seed, 3 + 5 * seed, longest=9 * 40**seed) for seed in range(6)]
    under_way = [shops.under_way(shops.real_shop(seed, 6), seed) for seed in range(8)]
    for shop in *plain, *under_way, *(shops.degenerate_shop(rng) for _ in range(10)):
        evaluator, rows = ijsp.Evaluator(shop, decoder), shops.sequences(shop, 7)
        own, costs, machines = evaluator.decode_batch(rows.astype("int64"), return_machines=True)
        assert costs.tolist() == evaluator.evaluate_batch(rows).tolist()
        for row, sequence, chosen in zip(rows, own, machines, strict=True):
            assert sequence.tolist() == evaluator.decode(row).sequence.tolist()
            wanted = oracle.place(shop, row, decoder == "insertion")
            assert oracle.place(shop, sequence, False, chosen) == wanted
            begun = [job for (job, _), _ in sorted(oracle.shop_of(shop).actuals, key=actual_order)]
            assert sequence[: len(begun)].tolist() == begun
        kept = evaluator.decode_batch(rows[::-1], machines=machines, return_machines=True)[2]
        assert kept.tolist() == machines.tolist()


def actual_order(actual):
    task, (_, start, end) = actual
    return start, math.inf if end is None else end, task


def test_a_batch_leaves_its_rows_alone_and_names_a_wrong_one():
    shop = ijsp.load("i-ft10")
    evaluator, rows = ijsp.Evaluator(shop), shops.sequences(shop, 9001)
    before = rows.copy()
    own, costs = evaluator.decode_batch(rows, threads=2)
    assert (rows == before).all()
    assert (ijsp.Evaluator(shop, "append").evaluate_batch(own) == costs).all()
    assert [part.shape for part in evaluator.decode_batch([])] == [(0, 100), (0, 2)]
    rows[8999, 5] = 10
    with pytest.raises(ijsp.InputError, match="row 8999, position 5: there is no job 10"):
        evaluator.decode_batch(rows)
