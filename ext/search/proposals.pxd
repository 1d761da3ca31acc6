from libc.stdint cimport int32_t, uint64_t

from ijsp._native.graph cimport Graph
from ijsp._native.windows cimport Window


# The tasks of a machine between the nodes `before` and `after`. If those two nodes are neighbours,
# the run is empty, and only stands for a destination.
ctypedef struct Run:
    int32_t machine, before, after


# Two runs trade places. With an empty second run, the first simply moves there.
ctypedef struct Exchange:
    Run first, second
    # Whether the first run's jobs join a job at the destination on all machines that they share.
    bint moves_whole_jobs


# Two tasks of one crew change their order: the later one goes just before the earlier one, or the
# earlier one just after the later one, or both, so that they trade places.
ctypedef struct Overtaking:
    int32_t earlier, later
    bint advances_later, delays_earlier


# A cut at which the family changes. A set-up is at one node's row plus the next node's column.
ctypedef struct Changeover:
    int32_t cut
    int32_t row, column  # of the node before the cut, and of the node after it


# One machine's order within a window. Cut k is the point between nodes[k] and nodes[k + 1].
ctypedef struct Queue:
    int32_t *nodes  # the node before the window, the tasks, and the node after the window
    int32_t num_tasks
    Changeover *changeovers  # the one before each batch, and one after the last batch
    int32_t num_batches


ctypedef struct Queues:
    Queue *of_machine
    int32_t *cut_before  # per task
    int32_t *batch  # per task: the number of its batch in its queue
    int32_t *node_room  # for the arrays of all queues
    Changeover *changeover_room


cdef size_t lay_out(Queues *queues, const Graph *graph, size_t start) noexcept nogil
cdef void list_queue(Queues *queues, const Window *window, int32_t machine) noexcept nogil
cdef bint propose(
    const Queues *queues, const Window *window, bint keeps_machines, uint64_t *random,
    Exchange *exchange,
) noexcept nogil
cdef bint propose_overtaking(
    const Window *window, uint64_t *random, Overtaking *overtaking
) noexcept nogil
