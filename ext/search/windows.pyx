"""A window of a schedule: a stretch of the topological order that is improved on its own.

All before the window is fixed. All after it is summed up in prices: a job, a machine or a member of
a crew that goes on is due when it would begin to hold up its next node, and each tick beyond that
costs the price of that node. A job that ends in the window has its true date and weight. So a move
takes time in the size of the window and not of the shop, and the cost of a window that holds the
whole shop is exact.
"""

from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memset

cimport ijsp._native.graph as graphs
from ijsp._native.graph cimport (
    Mode,
    arc_lead,
    delay_machine,
    first_mode,
    free_behind,
    in_wall_time,
    is_task,
    link,
    machine_lead,
    num_modes,
    num_successors,
    present_free,
    present_ready,
    successor,
)
from ijsp._native.kernels cimport pair_add, pair_max, pair_multiply, pair_of, pair_subtract
from ijsp._native.memory cimport take

# An exit to a task costs at least this many typical weights, since a long delay reaches some job.
cdef double LEAST_PRICE = 0.1
# Its surcharge is this many times the sum of its price and half a typical weight.
cdef double SURCHARGE = 10


cdef size_t lay_out(Window *window, Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef size_t machines = graph.shop.num_machines
    cdef size_t job_exits = 1 + graph.shop.num_jobs + graph.arcs.count
    window.graph = graph
    window.machines = <int32_t *>take(&cursor, machines * sizeof(int32_t))
    window.before = <int32_t *>take(&cursor, machines * sizeof(int32_t))
    window.after = <int32_t *>take(&cursor, machines * sizeof(int32_t))
    window.job_exits = <Exit *>take(&cursor, job_exits * sizeof(Exit))
    window.first_exit = <int32_t *>take(&cursor, graph.num_tasks * sizeof(int32_t))
    window.machine_exits = <Exit *>take(&cursor, machines * sizeof(Exit))
    window.member_exits = <Exit *>take(&cursor, graph.shop.num_members * sizeof(Exit))
    window.is_listed = <char *>take(&cursor, machines)
    return cursor


cdef void rewind(Window *window) noexcept nogil:
    """Makes the window begin with the schedule."""
    cdef int32_t machine
    window.first = window.last = 0
    for machine in range(window.graph.shop.num_machines):
        window.before[machine] = window.graph.first_opening + machine
    memset(window.is_listed, False, window.graph.shop.num_machines)
    memset(window.job_exits + <int>NO_EXIT, 0, sizeof(Exit))
    window.job_exits[<int>NO_EXIT].node = window.graph.first_closing


cdef void list_machines(Window *window) noexcept nogil:
    """Sets `machines` and `after`."""
    cdef const Graph *graph = window.graph
    cdef int32_t i, position, task, machine
    window.num_machines = 0
    for position in range(window.first, window.last):
        task = graph.order[position]
        for i in range(num_modes(graph, task)):
            machine = first_mode(graph, task)[i].machine
            if not window.is_listed[machine]:
                window.is_listed[machine] = True
                window.machines[window.num_machines] = machine
                window.num_machines += 1
                window.after[machine] = graph.nodes[window.before[machine]].machine_after
        window.after[graph.nodes[task].machine] = graph.nodes[task].machine_after
    for i in range(window.num_machines):
        window.is_listed[window.machines[i]] = False


cdef inline ijsp_pair machine_arrival(const Graph *graph, const Exit *exit) noexcept nogil:
    cdef const Mode *mode = graph.nodes[exit.node].mode
    cdef int32_t before = graph.nodes[exit.node].machine_before
    return in_wall_time(graph, mode, free_behind(graph, before, mode))


cdef void set_price(Graph *graph, Exit *exit, double typical_weight) noexcept nogil:
    """Needs `arrival` and `due`. The price also becomes the flow of the node outside."""
    exit.safe, exit.surcharge = pair_max(exit.due, exit.arrival), pair_of(0)
    if is_task(graph, exit.node):
        graph.flow[exit.node] = pair_max(
            graph.price[exit.node], pair_of(LEAST_PRICE * typical_weight)
        )
        exit.surcharge = pair_multiply(
            pair_of(SURCHARGE), pair_add(graph.flow[exit.node], pair_of(typical_weight / 2))
        )
    exit.price = graph.flow[exit.node]


cdef void add_job_exit(
    Window *window, int32_t task, int32_t node, double typical_weight
) noexcept nogil:
    cdef Graph *graph = window.graph
    cdef Exit *exit = window.job_exits + window.num_job_exits
    exit.node, exit.task, exit.next = node, task, window.first_exit[task]
    exit.arrival = job_arrival(graph, task, node)
    if is_task(graph, node):
        exit.due = pair_subtract(exit.arrival, arc_lead(graph, task, node))
    else:
        exit.due = graph.due[node - graph.num_tasks]
        graph.lead[node] = pair_subtract(exit.arrival, exit.due)
    set_price(graph, exit, typical_weight)
    window.first_exit[task] = window.num_job_exits
    window.num_job_exits += 1


cdef void set_member_exits(Window *window, double typical_weight) noexcept nogil:
    """A crew's next task takes its first member, the task after that its second, and so on.

    A member without a task in the length of another window gets an exit that costs nothing.
    """
    cdef Graph *graph = window.graph
    cdef int32_t *num_taken = graph.crews.holders  # per crew
    cdef const Mode *mode
    cdef Exit *exit
    cdef int32_t position, task, member
    for member in range(graph.shop.num_members):
        window.member_exits[member], num_taken[member] = window.job_exits[<int>NO_EXIT], 0
    for position in range(window.last, min(2 * window.last - window.first, graph.num_tasks)):
        task = graph.order[position]
        mode = graph.nodes[task].mode
        if num_taken[mode.first_member] >= mode.crew_size:
            continue
        member = mode.first_member + num_taken[mode.first_member]
        num_taken[mode.first_member] += 1
        exit = window.member_exits + member
        exit.node = task
        exit.arrival = member_arrival(window, member)
        exit.due = in_wall_time(
            graph, mode, pair_max(present_ready(graph, task), present_free(graph, task))
        )
        set_price(graph, exit, typical_weight)


cdef void extend_to(Window *window, int32_t last, double typical_weight) noexcept nogil:
    """Takes the tasks up to the position `last`, times them, and sets the exits."""
    cdef Graph *graph = window.graph
    cdef int32_t i, position, task
    cdef Exit *exit
    window.last = last
    graphs.update_heads(graph, window.first, last)
    list_machines(window)
    window.num_job_exits = NO_EXIT + 1
    for position in range(window.first, last):
        task = graph.order[position]
        window.first_exit[task] = NO_EXIT
        for i in range(num_successors(graph, task)):
            if graph.nodes[successor(graph, task, i)].position >= last:
                add_job_exit(window, task, successor(graph, task, i), typical_weight)
    for i in range(window.num_machines):
        exit = window.machine_exits + i
        exit.node = window.after[window.machines[i]]
        exit.arrival = machine_arrival(graph, exit)
        exit.due = pair_subtract(exit.arrival, machine_lead(graph, exit.node))
        set_price(graph, exit, typical_weight)
    if graph.has_crews:
        set_member_exits(window, typical_weight)


cdef void find_machine_fronts(
    const Window *window, int32_t position, int32_t *front
) noexcept nogil:
    """Sets front[machine] to the last node before a position, for each machine of the window.

    It reads only the order and the links, so moves that are not committed make no difference.
    """
    cdef const Graph *graph = window.graph
    cdef int32_t i, machine, node
    for i in range(window.num_machines):
        machine = window.machines[i]
        if position - window.first < window.last - position:
            node = window.before[machine]
            while graph.nodes[graph.nodes[node].machine_after].position < position:
                node = graph.nodes[node].machine_after
        else:
            node = window.after[machine]
            while graph.nodes[node].position >= position:
                node = graph.nodes[node].machine_before
        front[machine] = node


cdef void link_from(Window *window, int32_t position, int32_t *front) noexcept nogil:
    """Makes the positions and the machines' orders follow `order`, from a position on.

    `front` comes with each machine's last node before that position, and is used up.
    """
    cdef Graph *graph = window.graph
    cdef int32_t i, task, machine
    for i in range(position, window.last):
        task = graph.order[i]
        machine = graph.nodes[task].machine
        graph.nodes[task].position = i
        link(graph, front[machine], task)
        front[machine] = task
    for i in range(window.num_machines):
        machine = window.machines[i]
        link(graph, front[machine], window.after[machine])


cdef void update_job_exits(Window *window) noexcept nogil:
    """After a change in the window, renews each job exit's arrival and the lead of its node."""
    cdef Exit *exit
    cdef int32_t i
    for i in range(NO_EXIT + 1, window.num_job_exits):
        exit = window.job_exits + i
        set_job_arrival(window.graph, exit, job_arrival(window.graph, exit.task, exit.node))


cdef void update_machine_exits(Window *window) noexcept nogil:
    """The same for the machines:  lead[node] -= new arrival - old arrival."""
    cdef ijsp_pair arrival
    cdef Exit *exit
    cdef int32_t i
    for i in range(window.num_machines):
        exit = window.machine_exits + i
        arrival = machine_arrival(window.graph, exit)
        delay_machine(window.graph, exit.node, pair_subtract(arrival, exit.arrival))
        exit.arrival = arrival


cdef void leave_behind(Window *window, int32_t count) noexcept nogil:
    """Fixes the window's first `count` tasks."""
    cdef const Graph *graph = window.graph
    cdef int32_t position, task
    for position in range(window.first, window.first + count):
        task = graph.order[position]
        window.before[graph.nodes[task].machine] = task
    window.first += count
