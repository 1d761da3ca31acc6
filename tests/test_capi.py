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
