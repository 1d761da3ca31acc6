from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_shop


ctypedef struct Unit:  # what one tick, or one unit of cost, is worth
    double numerator
    double denominator


cdef class Shop:
    cdef ijsp_shop data
    cdef Unit time_unit
    cdef Unit cost_unit
    cdef int64_t horizon  # no schedule ends later
    cdef int64_t floor  # no schedule's upper bound ends earlier
    # The owners of what `data` points to.
    cdef int32_t[::1] first_task, first_slot, machine
    cdef int64_t[:, ::1] duration
    cdef int64_t[::1] release
    cdef double[:, ::1] due
    cdef double[::1] weight


cdef inline double in_units(Unit unit, double amount) noexcept nogil:
    # Dividing last rounds once, so that 3 tenths come out as 0.3.
    return amount * unit.numerator / unit.denominator


cdef inline bint list_tasks(
    const ijsp_shop *shop, const int32_t *sequence, int32_t *next_task, int32_t *tasks
) noexcept nogil:
    """Writes the task that each gene stands for; false if the sequence is wrong."""
    cdef Py_ssize_t position
    cdef int32_t job
    for job in range(shop.num_jobs):
        next_task[job] = shop.first_task[job]
    for position in range(shop.num_tasks):
        job = sequence[position]
        if job < 0 or job >= shop.num_jobs or next_task[job] == shop.first_task[job + 1]:
            return False
        tasks[position] = next_task[job]
        next_task[job] += 1
    return True
