"""Simulated annealing in sweeps through time, with the cost of each move estimated from prices.

A sweep times the tasks from the first to the last. Just before a task is timed, it may change to
another of its machines, and the next tasks on its machine may overtake it. Such a move delays or
advances three nodes that have not been timed yet. Each of those changes is charged at the node's
price, so a move takes a few steps on a shop of any size. Between sweeps, the prices are renewed.

With crews, the next tasks of its crew may overtake a task too, and the members' time has a price.
A sweep then times by best fit, and the real rule times the tasks again after it (see crews.pxd).
"""

from libc.stdint cimport int32_t, uint64_t, uintptr_t
from libc.string cimport memset

cimport ijsp._native.crews as crews
cimport ijsp._native.graph as graphs
from ijsp._native.goal cimport Search, judge_sum
from ijsp._native.graph cimport (
    FEATURES,
    GENERAL,
    PLAIN,
    Graph,
    Mode,
    arc_lead,
    as_kind,
    assign,
    delay_machine,
    end_time,
    entry_by_time,
    first_mode,
    free_behind,
    free_time,
    handover,
    has_crews,
    in_wall_time,
    is_task,
    link,
    link_behind,
    machine_lead,
    needs_crew,
    num_modes,
    num_predecessors,
    num_successors,
    predecessor,
    ready_time,
    set_head,
    successor,
    unlink,
)
from ijsp._native.kernels cimport (
    ijsp_cooling,
    ijsp_pair,
    ijsp_temperature,
    pair_add,
    pair_exceeds,
    pair_max,
    pair_min,
    pair_multiply,
    pair_of,
    pair_subtract,
    pair_sum,
)
from ijsp._native.memory cimport take
from ijsp._native.rng cimport below, exponential


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


# Arcs whose leads are within this many typical durations of 0 share a node's price.
cdef double BLUR = 1.3
# A delay begins to cost this many typical durations before it holds a node up.
cdef double SOFTNESS = 0.5
# The share of a price that outlasts a sweep. With less, the tasks swing to and fro.
cdef double MEMORY = 0.9
# Prices are those of small delays, but a change of machine moves a whole task. So its losses count
# this many times. With less, all tasks rush to the machine that was the cheapest.
cdef double CAUTION = 5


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


cdef double sweep_work(const Search *search) noexcept nogil:
    """Of one sweep, with the renewal of the prices."""
    cdef double per_task = 10 if search.graph.kind == PLAIN else 13
    if search.graph.kind == GENERAL:
        per_task = 45 if search.graph.has_crews else 20
    return per_task * search.graph.num_tasks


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
    """For a task that keeps its place on its machine, and ends so much later."""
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


cdef inline ijsp_pair cautiously(ijsp_pair cost) noexcept nogil:
    return pair_max(cost, pair_multiply(cost, pair_of(CAUTION)))


cdef inline ijsp_pair charge_holding(
    const Graph *graph, const Sweep *sweep, const Mode *mode, ijsp_pair end
) noexcept nogil:
    """For the time from when the mode's crew has a free member until `end`."""
    cdef ijsp_pair begin = crews.with_crew(graph, mode, pair_of(0))
    return charge_member(graph, sweep, mode, pair_subtract(end, begin))


cdef inline void try_other_machine(const Graph *graph, Sweep *sweep, int32_t task) noexcept nogil:
    """Tries the task as the next one to be timed on another of its machines."""
    if num_modes(graph, task) == 1:
        return
    cdef const Mode *old = graph.nodes[task].mode
    cdef const Mode *new = first_mode(graph, task)
    new += below(&sweep.random, num_modes(graph, task) - 1)
    new += new >= old
    cdef int32_t old_before = graph.nodes[task].machine_before
    cdef int32_t old_after = graph.nodes[task].machine_after
    cdef int32_t new_before = sweep.last_timed[new.machine]
    cdef int32_t new_after = graph.nodes[new_before].machine_after
    cdef ijsp_pair old_end = end_time(
        graph, task, old, ready_with_crew(graph, task, old), free_behind(graph, old_before, old)
    )
    cdef ijsp_pair new_end = end_time(
        graph, task, new, ready_with_crew(graph, task, new), free_behind(graph, new_before, new)
    )

    cdef const Mode *receiver = graph.nodes[successor(graph, task, 0)].mode
    cdef ijsp_pair job_delay = in_wall_time(graph, receiver, pair_subtract(
        handover(graph, new, new_end, receiver), handover(graph, old, old_end, receiver)
    ))
    cdef ijsp_pair old_machine_delay = machine_delay(
        graph, old_after, old, old_end, graph.nodes[old_before].mode, graph.end[old_before]
    )
    cdef ijsp_pair new_machine_delay = machine_delay(
        graph, new_after, graph.nodes[new_before].mode, graph.end[new_before], new, new_end
    )
    cdef ijsp_pair cost = cautiously(charge_successors(graph, sweep, task, job_delay))
    cost = pair_add(cost, cautiously(charge_machine(graph, sweep, old_after, old_machine_delay)))
    cost = pair_add(cost, cautiously(charge_machine(graph, sweep, new_after, new_machine_delay)))
    if has_crews(graph):
        cost = pair_add(cost, cautiously(pair_subtract(
            charge_holding(graph, sweep, new, new_end), charge_holding(graph, sweep, old, old_end)
        )))
    if accepts(sweep, cost):
        delay_successors(graph, task, job_delay)
        delay_machine(graph, old_after, old_machine_delay)
        delay_machine(graph, new_after, new_machine_delay)
        unlink(graph, task)
        assign(graph, task, new)
        link_behind(graph, new_before, task)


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


cdef inline bint overtakes_in_crew(
    const Graph *graph, Sweep *sweep, int32_t first, int32_t second
) noexcept nogil:
    """Tries `second`, a task of another machine, before `first` in their crew. If so, times it.

    The task that goes first takes the first free member. The other one takes the next member, or
    the same one if that is free again sooner.
    """
    cdef int32_t before = graph.nodes[second].machine_before
    if not can_be_timed(graph, sweep, second):
        return False
    if is_task(graph, before) and not sweep.is_timed[before]:
        return False
    cdef const Mode *mode = graph.nodes[first].mode
    cdef const Mode *second_mode = graph.nodes[second].mode
    if not crews.share_crew(mode, second_mode):
        return False
    cdef ijsp_pair ready = ready_with_crew(graph, first, mode)
    cdef ijsp_pair free = free_behind(graph, graph.nodes[first].machine_before, mode)
    cdef ijsp_pair second_ready = ready_with_crew(graph, second, second_mode)
    cdef ijsp_pair second_free = free_behind(graph, before, second_mode)

    cdef ijsp_pair end = end_time(graph, first, mode, ready, free)
    cdef ijsp_pair member = crews.next_member_free(graph, mode, end, second_mode)
    cdef ijsp_pair second_end = end_time(
        graph, second, second_mode, pair_max(second_ready, member), second_free
    )
    cdef ijsp_pair new_second_end = end_time(graph, second, second_mode, second_ready, second_free)
    cdef ijsp_pair new_member = crews.next_member_free(graph, second_mode, new_second_end, mode)
    cdef ijsp_pair new_end = end_time(graph, first, mode, pair_max(ready, new_member), free)
    if not (pair_exceeds(new_end, end) and pair_exceeds(second_end, new_second_end)):
        return False  # the two do not compete, and the sort by start would undo the move

    # A task keeps a member from when the member is free until the task's end. So the first task
    # keeps one longer by delay - later_by, and the second task by second_delay + sooner_by.
    cdef ijsp_pair delay = pair_subtract(new_end, end)
    cdef ijsp_pair second_delay = pair_subtract(new_second_end, second_end)
    cdef ijsp_pair later_by = pair_subtract(new_member, crews.member_free(graph, mode))
    cdef ijsp_pair sooner_by = pair_subtract(member, crews.member_free(graph, second_mode))
    cdef ijsp_pair cost = pair_add(
        charge_member(graph, sweep, mode, pair_subtract(delay, later_by)),
        charge_member(graph, sweep, second_mode, pair_add(second_delay, sooner_by)),
    )
    delay = in_wall_time(graph, mode, delay)
    second_delay = in_wall_time(graph, second_mode, second_delay)
    cost = pair_add(cost, charge_end(graph, sweep, first, delay))
    if not accepts(sweep, pair_add(cost, charge_end(graph, sweep, second, second_delay))):
        return False
    delay_end(graph, first, delay)
    delay_end(graph, second, second_delay)
    finish(graph, sweep, second, second_ready, second_free, new_second_end)
    return True


cdef inline bint may_overtake_on_machine(
    const Graph *graph, const Sweep *sweep, int32_t second
) noexcept nogil:
    """A task that waits longer for its crew than for its machine would also pass unpriced tasks."""
    if has_crews(graph) and pair_sum(graph.crews.lead[second]) > 0:
        return False
    return can_be_timed(graph, sweep, second)


cdef inline int32_t next_untimed_in_crew(const Sweep *sweep, int32_t task) noexcept nogil:
    task = sweep.next_in_crew[task]
    while sweep.is_timed[task]:
        task = sweep.next_in_crew[task]
    return task


cdef inline void time_with_swaps(const Graph *graph, Sweep *sweep, int32_t first) noexcept nogil:
    """Lets the next tasks on its machine and in its crew overtake `first`, and then times it."""
    cdef int32_t before = graph.nodes[first].machine_before, second, third
    cdef const Mode *mode = graph.nodes[first].mode
    cdef const Mode *second_mode
    cdef ijsp_pair ready = ready_with_crew(graph, first, mode)
    cdef ijsp_pair free = free_behind(graph, before, mode)
    cdef ijsp_pair end = end_time(graph, first, mode, ready, free)
    cdef ijsp_pair second_ready, second_end, new_second_free, new_second_end, new_free, new_end
    cdef ijsp_pair first_delay, second_delay, third_delay, cost
    second = graph.nodes[first].machine_after
    while True:
        while may_overtake_on_machine(graph, sweep, second):
            second_mode, third = graph.nodes[second].mode, graph.nodes[second].machine_after
            second_ready = ready_with_crew(graph, second, second_mode)
            second_end = end_time(
                graph, second, second_mode, second_ready, free_time(graph, mode, end, second_mode)
            )
            new_second_free = free_behind(graph, before, second_mode)
            new_second_end = end_time(graph, second, second_mode, second_ready, new_second_free)
            new_free = free_time(graph, second_mode, new_second_end, mode)
            new_end = end_time(graph, first, mode, ready, new_free)

            first_delay = in_wall_time(graph, mode, pair_subtract(new_end, end))
            second_delay = in_wall_time(graph, mode, pair_subtract(new_second_end, second_end))
            third_delay = machine_delay(graph, third, second_mode, second_end, mode, new_end)
            cost = pair_add(
                charge_successors(graph, sweep, first, first_delay),
                charge_successors(graph, sweep, second, second_delay),
            )
            cost = pair_add(cost, charge_machine(graph, sweep, third, third_delay))
            if needs_crew(graph, mode):
                cost = pair_add(
                    cost, charge_member(graph, sweep, mode, pair_subtract(new_end, second_end))
                )
            if not accepts(sweep, cost):
                break
            delay_successors(graph, first, first_delay)
            delay_successors(graph, second, second_delay)
            delay_machine(graph, third, third_delay)
            link(graph, before, second)
            link(graph, second, first)
            link(graph, first, third)
            finish(graph, sweep, second, second_ready, new_second_free, new_second_end)
            before, second, free, end = second, third, new_free, new_end
        if not needs_crew(graph, mode):
            break
        if not overtakes_in_crew(graph, sweep, first, next_untimed_in_crew(sweep, first)):
            break
        ready = crews.with_crew(graph, mode, ready)
        end = end_time(graph, first, mode, ready, free)
    finish(graph, sweep, first, ready, free, end)


cdef void begin_with_crews(const Graph *graph, Sweep *sweep) noexcept nogil:
    cdef int32_t *following = graph.crews.holders  # per crew
    cdef int32_t position, task, crew
    for crew in range(graph.shop.num_members):
        following[crew], sweep.member_price[crew] = graph.first_closing, pair_of(0)
    for position in range(graph.num_tasks - 1, -1, -1):
        task = graph.order[position]
        sweep.next_in_crew[task] = graph.first_closing
        if graph.nodes[task].mode.crew_size:
            crew = graph.nodes[task].mode.first_member
            sweep.next_in_crew[task], following[crew] = following[crew], task
    crews.rewind(graph, 0)


cdef inline uint64_t sweep_once(Graph graph, Sweep sweep) noexcept nogil:
    """Leaves the tasks in `entries` as they were timed. Returns the new state of `random`."""
    cdef Py_ssize_t position
    cdef int32_t task
    for position in range(graph.num_tasks):
        task = graph.order[position]
        if sweep.is_timed[task]:  # it has overtaken another task
            continue
        if needs_crew(&graph, graph.nodes[task].mode):
            sweep.member_price[graph.nodes[task].mode.first_member] = graph.crews.price[task]
        if graph.kind != PLAIN and sweep.changes_machines:
            try_other_machine(&graph, &sweep, task)
        time_with_swaps(&graph, &sweep, task)
    return sweep.random


cdef void renew_prices(Search *search, double memory) noexcept nogil:
    """Needs the leads of all tasks and sinks. At most the share `memory` of each price stays."""
    cdef Graph *graph = &search.graph
    graphs.update_prices(
        graph, 0, graph.num_tasks, BLUR * search.scale.duration, min(memory, MEMORY)
    )


cdef size_t lay_out(Sweep *sweep, const Graph *graph, void *memory) noexcept nogil:
    cdef uintptr_t cursor = <uintptr_t>memory
    sweep.last_timed = <int32_t *>take(&cursor, graph.shop.num_machines * sizeof(int32_t))
    sweep.is_timed = <char *>take(&cursor, graph.num_nodes)
    if graph.has_crews:
        sweep.next_in_crew = <int32_t *>take(&cursor, graph.num_tasks * sizeof(int32_t))
        sweep.member_price = <ijsp_pair *>take(&cursor, graph.shop.num_members * sizeof(ijsp_pair))
    return cursor


cdef size_t memory_size(const Graph *graph) noexcept nogil:
    cdef Sweep measured
    return lay_out(&measured, graph, NULL)


cdef void anneal(
    Search *search, void *memory, ijsp_cooling cooling, bint has_prices
) noexcept nogil:
    """Without prices from earlier sweeps, each price begins as the plain mean of its flows."""
    cdef Graph *graph = &search.graph
    cdef double softness = SOFTNESS * search.scale.duration
    cdef int32_t done, machine
    cdef Sweep sweep
    sweep.softness, sweep.curvature = pair_of(softness), pair_of(0.25 / softness)
    sweep.changes_machines = (
        graph.shop.num_modes > graph.num_tasks and not search.goal.keeps_machines
    )
    lay_out(&sweep, graph, memory)
    sweep.num_timed = 0
    memset(sweep.is_timed, False, graph.num_nodes)
    memset(sweep.is_timed + graph.first_release, True, graph.shop.num_jobs)
    for done in range(cooling.sweeps):
        renew_prices(search, 1 if has_prices else done / (done + 1.0))
        memset(sweep.is_timed, False, graph.num_tasks)
        for machine in range(graph.shop.num_machines):
            sweep.last_timed[machine] = graph.first_opening + machine
        if graph.has_crews:
            begin_with_crews(graph, &sweep)
        sweep.temperature, sweep.random = ijsp_temperature(&cooling, done), search.random
        if graph.kind == PLAIN:
            search.random = sweep_once(as_kind(graph, PLAIN), sweep)
        elif graph.kind == FEATURES:
            search.random = sweep_once(as_kind(graph, FEATURES), sweep)
        else:
            search.random = sweep_once(as_kind(graph, GENERAL), sweep)
        graphs.sort_entries(graph, 0, graph.num_tasks)
        if graph.has_crews:
            graphs.update_heads(graph, 0, graph.num_tasks)
        judge_sum(search)
