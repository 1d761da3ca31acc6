"""The backward pass of the critical path method: each task's slack, and the critical arcs.

The *float* of a time is how much later it may be before the cost rises. The criterion gives the
float of each job's completion. Going backwards, an arc adds its idle time to the float of the node
at which it ends, and a task has the least float of its arcs. An arc is critical if its float is 0.

The search's tails only estimate what a delay costs across downtime. These floats are exact, since
they ask the calendar for the latest time at which work may begin. The graph must have its heads,
and no own clocks. A delay that travels through a crew is left to crew_slack.pyx.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memset

from ijsp._native.graph cimport (
    FEATURES,
    GENERAL,
    PLAIN,
    as_kind,
    num_successors,
    present_ready,
    successor,
    with_setup,
)
from ijsp._native.kernels cimport (
    ijsp_after_wait,
    ijsp_calendar,
    ijsp_charge,
    ijsp_floor,
    ijsp_from_own,
    ijsp_shop,
    ijsp_to_own,
    pair_add,
    pair_exceeds,
    pair_first,
    pair_flip,
    pair_from,
    pair_max,
    pair_min,
    pair_of,
    pair_store,
    pair_subtract,
    pair_with_job,
)
from ijsp._native.memory cimport take


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef size_t lay_out(Slacks *slacks, const Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    slacks.start_float = <ijsp_pair *>take(&cursor, graph.num_nodes * sizeof(ijsp_pair))
    slacks.end_float = <ijsp_pair *>take(&cursor, graph.num_tasks * sizeof(ijsp_pair))
    slacks.of_task = <ijsp_pair *>take(&cursor, graph.num_tasks * sizeof(ijsp_pair))
    slacks.has_critical_arc = <char *>take(&cursor, graph.num_nodes)
    return cursor


# The floats of the jobs' completions.

cdef double completion_float(
    const ijsp_shop *shop, double weight, double lateness, double cost
) noexcept nogil:
    """For a job that ends `lateness` after its date, in a schedule with this cost."""
    cdef double until_due = max(-lateness, 0.0)
    if weight == 0 or (shop.counts_jobs and lateness > 0):
        return INFINITY
    if shop.is_min_max:
        return until_due + (cost - ijsp_charge(shop, 0, weight, lateness)) / weight
    return until_due


cdef void set_sink_floats(Slacks *slacks, const Graph *graph, double no_due_date) noexcept nogil:
    cdef const ijsp_shop *shop = graph.shop
    cdef ijsp_pair total = pair_of(0)
    cdef double cost[2]
    cdef double completion[2]
    cdef double floats[2]
    cdef double date, weight
    cdef int32_t job, bound
    for job in range(shop.num_jobs):
        total = pair_with_job(shop, total, job, present_ready(graph, graph.num_tasks + job))
    pair_store(cost, total)
    for job in range(shop.num_jobs):
        pair_store(completion, present_ready(graph, graph.num_tasks + job))
        for bound in range(2):
            # The lower bound of an end meets the upper bound of its due date, and vice versa.
            date = shop.due[2 * job + 1 - bound]
            weight = shop.weight[job] if date < no_due_date else 0
            floats[bound] = completion_float(shop, weight, completion[bound] - date, cost[bound])
        slacks.start_float[graph.num_tasks + job] = pair_from(floats[0], floats[1])


# Floats across downtime.

cdef inline double upper(ijsp_pair bounds) noexcept nogil:
    return pair_first(pair_flip(bounds))


cdef double latest_begin(
    const ijsp_calendar *calendar, double latest_end, double work
) noexcept nogil:
    """The latest time at which work can begin and still be done by `latest_end`."""
    if work == 0 or latest_end == INFINITY:
        return latest_end
    cdef double on_own_clock = ijsp_to_own(calendar, latest_end) - work
    # Machines close and open at whole ticks, so no pause lies within the fraction of a tick.
    cdef double whole = ijsp_floor(max(on_own_clock, 0.0))
    return ijsp_from_own(calendar, whole, 1) + (on_own_clock - whole)


cdef ijsp_pair begin_float(
    const ijsp_calendar *calendar, ijsp_pair begin, ijsp_pair work, ijsp_pair latest_end
) noexcept nogil:
    cdef ijsp_pair latest = pair_from(
        latest_begin(calendar, pair_first(latest_end), pair_first(work)),
        latest_begin(calendar, upper(latest_end), upper(work)),
    )
    return pair_max(pair_subtract(latest, begin), pair_of(0))


cdef double open_time(const ijsp_calendar *calendar, double begin, double span) noexcept nogil:
    if span == INFINITY:
        return span
    return ijsp_to_own(calendar, begin + span) - ijsp_to_own(calendar, begin)


cdef inline ijsp_pair as_slack(
    const Graph *graph, int32_t task, ijsp_pair end_float
) noexcept nogil:
    """How much longer a task may take: the time within its end's float that its machine is open."""
    cdef const ijsp_calendar *pauses = graph.nodes[task].mode.pauses
    if graph.kind != GENERAL or pauses == NULL:
        return end_float
    return pair_from(
        open_time(pauses, pair_first(graph.end[task]), pair_first(end_float)),
        open_time(pauses, upper(graph.end[task]), upper(end_float)),
    )


# The floats of a node's end, by its successors and by its machine.

cdef inline ijsp_pair wait_for_job(const Graph *graph, int32_t node) noexcept nogil:
    """How long the node's machine stands free before the node can start."""
    return pair_max(graph.lead[node], pair_of(0))


cdef inline ijsp_pair float_by_successors(
    const Graph *graph, const ijsp_pair *start_float, int32_t task
) noexcept nogil:
    cdef int32_t k, after = graph.nodes[task].job_after
    if graph.kind != GENERAL:
        return pair_subtract(start_float[after], pair_min(graph.lead[after], pair_of(0)))
    cdef ijsp_pair arrival = ijsp_after_wait(graph.nodes[task].mode, graph.end[task])
    cdef ijsp_pair idle, least = pair_of(INFINITY)
    for k in range(num_successors(graph, task)):
        after = successor(graph, task, k)
        # In this order, a critical arc gives exactly 0 even where doubles round. So does a sink.
        idle = pair_add(pair_subtract(graph.free[after], arrival), wait_for_job(graph, after))
        least = pair_min(least, pair_add(start_float[after], pair_max(idle, pair_of(0))))
    return least


cdef inline ijsp_pair float_by_machine(
    const Graph *graph, const ijsp_pair *start_float, int32_t node
) noexcept nogil:
    cdef int32_t after = graph.nodes[node].machine_after
    cdef ijsp_pair free_float = pair_add(start_float[after], wait_for_job(graph, after))
    if graph.kind != GENERAL or graph.nodes[after].mode.pauses == NULL:
        return free_float
    return begin_float(
        graph.nodes[after].mode.pauses,
        graph.end[node],
        with_setup(graph, pair_of(0), graph.nodes[node].mode, graph.nodes[after].mode),
        pair_add(graph.free[after], free_float),
    )


cdef inline bint has_zero(ijsp_pair bounds) noexcept nogil:
    """For numbers that are not negative."""
    return not pair_exceeds(pair_min(bounds, pair_flip(bounds)), pair_of(0))


cdef inline void pass_backwards(Slacks *slacks, Graph graph) noexcept nogil:
    cdef ijsp_pair *start_float = slacks.start_float
    cdef ijsp_pair *of_task = slacks.of_task
    cdef char *has_critical_arc = slacks.has_critical_arc
    cdef const ijsp_calendar *pauses
    cdef ijsp_pair end_float, by_machine
    cdef Py_ssize_t position
    cdef int32_t task
    for position in range(graph.num_tasks - 1, -1, -1):
        task = graph.order[position]
        by_machine = float_by_machine(&graph, start_float, task)
        end_float = pair_min(float_by_successors(&graph, start_float, task), by_machine)
        if graph.kind == GENERAL:
            slacks.end_float[task] = end_float
        of_task[task] = as_slack(&graph, task, end_float)
        pauses = graph.nodes[task].mode.pauses if graph.kind == GENERAL else NULL
        if pauses == NULL:
            start_float[task] = end_float
        else:
            start_float[task] = begin_float(
                pauses,
                pair_add(graph.free[task], wait_for_job(&graph, task)),
                graph.nodes[task].duration,
                pair_add(graph.end[task], end_float),
            )
        has_critical_arc[graph.nodes[task].machine_after] = has_zero(
            as_slack(&graph, task, by_machine)
        )


cdef void heed_work_in_progress(Slacks *slacks, const Graph *graph) noexcept nogil:
    """In the graph, a running task has a machine of its own, and its real machine opens when the
    task ends (see ijsp/_native/past.py). A finished task can no longer delay anything."""
    cdef const ijsp_shop *shop = graph.shop
    cdef ijsp_pair by_machine
    cdef int32_t machine, task
    for machine in range(shop.num_machines):
        if shop.openings[machine].running >= 0:
            task = shop.modes[shop.openings[machine].running].task
            by_machine = float_by_machine(graph, slacks.start_float, graph.first_opening + machine)
            slacks.of_task[task] = pair_min(slacks.of_task[task], as_slack(graph, task, by_machine))
    for task in range(graph.num_tasks):
        if shop.actuals[2 * task + 1] < INFINITY:
            slacks.of_task[task] = pair_of(INFINITY)


cdef void update(Slacks *slacks, const Graph *graph, double no_due_date) noexcept nogil:
    """A job whose date is `no_due_date` or later has none."""
    cdef int32_t closing
    memset(slacks.has_critical_arc, False, graph.num_nodes)
    set_sink_floats(slacks, graph, no_due_date)
    for closing in range(graph.first_closing, graph.num_nodes):
        slacks.start_float[closing] = pair_of(INFINITY)
    if graph.kind == PLAIN:
        pass_backwards(slacks, as_kind(graph, PLAIN))
    elif graph.kind == FEATURES:
        pass_backwards(slacks, as_kind(graph, FEATURES))
    else:
        pass_backwards(slacks, as_kind(graph, GENERAL))
    if graph.shop.actuals != NULL:
        heed_work_in_progress(slacks, graph)
