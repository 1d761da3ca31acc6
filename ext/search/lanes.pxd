from libc.stdint cimport int32_t

from ijsp._native.goal cimport Search
from ijsp._native.kernels cimport ijsp_lane_shop
from ijsp._native.windows cimport Window


# A window as the vector kernel takes it. The kernel numbers the window's jobs and machines from 0.
ctypedef struct Lanes:
    int32_t bounds  # the lanes that one exit needs: 1 in a crisp shop, and else 2
    int32_t most_lanes
    int32_t lanes_per_job
    bint holds_whole_shop
    ijsp_lane_shop shop
    int32_t *job_number  # per job of the graph: its number in the window, or -1
    int32_t *machine_number  # per machine of the graph: likewise
    int32_t *first_task  # per job of the window: its first task there
    int32_t *sequence
    int32_t *trial  # a copy of the sequence, and room to shift a job in it
    int32_t *front  # per machine of the graph
    void *scratch  # the kernel's


cdef size_t lay_out(
    Lanes *lanes, const Search *search, int32_t bounds, int32_t most_lanes, size_t start
) noexcept nogil
cdef void build(Lanes *lanes, const Search *search) noexcept nogil
cdef double sweep_work(const Lanes *lanes, const Search *search) noexcept nogil
cdef int32_t window_end(Lanes *lanes, const Window *window) noexcept nogil
cdef void anneal(Lanes *lanes, Search *search, Window *window, double sweeps) noexcept nogil
