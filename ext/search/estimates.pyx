"""What an exchange of two runs would cost, from the tasks of those runs alone.

Each run is timed at its destination. That delays or advances the successors of its tasks, and the
node behind the destination. For a sum, each of those changes is charged at the node's flow. For a
min-max criterion, the node's tail gives the length of a path. On one machine without idle time, the
estimate is never above the true cost. Elsewhere it errs mostly on the same side.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from ijsp._native.graph cimport (
    FEATURES,
    GENERAL,
    Graph,
    Mode,
    arc_lead,
    as_kind,
    end_time,
    free_behind,
    free_time,
    handover,
    has_crews,
    in_wall_time,
    job_tail,
    longest_through,
    machine_lead,
    mode_on,
    num_successors,
    ready_time,
    successor,
    with_setup,
)
from ijsp._native.kernels cimport (
    pair_add,
    pair_keep_if_positive,
    pair_load,
    pair_max,
    pair_min,
    pair_multiply,
    pair_of,
    pair_subtract,
)
from ijsp._native.proposals cimport Run


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef inline ijsp_pair hold_up(ijsp_pair lead, ijsp_pair delay) noexcept nogil:
    """How much later a node starts if an arc with this lead into it is delayed."""
    return pair_subtract(pair_max(pair_add(lead, delay), pair_of(0)), pair_max(lead, pair_of(0)))


cdef inline void charge_successors(
    const Graph *graph, int32_t task, const Mode *mode, ijsp_pair end, int32_t new_before,
    Estimate *result,
) noexcept nogil:
    cdef const Mode *receiver
    cdef ijsp_pair delay, price
    cdef int32_t k, node
    for k in range(num_successors(graph, task)):
        node = successor(graph, task, k)
        receiver, price = graph.nodes[node].mode, graph.flow[node]
        delay = in_wall_time(graph, receiver, pair_subtract(
            handover(graph, mode, end, receiver),
            handover(graph, graph.nodes[task].mode, graph.end[task], receiver),
        ))
        if graph.nodes[node].position < graph.nodes[new_before].position:
            # The successor is dragged along, and holds up only its own job.
            price = pair_min(price, graph.flow[graph.num_tasks + mode.job])
        delay = hold_up(arc_lead(graph, task, node), delay)
        result.charges = pair_add(result.charges, pair_multiply(price, delay))


cdef inline bint is_before(const Graph *graph, int32_t node, int32_t other) noexcept nogil:
    return graph.nodes[node].position < graph.nodes[other].position


cdef inline ijsp_pair work_behind(
    const Graph *graph, const Mode *earlier, const Mode *mode
) noexcept nogil:
    """The set-up and the duration of a mode that follows another."""
    return with_setup(graph, pair_load(mode.duration), earlier, mode)


cdef inline void add_paths(
    const Graph *graph, int32_t task, ijsp_pair end, int32_t new_before, Estimate *result
) noexcept nogil:
    result.old_paths = pair_max(result.old_paths, longest_through(graph, task))
    # The tail of a successor that is dragged along says nothing about its destination.
    if is_before(graph, new_before, graph.nodes[task].job_after):
        result.new_paths = pair_max(result.new_paths, pair_add(end, job_tail(graph, task)))


cdef inline ijsp_pair crew_free_at(
    const Graph *graph, int32_t task, Run destination
) noexcept nogil:
    """A task keeps its position in the order, unless it must precede a node at its destination."""
    cdef int32_t node = graph.nodes[destination.before].machine_after
    return graph.crews.free[node if is_before(graph, node, task) else task]


cdef inline bint time_at(
    const Graph *graph, Run run, Run destination, ijsp_pair shift, bint is_min_max,
    Estimate *result, ijsp_pair *delay,
) noexcept nogil:
    """Times a run in the place of another, where the node before ends `shift` later than now.

    Writes how much later the machine is then free for the node after the destination. Returns false
    if a task cannot run on that machine.
    """
    cdef int32_t task = graph.nodes[run.before].machine_after
    cdef const Mode *earlier = graph.nodes[destination.before].mode
    cdef const Mode *old_earlier = graph.nodes[run.before].mode
    cdef const Mode *mode
    cdef ijsp_pair ready, end = pair_add(graph.end[destination.before], shift)
    cdef ijsp_pair added_work = pair_of(0)
    while task != run.after:
        mode = mode_on(graph, task, destination.machine)
        if mode == NULL:
            return False
        if is_before(graph, destination.after, graph.nodes[task].job_before):
            ready = end  # the predecessor is dragged along, and is taken to hold nothing up
        else:
            ready = ready_time(graph, task, mode)
        if has_crews(graph):  # the crew is taken to be as free as at the task's old or new position
            ready = pair_max(ready, crew_free_at(graph, task, destination))
        end = end_time(graph, task, mode, ready, free_time(graph, earlier, end, mode))
        if is_min_max:
            add_paths(graph, task, end, destination.before, result)
            added_work = pair_add(added_work, pair_subtract(
                work_behind(graph, earlier, mode),
                work_behind(graph, old_earlier, graph.nodes[task].mode),
            ))
        else:
            charge_successors(graph, task, mode, end, destination.before, result)
        result.num_tasks += 1
        earlier, old_earlier, task = mode, graph.nodes[task].mode, graph.nodes[task].machine_after

    cdef int32_t old_last = graph.nodes[destination.after].machine_before
    mode = graph.nodes[destination.after].mode
    delay[0] = pair_subtract(
        free_time(graph, earlier, end, mode), free_behind(graph, old_last, mode)
    )
    if is_min_max:
        added_work = pair_add(added_work, pair_subtract(
            work_behind(graph, earlier, mode), work_behind(graph, graph.nodes[old_last].mode, mode)
        ))
        result.added_work = pair_add(result.added_work, added_work)
    return True


cdef inline ijsp_pair machine_hold_up(
    const Graph *graph, int32_t node, ijsp_pair delay
) noexcept nogil:
    """How much later a node starts, in wall time, if its machine is free `delay` later."""
    return hold_up(machine_lead(graph, node), in_wall_time(graph, graph.nodes[node].mode, delay))


cdef inline void charge_machine(
    const Graph *graph, int32_t node, ijsp_pair delay, bint is_min_max, Estimate *result
) noexcept nogil:
    cdef ijsp_pair path, charge
    if is_min_max:
        path = free_behind(graph, graph.nodes[node].machine_before, graph.nodes[node].mode)
        path = pair_add(path, graph.tail[node])
        result.old_paths = pair_max(result.old_paths, path)
        result.new_paths = pair_max(result.new_paths, pair_add(path, delay))
    else:
        charge = pair_multiply(graph.flow[node], machine_hold_up(graph, node, delay))
        result.charges = pair_add(result.charges, charge)


cdef inline ijsp_pair flow_between(const Graph *graph, Run early, Run late) noexcept nogil:
    """The cost per tick of shifting the tasks between two runs of one machine, and no others.

    That is the flow of the first of those tasks, less the flow that comes from the later run.
    """
    cdef int32_t node = graph.nodes[late.before].machine_after
    cdef ijsp_pair idle = pair_subtract(pair_of(0), machine_lead(graph, node))
    cdef ijsp_pair elsewhere = pair_keep_if_positive(idle, graph.flow[node])
    cdef ijsp_pair to_machine = pair_subtract(graph.flow[node], elsewhere)
    return pair_max(pair_subtract(graph.flow[early.after], to_machine), pair_of(0))


cdef inline bint estimate_exchange(
    Graph graph, Run early, Run late, bint is_min_max, Estimate *result
) noexcept nogil:
    cdef ijsp_pair delay, charge, shift = pair_of(0)
    if not time_at(&graph, late, early, shift, is_min_max, result, &delay):
        return False
    if early.machine != late.machine:
        charge_machine(&graph, early.after, delay, is_min_max, result)
    else:
        # The tasks between the two runs are taken to shift as one.
        shift = machine_hold_up(&graph, early.after, delay)
        if not is_min_max:
            charge = pair_multiply(flow_between(&graph, early, late), shift)
            result.charges = pair_add(result.charges, charge)
        if graph.kind == GENERAL:  # back to the machine's clock
            shift = pair_multiply(shift, pair_of(1 / graph.nodes[early.after].mode.stretch))
    if not time_at(&graph, early, late, shift, is_min_max, result, &delay):
        return False
    charge_machine(&graph, late.after, delay, is_min_max, result)
    return True


cdef bint estimate(const Search *search, const Exchange *exchange, Estimate *result) noexcept nogil:
    """Returns false if a task cannot run on its new machine."""
    cdef const Graph *graph = &search.graph
    cdef Run early = exchange.first, late = exchange.second
    cdef ijsp_pair no_path = pair_of(-INFINITY)
    cdef Estimate found = Estimate(pair_of(0), no_path, no_path, pair_of(0), 0)
    cdef bint is_possible
    if is_before(graph, late.before, early.before):
        early, late = late, early
    if graph.kind == GENERAL:
        is_possible = estimate_exchange(
            as_kind(graph, GENERAL), early, late, graph.shop.is_min_max, &found
        )
    elif graph.shop.is_min_max:
        is_possible = estimate_exchange(as_kind(graph, FEATURES), early, late, True, &found)
    else:
        is_possible = estimate_exchange(as_kind(graph, FEATURES), early, late, False, &found)
    result[0] = found
    return is_possible
