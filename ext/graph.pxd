# A schedule as a graph, for local search. A task's node is twice its number, so
# that it indexes arrays of pairs directly.

from libc.stdint cimport int32_t, uintptr_t

from ijsp._native.kernels cimport ijsp_shop


cdef enum:  # the two links of a node
    JOB = 0
    MACHINE = 1


ctypedef struct Graph:
    const ijsp_shop *shop
    int32_t nowhere  # the node before a machine's first task and after its last
    int32_t *order  # the nodes in a topological order
    int32_t *before  # per node: its predecessors in the job and on the machine
    int32_t *after  # per node: its successors, likewise
    int32_t *position  # per node: its index in `order`; then a scratch mark
    double *duration  # a pair per node
    double *end  # a pair per node; past the tasks, the release dates and `nowhere`
    Py_ssize_t timed  # `end` is right for this many nodes of `order`
    int32_t *spare  # per task, or per job, or per machine


ctypedef struct Move:  # one task's jump along its machine, and how to take it back
    int32_t node
    int32_t old_predecessor
    int32_t old_successor
    Py_ssize_t first  # the part of `order` that changed; `spare` has its old content
    Py_ssize_t count


cdef void lay_out(Graph *graph, const ijsp_shop *shop, uintptr_t *cursor) noexcept nogil
cdef void initialise(Graph *graph) noexcept nogil
cdef void load(Graph *graph, const int32_t *sequence) noexcept nogil
cdef void store(const Graph *graph, int32_t *sequence) noexcept nogil
cdef void evaluate(Graph *graph, double *cost) noexcept nogil
cdef Py_ssize_t critical_links(
    const Graph *graph, Py_ssize_t job, int bound, int32_t *found
) noexcept nogil
cdef bint jump(Graph *graph, int32_t node, int32_t target, Move *move) noexcept nogil
cdef void undo(Graph *graph, const Move *move) noexcept nogil
cdef void commit(Graph *graph, const Move *move) noexcept nogil
