from ijsp._native.graph cimport Graph
from ijsp._native.kernels cimport ijsp_pair


# A *float* is how much later a time may be before the cost rises.
ctypedef struct Slacks:
    ijsp_pair *start_float  # per node: the float of max(ready time, free time), in wall time
    ijsp_pair *end_float  # per task; kept only in a graph of the kind GENERAL
    ijsp_pair *of_task  # per task: how much longer it may take
    # Per node: whether the arc to it from the task before it on its machine is critical in either
    # bound. It is false for a machine's first task.
    char *has_critical_arc


cdef size_t lay_out(Slacks *slacks, const Graph *graph, size_t start) noexcept nogil
cdef void update(Slacks *slacks, const Graph *graph, double no_due_date) noexcept nogil
