from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import ijsp
from ijsp import operators

import shops

CROSSOVERS = [
    operators.job_order_crossover,
    operators.generalised_order_crossover,
    operators.precedence_preserving_crossover,
]
MUTATIONS = [operators.swap_mutation, operators.inversion_mutation, operators.insertion_mutation]


def parents(jobs=5, count=30):
    shop = shops.random_shop(jobs, jobs)
    return shops.sequences(shop, count, 1), shops.sequences(shop, count, 2)


def tasks(sequence):
    """Each gene as (job, occurrence)."""
    return [(job, list(sequence[:position]).count(job)) for position, job in enumerate(sequence)]


@pytest.mark.parametrize("jobs", [1, 3, 4, 6, 7, 13, 33, 255, 257, 512, 513])
@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_children_are_sequences_and_the_same_on_every_path(crossover, jobs):
    first, second = parents(jobs, 8)
    results = set()
    for path in shops.PATHS:
        with shops.on_path(path):
            children = np.concatenate(crossover(first, second, seed=5))
        assert (np.sort(children) == np.sort(first[0])).all()
        results.add(children.tobytes())
    assert len(results) == 1


def test_jox_keeps_a_set_of_jobs_in_position(path):
    def by_definition(parent, other, kept):
        rest = (job for job in other if job not in kept)
        return [job if job in kept else next(rest) for job in parent]

    first, second = parents(7, 200)
    sizes = []
    for a, b, *children in zip(
        first, second, *operators.job_order_crossover(first, second, seed=0), strict=True
    ):
        kept = {
            job
            for job in range(7)
            if ((children[0] == job) == (a == job)).all()
            and ((children[1] == job) == (b == job)).all()
        }
        assert [child.tolist() for child in children] == [
            by_definition(a, b, kept),
            by_definition(b, a, kept),
        ]
        sizes.append(len(kept))
    assert np.mean(sizes) == pytest.approx(3.5, abs=0.5)


def test_gox_implants_a_substring():
    def possible(receiver, donor):
        for size in range(len(donor) // 3, len(donor) // 2 + 1):
            for start in range(len(donor) - size + 1):
                implant = donor[start : start + size]
                position = receiver.index(implant[0])
                parts = (
                    [t for t in part if t not in implant]
                    for part in (receiver[:position], receiver[position:])
                )
                yield [job for job, _ in next(parts) + implant + next(parts)]

    first, second = parents()
    for a, b, c, d in zip(
        first, second, *operators.generalised_order_crossover(first, second, seed=0), strict=True
    ):
        assert c.tolist() in possible(tasks(a), tasks(b))
        assert d.tolist() in possible(tasks(b), tasks(a))


def test_ppx_takes_each_next_task_from_a_parent():
    first, second = parents()
    children = operators.precedence_preserving_crossover(first, second, seed=0)[0]
    assert (children != first).any(axis=1).mean() > 0.8 < (children != second).any(axis=1).mean()
    for a, b, child in zip(map(tasks, first), map(tasks, second), children, strict=True):
        for task in tasks(child):
            assert task in (a[0], b[0])
            a.remove(task)
            b.remove(task)


def test_mutations_reach_exactly_their_neighbours():
    row, pairs = list(range(5)), list(combinations(range(5), 2))
    neighbours = [
        [[*row[:i], j, *row[i + 1 : j], i, *row[j + 1 :]] for i, j in pairs],
        [row[:i] + row[i : j + 1][::-1] + row[j + 1 :] for i, j in pairs],
        [[*row[:i], *row[i + 1 : j + 1], i, *row[j + 1 :]] for i, j in pairs]
        + [[*row[:i], j, *row[i:j], *row[j + 1 :]] for i, j in pairs],
    ]
    for mutation, expected in zip(MUTATIONS, neighbours, strict=True):
        assert set(map(tuple, mutation([row] * 500, seed=0).tolist())) == set(map(tuple, expected))
        assert mutation([[0]], seed=0).tolist() == [[0]]


def test_probabilities_and_untouched_inputs():
    rows = np.tile(np.arange(40, dtype=np.int32), (2000, 1))
    changed = [mutation(rows, probability=0.3, seed=1) for mutation in MUTATIONS]
    changed += [
        crossover(rows, rows[:, ::-1], probability=0.3, seed=1)[0] for crossover in CROSSOVERS
    ]
    assert [(result != rows).any(axis=1).mean() for result in changed] == pytest.approx(
        [0.3] * 6, abs=0.04
    )
    assert (rows == np.arange(40)).all()


def test_random_sequences_are_uniform_and_seeds_work():
    rows = operators.random_sequences(shops.two_jobs(), 6000, seed=np.random.default_rng(0))
    counts = Counter(map(tuple, rows.tolist()))
    assert len(counts) == 6
    assert stats.chisquare(list(counts.values())).pvalue > 0.001
    assert (operators.swap_mutation(rows) != operators.swap_mutation(rows)).any()


@pytest.mark.parametrize("crossover", CROSSOVERS)
@pytest.mark.parametrize(
    ("second", "message"),
    [
        ([[0, 1, 1]], "row 0: the two parents"),
        ([[0, 0, 9]], "second, row 0, position 2"),
        ([[0, 0, -1]], "no job -1"),
        ([[0, 1]], "shape"),
        ([[0, 0, 1]] * 2, "second has 2"),
    ],
)
def test_wrong_parents(crossover, second, message):
    with pytest.raises(ijsp.InputError, match=message):
        crossover([[0, 0, 1]], second)
