"""The passes over the disjunctive graph: heads forwards, and tails and prices backwards.

graph.pxd describes the graph, and has the timing of a single task. Each pass takes the tasks at the
positions from `first` up to `last` of the topological order, and trusts the values of all others.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memset

cimport ijsp._native.crews as crews
from ijsp._native.kernels cimport ijsp_sort, pair_sum
from ijsp._native.memory cimport take
from ijsp._native.placing_order cimport put_in_placing_order
from ijsp._native.shop cimport job_of, mode_of


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef size_t lay_out(
    Graph *graph, const ijsp_shop *shop, Kind kind, Arcs arcs, int32_t num_sinks, size_t start
) noexcept nogil:
    """Takes the graph's memory from the address `start` on, and returns where it ends."""
    cdef uintptr_t cursor = start
    graph.shop, graph.kind, graph.arcs = shop, kind, arcs
    graph.has_setups, graph.setups = shop.has_setups, shop.setups
    graph.has_crews = kind == GENERAL and shop.num_members > 0
    graph.num_tasks, graph.num_sinks = shop.num_tasks, num_sinks
    graph.first_release = shop.num_tasks + num_sinks
    graph.first_opening = graph.first_release + shop.num_jobs
    graph.first_closing = graph.first_opening + shop.num_machines
    graph.num_nodes = graph.first_closing + shop.num_machines
    cdef size_t per_node = graph.num_nodes * sizeof(ijsp_pair)
    graph.nodes = <Node *>take(&cursor, graph.num_nodes * sizeof(Node))
    graph.order = <int32_t *>take(&cursor, shop.num_tasks * sizeof(int32_t))
    graph.due = <ijsp_pair *>take(&cursor, num_sinks * sizeof(ijsp_pair))
    graph.end = <ijsp_pair *>take(&cursor, per_node)
    graph.free = <ijsp_pair *>take(&cursor, per_node)
    graph.lead = <ijsp_pair *>take(&cursor, per_node)
    graph.tail = <ijsp_pair *>take(&cursor, per_node)
    graph.flow = <ijsp_pair *>take(&cursor, per_node)
    graph.price = <ijsp_pair *>take(&cursor, per_node)
    graph.boundary_modes = <Mode *>take(&cursor, (shop.num_machines + 1) * sizeof(Mode))
    graph.entries = <ijsp_entry *>take(&cursor, 2 * shop.num_tasks * sizeof(ijsp_entry))
    return crews.lay_out(graph, cursor) if graph.has_crews else cursor


cdef void build(Graph *graph) noexcept nogil:
    """Sets up what all schedules share: the boundaries, and the arcs along the jobs."""
    cdef const ijsp_shop *shop = graph.shop
    cdef Node *nodes = graph.nodes
    cdef Mode *blank = graph.boundary_modes + shop.num_machines
    cdef int32_t node, job, task, sink, machine, opening, closing
    memset(graph.boundary_modes, 0, (shop.num_machines + 1) * sizeof(Mode))
    blank.stretch = 1
    for node in range(graph.num_tasks, graph.num_nodes):
        nodes[node] = Node(pair_of(0), blank, node, node, node, node, 0, AFTER_ALL)
        graph.end[node] = graph.free[node] = graph.lead[node] = pair_of(0)
        graph.flow[node] = graph.price[node] = pair_of(0)
        graph.tail[node] = pair_of(-INFINITY)

    for job in range(shop.num_jobs):
        node = graph.first_release + job
        nodes[node].position = BEFORE_ALL
        graph.end[node] = pair_of(<double>shop.release[job])
        for task in range(shop.first_task[job], shop.first_task[job + 1]):
            nodes[task].job_before, nodes[node].job_after = node, task
            node = task
        nodes[node].job_after = graph.num_tasks + job
    for sink in range(graph.num_sinks):
        nodes[graph.num_tasks + sink].job_before = shop.first_task[sink % shop.num_jobs + 1] - 1

    for machine in range(shop.num_machines):
        opening, closing = graph.first_opening + machine, graph.first_closing + machine
        graph.boundary_modes[machine].row = shop.openings[machine].row
        nodes[opening].mode, nodes[opening].position = graph.boundary_modes + machine, BEFORE_ALL
        nodes[opening].machine = nodes[closing].machine = machine
        graph.end[opening] = pair_load(shop.openings[machine].own)
    if graph.has_crews:
        crews.build(graph)


cdef void load(Graph *graph, const int32_t *sequence) noexcept nogil:
    """Takes the order and the modes from a valid sequence. It times nothing."""
    cdef const ijsp_shop *shop = graph.shop
    cdef int32_t *next_task = <int32_t *>graph.entries
    cdef int32_t position, job, task
    for job in range(shop.num_jobs):
        next_task[job] = shop.first_task[job]
    for position in range(graph.num_tasks):
        job = job_of(sequence[position])
        task = graph.order[position] = next_task[job]
        next_task[job] += 1
        assign(graph, task, shop.modes + mode_of(shop, task, sequence[position]))
    put_in_placing_order(shop, graph.order, <int32_t *>graph.entries)
    link_machines(graph)


cdef void link_machines(Graph *graph) noexcept nogil:
    """Makes the positions and every machine's order follow `order`."""
    cdef int32_t position, task, machine, closing
    for machine in range(graph.shop.num_machines):
        link(graph, graph.first_opening + machine, graph.first_closing + machine)
    for position in range(graph.num_tasks):
        task = graph.order[position]
        graph.nodes[task].position = position
        closing = graph.first_closing + graph.nodes[task].machine
        link(graph, graph.nodes[closing].machine_before, task)
        link(graph, task, closing)


cdef void store(const Graph *graph, int32_t *sequence) noexcept nogil:
    """Writes the sequence whose append decoding is the graph's schedule."""
    cdef int32_t position
    for position in range(graph.num_tasks):
        sequence[position] = graph.nodes[graph.order[position]].mode.gene


cdef void sort_entries(Graph *graph, int32_t first, int32_t last) noexcept nogil:
    """Fills the positions with the tasks of `entries`, which are in a topological order.

    They come out nearly sorted by their keys. Ties keep their order, so it stays topological.
    """
    cdef ijsp_entry *result = graph.entries + graph.num_tasks
    cdef int32_t i
    ijsp_sort(graph.entries, result, last - first)
    for i in range(last - first):
        graph.order[first + i] = result[i].node
        graph.nodes[result[i].node].position = first + i


cdef void sort_by_time(Graph *graph, int32_t first, int32_t last) noexcept nogil:
    cdef int32_t position
    for position in range(first, last):
        graph.entries[position - first] = entry_by_time(graph, graph.order[position])
    sort_entries(graph, first, last)


cdef inline void time_tasks(
    Graph graph, Py_ssize_t first, Py_ssize_t last, bint with_leads, bint by_best_fit
) noexcept nogil:
    cdef Py_ssize_t position
    cdef int32_t task
    cdef const Mode *mode
    cdef ijsp_pair ready, free, end
    crews.rewind(&graph, first)
    for position in range(first, last):
        task = graph.order[position]
        mode = graph.nodes[task].mode
        ready = ready_time(&graph, task, mode)
        free = free_behind(&graph, graph.nodes[task].machine_before, mode)
        end = end_time(&graph, task, mode, crews.with_crew(&graph, mode, ready), free)
        if with_leads or graph.kind != PLAIN:
            set_head(&graph, task, ready, free, end)
            crews.set_crew_head(&graph, position, ready, free, by_best_fit)
        else:
            graph.end[task] = end


cdef void update_heads(Graph *graph, int32_t first, int32_t last) noexcept nogil:
    """Sets `end`, `free` and `lead`."""
    if graph.kind == PLAIN:
        time_tasks(as_kind(graph, PLAIN), first, last, True, False)
    elif graph.kind == FEATURES:
        time_tasks(as_kind(graph, FEATURES), first, last, True, False)
    else:
        time_tasks(as_kind(graph, GENERAL), first, last, True, False)


cdef void update_ends(Graph *graph, int32_t first, int32_t last) noexcept nogil:
    """As `update_heads`, for a search that never reads `lead`."""
    if graph.kind == PLAIN:
        time_tasks(as_kind(graph, PLAIN), first, last, False, False)
    else:
        update_heads(graph, first, last)


cdef void sort_and_time(Graph *graph, int32_t first, bint by_best_fit) noexcept nogil:
    """With crews, after a move from a position on: sorts the tasks by start, and sets all heads."""
    time_tasks(as_kind(graph, GENERAL), first, graph.num_tasks, True, by_best_fit)
    sort_by_time(graph, 0, graph.num_tasks)
    update_heads(graph, 0, graph.num_tasks)


cdef inline void set_tails(Graph graph, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
    cdef Py_ssize_t position
    cdef int32_t task, after
    cdef ijsp_pair by_machine
    for position in range(last - 1, first - 1, -1):
        task = graph.order[position]
        after = graph.nodes[task].machine_after
        by_machine = graph.tail[after]
        if graph.kind != PLAIN and graph.has_setups:
            # The set-up lasts from this task's end until the machine is free, pauses included.
            by_machine = pair_add(by_machine, pair_subtract(graph.free[after], graph.end[task]))
        if has_crews(&graph):
            by_machine = pair_max(by_machine, crew_tail(&graph, task))
        graph.tail[task] = pair_add(
            pair_max(job_tail(&graph, task), by_machine), elapsed(&graph, task)
        )


cdef void update_tails(Graph *graph, int32_t first, int32_t last) noexcept nogil:
    """Needs the heads. It takes each pause for as long as it is now, so with downtime a tail only
    estimates what a delay would cost. So does a tail that keeps each task on its present member."""
    if graph.has_crews:
        crews.link_members(graph)
    if graph.kind == PLAIN:
        set_tails(as_kind(graph, PLAIN), first, last)
    elif graph.kind == FEATURES:
        set_tails(as_kind(graph, FEATURES), first, last)
    else:
        set_tails(as_kind(graph, GENERAL), first, last)


cdef double update_sinks(Graph *graph) noexcept nogil:
    """Sets each sink's lateness. Returns the sum of price * max(0, lateness), over both bounds."""
    cdef ijsp_pair total = pair_of(0), lateness
    cdef int32_t sink, node
    for sink in range(graph.num_sinks):
        node = graph.num_tasks + sink
        lateness = graph.lead[node] = pair_subtract(present_ready(graph, node), graph.due[sink])
        total = pair_add(total, pair_multiply(graph.price[node], pair_max(lateness, pair_of(0))))
    return pair_sum(total)


cdef inline ijsp_pair share_of(ijsp_pair lead, ijsp_pair slope) noexcept nogil:
    """The share of a node's flow that an arc with this lead carries: from 0 to 1, and half at 0."""
    cdef ijsp_pair share = pair_add(pair_of(0.5), pair_multiply(lead, slope))
    return pair_min(pair_max(share, pair_of(0)), pair_of(1))


cdef inline ijsp_pair drawn_from(ijsp_pair *pool, const Mode *mode) noexcept nogil:
    """Takes one member's part out of the pool of the mode's crew."""
    cdef ijsp_pair part = pair_multiply(pool[mode.first_member], pair_of(1.0 / mode.crew_size))
    pool[mode.first_member] = pair_subtract(pool[mode.first_member], part)
    return part


cdef inline void pass_to_crew(const Graph *graph, int32_t task, ijsp_pair slope) noexcept nogil:
    """The crew's share is at most what the job and the machine leave, so that no flow grows."""
    cdef int32_t crew = graph.nodes[task].mode.first_member
    cdef ijsp_pair others = pair_add(
        share_of(job_lead(graph, task), slope), share_of(machine_lead(graph, task), slope)
    )
    cdef ijsp_pair share = pair_min(
        share_of(crew_lead(graph, task), slope), pair_subtract(pair_of(1), others)
    )
    cdef ijsp_pair *flow_pool = graph.crews.flow_pool + crew
    cdef ijsp_pair *price_pool = graph.crews.price_pool + crew
    flow_pool[0] = pair_add(flow_pool[0], pair_multiply(share, graph.flow[task]))
    price_pool[0] = pair_add(price_pool[0], pair_multiply(share, graph.price[task]))


cdef inline void set_prices(
    Graph graph, Py_ssize_t first, Py_ssize_t last, double blur, double memory
) noexcept nogil:
    cdef ijsp_pair slope = pair_of(0.5 / blur), fresh = pair_of(1 - memory), flow, share, old
    cdef Py_ssize_t position
    cdef int32_t task, node, k
    cdef const Mode *mode
    if has_crews(&graph):
        memset(graph.crews.flow_pool, 0, graph.shop.num_members * sizeof(ijsp_pair))
        memset(graph.crews.price_pool, 0, graph.shop.num_members * sizeof(ijsp_pair))
    for position in range(last - 1, first - 1, -1):
        task = graph.order[position]
        node = graph.nodes[task].machine_after
        flow = pair_multiply(graph.flow[node], share_of(machine_lead(&graph, node), slope))
        for k in range(num_successors(&graph, task)):
            node = successor(&graph, task, k)
            share = share_of(arc_lead(&graph, task, node), slope)
            flow = pair_add(flow, pair_multiply(graph.flow[node], share))
        mode = graph.nodes[task].mode
        if needs_crew(&graph, mode):
            flow = pair_add(flow, drawn_from(graph.crews.flow_pool, mode))
            graph.crews.price[task] = drawn_from(graph.crews.price_pool, mode)
        graph.flow[task], old = flow, graph.price[task]
        graph.price[task] = pair_add(old, pair_multiply(fresh, pair_subtract(flow, old)))
        if needs_crew(&graph, mode):
            pass_to_crew(&graph, task, slope)


cdef void update_prices(
    Graph *graph, int32_t first, int32_t last, double blur, double memory
) noexcept nogil:
    """Sets `flow` and `price`, from the leads.

    A late sink sends its price backwards as a flow. Each node passes its flow on to the arc that
    holds the node up: to a predecessor, or to the task before it on its machine. Arcs whose leads
    are within `blur` of 0 share the flow. Then price = memory * price + (1 - memory) * flow.

    Which member a task waits for changes with every move. So a task that waits for its crew passes
    its flow to a pool, and each earlier task of a crew of k draws one k-th of that pool.
    """
    if graph.kind == PLAIN:
        set_prices(as_kind(graph, PLAIN), first, last, blur, memory)
    elif graph.kind == FEATURES:
        set_prices(as_kind(graph, FEATURES), first, last, blur, memory)
    else:
        set_prices(as_kind(graph, GENERAL), first, last, blur, memory)
