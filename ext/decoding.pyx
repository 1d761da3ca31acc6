"""From sequences to tardiness and task times, on the vector path or the scalar one."""

from cpython.buffer cimport (
    PyBUF_RECORDS_RO,
    PyBuffer_Release,
    PyObject_CheckBuffer,
    PyObject_GetBuffer,
)
from libc.stdint cimport INT32_MAX, UINT16_MAX, int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ijsp._native cimport scalar
from ijsp._native.kernels cimport IJSP_DECODED, IJSP_TOO_NARROW, ijsp_shop
from ijsp._native.memory cimport allocate, take
from ijsp._native.shop cimport Shop, in_units, list_tasks
from ijsp._native.simd cimport active_path

import numpy as np

ctypedef fused gene_t:
    int32_t
    int64_t

# Below this many tasks, releasing the GIL costs more than other threads can gain.
cdef enum:
    WORTH_RELEASING_GIL = 200


cdef size_t lay_out(const Plan *plan, void *memory, Workspace *work) noexcept nogil:
    """Divides `memory` into a workspace; returns where it ends."""
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t jobs = plan.shop.num_jobs, tasks = plan.shop.num_tasks
    work.completion = <int64_t *>take(&cursor, 2 * jobs * sizeof(int64_t))
    work.sequence = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    work.positions = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    work.scratch = take(&cursor, plan.scratch_size)
    work.starts = <int64_t *>take(&cursor, 2 * tasks * sizeof(int64_t))
    work.tasks = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    work.next_task = <int32_t *>take(&cursor, jobs * sizeof(int32_t))
    return cursor


cdef inline double positive_part(double value) noexcept nogil:
    # Exact, and unlike a comparison it never compiles to a branch.
    return 0.5 * (value + abs(value))


cdef inline void add_tardiness(
    const ijsp_shop *shop, const int64_t *completion, double *cost
) noexcept nogil:
    """Weighted tardiness in ticks: whole numbers in doubles, which cannot overflow."""
    cdef double lower = 0, upper = 0
    cdef Py_ssize_t job
    for job in range(shop.num_jobs):
        lower += shop.weight[job] * positive_part(completion[2 * job] - shop.due[2 * job + 1])
        upper += shop.weight[job] * positive_part(completion[2 * job + 1] - shop.due[2 * job])
    cost[0] = lower
    cost[1] = upper


cdef bint decode(
    const Plan *plan, Workspace *work, const int32_t *sequence, double *cost
) noexcept nogil:
    """Writes the pair `cost`, in units of cost; false if the sequence is wrong."""
    cdef int status = IJSP_TOO_NARROW
    if plan.lanes != NULL:
        status = plan.lanes.decode(
            plan.shop, plan.table, work.scratch, sequence, plan.insertion, work.completion
        )
    work.in_lanes = status != IJSP_TOO_NARROW
    if work.in_lanes:
        if status != IJSP_DECODED:
            return False
    elif not scalar.decode(
        plan.shop, work.scratch, sequence, plan.insertion, work.completion, work.starts
    ):
        return False
    add_tardiness(plan.shop, work.completion, cost)
    return True


cdef void fetch_starts(const Plan *plan, Workspace *work, const int32_t *sequence) noexcept nogil:
    list_tasks(plan.shop, sequence, work.next_task, work.tasks)
    if work.in_lanes:
        plan.lanes.starts(plan.shop, work.scratch, work.starts)


cdef void write_back(const Plan *plan, Workspace *work, int32_t *sequence) noexcept nogil:
    """Replaces the sequence just decoded by its schedule's own. Ends that decoding."""
    cdef int32_t *positions = work.positions
    cdef int64_t latest = 0
    cdef Py_ssize_t i, count = plan.shop.num_tasks
    for i in range(plan.shop.num_jobs):
        latest = max(latest, work.completion[2 * i + 1])
    if not (work.in_lanes and plan.lanes.order(plan.shop, work.scratch, latest, positions)):
        fetch_starts(plan, work, sequence)
        scalar.order(plan.shop, work.scratch, work.tasks, work.starts, positions)
    for i in range(count):
        positions[i] = sequence[positions[i]]
    memcpy(sequence, positions, count * sizeof(int32_t))


cdef void task_times(
    const Plan *plan, Workspace *work, const int32_t *sequence, double *starts, double *ends
) noexcept nogil:
    """Writes a pair per task for the sequence just decoded, in the instance's unit."""
    cdef Py_ssize_t i, at
    fetch_starts(plan, work, sequence)
    for i in range(2 * plan.shop.num_tasks):
        at = 2 * work.tasks[i >> 1] + (i & 1)
        starts[at] = in_units(plan.time_unit, work.starts[i])
        ends[at] = in_units(plan.time_unit, work.starts[i] + plan.shop.duration[at])


cdef inline bint evaluate(
    const Plan *plan, Workspace *work, const gene_t *genes, double *tardiness
) noexcept nogil:
    cdef int32_t *narrow = work.sequence
    cdef const int32_t *sequence = narrow
    cdef Py_ssize_t i, count = plan.shop.num_tasks
    cdef uint64_t all_bits = 0
    if gene_t is int32_t:
        sequence = genes
    else:
        for i in range(count):
            all_bits |= <uint64_t>genes[i]
            narrow[i] = <int32_t>genes[i]
    if all_bits >> 31 or not decode(plan, work, sequence, tardiness):
        return False
    tardiness[0] = in_units(plan.cost_unit, tardiness[0])
    tardiness[1] = in_units(plan.cost_unit, tardiness[1])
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
    const Plan *plan, void *memory, const Py_buffer *view, double *tardiness
) noexcept nogil:
    cdef Workspace work
    lay_out(plan, memory, &work)
    if view.itemsize == 4:
        return evaluate(plan, &work, <const int32_t *>view.buf, tardiness)
    return evaluate(plan, &work, <const int64_t *>view.buf, tardiness)


cdef class Decoder:
    """Decodes sequences of one shop. Each call has its own memory, so threads can share it."""

    def __cinit__(self, Shop shop not None, bint insertion):
        cdef Plan *plan = &self.plan
        cdef Workspace measured
        self.shop = shop
        plan.shop = &shop.data
        plan.time_unit = shop.time_unit
        plan.cost_unit = shop.cost_unit
        plan.insertion = insertion
        plan.path = active_path()
        plan.scratch_size = scalar.scratch_size(plan.shop)
        if plan.path != NULL:
            # Even a random schedule seldom ends after 4 times the floor. One that does
            # overflow 16 bits is noticed, and decoded again by the scalar kernel.
            if shop.horizon < UINT16_MAX or shop.floor < UINT16_MAX // 4:
                plan.lanes = plan.path.decoder[0]
            else:
                plan.lanes = plan.path.decoder[1 if shop.horizon < INT32_MAX else 2]
            plan.table = allocate(plan.lanes.table_size(plan.shop))
            plan.lanes.fill_table(plan.shop, plan.table)
            plan.scratch_size = max(plan.scratch_size, plan.lanes.scratch_size(plan.shop))
        plan.workspace_size = lay_out(plan, NULL, &measured)

    def __dealloc__(self):
        free(self.plan.table)

    def evaluate(self, sequence):
        """The tardiness of a valid, plain int32 or int64 array; None for anything else."""
        cdef Py_buffer view
        cdef double tardiness[2]
        cdef void *memory = NULL
        cdef bint valid = False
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
                    valid = evaluate_buffer(&self.plan, memory, &view, tardiness)
                else:
                    with nogil:
                        valid = evaluate_buffer(&self.plan, memory, &view, tardiness)
        finally:
            free(memory)
            PyBuffer_Release(&view)
        return (tardiness[0], tardiness[1]) if valid else None

    def evaluate_rows(self, const gene_t[:, ::1] rows not None, double[:, ::1] tardiness not None):
        """Fills `tardiness`; returns the first wrong row, or -1."""
        cdef Py_ssize_t row, wrong = -1
        cdef Workspace work
        check_shapes(&self.plan, rows.shape, tardiness.shape)
        cdef void *memory = allocate(self.plan.workspace_size)
        with nogil:
            lay_out(&self.plan, memory, &work)
            for row in range(rows.shape[0]):
                if not evaluate(&self.plan, &work, &rows[row, 0], &tardiness[row, 0]):
                    wrong = row
                    break
        free(memory)
        return wrong

    def cost_rows(self, int32_t[:, ::1] rows not None, double[:, ::1] costs not None, bint rewrite):
        """As evaluate_rows, in exact units of cost, and with write-back if `rewrite`."""
        cdef Py_ssize_t row, wrong = -1
        cdef Workspace work
        check_shapes(&self.plan, rows.shape, costs.shape)
        cdef void *memory = allocate(self.plan.workspace_size)
        with nogil:
            lay_out(&self.plan, memory, &work)
            for row in range(rows.shape[0]):
                if not decode(&self.plan, &work, &rows[row, 0], &costs[row, 0]):
                    wrong = row
                    break
                if rewrite:
                    write_back(&self.plan, &work, &rows[row, 0])
        free(memory)
        return wrong

    def schedule(self, genes):
        """(own sequence, starts, ends, tardiness) of a valid sequence."""
        cdef Py_ssize_t count = self.plan.shop.num_tasks
        own = np.array(genes, dtype=np.int32)
        starts, ends = np.empty((count, 2)), np.empty((count, 2))
        cdef int32_t[::1] sequence = own
        cdef double[:, ::1] start_view = starts, end_view = ends
        cdef double tardiness[2]
        cdef Workspace work
        cdef bint valid = sequence.shape[0] == count
        cdef void *memory = allocate(self.plan.workspace_size)
        with nogil:
            lay_out(&self.plan, memory, &work)
            valid = valid and evaluate(&self.plan, &work, <const int32_t *>&sequence[0], tardiness)
            if valid:
                task_times(&self.plan, &work, &sequence[0], &start_view[0, 0], &end_view[0, 0])
                write_back(&self.plan, &work, &sequence[0])
        free(memory)
        if not valid:
            raise ValueError("not a sequence of this shop")
        return own, starts, ends, (tardiness[0], tardiness[1])


cdef int check_shapes(const Plan *plan, const Py_ssize_t *rows, const Py_ssize_t *pairs) except -1:
    if rows[1] != plan.shop.num_tasks or pairs[0] != rows[0] or pairs[1] != 2:
        raise ValueError("the arrays do not fit the shop")
    return 0
