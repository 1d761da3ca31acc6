"""A user of every function that version 3 of the C interface added, on a shop of four tasks."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, malloc

cimport ijsp.capi as c

c.ijsp_import()


def report(evaluator):
    cdef const c.ijsp_instance *shop = c.ijsp_instance_of(evaluator)
    cdef int64_t count = 0, size = c.ijsp_workspace_size(shop)
    cdef void *memory = malloc(size)
    cdef int32_t[4] sequence = [0, 0, 1, 1], own, neighbour
    cdef int32_t[8] swaps
    cdef double[2] cost
    cdef double[8] slack, costs
    cdef int32_t failed
    with nogil:
        failed = c.ijsp_decode_batch(shop, memory, size, sequence, 1, 4, own, cost, NULL)
        failed |= c.ijsp_slack(shop, memory, size, sequence, 4, slack)
        failed |= c.ijsp_neighbours(shop, memory, size, sequence, 4, swaps, costs, &count)
        failed |= c.ijsp_swapped(shop, memory, size, sequence, 4, swaps, neighbour)
    free(memory)
    found = list(swaps)[:2 * count], list(costs)[:2 * count]
    return failed, list(own), list(cost), list(slack), *found, list(neighbour)
