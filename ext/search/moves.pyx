"""Moving runs of tasks, while the order of all tasks stays topological.

Think of the order as slots: the task at position p has the odd slot 2p + 1, and the even slots
between the tasks are empty. A moved task takes the slot nearest to its own in which it is between
its new neighbours on the machine. If that puts the task behind a successor, the successor is
dragged into the same slot, and so on; likewise backwards. The new order is by slot, and within a
slot by the old position. Slots never fall along an arc, so no move can close a cycle.

There are two ways to drag:

- `add` drags along the jobs alone. A dragged task overtakes others on its own machine. The
  annealing adds one or more moves, calls `arrange`, times the new order, and then calls `commit`
  or `undo`.
- `make_keeping_orders` also drags along the machines, so that no other machine's order changes.
  The tabu search needs that for its estimates to hold.
"""

from libc.stdint cimport int32_t, uintptr_t

from ijsp._native.graph cimport (
    AFTER_ALL,
    assign,
    link,
    mode_on,
    num_predecessors,
    num_successors,
    predecessor,
    successor,
)
from ijsp._native.memory cimport take


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef enum:
    STAYS = -2  # in `Rearrangement.slot`: the node has the slot of its position


cdef size_t lay_out(Rearrangement *change, const Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef size_t per_task = graph.num_tasks * sizeof(int32_t)
    change.order = <int32_t *>take(&cursor, per_task)
    change.slot = <int32_t *>take(&cursor, graph.num_nodes * sizeof(int32_t))
    change.moved = <int32_t *>take(&cursor, per_task)
    change.old_modes = <const Mode **>take(&cursor, graph.num_tasks * sizeof(Mode *))
    change.scratch = <int32_t *>take(&cursor, 2 * per_task + 2 * sizeof(int32_t))
    return cursor


cdef void build(Rearrangement *change, const Graph *graph) noexcept nogil:
    cdef int32_t node
    for node in range(graph.num_nodes):
        change.slot[node] = STAYS
    change.num_moved = 0


cdef inline int32_t slot_of(
    const Rearrangement *change, const Graph *graph, int32_t node
) noexcept nogil:
    if change.slot[node] == STAYS:
        return 2 * graph.nodes[node].position + 1
    return change.slot[node]


cdef inline void put(
    Rearrangement *change, const Graph *graph, int32_t task, int32_t slot
) noexcept nogil:
    if change.slot[task] == STAYS:
        change.moved[change.num_moved] = task
        change.old_modes[change.num_moved] = graph.nodes[task].mode
        change.num_moved += 1
    change.slot[task] = slot


cdef inline void drag(
    Rearrangement *change, const Graph *graph, int32_t task, int32_t slot, bint along_machines
) noexcept nogil:
    """Puts a task into a slot, with all that would otherwise be on the wrong side of it."""
    cdef bint goes_later = slot > slot_of(change, graph, task)
    cdef int32_t *stack = change.scratch
    cdef int32_t k, count, neighbour, size = 1
    put(change, graph, task, slot)
    stack[0] = task
    while size:
        size -= 1
        task = stack[size]
        count = num_successors(graph, task) if goes_later else num_predecessors(graph, task)
        for k in range(count + along_machines):
            if goes_later:
                neighbour = (
                    successor(graph, task, k) if k < count else graph.nodes[task].machine_after
                )
                if slot_of(change, graph, neighbour) >= slot:
                    continue
            else:
                neighbour = (
                    predecessor(graph, task, k) if k < count else graph.nodes[task].machine_before
                )
                if slot_of(change, graph, neighbour) <= slot:
                    continue
            put(change, graph, neighbour, slot)
            stack[size] = neighbour
            size += 1


cdef inline void give_slots(
    Rearrangement *change, Graph *graph, Move move, bint along_machines
) noexcept nogil:
    cdef int32_t earliest = 2 * graph.nodes[move.before].position + 2
    cdef int32_t latest = 2 * graph.nodes[move.after].position
    cdef int32_t slot, task = move.first
    while True:
        slot = min(max(2 * graph.nodes[task].position + 1, earliest), latest)
        drag(change, graph, task, slot, along_machines)
        if graph.nodes[task].machine != move.machine:
            assign(graph, task, mode_on(graph, task, move.machine))
        if task == move.last:
            return
        task = graph.nodes[task].machine_after


cdef void add(Rearrangement *change, Graph *graph, Move move) noexcept nogil:
    """Gives the run its slots and its new modes. The graph's order and links stay as they are."""
    give_slots(change, graph, move, False)


cdef void add_before(
    Rearrangement *change, Graph *graph, int32_t task, int32_t other
) noexcept nogil:
    """As `add`, for a task that goes just before another in the order, and keeps its machine."""
    drag(change, graph, task, 2 * graph.nodes[other].position, False)


cdef void add_after(
    Rearrangement *change, Graph *graph, int32_t task, int32_t other
) noexcept nogil:
    drag(change, graph, task, 2 * graph.nodes[other].position + 2, False)


cdef void arrange(Rearrangement *change, const Graph *graph) noexcept nogil:
    """Sets `first`, `last` and `order` from the slots."""
    cdef const int32_t *slot = change.slot
    cdef int32_t *moved = change.scratch
    cdef int32_t i, k, task, position, first = AFTER_ALL, last = 0, count = change.num_moved
    for i in range(count):
        task = change.moved[i]
        position = graph.nodes[task].position
        first = min(first, position, slot[task] // 2)
        last = max(last, position + 1, slot[task] // 2)
    change.first, change.last = first, last

    # The moved tasks by old position, and the positions of the others. To save a branch, each task
    # is written to both lists, and only the right list grows.
    cdef int32_t *staying = moved + count + 1
    cdef int32_t num_staying = 0
    i = 0
    for position in range(first, last):
        moved[i], staying[num_staying] = graph.order[position], position
        i += slot[graph.order[position]] != STAYS
        num_staying = position + 1 - first - i
    # An insertion sort by slot, which is stable. Most moved tasks share a slot.
    for i in range(1, count):
        task, k = moved[i], i
        while k > 0 and slot[moved[k - 1]] > slot[task]:
            moved[k] = moved[k - 1]
            k -= 1
        moved[k] = task

    cdef int32_t *target = change.order + first
    k = 0
    for i in range(count):
        while k < num_staying and 2 * staying[k] + 1 < slot[moved[i]]:
            target[i + k] = graph.order[staying[k]]
            k += 1
        target[i + k] = moved[i]
    for k in range(k, num_staying):
        target[count + k] = graph.order[staying[k]]


cdef inline void forget_slots(Rearrangement *change) noexcept nogil:
    cdef int32_t i
    for i in range(change.num_moved):
        change.slot[change.moved[i]] = STAYS
    change.num_moved = 0


cdef void commit(Rearrangement *change, Graph *graph) noexcept nogil:
    """Gives the graph the new order. After `add`, the caller has to link the machines again."""
    cdef int32_t position
    for position in range(change.first, change.last):
        graph.order[position] = change.order[position]
        graph.nodes[change.order[position]].position = position
    forget_slots(change)


cdef void undo(Rearrangement *change, Graph *graph) noexcept nogil:
    cdef int32_t i
    for i in range(change.num_moved):
        assign(graph, change.moved[i], change.old_modes[i])
    forget_slots(change)


cdef void make_keeping_orders(Rearrangement *change, Graph *graph, Move move) noexcept nogil:
    """Makes a move that changes no other order on any machine. It must not close a cycle."""
    link(graph, graph.nodes[move.first].machine_before, graph.nodes[move.last].machine_after)
    link(graph, move.before, move.first)
    link(graph, move.last, move.after)
    give_slots(change, graph, move, True)
    arrange(change, graph)
    commit(change, graph)


cdef void overtake_keeping_orders(
    Rearrangement *change, Graph *graph, int32_t task, int32_t other
) noexcept nogil:
    """Puts a task before an earlier one in the order, and so in their crew, but on no machine."""
    drag(change, graph, task, 2 * graph.nodes[other].position, True)
    arrange(change, graph)
    commit(change, graph)
