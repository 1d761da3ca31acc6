"""Genetic operators for sequences, on whole batches.

Stock permutation operators break sequences, whose genes repeat; these operators keep sequences
valid. Each one leaves its arguments unchanged, and returns new int32 arrays with shape
(count, tasks).

Examples
--------
>>> from ijsp import operators
>>> parents = operators.random_sequences(ijsp.load("i-ft06"), 20, seed=0)
>>> daughters, sons = operators.job_order_crossover(parents[:10], parents[10:], seed=1)
>>> operators.swap_mutation(daughters, probability=0.1, seed=2).shape
(10, 36)
"""

from __future__ import annotations

import os
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ijsp._model import arguments
from ijsp._model.types import Genes
from ijsp._native import operators as native
from ijsp._native.sequences import check_range, whole_numbers
from ijsp.errors import InputError
from ijsp.instance import Instance

__all__ = [
    "generalised_order_crossover",
    "insertion_mutation",
    "inversion_mutation",
    "job_order_crossover",
    "precedence_preserving_crossover",
    "random_sequences",
    "swap_mutation",
]

_Seed: TypeAlias = "int | np.random.Generator | None"


def random_sequences(instance: Instance, count: int, *, seed: _Seed = None) -> Genes:
    """Uniformly random sequences, with shape (count, tasks).

    Parameters
    ----------
    instance
        The shop.
    count
        The number of sequences.
    seed
        A whole number, a NumPy generator to draw one from, or None for a fresh seed.
    """
    arguments.instance_of("instance", instance, Instance)
    count = arguments.whole("count", count, 0, 2**31 - 1)
    return native.shuffled(instance.task_jobs, count, _seed(seed))


def job_order_crossover(
    first: ArrayLike, second: ArrayLike, *, probability: float = 1.0, seed: _Seed = None
) -> tuple[Genes, Genes]:
    """JOX: about half of the jobs keep their positions from one parent.

    Each job is kept with probability ½. The genes of the other jobs fill the remaining positions,
    in the order of the other parent.

    Parameters
    ----------
    first
        The first parent of each pair, with shape (count, tasks).
    second
        The second parent of each pair, with the same shape.
    probability
        The chance that a pair is crossed. The other pairs are copied.
    seed
        A whole number, a NumPy generator to draw one from, or None for a fresh seed.

    Returns
    -------
    tuple of numpy.ndarray
        The first and the second child of each pair, as two arrays of the parents' shape.
    """
    return _cross(native.JOX, first, second, probability, seed)


def generalised_order_crossover(
    first: ArrayLike, second: ArrayLike, *, probability: float = 1.0, seed: _Seed = None
) -> tuple[Genes, Genes]:
    """GOX: a third to a half of one parent is implanted into the other.

    Genes are matched by (job, occurrence). The implant goes where its first gene stood in the
    receiver, which loses the matching genes.

    Parameters
    ----------
    first
        The first parent of each pair, with shape (count, tasks).
    second
        The second parent of each pair, with the same shape.
    probability
        The chance that a pair is crossed. The other pairs are copied.
    seed
        A whole number, a NumPy generator to draw one from, or None for a fresh seed.

    Returns
    -------
    tuple of numpy.ndarray
        The first and the second child of each pair, as two arrays of the parents' shape.
    """
    return _cross(native.GOX, first, second, probability, seed)


def precedence_preserving_crossover(
    first: ArrayLike, second: ArrayLike, *, probability: float = 1.0, seed: _Seed = None
) -> tuple[Genes, Genes]:
    """PPX: each next task is the first unused one of a randomly chosen parent.

    The second child makes the opposite choices.

    Parameters
    ----------
    first
        The first parent of each pair, with shape (count, tasks).
    second
        The second parent of each pair, with the same shape.
    probability
        The chance that a pair is crossed. The other pairs are copied.
    seed
        A whole number, a NumPy generator to draw one from, or None for a fresh seed.

    Returns
    -------
    tuple of numpy.ndarray
        The first and the second child of each pair, as two arrays of the parents' shape.
    """
    return _cross(native.PPX, first, second, probability, seed)


def swap_mutation(sequences: ArrayLike, *, probability: float = 1.0, seed: _Seed = None) -> Genes:
    """Exchanges the genes at two random positions.

    Parameters
    ----------
    sequences
        A sequence in each row, with shape (count, tasks).
    probability
        The chance that a row is mutated. The other rows are copied.
    seed
        A whole number, a NumPy generator to draw one from, or None for a fresh seed.
    """
    return _mutate(native.SWAP, sequences, probability, seed)


def inversion_mutation(
    sequences: ArrayLike, *, probability: float = 1.0, seed: _Seed = None
) -> Genes:
    """Reverses the genes between two random positions.

    Parameters
    ----------
    sequences
        A sequence in each row, with shape (count, tasks).
    probability
        The chance that a row is mutated. The other rows are copied.
    seed
        A whole number, a NumPy generator to draw one from, or None for a fresh seed.
    """
    return _mutate(native.INVERSION, sequences, probability, seed)


def insertion_mutation(
    sequences: ArrayLike, *, probability: float = 1.0, seed: _Seed = None
) -> Genes:
    """Moves one gene to another random position.

    Parameters
    ----------
    sequences
        A sequence in each row, with shape (count, tasks).
    probability
        The chance that a row is mutated. The other rows are copied.
    seed
        A whole number, a NumPy generator to draw one from, or None for a fresh seed.
    """
    return _mutate(native.INSERTION, sequences, probability, seed)


def _seed(seed: _Seed) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(8))
    if hasattr(seed, "integers"):
        return int(seed.integers(2**63))
    return arguments.seed(seed)


def _private_rows(sequences: ArrayLike, what: str, length: int | None = None) -> Genes:
    """A copy, so that no other thread can change the genes after they are checked."""
    rows = whole_numbers(sequences, what, 2, length).copy()
    if rows.shape[0] and not rows.shape[1]:
        raise InputError(f"{what} has rows without genes")
    # Every job has a task, so there are no more jobs than genes.
    check_range(rows, what, rows.shape[1])
    return rows.astype(np.int32, copy=False)


def _cross(
    operator: int, first: ArrayLike, second: ArrayLike, probability: float, seed: _Seed
) -> tuple[Genes, Genes]:
    probability = arguments.real("probability", probability, 0, 1)
    mothers = _private_rows(first, "first")
    fathers = _private_rows(second, "second", mothers.shape[1])
    if len(mothers) != len(fathers):
        raise InputError(f"first has {len(mothers)} rows, but second has {len(fathers)}")
    num_jobs = int(max(mothers.max(initial=0), fathers.max(initial=0))) + 1
    row = native.first_unrelated(mothers, fathers, num_jobs)
    if row >= 0:
        raise InputError(f"row {row}: the two parents do not list each job equally often")
    rows = np.concatenate([mothers, fathers])
    parents = np.arange(len(rows), dtype=np.int32)
    children = native.cross(operator, rows, parents, num_jobs, probability, _seed(seed))
    return children[: len(mothers)], children[len(mothers) :]


def _mutate(operator: int, sequences: ArrayLike, probability: float, seed: _Seed) -> Genes:
    rows = _private_rows(sequences, "sequences")
    native.mutate(operator, rows, arguments.real("probability", probability, 0, 1), _seed(seed))
    return rows
