"""Costs that no schedule goes below, in either bound."""

from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t

from ijsp._native.kernels cimport ijsp_pair, pair_load, pair_of, pair_store, pair_with_job
from ijsp._native.shop cimport Shop

import numpy as np


def cost_of(Shop shop not None, const double[:, ::1] completions not None):
    """The pair of costs if the jobs end at these pairs of ticks."""
    cdef ijsp_pair total = pair_of(0)
    cdef double cost[2]
    cdef Py_ssize_t job
    for job in range(shop.data.num_jobs):
        total = pair_with_job(&shop.data, total, job, pair_load(&completions[job, 0]))
    pair_store(cost, total)
    return cost[0], cost[1]


cdef inline void rise(
    Py_ssize_t *heap, Py_ssize_t at, Py_ssize_t task, const double *urgency
) noexcept nogil:
    while at > 0 and urgency[heap[(at - 1) >> 1]] < urgency[task]:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = task


cdef inline void drop_first(
    Py_ssize_t *heap, Py_ssize_t size, const double *urgency
) noexcept nogil:
    """Leaves `size` tasks."""
    cdef Py_ssize_t child, at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += urgency[heap[child + 1]] > urgency[heap[child]]
        heap[at] = heap[child]
        at = child
    rise(heap, at, heap[size], urgency)


def least_lateness(
    Shop shop not None, const int64_t[::1] heads not None, int64_t[::1] work not None,
    const int64_t[::1] tails not None, const double[::1] dates not None,
):
    """How long after its date some job must end, even if tasks could be interrupted.

    Each machine alone always runs its most urgent task, which is Jackson's preemptive schedule.
    The arrays have a value per task, by machine and then by head. `work` is used up.
    """
    cdef double[::1] urgency = np.subtract(tails, dates)
    cdef Py_ssize_t[::1] heap = np.empty(shop.data.most_tasks, dtype=np.intp)
    cdef Py_ssize_t machine, task, coming, last, size
    cdef int64_t now, until
    cdef double lateness = -INFINITY
    for machine in range(shop.data.num_machines):
        coming, last = shop.data.first_slot[machine], shop.data.first_slot[machine + 1]
        size = now = 0
        while coming < last or size:
            if size == 0:
                now = max(now, heads[coming])
            while coming < last and heads[coming] <= now:
                rise(&heap[0], size, coming, &urgency[0])
                size += 1
                coming += 1
            task = heap[0]
            until = min(now + work[task], heads[coming] if coming < last else INT64_MAX)
            work[task] -= until - now
            now = until
            if work[task] == 0:
                lateness = max(lateness, <double>(now + tails[task]) - dates[task])
                size -= 1
                drop_first(&heap[0], size, &urgency[0])
    return lateness
