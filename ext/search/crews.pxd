# Crews in the disjunctive graph.
#
# The graph's topological order is also the order of placing: a crew serves its tasks in that order,
# by the rule in ext/simd/rule.h. A pass that times tasks thus carries along when each member is
# free, in `Crews.members`. A crew's times are kept in rising order, in each bound on its own, so a
# "member" is a rank in that order and no person. graph.pxd describes the fields of `Crews`.
#
# That rule suits an order by start. Right after a move the order is not by start, and a task that
# is listed too early takes the member that has been free longest, only to leave that member idle.
# So a move is first timed by *best fit*, in which a task takes the member that becomes free last,
# at or before the task's start. The tasks are then sorted by those starts, and timed by the real
# rule. In a crisp shop the real rule makes no task later than best fit did.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uintptr_t
from libc.string cimport memcpy, memset

from ijsp._native.graph cimport Crews, Graph, Mode, has_crews, in_wall_time, needs_crew
from ijsp._native.kernels cimport (
    ijsp_calendar,
    ijsp_pair,
    ijsp_shop,
    pair_add,
    pair_from_own,
    pair_keep_if_positive,
    pair_load,
    pair_max,
    pair_min,
    pair_of,
    pair_serve,
    pair_subtract,
    pair_sum,
    pair_to_own,
)
from ijsp._native.memory cimport take


cdef inline size_t lay_out(Graph *graph, size_t start) noexcept nogil:
    cdef uintptr_t cursor = start
    cdef Crews *own = &graph.crews
    cdef size_t members = graph.shop.num_members, per_node = graph.num_nodes * sizeof(ijsp_pair)
    # Checkpoints are at least as many positions apart as there are members, so together they need
    # about one pair per task.
    own.checkpoint_bits = 3
    while <size_t>1 << own.checkpoint_bits < members:
        own.checkpoint_bits += 1
    cdef size_t num_checkpoints = 1 + (graph.num_tasks >> own.checkpoint_bits)
    own.members = <ijsp_pair *>take(&cursor, members * sizeof(ijsp_pair))
    own.clock = <const ijsp_calendar **>take(&cursor, members * sizeof(ijsp_calendar *))
    own.checkpoints = <ijsp_pair *>take(&cursor, num_checkpoints * members * sizeof(ijsp_pair))
    own.free = <ijsp_pair *>take(&cursor, per_node)
    own.lead = <ijsp_pair *>take(&cursor, per_node)
    own.start = <ijsp_pair *>take(&cursor, per_node)
    own.before = <int32_t *>take(&cursor, graph.num_tasks * sizeof(int32_t))
    own.after = <int32_t *>take(&cursor, graph.num_nodes * sizeof(int32_t))
    own.holders = <int32_t *>take(&cursor, members * sizeof(int32_t))
    own.flow_pool = <ijsp_pair *>take(&cursor, members * sizeof(ijsp_pair))
    own.price_pool = <ijsp_pair *>take(&cursor, members * sizeof(ijsp_pair))
    own.price = <ijsp_pair *>take(&cursor, graph.num_tasks * sizeof(ijsp_pair))
    return cursor


cdef inline void build(Graph *graph) noexcept nogil:
    """Gives each crew its clock (see "Clocks" below), and sets the first checkpoint."""
    cdef const ijsp_shop *shop = graph.shop
    cdef Crews *own = &graph.crews
    cdef const Mode *mode
    cdef int32_t i, member
    for i in range(graph.num_tasks, graph.num_nodes):
        own.free[i] = own.lead[i] = pair_of(-INFINITY)
    memset(own.clock, 0, shop.num_members * sizeof(ijsp_calendar *))
    for i in range(shop.num_modes):
        if shop.modes[i].crew_size:
            own.clock[shop.modes[i].first_member] = shop.modes[i].clock
    for i in range(shop.num_modes):
        mode = shop.modes + i
        if mode.crew_size and own.clock[mode.first_member] != mode.clock:
            own.clock[mode.first_member] = NULL
    for member in range(shop.num_members):
        own.checkpoints[member] = pair_load(shop.members_free + 2 * member)
    for i in range(shop.num_modes):
        mode = shop.modes + i
        for member in range(mode.first_member, mode.first_member + mode.crew_size):
            own.checkpoints[member] = pair_to_own(
                own.clock[mode.first_member], pair_load(shop.members_free + 2 * member)
            )


cdef inline bint share_crew(const Mode *mode, const Mode *other) noexcept nogil:
    """`mode` must need a crew."""
    return mode.first_member == other.first_member and other.crew_size > 0


# Clocks. A machine's own clock counts only its open time, and NULL stands for the wall clock. If
# all of a crew's machines have one clock, the members' times are on that clock too, and need no
# conversion. Otherwise they are wall times.

cdef inline ijsp_pair on_machine_clock(
    const Graph *graph, const Mode *mode, ijsp_pair time
) noexcept nogil:
    if graph.crews.clock[mode.first_member] == mode.clock:
        return time
    return pair_to_own(mode.clock, time)


cdef inline ijsp_pair on_crew_clock(
    const Graph *graph, const Mode *mode, ijsp_pair time, bint is_end
) noexcept nogil:
    if graph.crews.clock[mode.first_member] == mode.clock:
        return time
    return pair_from_own(mode.clock, time, is_end)


# Timing.

cdef inline ijsp_pair member_free(const Graph *graph, const Mode *mode) noexcept nogil:
    """The earliest time at which any member of the mode's crew is free."""
    return on_machine_clock(graph, mode, graph.crews.members[mode.first_member])


cdef inline ijsp_pair next_member_free(
    const Graph *graph, const Mode *mode, ijsp_pair end, const Mode *receiver
) noexcept nogil:
    """When the crew would have a member for `receiver`, after serving `mode` until `end`."""
    cdef ijsp_pair free = on_crew_clock(graph, mode, end, True)
    if mode.crew_size > 1:
        free = pair_min(free, graph.crews.members[mode.first_member + 1])
    return on_machine_clock(graph, receiver, free)


cdef inline ijsp_pair with_crew(
    const Graph *graph, const Mode *mode, ijsp_pair ready
) noexcept nogil:
    """The later of `ready` and the time at which the mode's crew has a free member."""
    if not needs_crew(graph, mode):
        return ready
    return pair_max(ready, member_free(graph, mode))


cdef inline void serve(const Graph *graph, const Mode *mode, ijsp_pair end) noexcept nogil:
    """The real rule: the member that has been free longest is now busy until `end`."""
    if needs_crew(graph, mode):
        pair_serve(
            <double *>(graph.crews.members + mode.first_member), 2, mode.crew_size,
            on_crew_clock(graph, mode, end, True),
        )


cdef inline void serve_by_best_fit(
    const Graph *graph, const Mode *mode, ijsp_pair start, ijsp_pair end
) noexcept nogil:
    """Removes the crew's last time that is at most `start`, and inserts `end` in its order."""
    if not needs_crew(graph, mode):
        return
    cdef ijsp_pair *members = graph.crews.members + mode.first_member
    cdef ijsp_pair current = members[0], following, rise
    cdef int32_t rank
    start, end = on_crew_clock(graph, mode, start, False), on_crew_clock(graph, mode, end, True)
    for rank in range(mode.crew_size - 1):
        following = members[rank + 1]
        # A time rises as by the real rule, unless the next member is free by the start too.
        rise = pair_subtract(pair_min(pair_max(current, end), following), current)
        rise = pair_keep_if_positive(pair_subtract(following, start), rise)
        members[rank] = pair_add(current, rise)
        current = following
    members[mode.crew_size - 1] = pair_max(current, end)


cdef inline ijsp_pair *checkpoint(const Graph *graph, int32_t position) noexcept nogil:
    """The members' times at the latest checkpoint at or before a position."""
    cdef size_t number = position >> graph.crews.checkpoint_bits
    return graph.crews.checkpoints + number * graph.shop.num_members


cdef inline bint has_checkpoint(const Graph *graph, int32_t position) noexcept nogil:
    return position & ((1 << graph.crews.checkpoint_bits) - 1) == 0


cdef inline void rewind(const Graph *graph, int32_t position) noexcept nogil:
    """Sets `members` as they are before a position. The earlier tasks must have their heads."""
    if not has_crews(graph):
        return
    cdef int32_t i, task, bits = graph.crews.checkpoint_bits
    memcpy(
        graph.crews.members, checkpoint(graph, position), graph.shop.num_members * sizeof(ijsp_pair)
    )
    for i in range(position >> bits << bits, position):
        task = graph.order[i]
        serve(graph, graph.nodes[task].mode, graph.end[task])


cdef inline void set_crew_head(
    const Graph *graph, int32_t position, ijsp_pair ready, ijsp_pair free, bint by_best_fit
) noexcept nogil:
    """Serves the task at a position, which has its end, and keeps what later passes need.

    `ready` and `free` are when the task's predecessors and its machine let it start. Only the
    real rule renews the checkpoints, so a pass by best fit leaves them stale.
    """
    if not has_crews(graph):
        return
    cdef int32_t task = graph.order[position]
    cdef const Mode *mode = graph.nodes[task].mode
    cdef ijsp_pair crew_free = with_crew(graph, mode, pair_of(-INFINITY))
    graph.crews.free[task] = crew_free
    graph.crews.lead[task] = in_wall_time(graph, mode, pair_subtract(crew_free, free))
    graph.crews.start[task] = pair_max(pair_max(ready, free), crew_free)
    if by_best_fit:
        serve_by_best_fit(graph, mode, graph.crews.start[task], graph.end[task])
        return
    serve(graph, mode, graph.end[task])
    if has_checkpoint(graph, position + 1):
        memcpy(
            checkpoint(graph, position + 1), graph.crews.members,
            graph.shop.num_members * sizeof(ijsp_pair),
        )


cdef inline void link_members(Graph *graph) noexcept nogil:
    """Sets each task's neighbours on its member. Midpoints decide which member is free first.

    It serves the tails, so all machines are on the wall clock. It overwrites `members`.
    """
    cdef Crews *own = &graph.crews
    cdef int32_t *holders
    cdef double *ends = <double *>own.members  # the sum of both bounds, per member
    cdef double *crew_ends
    cdef const Mode *mode
    cdef double end
    cdef int32_t position, task, rank, nobody = graph.first_closing
    for rank in range(graph.shop.num_members):
        own.holders[rank], ends[rank] = nobody, -INFINITY
    for position in range(graph.num_tasks):
        task = graph.order[position]
        mode = graph.nodes[task].mode
        own.before[task] = own.after[task] = nobody
        if mode.crew_size == 0:
            continue
        holders, crew_ends = own.holders + mode.first_member, ends + mode.first_member
        own.before[task] = holders[0]
        # If a second member is free in time, a delay of the first one's task does not reach here.
        if mode.crew_size == 1 or crew_ends[1] >= pair_sum(own.start[task]):
            own.after[holders[0]] = task  # `nobody` has an entry too
        end, rank = pair_sum(graph.end[task]), 0
        while rank + 1 < mode.crew_size and crew_ends[rank + 1] < end:
            holders[rank], crew_ends[rank] = holders[rank + 1], crew_ends[rank + 1]
            rank += 1
        holders[rank], crew_ends[rank] = task, end
