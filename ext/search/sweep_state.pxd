# The state of one priced sweep, and what its moves are charged. sweeps.pyx describes the method.

from libc.stdint cimport int32_t, uint64_t

cimport ijsp._native.crews as crews
from ijsp._native.graph cimport (
    PLAIN,
    Graph,
    Mode,
    arc_lead,
    delay_machine,
    entry_by_time,
    free_time,
    has_crews,
    in_wall_time,
    machine_lead,
    needs_crew,
    num_predecessors,
    num_successors,
    predecessor,
    ready_time,
    set_head,
    successor,
)
from ijsp._native.kernels cimport (
    ijsp_pair,
    pair_add,
    pair_max,
    pair_min,
    pair_multiply,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.rng cimport exponential


ctypedef struct Sweep:
    ijsp_pair softness
    ijsp_pair curvature  # 1 / (4 * softness)
    double temperature
    uint64_t random
    bint changes_machines
    char *is_timed  # per node
    int32_t *last_timed  # per machine
    Py_ssize_t num_timed
    int32_t *next_in_crew  # per task, in the order before the sweep; a closing after the last
    ijsp_pair *member_price  # per crew, at its first member: `Crews.price` where the sweep is now


cdef inline ijsp_pair hold_up(const Sweep *sweep, ijsp_pair lead) noexcept nogil:
    """max(0, lead), with a parabola in place of the corner from -softness to +softness."""
    cdef ijsp_pair into_corner = pair_max(pair_add(lead, sweep.softness), pair_of(0))
    into_corner = pair_min(into_corner, pair_add(sweep.softness, sweep.softness))
    return pair_max(lead, pair_multiply(pair_multiply(into_corner, into_corner), sweep.curvature))


cdef inline ijsp_pair charge(
    const Sweep *sweep, ijsp_pair price, ijsp_pair lead, ijsp_pair delay
) noexcept nogil:
    """What it costs to delay an arc with this lead, into a node with this price."""
    cdef ijsp_pair later = hold_up(sweep, pair_add(lead, delay))
    return pair_multiply(price, pair_subtract(later, hold_up(sweep, lead)))


cdef inline ijsp_pair charge_successors(
    const Graph *graph, const Sweep *sweep, int32_t task, ijsp_pair delay
) noexcept nogil:
    cdef int32_t k, node = successor(graph, task, 0)
    cdef ijsp_pair cost = charge(sweep, graph.price[node], arc_lead(graph, task, node), delay)
    for k in range(1, num_successors(graph, task)):
        node = successor(graph, task, k)
        cost = pair_add(cost, charge(sweep, graph.price[node], arc_lead(graph, task, node), delay))
    return cost


cdef inline void delay_successors(const Graph *graph, int32_t task, ijsp_pair delay) noexcept nogil:
    cdef int32_t k, node
    for k in range(num_successors(graph, task)):
        node = successor(graph, task, k)
        graph.lead[node] = pair_add(graph.lead[node], delay)


cdef inline ijsp_pair charge_machine(
    const Graph *graph, const Sweep *sweep, int32_t node, ijsp_pair delay
) noexcept nogil:
    return charge(sweep, graph.price[node], machine_lead(graph, node), delay)


cdef inline ijsp_pair charge_end(
    const Graph *graph, const Sweep *sweep, int32_t task, ijsp_pair delay
) noexcept nogil:
    """For a task that keeps its position on its machine, and ends so much later."""
    return pair_add(
        charge_successors(graph, sweep, task, delay),
        charge_machine(graph, sweep, graph.nodes[task].machine_after, delay),
    )


cdef inline void delay_end(const Graph *graph, int32_t task, ijsp_pair delay) noexcept nogil:
    delay_successors(graph, task, delay)
    delay_machine(graph, graph.nodes[task].machine_after, delay)


cdef inline ijsp_pair charge_member(
    const Graph *graph, const Sweep *sweep, const Mode *mode, ijsp_pair span
) noexcept nogil:
    """What it costs to keep a member of the mode's crew longer by a span on the machine's clock."""
    if not needs_crew(graph, mode):
        return pair_of(0)
    return pair_multiply(sweep.member_price[mode.first_member], in_wall_time(graph, mode, span))


cdef inline ijsp_pair ready_with_crew(
    const Graph *graph, int32_t task, const Mode *mode
) noexcept nogil:
    return crews.with_crew(graph, mode, ready_time(graph, task, mode))


cdef inline ijsp_pair machine_delay(
    const Graph *graph, int32_t node, const Mode *old, ijsp_pair old_end, const Mode *new,
    ijsp_pair new_end,
) noexcept nogil:
    """How much later the machine is free for a node, if `new` precedes it instead of `old`."""
    cdef const Mode *mode = graph.nodes[node].mode
    cdef ijsp_pair delay = pair_subtract(
        free_time(graph, new, new_end, mode), free_time(graph, old, old_end, mode)
    )
    return in_wall_time(graph, mode, delay)


cdef inline bint accepts(Sweep *sweep, ijsp_pair cost) noexcept nogil:
    """The Metropolis rule."""
    return pair_sum(cost) < sweep.temperature * exponential(&sweep.random)


cdef inline ijsp_pair charge_holding(
    const Graph *graph, const Sweep *sweep, const Mode *mode, ijsp_pair end
) noexcept nogil:
    """For the time from when the mode's crew has a free member until `end`."""
    cdef ijsp_pair begin = crews.with_crew(graph, mode, pair_of(0))
    return charge_member(graph, sweep, mode, pair_subtract(end, begin))


cdef inline bint can_be_timed(const Graph *graph, const Sweep *sweep, int32_t node) noexcept nogil:
    """Whether all of a node's predecessors are timed. A closing precedes itself, and never is."""
    cdef int32_t k
    if not sweep.is_timed[predecessor(graph, node, 0)]:
        return False
    for k in range(1, num_predecessors(graph, node)):
        if not sweep.is_timed[predecessor(graph, node, k)]:
            return False
    return True


cdef inline void finish(
    const Graph *graph, Sweep *sweep, int32_t task, ijsp_pair ready, ijsp_pair free, ijsp_pair end
) noexcept nogil:
    set_head(graph, task, ready, free, end)
    if has_crews(graph):
        graph.crews.start[task] = pair_max(ready, free)
        crews.serve_by_best_fit(graph, graph.nodes[task].mode, graph.crews.start[task], end)
    sweep.is_timed[task] = True
    if graph.kind != PLAIN:
        sweep.last_timed[graph.nodes[task].machine] = task
    graph.entries[sweep.num_timed] = entry_by_time(graph, task)
    sweep.num_timed += 1
