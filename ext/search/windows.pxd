from libc.stdint cimport int32_t

from ijsp._native.crews cimport on_machine_clock
from ijsp._native.graph cimport Graph, Mode, arrival_from, in_wall_time
from ijsp._native.kernels cimport (
    ijsp_pair,
    pair_add,
    pair_max,
    pair_multiply,
    pair_of,
    pair_subtract,
)


# An arc that leaves a window. The window's cost is the sum of price * max(0, arrival - due) over
# its exits, with all times in wall time.
ctypedef struct Exit:
    ijsp_pair arrival  # when the arc lets `node` start
    ijsp_pair due  # the arrival from which it holds `node` up; for a sink, its date
    ijsp_pair price
    # A price holds for small delays only, but a move of a run can cause a long one. For such moves,
    # each tick after `safe` costs `surcharge` more. At a sink, the surcharge is 0.
    ijsp_pair safe  # the later of `due` and the arrival when the window was opened
    ijsp_pair surcharge
    int32_t node  # the node outside
    int32_t task  # the predecessor inside; unused on the exit of a machine or a member
    int32_t next  # the number of the same task's next exit, or NO_EXIT


cdef enum:
    NO_EXIT = 0  # the number of a job exit without a price, which a loop can charge like any other


# The tasks at the positions from `first` up to `last` of the graph's order.
ctypedef struct Window:
    Graph *graph
    int32_t first, last
    int32_t num_machines
    int32_t *machines  # all that those tasks may use
    int32_t *before  # per machine of the shop: its last node before the window
    int32_t *after  # likewise its first node after the window
    int32_t num_job_exits
    Exit *job_exits
    int32_t *first_exit  # per task: the number of one of its job exits, or NO_EXIT
    Exit *machine_exits  # in the order of `machines`
    # Per member of a crew, by rank: the exit to the task that the member serves next.
    Exit *member_exits
    char *is_listed  # per machine of the shop


cdef size_t lay_out(Window *window, Graph *graph, size_t start) noexcept nogil
cdef void rewind(Window *window) noexcept nogil
cdef void extend_to(Window *window, int32_t last, double typical_weight) noexcept nogil
cdef void find_machine_fronts(const Window *window, int32_t position, int32_t *front) noexcept nogil
cdef void link_from(Window *window, int32_t position, int32_t *front) noexcept nogil
cdef void update_job_exits(Window *window) noexcept nogil
cdef void update_machine_exits(Window *window) noexcept nogil
cdef void leave_behind(Window *window, int32_t count) noexcept nogil


cdef inline ijsp_pair job_arrival(const Graph *graph, int32_t task, int32_t node) noexcept nogil:
    """When a task lets its successor `node` start, in wall time."""
    cdef const Mode *mode = graph.nodes[node].mode
    return in_wall_time(graph, mode, arrival_from(graph, task, mode))


cdef inline ijsp_pair member_arrival(const Window *window, int32_t member) noexcept nogil:
    """When a member is free for the node of its exit, with the crews at the window's end."""
    cdef const Graph *graph = window.graph
    cdef const Mode *mode = graph.nodes[window.member_exits[member].node].mode
    return in_wall_time(graph, mode, on_machine_clock(graph, mode, graph.crews.members[member]))


cdef inline ijsp_pair cautious_charge(const Exit *exit, ijsp_pair arrival) noexcept nogil:
    """price * max(0, arrival - due) + surcharge * max(0, arrival - safe)"""
    return pair_add(
        pair_multiply(exit.price, pair_max(pair_subtract(arrival, exit.due), pair_of(0))),
        pair_multiply(exit.surcharge, pair_max(pair_subtract(arrival, exit.safe), pair_of(0))),
    )


cdef inline void set_job_arrival(const Graph *graph, Exit *exit, ijsp_pair arrival) noexcept nogil:
    """lead[node] += new arrival - old arrival"""
    graph.lead[exit.node] = pair_add(graph.lead[exit.node], pair_subtract(arrival, exit.arrival))
    exit.arrival = arrival


cdef inline bint is_inside(const Window *window, int32_t node) noexcept nogil:
    return window.first <= window.graph.nodes[node].position < window.last


cdef inline bint is_whole(const Window *window) noexcept nogil:
    return window.first == 0 and window.last == window.graph.num_tasks
