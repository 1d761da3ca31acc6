from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_lane_decoder, ijsp_lane_work, ijsp_path, ijsp_shop
from ijsp._native.shop cimport Shop, Unit


ctypedef struct Plan:  # how to decode one shop; never changes, so threads share it
    const ijsp_shop *shop
    Unit time_unit
    Unit cost_unit
    bint insertion
    const ijsp_path *path  # NULL on the scalar path
    const ijsp_lane_decoder *lanes  # likewise
    void *table  # the shop as `lanes` wants it
    size_t lanes_size  # of the scratch memory that `lanes` needs
    size_t workspace_size
    size_t sampling_size  # of the memory that a simulation needs


ctypedef struct Workspace:  # one thread's memory, and what the last decoding left in it
    ijsp_lane_work lanes  # its `completion` serves the scalar kernel too
    bint in_lanes  # false once `tasks` and `starts` are filled instead
    bint in_slots  # otherwise, whether the starts are still in the scratch memory of placing.pyx
    int32_t *tasks  # per position; in a shop with options, they are those
    int64_t *starts  # a pair per position
    int32_t *next_task  # per job
    void *scratch  # the scalar kernel's


cdef class Decoder:
    cdef Plan plan
    cdef Shop shop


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
cdef void write_back(const Plan *plan, Workspace *work, int32_t *sequence) noexcept nogil
cdef void task_times(const Plan *plan, Workspace *work, double *starts, double *ends) noexcept nogil
