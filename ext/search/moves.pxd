# The move of the annealing and of the tabu search: a run of tasks goes elsewhere.

from libc.stdint cimport int32_t

from ijsp._native.graph cimport Graph, Mode


# The tasks from `first` to `last`, which follow each other on one machine, go between the nodes
# `before` and `after` of `machine`, which must be able to do them all. A run may be a single
# task, and a swap of two neighbours is the smallest move.
ctypedef struct Move:
    int32_t first, last
    int32_t machine, before, after


# The topological order as one or several moves would leave it. moves.pyx explains the slots.
ctypedef struct Rearrangement:
    int32_t first, last  # the positions from `first` up to `last` change
    int32_t *order  # per position: the new task there
    int32_t *slot  # per node, or STAYS
    int32_t num_moved
    int32_t *moved  # the tasks that have a slot
    const Mode **old_modes  # of those tasks
    int32_t *scratch


cdef size_t lay_out(Rearrangement *change, const Graph *graph, size_t start) noexcept nogil
cdef void build(Rearrangement *change, const Graph *graph) noexcept nogil
cdef void add(Rearrangement *change, Graph *graph, Move move) noexcept nogil
cdef void add_before(
    Rearrangement *change, Graph *graph, int32_t task, int32_t other
) noexcept nogil
cdef void add_after(
    Rearrangement *change, Graph *graph, int32_t task, int32_t other
) noexcept nogil
cdef void arrange(Rearrangement *change, const Graph *graph) noexcept nogil
cdef void commit(Rearrangement *change, Graph *graph) noexcept nogil
cdef void undo(Rearrangement *change, Graph *graph) noexcept nogil
cdef void make_keeping_orders(Rearrangement *change, Graph *graph, Move move) noexcept nogil
cdef void overtake_keeping_orders(
    Rearrangement *change, Graph *graph, int32_t task, int32_t other
) noexcept nogil
