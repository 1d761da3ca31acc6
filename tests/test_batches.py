"""What other optimisers call beside `evaluate_batch`: completions, simulation and local search."""

import numpy as np
import pytest
from hypothesis import given

import ijsp
from ijsp._native import stores

import oracle
import shops

each_criterion = pytest.mark.parametrize("criterion", ijsp.CRITERIA)
each_decoder = pytest.mark.parametrize("decoder", ["insertion", "append"])
METHODS = "completions_batch", "simulate_batch", "improve_batch"


@each_decoder
@given(shops.with_sequence(shops.instances()))
def test_decimal_completions_are_the_oracles(decoder, case):
    shop, sequence = case
    ends = oracle.task_times(shop, sequence, decoder == "insertion")[1][shop.first_tasks[1:] - 1]
    assert ijsp.Evaluator(shop, decoder).completions_batch([sequence]).tolist() == [ends.tolist()]


@pytest.mark.parametrize("longest", [9, 3000, 10**11])
def test_completions_of_many_rows(path, longest):
    shop = shops.random_shop(longest, 21, longest=longest)
    rows, last_tasks = shops.sequences(shop, 5), shop.first_tasks[1:] - 1
    wanted = [oracle.task_times(shop, row)[1][last_tasks].tolist() for row in rows]
    many = ijsp.Evaluator(shop).completions_batch(np.tile(rows, (4001, 1)), threads=3)
    assert many[:5].tolist() == many[-5:].tolist() == wanted


@each_criterion
@each_decoder
@pytest.mark.parametrize("distribution", ["uniform", "triangular"])
def test_each_row_meets_the_scenarios_of_simulate(
    monkeypatch, path, criterion, decoder, distribution
):
    monkeypatch.setattr(stores, "_VALUES", 1)  # so that there are several parts
    shop = shops.rebuilt(shops.random_shop(4, 6), lambda times: times / 10)
    evaluator = ijsp.Evaluator(shops.partly_dated(shop), decoder, criterion=criterion)
    rows, options = shops.sequences(shop, 11), {"seed": 3, "distribution": distribution}
    wanted = [
        ijsp.simulate(evaluator.decode(row), 141, criterion=criterion, **options).costs.tolist()
        for row in rows
    ]
    assert evaluator.simulate_batch(rows, 141, threads=2, **options).tolist() == wanted


@each_criterion
@each_decoder
@pytest.mark.parametrize("ranking", ijsp.RANKINGS)
def test_improved_rows_are_never_worse_and_cost_what_is_said(criterion, decoder, ranking):
    for seed, evaluations in enumerate([1, 9, 40, 300, 3000]):
        shop = shops.partly_dated(shops.random_shop(seed, 9))
        shop = ijsp.Instance(shop.jobs, shop.due_dates + 0.5, shop.weights / 4, shop.release_dates)
        evaluator, rows = (
            ijsp.Evaluator(shop, decoder, criterion=criterion),
            shops.sequences(shop, 4),
        )
        for _ in range(2):
            better, costs = evaluator.improve_batch(rows, evaluations, ranking, seed)
            for old, new, cost in zip(rows, better, costs, strict=True):
                before, after = (
                    oracle.cost(shop, r, criterion, decoder == "insertion") for r in (old, new)
                )
                assert tuple(cost) == after
                assert oracle.KEYS[ranking](*after) <= oracle.KEYS[ranking](*before)
            rows = better


@each_criterion
def test_improving_reaches_the_optimum_of_tiny_shops(criterion):
    for seed in range(8):
        shop, ranking = shops.tiny_shop(seed), ijsp.RANKINGS[seed % 4]
        evaluator = ijsp.Evaluator(shop, criterion=criterion)
        costs = evaluator.improve_batch(shops.sequences(shop, 12), ranking=ranking)[1]
        best = min(oracle.KEYS[ranking](*cost) for cost in costs)
        assert best == oracle.best_key(shop, ranking, criterion)


@each_criterion
@pytest.mark.parametrize("name", ["i-ft10", "i-ta71"])
def test_improving_gains_much_and_keeps_the_rows_apart(criterion, name):
    evaluator = ijsp.Evaluator(ijsp.load(name), criterion=criterion)
    rows = shops.sequences(evaluator.instance, 30 if name == "i-ft10" else 2)
    given = rows.copy()
    better, costs = evaluator.improve_batch(rows, threads=2)
    assert (rows == given).all()
    assert costs.mean() < 0.9 * evaluator.evaluate_batch(rows).mean()
    assert len({evaluator.decode(row) for row in better}) >= 0.9 * len(rows)


@each_criterion
def test_a_rows_result_depends_on_nothing_but_the_row_and_the_seed(criterion):
    rows, found = shops.sequences(ijsp.load("i-la21"), 9), []
    for threads, path in enumerate([*shops.PATHS, "scalar"], 1):
        with shops.on_path(path):
            evaluator = ijsp.Evaluator(shops.rebuilt(ijsp.load("i-la21")), criterion=criterion)
            found.append(evaluator.improve_batch(rows, 500, seed=4, threads=threads)[0].tolist())
    assert found == [found[0]] * len(found)
    assert evaluator.improve_batch(rows[:2:-1], 500, seed=4)[0].tolist() == found[0][:2:-1]
    assert evaluator.improve_batch(rows, 500, seed=5)[0].tolist() != found[0]


@pytest.mark.parametrize("method", METHODS)
@each_decoder
@pytest.mark.parametrize("gene", [1, 2, -1, 2**32])
def test_a_wrong_row_is_named(method, decoder, gene):
    rows = np.tile(shops.two_jobs().task_jobs, (20, 1)).astype(np.int64)
    rows[13, 1] = gene
    with pytest.raises(ijsp.InputError, match="row 13"):
        getattr(ijsp.Evaluator(shops.two_jobs(), decoder), method)(rows)


def test_empty_batches():
    evaluator = ijsp.Evaluator(shops.two_jobs())
    assert evaluator.completions_batch([]).shape == (0, 2, 2)
    assert evaluator.simulate_batch([]).shape == (0, 256)
    assert [array.shape for array in evaluator.improve_batch([])] == [(0, 4), (0, 2)]


@pytest.mark.parametrize("wrong", [{"evaluations": 0}, {"ranking": "best"}, {"seed": -1}])
def test_wrong_arguments_of_improving(wrong):
    with pytest.raises(ijsp.InputError, match=next(iter(wrong))):
        ijsp.Evaluator(shops.two_jobs()).improve_batch([[0, 0, 1, 1]], **wrong)
