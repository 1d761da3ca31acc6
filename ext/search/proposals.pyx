"""The random moves that the annealing tries.

A batch is a longest run of tasks of one family on a machine; without set-ups, each task is one. A
family that is split in two costs a set-up which no swap of neighbours takes back. So the runs that
move are not only single tasks and short runs, but also parts of a batch and whole batches, and they
often go between two batches. In a shop with crews, a task may also overtake another of its crew.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t, uintptr_t

from ijsp._native.crews cimport share_crew
from ijsp._native.graph cimport Mode, first_mode, num_modes
from ijsp._native.memory cimport take
from ijsp._native.rng cimport below, next_bits


cdef extern from "inlining.h":  # makes the compiler inline every `inline` function
    pass


cdef enum Shape:  # of a run; each is drawn equally often
    SINGLE_TASK
    SHORT_RUN
    PART_OF_BATCH
    WHOLE_BATCHES


cdef enum:
    LONGEST_SHORT_RUN = 8  # in tasks
    MOST_BATCHES = 32  # in one run
    DESTINATIONS_COMPARED = 12  # by an or-opt move
    OVERTAKING_REACH = 8  # in positions of the order, per member of any crew


cdef enum:  # chances, in sixteenths
    OR_OPT = 8  # of an or-opt move, if each batch is a single task; less with longer batches
    STAY = 4  # that a run keeps its machine; else it draws one of its first task's machines
    ANYWHERE = 8  # that its destination is drawn evenly, and not near the run
    TRADE = 4  # that it trades places with a run of the same shape
    BETWEEN_BATCHES = 8  # that it goes between two batches, which whole batches always do
    WHOLE_JOBS = 2  # that its whole jobs move
    HALF = 8


ctypedef struct Span:  # of a queue: the tasks between two cuts
    int32_t start, stop


cdef size_t lay_out(Queues *queues, const Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef size_t machines = graph.shop.num_machines, room = graph.shop.num_modes + 2 * machines
    queues.of_machine = <Queue *>take(&cursor, machines * sizeof(Queue))
    queues.cut_before = <int32_t *>take(&cursor, graph.num_tasks * sizeof(int32_t))
    queues.batch = <int32_t *>take(&cursor, graph.num_tasks * sizeof(int32_t))
    queues.node_room = <int32_t *>take(&cursor, room * sizeof(int32_t))
    queues.changeover_room = <Changeover *>take(&cursor, room * sizeof(Changeover))
    return cursor


cdef void list_queue(Queues *queues, const Window *window, int32_t machine) noexcept nogil:
    """Reads one machine's queue from the graph's links."""
    cdef const Graph *graph = window.graph
    cdef size_t offset = graph.shop.first_slot[machine] + 2 * machine
    cdef int32_t *nodes = queues.node_room + offset
    cdef Changeover *changeovers = queues.changeover_room + offset
    cdef int32_t count = 0, batches = 0, node = graph.nodes[window.before[machine]].machine_after
    cdef int32_t row = graph.nodes[window.before[machine]].mode.row, column = -1
    cdef const Mode *mode
    nodes[0] = window.before[machine]
    while node != window.after[machine]:
        mode = graph.nodes[node].mode
        changeovers[batches] = Changeover(count, row, mode.column)
        # Tasks of one family share their row and their column.
        batches += (mode.row != row) | (mode.column != column) | (not graph.has_setups)
        row, column = mode.row, mode.column
        queues.cut_before[node], queues.batch[node] = count, batches - 1
        count += 1
        nodes[count], node = node, graph.nodes[node].machine_after
    nodes[count + 1] = node
    changeovers[batches] = Changeover(count, row, graph.nodes[node].mode.column)
    queues.of_machine[machine] = Queue(nodes, count, changeovers, batches)


cdef inline bint chance(uint64_t *dice, int sixteenths) noexcept nogil:
    """Uses up four random bits."""
    dice[0] >>= 4
    return <int>(dice[0] & 15) < sixteenths


cdef inline int32_t mostly_small(uint64_t *random, int32_t most) noexcept nogil:
    """1 + floor(most * u³), for u uniform from 0 to 1."""
    cdef uint64_t u = next_bits(random) >> 48
    return 1 + <int32_t>((((u * u * u) >> 16) * <uint64_t>most) >> 32)


cdef inline Span draw_run(
    const Queues *queues, const Queue *queue, int32_t cut, Shape shape, uint64_t *random
) noexcept nogil:
    """A run of this shape that holds the task after the cut."""
    cdef int32_t count, batch = queues.batch[queue.nodes[cut + 1]]
    if shape == SINGLE_TASK:
        return Span(cut, cut + 1)
    if shape == SHORT_RUN:
        return Span(cut, min(cut + mostly_small(random, LONGEST_SHORT_RUN), queue.num_tasks))
    if shape == WHOLE_BATCHES:
        count = mostly_small(random, min(queue.num_batches - batch, <int32_t>MOST_BATCHES))
        return Span(queue.changeovers[batch].cut, queue.changeovers[batch + count].cut)
    if next_bits(random) & 1:
        return Span(queue.changeovers[batch].cut, cut + 1)
    return Span(cut, queue.changeovers[batch + 1].cut)


cdef inline int32_t draw_nearby_cut(
    const Queue *queue, Span span, const Queue *target, uint64_t *random
) noexcept nogil:
    """A cut of the target queue, mostly near the run. On another machine, near by proportion."""
    cdef int32_t distance = mostly_small(random, target.num_tasks)
    if target != queue:
        span.start = <int32_t>(<int64_t>span.start * target.num_tasks // queue.num_tasks)
        span.stop = span.start - 1
    if next_bits(random) & 1:
        return min(span.stop + distance, target.num_tasks)
    return max(span.start - distance, 0)


cdef inline Run run_of(const Queues *queues, int32_t machine, Span span) noexcept nogil:
    cdef const int32_t *nodes = queues.of_machine[machine].nodes
    return Run(machine, nodes[span.start], nodes[span.stop + 1])


cdef inline double setup_between(
    const Graph *graph, Changeover earlier, Changeover later
) noexcept nogil:
    """The upper bound, from the node before one changeover to the node after another."""
    return graph.setups[2 * (earlier.row + later.column) + 1]


cdef inline bint propose_or_opt(
    const Queues *queues, const Graph *graph, int32_t task, uint64_t *random, Exchange *exchange
) noexcept nogil:
    """Moves whole batches along their machine, from the task's batch on.

    With many families, nearly all random moves add long set-ups. So the destination is the best of
    a few for the set-up before the run, and the run ends where the other two new set-ups are least.
    """
    cdef int32_t machine = graph.nodes[task].machine, first = queues.batch[task]
    cdef const Queue *queue = queues.of_machine + machine
    cdef const Changeover *changeovers = queue.changeovers
    cdef int32_t reach = (
        queue.num_batches if next_bits(random) & 1 else <int32_t>DESTINATIONS_COMPARED
    )
    cdef int32_t lowest = max(first - reach, 0), highest = min(first + reach, queue.num_batches)
    cdef int32_t _, i, destination = -1, stop = first + 1
    cdef double added, least = INFINITY
    for _ in range(min(highest - lowest, <int32_t>DESTINATIONS_COMPARED)):
        i = lowest + below(random, highest + 1 - lowest)
        added = setup_between(graph, changeovers[i], changeovers[first])
        added -= setup_between(graph, changeovers[i], changeovers[i])
        if added < least and i != first and i != first + 1:
            destination, least = i, added
    if destination < 0:
        return False

    highest = destination - 1 if destination > first else queue.num_batches
    least = INFINITY
    for i in range(first + 1, min(highest, first + 1 + below(random, MOST_BATCHES)) + 1):
        added = setup_between(graph, changeovers[i], changeovers[destination])
        added += setup_between(graph, changeovers[first], changeovers[i])
        added -= setup_between(graph, changeovers[i], changeovers[i])
        if added < least:
            stop, least = i, added
    exchange.first = run_of(queues, machine, Span(changeovers[first].cut, changeovers[stop].cut))
    exchange.second = run_of(
        queues, machine, Span(changeovers[destination].cut, changeovers[destination].cut)
    )
    return True


cdef inline bint keep_apart(Span span, Span *other) noexcept nogil:
    """For two runs of one queue: false if they overlap, or if their exchange changes nothing."""
    if other.start < span.stop and span.start < other.stop:
        return False
    # Two runs that touch trade places when one moves past the other.
    if other.start == span.stop:
        other.start = other.stop
    elif other.stop == span.start:
        other.stop = other.start
    return other.stop < span.start or other.start > span.stop


cdef bint propose(
    const Queues *queues, const Window *window, bint keeps_machines, uint64_t *random,
    Exchange *exchange,
) noexcept nogil:
    """Draws an exchange; false if the draw is of no use."""
    cdef const Graph *graph = window.graph
    cdef uint64_t dice = next_bits(random)
    cdef Shape shape = <Shape>(dice & 3)
    cdef int32_t task = graph.order[window.first + below(random, window.last - window.first)]
    cdef int32_t machine = graph.nodes[task].machine, target_machine = machine, cut, batch
    cdef const Queue *queue = queues.of_machine + machine
    exchange.moves_whole_jobs = False
    # The nearer the batches are to single tasks, the more an or-opt move is needed.
    if graph.has_setups and chance(&dice, 1 + <int>OR_OPT * queue.num_batches // queue.num_tasks):
        return propose_or_opt(queues, graph, task, random, exchange)

    cdef Span span = draw_run(queues, queue, queues.cut_before[task], shape, random), other
    if not keeps_machines and not chance(&dice, STAY):
        target_machine = first_mode(graph, task)[below(random, num_modes(graph, task))].machine
    cdef const Queue *target = queues.of_machine + target_machine
    if chance(&dice, ANYWHERE):
        cut = below(random, target.num_tasks + 1)
    else:
        cut = draw_nearby_cut(queue, span, target, random)

    if cut < target.num_tasks and chance(&dice, TRADE):
        other = draw_run(queues, target, cut, shape, random)
    else:
        if cut < target.num_tasks and (shape == WHOLE_BATCHES or chance(&dice, BETWEEN_BATCHES)):
            batch = queues.batch[target.nodes[cut + 1]]
            cut = target.changeovers[batch + chance(&dice, HALF)].cut
        other = Span(cut, cut)
        if graph.num_tasks > graph.shop.num_jobs:
            exchange.moves_whole_jobs = chance(&dice, WHOLE_JOBS)
    if target == queue and not keep_apart(span, &other):
        return False
    exchange.first = run_of(queues, machine, span)
    exchange.second = run_of(queues, target_machine, other)
    return True


cdef bint propose_overtaking(
    const Window *window, uint64_t *random, Overtaking *overtaking
) noexcept nogil:
    """Draws two tasks of one crew, mostly near each other; false if the draw is of no use."""
    cdef const Graph *graph = window.graph
    cdef int32_t length = window.last - window.first
    cdef int32_t position = window.first + below(random, length)
    cdef int32_t earlier = graph.order[position], later, way = below(random, 3)
    cdef const Mode *mode = graph.nodes[earlier].mode
    if mode.crew_size == 0:
        return False
    position += mostly_small(random, min(length, OVERTAKING_REACH * graph.shop.num_members))
    for position in range(position, window.last):
        later = graph.order[position]
        if share_crew(mode, graph.nodes[later].mode):
            overtaking[0] = Overtaking(earlier, later, way != 0, way != 1)
            return graph.nodes[later].mode.job != mode.job
    return False
