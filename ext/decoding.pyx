"""From sequences to costs and task times.

The paper's shop has vector decoders (ext/simd/decoding.h), which scalar.pyx defines. Every other
shop has general_decoder.pyx. `choose_decoders` decides among them, once for each Decoder.
"""

from cpython.buffer cimport (
    PyBUF_RECORDS_RO,
    PyBuffer_Release,
    PyObject_CheckBuffer,
    PyObject_GetBuffer,
)
from libc.math cimport isnan
from libc.stdint cimport INT32_MAX, UINT16_MAX, int32_t, int64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy

cimport ijsp._native.general_decoder as general_decoder
cimport ijsp._native.scalar as scalar
from ijsp._native.kernels cimport (
    IJSP_IN_STEP,
    ijsp_lane_work,
    ijsp_pair,
    ijsp_shop,
    pair_load,
    pair_of,
    pair_store,
    pair_with_job,
)
from ijsp._native.memory cimport allocate, take
from ijsp._native.sampling_memory cimport sampling_size
from ijsp._native.shop cimport (
    Shop,
    Unit,
    gene_of,
    gene_t,
    in_units,
    job_of,
    list_tasks,
    mode_of,
    num_choices,
    number_genes,
)
from ijsp._native.simd cimport active_path

import numpy as np

cdef object ndarray = np.ndarray

# Below this many tasks, releasing the GIL costs more than other threads can gain.
cdef enum:
    WORTH_RELEASING_GIL = 200


cdef int choose_decoders(Plan *plan, Shop shop) except -1:
    """Sets the plan's `kernel`, and its `lanes` if vectors can decode the shop."""
    if plan.shop.modes != NULL:
        plan.kernel = Kernel(
            general_decoder.scratch_size,
            general_decoder.read_genes,
            general_decoder.decode,
            general_decoder.fetch_starts,
            general_decoder.task_times,
            general_decoder.task_of,
        )
        plan.stores_scenarios = True
        return 0
    plan.kernel = Kernel(
        scalar.scratch_size,
        scalar.read_genes,
        scalar.decode,
        scalar.fetch_starts,
        scalar.task_times,
        scalar.task_of,
    )
    if plan.path == NULL:
        return 0
    # The path's decoders have lanes of 16, 32 and 64 bits. Even a random schedule seldom ends after
    # 4 times `shop.least_makespan`. One that does overflow 16 bits is noticed, and decoded again by
    # the scalar kernel.
    if shop.horizon < UINT16_MAX or shop.least_makespan < UINT16_MAX // 4:
        plan.lanes = plan.path.decoder[0]
    else:
        plan.lanes = plan.path.decoder[1 if shop.horizon < INT32_MAX else 2]
    plan.table = allocate(plan.lanes.table_size(plan.shop))
    plan.lanes.fill_table(plan.shop, plan.table)
    plan.lanes_size = plan.lanes.scratch_size(plan.shop)
    return 0


cdef uintptr_t lay_out(const Plan *plan, uintptr_t cursor, Workspace *work) noexcept nogil:
    cdef size_t jobs = plan.shop.num_jobs, tasks = plan.shop.num_tasks
    work.lanes.completion = <double *>take(&cursor, 2 * jobs * sizeof(double))
    work.next_task = <int32_t *>take(&cursor, jobs * sizeof(int32_t))
    work.lanes.scratch = take(&cursor, plan.lanes_size)
    work.modes = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    work.starts = <int64_t *>take(&cursor, 2 * tasks * sizeof(int64_t))
    work.scratch = take(&cursor, plan.scratch_size)
    work.lanes.upcoming, work.lanes.skips_starts = 0, False
    return <uintptr_t>take(&cursor, 0)


cdef void *open_workspace(const Plan *plan, void *memory, Workspace *work) noexcept nogil:
    """Makes a workspace at the start of `memory`; returns where it ends."""
    cdef uintptr_t end = lay_out(plan, <uintptr_t>memory, work)
    if plan.lanes != NULL:
        work.lanes.entries = plan.lanes.prepare(plan.shop, work.lanes.scratch)
    return <void *>end


cdef void leave_lanes(const Plan *plan, Workspace *work) noexcept nogil:
    """Fills in the modes from the vector kernel's entries."""
    cdef const ijsp_shop *shop = plan.shop
    cdef int32_t *task_of_entry = <int32_t *>work.scratch
    cdef Py_ssize_t i
    for i in range(shop.num_tasks):
        task_of_entry[i + shop.job[i]] = <int32_t>i
    for i in range(shop.num_tasks):
        work.modes[i] = task_of_entry[work.lanes.entries[i]]
    work.in_lanes = False


cdef inline bint begin(const Plan *plan, Workspace *work, const gene_t *sequence) noexcept nogil:
    """Validates a sequence and readies it for its decoder."""
    cdef const ijsp_shop *shop = plan.shop
    work.in_lanes, work.has_starts = plan.lanes != NULL, False
    if not work.in_lanes:
        return plan.kernel.read_genes(shop, sequence, sizeof(gene_t), work.next_task, work.modes)
    if plan.path.number_genes != NULL:
        if plan.path.number_genes(shop, sequence, sizeof(gene_t), work.lanes.entries):
            return True
    return number_genes(shop, sequence, 1, work.next_task, work.lanes.entries)


cdef inline void finish(const Plan *plan, Workspace *work) noexcept nogil:
    """Decodes with the Kernel, unless the vector decoder has succeeded."""
    if work.in_lanes and work.lanes.latest < 0:  # the times have overflowed the lanes
        leave_lanes(plan, work)
    if not work.in_lanes:
        plan.kernel.decode(
            plan.shop, work.scratch, work.modes, plan.insertion, work.lanes.completion, work.starts
        )


cdef inline void find_cost(const ijsp_shop *shop, Workspace *work, double *cost) noexcept nogil:
    cdef const double *completion = work.lanes.completion
    cdef ijsp_pair total = pair_of(0)
    cdef Py_ssize_t job
    # Whole numbers in doubles: exact up to 2**53, and beyond that they cannot overflow.
    for job in range(shop.num_jobs):
        total = pair_with_job(shop, total, job, pair_load(completion + 2 * job))
    pair_store(cost, total)


cdef inline void copy_completions(const Plan *plan, Workspace *work, double *times) noexcept nogil:
    cdef const double *completion = work.lanes.completion
    cdef Unit unit = plan.time_unit
    cdef Py_ssize_t i
    for i in range(2 * plan.shop.num_jobs):
        times[i] = in_units(unit, completion[i])


cdef inline bint decode_genes(
    const Plan *plan, Workspace *work, const gene_t *sequence, double *cost
) noexcept nogil:
    if not begin(plan, work, sequence):
        return False
    if work.in_lanes:
        plan.lanes.decode(plan.shop, plan.table, &work.lanes, 1, plan.insertion)
    finish(plan, work)
    find_cost(plan.shop, work, cost)
    return True


cdef bint decode(
    const Plan *plan, Workspace *work, const int32_t *sequence, double *cost
) noexcept nogil:
    """Writes the pair `cost`, in units of cost; false if the sequence is wrong."""
    return decode_genes(plan, work, sequence, cost)


cdef inline void copy_genes(const gene_t *genes, Py_ssize_t length, int32_t *copy) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        copy[i] = <int32_t>genes[i]


cdef void put_begun_first(const Plan *plan, void *memory, int32_t *sequence) noexcept nogil:
    """Moves the tasks that have begun to the front of a valid sequence, in their actual order.

    The kernels know nothing of that order, since they keep such tasks on machines of their own.
    `memory` is that of a workspace, which is no longer needed.
    """
    cdef const ijsp_shop *shop = plan.shop
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef int32_t *task = <int32_t *>take(&cursor, shop.num_jobs * sizeof(int32_t))
    cdef Py_ssize_t job, position, first_open = shop.num_tasks
    memcpy(task, shop.first_task + 1, shop.num_jobs * sizeof(int32_t))
    for position in range(shop.num_tasks - 1, -1, -1):
        job = job_of(sequence[position])
        task[job] -= 1
        if isnan(shop.actuals[2 * task[job]]):
            first_open -= 1
            sequence[first_open] = sequence[position]
    memcpy(sequence, plan.begun, plan.num_begun * sizeof(int32_t))


cdef Py_ssize_t decode_rows(
    const Plan *plan, void *memory, const gene_t *rows, Py_ssize_t count, double *costs,
    int32_t *rewritten, double *completions,
) noexcept nogil:
    """Decodes rows, in memory of the plan's `batch_size`; returns a wrong row or -1.

    Unless `rewritten` is NULL, it gets the rows' write-back; it may be the rows themselves. Unless
    `completions` is NULL, it gets a pair per job for each row, and `costs` gets nothing.
    """
    cdef Workspace work[IJSP_IN_STEP]
    cdef ijsp_lane_work lanes[IJSP_IN_STEP]
    cdef Py_ssize_t row = 0, length = plan.shop.num_tasks
    cdef int k, size
    for k in range(min(count, plan.in_step)):
        memory = open_workspace(plan, memory, work + k)
        lanes[k] = work[k].lanes
        lanes[k].latest, lanes[k].skips_starts = 0, rewritten == NULL
    while row < count:
        size = <int>min(count - row, plan.in_step)
        for k in range(size):
            if not begin(plan, work + k, rows + (row + k) * length):
                return row + k
        if plan.lanes != NULL:
            lanes[0].upcoming = <uintptr_t>(rows + (row + size) * length)
            plan.lanes.decode(plan.shop, plan.table, lanes, size, plan.insertion)
        for k in range(size):
            work[k].lanes.latest = lanes[k].latest
            finish(plan, work + k)
            if completions != NULL:
                copy_completions(plan, work + k, completions + (row + k) * 2 * plan.shop.num_jobs)
            else:
                find_cost(plan.shop, work + k, costs + 2 * (row + k))
            if rewritten != NULL:
                if <const void *>rewritten != <const void *>rows:
                    copy_genes(rows + (row + k) * length, length, rewritten + (row + k) * length)
                write_back(plan, work + k, rewritten + (row + k) * length)
        row += size
    return -1


cdef inline Py_ssize_t evaluate_rows(
    const Plan *plan, void *memory, const gene_t *rows, Py_ssize_t count, double *values,
    int32_t *own,
) noexcept nogil:
    """Writes costs in the instance's unit. Unless `own` is NULL, it gets the own sequences."""
    cdef Py_ssize_t i, wrong = decode_rows(plan, memory, rows, count, values, own, NULL)
    if wrong >= 0:
        return wrong
    if plan.cost_unit.numerator != plan.cost_unit.denominator:
        for i in range(2 * count):
            values[i] = in_units(plan.cost_unit, values[i])
    if own != NULL and plan.num_begun > 0:
        for i in range(count):
            put_begun_first(plan, memory, own + i * plan.shop.num_tasks)
    return -1


cdef Py_ssize_t evaluate_batch(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count, double *values
) noexcept nogil:
    return evaluate_rows(plan, memory, rows, count, values, NULL)


cdef Py_ssize_t own_batch(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count, int32_t *own,
    double *values,
) noexcept nogil:
    return evaluate_rows(plan, memory, rows, count, values, own)


cdef Py_ssize_t completions_batch(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count, double *completions
) noexcept nogil:
    return decode_rows(plan, memory, rows, count, NULL, NULL, completions)


cdef Py_ssize_t rewrite_batch(
    const Plan *plan, void *memory, int32_t *rows, Py_ssize_t count, double *costs
) noexcept nogil:
    return decode_rows(plan, memory, <const int32_t *>rows, count, costs, rows, NULL)


cdef Assignment assign_machines(
    const Plan *plan, Workspace *work, int32_t *sequence, const int32_t *machines
) noexcept nogil:
    """Assigns each gene its task's machine in place, as the instance numbers it."""
    cdef const ijsp_shop *shop = plan.shop
    cdef int32_t position, task, mode, end_of_modes
    if not list_tasks(shop, sequence, work.next_task, work.modes):
        return WRONG_GENES
    for position in range(shop.num_tasks):
        task = work.modes[position] if shop.modes == NULL else shop.modes[work.modes[position]].task
        mode = mode_of(shop, task, 0)
        end_of_modes = mode + num_choices(shop, task)
        while mode < end_of_modes and shop.number[mode] != machines[task]:
            mode += 1
        if mode == end_of_modes:
            return WRONG_MACHINE
        sequence[position] = gene_of(shop, mode)
    return ASSIGNED


cdef void fetch_starts(const Plan *plan, Workspace *work) noexcept nogil:
    """Makes `work.modes` and `work.starts` valid for the sequence just decoded."""
    if work.in_lanes:
        plan.lanes.starts(plan.shop, work.lanes.scratch, work.starts)
        leave_lanes(plan, work)
    elif not work.has_starts:
        plan.kernel.fetch_starts(plan.shop, work.scratch, work.modes, work.starts)
    work.has_starts = True


cdef void write_back(const Plan *plan, Workspace *work, int32_t *sequence) noexcept nogil:
    """Replaces the sequence just decoded, which no other thread holds, by its schedule's own."""
    cdef Py_ssize_t position
    if plan.shop.has_crews:  # crews serve in the order of placing, so no sort may change it
        for position in range(plan.shop.num_tasks):
            sequence[position] = gene_of(plan.shop, work.modes[position])
    elif not (work.in_lanes and plan.lanes.write_back(plan.shop, &work.lanes, sequence)):
        fetch_starts(plan, work)
        scalar.write_back(plan.shop, work.scratch, work.modes, work.starts, sequence)


cdef void task_times(
    const Plan *plan, Workspace *work, double *starts, double *ends
) noexcept nogil:
    """Writes a pair per task for the sequence just decoded, in the instance's unit."""
    cdef Unit unit = plan.time_unit
    cdef Py_ssize_t i
    fetch_starts(plan, work)
    plan.kernel.task_times(plan.shop, work.modes, work.starts, starts, ends)
    for i in range(2 * plan.shop.num_tasks):
        starts[i], ends[i] = in_units(unit, starts[i]), in_units(unit, ends[i])


cdef inline bint evaluate(
    const Plan *plan, Workspace *work, const gene_t *sequence, double *values
) noexcept nogil:
    if not decode_genes(plan, work, sequence, values):
        return False
    values[0] = in_units(plan.cost_unit, values[0])
    values[1] = in_units(plan.cost_unit, values[1])
    return True


cdef bint is_plain_sequence(const Py_buffer *view, Py_ssize_t length) noexcept:
    """Whether a buffer is one aligned, contiguous row of native int32 or int64."""
    return (
        view.ndim == 1
        and view.shape[0] == length
        and view.format != NULL
        and view.format[0] in b"ilq"
        and view.format[1] == 0
        and view.strides != NULL
        and view.strides[0] == view.itemsize
        and <uintptr_t>view.buf % view.itemsize == 0
    )


cdef inline bint evaluate_buffer(
    const Plan *plan, void *memory, const Py_buffer *view, double *values
) noexcept nogil:
    cdef Workspace work
    open_workspace(plan, memory, &work)
    if view.itemsize == 4:
        return evaluate(plan, &work, <const int32_t *>view.buf, values)
    return evaluate(plan, &work, <const int64_t *>view.buf, values)


cdef class Decoder:
    """Decodes sequences of one shop. Each call has its own memory, so threads can share it."""

    def __cinit__(self, Shop shop not None, bint insertion):
        cdef Plan *plan = &self.plan
        cdef Workspace measured
        self.shop = shop
        plan.shop = &shop.data
        plan.time_unit = shop.time_unit
        plan.cost_unit = shop.cost_unit
        plan.insertion = insertion and not shop.data.has_crews
        plan.path = active_path()
        choose_decoders(plan, shop)
        # The write-back sorts in the scratch memory of the scalar kernel.
        plan.scratch_size = max(plan.kernel.scratch_size(plan.shop), scalar.scratch_size(plan.shop))
        plan.workspace_size = lay_out(plan, 0, &measured)
        plan.in_step = 1 if plan.lanes == NULL else IJSP_IN_STEP
        plan.batch_size = plan.in_step * plan.workspace_size
        plan.sampling_size = sampling_size(plan.shop)
        if plan.shop.actuals != NULL:
            starts, ends = np.asarray(shop.actuals).T
            plan.num_begun = np.count_nonzero(~np.isnan(starts))
            self.begun = np.asarray(shop.task_job)[np.lexsort((ends, starts))]  # NaN sorts last
            plan.begun = &self.begun[0]

    def __dealloc__(self):
        free(self.plan.table)

    def evaluate(self, sequence):
        """The cost of a valid, plain int32 or int64 array; None for anything else."""
        cdef Py_buffer view
        cdef double values[2]
        cdef void *memory = NULL
        cdef bint valid = False
        # The buffer of a masked array holds the values that its mask hides.
        if type(sequence) is not ndarray and hasattr(sequence, "mask"):
            return None
        if not PyObject_CheckBuffer(sequence):
            return None
        try:
            PyObject_GetBuffer(sequence, &view, PyBUF_RECORDS_RO)
        except (BufferError, ValueError):
            return None
        try:
            if is_plain_sequence(&view, self.plan.shop.num_tasks):
                memory = allocate(self.plan.workspace_size)
                if self.plan.shop.num_tasks < WORTH_RELEASING_GIL:
                    valid = evaluate_buffer(&self.plan, memory, &view, values)
                else:
                    with nogil:
                        valid = evaluate_buffer(&self.plan, memory, &view, values)
        finally:
            free(memory)
            PyBuffer_Release(&view)
        return (values[0], values[1]) if valid else None

    def evaluate_rows(
        self, const gene_t[:, ::1] rows not None, double[:, ::1] values not None,
        int32_t[:, ::1] own=None,
    ):
        """Fills `values`, and `own` unless it is None; returns the first wrong row, or -1."""
        cdef Py_ssize_t wrong, count = checked_count(&self.plan, rows.shape, values.shape)
        if count == 0:
            return -1
        cdef int32_t *genes = NULL if own is None else &own[0, 0]
        cdef void *memory = allocate(self.plan.batch_size)
        with nogil:
            wrong = evaluate_rows(&self.plan, memory, &rows[0, 0], count, &values[0, 0], genes)
        free(memory)
        return wrong

    def completion_rows(
        self, const gene_t[:, ::1] rows not None, double[:, :, ::1] completions not None
    ):
        """As evaluate_rows, with a pair per job."""
        cdef Py_ssize_t wrong
        cdef void *memory = allocate(self.plan.batch_size)
        with nogil:
            wrong = decode_rows(
                &self.plan, memory, &rows[0, 0], rows.shape[0], NULL, NULL, &completions[0, 0, 0]
            )
        free(memory)
        return wrong

    def cost_rows(self, int32_t[:, ::1] rows not None, double[:, ::1] costs not None, bint rewrite):
        """As evaluate_rows, in exact units of cost, and with write-back if `rewrite`."""
        cdef Py_ssize_t wrong, count = checked_count(&self.plan, rows.shape, costs.shape)
        if count == 0:
            return -1
        cdef int32_t *genes = &rows[0, 0]
        cdef void *memory = allocate(self.plan.batch_size)
        with nogil:
            wrong = decode_rows(
                &self.plan, memory, genes, count, &costs[0, 0], genes if rewrite else NULL, NULL
            )
        free(memory)
        return wrong

    def assign_rows(self, int32_t[:, ::1] rows not None, const int32_t[:, ::1] machines not None):
        """Assigns the rows in place, with one row of machines or one for each. Returns whether all
        rows and machines are right; if not, it stops at the first fault."""
        cdef Py_ssize_t row = 0, step = machines.shape[0] > 1
        cdef Workspace work
        cdef void *memory = allocate(self.plan.workspace_size)
        with nogil:
            lay_out(&self.plan, <uintptr_t>memory, &work)
            while row < rows.shape[0] and ASSIGNED == assign_machines(
                &self.plan, &work, &rows[row, 0], &machines[row * step, 0]
            ):
                row += 1
        free(memory)
        return row == rows.shape[0]

    def schedule(self, genes):
        """(own sequence, starts, ends, cost) of a valid sequence."""
        cdef Py_ssize_t count = self.plan.shop.num_tasks
        own = np.array(genes, dtype=np.int32)
        starts, ends = np.empty((count, 2)), np.empty((count, 2))
        cdef int32_t[::1] sequence = own
        cdef double[:, ::1] start_view = starts, end_view = ends
        cdef double values[2]
        cdef Workspace work
        cdef bint valid = sequence.shape[0] == count
        cdef void *memory = allocate(self.plan.workspace_size)
        with nogil:
            open_workspace(&self.plan, memory, &work)
            valid = valid and evaluate(&self.plan, &work, <const int32_t *>&sequence[0], values)
            if valid:
                write_back(&self.plan, &work, &sequence[0])
                task_times(&self.plan, &work, &start_view[0, 0], &end_view[0, 0])
                if self.plan.num_begun > 0:
                    put_begun_first(&self.plan, memory, &sequence[0])
        free(memory)
        if not valid:
            raise ValueError("not a sequence of this shop")
        return own, starts, ends, (values[0], values[1])


cdef Py_ssize_t checked_count(
    const Plan *plan, const Py_ssize_t *rows, const Py_ssize_t *pairs
) except -1:
    if rows[1] != plan.shop.num_tasks or pairs[0] != rows[0] or pairs[1] != 2:
        raise ValueError("the arrays do not fit the shop")
    return rows[0]
