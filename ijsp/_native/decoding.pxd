from libc.stdint cimport int32_t, int64_t

from ijsp._native.kernels cimport ijsp_lane_decoder, ijsp_path, ijsp_shop
from ijsp._native.shop cimport Shop, Unit


ctypedef struct Plan:  # how to decode one shop; never changes, so threads share it
    const ijsp_shop *shop
    Unit time_unit
    Unit cost_unit
    bint insertion
    const ijsp_path *path  # NULL on the scalar path
    const ijsp_lane_decoder *lanes  # likewise
    void *table  # the shop as `lanes` wants it
    size_t scratch_size  # what `lanes` or the scalar kernel needs, whichever is more
    size_t workspace_size


ctypedef struct Workspace:  # one thread's memory, and what the last decoding left in it
    int64_t *completion  # a pair per job
    int64_t *starts  # a pair per position
    int32_t *sequence  # a private copy, for callers who want one
    int32_t *tasks  # per position
    int32_t *positions
    int32_t *next_task  # per job
    void *scratch
    bint in_lanes  # whether `scratch` holds a vector kernel's state


cdef class Decoder:
    cdef Plan plan
    cdef Shop shop


cdef size_t lay_out(const Plan *plan, void *memory, Workspace *work) noexcept nogil
cdef bint decode(
    const Plan *plan, Workspace *work, const int32_t *sequence, double *cost
) noexcept nogil
cdef void write_back(const Plan *plan, Workspace *work, int32_t *sequence) noexcept nogil
cdef void task_times(
    const Plan *plan, Workspace *work, const int32_t *sequence, double *starts, double *ends
) noexcept nogil
