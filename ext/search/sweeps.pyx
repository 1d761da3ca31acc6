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
from ijsp._native.crew_sweeps cimport (
    begin_with_crews,
    may_overtake_on_machine,
    next_untimed_in_crew,
    try_overtaking_in_crew,
)
from ijsp._native.goal cimport Search, judge_sum
from ijsp._native.graph cimport (
    FEATURES,
    GENERAL,
    PLAIN,
    Graph,
    Mode,
    as_kind,
    assign,
    delay_machine,
    end_time,
    first_mode,
    free_behind,
    free_time,
    handover,
    has_crews,
    in_wall_time,
    link,
    link_behind,
    needs_crew,
    num_modes,
    successor,
    unlink,
)
from ijsp._native.kernels cimport (
    ijsp_cooling,
    ijsp_pair,
    ijsp_temperature,
    pair_add,
    pair_max,
    pair_multiply,
    pair_of,
    pair_subtract,
)
from ijsp._native.memory cimport take
from ijsp._native.rng cimport below
from ijsp._native.sweep_state cimport (
    Sweep,
    accepts,
    charge_holding,
    charge_machine,
    charge_member,
    charge_successors,
    delay_successors,
    finish,
    machine_delay,
    ready_with_crew,
)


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


cdef double sweep_work(const Search *search) noexcept nogil:
    """Of one sweep, with the renewal of the prices."""
    cdef double per_task = 10 if search.graph.kind == PLAIN else 13
    if search.graph.kind == GENERAL:
        per_task = 45 * graphs.crew_work_factor(&search.graph) if search.graph.has_crews else 20
    return per_task * search.graph.num_tasks


cdef inline ijsp_pair cautiously(ijsp_pair cost) noexcept nogil:
    return pair_max(cost, pair_multiply(cost, pair_of(CAUTION)))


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
        if not try_overtaking_in_crew(graph, sweep, first, next_untimed_in_crew(sweep, first)):
            break
        ready = crews.with_crew(graph, mode, ready)
        end = end_time(graph, first, mode, ready, free)
    finish(graph, sweep, first, ready, free, end)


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
