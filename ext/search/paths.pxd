# Longest paths, from the graph's heads and tails. The tabu search estimates its moves with them.

from libc.stdint cimport int32_t

from ijsp._native.graph cimport (
    Graph,
    crew_tail,
    earliest_start,
    elapsed,
    has_crews,
    is_task,
    job_tail,
    machine_tail,
    num_predecessors,
    num_successors,
    predecessor,
    present_free,
    present_ready,
    successor,
    tail_from_end,
    with_setup,
)
from ijsp._native.kernels cimport ijsp_pair, pair_add, pair_exceeds, pair_max, pair_min


# A move to the front of a block is the mirror image of one to the back, with heads and tails
# exchanged. The code is written for LATER, and the functions that take a direction mirror it.
cdef enum Direction:
    LATER
    EARLIER


cdef inline int32_t following(const Graph *graph, int32_t node, Direction direction) noexcept nogil:
    if direction == LATER:
        return graph.nodes[node].machine_after
    return graph.nodes[node].machine_before


cdef inline int32_t previous(const Graph *graph, int32_t node, Direction direction) noexcept nogil:
    return following(graph, node, EARLIER if direction == LATER else LATER)


cdef inline ijsp_pair job_head(
    const Graph *graph, int32_t task, Direction direction
) noexcept nogil:
    """The longest path to the task's start through its predecessors."""
    return present_ready(graph, task) if direction == LATER else job_tail(graph, task)


cdef inline ijsp_pair job_rest(
    const Graph *graph, int32_t task, Direction direction
) noexcept nogil:
    """The longest path from the task's end through its successors."""
    return job_tail(graph, task) if direction == LATER else present_ready(graph, task)


cdef inline ijsp_pair head_to_end(
    const Graph *graph, int32_t node, Direction direction
) noexcept nogil:
    return graph.end[node] if direction == LATER else graph.tail[node]


cdef inline ijsp_pair rest_from_start(
    const Graph *graph, int32_t node, Direction direction
) noexcept nogil:
    return graph.tail[node] if direction == LATER else graph.end[node]


cdef inline ijsp_pair with_crew_head(
    const Graph *graph, ijsp_pair path, int32_t task, Direction direction
) noexcept nogil:
    """The longer of a path and the longest one to the task's start through its member."""
    if not has_crews(graph):
        return path
    return pair_max(path, graph.crews.free[task] if direction == LATER else crew_tail(graph, task))


cdef inline ijsp_pair plus_setup(
    const Graph *graph, ijsp_pair time, int32_t node, int32_t next_node, Direction direction
) noexcept nogil:
    if direction == EARLIER:
        node, next_node = next_node, node
    return with_setup(graph, time, graph.nodes[node].mode, graph.nodes[next_node].mode)


# Cycles.

cdef inline bint may_lead_to(const Graph *graph, int32_t node, int32_t other) noexcept nogil:
    """False if it is sure that no path leads from the node to the other."""
    if graph.nodes[node].position >= graph.nodes[other].position:
        return node == other
    if not (is_task(graph, node) and is_task(graph, other)):
        return False
    return not (
        pair_exceeds(graph.end[node], earliest_start(graph, other))
        or pair_exceeds(graph.tail[other], tail_from_end(graph, node))
    )


cdef inline bint can_follow(const Graph *graph, int32_t task, int32_t other) noexcept nogil:
    """Whether the task can come after the other without closing a cycle through its successors."""
    cdef int32_t k
    for k in range(num_successors(graph, task)):
        if may_lead_to(graph, successor(graph, task, k), other):
            return False
    return True


cdef inline bint can_precede(const Graph *graph, int32_t task, int32_t other) noexcept nogil:
    cdef int32_t k
    for k in range(num_predecessors(graph, task)):
        if may_lead_to(graph, other, predecessor(graph, task, k)):
            return False
    return True


# Crews.

cdef inline ijsp_pair head_without_crew(const Graph *graph, int32_t task) noexcept nogil:
    return pair_max(present_ready(graph, task), present_free(graph, task))


cdef inline ijsp_pair tail_without_crew(const Graph *graph, int32_t task) noexcept nogil:
    cdef ijsp_pair by_machine = machine_tail(
        graph, graph.nodes[task].mode, graph.nodes[task].machine_after
    )
    return pair_max(job_tail(graph, task), by_machine)


cdef inline ijsp_pair paths_after_overtaking(
    const Graph *graph, int32_t task, int32_t holder
) noexcept nogil:
    """The longest paths through two tasks of a crew, if `task` took the member of `holder`.

    The holder then waits for the end of the task, or else for the member that the task has now.
    Of the two members' next tasks, the one with the longer tail gets the member that is free first.
    """
    cdef ijsp_pair start = pair_max(head_without_crew(graph, task), graph.crews.free[holder])
    cdef ijsp_pair end = pair_add(start, elapsed(graph, task))
    cdef ijsp_pair rest = crew_tail(graph, task), holder_rest = crew_tail(graph, holder)
    cdef bint is_one_member = graph.crews.before[task] == holder
    start = end if is_one_member else pair_min(end, graph.crews.free[task])
    start = pair_max(start, head_without_crew(graph, holder))
    cdef ijsp_pair holder_end = pair_add(start, elapsed(graph, holder))
    cdef ijsp_pair paths = pair_max(
        pair_add(end, tail_without_crew(graph, task)),
        pair_add(holder_end, tail_without_crew(graph, holder)),
    )
    if is_one_member:
        return pair_max(paths, pair_add(holder_end, rest))
    paths = pair_max(paths, pair_add(pair_min(end, holder_end), pair_max(rest, holder_rest)))
    return pair_max(paths, pair_add(pair_max(end, holder_end), pair_min(rest, holder_rest)))
