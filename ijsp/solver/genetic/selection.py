"""Who mates and who survives in the GA.

An individual's key is a row of two numbers; the lexicographically smaller key is better.
"""

import numpy as np

from ijsp._model.types import Floats, Integers
from ijsp._native.operators import shuffled, uniforms


def _in_random_order(items: Integers, seed: int) -> Integers:
    return shuffled(items.astype(np.int32, copy=False), 1, seed).ravel()


def _best_first(keys: Floats) -> Integers:
    return np.lexsort((keys[:, 1], keys[:, 0]))


def _rank_weights(keys: Floats) -> Integers:
    """For each individual, how many are no better than it. Ties weigh the same."""
    order = _best_first(keys)
    differs = np.concatenate([[True], (keys[order[1:]] != keys[order[:-1]]).any(axis=1)])
    weights = np.empty(len(keys), dtype=np.int64)
    weights[order] = len(keys) - np.maximum.accumulate(np.arange(len(keys)) * differs)
    return weights


def _spin(keys: Floats, pointers: Floats) -> Integers:
    """The individuals at points in [0, 1) of a wheel that is divided by rank."""
    edges = np.cumsum(_rank_weights(keys))
    return np.asarray(np.searchsorted(edges[:-1], pointers * edges[-1], side="right"))


def shuffle(keys: Floats, *, seed: int) -> Integers:
    """Everyone mates once, with a random partner."""
    return _in_random_order(np.arange(len(keys), dtype=np.int32), seed)


def roulette(keys: Floats, *, seed: int) -> Integers:
    """Independent draws in proportion to rank."""
    return _spin(keys, uniforms(len(keys), seed))


def stochastic_universal_sampling(keys: Floats, *, seed: int) -> Integers:
    """Evenly spaced draws in proportion to rank."""
    pointers = (np.arange(len(keys)) + uniforms(1, ~seed % 2**64)) / len(keys)
    return _in_random_order(_spin(keys, pointers), seed)


def tournament(keys: Floats, *, seed: int, size: int) -> Integers:
    """Each parent is the best of `size` random individuals."""
    count = len(keys)
    entrants = (uniforms(count * size, seed) * count).astype(np.intp).reshape(count, size)
    return np.asarray(entrants[np.arange(count), _rank_weights(keys)[entrants].argmax(axis=1)])


def generational(keys: Floats, parents: Integers, child_keys: Floats, *, elite: int) -> Integers:
    """The best `elite` of the population take the places of the worst children."""
    children = _best_first(child_keys)[: len(keys) - elite]
    return np.concatenate([_best_first(keys)[:elite], len(keys) + children])
