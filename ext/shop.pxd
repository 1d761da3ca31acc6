from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport (
    IJSP_JOB_BITS,
    ijsp_arcs,
    ijsp_calendar,
    ijsp_opening,
    ijsp_mode,
    ijsp_shop,
    ijsp_weeks,
)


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
    cdef int64_t least_makespan  # no schedule's upper bound ends earlier
    # The owners of what `data` points to.
    cdef int32_t[::1] first_task, first_slot, machine, number, task_job
    cdef int64_t[:, ::1] duration
    cdef int64_t[::1] release
    cdef double[:, ::1] due
    cdef double[::1] weight, peak
    cdef object tables
    cdef ijsp_mode *modes
    cdef ijsp_calendar *calendars
    cdef ijsp_weeks *weeks
    cdef ijsp_opening *openings
    cdef double[::1] offsets
    cdef double[:, ::1] actuals, members_free

    cdef int add_calendars(self, tables) except -1
    cdef int add_modes(self, tables) except -1
    cdef int add_openings(self, tables) except -1


cdef inline int32_t job_of(int32_t gene) noexcept nogil:
    return gene & ((1 << IJSP_JOB_BITS) - 1)


cdef inline int32_t num_choices(const ijsp_shop *shop, Py_ssize_t task) noexcept nogil:
    return 1 if shop.modes == NULL else shop.first_mode[task + 1] - shop.first_mode[task]


cdef inline int32_t mode_of(const ijsp_shop *shop, int32_t task, int32_t gene) noexcept nogil:
    """The one that the gene's machine assignment names, or else the first."""
    if shop.modes == NULL:
        return task
    return shop.first_mode[task] + max((gene >> IJSP_JOB_BITS) - 1, 0)


cdef inline int32_t gene_of(const ijsp_shop *shop, Py_ssize_t mode) noexcept nogil:
    return shop.job[mode] if shop.modes == NULL else shop.modes[mode].gene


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


cdef inline bint number_assigned_genes(
    const ijsp_shop *shop, const gene_t *sequence, int32_t *next_task, int32_t *numbers
) noexcept nogil:
    """The same for a shop with features: writes each gene's task, with its assignment above."""
    cdef Py_ssize_t position, job
    cdef int64_t gene
    for job in range(shop.num_jobs):
        next_task[job] = shop.first_task[job]
    for position in range(shop.num_tasks):
        gene = sequence[position]
        job = job_of(<int32_t>gene)
        if gene < 0 or job >= shop.num_jobs or next_task[job] == shop.first_task[job + 1]:
            return False
        if gene >> IJSP_JOB_BITS > num_choices(shop, next_task[job]):
            return False
        numbers[position] = <int32_t>(gene - job + next_task[job])
        next_task[job] += 1
    return True


cdef inline bint list_tasks(
    const ijsp_shop *shop, const int32_t *sequence, int32_t *next_task, int32_t *tasks
) noexcept nogil:
    """Writes each gene's mode, which in the paper's shop is its task."""
    cdef Py_ssize_t i
    if shop.modes == NULL:
        return number_genes(shop, sequence, 0, next_task, tasks)
    if not number_assigned_genes(shop, sequence, next_task, tasks):
        return False
    for i in range(shop.num_tasks):
        tasks[i] = mode_of(shop, job_of(tasks[i]), tasks[i])
    return True


cdef inline ijsp_arcs arcs_of(arcs) except *:
    """Of an `Arcs` from ijsp/_native/arcs.py, or of None. The caller must keep it alive."""
    cdef const int32_t[::1] first_predecessor, predecessors, first_successor, successors
    if arcs is None:
        return ijsp_arcs(0, NULL, NULL, NULL, NULL)
    first_predecessor, predecessors = arcs.first_predecessor, arcs.predecessors
    first_successor, successors = arcs.first_successor, arcs.successors
    return ijsp_arcs(
        first_successor[first_successor.shape[0] - 1], &first_predecessor[0], &predecessors[0],
        &first_successor[0], &successors[0],
    )


cdef inline const double *pairs_or_null(const double[:, ::1] pairs) noexcept:
    if pairs is None:
        return NULL
    return &pairs[0, 0]
