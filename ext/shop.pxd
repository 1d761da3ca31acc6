from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_shop


ctypedef fused gene_t:
    int32_t
    int64_t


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
    cdef int32_t[::1] first_task, first_slot, machine, task_job
    cdef int64_t[:, ::1] duration
    cdef int64_t[::1] release
    cdef double[:, ::1] due
    cdef double[::1] weight, peak


cdef inline double in_units(Unit unit, double amount) noexcept nogil:
    # Dividing last rounds once, so that 3 tenths come out as 0.3.
    return amount * unit.numerator / unit.denominator


cdef inline bint number_gene(
    size_t job, size_t num_jobs, int32_t *next_task, int32_t *number
) noexcept nogil:
    if job >= num_jobs:
        return False
    cdef int32_t task = next_task[job]
    number[0] = task
    next_task[job] = task + 1
    return True


cdef inline bint number_genes(
    const ijsp_shop *shop, const gene_t *sequence, int32_t spacing,
    int32_t *next_task, int32_t *numbers,
) noexcept nogil:
    """Writes each gene's task plus `spacing` times its job; false if the sequence is wrong.

    This is the validation behind every kernel. It reads each gene once, so what it writes
    is sound even if another thread changes the sequence meanwhile.
    """
    cdef const int32_t *first_task = shop.first_task
    cdef size_t i, job, position, num_jobs = shop.num_jobs, num_tasks = shop.num_tasks
    cdef int32_t faults = 0
    for job in range(num_jobs):
        next_task[job] = first_task[job] + spacing * <int32_t>job
    # Four genes a turn: the loop's own instructions are a third of the work.
    for position in range(0, num_tasks & ~<size_t>3, 4):
        for i in range(4):
            job = <size_t>sequence[position + i]
            if not number_gene(job, num_jobs, next_task, numbers + position + i):
                return False
    for position in range(num_tasks & ~<size_t>3, num_tasks):
        if not number_gene(<size_t>sequence[position], num_jobs, next_task, numbers + position):
            return False
    for job in range(num_jobs):
        faults |= next_task[job] ^ (first_task[job + 1] + spacing * <int32_t>job)
    return faults == 0


cdef inline bint list_tasks(
    const ijsp_shop *shop, const int32_t *sequence, int32_t *next_task, int32_t *tasks
) noexcept nogil:
    return number_genes(shop, sequence, 0, next_task, tasks)


cdef inline const double *pairs_or_null(const double[:, ::1] pairs) noexcept:
    if pairs is None:
        return NULL
    return &pairs[0, 0]
