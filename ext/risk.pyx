"""The expected tardiness, or the mean of its worst tail, over stored scenarios."""

from libc.stdint cimport int32_t, uintptr_t

cimport ijsp._native.sampling as sampling
from ijsp._native.kernels cimport IJSP_BLOCK
from ijsp._native.memory cimport take
from ijsp._native.shop cimport list_tasks


cdef void lay_out(Risk *risk, uintptr_t *cursor) noexcept nogil:
    cdef size_t rows = risk.shop.num_jobs + risk.shop.num_machines
    if risk.num_blocks:
        risk.tasks = <int32_t *>take(cursor, risk.shop.num_tasks * sizeof(int32_t))
        risk.next_task = <int32_t *>take(cursor, risk.shop.num_jobs * sizeof(int32_t))
        risk.scratch = <float *>take(cursor, rows * IJSP_BLOCK * sizeof(float))
        risk.costs = <float *>take(cursor, 2 * risk.num_blocks * IJSP_BLOCK * sizeof(float))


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


cdef double measure(Risk *risk, const int32_t *sequence) noexcept nogil:
    """The measure of a valid sequence, in units of cost."""
    cdef Py_ssize_t block, count = risk.num_blocks * IJSP_BLOCK
    cdef Py_ssize_t size = (<Py_ssize_t>risk.shop.num_tasks + risk.shop.num_jobs) * IJSP_BLOCK
    list_tasks(risk.shop, sequence, risk.next_task, risk.tasks)
    for block in range(risk.num_blocks):
        sampling.execute(
            risk.path, risk.shop, risk.tasks, risk.blocks + block * size, risk.scratch,
            risk.costs + block * IJSP_BLOCK,
        )
    if risk.tail == 1:
        return total(risk.costs, count) / count
    return total_of_largest(risk.costs, count, risk.tail * count) / (risk.tail * count)
