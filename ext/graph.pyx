"""Machine orders as a graph: moving one task, and timing again only what may have changed."""

from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memcpy

from ijsp._native.kernels cimport (
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_load,
    pair_max,
    pair_of,
    pair_store,
    pair_tardiness,
)
from ijsp._native.memory cimport take

cdef enum:
    MARK = 1  # the second entry of a node in `position`; 0 between calls


cdef void lay_out(Graph *graph, const ijsp_shop *shop, uintptr_t *cursor) noexcept nogil:
    cdef size_t tasks = shop.num_tasks, nodes = 2 * (tasks + shop.num_jobs + 1)
    graph.shop = shop
    graph.nowhere = <int32_t>nodes - 2
    graph.order = <int32_t *>take(cursor, tasks * sizeof(int32_t))
    graph.before = <int32_t *>take(cursor, nodes * sizeof(int32_t))
    graph.after = <int32_t *>take(cursor, nodes * sizeof(int32_t))
    graph.position = <int32_t *>take(cursor, nodes * sizeof(int32_t))
    graph.duration = <double *>take(cursor, 2 * tasks * sizeof(double))
    graph.end = <double *>take(cursor, nodes * sizeof(double))
    graph.spare = <int32_t *>take(cursor, (2 * tasks + 1) * sizeof(int32_t))


cdef void initialise(Graph *graph) noexcept nogil:
    """Fills in what no move changes."""
    cdef const ijsp_shop *shop = graph.shop
    cdef int32_t job, node, previous
    for job in range(shop.num_jobs):
        previous = 2 * (shop.num_tasks + job)
        pair_store(graph.end + previous, pair_of(<double>shop.release[job]))
        for node in range(2 * shop.first_task[job], 2 * shop.first_task[job + 1], 2):
            graph.before[node + JOB] = previous
            graph.after[previous + JOB] = node
            previous = node
        graph.after[previous + JOB] = graph.nowhere
    pair_store(graph.end + graph.nowhere, pair_of(0))
    for node in range(2 * shop.num_tasks):
        graph.duration[node] = <double>shop.duration[node]
    for node in range(graph.nowhere + 2):
        graph.position[node] = 0


cdef void load(Graph *graph, const int32_t *sequence) noexcept nogil:
    """Takes the machine orders of a valid sequence."""
    cdef const ijsp_shop *shop = graph.shop
    cdef int32_t *next_task = graph.spare
    cdef int32_t *last = graph.spare + shop.num_jobs
    cdef int32_t i, node, machine
    memcpy(next_task, shop.first_task, shop.num_jobs * sizeof(int32_t))
    for machine in range(shop.num_machines):
        last[machine] = graph.nowhere
    for i in range(shop.num_tasks):
        node = 2 * next_task[sequence[i]]
        next_task[sequence[i]] += 1
        machine = shop.machine[node >> 1]
        graph.order[i] = node
        graph.position[node] = i
        graph.before[node + MACHINE] = last[machine]
        graph.after[last[machine] + MACHINE] = node
        graph.after[node + MACHINE] = graph.nowhere
        last[machine] = node
    graph.timed = 0


cdef void store(const Graph *graph, int32_t *sequence) noexcept nogil:
    cdef const int32_t *job = graph.shop.job
    cdef const int32_t *order = graph.order
    cdef Py_ssize_t i, count = graph.shop.num_tasks
    for i in range(count):
        sequence[i] = job[order[i] >> 1]


cdef void evaluate(Graph *graph, double *cost) noexcept nogil:
    """Times the nodes that need it, and writes the pair `cost`."""
    cdef const ijsp_shop *shop = graph.shop
    cdef const int32_t *order = graph.order
    cdef const int32_t *before = graph.before
    cdef const double *duration = graph.duration
    cdef double *end = graph.end
    cdef ijsp_pair start, total = pair_of(0)
    cdef Py_ssize_t i, node, count = shop.num_tasks
    for i in range(graph.timed, count):
        node = order[i]
        start = pair_load(end + before[node + JOB])
        start = pair_max(start, pair_load(end + before[node + MACHINE]))
        pair_store(end + node, pair_add(start, pair_load(duration + node)))
    graph.timed = count
    for i in range(shop.num_jobs):
        node = 2 * shop.first_task[i + 1] - 2
        total = pair_add(total, pair_tardiness(shop, i, pair_load(end + node)))
    pair_store(cost, total)


cdef Py_ssize_t critical_links(
    const Graph *graph, Py_ssize_t job, int bound, int32_t *found
) noexcept nogil:
    """Lists the nodes that their machine holds up, on the longest path to a job's end."""
    cdef const int32_t *before = graph.before
    cdef const double *end = graph.end + bound
    cdef int32_t in_job, on_machine, node = 2 * graph.shop.first_task[job + 1] - 2
    cdef int32_t past_the_tasks = 2 * graph.shop.num_tasks
    cdef Py_ssize_t count = 0
    cdef bint held_up
    while node < past_the_tasks:
        in_job, on_machine = before[node + JOB], before[node + MACHINE]
        held_up = end[on_machine] > end[in_job]
        found[count] = node
        count += held_up
        node = in_job ^ ((in_job ^ on_machine) & -held_up)
    return count


cdef inline void relink(
    Graph *graph, int32_t node, int32_t previous, int32_t following
) noexcept nogil:
    """Takes a node out of its machine's order and puts it between two others."""
    graph.after[graph.before[node + MACHINE] + MACHINE] = graph.after[node + MACHINE]
    graph.before[graph.after[node + MACHINE] + MACHINE] = graph.before[node + MACHINE]
    graph.before[node + MACHINE] = previous
    graph.after[node + MACHINE] = following
    graph.after[previous + MACHINE] = node
    graph.before[following + MACHINE] = node


cdef bint jump(Graph *graph, int32_t node, int32_t target, Move *move) noexcept nogil:
    """Moves a node just past `target` on their machine; false if that would close a cycle.

    Whatever must stay ahead of the node in its direction of travel moves along in `order`.
    """
    cdef Py_ssize_t origin = graph.position[node], goal = graph.position[target]
    cdef Py_ssize_t step = 1 if goal > origin else -1, count = (goal - origin) * step + 1
    cdef const int32_t *ahead = graph.after if step > 0 else graph.before
    cdef const int32_t *behind = graph.before if step > 0 else graph.after
    cdef int32_t *mark = graph.position + MARK
    cdef int32_t *order = graph.order + origin
    cdef int32_t *carried = graph.spare + count
    cdef Py_ssize_t i, left = 0, num_carried = 1
    cdef int32_t other, follows

    move.node = node
    move.old_predecessor = graph.before[node + MACHINE]
    move.old_successor = graph.after[node + MACHINE]
    move.first = min(origin, goal)
    move.count = count
    memcpy(graph.spare, graph.order + move.first, count * sizeof(int32_t))
    if step > 0:
        relink(graph, node, target, ahead[target + MACHINE])
    else:
        relink(graph, node, ahead[target + MACHINE], target)

    carried[0] = node
    mark[node] = 1
    for i in range(1, count):
        other = order[i * step]
        follows = mark[other] = mark[behind[other + JOB]] | mark[behind[other + MACHINE]]
        order[left * step] = carried[num_carried] = other
        left += 1 - follows
        num_carried += follows
    follows = mark[target]
    for i in range(num_carried):
        order[(left + i) * step] = carried[i]
        mark[carried[i]] = 0
    if follows:
        take_back(graph, move)
        return False
    graph.timed = min(graph.timed, move.first)
    return True


cdef inline void take_back(Graph *graph, const Move *move) noexcept nogil:
    relink(graph, move.node, move.old_predecessor, move.old_successor)
    memcpy(graph.order + move.first, graph.spare, move.count * sizeof(int32_t))


cdef void undo(Graph *graph, const Move *move) noexcept nogil:
    """Takes back an evaluated move. The next evaluation repairs the times on its way."""
    take_back(graph, move)
    graph.timed = move.first


cdef void commit(Graph *graph, const Move *move) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(move.first, move.first + move.count):
        graph.position[graph.order[i]] = <int32_t>i
