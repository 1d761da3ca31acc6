import numpy as np
import pytest

import ijsp
from ijsp import GeneticSetup, operators
from ijsp._model.choices import STEPS
from ijsp._native import ranking
from ijsp.solver.genetic import selection

import oracle
import shops

SMALL = GeneticSetup(population_size=31, patience=8)


def keys(*firsts):
    return np.array([(first, 0.0) for first in firsts])


def test_the_papers_set_ups():
    table_1 = {
        "mp": ("jox", 1.0, "insertion", 0.05),
        "lex1": ("gox", 0.9, "inversion", 0.05),
        "lex2": ("jox", 1.0, "swap", 0.05),
        "yx": ("jox", 1.0, "insertion", 0.1),
    }
    for variant, row in (table_1 | {"crisp": table_1["mp"]}).items():
        s = GeneticSetup.paper(variant)
        assert (s.crossover, s.crossover_probability, s.mutation, s.mutation_probability) == row
        assert (s.population_size, s.patience, s.selection, s.replacement) == (
            250,
            25,
            "shuffle",
            "tournament",
        )
    shop = ijsp.load("i-ft06")
    explicit = ijsp.solve(shop, "ga", ranking="lex1", setup=GeneticSetup.paper("lex1"))
    assert [p.tardiness for p in explicit.history] == [
        p.tardiness for p in ijsp.solve(shop, "ga", ranking="lex1").history
    ]


def test_it_ends_after_25_generations_without_a_better_best():
    result = ijsp.solve(ijsp.load("i-ft10"), "ga")
    values = [entry.value for entry in result.history]
    assert values == sorted(values, reverse=True)
    assert values[-27] > values[-26] == values[-1] == result.predicted
    assert (result.evaluations, result.status) == (250 * len(values), "converged")


@pytest.mark.no_sanitizers
def test_write_back_matters():
    # The C++ baseline of the same method averages about 600 with it, and 760 without.
    shop = ijsp.load("i-ft10")
    for write_back, expected in (True, 600), (False, 760):
        setup = GeneticSetup(write_back=write_back)
        values = [ijsp.solve(shop, "ga", seed=seed, setup=setup).predicted for seed in range(12)]
        assert np.mean(values) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    "changes",
    [{step: name} for step, names in STEPS.items() for name in names]
    + [{"write_back": False}, {"decoder": "append"}, {"replacement": "generational", "elite": 0.1}],
    ids=str,
)
def test_every_operator_improves_on_the_first_population(changes):
    shop = ijsp.load("i-la16")
    result = ijsp.solve(shop, "ga", setup=SMALL.replace(**({"selection": "tournament"} | changes)))
    assert result.schedule.tardiness == oracle.tardiness(shop, result.schedule.sequence, False)
    assert result.predicted == result.history[-1].value < result.history[0].value


@pytest.mark.parametrize(("repetition", "expected"), [(True, [2, 1]), (False, [2, 0])])
def test_two_of_four(repetition, expected):
    # The parents cost 5 and 3, and their children, rows 2 and 3, cost 3 and 9.
    parents = np.array([0, 1], np.int32)
    assert (
        ranking.best_two_of_four(keys(5, 3), parents, keys(3, 9), repetition).tolist() == expected
    )
    assert ranking.best_two_of_four(keys(1, 1), parents, keys(1, 1), repetition).tolist() == [2, 3]


def test_survivors_may_repeat():
    population, scores = np.array([[0], [1], [2], [3]], np.int32), keys(0, 1, 2, 3)
    ranking.keep_survivors(
        population, scores, population + 4, scores + 4, np.array([2, 7, 2, 0], np.int32)
    )
    assert sorted(population[:, 0]) == [0, 2, 2, 7]
    assert population[:, 0].tolist() == scores[:, 0].tolist()


def test_generational_replacement_keeps_the_elite():
    assert selection.generational(keys(4, 1, 7), None, keys(9, 5, 6), elite=1).tolist() == [1, 4, 5]


@pytest.mark.parametrize(
    ("select", "shares"),
    [
        (selection.shuffle, [1, 1, 1, 1]),
        (selection.roulette, [1, 4, 3, 3]),
        (selection.stochastic_universal_sampling, [1, 4, 3, 3]),
        # The chance to be the best of three draws, in 64ths; the two that tie share 26.
        (lambda keys, seed: selection.tournament(keys, seed=seed, size=3), [1, 37, 13, 13]),
    ],
)
def test_selection_goes_by_rank(select, shares):
    drawn = np.concatenate([select(keys(1000, 1, 2, 2), seed=seed) for seed in range(2000)])
    assert np.bincount(drawn) / len(drawn) == pytest.approx(
        np.divide(shares, sum(shares)), abs=0.02
    )


def test_callables_take_the_place_of_steps():
    custom = SMALL.replace(
        selection=selection.shuffle,
        crossover=operators.job_order_crossover,
        mutation=operators.insertion_mutation,
        replacement=lambda *arrays: ranking.best_two_of_four(*arrays, False)[:31],
    )
    results = [ijsp.solve(ijsp.load("i-la16"), "ga", setup=setup) for setup in (SMALL, custom)]
    assert results[0].schedule == results[1].schedule
    assert results[0].evaluations == results[1].evaluations


@pytest.mark.parametrize(
    "step",
    [
        {"selection": lambda keys, seed: np.arange(len(keys)) + 1},
        {"selection": lambda keys, seed: None},
        {"crossover": lambda a, b, **_: (a, b * 0)},
        {"crossover": lambda a, b, **_: None},
        {"mutation": lambda rows, **_: rows[1:]},
        {"mutation": lambda rows, **_: rows + 10**6},
        {"replacement": lambda *_: np.full(31, -1)},
    ],
)
def test_what_a_callable_returns_is_checked(step):
    with pytest.raises(ijsp.InputError, match=f"the result of {next(iter(step))}"):
        ijsp.solve(shops.two_jobs(), "ga", setup=SMALL.replace(**step))


@pytest.mark.parametrize("kind", ["i1", "i2", "i4", "i8", ">i4"])
def test_a_negative_row_is_refused_in_any_type(kind):
    setup = SMALL.replace(population_size=300, selection=lambda keys, seed: np.full(300, -1, kind))
    with pytest.raises(ijsp.InputError, match="position 0: there is no row -1"):
        ijsp.solve(shops.two_jobs(), "ga", setup=setup)


@pytest.mark.parametrize(
    "wrong",
    [
        {"population_size": 1},
        {"crossover": "pmx"},
        {"mutation_probability": 2},
        {"elite": 2.5},
        {"elite": 250},
        {"size": 3},
    ],
)
def test_bad_parameters(wrong):
    with pytest.raises(ijsp.InputError, match=next(iter(wrong))):
        GeneticSetup().replace(**wrong)
