# The memory of one simulation. A decoder measures it once, for all its users.

from libc.stdint cimport int32_t, int64_t, uintptr_t

from ijsp._native.kernels cimport ijsp_draw, ijsp_shop, ijsp_simulation_scratch
from ijsp._native.memory cimport take


ctypedef struct Parts:
    ijsp_draw *draws  # the tasks in order of execution, then the due dates
    int32_t *tasks
    int32_t *next_task
    int64_t *late  # per job
    void *scratch


cdef inline size_t lay_out(const ijsp_shop *shop, void *memory, Parts *parts) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    cdef size_t jobs = shop.num_jobs, tasks = shop.num_tasks
    parts.draws = <ijsp_draw *>take(&cursor, (tasks + jobs) * sizeof(ijsp_draw))
    parts.tasks = <int32_t *>take(&cursor, tasks * sizeof(int32_t))
    parts.next_task = <int32_t *>take(&cursor, jobs * sizeof(int32_t))
    parts.late = <int64_t *>take(&cursor, jobs * sizeof(int64_t))
    parts.scratch = take(&cursor, ijsp_simulation_scratch(shop))
    return cursor


cdef inline size_t sampling_size(const ijsp_shop *shop) noexcept nogil:
    cdef Parts measured
    return lay_out(shop, NULL, &measured)
