import numpy as np
import pytest

import ijsp
from ijsp import capi

import oracle
import shops

GUARD = 0xA5


class Caller:
    """Calls the interface with a misaligned workspace between guard bytes."""

    def __init__(self, evaluator, scenarios=None):
        self.evaluator, self.instance = evaluator, capi.instance_of(evaluator)
        self.size = len(capi.new_workspace(evaluator, scenarios=scenarios))
        self.memory = np.full(self.size + 258, GUARD, np.uint8)

    def __call__(self, function, *rest):
        pointers = [value.ctypes.data if isinstance(value, np.ndarray) else value for value in rest]
        status = function(self.instance, self.memory[129:].ctypes.data, self.size, *pointers)
        assert (self.memory[:129] == GUARD).all()
        assert (self.memory[-129:] == GUARD).all()
        return status


@pytest.mark.parametrize("decoder", ["insertion", "append"])
@pytest.mark.parametrize("jobs", [1, 6, 70])
def test_it_gives_what_python_gives(path, decoder, jobs):
    shop = shops.rebuilt(shops.random_shop(1, jobs), lambda times: times / 10)
    call, rows, length = (
        Caller(ijsp.Evaluator(shop, decoder)),
        shops.sequences(shop, 5),
        shop.num_tasks,
    )
    schedule = call.evaluator.decode(rows[0])
    assert (capi.num_jobs(call.instance), capi.num_tasks(call.instance)) == (jobs, length)

    pairs, wrong = np.empty((5, 2)), np.zeros(1, np.int64)
    assert call(capi.evaluate, rows[0], length, pairs) == capi.OK
    assert tuple(pairs[0]) == schedule.tardiness
    assert call(capi.evaluate_batch, rows, 5, length, pairs, wrong) == capi.OK
    assert (pairs.tolist(), wrong[0]) == (call.evaluator.evaluate_batch(rows).tolist(), -1)

    starts, ends = np.empty((2, length, 2))
    assert call(capi.decode, rows[0], length, starts, ends) == capi.OK
    np.testing.assert_array_equal((starts, ends), (schedule.starts, schedule.ends))

    values = np.full(41, -1.0)
    assert call(capi.simulate, rows[0], length, 7, 10, 40, values) == capi.OK
    assert values.tolist() == [*ijsp.simulate(schedule, 50, seed=7).tardiness[10:], -1]


@pytest.mark.parametrize(
    "genes",
    [[0, 0, 0, 1], [0, 0, 1, 2], [0, -1, 1, 1], [2**31 - 1] * 4, [0, 1, 1], [0, 0, 1, 1, 1]],
)
def test_a_wrong_sequence_gives_an_error_code(path, genes):
    call, genes, out = (
        Caller(ijsp.Evaluator(shops.two_jobs())),
        np.array(genes, np.int32),
        np.zeros(8),
    )
    calls = [(capi.evaluate, out), (capi.decode, out, out), (capi.simulate, 0, 0, 8, out)]
    assert [call(f, genes, len(genes), *rest) for f, *rest in calls] == [capi.ERROR_SEQUENCE] * 3


def test_other_errors():
    call, out, wrong = Caller(ijsp.Evaluator(shops.two_jobs())), np.zeros(8), np.zeros(1, np.int64)
    rows = np.array([[0, 0, 1, 1]] * 3 + [[0, 0, 0, 1]], np.int32)
    assert (call(capi.evaluate_batch, rows, 4, 4, out, wrong), wrong[0]) == (capi.ERROR_SEQUENCE, 3)
    assert call(capi.evaluate_batch, rows, -1, 4, out, None) == capi.ERROR_ARGUMENT
    assert (
        call(capi.evaluate, None, 4, out)
        == call(capi.decode, rows, 4, out, None)
        == capi.ERROR_ARGUMENT
    )
    for first, count in (-1, 1), (0, -1), (2**63 - 1, 1):
        assert call(capi.simulate, rows, 4, 0, first, count, out) == capi.ERROR_ARGUMENT
    call.size -= 1
    assert call(capi.evaluate, rows, 4, out) == capi.ERROR_WORKSPACE
    call.instance = 0
    assert (call(capi.evaluate, rows, 4, out), capi.num_tasks(0)) == (capi.ERROR_ARGUMENT, -1)


@pytest.mark.parametrize("criterion", ijsp.CRITERIA)
def test_it_has_the_evaluators_criterion(path, criterion):
    shop = shops.partly_dated(shops.random_shop(2, 9))
    call, row = Caller(ijsp.Evaluator(shop, criterion=criterion)), shops.sequences(shop, 1)[0]
    pair, values = np.empty(2), np.empty(40)
    assert call(capi.evaluate, row, len(row), pair) == capi.OK
    assert tuple(pair) == oracle.cost(shop, row, criterion)
    assert call(capi.simulate, row, len(row), 7, 0, 40, values) == capi.OK
    runs = ijsp.simulate(call.evaluator.decode(row), 40, seed=7, criterion=criterion)
    assert values.tolist() == runs.costs.tolist()


@pytest.mark.parametrize("criterion", ijsp.CRITERIA)
@pytest.mark.parametrize("jobs", [1, 6, 70])
def test_version_2_gives_what_python_gives(path, criterion, jobs):
    shop = shops.rebuilt(shops.random_shop(1, jobs), lambda times: times / 10)
    evaluator, rows = ijsp.Evaluator(shop, criterion=criterion), shops.sequences(shop, 11)
    call, batch, wrong = Caller(evaluator), (11, shop.num_tasks), np.zeros(1, np.int64)

    ends = np.empty((11, jobs, 2))
    assert call(capi.completions_batch, rows, *batch, ends, wrong) == capi.OK
    assert (ends.tolist(), wrong[0]) == (evaluator.completions_batch(rows).tolist(), -1)

    better, pairs = rows.copy(), np.empty((11, 2))
    assert (
        call(capi.improve_batch, better, *batch, 300, capi.RANKING_LEX2, 5, pairs, None) == capi.OK
    )
    wanted = evaluator.improve_batch(rows, 300, "lex2", 5)
    assert (better.tolist(), pairs.tolist()) == (wanted[0].tolist(), wanted[1].tolist())

    call, costs = Caller(evaluator, scenarios=45), np.empty((11, 45))
    assert call(capi.simulate_batch, rows, *batch, 45, 7, capi.TRIANGULAR, costs, None) == capi.OK
    assert (costs == evaluator.simulate_batch(rows, 45, 7, distribution="triangular")).all()
    own = [2 * values for values in ijsp.sample_scenarios(shop, 45)]
    assert call(capi.execute_batch, rows, *batch, 45, *own, costs, None) == capi.OK
    assert (costs == evaluator.simulate_batch(rows, own)).all()


def test_the_error_codes_of_version_2():
    evaluator = ijsp.Evaluator(shops.two_jobs())
    call, out, wrong = Caller(evaluator, scenarios=3), np.empty(99), np.zeros(1, np.int64)
    rows, own = np.array([[0, 0, 1, 1], [0, 1, 1, 1]], np.int32), [np.ones((3, 4)), np.ones((3, 2))]
    calls = [
        (capi.completions_batch,),
        (capi.improve_batch, 9, capi.RANKING_MP, 0),
        (capi.simulate_batch, 3, 0, capi.UNIFORM),
        (capi.execute_batch, 3, *own),
    ]
    for function, *rest in calls:
        assert (call(function, rows, 2, 4, *rest, out, wrong), wrong[0]) == (capi.ERROR_SEQUENCE, 1)
        assert call(function, rows, -1, 4, *rest, out, None) == capi.ERROR_ARGUMENT
        assert call(function, rows, 1, 4, *rest, None, None) == capi.ERROR_ARGUMENT
    out_of_range = [
        (capi.improve_batch, 0, 0, 0),
        (capi.improve_batch, 9, 4, 0),
        (capi.simulate_batch, 0, 0, 0),
        (capi.simulate_batch, 3, 0, 2),
        (capi.execute_batch, 3, None, own[1]),
    ]
    for function, *rest in out_of_range:
        assert call(function, rows, 1, 4, *rest, out, None) == capi.ERROR_ARGUMENT
    assert call(capi.simulate_batch, rows, 1, 4, 10**6, 0, 0, out, None) == capi.ERROR_WORKSPACE
    for values, value in (own[0], -1), (own[0], np.nan), (own[1], np.nan):
        values[2, 1] = value
        assert call(capi.execute_batch, rows, 1, 4, 3, *own, out, None) == capi.ERROR_SCENARIO
        values[2, 1] = 1


@pytest.mark.parametrize("seed", [1, 7, 12, 16])
def test_a_shop_with_features(path, seed):
    shop = shops.real_shop(seed, 9, 4, scale=10)
    evaluator, row = ijsp.Evaluator(shop), shops.sequences(shop, 1)[0]
    call, length = Caller(evaluator, scenarios=45), shop.num_tasks
    machines, other = np.empty_like(row), ijsp.Schedule(shop, row[::-1]).machines
    assert call(capi.choose_machines, row, length, machines) == capi.OK
    assert machines.tolist() == oracle.chosen_machines(shop, row)
    assert call(capi.fix_machines, row.copy(), length, machines + 9) == capi.ERROR_MACHINE
    own = ijsp.sample_scenarios(shop, 45)
    assert capi.num_values(call.instance) == own[0].shape[1]

    for given in None, other:
        genes, schedule = row.copy(), evaluator.decode(row, machines=given)
        if given is not None:
            assert call(capi.fix_machines, genes, length, given) == capi.OK
            assert (genes & capi.JOB_MASK == row).all()
        pair, costs, (starts, ends) = np.empty(2), np.empty(45), np.empty((2, length, 2))
        assert call(capi.decode, genes, length, starts, ends) == capi.OK
        np.testing.assert_array_equal((starts, ends), (schedule.starts, schedule.ends))
        assert call(capi.simulate, genes, length, 7, 0, 45, costs) == capi.OK
        assert (costs == ijsp.simulate(schedule, 45, 7).costs).all()
        arrays = map(np.ascontiguousarray, own)
        assert call(capi.execute_batch, genes, 1, length, 45, *arrays, costs, None) == capi.OK
        assert (costs == ijsp.simulate(schedule, own).costs).all()
        assert call(capi.improve_batch, genes, 1, length, 300, 0, 0, pair, None) == capi.OK
        assert (given is not None) or (genes & capi.JOB_MASK == genes).all()
        assert tuple(pair) == evaluator.evaluate(genes & capi.JOB_MASK, machines=given)


@pytest.mark.parametrize("seed", [0, 1, 7, 16])
def test_version_3_gives_what_python_gives(path, seed):
    shop = shops.real_shop(seed, 9, 4, scale=10) if seed else shops.random_shop(1, 70)
    shop = shops.under_way(shop, seed) if seed == 7 else shop
    evaluator, rows = ijsp.Evaluator(shop, criterion="flow_time"), shops.sequences(shop, 6)
    call, length = Caller(evaluator), shop.num_tasks
    wanted, wanted_costs, machines = evaluator.decode_batch(rows, return_machines=True)
    own, costs = np.empty_like(rows), np.empty((6, 2))
    for target in own, rows:
        assert call(capi.decode_batch, rows, 6, length, target, costs, None) == capi.OK
        assert (target & capi.JOB_MASK == wanted).all()
        assert (costs == wanted_costs).all()

    # The genes carry the machines.
    genes, sequence, machines = own[0], wanted[0], machines[0]
    pairs, swaps = np.empty((length, 2)), np.empty((length, 2), np.int32)
    assert call(capi.slack, genes, length, pairs) == capi.OK
    assert (pairs == ijsp.Schedule(shop, sequence, machines=machines).slack("flow_time")).all()
    count = np.zeros(1, np.int64)
    assert call(capi.neighbours, genes, length, swaps, pairs, count) == capi.OK
    found = swaps[: count[0]], pairs[: count[0]]
    np.testing.assert_array_equal(found, evaluator.neighbours(sequence, machines=machines))
    assert call(capi.swapped, genes, length, swaps[0], genes) == capi.OK
    assert (genes & capi.JOB_MASK == evaluator.swapped(sequence, swaps[0], machines=machines)).all()
    appender = Caller(ijsp.Evaluator(shop, "append", criterion="flow_time"))
    assert appender(capi.evaluate, genes, length, costs) == capi.OK
    assert (costs[0] == pairs[0]).all()


def test_the_error_codes_of_version_3():
    call, out, count = Caller(ijsp.Evaluator(shops.two_jobs())), np.empty(8), np.zeros(1, np.int64)
    rows, genes = np.array([[0, 0, 1, 1], [0, 1, 1, 1]], np.int32), np.empty(8, np.int32)
    assert call(capi.decode_batch, rows, 2, 4, genes, out, count) == capi.ERROR_SEQUENCE
    assert count[0] == 1
    assert call(capi.decode_batch, rows, 1, 4, None, out, None) == capi.ERROR_ARGUMENT
    swap = np.array([1, 2], np.int32)
    calls = (capi.slack, out), (capi.neighbours, genes, out, count), (capi.swapped, swap, genes)
    for function, *rest in calls:
        assert call(function, rows[0], 4, *rest) == capi.OK
        assert call(function, rows[1], 4, *rest) == capi.ERROR_SEQUENCE
        assert call(function, rows[0], 3, *rest) == capi.ERROR_SEQUENCE
        for missing in range(len(rest)):
            given = [None if position == missing else each for position, each in enumerate(rest)]
            assert call(function, rows[0], 4, *given) == capi.ERROR_ARGUMENT
    # The first makes a cycle: job 0 would follow job 1 on machine 0, and precede it on machine 1.
    for swap in np.array([[0, 3], [0, 2], [-1, 0], [3, 4]], np.int32):
        assert call(capi.swapped, rows[0], 4, swap, genes) == capi.ERROR_SWAP
