"""Swaps in one schedule: their sequences, and the exact costs of many at once.

A swap puts the task `second` before the task `first`, which it follows on their machine. In the
topological order, `first` goes right after `second`, and drags along the tasks between the two
that depend on it. If `second` depends on one of those, the swap would close a cycle.

Up to the position of `second`, only these few tasks change their times. After that position, the
swapped schedule has the same order as the present one. So several swaps form a group, and one pass
over the order times them all, each in a lane of its own. The pass keeps a *front* per lane: when
each job is ready for its next task, and when each machine is set up for its next task. A lane
follows the present schedule until the pass reaches its `second`, and then takes in its swap.

For those costs, the graph must have its heads, and its machines must run on the wall clock. A front
knows only jobs and machines, so the shop must have neither precedences nor crews.
"""

from libc.stdint cimport INT16_MAX, int16_t, int32_t, uintptr_t
from libc.string cimport memcpy, memset

from ijsp._native.graph cimport (
    FEATURES,
    GENERAL,
    PLAIN,
    Mode,
    Node,
    arrival_from,
    as_kind,
    end_time,
    free_behind,
    free_time,
    handover,
    link_behind,
    num_predecessors,
    num_successors,
    predecessor,
    present_ready,
    unlink,
)
from ijsp._native.kernels cimport (
    ijsp_shop,
    pair_first,
    pair_flip,
    pair_from,
    pair_max,
    pair_of,
    pair_store,
    pair_with_job,
)
from ijsp._native.memory cimport take


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef enum:
    LANES = 8  # the swaps of a group
    LARGEST_WHOLE_FLOAT = 1 << 24  # up to here, a float holds every whole number

# One bound of a time in a front. The paper's shop takes the narrowest type that is exact, so that
# the compiler can time several lanes in one vector instruction.
ctypedef fused bound_t:
    int16_t
    float
    double


cdef size_t lay_out(Swapper *swapper, const Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef size_t front_size = (graph.shop.num_jobs + graph.shop.num_machines) * sizeof(ijsp_pair)
    swapper.dragged = <int32_t *>take(&cursor, graph.num_tasks * sizeof(int32_t))
    swapper.is_dragged = <char *>take(&cursor, graph.num_nodes)
    swapper.old_ends = <ijsp_pair *>take(&cursor, graph.num_tasks * sizeof(ijsp_pair))
    swapper.durations = take(&cursor, graph.num_tasks * 2 * sizeof(float))
    swapper.front = take(&cursor, front_size)
    swapper.fronts = take(&cursor, LANES * front_size)
    return cursor


cdef void build(Swapper *swapper, const Graph *graph) noexcept nogil:
    memset(swapper.is_dragged, False, graph.num_nodes)


# Which swaps are possible.

cdef inline bint follows_dragged(
    const char *is_dragged, const Graph *graph, int32_t task
) noexcept nogil:
    cdef bint follows = is_dragged[graph.nodes[task].job_before]
    cdef int32_t k
    for k in range(1, num_predecessors(graph, task)):
        follows |= is_dragged[predecessor(graph, task, k)]
    return follows


cdef inline int32_t list_dragged(
    Swapper *swapper, const Graph *graph, int32_t first
) noexcept nogil:
    """Lists `first` and the tasks that it drags along. Returns their number, or 0 for a cycle."""
    cdef const Node *nodes = graph.nodes
    cdef int32_t second = nodes[first].machine_after
    cdef int32_t *dragged = swapper.dragged
    cdef char *is_dragged = swapper.is_dragged
    cdef int32_t i, position, task, count = 1
    cdef int32_t first_successor = nodes[nodes[first].job_after].position
    if num_successors(graph, first) > 1:
        first_successor = nodes[first].position + 1  # or later
    dragged[0], is_dragged[first] = first, True
    for position in range(first_successor, nodes[second].position):
        task = graph.order[position]
        is_dragged[task] = (
            follows_dragged(is_dragged, graph, task) | is_dragged[nodes[task].machine_before]
        )
        dragged[count] = task
        count += is_dragged[task]
    cdef bint has_cycle = follows_dragged(is_dragged, graph, second)
    for i in range(count):
        is_dragged[dragged[i]] = False
    return 0 if has_cycle else count


cdef bint makes_cycle(Swapper *swapper, const Graph *graph, int32_t first) noexcept nogil:
    """Whether a task and the next task on its machine cannot be swapped."""
    cdef const Node *nodes = graph.nodes
    cdef int32_t second = nodes[first].machine_after
    if nodes[first].job_after == second:
        return True
    # Without precedences, any other cycle leads from the successor of `first` in its job to the
    # predecessor of `second` in its job.
    if graph.arcs.count == 0:
        if nodes[nodes[first].job_after].position > nodes[nodes[second].job_before].position:
            return False
    return list_dragged(swapper, graph, first) == 0


cdef void store_swapped(
    Swapper *swapper, const Graph *graph, int32_t first, int32_t *sequence
) noexcept nogil:
    """Writes the sequence after a swap that makes no cycle, in its order of placing."""
    cdef int32_t count = list_dragged(swapper, graph, first)
    cdef int32_t position, task, num_passed = 0
    cdef int32_t end_of_changes = graph.nodes[graph.nodes[first].machine_after].position + 1
    for position in range(end_of_changes):
        task = graph.order[position]
        if num_passed < count and task == swapper.dragged[num_passed]:
            sequence[end_of_changes - count + num_passed] = graph.nodes[task].mode.gene
            num_passed += 1
        else:
            sequence[position - num_passed] = graph.nodes[task].mode.gene
    for position in range(end_of_changes, graph.num_tasks):
        sequence[position] = graph.nodes[graph.order[position]].mode.gene


cdef int32_t list_swaps(
    Swapper *swapper, const Graph *graph, const char *is_wanted, int32_t *swaps
) noexcept nogil:
    """Writes `first` and `second` for each `second` that is wanted, in the graph's order, unless
    their swap makes a cycle. Returns the number of these pairs. `swaps` has room for a pair
    per task. `is_wanted` says per task whether the machine arc into it is critical.
    """
    cdef int32_t i, position, first, num_wanted = 0, count = 0
    for position in range(graph.num_tasks):
        # To save a branch, each task is written to the list, which grows only if it is wanted.
        swaps[2 * num_wanted + 1] = graph.order[position]
        num_wanted += is_wanted[graph.order[position]]
    for i in range(num_wanted):
        first = graph.nodes[swaps[2 * i + 1]].machine_before
        swaps[2 * count], swaps[2 * count + 1] = first, swaps[2 * i + 1]
        count += not makes_cycle(swapper, graph, first)
    return count


# Fronts. In a group's fronts, the pairs of one lane lie LANES apart.

cdef inline ijsp_pair pair_at(const bound_t *front, size_t index) noexcept nogil:
    return pair_from(front[2 * index], front[2 * index + 1])


cdef inline void put_pair(bound_t *front, size_t index, ijsp_pair time) noexcept nogil:
    front[2 * index] = <bound_t>pair_first(time)
    front[2 * index + 1] = <bound_t>pair_first(pair_flip(time))


cdef inline ijsp_pair free_after(const Graph *graph, int32_t node) noexcept nogil:
    """When the node's machine is set up for its next task."""
    return free_behind(graph, node, graph.nodes[graph.nodes[node].machine_after].mode)


cdef inline void start_front(const Graph *graph, bound_t *front) noexcept nogil:
    cdef int32_t job, machine, num_jobs = graph.shop.num_jobs
    for job in range(num_jobs):
        put_pair(front, job, graph.end[graph.first_release + job])
    for machine in range(graph.shop.num_machines):
        put_pair(front, num_jobs + machine, free_after(graph, graph.first_opening + machine))


cdef inline void retime(const Graph *graph, int32_t task, bound_t *lane) noexcept nogil:
    """Times a task in the graph, and moves the lane's front past it."""
    cdef const Mode *mode = graph.nodes[task].mode
    cdef ijsp_pair free = free_behind(graph, graph.nodes[task].machine_before, mode)
    graph.end[task] = end_time(graph, task, mode, present_ready(graph, task), free)
    put_pair(lane, mode.job * <size_t>LANES, arrival_from(graph, task, mode))
    put_pair(lane, (graph.shop.num_jobs + mode.machine) * <size_t>LANES, free_after(graph, task))


cdef inline void take_in_swap(
    Swapper *swapper, const Graph *graph, int32_t first, int32_t second, bound_t *lane
) noexcept nogil:
    """Corrects a lane's front just after `second`. The graph is swapped, timed and restored."""
    cdef int32_t i, count = list_dragged(swapper, graph, first)
    cdef ijsp_pair old_end_of_second = graph.end[second]
    unlink(graph, first)
    link_behind(graph, second, first)
    retime(graph, second, lane)
    for i in range(count):
        swapper.old_ends[i] = graph.end[swapper.dragged[i]]
        retime(graph, swapper.dragged[i], lane)

    for i in range(count):
        graph.end[swapper.dragged[i]] = swapper.old_ends[i]
    graph.end[second] = old_end_of_second
    unlink(graph, second)
    link_behind(graph, first, second)


cdef inline void fill_lanes(bound_t *lanes, const bound_t *bounds) noexcept nogil:
    cdef bound_t copy[2]  # which the compiler knows that no store changes
    cdef Py_ssize_t lane
    memcpy(copy, bounds, sizeof(copy))
    for lane in range(LANES):
        memcpy(lanes + 2 * lane, copy, sizeof(copy))


cdef inline void time_plain_task(
    const bound_t *duration, bound_t *ready, bound_t *free
) noexcept nogil:
    """ready = free = max(ready, free) + duration, in all lanes."""
    cdef bound_t ends[2 * LANES]
    cdef Py_ssize_t i
    fill_lanes(ends, duration)
    for i in range(2 * LANES):
        ends[i] += max(ready[i], free[i])
    for i in range(2 * LANES):
        ready[i] = ends[i]
    for i in range(2 * LANES):
        free[i] = ends[i]


cdef inline void time_task(
    const Graph *graph, int32_t task, bound_t *ready, bound_t *free
) noexcept nogil:
    """The same with set-ups, waits and downtime."""
    cdef const Mode *mode = graph.nodes[task].mode
    cdef const Mode *next_mode = graph.nodes[graph.nodes[task].machine_after].mode
    cdef ijsp_pair end
    cdef Py_ssize_t lane
    for lane in range(LANES):
        end = end_time(graph, task, mode, pair_at(ready, lane), pair_at(free, lane))
        put_pair(ready, lane, handover(graph, mode, end, mode))
        put_pair(free, lane, free_time(graph, mode, end, next_mode))


cdef inline void time_lanes(
    const Graph *graph, const bound_t *durations, bound_t *fronts, Py_ssize_t first, Py_ssize_t last
) noexcept nogil:
    """Times the tasks at the positions from `first` up to `last`, in all lanes."""
    cdef size_t width = 2 * LANES
    cdef const int32_t *job = graph.shop.job
    cdef bound_t *of_machines = fronts + graph.shop.num_jobs * width
    cdef bound_t *ready
    cdef bound_t *free
    cdef Py_ssize_t position
    cdef int32_t task
    for position in range(first, last):
        task = graph.order[position]
        ready, free = fronts + job[task] * width, of_machines + graph.nodes[task].machine * width
        if graph.kind == PLAIN:
            time_plain_task(durations + 2 * task, ready, free)
        else:
            time_task(graph, task, ready, free)


cdef inline void charge_lanes(
    const ijsp_shop *shop, const bound_t *fronts, int32_t count, double *costs
) noexcept nogil:
    """In the end, the front of a job is its completion."""
    cdef ijsp_pair total
    cdef Py_ssize_t job, lane
    for lane in range(count):
        total = pair_of(0)
        for job in range(shop.num_jobs):
            total = pair_with_job(shop, total, job, pair_at(fronts, job * LANES + lane))
        pair_store(costs + 2 * lane, total)


cdef inline void time_groups(
    Swapper *swapper, Graph graph, bound_t *front, const int32_t *swaps, int32_t count,
    double *costs,
) noexcept nogil:
    """A group starts from the front of the present schedule at which the last group left it."""
    cdef bound_t *fronts = <bound_t *>swapper.fronts
    cdef bound_t *durations = <bound_t *>swapper.durations
    # The compiler keeps a local copy's fields in registers, since no store can change them.
    cdef ijsp_shop shop = graph.shop[0]
    cdef Py_ssize_t i, front_size = shop.num_jobs + shop.num_machines
    cdef int32_t lane, size, first, second, reached, position = 0
    graph.shop = &shop
    if graph.kind == PLAIN:
        for i in range(2 * shop.num_tasks):
            durations[i] = <bound_t>shop.duration[i]
    start_front(&graph, front)
    while count > 0:
        size = min(count, <int32_t>LANES)
        for i in range(front_size):
            fill_lanes(fronts + 2 * LANES * i, front + 2 * i)
        for lane in range(size):
            first, second = swaps[2 * lane], swaps[2 * lane + 1]
            reached = graph.nodes[second].position + 1
            time_lanes(&graph, durations, fronts, position, reached)
            position = reached
            if lane == LANES - 1:  # the last that still follows the present schedule
                for i in range(front_size):
                    memcpy(front + 2 * i, fronts + 2 * (LANES * i + lane), 2 * sizeof(bound_t))
            take_in_swap(swapper, &graph, first, second, fronts + 2 * lane)
        time_lanes(&graph, durations, fronts, position, graph.num_tasks)
        charge_lanes(&shop, fronts, size, costs)
        swaps, costs, count = swaps + 2 * size, costs + 2 * size, count - size


cdef double latest_after_swap(const Graph *graph) noexcept nogil:
    """In the paper's shop, no time after a swap exceeds twice the upper makespan.

    A new path joins parts of two old paths, at the two swapped tasks.
    """
    cdef ijsp_pair makespan = pair_of(0)
    cdef int32_t job
    for job in range(graph.shop.num_jobs):
        makespan = pair_max(makespan, present_ready(graph, graph.num_tasks + job))
    return 2 * pair_first(pair_flip(makespan))


cdef void find_costs(
    Swapper *swapper, Graph *graph, const int32_t *swaps, int32_t count, double *costs
) noexcept nogil:
    """Writes a pair per swap, in units of cost. The swaps are as `list_swaps` writes them. The
    graph ends as it began."""
    cdef void *front = swapper.front
    if graph.kind == GENERAL:
        time_groups(swapper, as_kind(graph, GENERAL), <double *>front, swaps, count, costs)
    elif graph.kind == FEATURES or latest_after_swap(graph) > LARGEST_WHOLE_FLOAT:
        time_groups(swapper, as_kind(graph, FEATURES), <double *>front, swaps, count, costs)
    elif latest_after_swap(graph) > INT16_MAX:
        time_groups(swapper, as_kind(graph, PLAIN), <float *>front, swaps, count, costs)
    else:
        time_groups(swapper, as_kind(graph, PLAIN), <int16_t *>front, swaps, count, costs)
