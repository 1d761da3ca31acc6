# How far a window's tasks have strayed from an old plan. The annealing charges a price for each
# task that has moved, as ijsp/_replanning/moves.py counts them.
#
# `Goal.old_ranks` has an entry per mode. For the mode that a task had in the old plan, it is a
# number that rises along the old order of that machine. The tasks that have *stayed* on a machine
# are a longest subsequence of its tasks whose ranks rise. The old plan's other tasks have moved.

from libc.stdint cimport int32_t, uint64_t

from ijsp._native.graph cimport Graph, first_mode, is_task, num_modes
from ijsp._native.moves cimport Rearrangement
from ijsp._native.proposals cimport Exchange, Queue, Queues, Run
from ijsp._native.rng cimport below
from ijsp._native.windows cimport Window


cdef enum:  # in `old_ranks`
    OTHER_MACHINE = -1
    NOT_PLANNED = -2  # the task is new, or has begun


# Room for the search for the longest rising subsequences.
ctypedef struct Rises:
    int32_t *length  # per machine
    # From each machine's first slot on: the least rank that a subsequence of each length ends in.
    int32_t *ends


cdef inline int32_t rank_of(
    const Graph *graph, const int32_t *old_ranks, int32_t node
) noexcept nogil:
    if not is_task(graph, node):
        return NOT_PLANNED
    return old_ranks[graph.nodes[node].mode - graph.shop.modes]


cdef inline int32_t count_stayed(
    const Window *window, const int32_t *old_ranks, const Rearrangement *change, Rises rises
) noexcept nogil:
    """Of the window's tasks, in the order that `change` has arranged, unless that is NULL."""
    cdef const Graph *graph = window.graph
    cdef int32_t i, position, task, machine, rank, at, total = 0
    cdef int32_t *ends
    for i in range(window.num_machines):
        rises.length[window.machines[i]] = 0
    for position in range(window.first, window.last):
        task = graph.order[position]
        if change != NULL and change.first <= position < change.last:
            task = change.order[position]
        rank, machine = rank_of(graph, old_ranks, task), graph.nodes[task].machine
        if rank < 0:
            continue
        ends, at = rises.ends + graph.shop.first_slot[machine], rises.length[machine]
        while at > 0 and ends[at - 1] > rank:  # nearly always the rank is the highest so far
            at -= 1
        ends[at] = rank
        if at == rises.length[machine]:
            rises.length[machine] += 1
            total += 1
    return total


cdef inline bint seems_moved(
    const Graph *graph, const int32_t *old_ranks, int32_t task
) noexcept nogil:
    """Whether a task is on another machine, or in the wrong order with a neighbour."""
    cdef int32_t rank = rank_of(graph, old_ranks, task)
    if rank < 0:
        return rank == OTHER_MACHINE
    return (
        rank_of(graph, old_ranks, graph.nodes[task].machine_before) > rank
        or 0 <= rank_of(graph, old_ranks, graph.nodes[task].machine_after) < rank
    )


cdef inline int32_t moves_of_run(
    const Graph *graph, const int32_t *old_ranks, Run run, Run destination
) noexcept nogil:
    """A hopeful estimate of how many more tasks have moved once a run is at that destination."""
    cdef int32_t i, leaving = 0, returning = 0, task = graph.nodes[run.before].machine_after
    cdef Py_ssize_t modes
    while task != run.after:
        if seems_moved(graph, old_ranks, task):
            modes = first_mode(graph, task) - graph.shop.modes
            for i in range(num_modes(graph, task)):
                if graph.shop.modes[modes + i].machine == destination.machine:
                    returning += old_ranks[modes + i] >= 0
        else:
            leaving += rank_of(graph, old_ranks, task) >= 0
        task = graph.nodes[task].machine_after
    # On its own machine, a run may pass no more than one task.
    return (min(leaving, 1) if destination.machine == run.machine else leaving) - returning


cdef inline bint propose_return(
    const Queues *queues, const Window *window, const int32_t *old_ranks, uint64_t *random,
    Exchange *exchange,
) noexcept nogil:
    """Draws a moved task, and a destination between its old neighbours; false if that is no use."""
    cdef const Graph *graph = window.graph
    cdef int32_t task = graph.order[window.first + below(random, window.last - window.first)]
    if not seems_moved(graph, old_ranks, task):
        return False
    cdef Py_ssize_t mode = first_mode(graph, task) - graph.shop.modes
    while old_ranks[mode] < 0:
        mode += 1
    cdef int32_t machine = graph.shop.modes[mode].machine
    cdef const Queue *queue = queues.of_machine + machine

    # Of the cuts with the fewest tasks on their wrong sides, each is equally likely.
    cdef int32_t i, rank, cut = 0, wrong = 0, fewest = 0, ties = 1
    for i in range(1, queue.num_tasks + 1):
        rank = rank_of(graph, old_ranks, queue.nodes[i])
        if rank >= 0:
            wrong += (rank > old_ranks[mode]) - (rank < old_ranks[mode])
        if wrong < fewest:
            fewest, ties = wrong, 0
        if wrong == fewest:
            ties += 1
            cut = i if below(random, ties) == 0 else cut
    exchange.first = Run(
        graph.nodes[task].machine, graph.nodes[task].machine_before, graph.nodes[task].machine_after
    )
    exchange.second = Run(machine, queue.nodes[cut], queue.nodes[cut + 1])
    exchange.moves_whole_jobs = False
    return task != queue.nodes[cut] and task != queue.nodes[cut + 1]
