# A trial of one delay in a shop with crews. crew_slack.pyx says what trials are for.
#
# A trial makes one task end later in one bound, and times the tasks after it. It stops as soon as
# an end exceeds its float, or the delay has died out.
#
# A float may hold a fraction of a tick, but all other times are whole ticks. While a delay grows
# from just above w to w + 1 ticks, each end therefore either grows with it or stays at a whole
# tick. One trial at w + 1/2 tells the two kinds apart, and so gives the free share of that tick.

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from ijsp._native.graph cimport (
    GENERAL,
    Graph,
    Mode,
    as_kind,
    end_time,
    free_behind,
    is_task,
    num_successors,
    present_ready,
    successor,
)
from ijsp._native.kernels cimport (
    ijsp_floor,
    ijsp_opening,
    ijsp_pair,
    ijsp_shop,
    pair_first,
    pair_flip,
    pair_load,
    pair_max,
    pair_of,
    pair_serve,
)


ctypedef struct Delayer:  # the memory in which delays are tried; empty in a shop without crews
    ijsp_pair *member_free  # per task: when its crew has a member for it in the present schedule
    double *members  # a pair per member: when it is free, just before the task that is delayed
    ijsp_pair *trial_end  # per node; equal to the graph's `end` between trials
    double *trial_members
    # At each crew's first member: the latest end of the crew's delayed tasks, or 0 if the crew's
    # members are free at the same times as in the present schedule.
    double *disturbed_until


ctypedef struct Trial:
    Delayer *delayer
    const Graph *graph  # the present schedule
    const ijsp_pair *end_float
    int32_t task  # whose end is delayed
    int32_t opening  # of the machine on which that task is running, or else -1
    int32_t bound
    double excess  # after a trial that has stopped at a float: by how much it is exceeded


cdef inline double in_bound(ijsp_pair bounds, int32_t bound) noexcept nogil:
    return pair_first(pair_flip(bounds) if bound else bounds)


# Timing with crews. `members` has a pair per member, as ext/simd/rule.h describes.

cdef inline void open_crews(const ijsp_shop *shop, double *members) noexcept nogil:
    memcpy(members, shop.members_free, shop.num_members * sizeof(ijsp_pair))


cdef inline void open_crews_late(
    const ijsp_shop *shop, double *members, int32_t late_machine, ijsp_pair late_end
) noexcept nogil:
    """As `open_crews`, if the task that is running on one machine holds its member for longer."""
    cdef const ijsp_opening *opening
    cdef ijsp_pair end
    cdef int32_t machine
    memset(members, 0, shop.num_members * sizeof(ijsp_pair))
    for machine in range(shop.num_machines):
        opening = shop.openings + machine
        if opening.crew_size:
            end = late_end if machine == late_machine else pair_load(opening.free)
            pair_serve(members + 2 * opening.first_member, 2, opening.crew_size, end)


cdef inline ijsp_pair first_free_member(const double *members, const Mode *mode) noexcept nogil:
    return pair_load(members + 2 * mode.first_member) if mode.crew_size else pair_of(0)


cdef inline void serve(double *members, const Mode *mode, ijsp_pair end) noexcept nogil:
    if mode.crew_size:
        pair_serve(members + 2 * mode.first_member, 2, mode.crew_size, end)


cdef inline void take_back(
    double *members, const Mode *mode, ijsp_pair member_free, ijsp_pair end
) noexcept nogil:
    """Undoes `serve` for a task that took the member who was free at `member_free`."""
    cdef double *free
    cdef int32_t bound, member
    if mode.crew_size == 0:
        return
    for bound in range(2):
        free = members + 2 * mode.first_member + bound
        for member in range(mode.crew_size - 1, 0, -1):
            if free[2 * member] <= in_bound(end, bound):
                free[2 * member] = free[2 * (member - 1)]
        free[0] = in_bound(member_free, bound)


cdef inline ijsp_pair end_of(
    const Graph *graph, int32_t task, ijsp_pair member_free, ijsp_pair machine_free
) noexcept nogil:
    cdef ijsp_pair ready = pair_max(present_ready(graph, task), member_free)
    return end_time(graph, task, graph.nodes[task].mode, ready, machine_free)


cdef inline ijsp_pair machine_free_for(const Graph *graph, int32_t task) noexcept nogil:
    return free_behind(graph, graph.nodes[task].machine_before, graph.nodes[task].mode)


# One trial.

cdef inline double share_within_float(double delay, double end_float) noexcept nogil:
    """The share of a trial's last tick that an end can take, which the trial moves by `delay`."""
    cdef double whole = ijsp_floor(delay)
    if whole == delay:
        return 1 if delay <= end_float else 0
    return min(max(end_float - whole, 0.0), 1.0)


cdef inline int32_t last_successor(const Graph *graph, int32_t task) noexcept nogil:
    """The latest position of a task that directly follows this one, or else 0."""
    cdef int32_t k, after = graph.nodes[task].machine_after
    cdef int32_t last = graph.nodes[after].position if is_task(graph, after) else 0
    for k in range(num_successors(graph, task)):
        after = successor(graph, task, k)
        if is_task(graph, after):
            last = max(last, graph.nodes[after].position)
    return last


cdef inline double free_share(Trial *trial, ijsp_pair delayed_end) noexcept nogil:
    """The share, from 0 to 1, of the delay's last tick that does not raise the cost."""
    cdef Delayer *delayer = trial.delayer
    cdef const Graph *present = trial.graph
    cdef Graph graph = as_kind(present, GENERAL)
    cdef double *members = delayer.trial_members
    cdef double *disturbed_until
    cdef const Mode *mode
    cdef double end, delay, end_float, share = 1
    cdef int32_t task, bound = trial.bound, num_disturbed_crews = 0
    cdef int32_t first = graph.nodes[trial.task].position
    cdef int32_t reach = first  # no task after this position has a delayed predecessor

    graph.end = delayer.trial_end
    memset(delayer.disturbed_until, 0, graph.shop.num_members * sizeof(double))
    if trial.opening < 0:
        memcpy(members, delayer.members, graph.shop.num_members * sizeof(ijsp_pair))
    else:  # a running task is ahead of all others, wherever the order has it
        first, reach = 0, graph.num_tasks
        graph.end[trial.opening] = delayed_end
        open_crews_late(graph.shop, members, trial.opening - graph.first_opening, delayed_end)

    cdef int32_t position = first
    while position < graph.num_tasks and share > 0 and (position <= reach or num_disturbed_crews):
        task = graph.order[position]
        position += 1
        mode = graph.nodes[task].mode
        if task == trial.task:
            graph.end[task] = delayed_end
        else:
            graph.end[task] = end_of(
                &graph, task, first_free_member(members, mode), machine_free_for(&graph, task)
            )
        serve(members, mode, graph.end[task])

        # A crew forgets its delayed tasks once all its members are busy until later anyway.
        disturbed_until = delayer.disturbed_until + mode.first_member
        if mode.crew_size and 0 < disturbed_until[0] <= in_bound(delayer.member_free[task], bound):
            disturbed_until[0] = 0
            num_disturbed_crews -= 1
        end = in_bound(graph.end[task], bound)
        delay = end - in_bound(present.end[task], bound)
        if delay > 0:
            end_float = in_bound(trial.end_float[task], bound)
            share = min(share, share_within_float(delay, end_float))
            trial.excess = delay - end_float
            reach = max(reach, last_successor(&graph, task))
            if mode.crew_size:
                num_disturbed_crews += disturbed_until[0] == 0
                disturbed_until[0] = max(disturbed_until[0], end)

    for position in range(first, position):
        graph.end[graph.order[position]] = present.end[graph.order[position]]
    if trial.opening >= 0:
        graph.end[trial.opening] = present.end[trial.opening]
    return share
