from libc.stdint cimport int32_t, uint32_t

from ijsp._native.goal cimport Search
from ijsp._native.graph cimport Graph
from ijsp._native.moves cimport Rearrangement


ctypedef struct TabuLists:
    # Per arc between two tasks of a machine: the iteration until which that order is tabu. The
    # entries are found by a hash, so on a large shop several arcs share one.
    uint32_t *arc_until
    uint32_t arc_mask
    uint32_t *mode_until  # per mode: the iteration until which its task must not return to it
    int32_t *cursor  # per machine: room for the scan of a critical path


cdef size_t lay_out(TabuLists *lists, const Graph *graph, size_t start) noexcept nogil
cdef double iteration_work(const Graph *graph) noexcept nogil
cdef void run(
    Search *search, TabuLists *lists, Rearrangement *change, double work
) noexcept nogil
