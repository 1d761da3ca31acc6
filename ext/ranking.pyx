"""Comparing whole populations. A key is a pair of numbers; the lexicographically smaller wins."""

from libc.stdint cimport int32_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

import numpy as np


def ranking_keys(const double[:, ::1] costs not None, coefficients):
    """Each key is the 2×2 matrix `coefficients` times a (lower, upper) pair."""
    cdef double a, b, c, d
    cdef Py_ssize_t row
    (a, b), (c, d) = coefficients
    result = np.empty((costs.shape[0], 2))
    cdef double[:, ::1] keys = result
    for row in range(costs.shape[0]):
        keys[row, 0] = a * costs[row, 0] + b * costs[row, 1]
        keys[row, 1] = c * costs[row, 0] + d * costs[row, 1]
    return result


cdef inline bint better(const double *a, const double *b) noexcept nogil:
    return (a[0] < b[0]) | ((a[0] == b[0]) & (a[1] < b[1]))


def best_row(const double[:, ::1] keys not None):
    cdef Py_ssize_t row, best = 0
    for row in range(1, keys.shape[0]):
        if better(&keys[row, 0], &keys[best, 0]):
            best = row
    return best


def best_two_of_four(
    const double[:, ::1] keys not None, const int32_t[::1] parents not None,
    const double[:, ::1] child_keys not None, bint repetition,
):
    """The survivors of each family, as rows of the population followed by the children.

    With h pairs, family i has the parents and the children i and h + i. Children win ties.
    """
    cdef Py_ssize_t pairs = parents.shape[0] // 2, size = keys.shape[0]
    cdef Py_ssize_t pair, i, best, second
    cdef int32_t rows[4]
    cdef const double *family[4]
    result = np.empty(2 * pairs, dtype=np.int32)
    cdef int32_t[::1] survivors = result
    with nogil:
        for pair in range(pairs):
            for i in range(2):
                rows[i] = <int32_t>(size + i * pairs + pair)
                family[i] = &child_keys[i * pairs + pair, 0]
                rows[2 + i] = parents[i * pairs + pair]
                family[2 + i] = &keys[rows[2 + i], 0]
            best = 0
            for i in range(1, 4):
                best = i if better(family[i], family[best]) else best
            second = -1
            for i in range(4):
                if i != best and (repetition or better(family[best], family[i])):
                    second = i if second < 0 or better(family[i], family[second]) else second
            survivors[2 * pair] = rows[best]
            # No second one means that all four tie, so `best` is the first child.
            survivors[2 * pair + 1] = rows[second if second >= 0 else 1]
    return result


def keep_survivors(
    int32_t[:, ::1] population not None, double[:, ::1] keys not None,
    const int32_t[:, ::1] children not None, const double[:, ::1] child_keys not None,
    const int32_t[::1] rows not None,
):
    """Makes the population hold these rows of itself followed by the children, in any order.

    Survivors stay where they are, so only the newcomers are copied.
    """
    cdef Py_ssize_t i, row, vacant = 0, size = population.shape[0], length = population.shape[1]
    cdef const int32_t *genes
    cdef const double *key
    # For each row of the population, one more than the entry of `rows` that it serves.
    cdef Py_ssize_t *serves = <Py_ssize_t *>calloc(size, sizeof(Py_ssize_t))
    if serves == NULL:
        raise MemoryError()
    with nogil:
        for i in range(size):
            if rows[i] < size:
                serves[rows[i]] = i + 1
        for i in range(size):
            row = rows[i]
            if row >= size:
                genes, key = &children[row - size, 0], &child_keys[row - size, 0]
            elif serves[row] != i + 1:
                genes, key = &population[row, 0], &keys[row, 0]
            else:
                continue
            while serves[vacant]:
                vacant += 1
            memcpy(&population[vacant, 0], genes, length * sizeof(int32_t))
            memcpy(&keys[vacant, 0], key, 2 * sizeof(double))
            vacant += 1
    free(serves)
