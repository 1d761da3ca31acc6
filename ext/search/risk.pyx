"""The expected cost, or the mean of its worst tail, over stored scenarios."""

from libc.stdint cimport int32_t, uintptr_t
from libc.stdlib cimport free

from ijsp._native.executing cimport execute, list_steps, listing_size
from ijsp._native.kernels cimport IJSP_BLOCK, ijsp_path, ijsp_shop, ijsp_step, ijsp_step_rows
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport Shop
from ijsp._native.simd cimport active_path

import numpy as np


ctypedef struct Memory:
    ijsp_step *steps
    int32_t *listing
    float *scratch
    float *costs


cdef size_t lay_out(
    const ijsp_shop *shop, size_t num_blocks, void *start, Memory *memory
) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>start
    memory.steps = <ijsp_step *>take(&cursor, shop.num_tasks * sizeof(ijsp_step))
    memory.listing = <int32_t *>take(&cursor, listing_size(shop))
    memory.scratch = <float *>take(&cursor, ijsp_step_rows(shop) * IJSP_BLOCK * sizeof(float))
    memory.costs = <float *>take(&cursor, 2 * num_blocks * IJSP_BLOCK * sizeof(float))
    return cursor


cdef double total(const float *values, Py_ssize_t count) noexcept nogil:
    """Adds in four running sums, in the same order on every platform."""
    cdef double sums[4]
    cdef Py_ssize_t i, k
    sums[0] = sums[1] = sums[2] = sums[3] = 0
    for i in range(0, count - count % 4, 4):
        for k in range(4):
            sums[k] += values[i + k]
    for i in range(count - count % 4, count):
        sums[0] += values[i]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])


cdef double total_of_largest(float *values, Py_ssize_t count, double wanted) noexcept nogil:
    """Quickselect without branches. `values` has room for twice `count`, and is overwritten."""
    cdef float *larger = values + count
    cdef float pivot, value
    cdef Py_ssize_t i, above, below
    cdef double found = 0
    while True:
        pivot = values[count // 2]
        above = below = 0
        for i in range(count):
            value = larger[above] = values[below] = values[i]
            above += value > pivot
            below += value < pivot
        if above >= wanted:
            values, larger, count = larger, values, above
        elif count - below >= wanted:
            return found + total(larger, above) + (wanted - above) * pivot
        else:
            found += total(larger, above) + <double>(count - below - above) * pivot
            wanted -= count - below
            count = below


def measure(
    Shop shop not None, const float[:, :, ::1] blocks not None, Py_ssize_t count, double tail,
    const int32_t[:, ::1] rows not None,
):
    """For each valid sequence, the mean cost of the worst `tail` of the first `count` scenarios."""
    cdef const ijsp_path *path = active_path()
    cdef Py_ssize_t row, block
    cdef Memory memory
    result = np.empty(rows.shape[0])
    cdef double[::1] means = result
    cdef void *start = allocate(lay_out(&shop.data, blocks.shape[0], NULL, &memory))
    with nogil:
        lay_out(&shop.data, blocks.shape[0], start, &memory)
        for row in range(rows.shape[0]):
            list_steps(&shop.data, &rows[row, 0], memory.listing, memory.steps)
            for block in range(blocks.shape[0]):
                execute[float](
                    path, &shop.data, memory.steps, &blocks[block, 0, 0], memory.scratch,
                    memory.costs + block * IJSP_BLOCK,
                )
            if tail == 1:
                means[row] = total(memory.costs, count) / count
            else:
                means[row] = total_of_largest(memory.costs, count, tail * count) / (tail * count)
    free(start)
    return result
