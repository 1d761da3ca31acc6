from libc.stdint cimport int32_t

from ijsp._native.graph cimport Graph
from ijsp._native.kernels cimport ijsp_pair


ctypedef struct Swapper:  # the memory in which swaps are timed
    int32_t *dragged  # the tasks that the last swap has dragged along, in the graph's order
    char *is_dragged  # per node; all false between swaps
    ijsp_pair *old_ends  # of the dragged tasks
    void *durations  # in the paper's shop, a pair per task in the type of the fronts
    void *front  # a pair per job and then per machine; swap_costs.pyx explains it
    void *fronts  # the same for each swap of a group, side by side


cdef size_t lay_out(Swapper *swapper, const Graph *graph, size_t start) noexcept nogil
cdef void build(Swapper *swapper, const Graph *graph) noexcept nogil
cdef bint makes_cycle(Swapper *swapper, const Graph *graph, int32_t first) noexcept nogil
cdef void store_swapped(
    Swapper *swapper, const Graph *graph, int32_t first, int32_t *sequence
) noexcept nogil
cdef int32_t list_swaps(
    Swapper *swapper, const Graph *graph, const char *is_wanted, int32_t *swaps
) noexcept nogil
cdef void find_costs(
    Swapper *swapper, Graph *graph, const int32_t *swaps, int32_t count, double *costs
) noexcept nogil
