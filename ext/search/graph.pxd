# The disjunctive graph of one schedule. Every local search works on it.
#
# A node is a task, or one of four kinds of boundary:
#
#     release -> task -> ... -> task -> sink        along a job
#     opening -> task -> ... -> task -> closing     along a machine
#
# A sink has a due date, and its lateness has a price. Besides its neighbours in its job, a task may
# have any number of further predecessors and successors, which `Arcs` lists. It may also wait for a
# member of a crew; crews.pxd has that rule.
#
# Every time is an `ijsp_pair`: the lower and the upper bound in one register.
#
# Clocks. A machine with downtime may have its own clock, which stands still while the machine is
# closed. The times of a node are on the clock of its machine. A difference of such times, times the
# mode's `stretch`, is the wall time that the difference lasts on average, pauses included.

from libc.stdint cimport int32_t

from ijsp._native.kernels cimport (
    ijsp_after_wait,
    ijsp_arcs,
    ijsp_calendar,
    ijsp_entry,
    ijsp_entry_at,
    ijsp_mode,
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_free,
    pair_from_own,
    pair_load,
    pair_max,
    pair_min,
    pair_multiply,
    pair_of,
    pair_subtract,
    pair_to_own,
    pair_turn,
)

ctypedef ijsp_mode Mode  # a task on one of its machines


# What the timing of a task has to heed. A hot loop is written once and compiled for each kind:
# see `as_kind`.
cdef enum Kind:
    PLAIN  # durations and release dates: the paper's shop
    FEATURES  # also alternative machines, set-ups and waits
    GENERAL  # also downtime, further arcs and crews


cdef enum:
    BEFORE_ALL = -1  # the position of releases and openings
    AFTER_ALL = 1 << 29  # the position of sinks and closings


# The arcs that lie along neither a job nor a machine: the shop's precedences, and those to the
# sinks of deadlines. They are listed for the tasks and the sinks.
ctypedef ijsp_arcs Arcs


ctypedef struct Node:
    ijsp_pair duration  # that of `mode`, kept here for speed
    const Mode *mode  # a boundary has one too, without a duration or a wait
    int32_t job_before, job_after
    int32_t machine_before, machine_after
    int32_t machine
    int32_t position  # in `Graph.order`


# Only a graph with crews has these arrays. A crew's own entry in an array per member is at the
# crew's first member.
ctypedef struct Crews:
    ijsp_pair *members  # per member: when it is free, at the position that a pass has reached
    const ijsp_calendar **clock  # per crew: that of its members' times
    # Copies of `members` before every position that is a multiple of 2 ** checkpoint_bits.
    ijsp_pair *checkpoints
    int32_t checkpoint_bits
    ijsp_pair start_weights  # tasks are sorted by the sum of start_weights * the bounds of a start

    # Per node, from `update_heads`. For a node without a crew, the first two are minus infinity.
    ijsp_pair *free  # when the task's crew has a member for it
    ijsp_pair *lead  # how much later that is than the machine is free, in wall time
    ijsp_pair *start  # the task's earliest start

    # Per task, from `update_tails`: the tasks that have the same member just before and after it.
    # A closing stands for none.
    int32_t *before
    int32_t *after
    int32_t *holders  # per member: room for the task that has the member

    # For `update_prices`:
    ijsp_pair *flow_pool  # per crew: the flow that later tasks have passed to it and not used up
    ijsp_pair *price_pool  # the same of the prices
    ijsp_pair *price  # per task: what it costs per tick to keep one of its crew's members longer


ctypedef struct Graph:
    const ijsp_shop *shop
    Kind kind
    bint has_setups, has_crews
    const double *setups  # the shop's
    Arcs arcs
    Crews crews
    # The tasks are the first nodes, and the sinks follow. Sink number j is the completion of job j.
    # If there are twice as many sinks as jobs, sink number num_jobs + j is the deadline of job j.
    int32_t num_tasks, num_sinks
    int32_t first_release, first_opening, first_closing, num_nodes
    Node *nodes
    int32_t *order  # the tasks in a topological order, which is kept near that of their times
    ijsp_pair *due  # per sink

    # Per node, from `update_heads`:
    ijsp_pair *end  # the earliest end; of a release or an opening, its time
    ijsp_pair *free  # when the machine is set up for the task; not kept in a PLAIN graph
    # How much later the job is ready than the machine, in wall time. Crews apart, it is positive if
    # the task waits for its job, and negative if for its machine. A sink's lead is its lateness.
    ijsp_pair *lead

    # Per node, from `update_tails`: the longest path from the task's start to any sink, plus that
    # sink's tail. The tail of a sink is minus a date, so a start plus a tail is a lateness.
    ijsp_pair *tail

    # Per node, from `update_prices`:
    ijsp_pair *flow  # what a delay of the task's start costs per tick, in the present schedule
    ijsp_pair *price  # a moving average of the flow; of a sink, the cost per tick of lateness

    Mode *boundary_modes  # one per machine for its opening, and one for all other boundaries
    ijsp_entry *entries  # room to sort the tasks: twice their number


cdef size_t lay_out(
    Graph *graph, const ijsp_shop *shop, Kind kind, Arcs arcs, int32_t num_sinks, size_t start
) noexcept nogil
cdef void build(Graph *graph) noexcept nogil
cdef void load(Graph *graph, const int32_t *sequence) noexcept nogil
cdef void link_machines(Graph *graph) noexcept nogil
cdef void store(const Graph *graph, int32_t *sequence) noexcept nogil
cdef void sort_entries(Graph *graph, int32_t first, int32_t last) noexcept nogil
cdef void sort_by_time(Graph *graph, int32_t first, int32_t last) noexcept nogil
cdef void update_heads(Graph *graph, int32_t first, int32_t last) noexcept nogil
cdef void update_ends(Graph *graph, int32_t first, int32_t last) noexcept nogil
cdef void update_tails(Graph *graph, int32_t first, int32_t last) noexcept nogil
cdef void sort_and_time(Graph *graph, int32_t first, bint by_best_fit) noexcept nogil
cdef double update_sinks(Graph *graph) noexcept nogil
cdef void update_prices(
    Graph *graph, int32_t first, int32_t last, double blur, double memory
) noexcept nogil


cdef inline Graph as_kind(const Graph *graph, Kind kind) noexcept nogil:
    """A copy of the graph's fields, for an inline function that takes a Graph by value.

    Callers branch on the graph's kind, and pass it here as a constant. The compiler then drops
    from that function all that the kind does not need, and keeps the copy's pointers in registers.
    """
    cdef Graph copy = graph[0]
    copy.kind = kind
    return copy


cdef inline bint has_crews(const Graph *graph) noexcept nogil:
    return graph.kind == GENERAL and graph.has_crews


cdef inline double crew_work_factor(const Graph *graph) noexcept nogil:
    """Serving a task takes a step per member of its crew, which tells only with very many."""
    return max(graph.shop.num_members / 50.0, 1.0)


cdef inline bint needs_crew(const Graph *graph, const Mode *mode) noexcept nogil:
    return graph.kind == GENERAL and mode.crew_size > 0


# Arcs. "Predecessors" and "successors" never include the neighbours on the machine.

cdef inline int32_t num_predecessors(const Graph *graph, int32_t node) noexcept nogil:
    if graph.kind != GENERAL or graph.arcs.count == 0:
        return 1
    return 1 + graph.arcs.first_predecessor[node + 1] - graph.arcs.first_predecessor[node]


cdef inline int32_t predecessor(const Graph *graph, int32_t node, int32_t k) noexcept nogil:
    if k == 0:
        return graph.nodes[node].job_before
    return graph.arcs.predecessors[graph.arcs.first_predecessor[node] + k - 1]


cdef inline int32_t num_successors(const Graph *graph, int32_t task) noexcept nogil:
    if graph.kind != GENERAL or graph.arcs.count == 0:
        return 1
    return 1 + graph.arcs.first_successor[task + 1] - graph.arcs.first_successor[task]


cdef inline int32_t successor(const Graph *graph, int32_t task, int32_t k) noexcept nogil:
    if k == 0:
        return graph.nodes[task].job_after
    return graph.arcs.successors[graph.arcs.first_successor[task] + k - 1]


cdef inline bint is_task(const Graph *graph, int32_t node) noexcept nogil:
    return node < graph.num_tasks


cdef inline void link(const Graph *graph, int32_t before, int32_t after) noexcept nogil:
    """Makes two nodes neighbours on a machine."""
    graph.nodes[before].machine_after = after
    graph.nodes[after].machine_before = before


cdef inline void unlink(const Graph *graph, int32_t task) noexcept nogil:
    link(graph, graph.nodes[task].machine_before, graph.nodes[task].machine_after)


cdef inline void link_behind(const Graph *graph, int32_t before, int32_t task) noexcept nogil:
    link(graph, task, graph.nodes[before].machine_after)
    link(graph, before, task)


# Modes.

cdef inline const Mode *first_mode(const Graph *graph, int32_t task) noexcept nogil:
    return graph.shop.modes + graph.shop.first_mode[task]


cdef inline int32_t num_modes(const Graph *graph, int32_t task) noexcept nogil:
    if graph.kind == PLAIN:
        return 1
    return graph.shop.first_mode[task + 1] - graph.shop.first_mode[task]


cdef inline const Mode *mode_on(const Graph *graph, int32_t task, int32_t machine) noexcept nogil:
    """NULL if the task cannot run on that machine."""
    cdef const Mode *modes = first_mode(graph, task)
    cdef int32_t k
    if graph.nodes[task].machine == machine:
        return graph.nodes[task].mode
    for k in range(num_modes(graph, task)):
        if modes[k].machine == machine:
            return modes + k
    return NULL


cdef inline void assign(const Graph *graph, int32_t task, const Mode *mode) noexcept nogil:
    """Gives a task a mode. The caller links the task into that machine's order."""
    graph.nodes[task].mode = mode
    graph.nodes[task].machine = mode.machine
    graph.nodes[task].duration = pair_load(mode.duration)


# The timing of a task:  end = max(ready_time, free_time) + duration, around any downtime.

cdef inline ijsp_pair end_on_wall_clock(const Mode *mode, ijsp_pair end) noexcept nogil:
    """An end at which the machine's own clock stands still is the beginning of that pause."""
    return pair_from_own(mode.clock, end, True)


cdef inline ijsp_pair handover(
    const Graph *graph, const Mode *mode, ijsp_pair end, const Mode *receiver
) noexcept nogil:
    """When a task that ends at `end` lets a successor start, on the clock of that successor."""
    if graph.kind == PLAIN:
        return end
    if graph.kind == FEATURES:
        return ijsp_after_wait(mode, end)
    if mode.clock == receiver.clock and mode.wait[0] == 0 and mode.wait[1] == 0:
        return end
    return pair_to_own(receiver.clock, ijsp_after_wait(mode, end_on_wall_clock(mode, end)))


cdef inline ijsp_pair arrival_from(
    const Graph *graph, int32_t node, const Mode *receiver
) noexcept nogil:
    return handover(graph, graph.nodes[node].mode, graph.end[node], receiver)


cdef inline ijsp_pair ready_time(const Graph *graph, int32_t node, const Mode *mode) noexcept nogil:
    """When all predecessors let a node start in this mode."""
    cdef ijsp_pair ready = arrival_from(graph, predecessor(graph, node, 0), mode)
    cdef int32_t k
    for k in range(1, num_predecessors(graph, node)):
        ready = pair_max(ready, arrival_from(graph, predecessor(graph, node, k), mode))
    return ready


cdef inline ijsp_pair with_setup(
    const Graph *graph, ijsp_pair time, const Mode *earlier, const Mode *later
) noexcept nogil:
    """A time plus the set-up between two modes of one machine, without regard to downtime."""
    if graph.kind == PLAIN or not graph.has_setups:
        return time
    return pair_add(time, pair_load(graph.setups + 2 * <size_t>(earlier.row + later.column)))


cdef inline ijsp_pair free_time(
    const Graph *graph, const Mode *earlier, ijsp_pair earlier_end, const Mode *mode
) noexcept nogil:
    """When a machine is set up for `mode`, after the task `earlier` has ended there."""
    if graph.kind == GENERAL and mode.pauses != NULL:
        return pair_free(mode.pauses, earlier_end, with_setup(graph, pair_of(0), earlier, mode))
    return with_setup(graph, earlier_end, earlier, mode)


cdef inline ijsp_pair free_behind(
    const Graph *graph, int32_t before, const Mode *mode
) noexcept nogil:
    return free_time(graph, graph.nodes[before].mode, graph.end[before], mode)


cdef inline ijsp_pair end_time(
    const Graph *graph, int32_t task, const Mode *mode, ijsp_pair ready, ijsp_pair free
) noexcept nogil:
    cdef ijsp_pair start
    if graph.kind == PLAIN:
        return pair_add(pair_max(ready, free), graph.nodes[task].duration)
    if graph.kind == FEATURES:
        return pair_turn(NULL, ready, free, pair_load(mode.duration), &start)
    return pair_turn(mode.pauses, ready, free, pair_load(mode.duration), &start)


cdef inline ijsp_pair in_wall_time(
    const Graph *graph, const Mode *mode, ijsp_pair span
) noexcept nogil:
    if graph.kind != GENERAL:
        return span
    return pair_multiply(span, pair_of(mode.stretch))


cdef inline void set_head(
    const Graph *graph, int32_t task, ijsp_pair ready, ijsp_pair free, ijsp_pair end
) noexcept nogil:
    graph.end[task] = end
    graph.lead[task] = in_wall_time(graph, graph.nodes[task].mode, pair_subtract(ready, free))
    if graph.kind != PLAIN:
        graph.free[task] = free


cdef inline ijsp_entry entry_by_start(
    const Graph *graph, const Mode *mode, ijsp_pair start
) noexcept nogil:
    start = pair_from_own(mode.clock, start, False)
    return ijsp_entry_at(mode.task, pair_multiply(graph.crews.start_weights, start))


cdef inline ijsp_entry entry_by_time(const Graph *graph, int32_t task) noexcept nogil:
    """By its end. With crews it is by its start, which is the order in which they serve best."""
    if has_crews(graph):
        return entry_by_start(graph, graph.nodes[task].mode, graph.crews.start[task])
    if graph.kind != GENERAL:
        return ijsp_entry_at(task, graph.end[task])
    return ijsp_entry_at(task, end_on_wall_clock(graph.nodes[task].mode, graph.end[task]))


# What follows from the heads.

cdef inline ijsp_pair present_ready(const Graph *graph, int32_t node) noexcept nogil:
    return ready_time(graph, node, graph.nodes[node].mode)


cdef inline ijsp_pair present_free(const Graph *graph, int32_t task) noexcept nogil:
    if graph.kind == PLAIN:
        return graph.end[graph.nodes[task].machine_before]
    return graph.free[task]


cdef inline ijsp_pair earliest_start(const Graph *graph, int32_t task) noexcept nogil:
    if has_crews(graph):
        return graph.crews.start[task]
    return pair_max(present_ready(graph, task), present_free(graph, task))


cdef inline ijsp_pair elapsed(const Graph *graph, int32_t task) noexcept nogil:
    """A task's duration, plus the pauses that the task meets in the present schedule."""
    if graph.kind == GENERAL and graph.nodes[task].mode.pauses != NULL:
        return pair_subtract(graph.end[task], earliest_start(graph, task))
    return graph.nodes[task].duration


cdef inline ijsp_pair job_lead(const Graph *graph, int32_t node) noexcept nogil:
    """How much later its predecessors let a node start than its machine and its crew do."""
    if has_crews(graph):
        return pair_subtract(graph.lead[node], pair_max(graph.crews.lead[node], pair_of(0)))
    return graph.lead[node]


cdef inline ijsp_pair arc_lead(const Graph *graph, int32_t task, int32_t node) noexcept nogil:
    """How much later `task` lets its successor `node` start than anything else does."""
    if num_predecessors(graph, node) == 1:
        return job_lead(graph, node)
    cdef const Mode *mode = graph.nodes[node].mode
    cdef ijsp_pair own = arrival_from(graph, task, mode), margin
    cdef ijsp_pair behind_latest = pair_of(0)  # own arrival - latest arrival of any predecessor
    cdef ijsp_pair lead = job_lead(graph, node), least_margin = lead
    cdef int32_t k, other
    for k in range(num_predecessors(graph, node)):
        other = predecessor(graph, node, k)
        if other != task:
            margin = in_wall_time(graph, mode, pair_subtract(own, arrival_from(graph, other, mode)))
            least_margin = pair_min(least_margin, margin)
            behind_latest = pair_min(behind_latest, margin)
    return pair_min(least_margin, pair_add(lead, behind_latest))


cdef inline ijsp_pair machine_lead(const Graph *graph, int32_t node) noexcept nogil:
    """How much later its machine lets a node start than its predecessors and its crew do."""
    if has_crews(graph):
        return pair_subtract(pair_of(0), pair_max(graph.lead[node], graph.crews.lead[node]))
    return pair_subtract(pair_of(0), graph.lead[node])


cdef inline ijsp_pair crew_lead(const Graph *graph, int32_t task) noexcept nogil:
    """How much later its crew lets a task start than its predecessors and its machine do."""
    return pair_subtract(graph.crews.lead[task], pair_max(graph.lead[task], pair_of(0)))


cdef inline void delay_machine(const Graph *graph, int32_t node, ijsp_pair delay) noexcept nogil:
    """Notes in a node's leads that its machine is free so much later, in wall time."""
    graph.lead[node] = pair_subtract(graph.lead[node], delay)
    if has_crews(graph):
        graph.crews.lead[node] = pair_subtract(graph.crews.lead[node], delay)


# What follows from the tails. They need a graph without own clocks, in which times can be added.

cdef inline ijsp_pair job_tail(const Graph *graph, int32_t task) noexcept nogil:
    """The longest path from a task's end through its successors."""
    cdef ijsp_pair tail = graph.tail[successor(graph, task, 0)]
    cdef int32_t k
    for k in range(1, num_successors(graph, task)):
        tail = pair_max(tail, graph.tail[successor(graph, task, k)])
    if graph.kind == PLAIN:
        return tail
    return ijsp_after_wait(graph.nodes[task].mode, tail)


cdef inline ijsp_pair machine_tail(
    const Graph *graph, const Mode *mode, int32_t after
) noexcept nogil:
    """The longest path from the end of `mode` through `after`, if that were the next node."""
    return with_setup(graph, graph.tail[after], mode, graph.nodes[after].mode)


cdef inline ijsp_pair crew_tail(const Graph *graph, int32_t task) noexcept nogil:
    """The longest path from a task's end through the next task of its member."""
    return graph.tail[graph.crews.after[task]]


cdef inline ijsp_pair tail_from_end(const Graph *graph, int32_t task) noexcept nogil:
    return pair_subtract(graph.tail[task], elapsed(graph, task))


cdef inline ijsp_pair longest_through(const Graph *graph, int32_t task) noexcept nogil:
    """The largest lateness along any path through a task."""
    return pair_add(graph.end[task], tail_from_end(graph, task))
