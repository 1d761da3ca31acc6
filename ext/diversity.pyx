"""Keeping a population of schedules apart."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdlib cimport abs

from ijsp._native.shop cimport Shop, list_tasks

import numpy as np


def machine_places(Shop shop not None, const int32_t[:, ::1] rows not None):
    """For each valid sequence, the place of each task in its machine's order."""
    cdef Py_ssize_t row, i, machine, length = shop.data.num_tasks
    result = np.empty((rows.shape[0], length), dtype=np.int32)
    cdef int32_t[:, ::1] places = result
    cdef int32_t[::1] tasks = np.empty(length, dtype=np.int32)
    cdef int32_t[::1] counters = np.empty(length, dtype=np.int32)
    with nogil:
        for row in range(rows.shape[0]):
            list_tasks(&shop.data, &rows[row, 0], &counters[0], &tasks[0])
            counters[:shop.data.num_machines] = 0
            for i in range(length):
                machine = shop.data.machine[tasks[i]]
                places[row, tasks[i]] = counters[machine]
                counters[machine] += 1
    return result


cdef inline int64_t distance(const int32_t *a, const int32_t *b, Py_ssize_t length) noexcept nogil:
    cdef int64_t total = 0
    cdef Py_ssize_t i
    for i in range(length):
        total += abs(a[i] - b[i])
    return total


def spread_out(const int32_t[:, ::1] places not None, Py_ssize_t count, double radius):
    """Picks `count` of the rows, which come best first, at least `radius` apart.

    Once no row is that far from all that are picked, it takes the farthest.
    """
    cdef Py_ssize_t size = places.shape[0], i, row, pick
    result = np.empty(min(count, size), dtype=np.intp)
    cdef Py_ssize_t[::1] picked = result
    cdef int64_t[::1] nearest = np.full(size, INT64_MAX, dtype=np.int64)
    with nogil:
        for i in range(picked.shape[0]):
            pick = 0
            for row in range(size):
                if nearest[row] > nearest[pick]:
                    pick = row
                if nearest[pick] >= radius:
                    break
            picked[i] = pick
            nearest[pick] = -1
            for row in range(size):
                if nearest[row] > 0:
                    nearest[row] = min(
                        nearest[row], distance(&places[row, 0], &places[pick, 0], places.shape[1])
                    )
    return result
