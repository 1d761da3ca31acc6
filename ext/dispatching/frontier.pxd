from libc.stdint cimport int32_t, uint8_t

from ijsp._native.dispatcher cimport Dispatcher, Placement
from ijsp._native.kernels cimport ijsp_shop


# In the order of `ELIGIBLE` in ijsp/_model/choices.py.
cdef enum Eligible:
    ALL
    ACTIVE
    NON_DELAY


ctypedef struct Frontier:
    Dispatcher dispatcher  # its pairs are the exact bounds
    Eligible eligible
    # Per job: that of its next task; the mode is NULL if there is none. A blocked task is placed as
    # if its predecessors that are not appended did not exist.
    Placement *placements
    # Per machine: the midpoint duration of the tasks that it has yet to get. A task with k
    # alternatives counts 1 / k on each.
    double *work_left
    int32_t *unfinished  # the jobs that have tasks left, in ascending order
    int32_t num_unfinished
    # The unfinished jobs that are not blocked. Without precedences, this is `unfinished` itself.
    int32_t *unblocked
    int32_t num_unblocked
    int32_t *candidates  # the jobs that are eligible now, in ascending order
    int32_t num_candidates  # 0 only if the schedule is complete
    # The unfinished jobs whose placement, or the work left on its machine, may have changed in the
    # last step. After a reset they are all.
    int32_t *affected
    int32_t num_affected
    # Whether the conflict set uses each machine, and then each crew, at its first member.
    uint8_t *is_contested


cdef size_t lay_out(Frontier *frontier, const ijsp_shop *shop, size_t start) noexcept nogil
cdef void reset(Frontier *frontier, Eligible eligible, int32_t *sequence) noexcept nogil
cdef void advance(Frontier *frontier, int32_t job) noexcept nogil
