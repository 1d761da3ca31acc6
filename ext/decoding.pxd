from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_lane_decoder, ijsp_lane_work, ijsp_path, ijsp_shop
from ijsp._native.shop cimport Shop, Unit


# A decoder of one sequence at a time: scalar.pyx for the paper's shop, and general_decoder.pyx for
# every other. A *mode* is a task on one of its machines. Times are pairs of bounds, in ticks.
ctypedef struct Kernel:
    # The bytes of scratch memory that `decode` needs.
    size_t (*scratch_size)(const ijsp_shop *shop) noexcept nogil
    # Validates a sequence of int32 or int64 genes, and writes the task of each gene to `order`.
    # Returns false if the sequence is wrong. `next_task` is room for a number per job.
    bint (*read_genes)(
        const ijsp_shop *shop, const void *sequence, size_t gene_size, int32_t *next_task,
        int32_t *order,
    ) noexcept nogil
    # Schedules the tasks of `order`, and writes each job's completion. Afterwards `order` lists the
    # chosen modes. `starts`, which has a pair for each of those, is valid after `fetch_starts`.
    void (*decode)(
        const ijsp_shop *shop, void *scratch, int32_t *order, bint insertion, double *completion,
        int64_t *starts,
    ) noexcept nogil
    # Completes `starts` from the scratch memory as `decode` left it.
    void (*fetch_starts)(
        const ijsp_shop *shop, const void *scratch, const int32_t *modes, int64_t *starts
    ) noexcept nogil
    # From the modes and their starts, writes the start and the end of each task, by task number.
    void (*task_times)(
        const ijsp_shop *shop, const int32_t *modes, const int64_t *starts, double *task_starts,
        double *task_ends,
    ) noexcept nogil
    int32_t (*task_of)(const ijsp_shop *shop, int32_t mode) noexcept nogil


ctypedef struct Plan:  # how to decode one shop; never changes, so threads share it
    const ijsp_shop *shop
    Unit time_unit
    Unit cost_unit
    bint insertion
    const ijsp_path *path  # NULL on the scalar path
    # The vector decoder. It is NULL on the scalar path, and beyond the paper's shop.
    const ijsp_lane_decoder *lanes
    void *table  # the shop as `lanes` wants it
    size_t lanes_size  # of the scratch memory that `lanes` needs
    Kernel kernel  # decodes where there are no `lanes`, or where the times overflow them
    size_t scratch_size  # of the scratch memory that `kernel` and the write-back need
    size_t workspace_size
    int in_step  # the sequences of a batch that are decoded at a time
    size_t batch_size  # of the memory that a batch needs: so many workspaces
    size_t sampling_size  # of the memory that a simulation needs
    # Whether a simulation must store its scenarios for executing.pyx. In the paper's shop,
    # sampling.pyx draws each duration as it is needed.
    bint stores_scenarios
    # With work in progress, the jobs of the tasks that have begun, by actual start and then end.
    const int32_t *begun
    int32_t num_begun


ctypedef struct Workspace:  # one thread's memory, and what the last decoding left in it
    ijsp_lane_work lanes  # its `completion` serves the Kernel too
    bint in_lanes  # whether the schedule is in `lanes`, and not in `modes`
    bint has_starts  # whether `starts` is valid
    int32_t *modes  # per position in the order of decoding; before decoding, the Kernel's `order`
    int64_t *starts  # a pair per position
    int32_t *next_task  # per job
    void *scratch  # the Kernel's


cdef enum Assignment:  # the outcome of `assign_machines`
    ASSIGNED
    WRONG_GENES
    WRONG_MACHINE


cdef class Decoder:
    cdef Plan plan
    cdef Shop shop
    cdef int32_t[::1] begun


cdef void *open_workspace(const Plan *plan, void *memory, Workspace *work) noexcept nogil
cdef bint decode(
    const Plan *plan, Workspace *work, const int32_t *sequence, double *cost
) noexcept nogil
cdef Py_ssize_t evaluate_batch(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count, double *values
) noexcept nogil
cdef Py_ssize_t completions_batch(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count, double *completions
) noexcept nogil
cdef Py_ssize_t rewrite_batch(
    const Plan *plan, void *memory, int32_t *rows, Py_ssize_t count, double *costs
) noexcept nogil
cdef Py_ssize_t own_batch(
    const Plan *plan, void *memory, const int32_t *rows, Py_ssize_t count, int32_t *own,
    double *values,
) noexcept nogil
cdef Assignment assign_machines(
    const Plan *plan, Workspace *work, int32_t *sequence, const int32_t *machines
) noexcept nogil
cdef void fetch_starts(const Plan *plan, Workspace *work) noexcept nogil
cdef void write_back(const Plan *plan, Workspace *work, int32_t *sequence) noexcept nogil
cdef void task_times(const Plan *plan, Workspace *work, double *starts, double *ends) noexcept nogil
